//! Conic orbits: classical elements and Kepler's equation. The gravitational parameter is one unless it is given.

use crate::numerics::real::Real;
use crate::numerics::root::bracketed_root;
use crate::numerics::vector::{add, cross, dot, join, norm, scale, split, sub, unit};
use std::f64::consts::{PI, TAU};

/// An inclination or an eccentricity below this is rounding, and gives no node or periapsis.
const DEGENERATE: f64 = 1e-14;
/// Far more than Kepler's equation needs, even next to a parabola.
const MAX_NEWTON_STEPS: usize = 200;

/// A point on a conic, by elements that stay finite on a parabola. Angles are in radians.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Elements {
    pub semi_latus: f64,
    pub eccentricity: f64,
    pub inclination: f64,
    pub node: f64,
    pub periapsis: f64,
    pub true_anomaly: f64,
}

impl Elements {
    pub fn state(&self) -> [f64; 6] {
        let (sin, cos) = self.periapsis.sin_cos();
        let shape = [self.eccentricity * cos, self.eccentricity * sin];
        let plane = nodal_axes(self.inclination, self.node);
        conic_state(self.semi_latus, shape, &plane, self.periapsis + self.true_anomaly)
    }

    /// The state about a body with another gravitational parameter.
    pub fn state_about(&self, gm: f64) -> [f64; 6] {
        let (position, velocity) = split(&self.state());
        join(&position, &scale(&velocity, gm.sqrt()))
    }

    /// The elements of a Cartesian state. An equatorial orbit has its node, and a circle its periapsis, at zero.
    pub fn of(state: &[f64; 6]) -> Self {
        let (position, velocity) = split(state);
        let momentum = cross(&position, &velocity);
        let tilt = momentum[0].hypot(momentum[1]);
        let inclination = tilt.atan2(momentum[2]);
        let node = if tilt > DEGENERATE * momentum[2].abs() { momentum[0].atan2(-momentum[1]) } else { 0.0 };
        let [first, second] = nodal_axes(inclination, node);
        let angle = |vector: &[f64; 3]| dot(vector, &second).atan2(dot(vector, &first));
        let apse = eccentricity_vector(state);
        let periapsis = if norm(&apse) > DEGENERATE { angle(&apse) } else { 0.0 };
        let true_anomaly = (angle(&position) - periapsis + PI).rem_euclid(TAU) - PI;
        Self {
            semi_latus: dot(&momentum, &momentum),
            eccentricity: norm(&apse),
            inclination,
            node,
            periapsis,
            true_anomaly,
        }
    }
}

/// The semi-major axis of a state's orbit, or its distance if the orbit is open.
pub fn orbit_size(state: &[f64; 6]) -> f64 {
    let (position, velocity) = split(state);
    let energy = 2.0 / norm(&position) - dot(&velocity, &velocity);
    if energy > 0.0 { energy.recip() } else { norm(&position) }
}

pub fn eccentricity_vector<T: Real>(state: &[T; 6]) -> [T; 3] {
    let (position, velocity) = split(state);
    sub(&cross(&velocity, &cross(&position, &velocity)), &unit(&position))
}

/// The axes of an orbit's plane: to the ascending node, and a quarter turn ahead of it.
pub fn nodal_axes<T: Real>(inclination: T, node: T) -> [[T; 3]; 2] {
    let ((sin_tilt, cos_tilt), (sin, cos)) = (inclination.sin_cos(), node.sin_cos());
    [[cos, sin, T::constant(0.0)], [-sin * cos_tilt, cos * cos_tilt, sin_tilt]]
}

/// The axes of an orbit's plane from the equinoctial elements h and k.
#[inline(always)]
pub fn equinoctial_axes<T: Real>(h: T, k: T) -> [[T; 3]; 2] {
    let (inverse, skew, product) = ((h * h + k * k + 1.0).recip(), h * h - k * k, h * k * 2.0);
    [scale(&[skew + 1.0, product, k * -2.0], inverse), scale(&[product, -skew + 1.0, h * 2.0], inverse)]
}

/// The state at `angle` on a conic. The angle and the eccentricity vector `shape` refer to the axes of its `plane`.
pub fn conic_state<T: Real>(semi_latus: T, shape: [T; 2], plane: &[[T; 3]; 2], angle: T) -> [T; 6] {
    let (sin, cos) = angle.sin_cos();
    let (radius, speed) = (semi_latus / (shape[0] * cos + shape[1] * sin + 1.0), semi_latus.sqrt().recip());
    let in_plane = |x: T, y: T| add(&scale(&plane[0], x), &scale(&plane[1], y));
    join(&in_plane(radius * cos, radius * sin), &in_plane(-speed * (shape[1] + sin), speed * (shape[0] + cos)))
}

/// Solves Kepler's equation for an ellipse or a hyperbola.
pub fn true_from_mean(mean_anomaly: f64, eccentricity: f64) -> f64 {
    let e = eccentricity;
    let mean = if e < 1.0 { (mean_anomaly + PI).rem_euclid(TAU) - PI } else { mean_anomaly };
    // Both forms are convex for positive anomalies, so Newton's method falls monotonically from an upper bound.
    let cubic_bound = (6.0 * mean.abs()).cbrt();
    let mut anomaly =
        if e < 1.0 { (mean.abs() + e).min(PI) } else { cubic_bound.min((mean.abs() / (e - 1.0)).asinh()) };
    for _ in 0..MAX_NEWTON_STEPS {
        let step = if e < 1.0 {
            (anomaly - e * anomaly.sin() - mean.abs()) / (1.0 - e * anomaly.cos())
        } else {
            (e * anomaly.sinh() - anomaly - mean.abs()) / (e * anomaly.cosh() - 1.0)
        };
        anomaly -= step;
        if step <= 1e-15 * anomaly {
            break;
        }
    }
    let half = 0.5 * anomaly.copysign(mean);
    let (sin, cos) = if e < 1.0 { half.sin_cos() } else { (half.sinh(), half.cosh()) };
    2.0 * ((1.0 + e).sqrt() * sin).atan2((1.0 - e).abs().sqrt() * cos)
}

