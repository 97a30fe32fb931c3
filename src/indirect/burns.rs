//! The order of burns and coasts, and springs that tie each switch to it.
//!
//! A short burn lies under a tiny peak of the switching function, which the least change of the costates takes away.
//! Where S is nearly zero over many revolutions, the same change moves every switch. So each switch gets a spring to
//! where it was, as a free parameter does: the engine is on where
//!
//! ```text
//! S + K d > 0,    d = the distance to the nearest known switch, positive within a known burn
//! ```
//!
//! That is the condition for the cost plus K / 2 times the square of each switch's move. The switch times are then
//! nearly linear in the costates, an arc shrinks to nothing or appears wherever S outweighs the spring, and the true
//! problem is left when nothing moves any more.
//!
//! Slack springs on a short burn would turn the second-order error of a Newton step in S into many times its length. So
//! the switches of short burns are unknowns of their own, and that condition is the equation of each.

use super::hamiltonian::{Point, field, thrust_limit};
use super::throttle::Throttle;
use crate::dynamics::ANGLE;
use crate::formulation::{Formulation, IndependentVariable};
use crate::numerics::real::{Real, values};
use std::f64::consts::{PI, TAU};
use std::sync::Arc;

/// The first stiffness, for each radian. It outweighs the error of S that duals leave.
pub const SWITCH_STIFFNESS: f64 = 0.3;
/// A burn with less than this share of the impulse of the greatest, or of a revolution, is left out until S asks for it.
const FAINT: f64 = 5e-3;
/// A dip of the throttle below this share of the peak before it parts two burns.
const DIP: f64 = 0.5;
/// A stretch at part throttle is cut into burns with coasts of at most this angle between them.
const LONGEST_COAST: f64 = PI;
/// So many burns or fewer, of a mean angle below this, have their switches at joints.
const FEW_BURNS: usize = 60;
const SHORT_BURN: f64 = 1.5;
/// The arcs that are added to those at once. Each that comes to nothing costs a solve.
const JOINT_SEEDS: usize = 2;

/// A stretch of the independent variable, and the mean throttle along it.
#[derive(Clone, Copy)]
pub struct Cell {
    pub span: [f64; 2],
    pub throttle: f64,
}

#[derive(Clone, Debug)]
pub struct SwitchSprings {
    /// The start and the end of each burn in turn. One that reaches an end of the flight goes on for ever.
    switches: Arc<[f64]>,
    /// Of the whole flight.
    span: [f64; 2],
    pub stiffness: f64,
    /// Whether the place of each switch is an unknown at a joint, rather than located along an arc.
    pub are_joints: bool,
}

