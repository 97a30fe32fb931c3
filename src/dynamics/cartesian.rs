//! Position and velocity. The control axes are the frame's.

use super::chart::{Chart, Place};
use crate::astro::frame::Frame;
use crate::numerics::real::{Real, constants};
use crate::numerics::vector::{dot, join, norm, scale, split, sub};

pub struct Cartesian;

impl Chart for Cartesian {
    #[inline(always)]
    fn rates<T: Real>(x: &[T; 6], acceleration: &[T; 3]) -> [T; 6] {
        let (position, velocity) = split(x);
        let square = dot(&position, &position);
        join(&velocity, &sub(acceleration, &scale(&position, (square * square.sqrt()).recip())))
    }

    #[inline(always)]
    fn place<T: Real>(x: &[T; 6]) -> Place<T> {
        let position = split(x).0;
        let radius = norm(&position);
        Place { radius, outward: scale(&position, radius.recip()), pole: constants(&[0.0, 0.0, 1.0]) }
    }

    fn to_cartesian<T: Real>(x: &[T; 6]) -> [T; 6] {
        *x
    }

    fn from_cartesian<T: Real>(state: &[T; 6]) -> [T; 6] {
        *state
    }

    fn control_axes<T: Real>(_: &[T; 6]) -> [[T; 3]; 3] {
        Frame::PARENT.0.each_ref().map(constants)
    }
}
