//! The first and the last phase: a spiral out of a circular orbit or, flown backward, into one.
//!
//! The thrust is along the velocity in the rotating frame, as in the source. The source fits a series to the spiral,
//! and checks it at as few as one point in five revolutions. Here the same equations (5.1 to 5.5) are integrated, so the
//! limit holds everywhere. From an end that is a state, the leg is a coast.

use super::estimate::revolutions;
use crate::astro::frame::unwrap_near;
use crate::dynamics::engine::Engine;
use crate::dynamics::rotating::{jacobi_constant, reach};
use crate::mission::Mission;
use crate::mission::circle::Circle;
use crate::mission::end::DEPARTURE;
use crate::numerics::integrator::{Accuracy, Integrator, Interpolant};
use crate::numerics::real::part;
use crate::numerics::vector::{norm, scale, split, sub};
use crate::shape::curve::Piece;
use std::f64::consts::TAU;

/// The state and the mass.
pub type Point = [f64; 7];
pub const MASS: usize = 6;

/// A spiral may end once its semi-major axis is this share of its primary's reach. It must end at that reach, or at
/// this Jacobi constant, which crosses between the primaries in well under a radian of their motion.
const OPENING_REACH: f64 = 0.25;
const CLOSING_JACOBI: f64 = 0.5;
/// The longest coast from an end that is a state.
const LONGEST_COAST: f64 = 2.0;
/// Several times what a spiral needs. One that takes more has an engine that fades before it escapes.
const STEPS_PER_REVOLUTION: f64 = 300.0;
/// The estimate of the revolutions leaves out the last, wide ones and any coast.
const SPARE_REVOLUTIONS: f64 = 20.0;
/// The flight of a leg is part of the answer, and hundreds of revolutions magnify its error.
const TOLERANCE: f64 = 1e-14;
/// A small part of a revolution in a low orbit.
const FIRST_STEP: f64 = 1e-4;
/// The steps of the integrator that make one arc of the stored control.
const STEPS_PER_ARC: usize = 4;

/// What drives a leg.
#[derive(Clone, Copy)]
pub struct Drive {
    /// The engine's, and whether its limit is on the thrust rather than on the acceleration.
    rating: f64,
    exhaust_speed: f64,
    limits_thrust: bool,
    /// One from the departure, and minus one from the arrival, where both the time and the thrust are reversed.
    pub sense: f64,
    throttle: f64,
    circle: Option<Circle>,
    /// At the end of the transfer that the leg starts from.
    mass: f64,
}

impl Drive {
    pub fn new(mission: &Mission, side: usize, throttle: f64, mass: f64) -> Self {
        let (circle, sense) = (mission.ends[side].circle(), if side == DEPARTURE { 1.0 } else { -1.0 });
        let Engine { rating, exhaust_speed, .. } = mission.engine;
        Self {
            rating,
            exhaust_speed,
            limits_thrust: mission.engine.is_constant(),
            sense,
            throttle: circle.map_or(0.0, |_| throttle),
            circle,
            mass,
        }
    }

    pub fn acceleration(&self, point: &Point) -> [f64; 3] {
        let (velocity, mass) = (part(point, 3), point[MASS]);
        let size = self.sense * self.throttle * self.rating / if self.limits_thrust { mass } else { 1.0 };
        if size == 0.0 { [0.0; 3] } else { scale(&velocity, size / norm(&velocity)) }
    }

    /// The velocity change from the start of the leg to a point.
    pub fn delta_v(&self, point: &Point) -> f64 {
        self.exhaust_speed * (self.mass / point[MASS]).ln().abs()
    }

    /// Whether the leg may end at a state, and whether it must.
    fn stage(&self, mission: &Mission, elapsed: f64, state: &[f64; 6]) -> (bool, bool) {
        let Some(Circle { centre, mass, .. }) = self.circle else { return (true, elapsed >= LONGEST_COAST) };
        let (position, [u, v, w]) = split(state);
        let offset = sub(&position, &[centre, 0.0, 0.0]);
        let energy = 0.5 * norm(&[u - offset[1], v + offset[0], w]).powi(2) - mass / norm(&offset);
        let jacobi = jacobi_constant(mission.forces.mass_ratio().unwrap_or(0.0), state);
        (energy > -0.5 * mass / (OPENING_REACH * reach(mass)), norm(&offset) > reach(mass) || jacobi < CLOSING_JACOBI)
    }
}

