//! Cylindrical coordinates, and the thrust that a given motion in them needs (Taheri 2014, 4.1 to 4.3).

use crate::astro::frame::unwrap_near;
use crate::dynamics::forces::Situation;
use crate::dynamics::{Cartesian, Forces, Rotating};
use crate::numerics::real::Real;
use crate::numerics::vector::{join, split, turned};

/// The radius, the polar angle and the height, each with its first two derivatives by time.
pub type Motion<T> = [[T; 3]; 3];

/// The coordinates and their rates, with the angle near `longitude`.
pub fn of_cartesian<T: Real>(&[x, y, z, u, v, w]: &[T; 6], longitude: f64) -> [[T; 2]; 3] {
    let radius = (x * x + y * y).sqrt();
    [
        [radius, (x * u + y * v) / radius],
        [unwrap_near(y.atan2(x), longitude), (x * v - y * u) / (radius * radius)],
        [z, w],
    ]
}

/// The state in the axes that turn with the angle.
#[inline(always)]
pub fn local_state<T: Real>(&[radius, angle, height]: &Motion<T>) -> [T; 6] {
    [radius[0], T::constant(0.0), height[0], radius[1], radius[0] * angle[1], height[1]]
}

/// The state in the frame's axes.
pub fn cartesian<T: Real>(motion: &Motion<T>) -> [T; 6] {
    let ((position, velocity), angle) = (split(&local_state(motion)), motion[1][0]);
    join(&turned(&position, angle), &turned(&velocity, angle))
}

/// The engine's acceleration in the axes that turn with the angle. Only two primaries make it depend on the angle.
#[inline(always)]
pub fn needed_acceleration<T: Real>(forces: &Forces, motion: &Motion<T>) -> [T; 3] {
    let ([radius, angle, height], idle) = (*motion, [T::constant(0.0); 3]);
    let [outward, ahead, upward] = match forces.mass_ratio() {
        None => split(&forces.rates::<Cartesian, T>(&Situation::steady(&local_state(motion)), &idle)).1,
        Some(_) => {
            turned(&split(&forces.rates::<Rotating, T>(&Situation::steady(&cartesian(motion)), &idle)).1, -angle[0])
        }
    };
    [
        radius[2] - radius[0] * angle[1] * angle[1] - outward,
        radius[0] * angle[2] + radius[1] * angle[1] * 2.0 - ahead,
        height[2] - upward,
    ]
}
