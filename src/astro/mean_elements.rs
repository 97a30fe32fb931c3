//! Mean elements under the zonal harmonics, whose axis is the frame's third. The gravitational parameter is one.
//!
//! A mean state is the Cartesian state of the mean elements. To first order in J2 the osculating one is
//! `r - dW/dv, v + dW/dr`, where W is the integral over time of the disturbing potential less its mean (Brouwer 1959).
//! Here W itself has no mean (Kozai 1959), so mean elements are the averages of the osculating ones over a revolution.
//! Written in vectors, it has no singularity on a circle or in the equator.
//!
//! This defines the mean elements that problems and results state. It is a boundary condition, which a flight must meet
//! far more closely than the theory's own order, so it is in closed form and is inverted to rounding. Any change to it
//! moves the ends of stored results. The averaged problem has its own, rougher map in `dynamics::short_periodic`.

use super::kepler::Elements;
use crate::numerics::compact::Compact;
use crate::numerics::dual::Jet;
use crate::numerics::real::{Real, largest};
use crate::numerics::vector::{cross, dot, join, norm, scale, split};
use std::f64::consts::TAU;

/// So many even points average the potential of J4 exactly: it is a trigonometric polynomial of degree 7.
const POINTS: usize = 8;
/// Each pass of the inverse gains a factor of about J2, so even a giant planet needs fewer than these.
const MAX_PASSES: usize = 30;
const INCLINATION_PASSES: usize = 12;
const CONVERGED: f64 = 1e-14;

/// J2, J3 and J4, each times the body's radius to its degree.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Zonals(pub [f64; 3]);

/// An orbit as seen from a point on it: vectors by their radial and transverse components.
struct Local<T> {
    momentum: T,
    eccentricity: [T; 2],
    pole: [T; 2],
    /// sqrt(1 - e^2).
    roundness: T,
}

impl<T: Real> Local<T> {
    fn of(state: &[T; 6]) -> Self {
        let (position, velocity) = split(state);
        let (normal, inverse) = (cross(&position, &velocity), norm(&position).recip());
        let momentum = norm(&normal);
        let eccentricity = [momentum * momentum * inverse - 1.0, -dot(&position, &velocity) * momentum * inverse];
        let pole = [position[2] * inverse, cross(&normal, &position)[2] * inverse / momentum];
        Self { momentum, eccentricity, pole, roundness: (-square(eccentricity) + 1.0).sqrt() }
    }
}

fn square<T: Real>([x, y]: [T; 2]) -> T {
    x * x + y * y
}

/// The square of a complex number.
fn doubled<T: Real>([x, y]: [T; 2]) -> [T; 2] {
    [x * x - y * y, x * y * 2.0]
}

impl Zonals {
    /// The disturbing potential, times the square of the radius.
    fn potential<T: Real>(&self, inverse_radius: T, sine: T) -> T {
        let ([second, third, fourth], square) = (self.0, sine * sine);
        let legendre = [square * 1.5 - 0.5, (square * 2.5 - 1.5) * sine, (square * 4.375 - 3.75) * square + 0.375];
        -((legendre[2] * inverse_radius * fourth + legendre[1] * third) * inverse_radius + legendre[0] * second)
            * inverse_radius
    }

    /// The disturbing potential's mean over time.
    fn mean_potential<T: Real>(&self, orbit: &Local<T>) -> T {
        let inverse_p = (orbit.momentum * orbit.momentum).recip();
        let sum = (0..POINTS).fold(T::constant(0.0), |sum, point| {
            let (sin, cos) = (TAU * point as f64 / POINTS as f64).sin_cos();
            let radial = |[x, y]: [T; 2]| x * cos + y * sin;
            sum + self.potential((radial(orbit.eccentricity) + 1.0) * inverse_p, radial(orbit.pole))
        });
        sum * orbit.roundness * orbit.roundness * orbit.roundness * inverse_p * inverse_p * (POINTS as f64).recip()
    }

