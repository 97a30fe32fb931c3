//! The order of burns and coasts, with a proximal term on each switch.
//!
//! A short burn lies under a tiny peak of the switching function, which the least change of the costates takes away.
//! Where S is nearly zero over many revolutions, the same change moves every switch. So each switch gets a proximal
//! term, as a free parameter does: the engine is on where
//!
//! ```text
//! S + K d > 0,    d = the distance to the nearest known switch, positive within a known burn
//! ```
//!
//! That is the condition for the cost plus K / 2 times the square of each switch's move. The switch times are then
//! nearly linear in the costates, an arc shrinks to nothing or appears wherever S outweighs the term, and the true
//! problem is left when nothing moves any more.
//!
//! A light weight on a short burn would turn the second-order error of a Newton step in S into many times its length.
//! So the switches of short burns are unknowns of their own, and that condition is the equation of each.

use crate::dynamics::ANGLE;
use crate::formulation::{Formulation, IndependentVariable};
use crate::indirect::equations::hamiltonian::{Point, field, thrust_limit};
use crate::indirect::equations::throttle::Throttle;
use crate::numerics::order::Sort;
use crate::numerics::real::{Real, values};

use std::sync::Arc;

/// The first weight, for each radian. It outweighs the error of S that duals leave.
pub const SWITCH_WEIGHT: f64 = 0.3;
/// So many burns or fewer, of a mean angle below this, have their switches at nodes.
const FEW_BURNS: usize = 60;
const SHORT_BURN: f64 = 1.5;
/// The arcs that are added to those at once. Each that comes to nothing costs a solve.
const NODE_SEEDS: usize = 2;

#[derive(Clone, Debug)]
pub struct SwitchTerms {
    /// The start and the end of each burn in turn. One that reaches an end of the flight goes on for ever.
    switches: Arc<[f64]>,
    /// Of the whole flight.
    span: [f64; 2],
    pub weight: f64,
    /// Whether the place of each switch is an unknown at a node, rather than located along an arc.
    pub are_nodes: bool,
}

impl SwitchTerms {
    /// Centred on these switches. `per_radian` is the length of a radian of orbit.
    pub fn new(switches: Vec<f64>, span: [f64; 2], per_radian: f64, weight: f64) -> Self {
        let terms = Self { switches: switches.into(), span, weight, are_nodes: false };
        Self {
            are_nodes: terms.places().next().is_some()
                && terms.switches.len() <= 2 * FEW_BURNS
                && terms.mean_burn() < SHORT_BURN * per_radian,
            ..terms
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
        for (&place, (centre, _)) in moved.iter().zip(self.places()) {
            match kept.last() {
                Some(before) if place < before.0 => drop(kept.pop()),
                None if place < span[0] => starts_on = !starts_on,
                _ => kept.push((place, centre)),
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

    /// The same terms centred on other places.
    pub fn at(&self, starts_on: bool, places: Vec<f64>) -> Self {
        let mut switches = Vec::from_iter(starts_on.then_some(f64::NEG_INFINITY).into_iter().chain(places));
        switches.extend((switches.len() % 2 == 1).then_some(f64::INFINITY));
        Self { switches: switches.into(), ..*self }
    }

    /// With an arc of no length at these places, from which one can grow. The likeliest come first, and each
    /// has the room that it needs from the nearest switch.
    pub fn with_seeds(self, places: impl Iterator<Item = (f64, f64)>) -> Self {
        let mut switches = self.switches.to_vec();
        let places = places.filter(|&(at, room)| self.bias(at).abs() > room * self.weight).map(|seed| seed.0);
        switches.extend(places.take(if self.are_nodes { NODE_SEEDS } else { usize::MAX }).flat_map(|at| [at; 2]));
        switches.order_by(f64::total_cmp);
        Self { switches: switches.into(), ..self }
    }

    pub fn located(self) -> Self {
        Self { are_nodes: false, ..self }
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
        distance * if is_on { self.weight } else { -self.weight }
    }

    /// K d for the switch of this index among the `places`, however far from it.
    pub fn bias_of<T: Real>(&self, index: usize, at: T) -> T {
        let index = index + usize::from(self.starts_on());
        (at - self.switches[index]) * if index.is_multiple_of(2) { self.weight } else { -self.weight }
    }

    /// The next place at which the bias has a corner, where a step must end lest it pass over a short arc.
    pub fn next_corner(&self, at: f64) -> f64 {
        let from = self.switches.partition_point(|&switch| switch <= at).saturating_sub(1);
        let mut corners = self.switches[from..].windows(2).map(|pair| pair[0].midpoint(pair[1]));
        corners.find(|&corner| corner > at).unwrap_or(f64::INFINITY)
    }
}

/// What the proximal terms add to gain(S): nothing where the engine does as the known burns say.
pub fn proximal_gain<T: Real>(terms: Option<&SwitchTerms>, throttle: Throttle, at: T) -> T {
    let bias = terms.map_or(T::constant(0.0), |terms| terms.bias(at));
    bias * (f64::from(throttle == Throttle::Full) - f64::from(bias.value() > 0.0))
}

/// A proximal term that holds a switch at a longitude makes the costate of that longitude jump by this.
pub fn proximal_jump<T: Real>(formulation: &Formulation, turns_on: bool, bias: T, at: T, point: &Point<T>) -> T {
    if formulation.independent == IndependentVariable::Time {
        return T::constant(0.0);
    }
    let pace = field(formulation, Throttle::Off, at.value(), &values(point))[ANGLE];
    bias * thrust_limit(formulation, at, point) * if turns_on { -pace } else { pace }
}