impl SwitchSprings {
    /// At rest at burns of full thrust that give the impulse of each stretch in which the engine is on.
    /// `per_radian` is the length of a radian of orbit, and a throttle below `idle` is none.
    pub fn new(cells: &[Cell], idle: f64, per_radian: f64, stiffness: f64) -> Self {
        let length = |cell: &Cell| cell.span[1] - cell.span[0];
        let impulse = |stretch: &[Cell]| stretch.iter().map(|cell| cell.throttle * length(cell)).sum::<f64>();
        let (mut stretches, mut start, mut peak, mut deficit) = (Vec::new(), 0, 0.0f64, 0.0);
        for (index, cell) in cells.iter().enumerate() {
            (peak, deficit) = (peak.max(cell.throttle), deficit + (1.0 - cell.throttle) * length(cell));
            let next = cells.get(index + 1).map_or(0.0, |next| next.throttle);
            let is_dip = cell.throttle < DIP * peak && next > cell.throttle;
            if cell.throttle.min(next) <= idle || is_dip || deficit > LONGEST_COAST * per_radian {
                stretches.extend((peak > idle).then_some(&cells[start..=index]));
                (start, peak, deficit) = (index + 1, 0.0, 0.0);
            }
        }
        let greatest = stretches.iter().map(|stretch| impulse(stretch)).fold(0.0, f64::max).min(TAU * per_radian);
        let (ends, mut switches) = ([cells[0], cells[cells.len() - 1]], Vec::new());
        for stretch in stretches {
            let (whole, [first, last]) = (impulse(stretch), [stretch[0], stretch[stretch.len() - 1]]);
            if whole < FAINT * greatest && first.throttle < 1.0 {
                continue;
            }
            let middle = stretch
                .iter()
                .map(|cell| cell.throttle * length(cell) * cell.span[0].midpoint(cell.span[1]))
                .sum::<f64>()
                / whole;
            let is_strong = |cell: Cell| cell.throttle > 0.5 || cell.throttle * length(&cell) > 0.5 * whole;
            let burn =
                match [first.span == ends[0].span && is_strong(first), last.span == ends[1].span && is_strong(last)] {
                    [true, true] => [f64::NEG_INFINITY, f64::INFINITY],
                    [true, false] => [f64::NEG_INFINITY, first.span[0] + whole],
                    [false, true] => [last.span[1] - whole, f64::INFINITY],
                    [false, false] => [middle - 0.5 * whole, middle + 0.5 * whole],
                };
            match switches.last_mut().filter(|end| **end >= burn[0]) {
                Some(end) => *end = burn[1],
                None => switches.extend(burn),
            }
        }
        let springs =
            Self { switches: switches.into(), span: [ends[0].span[0], ends[1].span[1]], stiffness, are_joints: false };
        Self {
            are_joints: springs.places().next().is_some()
                && springs.switches.len() <= 2 * FEW_BURNS
                && springs.mean_burn() < SHORT_BURN * per_radian,
            ..springs
        }
    }

    /// The switches that have a place, and whether each turns the engine on.
    pub fn places(&self) -> impl Iterator<Item = (f64, bool)> {
        self.switches.iter().enumerate().map(|(index, &at)| (at, index % 2 == 0)).filter(|switch| switch.0.is_finite())
    }

    pub fn starts_on(&self) -> bool {
        self.switches.first() == Some(&f64::NEG_INFINITY)
    }

    /// Without the arcs that have less than no length when the switches are at `moved` and the flight has this span.
    pub fn without_inverted(&self, moved: &[f64], span: [f64; 2]) -> Option<Self> {
        let (mut kept, mut starts_on) = (Vec::<(f64, f64)>::new(), self.starts_on());
        for (&place, (rest, _)) in moved.iter().zip(self.places()) {
            match kept.last() {
                Some(before) if place < before.0 => drop(kept.pop()),
                None if place < span[0] => starts_on = !starts_on,
                _ => kept.push((place, rest)),
            }
        }
        kept.retain(|switch| switch.0 <= span[1]);
        (kept.len() < moved.len()).then(|| self.at(starts_on, kept.iter().map(|switch| switch.1).collect()))
    }

    /// With an arc of no length at one end, from which one can grow.
    pub fn with_end_seed(&self, side: usize, at: f64) -> Self {
        let mut places = Vec::from_iter(self.places().map(|switch| switch.0));
        places.insert(side * places.len(), at);
        self.at(self.starts_on() != (side == 0), places)
    }

    /// The same springs at rest at other places.
    pub fn at(&self, starts_on: bool, places: Vec<f64>) -> Self {
        let mut switches = Vec::from_iter(starts_on.then_some(f64::NEG_INFINITY).into_iter().chain(places));
        switches.extend((switches.len() % 2 == 1).then_some(f64::INFINITY));
        Self { switches: switches.into(), ..*self }
    }

    /// With an arc of no length at these places, from which one can grow. The likeliest come first, and each
    /// has the room that it needs from the nearest switch.
    pub fn with_seeds(self, places: impl Iterator<Item = (f64, f64)>) -> Self {
        let mut switches = self.switches.to_vec();
        let places = places.filter(|&(at, room)| self.bias(at).abs() > room * self.stiffness).map(|seed| seed.0);
        switches.extend(places.take(if self.are_joints { JOINT_SEEDS } else { usize::MAX }).flat_map(|at| [at; 2]));
        switches.sort_by(f64::total_cmp);
        Self { switches: switches.into(), ..self }
    }

