//! The rotating frame's coordinates, with control axes that turn with the velocity in the primaries' plane.
//!
//! Along a spiral the thrust is nearly constant in these axes, so a coarse hold follows it, at any phase.

use super::chart::{Chart, Place};
use super::rotating::Rotating;
use crate::numerics::real::Real;
use crate::numerics::vector::along;

/// Added to the velocity, so that a state at rest has axes too.
const REST_SHIFT: f64 = 1e-6;

pub struct Heading;

#[inline(always)]
fn axes<T: Real>(x: &[T; 6]) -> [[T; 3]; 3] {
    let (u, v, zero) = (x[3] + REST_SHIFT, x[4], T::constant(0.0));
    let size = (u * u + v * v).sqrt().recip();
    [[u * size, v * size, zero], [-v * size, u * size, zero], [zero, zero, T::constant(1.0)]]
}

impl Chart for Heading {
    const IS_ROTATING: bool = true;

    fn rates<T: Real>(x: &[T; 6], acceleration: &[T; 3]) -> [T; 6] {
        Rotating::rates(x, &along(&axes(x), acceleration))
    }

    /// Only the thrust is given in the turning axes.
    #[inline(always)]
    fn disturbed_rates<T: Real>(x: &[T; 6], thrust: &[T; 3], disturbance: &[T; 3]) -> [T; 6] {
        Rotating::disturbed_rates(x, &along(&axes(x), thrust), disturbance)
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

    fn control_axes<T: Real>(state: &[T; 6]) -> [[T; 3]; 3] {
        axes(state)
    }
}