pub struct Leg {
    pub drive: Drive,
    steps: Vec<Interpolant<7>>,
}

impl Leg {
    /// The stretch in which the leg from a phase may end.
    pub fn ending(mission: &Mission, side: usize, drive: Drive, phase: f64) -> Self {
        let mut is_open = false;
        Self::fly(mission, side, drive, phase, f64::MAX, |elapsed, state| {
            let (opens, closes) = drive.stage(mission, elapsed, state);
            is_open |= opens || closes;
            (is_open, closes)
        })
    }

    /// The whole leg from a phase, unless it cannot be flown for so long.
    pub fn whole(mission: &Mission, side: usize, drive: Drive, phase: f64, duration: f64) -> Option<Self> {
        Some(Self::fly(mission, side, drive, phase, duration, |_, _| (true, false)))
            .filter(|leg| leg.span()[1] == duration)
    }

    /// `stage` says after each step whether to keep it, and whether it is the last.
    fn fly(
        mission: &Mission,
        side: usize,
        drive: Drive,
        phase: f64,
        duration: f64,
        mut stage: impl FnMut(f64, &[f64; 6]) -> (bool, bool),
    ) -> Self {
        let rate = |_, point: &Point| {
            let push = drive.acceleration(point);
            let [a, b, c, d, e, f] = mission.forces.steady_rates(&part(point, 0), &push);
            [a, b, c, d, e, f, -norm(&push) * point[MASS] / drive.exhaust_speed].map(|rate| rate * drive.sense)
        };
        let [x, y, z, u, v, w] = mission.ends[side].state(&[phase], 0.0);
        let accuracy = Accuracy {
            tolerance: TOLERANCE,
            max_steps: (STEPS_PER_REVOLUTION * (revolutions(mission) + SPARE_REVOLUTIONS)) as usize,
        };
        let (mut integrator, mut steps) =
            (Integrator::new(0.0, [x, y, z, u, v, w, drive.mass], FIRST_STEP, accuracy), Vec::new());
        // The integrator measures its least step against the end, which must therefore be near.
        while integrator.at < duration && integrator.step(&rate, duration.min(integrator.at + 1.0)).is_ok() {
            let (is_kept, is_last) = stage(integrator.at, &part(&integrator.state, 0));
            steps.extend(is_kept.then(|| integrator.interpolant(&rate)));
            if is_last {
                break;
            }
        }
        Self { drive, steps }
    }

    /// The first and the last time that were kept, counted from the leg's start. NaN if none was.
    pub fn span(&self) -> [f64; 2] {
        self.steps.first().zip(self.steps.last()).map_or([f64::NAN; 2], |(first, last)| [first.start, last.end])
    }

    pub fn at(&self, elapsed: f64) -> Option<Point> {
        let step = self.steps.get(self.steps.partition_point(|step| step.end < elapsed))?;
        (step.start <= elapsed).then(|| step.state(elapsed))
    }

    pub fn revolutions(&self) -> f64 {
        let centre = self.drive.circle.map_or(0.0, |circle| circle.centre);
        let angle = |point: Point| point[1].atan2(point[0] - centre);
        let turn =
            |step: &Interpolant<7>| unwrap_near(angle(step.state(step.end)) - angle(step.state(step.start)), 0.0);
        self.steps.iter().map(turn).sum::<f64>().abs() / TAU
    }

    /// The leg as a piece of a shape, given the time of the end that it starts from.
    pub fn into_piece(self, time: f64) -> Piece {
        let (drive, duration) = (self.drive, self.span()[1]);
        let mut edges: Vec<_> =
            self.steps.iter().step_by(STEPS_PER_ARC).map(|step| step.start).chain([duration]).collect();
        if drive.sense < 0.0 {
            edges.reverse();
        }
        let curve = move |elapsed: f64| {
            let point = self.at(elapsed.clamp(0.0, duration)).unwrap_or([f64::NAN; 7]);
            (time + drive.sense * elapsed, part(&point, 0), drive.acceleration(&point))
        };
        Piece { curve: Box::new(curve), edges }
    }
}
