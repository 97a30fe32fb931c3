//! Roots and minima of functions of one variable.

/// The parts into which an interval is cut to look for a crossing.
const SCAN: usize = 6;
/// A margin below this is that of a crossing which has just been made.
const ROUNDING: f64 = 1e-9;

/// A root of `function` between two points, given with their values, at which its signs differ (Anderson-Bjorck).
pub fn bracketed_root(mut function: impl FnMut(f64) -> f64, first: (f64, f64), second: (f64, f64)) -> f64 {
    let ((mut a, mut at_a), (mut b, mut at_b)) = (first, second);
    let resolution = 2.0 * f64::EPSILON * a.abs().max(b.abs());
    for _ in 0..100 {
        let secant = b - at_b * (b - a) / (at_b - at_a);
        let next = if secant >= a.min(b) && secant <= a.max(b) { secant } else { 0.5 * (a + b) };
        if (next - b).abs() <= resolution {
            return next;
        }
        let at_next = function(next);
        if (at_next > 0.0) == (at_b > 0.0) {
            let shrink = 1.0 - at_next / at_b;
            at_a *= if shrink > 0.0 { shrink } else { 0.5 };
        } else {
            (a, at_a) = (b, at_b);
        }
        (b, at_b) = (next, at_next);
    }
    b
}

/// The least point of `function` on an interval with a single dip, and the value there.
///
/// Each of the golden-section `passes` narrows the interval by 0.618, and the error of the value by 0.38.
pub fn minimum(mut function: impl FnMut(f64) -> f64, mut low: f64, mut high: f64, passes: usize) -> (f64, f64) {
    const GOLDEN: f64 = 0.618_033_988_749_895;
    let mut probe = |at: f64| (at, function(at));
    let (mut left, mut right) = (probe(high - GOLDEN * (high - low)), probe(low + GOLDEN * (high - low)));
    for _ in 0..passes {
        if left.1 < right.1 {
            (high, right) = (right.0, left);
            left = probe(high - GOLDEN * (high - low));
        } else {
            (low, left) = (left.0, right);
            right = probe(low + GOLDEN * (high - low));
        }
    }
    if left.1 < right.1 { left } else { right }
}

/// Whether a function with these values and rates at the ends of a step may go below zero within it.
pub fn may_cross([(first, first_rate), (last, last_rate)]: [(f64, f64); 2], size: f64) -> bool {
    // A cubic lies within the hull of its four Bezier points; the true function is given half as much room again.
    let hull = [first, first + 0.5 * size * first_rate, last - 0.5 * size * last_rate, last];
    hull.iter().any(|&value| value <= 0.0) && !(first_rate > 0.0 && last_rate > 0.0 && last > first.abs())
}

/// The first point of an interval at which `margin`, which starts at zero or above, goes below zero.
pub fn first_crossing(margin: impl Fn(f64) -> f64, start: f64, end: f64) -> Option<f64> {
    let probe = |at: f64| (at, margin(at));
    let samples: [_; SCAN + 1] = std::array::from_fn(|i| probe(start + (end - start) * i as f64 / SCAN as f64));
    for i in 0..=SCAN {
        let (before, here, after) = (samples[i.saturating_sub(1)], samples[i], samples[(i + 1).min(SCAN)]);
        // A short dip can hide between samples, but only near the lowest of three.
        let three = &samples[i.clamp(1, SCAN - 1) - 1..][..3];
        let is_dip = here.1 <= before.1.min(after.1)
            && here.1 < 0.5 * (three[0].1.max(three[2].1) - here.1)
            && (i > 0 || here.1 > ROUNDING);
        let below = match here.1 < 0.0 && i > 0 {
            true => here,
            false if is_dip => minimum(&margin, before.0, after.0, 14),
            false => continue,
        };
        if below.1 < 0.0 {
            // Just after a crossing the margin is zero to rounding: look for the inside of the short stretch that it opens.
            let mut nearer = (1..40).map(|halvings| probe(before.0 + (below.0 - before.0) * 0.5f64.powi(halvings)));
            let above = if before.1 > ROUNDING { Some(before) } else { nearer.find(|point| point.1 > 0.0) };
            return Some(above.map_or(before.0, |above| bracketed_root(&margin, above, below)));
        }
    }
    None
}

/// The highest value of a smooth function known at evenly spaced points, refined by parabolas through them.
pub fn sampled_peak(samples: &[f64]) -> f64 {
    let vertices = samples.windows(3).filter_map(|three| {
        let (slope, curvature) = (0.5 * (three[2] - three[0]), three[0] - 2.0 * three[1] + three[2]);
        (slope.abs() < -curvature).then(|| three[1] - 0.5 * slope * slope / curvature)
    });
    vertices.chain(samples.iter().copied()).fold(f64::NEG_INFINITY, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;

    #[test]
    fn a_shallow_dip_is_found_wherever_it_lies_among_the_samples() {
        for middle in (1..100).map(|hundredth| f64::from(hundredth) / 100.0) {
            let found = first_crossing(|x| (x - middle).powi(2) - 1e-6, 0.0, 1.0);
            assert_abs_diff_eq!(found.unwrap(), middle - 1e-3, epsilon = 1e-12);
        }
    }

    #[test]
    fn finds_roots_minima_and_peaks() {
        let root = bracketed_root(f64::cos, (0.0, 1.0), (3.0, 3f64.cos()));
        assert_abs_diff_eq!(root, std::f64::consts::FRAC_PI_2, epsilon = 1e-15);
        assert_abs_diff_eq!(minimum(f64::cos, 2.0, 4.0, 30).1, -1.0, epsilon = 1e-12);
        assert_abs_diff_eq!(sampled_peak(&[0.0, 1.0, 2.0].map(|x: f64| 5.0 - (x - 0.3).powi(2))), 5.0, epsilon = 1e-14);
    }
}