    /// W of J2. With f the true anomaly, the eccentricity vector is `e (cos f, -sin f)`.
    fn generator<T: Real>(&self, state: &[T; 6]) -> T {
        let Local { momentum, eccentricity, pole, roundness } = Local::of(state);
        let (e_cos, e_sin, rounder) = (eccentricity[0], -eccentricity[1], roundness + 1.0);
        let equation_of_centre = e_sin.atan2(rounder + e_cos) * 2.0 + roundness * e_sin / (e_cos + 1.0);
        let ([pole_cos, pole_sin], [apse_cos, apse_sin]) = (doubled([pole[0], -pole[1]]), doubled(eccentricity));
        let twice_a_turn = pole_sin * (e_cos * (2.0 / 3.0) + 0.5) - pole_cos * e_sin * (1.0 / 3.0);
        let offset = (pole_sin * apse_cos + pole_cos * apse_sin) * (rounder + roundness) / (rounder * rounder * 6.0);
        let integral = (square(pole) * 0.75 - 0.5) * (equation_of_centre + e_sin) + (twice_a_turn + offset) * 0.75;
        integral / (momentum * momentum * momentum) * -self.0[0]
    }

    /// The osculating state of a mean one, which must be of an ellipse.
    ///
    /// Its speed is then set so that it has the mean orbit's energy exactly. That leaves no error of second order in
    /// the mean motion, and takes in what J3 and J4 do to it.
    #[inline(never)]
    pub fn osculating<T: Real>(&self, mean: &[T; 6]) -> [T; 6] {
        let slopes = self.generator(&Jet::<T, 6>::six_variables(mean).map(Compact)).0.slope.map(Compact);
        let mean = &mean.map(Compact);
        let position = [0, 1, 2].map(|i| mean[i] - slopes[i + 3]);
        let velocity = [0, 1, 2].map(|i| mean[i + 3] + slopes[i]);
        let (mean_position, mean_velocity) = split(mean);
        let energy = dot(&mean_velocity, &mean_velocity) * 0.5
            - norm(&mean_position).recip()
            - self.mean_potential(&Local::of(mean));
        let inverse = norm(&position).recip();
        let kinetic = energy + inverse + self.potential(inverse, position[2] * inverse) * inverse * inverse;
        join(&position, &scale(&velocity, (kinetic * 2.0 / dot(&velocity, &velocity)).sqrt())).map(|x| x.0)
    }

    /// The mean state of an osculating one, unless its orbit is open or nearly so.
    pub fn mean(&self, state: &[f64; 6]) -> Option<[f64; 6]> {
        let (mut mean, size) = (*state, largest(*state));
        for _ in 0..MAX_PASSES {
            let image = self.osculating(&mean);
            let error: [f64; 6] = std::array::from_fn(|i| state[i] - image[i]);
            mean = std::array::from_fn(|i| mean[i] + error[i]);
            if largest(error) < CONVERGED * size {
                return Some(mean);
            }
        }
        None
    }

    /// The secular rates of the node and of the periapsis of a mean ellipse: Brouwer's, of J2, its square, and J4.
    pub fn precession(&self, &Elements { semi_latus: p, eccentricity: e, inclination, .. }: &Elements) -> [f64; 2] {
        let (eta, cos) = ((1.0 - e * e).sqrt(), inclination.cos());
        let (second, fourth) = (0.5 * self.0[0] / (p * p), -0.375 * self.0[2] / p.powi(4));
        let in_eta = |[a, b, c]: [f64; 3]| a + eta * (b + eta * c);
        let in_cos = |[a, b, c]: [[f64; 3]; 3]| in_eta(a) + cos * cos * (in_eta(b) + cos * cos * in_eta(c));
        let periapsis = 1.5 * second * (5.0 * cos * cos - 1.0)
            + 0.09375 * second * second * in_cos([[-35.0, 24.0, 25.0], [90.0, -192.0, -126.0], [385.0, 360.0, 45.0]])
            + 0.3125 * fourth * in_cos([[21.0, 0.0, -9.0], [-270.0, 0.0, 126.0], [385.0, 0.0, -189.0]]);
        let [linear, cubic] = self.node_rates(p, eta);
        [(linear + cubic * cos * cos) * cos, periapsis * (eta * eta / p).powf(1.5)]
    }

