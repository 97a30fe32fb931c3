//! The third and the fourth zonal harmonic.
//!
//! With s the sine of the latitude, that of degree n gives `Jn R^n / r^(n + 2) (P'[n + 1](s) outward - P'[n](s) pole)`.

use super::force::{Force, Situation};
use crate::dynamics::chart::Chart;
use crate::numerics::real::Real;
use crate::numerics::vector::{dot, scale, sub};

/// The body's axis is the third of the problem's frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HigherZonals {
    /// J3 and J4, each times the body's radius to its degree.
    pub strengths: [f64; 2],
}

impl Force for HigherZonals {
    const IS_RARE: bool = true;

    fn is_faint(&self) -> bool {
        true
    }

    #[inline(always)]
    fn acceleration<C: Chart, T: Real>(&self, at: &Situation<T>) -> [T; 3] {
        let place = C::place(at.x);
        let (sine, inverse) = (dot(&place.outward, &place.pole), place.radius.recip());
        let (square, inverse_square) = (sine * sine, inverse * inverse);
        let slopes = [square * 7.5 - 1.5, (square * 17.5 - 7.5) * sine, (square * 39.375 - 26.25) * square + 1.875];
        let fifth = inverse_square * inverse_square * inverse;
        let (third, fourth) = (fifth * (self.strengths[0] * at.north()), fifth * inverse * self.strengths[1]);
        let outward = scale(&place.outward, third * slopes[1] + fourth * slopes[2]);
        sub(&outward, &scale(&place.pole, third * slopes[0] + fourth * slopes[1]))
    }
}
