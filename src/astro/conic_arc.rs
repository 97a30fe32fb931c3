//! An arc of a conic between two directions: its time in closed form, and Lambert's problem in its plane.
//! The gravitational parameter is one.

use super::frame::unwrap_near;
use crate::numerics::dual::Jet;
use crate::numerics::real::Real;
use std::f64::consts::TAU;

/// Lambert's problem is solved to this share of the time, which is enough for an initial guess.
const ROUGH_TIME: f64 = 1e-3;
const MAX_NEWTON_STEPS: usize = 12;
/// The share of the way to a parabola that an iterate may go, where the time has a pole.
const TOWARDS_PARABOLA: f64 = 0.8;

/// The time from the direction `from` on through the angle `sweep`, over p^1.5, for the eccentricity vector (f, g):
/// the integral of 1 / (1 + f cos L + g sin L)^2. There is none across an asymptote.
#[inline]
pub fn arc_time<T: Real>([f, g]: [T; 2], from: f64, sweep: f64) -> Option<T> {
    let ((sin, cos), (half_sin, half_cos)) = (Real::sin_cos(from + 0.5 * sweep), Real::sin_cos(0.5 * sweep));
    // e cos and e sin of the true anomaly halfway.
    let (along, across, roundness) = (f * cos + g * sin, f * sin - g * cos, -(f * f + g * g) + 1.0);
    let closeness = [1.0, -1.0].map(|side| along * half_cos + across * (side * half_sin) + 1.0);
    let climb =
        (across * half_cos + along * half_sin) / closeness[1] - (across * half_cos - along * half_sin) / closeness[0];
    // Half the change of the eccentric anomaly has the tangent y / x.
    let root = (roundness * roundness.value().signum()).sqrt();
    let (y, x) = (root * half_sin, along + half_cos);
    let anomaly = match roundness.value() > 0.0 {
        true => unwrap_near(y.atan2(x), 0.5 * sweep) * 2.0,
        false if sweep < TAU && y.value() < x.value() => ((x + y) / (x - y)).ln(),
        false => return None,
    };
    let time = (anomaly / root - climb) / roundness;
    (closeness[0].value() > 0.0 && time.value() > 0.0 && time.value().is_finite()).then_some(time)
}

/// A conic between two radii.
#[derive(Clone, Copy)]
pub struct Conic {
    /// The radial and the transverse speed at each end.
    pub speeds: [[f64; 2]; 2],
    /// The logarithm of its time over the one that was asked for.
    pub lateness: f64,
}

/// The conics that sweep an angle between two radii in a time. Beyond a revolution there are two. Where the time is too
/// short for any, the roundest conic stands in.
pub fn lambert(radii: [f64; 2], sweep: f64, duration: f64) -> [Option<Conic>; 2] {
    let (sin, cos) = sweep.sin_cos();
    let chord = [radii[1] * cos - radii[0], radii[1] * sin];
    let length = chord[0].hypot(chord[1]);
    // The two radii fix the eccentricity along the chord, and leave that across it.
    let ([x, y], along) = (chord.map(|part| part / length), (radii[0] - radii[1]) / length);
    let parabola = (1.0 - along * along).sqrt();
    let lateness = |across: f64| {
        let across = Jet::<f64, 1>::variable(across, 0);
        let shape = [across * -y + along * x, across * x + along * y];
        let semi_latus = Some((shape[0] + 1.0) * radii[0]).filter(|p| p.value > 0.0)?;
        Some((arc_time(shape, 0.0, sweep)? * semi_latus * semi_latus.sqrt() * duration.recip()).ln())
    };
    let conic = |across: f64, lateness: f64| {
        let [f, g] = [along * x - across * y, along * y + across * x];
        let momentum = (radii[0] * (1.0 + f)).sqrt();
        Conic {
            speeds: [[-g / momentum, momentum / radii[0]], [(f * sin - g * cos) / momentum, momentum / radii[1]]],
            lateness,
        }
    };
    // The logarithm of the time is convex, so from one side Newton's method stays on it unless there is no root.
    let root = |side: f64| {
        let (mut across, mut step) = (side * TOWARDS_PARABOLA * parabola, 0.0);
        for _ in 0..MAX_NEWTON_STEPS {
            let Some(late) = lateness(across + step) else {
                step *= 0.5;
                continue;
            };
            across += step;
            if side * late.slope[0] < 0.0 {
                return None;
            } else if late.value.abs() < ROUGH_TIME {
                return Some(conic(across, late.value));
            }
            step = -late.value / late.slope[0];
            // Within a revolution the conic may be a hyperbola of any eccentricity.
            let room = if late.value < 0.0 {
                TOWARDS_PARABOLA * (parabola - across * step.signum())
            } else {
                parabola + (1.0 - side.abs()) * across.abs()
            };
            step = step.signum() * step.abs().min(room);
        }
        None
    };
    match if sweep < TAU { [root(0.0), None] } else { [root(-1.0), root(1.0)] } {
        [None, None] => [lateness(0.0).map(|late| conic(0.0, late.value)), None],
        roots => roots,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::astro::kepler::coast;
    use approx::assert_abs_diff_eq;

    #[test]
    fn the_time_is_the_integral_on_ellipses_and_hyperbolas() {
        for ([f, g], from, sweep) in [([0.0, 0.0], 1.0, 2.0), ([0.5, -0.6], -2.0, 15.0), ([1.5, 0.4], -1.2, 2.9)] {
            let angles = (0..100_000).map(|cell| from + sweep * (f64::from(cell) + 0.5) / 1e5);
            let sum: f64 = angles.map(|angle| (1.0 + f * angle.cos() + g * angle.sin()).powi(-2)).sum();
            assert_abs_diff_eq!(arc_time([f, g], from, sweep).unwrap(), sum * sweep / 1e5, epsilon = 1e-6);
        }
        assert_eq!(arc_time([1.5, 0.0], 0.0, 3.0), None);
    }

    #[test]
    fn each_of_lamberts_arcs_coasts_to_the_target() {
        for (sweep, duration, count) in
            [(2.0, 3.0, 1), (1.0, 0.4, 1), (5.0, 30.0, 1), (TAU + 2.0, 16.0, 2), (20.0, 50.0, 2)]
        {
            let arcs = Vec::from_iter(lambert([1.0, 1.5], sweep, duration).into_iter().flatten());
            assert_eq!(arcs.len(), count);
            for Conic { speeds: [[radial, transverse], last], .. } in arcs {
                let end = coast(&[1.0, 0.0, 0.0, radial, transverse, 0.0], 1.0, duration);
                assert_abs_diff_eq!(&end[..2], &[1.5 * sweep.cos(), 1.5 * sweep.sin()][..], epsilon = 2e-3 * duration);
                assert_abs_diff_eq!(end[3].hypot(end[4]), last[0].hypot(last[1]), epsilon = 2e-3 * duration);
            }
        }
    }
}
