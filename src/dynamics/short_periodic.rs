//! The averaged problem's mean elements: to first order in any force, by quadrature over one revolution.
//!
//! The slow elements are p, f, g, h, k and the mean longitude. Where a force changes one at the rate F, with period P,
//! it is off its mean by the integral of P B1(s) F(t + s P) over s from 0 to 1, B1 being Bernoulli's polynomial. The
//! mean longitude also gathers the ripple of the mean motion, which takes B2.
//!
//! This only feeds estimates and initial guesses, so it must take in third bodies and drag, but its two directions need
//! not be exact inverses. The mean elements that a problem states are those of `astro::mean_elements`, which knows only
//! the zonal harmonics.

use super::chart::{ANGLE, Chart};
use super::equinoctial::Equinoctial;
use super::forces::{Forces, Situation};
use crate::astro::frame::unwrap_near;
use crate::astro::kepler::true_from_mean;
use crate::numerics::polynomial::GAUSS;
use crate::numerics::real::Real;
use std::f64::consts::TAU;

/// The panels of a revolution, and Gauss's four-point rule on each. J2's fifth harmonic is then good to 3e-5.
const PANELS: usize = 8;

/// sqrt(1 - e^2).
pub fn roundness<T: Real>(x: &[T; 6]) -> T {
    (-x[1] * x[1] - x[2] * x[2] + 1.0).sqrt()
}

pub fn mean_motion<T: Real>(x: &[T; 6]) -> T {
    let speed = roundness(x) / x[0].sqrt();
    speed * speed * speed
}

/// The rate of the true longitude along the orbit itself.
pub fn longitude_rate<T: Real>(x: &[T; 6]) -> T {
    let (sin, cos) = x[ANGLE].sin_cos();
    let closeness = x[1] * cos + x[2] * sin + 1.0;
    closeness * closeness / (x[0] * x[0].sqrt())
}

/// Equinoctial elements with the mean longitude in place of the true one. Whole revolutions are kept.
pub fn with_mean_longitude<T: Real>(x: &[T; 6]) -> [T; 6] {
    let ((sin, cos), round) = (x[ANGLE].sin_cos(), roundness(x));
    let (along, across) = (x[1] * cos + x[2] * sin, x[1] * sin - x[2] * cos);
    let centre = across.atan2(round + along + 1.0) * 2.0 + round * across / (along + 1.0);
    [x[0], x[1], x[2], x[3], x[4], x[ANGLE] - centre]
}

/// The inverse of that.
pub fn with_true_longitude<T: Real>(slow: &[T; 6]) -> [T; 6] {
    let [f, g, mean] = [slow[1], slow[2], slow[ANGLE]].map(Real::value);
    let (apse, mut x) = (g.atan2(f), *slow);
    x[ANGLE] = T::constant(unwrap_near(apse + true_from_mean(mean - apse, f.hypot(g)), mean));
    // From the exact value, each step of Newton's method makes one more order of derivatives exact.
    for _ in 0..2 {
        x[ANGLE] = x[ANGLE] + (slow[ANGLE] - with_mean_longitude(&x)[ANGLE]) * longitude_rate(&x) / mean_motion(&x);
    }
    x
}

/// The rates of the slow elements that an acceleration gives, in radial, transverse and normal axes (Gauss).
pub fn slow_rates<T: Real>(x: &[T; 6], acceleration: &[T; 3]) -> [T; 6] {
    let (mut rates, round, (sin, cos)) = (Equinoctial::rates(x, acceleration), roundness(x), x[ANGLE].sin_cos());
    let lever = x[0].sqrt() / (x[1] * cos + x[2] * sin + 1.0);
    let twist = (x[3] * sin - x[4] * cos) * acceleration[2];
    rates[ANGLE] =
        (x[1] * rates[2] - x[2] * rates[1]) / (round + 1.0) + round * lever * (twist - acceleration[0] * 2.0);
    rates
}

/// The rates of the slow elements that the forces give.
#[inline(never)]
pub fn forced_rates<T: Real>(forces: &Forces, at: &Situation<T>) -> [T; 6] {
    slow_rates(at.x, &forces.acceleration::<Equinoctial, T>(at))
}

