//! The h-e elements of Ayyanathan (2.17): the angular momentum's size and its first two components, the eccentricity
//! vector in the orbit's plane, and the angle in that plane. The control axes are radial, transverse and normal.
//! The set covers prograde orbits only.

use super::chart::{Chart, Place};
use crate::astro::frame::orbit_axes;
use crate::astro::kepler::{conic_state, eccentricity_vector};
use crate::numerics::real::{Real, constants};
use crate::numerics::vector::{cross, dot, norm, scale, split};

pub struct MomentumEccentricity;

/// The axes that a 2-1 Euler rotation gives to the orbit: two in its plane, then its normal.
#[inline(always)]
fn plane<T: Real>(h: T, hx: T, hy: T) -> [[T; 3]; 3] {
    let level_square = h * h - hy * hy;
    let (level, hz) = (level_square.sqrt(), (level_square - hx * hx).sqrt());
    let (inverse_level, inverse) = (level.recip(), h.recip());
    let slant = -hy * inverse * inverse_level;
    [
        [hz * inverse_level, T::constant(0.0), -hx * inverse_level],
        [hx * slant, level * inverse, hz * slant],
        scale(&[hx, hy, hz], inverse),
    ]
}

impl Chart for MomentumEccentricity {
    #[inline(always)]
    fn rates<T: Real>(x: &[T; 6], acceleration: &[T; 3]) -> [T; 6] {
        let [h, hx, hy, ex, ey, angle] = *x;
        let (sin, cos) = angle.sin_cos();
        let [first, second, pole] = plane(h, hx, hy);
        let w = ex * cos + ey * sin + 1.0;
        let lever = h / w;
        let (torque, tilt) = (lever * h * acceleration[1], lever * h * acceleration[2]);
        let radial = h * acceleration[0] + (ex * sin - ey * cos) * lever * acceleration[1];
        let transverse = h * acceleration[1] * 2.0;
        let twist = lever * acceleration[2] * sin * pole[1] / second[1];
        [
            torque,
            torque * pole[0] + tilt * (sin * first[0] - cos * second[0]),
            torque * pole[1] - tilt * cos * second[1],
            radial * sin + transverse * cos + ey * twist,
            transverse * sin - radial * cos - ex * twist,
            w * w / (h * h * h) - twist,
        ]
    }

    #[inline(always)]
    fn place<T: Real>(x: &[T; 6]) -> Place<T> {
        let [h, hx, hy, ex, ey, angle] = *x;
        let (sin, cos) = angle.sin_cos();
        let [first, second, pole] = plane(h, hx, hy);
        Place {
            radius: h * h / (ex * cos + ey * sin + 1.0),
            outward: constants(&[1.0, 0.0, 0.0]),
            pole: [cos * first[2] + sin * second[2], cos * second[2] - sin * first[2], pole[2]],
        }
    }

    fn to_cartesian<T: Real>(x: &[T; 6]) -> [T; 6] {
        let [first, second, _] = plane(x[0], x[1], x[2]);
        conic_state(x[0] * x[0], [x[3], x[4]], &[first, second], x[5])
    }

    fn from_cartesian<T: Real>(state: &[T; 6]) -> [T; 6] {
        let (position, velocity) = split(state);
        let momentum = cross(&position, &velocity);
        let (h, apse) = (norm(&momentum), eccentricity_vector(state));
        let [first, second, _] = plane(h, momentum[0], momentum[1]);
        let angle = dot(&position, &second).atan2(dot(&position, &first));
        [h, momentum[0], momentum[1], dot(&apse, &first), dot(&apse, &second), angle]
    }

    fn control_axes<T: Real>(state: &[T; 6]) -> [[T; 3]; 3] {
        orbit_axes(state)
    }
}
