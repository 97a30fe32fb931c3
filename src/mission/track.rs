//! A body's motion on the mission's clock and in its units, with the derivatives that a free date needs.

use super::units::Units;
use crate::astro::ephemeris::Ephemeris;
use crate::numerics::real::Real;
use crate::numerics::vector::{norm, split};
use std::sync::Arc;

/// The step of the differences, in radians of the body's orbit. Their error goes as its fourth power.
const STEP_ANGLE: f64 = 2e-3;

#[derive(Clone, Debug)]
pub struct Track {
    pub ephemeris: Arc<Ephemeris>,
    /// The epoch of the mission's time zero.
    pub origin: f64,
    pub units: Units,
}

impl Track {
    pub fn at(&self, time: f64) -> [f64; 6] {
        self.units.canonical(&self.ephemeris.state(self.origin + time * self.units.time_s))
    }

    /// The state as a series of second order in the time.
    ///
    /// The terms come from differences of the ephemeris itself, whose velocity need not be the rate of its position.
    pub fn state<T: Real>(&self, time: T) -> [T; 6] {
        let (now, delay) = (self.at(time.value()), time - time.value());
        if delay.energy() == 0.0 {
            return now.map(T::constant);
        }
        let step = STEP_ANGLE * norm(&split(&now).0).powf(1.5);
        let [far_before, before, after, far_after] =
            [-2.0, -1.0, 1.0, 2.0].map(|steps| self.at(time.value() + steps * step));
        std::array::from_fn(|i| {
            let rate = (8.0 * (after[i] - before[i]) - (far_after[i] - far_before[i])) / (12.0 * step);
            let half_curvature = 0.5 * (after[i] - 2.0 * now[i] + before[i]) / (step * step);
            delay * (delay * half_curvature + rate) + now[i]
        })
    }
}