/// The osculating slow elements less the mean ones, for equinoctial elements of either kind.
fn short_periodic<T: Real>(forces: &Forces, at: &Situation<T>) -> [T; 6] {
    let (forces, x, mut sums) = (&*forces.averaged(), at.x, [T::constant(0.0); 6]);
    let start = with_mean_longitude(x)[ANGLE];
    let square = roundness(x) * roundness(x);
    for (panel, (place, weight)) in (0..PANELS).flat_map(|panel| GAUSS.map(|point| (panel, point))) {
        let mut later = *x;
        later[ANGLE] = x[ANGLE] + TAU * (panel as f64 + place) / PANELS as f64;
        let share = (with_mean_longitude(&later)[ANGLE] - start) * TAU.recip();
        let (rates, span) = (
            forced_rates(forces, &Situation { x: &later, ..*at }),
            longitude_rate(&later).recip() * (TAU * weight / PANELS as f64),
        );
        (0..6).for_each(|i| sums[i] = sums[i] + rates[i] * (share - 0.5) * span);
        let growth = rates[0] / x[0] + (x[1] * rates[1] + x[2] * rates[2]) * 2.0 / square;
        sums[ANGLE] = sums[ANGLE] + growth * (share * (share - 1.0) + 1.0 / 6.0) * span * (0.75 * TAU);
    }
    sums
}

/// The mean slow elements of osculating equinoctial ones.
pub fn mean_of<T: Real>(forces: &Forces, at: &Situation<T>) -> [T; 6] {
    let slow = with_mean_longitude(at.x);
    if forces.is_empty() {
        return slow;
    }
    let ripple = short_periodic(forces, at);
    std::array::from_fn(|i| slow[i] - ripple[i])
}

/// The osculating equinoctial elements of mean slow ones.
pub fn osculating_of<T: Real>(forces: &Forces, at: &Situation<T>) -> [T; 6] {
    let x = with_true_longitude(at.x);
    if forces.is_empty() {
        return x;
    }
    let ripple = short_periodic(forces, &Situation { x: &x, ..*at });
    with_true_longitude(&std::array::from_fn(|i| at.x[i] + ripple[i]))
}

#[cfg(test)]
mod tests {
    use super::super::forces::{AnyForce, J2};
    use super::*;
    use crate::numerics::integrator::{Accuracy, Integrator};
    use approx::assert_abs_diff_eq;

    #[test]
    fn mean_elements_move_at_brouwers_secular_rates_with_no_ripple() {
        let (strength, start) = (1e-5, [1.2, 0.3, -0.2, 0.4, 0.1, 0.7]);
        let forces = Forces(vec![AnyForce::J2(J2 { strength })]);
        let rate = |_, x: &[f64; 6]| forces.rates::<Equinoctial, f64>(&Situation::steady(x), &[0.0; 3]);
        let mean = mean_of(&forces, &Situation::steady(&start));
        assert_abs_diff_eq!(&osculating_of(&forces, &Situation::steady(&mean))[..], &start[..], epsilon = 1e-8);
        let (tilt, motion) = (2.0 * mean[3].hypot(mean[4]).atan(), mean_motion(&mean));
        let (unit, cos) = (0.75 * strength * motion / mean[0].powi(2), tilt.cos());
        let drift = unit * (5.0 * cos * cos - 1.0 - 2.0 * cos + roundness(&mean) * (3.0 * cos * cos - 1.0));
        let mut integrator = Integrator::new(0.0, start, 0.1, Accuracy { tolerance: 1e-13, max_steps: 10_000 });
        for time in (1..12).map(f64::from) {
            integrator.run(&rate, time).unwrap();
            let now = mean_of(&forces, &Situation::steady(&integrator.state));
            assert_abs_diff_eq!(now[0], mean[0], epsilon = 1e-8);
            assert_abs_diff_eq!(now[1].hypot(now[2]), mean[1].hypot(mean[2]), epsilon = 1e-8);
            assert_abs_diff_eq!(now[ANGLE], mean[ANGLE] + (motion + drift) * time, epsilon = 1e-7);
        }
    }
}
