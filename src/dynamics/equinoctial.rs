//! Modified equinoctial elements p, f, g, h, k, L with Gauss's equations. The control axes are radial, transverse
//! and normal. The set is singular only for a retrograde equatorial orbit, which the working frame avoids.

use super::chart::{Chart, Place};
use crate::astro::frame::orbit_axes;
use crate::astro::kepler::{conic_state, eccentricity_vector, equinoctial_axes};
use crate::numerics::real::{Real, constants};
use crate::numerics::vector::{add, cross, dot, scale, split, sub};

pub struct Equinoctial;

impl Chart for Equinoctial {
    const IS_HOT: bool = true;

    #[inline(always)]
    fn rates<T: Real>(x: &[T; 6], acceleration: &[T; 3]) -> [T; 6] {
        let [p, f, g, h, k, longitude] = *x;
        let (sin, cos) = longitude.sin_cos();
        let (root, w) = (p.sqrt(), f * cos + g * sin + 1.0);
        let lever = root / w;
        let (radial, transverse, normal) = (root * acceleration[0], lever * acceleration[1], lever * acceleration[2]);
        let twist = (h * sin - k * cos) * normal;
        let tilt = (h * h + k * k + 1.0) * normal * 0.5;
        let push = (w + 1.0) * transverse;
        [
            p * transverse * 2.0,
            radial * sin + push * cos + f * transverse - g * twist,
            push * sin - radial * cos + g * transverse + f * twist,
            tilt * cos,
            tilt * sin,
            w * w / (p * root) + twist,
        ]
    }

    #[inline(always)]
    fn keplerian_rates<T: Real>(&[p, f, g, _, _, longitude]: &[T; 6]) -> Option<[T; 6]> {
        let ((sin, cos), zero) = (longitude.sin_cos(), T::constant(0.0));
        let w = f * cos + g * sin + 1.0;
        Some([zero, zero, zero, zero, zero, w * w / (p * p.sqrt())])
    }

    #[inline(always)]
    fn place<T: Real>(x: &[T; 6]) -> Place<T> {
        let [p, f, g, h, k, longitude] = *x;
        let (sin, cos) = longitude.sin_cos();
        let twice = (h * h + k * k + 1.0).recip() * 2.0;
        Place {
            radius: p / (f * cos + g * sin + 1.0),
            outward: constants(&[1.0, 0.0, 0.0]),
            pole: [(h * sin - k * cos) * twice, (h * cos + k * sin) * twice, twice - 1.0],
        }
    }

    fn to_cartesian<T: Real>(x: &[T; 6]) -> [T; 6] {
        conic_state(x[0], [x[1], x[2]], &equinoctial_axes(x[3], x[4]), x[5])
    }

    fn from_cartesian<T: Real>(state: &[T; 6]) -> [T; 6] {
        let (position, velocity) = split(state);
        let momentum = cross(&position, &velocity);
        let p = dot(&momentum, &momentum);
        let inverse = (p.sqrt() + momentum[2]).recip();
        let (h, k) = (-momentum[1] * inverse, momentum[0] * inverse);
        let ([first, second], apse) = (equinoctial_axes(h, k), eccentricity_vector(state));
        [p, dot(&apse, &first), dot(&apse, &second), h, k, dot(&position, &second).atan2(dot(&position, &first))]
    }

    fn control_axes<T: Real>(state: &[T; 6]) -> [[T; 3]; 3] {
        orbit_axes(state)
    }

    #[inline(always)]
    fn pose<T: Real>(x: &[T; 6]) -> ([T; 3], [[T; 3]; 3]) {
        let ((sin, cos), [first, second]) = (x[5].sin_cos(), equinoctial_axes(x[3], x[4]));
        let radial = add(&scale(&first, cos), &scale(&second, sin));
        let transverse = sub(&scale(&second, cos), &scale(&first, sin));
        (scale(&radial, x[0] / (x[1] * cos + x[2] * sin + 1.0)), [radial, transverse, cross(&first, &second)])
    }

    #[inline(always)]
    fn velocity<T: Real>(x: &[T; 6]) -> [T; 3] {
        let ((sin, cos), speed) = (x[5].sin_cos(), x[0].sqrt().recip());
        [(x[1] * sin - x[2] * cos) * speed, (x[1] * cos + x[2] * sin + 1.0) * speed, T::constant(0.0)]
    }
}
