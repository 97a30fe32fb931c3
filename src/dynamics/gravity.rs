//! Gravity beyond the point mass.

use super::{Cartesian, Chart, Place, Rotating};
use crate::numerics::real::Real;
use crate::numerics::vector::{add, dot, scale};

/// The field that the spacecraft moves in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gravity {
    /// J2 times the square of the body's radius. The body's axis is the frame's third, in either sense.
    pub oblateness: f64,
    /// In a three-body problem, the smaller primary's share of the mass.
    pub mass_ratio: Option<f64>,
}

impl Gravity {
    pub fn is_point_mass(&self) -> bool {
        self.oblateness == 0.0 && self.mass_ratio.is_none()
    }

    /// The rates of a Cartesian state under this field and the engine's acceleration.
    pub fn cartesian_rates(&self, state: &[f64; 6], acceleration: &[f64; 3]) -> [f64; 6] {
        if self.mass_ratio.is_some() {
            Rotating::powered_rates(self, state, acceleration)
        } else {
            Cartesian::powered_rates(self, state, acceleration)
        }
    }

    /// The acceleration from J2, in the axes of `place`.
    #[inline(always)]
    pub(super) fn flattening<T: Real>(&self, place: &Place<T>) -> [T; 3] {
        let sine = dot(&place.outward, &place.pole);
        let inverse_square = (place.radius * place.radius).recip();
        let strength = inverse_square * inverse_square * (1.5 * self.oblateness);
        add(&scale(&place.outward, strength * (sine * sine * 5.0 - 1.0)), &scale(&place.pole, strength * sine * -2.0))
    }
}
