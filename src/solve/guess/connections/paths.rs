//! Paths drawn at random between two primaries, forward from the departure and backward from the arrival.
//!
//! From an end that has a spiral, the thrust is first along the velocity about its body, and with time to spare only near
//! periapsis: that is the *trunk*. Several *branches* leave each trunk, each a few arcs of coasting or of steady thrust.

use crate::astro::kepler::eccentricity_vector;
use crate::dynamics::rotating::primaries;
use crate::mission::end::{DEPARTURE, NEAR_CIRCLE};
use crate::mission::spiral::Spiral;
use crate::mission::{Mission, Objective};
use crate::numerics::integrator::{Accuracy, Integrator, Interpolant};
use crate::numerics::random::Random;
use crate::numerics::real::part;
use crate::numerics::vector::{add, angle_between, cross, dot, norm, scale, split, sub, turned, unit};
use crate::trajectory::initial_guess::Waypoint;
use std::f64::consts::{PI, TAU};

/// The state, the mass, and the angles that have been swept about the two primaries.
pub type Point = [f64; 9];
pub const MASS: usize = 6;
pub const SWEPT: usize = 7;

/// Enough for a guess. The steps are those of a branch, or of each revolution of a trunk; more pass through a body.
const ACCURACY: Accuracy = Accuracy { tolerance: 1e-8, max_steps: 300 };
/// A small part of a revolution in a low orbit.
const FIRST_STEP: f64 = 1e-3;
/// A branch leaves its trunk within this share of the circular speed at the spiral's edge, before that edge or after.
const BRANCHING_SPEED: f64 = 0.3;
/// The time after the edge in which a trunk has left its body's reach, however weak its engine.
const MAX_OVERSHOOT: f64 = 2.0;
const ARCS: usize = 3;
/// For the least fuel, the share of the arcs that coast, and the least throttle of the others.
const COASTING: f64 = 0.5;
const LEAST_THROTTLE: f64 = 0.02;
/// The true anomaly over which a burn at periapsis fades in, and the least share of a revolution that it takes.
const FADE: f64 = 0.15;
const LEAST_DUTY: f64 = 0.2;
/// The semi-major axis of a last loop about a planet, as a share of the spiral's edge.
const LAST_LOOP: f64 = 0.5;
/// A path that comes within so many minimum radii of a primary ends there, unless it is a spiral.
const CLEARANCE: f64 = 1.1;
/// The points of each step between which SCvx's first nodes are interpolated.
const STEP_POINTS: usize = 8;

/// What the engine does. Each thrust is a share of the limit.
#[derive(Clone, Copy)]
enum Law {
    /// Along the velocity about the spiral's body, on this share of each revolution.
    Tangential { throttle: f64, duty: f64, apse: [f64; 3] },
    /// Along the velocity, across it in the primaries' plane, and out of that plane.
    Steady([f64; 3]),
}

#[derive(Clone)]
pub struct Step {
    law: Law,
    pub inside: Interpolant<9>,
}

/// All that the paths from one end share. Their times count from it, away from it.
#[derive(Clone, Copy)]
pub struct Side<'a> {
    pub mission: &'a Mission,
    pub side: usize,
    pub spiral: Option<&'a Spiral>,
    pub mass: f64,
    /// The share of the time for which a trunk thrusts.
    pub duty: f64,
    /// Whether both ends lie in the primaries' plane, which no path then leaves.
    pub is_planar: bool,
}

pub struct Trunk {
    /// The end's phase, or zero where that is fixed or a spiral makes up for it.
    pub phase: f64,
    start: Point,
    pub steps: Vec<Step>,
    /// When it crosses the spiral's edge.
    pub opening: f64,
}

