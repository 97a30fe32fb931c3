//! The central body's oblateness.

use super::force::{Force, Situation};
use crate::dynamics::chart::Chart;
use crate::numerics::real::{Real, constants};
use crate::numerics::vector::{add, dot, scale};

/// The second zonal harmonic. The body's axis is the frame's third, in either sense.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct J2 {
    /// J2 times the square of the body's radius.
    pub strength: f64,
}

impl Force for J2 {
    #[inline(always)]
    fn acceleration<C: Chart, T: Real>(&self, at: &Situation<T>) -> [T; 3] {
        if const { C::IS_ROTATING } {
            return constants(&[0.0; 3]);
        }
        let place = C::place(at.x);
        let sine = dot(&place.outward, &place.pole);
        let inverse_square = (place.radius * place.radius).recip();
        let strength = inverse_square * inverse_square * (1.5 * self.strength);
        add(&scale(&place.outward, strength * (sine * sine * 5.0 - 1.0)), &scale(&place.pole, strength * sine * -2.0))
    }
}
