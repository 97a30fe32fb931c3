//! How much of the Sun a sphere hides: the overlap of two even discs on the sky.

use crate::numerics::vector::{angle_between, norm, sub};
use std::f64::consts::PI;

/// The share of the Sun's disc that is seen from a position. The sphere is at the origin, and `radii` are its own and
/// the Sun's.
pub fn lit_share(position: &[f64; 3], sun: &[f64; 3], radii: [f64; 2]) -> f64 {
    let from_sun = sub(position, sun);
    let [body, sun] = [radii[0] / norm(position), radii[1] / norm(&from_sun)].map(|sine| sine.min(1.0).asin());
    1.0 - overlap(body, sun, angle_between(position, &from_sun)) / (PI * sun * sun)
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
    fn discs_overlap_as_a_count_of_points_says() {
        let grid = || (0..1000).map(|i| (f64::from(i) + 0.5) / 500.0 - 1.0);
        for (first, apart) in [(30.0, 28.0), (30.0, 29.4), (30.0, 30.7), (0.5, 0.2), (0.5, 1.1), (2.0, 3.1)] {
            let is_in_both = |&(x, y): &(f64, f64)| x.hypot(y) < 1.0 && (x - apart).hypot(y) < first;
            let count = grid().flat_map(|x| grid().map(move |y| (x, y))).filter(is_in_both).count();
            assert_abs_diff_eq!(overlap(first, 1.0, apart), count as f64 / 250_000.0, epsilon = 1e-3);
        }
    }
}
