//! The accelerations that the user's relations allow at one point. Those that are cones have a form of their own.

use super::hold::Thrust;
use super::iterate::Node;
use super::limit_point::Site;
use crate::formula::compiled::{Instant, TIME};
use crate::formulation::Formulation;
use crate::mission::constraint::{Constraint, Treatment};
use crate::numerics::root::bracketed_root;
use nalgebra::Vector3;

/// The steps of Newton's method that turn an acceleration onto a bound, the longest turn, and that of the differences.
const TURNS: usize = 6;
const MAX_TURN: f64 = 0.5;
const DIFFERENCE: f64 = 1e-6;
/// The scaled margin by which it may break a relation and still count as allowed.
const ROUNDING: f64 = 1e-6;

pub struct Allowed<'a> {
    pub formulation: &'a Formulation<'a>,
    pub node: Node,
    /// A relation counts if its window reaches between these times.
    pub times: [f64; 2],
    /// The departure.
    pub first: &'a Instant<f64>,
}

impl Allowed<'_> {
    /// The least scaled margin of an acceleration.
    pub fn margin(&self, control: &Vector3<f64>) -> f64 {
        let site = Site { thrust: Some(Thrust::Held), ..Site::at(Node { control: control.push(0.0), ..self.node }) };
        let inputs = site.inputs(self.formulation, self.first);
        let applies = |own: &Constraint| {
            own.is_on_thrust()
                && own
                    .span()
                    .window(self.first[TIME])
                    .is_some_and(|[from, to]| from <= self.times[1] && self.times[0] <= to)
        };
        let constraints = self.formulation.mission.imposed_constraints().map(|own| own.1);
        constraints.filter(applies).map(|own| own.margin(&inputs)).fold(1.0, f64::min)
    }

    /// The greatest factor on an acceleration, up to `most`.
    pub fn factor(&self, control: &Vector3<f64>, most: f64) -> f64 {
        let margin = |factor: f64| self.margin(&(control * factor));
        match [0.0, most].map(|factor| (factor, margin(factor))) {
            [_, full] if full.1 >= 0.0 => most,
            [off, full] if off.1 > 0.0 && !self.formulation.mission.has(Treatment::Direction) => {
                bracketed_root(margin, off, full)
            }
            [_, full] => f64::from(full.1 >= -ROUNDING) * most,
        }
    }

    /// An allowed acceleration of the same size near this one, if turning it finds one.
    pub fn turned(&self, mut control: Vector3<f64>) -> Option<Vector3<f64>> {
        let size = control.norm();
        for _ in 0..TURNS {
            let here = self.margin(&control);
            if here >= -ROUNDING {
                return Some(control);
            }
            let moved = |axis: usize| (control + Vector3::ith(axis, DIFFERENCE * size)).normalize() * size;
            let slopes = Vector3::from_fn(|axis, _| (self.margin(&moved(axis)) - here) / DIFFERENCE);
            let turn = slopes.try_normalize(DIFFERENCE)? * (-here / slopes.norm()).min(MAX_TURN);
            control = (control + turn * size).normalize() * size;
        }
        None
    }
}
