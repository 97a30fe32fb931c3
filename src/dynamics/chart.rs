//! What a coordinate set must give.

use crate::numerics::real::Real;
use crate::numerics::vector::{resolve, split};

/// Where a set that has a fast angle keeps it.
pub const ANGLE: usize = 5;

/// Where the spacecraft is, with directions written in a chart's control axes.
pub struct Place<T> {
    pub radius: T,
    pub outward: [T; 3],
    /// The third axis of the frame.
    pub pole: [T; 3],
}

/// Six coordinates of a state, and the axes in which they take an acceleration.
pub trait Chart {
    /// Whether a solve uses this chart unless told otherwise, so that it is worth long, fully inlined code.
    const IS_HOT: bool = false;
    /// Whether it is of the frame that turns with two primaries, in which they are the only gravity.
    const IS_ROTATING: bool = false;
    /// The rates under a unit point mass at the origin and one more acceleration.
    fn rates<T: Real>(x: &[T; 6], acceleration: &[T; 3]) -> [T; 6];
    fn place<T: Real>(x: &[T; 6]) -> Place<T>;
    fn to_cartesian<T: Real>(x: &[T; 6]) -> [T; 6];
    fn from_cartesian<T: Real>(state: &[T; 6]) -> [T; 6];
    /// The control axes at a Cartesian state.
    fn control_axes<T: Real>(state: &[T; 6]) -> [[T; 3]; 3];

    /// The rates with no acceleration, if they are much simpler.
    #[inline(always)]
    fn keplerian_rates<T: Real>(_: &[T; 6]) -> Option<[T; 6]> {
        None
    }

    /// The position and the control axes, both in the frame.
    fn pose<T: Real>(x: &[T; 6]) -> ([T; 3], [[T; 3]; 3]) {
        let state = Self::to_cartesian(x);
        (split(&state).0, Self::control_axes(&state))
    }

    /// The velocity in the control axes.
    fn velocity<T: Real>(x: &[T; 6]) -> [T; 3] {
        let state = Self::to_cartesian(x);
        resolve(&Self::control_axes(&state), &split(&state).1)
    }
}
