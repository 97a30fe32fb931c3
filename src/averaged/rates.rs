//! The rates of the mean elements: Gauss's equations, averaged over one revolution.

use crate::dynamics::forces::Situation;
use crate::dynamics::short_periodic::{forced_rates, longitude_rate, mean_motion, roundness, slow_rates};
use crate::dynamics::{ANGLE, Chart, Equinoctial};
use crate::formulation::Formulation;
use crate::numerics::real::{Real, constants, part, values};
use std::f64::consts::TAU;

/// 1 / sqrt(p), f, g, h, k, the mean longitude, and the logarithm of the mass.
pub type Mean<T> = [T; 7];
pub const LOG_MASS: usize = 6;

/// The points of a revolution that have a control: even in eccentric longitude, each for the arc around it. The
/// other forces are taken at as many, even in true longitude, which is exact for J2.
pub const POINTS: usize = 16;
/// The acceleration at each point and its relaxed size, as shares of the engine's rating.
pub type Controls = [[f64; 4]; POINTS];
pub const SIZE: usize = 3;
/// The parts into which a revolution is cut to find the lit shares. An eclipse at GEO is a few parts long.
pub const PARTS: usize = 4 * POINTS;

/// The slow elements of mean states, and back: p and 1 / sqrt(p) change places.
pub fn slow_of<T: Real>(mean: &Mean<T>) -> [T; 6] {
    [(mean[0] * mean[0]).recip(), mean[1], mean[2], mean[3], mean[4], mean[ANGLE]]
}

pub fn mean_of_slow<T: Real>(slow: &[T; 6], log_mass: T) -> Mean<T> {
    [slow[0].sqrt().recip(), slow[1], slow[2], slow[3], slow[4], slow[ANGLE], log_mass]
}

/// The rates of the mean states for those of the slow elements.
pub fn mean_rates_of<T: Real>(mean: &Mean<T>, slow: &[T; 6], log_mass: T) -> Mean<T> {
    [slow[0] * mean[0] * mean[0] * mean[0] * -0.5, slow[1], slow[2], slow[3], slow[4], slow[ANGLE], log_mass]
}

/// The equinoctial elements at an eccentric longitude of an orbit, and the radius there over the semi-major axis,
/// which is the time spent there against the mean.
pub fn on_orbit<T: Real>(slow: &[T; 6], eccentric: f64) -> ([T; 6], T) {
    let ([p, f, g, h, k, _], (sin, cos)) = (*slow, eccentric.sin_cos());
    let lag = (f * sin - g * cos) / (roundness(slow) + 1.0);
    ([p, f, g, h, k, (-g - f * lag + sin).atan2(-f + g * lag + cos)], -f * cos - g * sin + 1.0)
}

/// The eccentric longitude of a point's middle, or of a place between points.
pub fn longitude_of(point: f64) -> f64 {
    TAU * (point + 0.5) / POINTS as f64
}

/// One segment's view of the mission.
#[derive(Clone, Copy)]
pub struct Averager<'a, T> {
    pub formulation: &'a Formulation<'a>,
    /// The share of the segment that no forced coast takes.
    pub clear: T,
    /// A factor on the acceleration, but not on the flow.
    pub efficiency: f64,
}

impl<'a, T: Real> Averager<'a, T> {
    /// For the segment over `span` of a transfer between the times `ends`.
    pub fn new(formulation: &'a Formulation<'a>, [from, to]: [T; 2], ends: [T; 2]) -> Self {
        let mut clear = T::constant(1.0);
        for (anchor, since) in &formulation.mission.forced_coasts.coasts {
            let origin = anchor.side().map_or(T::constant(0.0), |side| ends[side]);
            let [entry, exit] = since.map(|since| match origin.value() + since {
                time if time < from.value() => from,
                time if time > to.value() => to,
                _ => origin + since,
            });
            clear = clear - (exit - entry) / (to - from);
        }
        Self { formulation, clear: if clear.value() > 0.0 { clear } else { T::constant(0.0) }, efficiency: 1.0 }
    }

