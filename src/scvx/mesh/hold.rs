//! The control along one segment, and the rates of the states under it.

use super::iterate::{LOG_MASS, Node, SIZE};
use crate::dynamics::forces::Situation;
use crate::dynamics::{Cartesian, Chart, Coordinates, Equinoctial, Rotating};
use crate::formulation::Formulation;
use crate::mission::Mission;
use crate::numerics::compact::Compact;
use crate::numerics::real::{Real, constants, part, values};
use crate::numerics::vector::{cross, dot, norm, scale};

/// What the engine makes of the held control.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Thrust {
    Off,
    /// It is the acceleration: a first-order hold.
    Held,
    /// It is the direction of all the thrust that there is.
    Full,
}

/// The control and the independent variable over a segment, both linear in the fraction of it that is done.
#[derive(Clone, Copy)]
pub struct Hold<T> {
    start: [T; 5],
    change: [T; 5],
}

impl<T: Real> Hold<T> {
    /// From the control and the independent variable at both nodes.
    pub fn new([start, end]: [[T; 5]; 2]) -> Self {
        Self { start, change: std::array::from_fn(|i| end[i] - start[i]) }
    }

    pub fn between(from: &Node, to: &Node) -> Self {
        Self::new([from, to].map(|node| constants(&node.held())))
    }

    /// The same segment with one direction all along.
    pub fn steady(&self, [x, y, z]: [T; 3]) -> Self {
        let zero = T::constant(0.0);
        Self { start: [x, y, z, T::constant(1.0), self.start[4]], change: [zero, zero, zero, zero, self.change[4]] }
    }

    pub fn length(&self) -> T {
        self.change[4]
    }

    /// The fraction at which the control is nearest to zero, and the fraction in which it turns by a radian there.
    pub fn sharpest_turn(&self) -> [f64; 2] {
        let [start, change] = [self.start, self.change].map(|own| part(&values(&own), 0));
        let square = dot(&change, &change).max(f64::MIN_POSITIVE);
        [-dot(&start, &change) / square, norm(&cross(&start, &change)) / square]
    }

    /// The independent variable and the control.
    pub fn at(&self, fraction: f64) -> (T, [T; 4]) {
        T::vectorized(
            #[inline(always)]
            || {
                let mut now = self.start;
                for i in 0..5 {
                    now[i] = now[i] + self.change[i] * fraction;
                }
                (now[4], [now[0], now[1], now[2], now[3]])
            },
        )
    }
}

/// The independent variable and the seven states, with the length by which their rates are multiplied.
#[derive(Clone, Copy)]
pub struct Point<'a, T> {
    pub at: T,
    pub state: &'a [T; 7],
    pub length: T,
}

#[inline(always)]
fn rates_in<C: Chart, T: Real>(formulation: &Formulation, point: &Point<T>, thrust: Thrust, held: &[T; 4]) -> [T; 7] {
    let (Mission { engine, forces, .. }, one) = (formulation.mission, T::constant(1.0));
    let (time, x) = formulation.independent.swap(point.at, &part(point.state, 0));
    let mass = if thrust == Thrust::Full || forces.depend_on_mass() { point.state[LOG_MASS].exp() } else { one };
    let radius = match &formulation.mission.about {
        _ if engine.is_constant() => one,
        Some(_) => formulation.distance_from_centre(Compact(time), &x.map(Compact)).0,
        None => C::place(&x).radius,
    };
    let (factor, size) = match thrust {
        Thrust::Off => (T::constant(0.0), T::constant(0.0)),
        Thrust::Held => (T::constant(engine.rating), held[SIZE] * engine.rating),
        Thrust::Full => {
            // The held size has no effect on the value. Its derivative is that of more thrust for the same flow.
            let full = engine.thrust(radius, mass) / mass;
            (full * held[SIZE] / (norm(&part(held, 0)) * held[SIZE].value()), full)
        }
    };
    let situation = Situation { time, x: &x, mass, frame: &formulation.frame };
    let mut acceleration = [held[0] * factor, held[1] * factor, held[2] * factor];
    if thrust == Thrust::Full && formulation.mission.held_in().is_some() {
        acceleration = formulation.aimed(point.at, &part(point.state, 0), &acceleration);
    }
    if formulation.face.is_some() && norm(&values(&acceleration)) > 0.0 {
        acceleration = scale(&formulation.steered(point.at, &part(point.state, 0), &acceleration), norm(&acceleration));
    }
    let (rates, pace) = formulation.independent.pace(&forces.rates::<C, T>(&situation, &acceleration));
    let mut all = [size * pace * point.length * -engine.exhaust_speed.recip(); 7];
    if engine.exhaust_speed_varies() {
        all[LOG_MASS] = all[LOG_MASS] * engine.flow_factor(radius);
    }
    for i in 0..6 {
        all[i] = rates[i] * point.length;
    }
    all
}

/// The rates of the seven states by the independent variable, times the point's length.
#[inline(never)]
pub fn rates<T: Real>(formulation: &Formulation, point: &Point<T>, thrust: Thrust, held: &[T; 4]) -> [T; 7] {
    T::vectorized(
        #[inline(always)]
        || match formulation.coordinates {
            Coordinates::Equinoctial => rates_in::<Equinoctial, T>(formulation, point, thrust, held),
            Coordinates::Rotating => rates_in::<Rotating, T>(formulation, point, thrust, held),

            _ => rates_in::<Cartesian, T>(formulation, point, thrust, held),
        },
    )
}

/// The same rates, with derivatives that leave out how the effect of the control changes with the state: the term in
/// dB/dx, which Tafazzol's 3.11 drops.
#[inline(never)]
pub fn drift_only_rates<T: Real>(formulation: &Formulation, point: &Point<T>, thrust: Thrust, held: &[T; 4]) -> [T; 7] {
    let frozen = Point { state: &constants(&values(point.state)), ..*point };
    let [drift, powered, coasting] = [(point, Thrust::Off), (&frozen, thrust), (&frozen, Thrust::Off)]
        .map(|(point, thrust)| rates(formulation, point, thrust, held));
    std::array::from_fn(|i| drift[i] + powered[i] - coasting[i])
}