    /// The factors on the cosine of the inclination and on its cube in the rate of the node. `eta` is sqrt(1 - e^2).
    fn node_rates<T: Real>(&self, semi_latus: T, eta: T) -> [T; 2] {
        let (inverse, square) = (semi_latus.recip(), eta * eta);
        let second = inverse * inverse * (0.5 * self.0[0]);
        let fourth = inverse * inverse * inverse * inverse * (-0.375 * self.0[2]) * (square * -3.0 + 5.0) * 1.25;
        let in_eta = |[a, b, c]: [f64; 3]| (eta * b + square * c + a) * second * second * 0.375;
        let motion = square * inverse * (square * inverse).sqrt();
        [second * -3.0 + in_eta([-5.0, 12.0, 9.0]) + fourth * 3.0, in_eta([-35.0, -36.0, -5.0]) - fourth * 7.0]
            .map(|rate| rate * motion)
    }

    /// The inclination at which the node of a mean ellipse turns at a rate. It is not finite if there is none.
    #[inline(never)]
    pub fn inclination_for<T: Real>(&self, rate: f64, semi_latus: T, eccentricity_square: T) -> T {
        let [linear, cubic] = self.node_rates(Compact(semi_latus), (-Compact(eccentricity_square) + 1.0).sqrt());
        // Each pass gains a factor of about J2.
        let cos = (0..INCLINATION_PASSES)
            .fold(Compact::constant(0.0), |cos: Compact<T>, _| (linear + cubic * cos * cos).recip() * rate);
        (-cos * cos + 1.0).sqrt().atan2(cos).0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::integrator::{Accuracy, Integrator};
    use approx::assert_abs_diff_eq;

    const ZONALS: Zonals = Zonals([1e-3, 0.0, -1.5e-6]);

    /// Under the gradient of the potential.
    fn rates(_: f64, state: &[f64; 6]) -> [f64; 6] {
        let position = Jet::<f64, 3>::three_variables(&split(state).0, 0);
        let inverse = norm(&position).recip();
        join(&split(state).1, &(inverse + ZONALS.potential(inverse, position[2] * inverse) * inverse * inverse).slope)
    }

    fn orbit(semi_latus: f64, eccentricity: f64, inclination: f64) -> Elements {
        Elements { semi_latus, eccentricity, inclination, node: 0.3, periapsis: 0.9, true_anomaly: 0.4 }
    }

    #[test]
    fn mean_elements_are_averages_over_a_revolution() {
        for (e, inclination) in [(0.0, 0.9), (0.0, 0.0), (0.1, 2.9), (0.7, 0.5)] {
            let (start, points) = (orbit(1.1 * (1.0 + e), e, inclination), 4000);
            let period = TAU * (start.semi_latus / (1.0 - e * e)).powf(1.5);
            let accuracy = Accuracy { tolerance: 1e-13, max_steps: 100_000 };
            let mut flight = Integrator::new(0.0, ZONALS.osculating(&start.state()), 0.1, accuracy);
            let mut gap = [0.0; 3];
            for point in 0..points {
                flight.run(&rates, period * (f64::from(point) + 0.5) / f64::from(points)).unwrap();
                let [osculating, mean] = [flight.state, ZONALS.mean(&flight.state).unwrap()];
                assert_abs_diff_eq!(Elements::of(&mean).semi_latus, start.semi_latus, epsilon = 1e-5);
                let apses = [osculating, mean].map(|state| super::super::kepler::eccentricity_vector(&state));
                (0..3).for_each(|i| gap[i] += (apses[0][i] - apses[1][i]) / f64::from(points));
            }
            assert!(norm(&gap) < 6e-6, "{gap:?}");
        }
    }

    #[test]
    fn the_secular_rates_hold_to_second_order() {
        let (start, duration) = (orbit(1.1, 0.05, 0.7), 2000.0);
        let accuracy = Accuracy { tolerance: 1e-13, max_steps: 100_000 };
        let mut flight = Integrator::new(0.0, ZONALS.osculating(&start.state()), 0.1, accuracy);
        flight.run(&rates, duration).unwrap();
        let (end, [node, periapsis]) = (Elements::of(&ZONALS.mean(&flight.state).unwrap()), ZONALS.precession(&start));
        // The terms of second order come to 2e-3 here. The periapsis also has long-period ones, which are left out.
        assert_abs_diff_eq!((end.node - start.node - node * duration).sin(), 0.0, epsilon = 2e-5);
        assert_abs_diff_eq!((end.periapsis - start.periapsis - periapsis * duration).sin(), 0.0, epsilon = 5e-4);
    }
}
