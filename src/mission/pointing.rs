//! A bound on the angle between the thrust and an axis.

use crate::dynamics::steering::Cone;
use crate::formula::compiled::{Formula, Instant, SLACK, TIME, inputs};
use crate::numerics::real::{Real, constants};

#[derive(Clone, Debug)]
pub struct Pointing {
    /// The index of the relation that it comes from.
    pub relation: usize,
    /// Its outputs are the unit axis in the problem's frame, and the half-angle.
    pub formula: Formula,
    /// Whether either direction along the axis will do.
    pub is_line: bool,
    /// The times between which it holds, on the mission's clock.
    pub window: [f64; 2],
}

impl Pointing {
    pub fn cone<T: Real>(&self, now: &Instant<T>, slack: T) -> Cone<T> {
        let mut inputs = inputs(now, now, &constants(&[0.0; 3]));
        inputs[SLACK] = slack;
        let ([x, y, z, half_angle], time) = (self.formula.at(&inputs), now[TIME].value());
        Cone {
            axis: [x, y, z],
            half_angle,
            is_line: self.is_line,
            term: (time - self.window[0]).min(self.window[1] - time).min(1.0),
        }
    }

    pub fn has_window(&self) -> bool {
        self.window.iter().any(|time| time.is_finite())
    }
}
