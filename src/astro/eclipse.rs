//! How much of the Sun a sphere hides: the overlap of two even discs on the sky.

use crate::numerics::vector::{angle_between, cross, dot, norm, sub, unit};
use std::f64::consts::{PI, TAU};

/// An edge that is nearer than this angle has been reached.
const REACHED: f64 = 1e-4;

/// The share of the Sun's disc that is seen from a position. The sphere is at the origin, and `radii` are its own and
/// the Sun's.
pub fn lit_share(position: &[f64; 3], sun: &[f64; 3], radii: [f64; 2]) -> f64 {
    let from_sun = sub(position, sun);
    let [body, sun] = discs(position, &from_sun, radii);
    1.0 - overlap(body, sun, angle_between(position, &from_sun)) / (PI * sun * sun)
}

/// The angle that a circular orbit through a position sweeps up to the next edge of the penumbra, if it meets one.
pub fn angle_to_edge(position: &[f64; 3], velocity: &[f64; 3], sun: &[f64; 3], radii: [f64; 2]) -> Option<f64> {
    let (from_sun, ahead) = (sub(position, sun), cross(&cross(position, velocity), position));
    let ([body, sun], [x, y]) =
        (discs(position, &from_sun, radii), [position, &ahead].map(|axis| dot(&unit(axis), &unit(&from_sun))));
    let halves = [body + sun, body - sun].map(|apart| (apart.cos() / x.hypot(y)).acos());
    let edges = halves.into_iter().flat_map(|half| [-half, half]).map(|half| (y.atan2(x) + half).rem_euclid(TAU));
    edges.filter(|&angle| angle > REACHED).reduce(f64::min)
}

/// The angular radii of the sphere and of the Sun.
fn discs(position: &[f64; 3], from_sun: &[f64; 3], radii: [f64; 2]) -> [f64; 2] {
    [radii[0] / norm(position), radii[1] / norm(from_sun)].map(|sine| sine.min(1.0).asin())
}

/// The area that two discs of these radii share, where their centres are `apart`.
fn overlap(first: f64, second: f64, apart: f64) -> f64 {
    if apart >= first + second {
        return 0.0;
    }
    if apart <= (first - second).abs() {
        return PI * first.min(second).powi(2);
    }
    // The common chord lies this far from the second centre, toward the first.
    let chord = ((apart - first) * (apart + first) + second * second) / (2.0 * apart);
    let half = (second * second - chord * chord).max(0.0).sqrt();
    second * second * half.atan2(chord) + first * first * half.atan2(apart - chord) - apart * half
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;

    #[test]
    fn the_light_starts_and_stops_changing_at_each_edge() {
        let (sun, radii, mut angle) = ([-3548.0, 0.0, 200.0], [0.151, 16.5], -1.0f64);
        let share = |angle: f64| lit_share(&[angle.cos(), angle.sin(), 0.0], &sun, radii);
        for (level, side) in [(1.0, -1.0), (0.0, 1.0), (0.0, -1.0), (1.0, 1.0)] {
            // The parallax of the Sun leaves a little of the way for a second look.
            let rest = |angle: f64| {
                angle_to_edge(&[angle.cos(), angle.sin(), 0.0], &[-angle.sin(), angle.cos(), 0.0], &sun, radii)
            };
            angle += 0.9 * rest(angle).unwrap();
            angle += rest(angle).unwrap();
            assert_abs_diff_eq!(share(angle + side * REACHED), level, epsilon = 1e-12);
            assert!((share(angle - side * REACHED) - level).abs() > 1e-4);
        }
        assert_eq!(angle_to_edge(&[1.0, 0.0, 0.0], &[0.0, 1.0, 0.0], &[-3000.0, 0.0, 1500.0], radii), None);
    }

    #[test]
    fn discs_overlap_as_a_count_of_points_says() {
        let grid = || (0..1000).map(|i| (f64::from(i) + 0.5) / 500.0 - 1.0);
        for (first, apart) in [(30.0, 28.0), (30.0, 29.4), (30.0, 30.7), (0.5, 0.2), (0.5, 1.1), (2.0, 3.1)] {
            let is_in_both = |&(x, y): &(f64, f64)| x.hypot(y) < 1.0 && (x - apart).hypot(y) < first;
            let count = grid().flat_map(|x| grid().map(move |y| (x, y))).filter(is_in_both).count();
            assert_abs_diff_eq!(overlap(first, 1.0, apart), count as f64 / 250_000.0, epsilon = 1e-3);
        }
    }
}