    /// The share of each part that is lit. It moves smoothly with the orbit, so the subproblem sees the edges move.
    fn lit_shares(&self, time: T, slow: &[T; 6]) -> [T; PARTS] {
        let Some(shadow) = &self.formulation.mission.forced_coasts.shadow else { return constants(&[1.0; PARTS]) };
        let (cone, frame) = (shadow.cone(time.value()), &self.formulation.frame);
        let longitude = |edge: usize| TAU * edge as f64 / PARTS as f64;
        let exact = |edge: usize| cone.margin(time, &frame.vector_to_parent(&position(slow, longitude(edge))));
        let rough: [_; PARTS + 1] = std::array::from_fn(|edge| {
            cone.margin(time.value(), &frame.vector_to_parent(&position(&values(slow), longitude(edge))))
        });
        let lit = |edge: usize| match [rough[edge], rough[edge + 1]].map(|margin| margin > 0.0) {
            [true, false] => exact(edge) / (exact(edge) - exact(edge + 1)),
            [false, true] => exact(edge + 1) / (exact(edge + 1) - exact(edge)),
            [is_lit, _] => T::constant(f64::from(is_lit)),
        };
        std::array::from_fn(lit)
    }

    /// The elements at each of `N` points, and the mean acceleration that a unit of control there gives.
    pub fn points<const N: usize>(&self, time: T, mean: &Mean<T>) -> [([T; 6], T); N] {
        let (slow, engine) = (slow_of(mean), &self.formulation.mission.engine);
        let lit = self.lit_shares(time, &slow);
        std::array::from_fn(|point| {
            let (x, dwell) = on_orbit(&slow, TAU * (point as f64 + 0.5) / N as f64);
            let share = lit[point * PARTS / N..][..PARTS / N].iter().fold(T::constant(0.0), |sum, &part| sum + part);
            let thrust = engine.thrust(Equinoctial::place(&x).radius, T::constant(1.0));
            (x, thrust * dwell * share * self.clear * (PARTS as f64).recip())
        })
    }

    /// The rates that a control at one of those points gives.
    pub fn pushed(&self, mean: &Mean<T>, (x, weight): &([T; 6], T), control: &[f64; 4]) -> Mean<T> {
        let acceleration = [0, 1, 2].map(|i| *weight * (self.efficiency * control[i]));
        let engine = &self.formulation.mission.engine;
        let mut flow = *weight * (-control[SIZE] / engine.exhaust_speed);
        if engine.exhaust_speed_varies() {
            flow = flow * engine.flow_factor(Equinoctial::place(x).radius);
        }
        mean_rates_of(mean, &slow_rates(x, &acceleration), flow)
    }

    /// The rates with the engine off.
    pub fn drift(&self, time: T, mean: &Mean<T>) -> Mean<T> {
        let (forces, frame, slow) =
            (&*self.formulation.mission.forces.averaged(), &self.formulation.frame, slow_of(mean));
        let (mut sums, motion, mass) = ([T::constant(0.0); 6], mean_motion(&slow), mean[LOG_MASS].exp());
        for point in (0..POINTS).filter(|_| !forces.is_empty()) {
            let mut x = slow;
            x[ANGLE] = T::constant(longitude_of(point as f64));
            let dwell = motion / longitude_rate(&x) * (POINTS as f64).recip();
            let rates = forced_rates(forces, &Situation { time, x: &x, mass, frame });
            (0..6).for_each(|i| sums[i] = sums[i] + rates[i] * dwell);
        }
        sums[ANGLE] = sums[ANGLE] + motion;
        mean_rates_of(mean, &sums, T::constant(0.0))
    }

    fn rates(&self, time: T, mean: &Mean<T>, controls: &Controls) -> Mean<T> {
        let mut rates = self.drift(time, mean);
        for (point, control) in self.points::<POINTS>(time, mean).iter().zip(controls) {
            let pushed = self.pushed(mean, point, control);
            (0..7).for_each(|i| rates[i] = rates[i] + pushed[i]);
        }
        rates
    }

    /// The states after `span`, by one classical Runge-Kutta step, and those halfway.
    pub fn flow(&self, time: T, span: T, start: &Mean<T>, controls: &Controls) -> (Mean<T>, Mean<T>) {
        let (mut end, mut probe, mut middle) = (*start, *start, *start);
        for (stage, (place, weight, next)) in
            [(0.0, 1.0, 0.5), (0.5, 2.0, 0.5), (0.5, 2.0, 1.0), (1.0, 1.0, 0.0)].into_iter().enumerate()
        {
            let rates = self.rates(time + span * place, &probe, controls);
            if stage == 1 || stage == 2 {
                middle = std::array::from_fn(|i| middle[i] + (probe[i] - start[i]) * 0.5);
            }
            end = std::array::from_fn(|i| end[i] + rates[i] * span * (weight / 6.0));
            probe = std::array::from_fn(|i| start[i] + rates[i] * span * next);
        }
        (end, middle)
    }
}

fn position<T: Real>(slow: &[T; 6], eccentric: f64) -> [T; 3] {
    part(&Equinoctial::to_cartesian(&on_orbit(slow, eccentric).0), 0)
}
