//! A bound on the angle between the thrust and an axis.

use crate::astro::frame::orbit_axes;
use crate::dynamics::steering::Cone;
use crate::formula::compiled::{Formula, Instant, SLACK, STATE, TIME, inputs};
use crate::numerics::real::{Real, constants, part};
use crate::numerics::vector::{norm, resolve, sub};

const ROUNDING: f64 = 1e-13;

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
    /// The cone with no slack in the radial, transverse and normal axes, if it is always the same there.
    pub local: Option<Cone<f64>>,
}

impl Pointing {
    pub fn cone<T: Real>(&self, now: &Instant<T>, slack: T) -> Cone<T> {
        let mut inputs = inputs(now, now, &constants(&[0.0; 3]));
        inputs[SLACK] = slack;
        let [x, y, z, half_angle] = self.formula.at(&inputs);
        Cone { axis: [x, y, z], half_angle, is_line: self.is_line, term: self.term(now[TIME].value()) }
    }

    pub fn term(&self, time: f64) -> f64 {
        (time - self.window[0]).min(self.window[1] - time).min(1.0)
    }

    /// Fills in [`Self::local`], from two instants that have nothing in common.
    pub fn with_local(self, instants: [Instant<f64>; 2]) -> Self {
        let [first, second] = instants.map(|now| {
            let cone = self.cone(&now, 0.0);
            Cone { axis: resolve(&orbit_axes(&part(&now, STATE)), &cone.axis), ..cone }
        });
        let change = norm(&sub(&first.axis, &second.axis)) + (first.half_angle - second.half_angle).abs();
        Self { local: (change < ROUNDING && !self.formula.reads(TIME..TIME + 1)).then_some(first), ..self }
    }

    pub fn has_window(&self) -> bool {
        self.window.iter().any(|time| time.is_finite())
    }
}