/// The state after coasting for `duration` on a conic of any kind, by the universal variable.
pub fn coast(state: &[f64; 6], gm: f64, duration: f64) -> [f64; 6] {
    if duration == 0.0 {
        return *state;
    }
    // In units of the first radius, and of the circular speed there.
    let (position, velocity) = split(state);
    let radius = norm(&position);
    let speed = (gm / radius).sqrt();
    let (climb, energy) =
        (dot(&position, &velocity) / (radius * speed), 2.0 - dot(&velocity, &velocity) / (speed * speed));
    let period = TAU / energy.max(0.0).powf(1.5);
    let time = duration * speed / radius % period;
    let powers = |x: f64| {
        let [second, third] = stumpff(energy * x * x);
        [x - energy * x * x * x * third, x * x * second, x * x * x * third]
    };
    let lateness = |x: f64| {
        let [first, second, third] = powers(x);
        first + climb * second + third - time
    };
    let (mut near, mut far) = (0.0, time.clamp(-1.0, 1.0));
    while lateness(far) * time < 0.0 {
        (near, far) = (far, 1.5 * far);
    }
    let [first, second, _] = powers(bracketed_root(lateness, (near, lateness(near)), (far, lateness(far))));
    let reached = 1.0 + climb * first + (1.0 - energy) * second;
    let mix = |by_position: f64, by_velocity: f64| add(&scale(&position, by_position), &scale(&velocity, by_velocity));
    join(
        &mix(1.0 - second, (first + climb * second) * radius / speed),
        &mix(-first / reached * speed / radius, 1.0 - second / reached),
    )
}

/// Stumpff's functions c2 and c3.
fn stumpff(z: f64) -> [f64; 2] {
    let root = z.abs().sqrt();
    match z {
        -1.0..1.0 => [2.0, 3.0].map(|order: f64| {
            let series = (1..10).rev().fold(1.0, |sum, k| {
                1.0 - z * sum / ((order + 2.0 * f64::from(k) - 1.0) * (order + 2.0 * f64::from(k)))
            });
            series / (order * (order - 1.0))
        }),
        1.0.. => [(1.0 - root.cos()) / z, (root - root.sin()) / (z * root)],
        _ => [(1.0 - root.cosh()) / z, (root - root.sinh()) / (z * root)],
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;

    #[test]
    fn keplers_equation_is_inverted() {
        for e in [0.0, 0.3, 0.999, 1.001, 4.0] {
            for anomaly in [-2.5, -0.01, 0.0, 0.7, 3.0f64] {
                let (mean, cos) = if e < 1.0 {
                    (anomaly - e * anomaly.sin(), (anomaly.cos() - e) / (1.0 - e * anomaly.cos()))
                } else {
                    (e * anomaly.sinh() - anomaly, (e - anomaly.cosh()) / (e * anomaly.cosh() - 1.0))
                };
                let found = true_from_mean(mean, e);
                assert_abs_diff_eq!(found.cos(), cos, epsilon = 1e-10);
                assert!(found * anomaly >= 0.0);
            }
        }
    }

    #[test]
    fn coasting_agrees_with_the_anomalies() {
        let at = |eccentricity: f64, true_anomaly: f64| {
            Elements { semi_latus: 1.3, eccentricity, inclination: 0.4, node: 1.0, periapsis: 2.0, true_anomaly }
                .state_about(4.0)
        };
        for (e, duration) in [(0.0, 0.01), (0.6, -47.0), (0.99, 300.0), (2.5, 30.0f64)] {
            let mean_anomaly = duration * (4.0 * ((1.0f64 - e * e).abs() / 1.3).powi(3)).sqrt();
            assert_abs_diff_eq!(
                &coast(&at(e, 0.0), 4.0, duration)[..],
                &at(e, true_from_mean(mean_anomaly, e))[..],
                epsilon = 1e-9
            );
        }
        // Barker's equation puts a parabola at a right angle from periapsis after 2/3 sqrt(p^3 / gm).
        assert_abs_diff_eq!(
            &coast(&at(1.0, 0.0), 4.0, 1.3f64.powf(1.5) / 3.0)[..],
            &at(1.0, PI / 2.0)[..],
            epsilon = 1e-12
        );
    }

    #[test]
    fn singular_orbits_survive_a_round_trip() {
        for (eccentricity, inclination) in [(0.0, 0.0), (0.4, PI), (0.0, PI / 2.0), (1.0, 2.5), (1.8, 0.3)] {
            let state =
                Elements { semi_latus: 1.3, eccentricity, inclination, node: 1.0, periapsis: 2.0, true_anomaly: 0.5 }
                    .state();
            assert_abs_diff_eq!(&Elements::of(&state).state()[..], &state[..], epsilon = 1e-13);
        }
    }
}
