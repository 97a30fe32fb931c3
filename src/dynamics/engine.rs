//! What the engine can give.

use super::array::SolarArray;
use super::thrusters::Thrusters;
use crate::numerics::compact::Compact;
use crate::numerics::real::{Real, soft_ramp};
use std::sync::Arc;

/// The corners of the power curve are rounded over this share of the rated power, so that it can be differentiated.
const CORNER_WIDTH: f64 = 1e-3;
/// This share of the rating is always left, because the throttle is a ratio to the limit.
const TRACE: f64 = 1e-12;

/// The quantity that the engine's limit holds down.
#[derive(Clone, Debug, PartialEq)]
pub enum Limited {
    Thrust,
    Acceleration,
    /// The thrust is in proportion to the power that the engine gets, up to a cap. Powers are shares of the one that
    /// gives the rated thrust.
    Power {
        array: SolarArray,
        cap: f64,
    },
    /// The thrust and the exhaust speed both follow the power.
    Curves(Arc<PowerPlant>),
}

#[inline(never)]
fn power_share<T: Real>(array: &SolarArray, cap: f64, radius: T) -> T {
    let spare = array.spare(Compact(radius));
    (soft_ramp(-soft_ramp(-spare + cap, CORNER_WIDTH) + cap, 0.1 * CORNER_WIDTH) + TRACE).0
}

/// Thrusters on an array, whose powers are in kilowatts.
#[derive(Debug, PartialEq)]
pub struct PowerPlant {
    pub array: SolarArray,
    pub thrusters: Thrusters,
    /// The thrust and the flow per thrust to which the engine's rating and its exhaust speed belong.
    pub rated: [f64; 2],
}

impl PowerPlant {
    /// The thrust and the flow per thrust, as shares of the rated ones.
    #[inline(never)]
    fn shares<T: Real>(&self, radius: T) -> [T; 2] {
        let [thrust, flow_per_thrust] = self.thrusters.at(self.array.spare(Compact(radius)));
        [(thrust * self.rated[0].recip() + TRACE).0, (flow_per_thrust * self.rated[1].recip()).0]
    }
}

/// An engine, in units where the departure mass is one.
#[derive(Clone, Debug, PartialEq)]
pub struct Engine {
    /// The greatest thrust (at 1 au, if it depends on the Sun), or the greatest acceleration.
    pub rating: f64,
    pub limited: Limited,
    /// At 1 au, if it depends on the Sun.
    pub exhaust_speed: f64,
}

impl Engine {
    /// The greatest thrust for a distance from the centre and a mass.
    #[inline(always)]
    pub fn thrust<T: Real>(&self, radius: T, mass: T) -> T {
        match &self.limited {
            Limited::Thrust => T::constant(self.rating),
            Limited::Acceleration => mass * self.rating,
            Limited::Power { array, cap } => power_share(array, *cap, radius) * self.rating,
            Limited::Curves(plant) => plant.shares(radius)[0] * self.rating,
        }
    }

    /// How many times the flow of [`Self::exhaust_speed`] a thrust takes at a distance from the centre.
    #[inline(always)]
    pub fn flow_factor<T: Real>(&self, radius: T) -> T {
        if let Limited::Curves(plant) = &self.limited { plant.shares(radius)[1] } else { T::constant(1.0) }
    }

    /// Whether it gives more than the trace that is left without power.
    pub fn has_power(&self, radius: f64) -> bool {
        self.thrust(radius, 1.0) > 2.0 * TRACE * self.rating
    }

    /// Whether [`Self::flow_factor`] is other than one.
    #[inline(always)]
    pub fn exhaust_speed_varies(&self) -> bool {
        matches!(self.limited, Limited::Curves(_))
    }

    pub fn follows_the_sun(&self) -> bool {
        matches!(self.limited, Limited::Power { .. } | Limited::Curves(_))
    }

    /// Whether [`Self::thrust`] is the same in every state.
    pub fn is_constant(&self) -> bool {
        matches!(self.limited, Limited::Thrust)
    }

    /// The greatest acceleration as a share of the rating, for the logarithm of the mass.
    pub fn thrust_bound<T: Real>(&self, radius: T, log_mass: T) -> T {
        let mass = log_mass.exp();
        self.thrust(radius, mass) / (mass * self.rating)
    }

    /// The time that full thrust takes to give `delta_v`.
    pub fn burn_time(&self, delta_v: f64) -> f64 {
        match self.limited {
            Limited::Thrust | Limited::Power { .. } | Limited::Curves(_) => {
                -(-delta_v / self.exhaust_speed).exp_m1() * self.exhaust_speed / self.rating
            }
            Limited::Acceleration => delta_v / self.rating,
        }
    }
}
