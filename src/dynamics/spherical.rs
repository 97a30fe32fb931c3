//! Radius, latitude, the speeds up, east and north, and longitude. The control axes are up, east and north.

use super::chart::{Chart, Place};
use crate::numerics::real::{Real, constants};
use crate::numerics::vector::{along, join, norm, resolve, scale, split};

pub struct Spherical;

fn local_axes<T: Real>(latitude: T, longitude: T) -> [[T; 3]; 3] {
    let ((rise, level), (sin, cos)) = (latitude.sin_cos(), longitude.sin_cos());
    [[level * cos, level * sin, rise], [-sin, cos, T::constant(0.0)], [-rise * cos, -rise * sin, level]]
}

impl Chart for Spherical {
    #[inline(always)]
    fn rates<T: Real>(x: &[T; 6], acceleration: &[T; 3]) -> [T; 6] {
        let [radius, latitude, up, east, north, _] = *x;
        let (sin, cos) = latitude.sin_cos();
        let inverse = radius.recip();
        let (climb, spin) = (north * inverse, east * inverse / cos);
        [
            up,
            climb,
            (east * east + north * north - inverse) * inverse + acceleration[0],
            spin * (north * sin - up * cos) + acceleration[1],
            acceleration[2] - up * climb - east * spin * sin,
            spin,
        ]
    }

    #[inline(always)]
    fn place<T: Real>(x: &[T; 6]) -> Place<T> {
        let (sin, cos) = x[1].sin_cos();
        Place { radius: x[0], outward: constants(&[1.0, 0.0, 0.0]), pole: [sin, T::constant(0.0), cos] }
    }

    fn to_cartesian<T: Real>(x: &[T; 6]) -> [T; 6] {
        let axes = local_axes(x[1], x[5]);
        join(&scale(&axes[0], x[0]), &along(&axes, &[x[2], x[3], x[4]]))
    }

    fn from_cartesian<T: Real>(state: &[T; 6]) -> [T; 6] {
        let (position, velocity) = split(state);
        let [x, y, z] = position;
        let (latitude, longitude) = (z.atan2((x * x + y * y).sqrt()), y.atan2(x));
        let [up, east, north] = resolve(&local_axes(latitude, longitude), &velocity);
        [norm(&position), latitude, up, east, north, longitude]
    }

    fn control_axes<T: Real>(state: &[T; 6]) -> [[T; 3]; 3] {
        let x = Self::from_cartesian(state);
        local_axes(x[1], x[5])
    }
}
