//! A formula that is ready to be evaluated, over any scalar, and its convex model about a point.

use super::tape::{Builder, Entry, Operation, Tape};
use crate::astro::mean_elements::Zonals;
use crate::numerics::dual::Jet;
use crate::numerics::real::{Real, constants, part, values};
use crate::numerics::vector::{dot, norm, unit};
use nalgebra::Matrix6;
use std::ops::Range;

/// The time, the Cartesian state in the problem's frame, and the mass, all canonical.
pub type Instant<T> = [T; 8];
pub const TIME: usize = 0;
pub const STATE: usize = 1;
pub const MASS: usize = 7;

/// What a formula is a function of: the instant at hand, that of the departure, the thrust in the problem's frame as a
/// share of the engine's rating, and the slack that is given to a bound.
pub type Inputs<T> = [T; INPUTS];
pub const NOW: Range<usize> = 0..8;
pub const FIRST: Range<usize> = 8..16;
pub const THRUST: Range<usize> = 16..19;
pub const SLACK: usize = 19;
pub const INPUTS: usize = 20;
/// The tape also reads the mean states of both instants, which are worked out before it.
pub const MEAN: [Range<usize>; 2] = [20..26, 26..32];

/// A norm is modelled as a cone if so small a change of the inputs could take it to its tip.
const NEAR_TIP: f64 = 0.1;

pub fn instant<T: Real>(time: T, &[a, b, c, d, e, f]: &[T; 6], mass: T) -> Instant<T> {
    [time, a, b, c, d, e, f, mass]
}

/// The inputs with no slack.
pub fn inputs<T: Real>(now: &Instant<T>, first: &Instant<T>, thrust: &[T; 3]) -> Inputs<T> {
    let mut inputs = [T::constant(0.0); INPUTS];
    inputs[NOW].copy_from_slice(now);
    inputs[FIRST].copy_from_slice(first);
    inputs[THRUST].copy_from_slice(thrust);
    inputs
}

/// A bit for each of some inputs.
pub fn bits(inputs: Range<usize>) -> u64 {
    (1 << inputs.end) - (1 << inputs.start)
}

#[derive(Clone, Debug)]
pub struct Formula {
    tape: Tape,
    outputs: Vec<Entry>,
    /// A bit for each input that it reads.
    read: u64,
    zonals: Option<Zonals>,
}

impl Formula {
    pub fn new(builder: &Builder, outputs: &[Entry], zonals: Option<Zonals>) -> Self {
        let (read, (tape, outputs)) = (builder.inputs_of(outputs), builder.pruned(outputs));
        Self { tape, outputs, read, zonals }
    }

    pub fn reads(&self, inputs: Range<usize>) -> bool {
        self.read & bits(inputs) != 0
    }

    pub fn is_constant(&self) -> bool {
        self.read == 0
    }

    /// Whether it depends on something of the departure that the problem leaves free.
    pub fn reads_departure(&self) -> bool {
        self.reads(FIRST) || self.reads(MEAN[1].clone())
    }

    fn entries<T: Real>(&self, inputs: &Inputs<T>, nudge: Option<(Entry, T)>) -> Vec<T> {
        let Some(zonals) = self.zonals.filter(|_| self.read >> INPUTS != 0) else {
            return self.tape.evaluate(inputs, nudge);
        };
        let mut all = inputs.to_vec();
        for (instant, mean) in [NOW, FIRST].into_iter().zip(MEAN) {
            let state = part(inputs, instant.start + STATE);
            all.extend(if self.reads(mean) { mean_state(&zonals, &state) } else { state });
        }
        self.tape.evaluate(&all, nudge)
    }

    /// Its first `N` outputs.
    pub fn at<T: Real, const N: usize>(&self, inputs: &Inputs<T>) -> [T; N] {
        let entries = self.entries(inputs, None);
        std::array::from_fn(|index| entries[self.outputs[index]])
    }

    pub fn all_at(&self, inputs: &Inputs<f64>) -> Vec<f64> {
        let entries = self.entries(inputs, None);
        self.outputs.iter().map(|&entry| entries[entry]).collect()
    }

