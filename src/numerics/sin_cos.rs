//! The sine and the cosine together, which every evaluation of Gauss's equations needs.
//!
//! The C library's are rounded correctly, and for that last half unit cost a tenth of a shot.

use std::f64::consts::FRAC_2_PI;

/// A quarter turn in three parts (Cody and Waite). The first two have 31 bits, so their multiples are exact up to
/// `LARGEST_ANGLE`.
const QUARTER_TURN: [f64; 3] = [1.570_796_326_734_125_6, 6.077_100_541_540_537e-11, -3.503_434_398_089_93e-19];
const LARGEST_ANGLE: f64 = 1e6;
/// Adding this rounds a number to a whole one, which then stands in the lowest bits of the sum.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
/// Taylor's series from the third and from the second power on, which is exact to rounding within an eighth of a turn.
const SINE: [f64; 8] = taylor(3);
const COSINE: [f64; 8] = taylor(2);

const fn taylor(first: usize) -> [f64; 8] {
    let (mut terms, mut factorial, mut index) = ([0.0; 8], (first * (first - 1)) as f64, 0);
    while index < terms.len() {
        terms[index] = if index % 2 == 0 { -1.0 } else { 1.0 } / factorial;
        index += 1;
        factorial *= ((first + 2 * index) * (first + 2 * index - 1)) as f64;
    }
    terms
}

/// By Estrin's scheme, whose products do not wait for each other.
#[inline(always)]
fn series([a, b, c, d, e, f, g, h]: [f64; 8], x: f64) -> f64 {
    let square = x * x;
    (a + b * x + (c + d * x) * square) + (e + f * x + (g + h * x) * square) * (square * square)
}

#[inline]
pub fn sin_cos(angle: f64) -> (f64, f64) {
    if angle.abs() > LARGEST_ANGLE {
        return angle.sin_cos();
    }
    let rounded = angle * FRAC_2_PI + ROUNDER;
    let (quarters, quadrant) = (rounded - ROUNDER, rounded.to_bits());
    let rest = angle - quarters * QUARTER_TURN[0] - quarters * QUARTER_TURN[1] - quarters * QUARTER_TURN[2];
    let square = rest * rest;
    let (sin, cos) = (rest + rest * square * series(SINE, square), 1.0 + square * series(COSINE, square));
    let (sin, cos) = if quadrant & 1 == 0 { (sin, cos) } else { (cos, -sin) };
    if quadrant & 2 == 0 { (sin, cos) } else { (-sin, -cos) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::random::Random;

    #[test]
    fn agrees_with_the_library_to_rounding() {
        let mut random = Random::new(1, 0);
        for size in [1e-9, 1.0, 10.0, 1e3, 1e6, 1e12] {
            for angle in (0..10_000).map(|_| random.uniform(-size, size)) {
                let ((sin, cos), exact) = (sin_cos(angle), angle.sin_cos());
                assert!((sin - exact.0).abs() <= 2.0 * f64::EPSILON * exact.0.abs(), "sin {angle}");
                assert!((cos - exact.1).abs() <= 2.0 * f64::EPSILON * exact.1.abs(), "cos {angle}");
            }
        }
        assert!(sin_cos(f64::NAN).0.is_nan() && sin_cos(f64::INFINITY).1.is_nan());
    }
}
