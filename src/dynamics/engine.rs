//! What the engine can give.

use crate::numerics::real::{Real, soft_ramp};

/// The quantity that the engine's limit holds down.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Limited {
    Thrust,
    Acceleration,
    /// The thrust is in proportion to the power that the engine gets.
    Power(SolarArray),
}

/// The corners of the power curve are rounded over this share of the rated power, so that it can be differentiated.
const CORNER_WIDTH: f64 = 1e-3;

/// Powers, as shares of the one that gives the rated thrust.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SolarArray {
    pub at_unit_distance: f64,
    /// What the rest of the spacecraft takes first.
    pub bus: f64,
    pub cap: f64,
}

impl SolarArray {
    #[inline(never)]
    fn share<T: Real>(&self, radius: T) -> T {
        let spare = (radius * radius).recip() * self.at_unit_distance - self.bus;
        // A trace is always left, because the throttle is a ratio to it.
        soft_ramp(-soft_ramp(-spare + self.cap, CORNER_WIDTH) + self.cap, 0.1 * CORNER_WIDTH) + 1e-12
    }
}

/// An engine of constant exhaust speed, in units where the departure mass is one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Engine {
    /// The greatest thrust (at 1 au, if it depends on the Sun), or the greatest acceleration.
    pub rating: f64,
    pub limited: Limited,
    pub exhaust_speed: f64,
}

impl Engine {
    /// The greatest thrust for a distance from the centre and a mass.
    #[inline(always)]
    pub fn thrust<T: Real>(&self, radius: T, mass: T) -> T {
        match self.limited {
            Limited::Thrust => T::constant(self.rating),
            Limited::Acceleration => mass * self.rating,
            Limited::Power(array) => array.share(radius) * self.rating,
        }
    }

    /// Whether [`Self::thrust`] is the same in every state.
    pub fn is_constant(&self) -> bool {
        self.limited == Limited::Thrust
    }

    /// The greatest acceleration as a share of the rating, for the logarithm of the mass.
    pub fn ceiling<T: Real>(&self, radius: T, log_mass: T) -> T {
        let mass = log_mass.exp();
        self.thrust(radius, mass) / (mass * self.rating)
    }

    /// The time that full thrust takes to give `delta_v`.
    pub fn burn_time(&self, delta_v: f64) -> f64 {
        match self.limited {
            Limited::Thrust | Limited::Power(_) => {
                -(-delta_v / self.exhaust_speed).exp_m1() * self.exhaust_speed / self.rating
            }
            Limited::Acceleration => delta_v / self.rating,
        }
    }
}