    /// The model of its first output. The convex kink that is nearest stays a norm, since no plane follows one.
    pub fn model(&self, inputs: &Inputs<f64>) -> ConvexModel {
        let entries =
            self.entries(&std::array::from_fn(|index| Jet::<f64, INPUTS>::variable(inputs[index], index)), None);
        let weight = |entry: Entry| {
            let nudge = Some((entry, Jet::<f64, 1>::variable(0.0, 0)));
            self.entries(&constants(inputs), nudge)[self.outputs[0]].slope[0]
        };
        let kink = |(entry, operation): (Entry, &Operation)| {
            let &Operation::Norm(parts) = operation else { return None };
            let slopes = parts.iter().flat_map(|&own| entries[own].slope.into_iter().enumerate());
            let is_of_thrust = slopes.clone().any(|(input, slope)| THRUST.contains(&input) && slope != 0.0);
            let distance = entries[entry].value / slopes.map(|own| own.1 * own.1).sum::<f64>().sqrt();
            let weight = (distance < NEAR_TIP || is_of_thrust).then(|| weight(entry)).filter(|&weight| weight > 0.0)?;
            Some((distance, entries[entry] * weight, parts.map(|own| entries[own] * weight)))
        };
        let nearest = self.tape.operations.iter().enumerate().filter_map(kink).min_by(|a, b| a.0.total_cmp(&b.0));
        let whole = entries[self.outputs[0]];
        ConvexModel(nearest.map_or(vec![whole], |(_, norm, [x, y, z])| vec![whole - norm, x, y, z]))
    }
}

/// A function near a point: the first of some affine functions of the inputs, plus the norm of the others.
#[derive(Clone, Debug)]
pub struct ConvexModel(pub Vec<Jet<f64, INPUTS>>);

impl ConvexModel {
    pub fn reads_departure(&self) -> bool {
        self.0.iter().any(|own| own.slope[FIRST].iter().any(|&slope| slope != 0.0))
    }

    /// The model for a thrust that stays on the ray of a unit vector, along which its norm is linear.
    pub fn on_ray(self, direction: &[f64; 3]) -> Self {
        let [rest, x, y, z] = self.0[..] else { return self };
        let rates = [x, y, z].map(|own| dot(&part(&own.slope, THRUST.start), direction));
        if norm(&rates) > 0.0 { Self(vec![rest + dot(&[x, y, z], &constants(&unit(&rates)))]) } else { self }
    }

    /// Each affine function at the point, with the derivatives that its inputs carry.
    pub fn parts<T: Real>(&self, inputs: &Inputs<T>) -> Vec<T> {
        let changes = inputs.map(|input| input - input.value());
        let at = |own: &Jet<f64, INPUTS>| {
            changes.iter().zip(own.slope).fold(T::constant(own.value), |sum, (&change, slope)| sum + change * slope)
        };
        self.0.iter().map(at).collect()
    }
}

/// The mean state, with first derivatives. It is not finite for an open orbit.
fn mean_state<T: Real>(zonals: &Zonals, state: &[T; 6]) -> [T; 6] {
    let (mean, changes) = (zonals.mean(&values(state)).unwrap_or([f64::NAN; 6]), state.map(|x| x - x.value()));
    if changes.iter().all(|change| change.energy() == 0.0) {
        return constants(&mean);
    }
    let slopes = mean_slopes(zonals, &mean);
    std::array::from_fn(|row| (0..6).fold(T::constant(mean[row]), |sum, i| sum + changes[i] * slopes[(row, i)]))
}

/// The derivatives of a mean state by the osculating one.
fn mean_slopes(zonals: &Zonals, mean: &[f64; 6]) -> Matrix6<f64> {
    let column = |moved: usize| {
        let seeded = std::array::from_fn(|i| Jet::<f64, 1>::variable(0.0, 0) * f64::from(i == moved) + mean[i]);
        zonals.osculating(&seeded).map(|x| x.slope[0])
    };
    // The map is within about J2 of the identity, so three terms of Neumann's series invert it.
    let rest = Matrix6::identity() - Matrix6::from(std::array::from_fn::<_, 6, _>(column));
    Matrix6::identity() + rest + rest * rest
}
