//! The rotating frame's coordinates, with control axes that turn with the velocity in the primaries' plane.
//!
//! Along a spiral the thrust is nearly constant in these axes, so a coarse hold follows it, at any phase.

use super::{Chart, Gravity, Place, Rotating};
use crate::numerics::real::Real;
use crate::numerics::vector::along;

pub struct Heading;

#[inline(always)]
fn axes<T: Real>(x: &[T; 6]) -> [[T; 3]; 3] {
    // The shift gives a state at rest some axes too.
    let (u, v, zero) = (x[3] + 1e-6, x[4], T::constant(0.0));
    let size = (u * u + v * v).sqrt().recip();
    [[u * size, v * size, zero], [-v * size, u * size, zero], [zero, zero, T::constant(1.0)]]
}

impl Chart for Heading {
    fn rates<T: Real>(x: &[T; 6], acceleration: &[T; 3]) -> [T; 6] {
        Rotating::rates(x, &along(&axes(x), acceleration))
    }

    #[inline(always)]
    fn powered_rates<T: Real>(gravity: &Gravity, x: &[T; 6], acceleration: &[T; 3]) -> [T; 6] {
        Rotating::powered_rates(gravity, x, &along(&axes(x), acceleration))
    }

    fn place<T: Real>(x: &[T; 6]) -> Place<T> {
        Rotating::place(x)
    }

    fn to_cartesian<T: Real>(x: &[T; 6]) -> [T; 6] {
        *x
    }

    fn from_cartesian<T: Real>(state: &[T; 6]) -> [T; 6] {
        *state
    }

    fn control_axes(state: &[f64; 6]) -> [[f64; 3]; 3] {
        axes(state)
    }
}