impl Side<'_> {
    fn sense(&self) -> f64 {
        if self.side == DEPARTURE { 1.0 } else { -1.0 }
    }

    /// A state about the spiral's body. The paths about a planet are flown in those terms.
    fn about_body(&self, spiral: &Spiral, point: &Point) -> [f64; 6] {
        if spiral.origin.is_planet() { part(point, 0) } else { spiral.origin.of_problem(&part(point, 0), 0.0) }
    }

    /// Some steps up to a time, in their own time.
    pub fn waypoints(&self, steps: &[Step], until: f64) -> Vec<Waypoint> {
        let waypoint = |step: &Step, time: f64| {
            let point = step.inside.state(time);
            Waypoint {
                time,
                state: part(&point, 0),
                mass: point[MASS],
                acceleration: self.push(step.law, &point),
                ..Waypoint::default()
            }
        };
        let mut waypoints = Vec::new();
        for step in steps.iter().take_while(|step| step.inside.start < until) {
            let (start, length) = (step.inside.start, step.inside.end.min(until) - step.inside.start);
            waypoints.extend((0..STEP_POINTS).map(|i| waypoint(step, start + length * i as f64 / STEP_POINTS as f64)));
        }
        waypoints.extend((!steps.is_empty()).then(|| waypoint(at(steps, until), until)));
        waypoints
    }

    fn push(&self, law: Law, point: &Point) -> [f64; 3] {
        let (state, limit) = (part::<_, 6>(point, 0), self.mission.engine.thrust(1.0, point[MASS]) / point[MASS]);
        match (law, self.spiral) {
            (Law::Tangential { throttle, duty, apse }, Some(spiral)) => {
                let own = self.about_body(spiral, point);
                let anomaly = || angle_between(&add(&eccentricity_vector(&own), &apse), &split(&own).0);
                // The last loop about a planet is one long burn, or the Sun would take it apart.
                let binding = 2.0 / norm(&split(&own).0) - dot(&split(&own).1, &split(&own).1);
                let leaving = if spiral.origin.is_planet() {
                    (2.0 - binding * LAST_LOOP * spiral.edge).clamp(0.0, 1.0)
                } else {
                    0.0
                };
                let duty = duty.max(leaving);
                let share = match duty < 1.0 {
                    true => 0.5 + 0.5 * ((duty * (PI + 3.0 * FADE) - anomaly()) / FADE).tanh(),
                    false => 1.0,
                };
                scale(&unit(&split(&own).1), self.sense() * throttle * share * limit)
            }
            (Law::Steady(thrust), _) => scale(&turned(&thrust, state[4].atan2(state[3])), limit),
            _ => [0.0; 3],
        }
    }

    /// Adds steps under a law up to a time, which `until` may move at each step. Says whether it got there.
    fn fly(
        &self,
        law: Law,
        integrator: &mut Integrator<f64, 9>,
        steps: &mut Vec<Step>,
        mut until: impl FnMut(&Integrator<f64, 9>) -> f64,
    ) -> bool {
        let Mission { forces, engine, .. } = self.mission;
        let places = primaries(forces.mass_ratio().unwrap_or_default());
        let rate = |_, point: &Point| {
            let push = self.push(law, point);
            let [a, b, c, d, e, f] = forces.steady_rates(&part(point, 0), &push);
            let [first, second] = places.map(|(place, _)| {
                let offset = [point[0] - place, point[1], point[2]];
                cross(&offset, &[a, b, c])[2] / dot(&offset, &offset)
            });
            let [a, b, c, d, e, f, flow] =
                [a, b, c, d, e, f, norm(&push) * point[MASS] / engine.exhaust_speed].map(|rate| rate * self.sense());
            [a, b, c, d, e, f, -flow, first, second]
        };
        integrator.restart(integrator.at, integrator.state);
        loop {
            let end = until(integrator);
            if integrator.at >= end || integrator.step(&rate, end).is_err() {
                return integrator.at >= end;
            }
            steps.push(Step { law, inside: integrator.interpolant(&rate) });
        }
    }

    /// A state of the end, that takes from these angles what it leaves free.
    fn start(&self, [tilt, node, apse, phase]: [f64; 4]) -> Point {
        let end = &self.mission.ends[self.side];
        let usual = || self.mission.first_parameters([0.0; 2])[self.mission.parameters_of(self.side)].to_vec();
        let inclination = if self.is_planar { 0.0 } else { 0.25 * tilt };
        let mut parameters = end.parameters_near_circle([inclination, node, apse]).unwrap_or_else(usual);
        parameters.last_mut().into_iter().filter(|_| end.has_free_phase()).for_each(|own| *own = phase);
        let [x, y, z, u, v, w] = end.state(&parameters, 0.0);
        [x, y, z, u, v, w, self.mass, 0.0, 0.0]
    }

    /// The time in which the thrust gives the speed by which branches differ.
    fn branching_time(&self, spiral: &Spiral) -> f64 {
        let speed = BRANCHING_SPEED * spiral.origin.length / self.mission.length_unit() / spiral.edge.sqrt();
        speed * self.mass / (self.mission.engine.rating * self.duty.min(1.0))
    }

    /// A trunk, which has no length without a spiral. Its throttle is drawn so as to vary it by about a revolution.
    pub fn trunk(&self, random: &mut Random) -> Option<Trunk> {
        let angles = [0; 4].map(|_| random.uniform(0.0, TAU));
        let phase = angles[3] * f64::from(self.spiral.is_none() && self.mission.ends[self.side].has_free_phase());
        let mut trunk = Trunk { phase, start: self.start(angles), steps: Vec::new(), opening: 0.0 };
        let Some(spiral) = self.spiral else { return Some(trunk) };
        let spare = random.uniform(0.0, 1.0) / (spiral.revolutions + TAU);
        let apse = scale(&unit(&split(&self.about_body(spiral, &trunk.start)).0), NEAR_CIRCLE);
        let (throttle, duty) = ((1.0 - spare) * (self.duty / LEAST_DUTY).min(1.0), self.duty.max(LEAST_DUTY));
        let max_steps = (ACCURACY.max_steps as f64 * (spiral.revolutions + TAU) / self.duty) as usize;
        let mut integrator = Integrator::new(0.0, trunk.start, FIRST_STEP, Accuracy { max_steps, ..ACCURACY });
        let (mut opening, overshoot) = (None, self.branching_time(spiral).min(MAX_OVERSHOOT));
        self.fly(Law::Tangential { throttle, duty, apse }, &mut integrator, &mut trunk.steps, |now| {
            opening = opening.or(spiral.is_over(&self.about_body(spiral, &now.state)).then_some(now.at));
            opening.map_or(now.at + MAX_OVERSHOOT, |opening| opening + overshoot)
        });
        Some(Trunk { opening: opening?, ..trunk })
    }

    /// The steps of a branch that lasts for a time beyond the edge. They start where it leaves the trunk.
    pub fn branch(&self, trunk: &Trunk, horizon: f64, random: &mut Random) -> Vec<Step> {
        let mut integrator = Integrator::new(0.0, trunk.start, FIRST_STEP, ACCURACY);
        if let Some((spiral, last)) = self.spiral.zip(trunk.steps.last()) {
            let earliest = (trunk.opening - self.branching_time(spiral).min(MAX_OVERSHOOT)).max(0.0);
            let time = random.uniform(earliest, last.inside.end);
            integrator.restart(time, at(&trunk.steps, time).inside.state(time));
        }
        let (mut steps, end) = (Vec::new(), trunk.opening + horizon);
        let is_clear = |point: &Point| {
            let mut spheres = self.mission.minimum_radii.iter();
            spheres.all(|sphere| norm(&sub(&part(point, 0), &sphere.centre)) > CLEARANCE * sphere.radius)
        };
        for left in (1..=ARCS).rev() {
            let until = end
                - (end - integrator.at)
                    * random.uniform(0.0, 1.0).powf(((left - 1) as f64).recip())
                    * f64::from(left > 1);
            let until = |now: &Integrator<f64, 9>| if now.at == 0.0 || is_clear(&now.state) { until } else { 0.0 };
            if !self.fly(self.drawn_law(random), &mut integrator, &mut steps, until) || !is_clear(&integrator.state) {
                break;
            }
        }
        steps
    }

    /// Along the velocity or against it as often as in any other direction, since that changes the energy most.
    fn drawn_law(&self, random: &mut Random) -> Law {
        let [kind, turn, tilt, level] = [0; 4].map(|_| random.uniform(0.0, 1.0));
        let throttle = match self.mission.objective {
            Objective::MinFuel if level < COASTING => 0.0,
            Objective::MinFuel => LEAST_THROTTLE.powf(((level - COASTING) / (1.0 - COASTING)).powi(2)),
            _ => 1.0,
        };
        let turn = if kind < 0.5 { PI * (2.0 * turn).floor() } else { TAU * turn };
        let tilt = if self.is_planar { 0.0 } else { (2.0 * tilt - 1.0) * kind };
        Law::Steady(scale(&unit(&[turn.cos(), turn.sin(), tilt]), throttle))
    }
}

/// The step that holds a time.
pub fn at(steps: &[Step], time: f64) -> &Step {
    &steps[steps.partition_point(|step| step.inside.end < time).min(steps.len() - 1)]
}