    pub fn located(self) -> Self {
        Self { are_joints: false, ..self }
    }

    pub fn with_stiffness(self, stiffness: f64) -> Self {
        Self { stiffness, ..self }
    }

    /// The mean length of the burns, or else one.
    pub fn mean_burn(&self) -> f64 {
        let lengths = Vec::from_iter(
            self.switches
                .chunks(2)
                .map(|burn| burn[1].min(self.span[1]) - burn[0].max(self.span[0]))
                .filter(|length| length.is_normal()),
        );
        if lengths.is_empty() { 1.0 } else { lengths.iter().sum::<f64>() / lengths.len() as f64 }
    }

    /// The known switches on both sides of a place, and whether it is within a burn.
    fn around(&self, at: f64) -> ([f64; 2], bool) {
        let next = self.switches.partition_point(|&switch| switch <= at);
        let before = next.checked_sub(1).map_or(f64::NEG_INFINITY, |index| self.switches[index]);
        ([before, self.switches.get(next).copied().unwrap_or(f64::INFINITY)], next % 2 == 1)
    }

    /// K d.
    pub fn bias<T: Real>(&self, at: T) -> T {
        let ([before, after], is_on) = self.around(at.value());
        let distance = match at.value() - before < after - at.value() {
            true => at - before,
            false if after.is_finite() => -at + after,
            false => T::constant(1.0),
        };
        distance * if is_on { self.stiffness } else { -self.stiffness }
    }

    /// K d for the switch of this index among the `places`, however far from it.
    pub fn bias_of<T: Real>(&self, index: usize, at: T) -> T {
        let index = index + usize::from(self.starts_on());
        (at - self.switches[index]) * if index.is_multiple_of(2) { self.stiffness } else { -self.stiffness }
    }

    /// The next place at which the bias has a corner, where a step must end lest it pass over a short arc.
    pub fn next_corner(&self, at: f64) -> f64 {
        let from = self.switches.partition_point(|&switch| switch <= at).saturating_sub(1);
        let mut corners = self.switches[from..].windows(2).map(|pair| pair[0].midpoint(pair[1]));
        corners.find(|&corner| corner > at).unwrap_or(f64::INFINITY)
    }
}

/// What the springs add to gain(S): nothing where the engine does as the known burns say.
pub fn spring_term<T: Real>(springs: Option<&SwitchSprings>, throttle: Throttle, at: T) -> T {
    let bias = springs.map_or(T::constant(0.0), |springs| springs.bias(at));
    bias * (f64::from(throttle == Throttle::Full) - f64::from(bias.value() > 0.0))
}

/// A spring that holds a switch at a longitude makes the costate of that longitude jump by this.
pub fn spring_pull<T: Real>(formulation: &Formulation, turns_on: bool, bias: T, at: T, point: &Point<T>) -> T {
    if formulation.independent == IndependentVariable::Time {
        return T::constant(0.0);
    }
    let pace = field(formulation, Throttle::Off, at.value(), &values(point))[ANGLE];
    bias * thrust_limit(formulation, at, point) * if turns_on { -pace } else { pace }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_burn_is_kept_beside_one_of_a_hundred_revolutions() {
        let cell = |from: f64, to: f64, throttle: f64| Cell { span: [from, to], throttle };
        let cells = [cell(0.0, 600.0, 1.0), cell(600.0, 603.0, 0.0), cell(603.0, 604.0, 0.9), cell(604.0, 606.0, 0.0)];
        let places = Vec::from_iter(SwitchSprings::new(&cells, 0.01, 1.0, 1.0).places().map(|switch| switch.0));
        assert!(places.len() == 3 && (places[2] - places[1] - 0.9).abs() < 1e-9, "{places:?}");
    }
}
