//! One uninterrupted Cartesian propagation of a stored control, in the problem's own frame.
//!
//! It shares neither states nor coordinates with the method that found the control. Where a phase is about a planet, it is
//! the offset from that which is integrated, since a position about the Sun has too few digits for a low orbit.

use super::control::{Arc, Axes, Drive, Trajectory};
use super::state::{Flown, MASS, SWEPT};
use super::stops::{on_body, stay_step, stopovers};
use crate::astro::frame::{Frame, orbit_axes};
use crate::dynamics::forces::Situation;
use crate::dynamics::origin::Origin;
use crate::mission::Mission;
use crate::mission::limits::MAX_REVOLUTIONS;
use crate::mission::track::Track;
use crate::numerics::integrator::{Accuracy, Diverged, Integrator, Interpolant};
use crate::numerics::polynomial::Polynomial;
use crate::numerics::real::part;
use crate::numerics::vector::{along, cross, dot, join, norm, scale, split};
use std::f64::consts::TAU;

const ACCURACY: Accuracy = Accuracy { tolerance: 1e-14, max_steps: 1000 * MAX_REVOLUTIONS };
/// A small part of a revolution, which the integrator shortens if it must.
const FIRST_STEP: f64 = 0.05;
/// The steps that an arc may take, and so many more for each radian. Beyond that the control is noise.
const STEPS_PER_ARC: f64 = 1e5;
const STEPS_PER_RADIAN: f64 = 200.0;

/// A stay that would take the flight beyond this is a damaged time.
const MAX_STAY_REVOLUTIONS: f64 = 2.0 * MAX_REVOLUTIONS as f64;

/// An acceleration below this share of the rating is the rounding of a ramp to zero, and has no direction.
const IDLE: f64 = 1e-12;

/// The control of one arc, ready to be evaluated. Its times count from departure.
#[derive(Clone, Debug)]
pub struct Steering {
    pub drive: Drive,
    axes: Axes,
    /// The body of its phase, if that has one.
    pub origin: Option<Origin>,
    /// The time of departure on the mission's clock.
    pub delay: f64,
    polynomial: Option<Polynomial>,
    pub span: [f64; 2],
}

impl Steering {
    fn new(mission: &Mission, trajectory: &Trajectory, arc: &Arc) -> Self {
        let phase = trajectory.phases.iter().find(|phase| (phase.span_s[0]..phase.span_s[1]).contains(&arc.time_s[0]));
        let origin = phase.and_then(|phase| mission.origin_named(&phase.centre));
        let axes = if origin.is_some() { Axes::Rtn } else { trajectory.axes };
        let times: Vec<_> = arc.time_s.iter().map(|seconds| seconds / mission.units.time_s).collect();
        let unit = if arc.drive == Drive::Acceleration { mission.units.acceleration_m_s2() } else { 1.0 };
        let vectors: Vec<_> = arc.vectors.iter().map(|vector| scale(vector, 1.0 / unit)).collect();
        let polynomial = (arc.drive != Drive::Coast).then(|| Polynomial::through(&times, &vectors));
        Self {
            drive: arc.drive,
            axes,
            origin,
            delay: trajectory.delay_s / mission.units.time_s,
            polynomial,
            span: [times[0], times[times.len() - 1]],
        }
    }

    /// The thrust in the problem's frame.
    pub fn thrust(&self, mission: &Mission, time: f64, flown: &Flown) -> [f64; 3] {
        let (state, now) = (part(flown, 0), self.delay + time);
        let Some(origin) = &self.origin else { return self.thrust_at(mission, time, &state, flown) };
        origin.direction_to_problem(&self.thrust_at(mission, time, &origin.of_problem(&state, now), flown), now)
    }

    /// The same in the axes of the state about the phase's body.
    fn thrust_at(&self, mission: &Mission, time: f64, own: &[f64; 6], flown: &Flown) -> [f64; 3] {
        let Some(vector) = self.polynomial.as_ref().map(|polynomial| polynomial.at(time)) else { return [0.0; 3] };
        let size = match self.drive {
            Drive::FullThrust => mission.engine.thrust(norm(&part(flown, 0)), flown[MASS]) / norm(&vector),
            _ if norm(&vector) < IDLE * mission.engine.rating => 0.0,
            _ => flown[MASS],
        };
        scale(&if self.axes == Axes::Rtn { along(&orbit_axes(own), &vector) } else { vector }, size)
    }

    /// The rates of what is integrated: the problem's state, or that of a phase about a planet.
    fn rates(&self, mission: &Mission, phase: Option<&Mission>, time: f64, own: &Flown) -> Flown {
        let (state, flown) = (part(own, 0), in_problem(phase, self.delay + time, own));
        let thrust = if phase.is_some() {
            self.thrust_at(mission, time, &state, &flown)
        } else {
            self.thrust(mission, time, own)
        };
        let (at, phase) = (
            Situation { time: self.delay + time, x: &state, mass: own[MASS], frame: &Frame::PARENT },
            phase.unwrap_or(mission),
        );
        let [a, b, c, d, e, f] =
            phase.forces.cartesian_rates(&at, &scale(&thrust, 1.0 / (own[MASS] * phase.length_unit())));
        let (position, velocity) = split(&state);
        let turning = norm(&cross(&position, &velocity)) / dot(&position, &position);
        let flow = norm(&thrust) * mission.engine.flow_factor(norm(&part(&flown, 0))) / mission.engine.exhaust_speed;
        [a, b, c, d, e, f, -flow, turning]
    }
}

/// What is integrated, as the problem has it.
fn in_problem(phase: Option<&Mission>, time: f64, own: &Flown) -> Flown {
    phase.map_or(*own, |phase| with_state(own, &phase.state_to_problem(&part(own, 0), time)))
}

fn with_state(flown: &Flown, &[a, b, c, d, e, f]: &[f64; 6]) -> Flown {
    [a, b, c, d, e, f, flown[MASS], flown[SWEPT]]
}

/// One step of a flight.
pub struct Step<'a> {
    pub steering: &'a Steering,
    /// Whether the step is the first of its arc.
    pub opens_arc: bool,
    /// Whether the spacecraft stays with a body.
    pub is_stay: bool,
    pub before: (f64, Flown),
    pub after: (f64, Flown),
    /// The rates at both.
    pub rates: [Flown; 2],
    /// Builds the solution within the step, at the cost of three more evaluations.
    pub inside: &'a dyn Fn() -> Interpolant<8>,
}

/// The canonical state in which a trajectory starts.
pub fn start_of(mission: &Mission, trajectory: &Trajectory) -> [f64; 6] {
    mission.units.canonical(&join(&trajectory.position_km, &trajectory.velocity_km_s))
}

pub fn first_mass(mission: &Mission, trajectory: &Trajectory) -> f64 {
    trajectory.launch_mass_kg.map_or(1.0, |mass_kg| mass_kg / mission.units.mass_kg)
}

/// Flies a well-formed trajectory, shows each step to `visit`, and gives the last time and state.
pub fn fly(mission: &Mission, trajectory: &Trajectory, mut visit: impl FnMut(&Step)) -> Result<(f64, Flown), Diverged> {
    let [x, y, z, u, v, w] = start_of(mission, trajectory);
    let mut integrator =
        Integrator::new(0.0, [x, y, z, u, v, w, first_mass(mission, trajectory), 0.0], FIRST_STEP, ACCURACY);
    let delay = trajectory.delay_s / mission.units.time_s;
    let mut stops = stopovers(mission, trajectory).peekable();
    let planets = mission.orbits_a_planet().then(|| mission.spirals()).into_iter().flatten().flatten();
    let planets = Vec::from_iter(planets.map(|spiral| (spiral.origin.name, spiral.phase(mission.clone()))));
    let mut phase = None;
    for arc in &trajectory.arcs {
        let steering = Steering::new(mission, trajectory, arc);
        let next = planets
            .iter()
            .find(|own| steering.origin.as_ref().is_some_and(|origin| origin.name == own.0))
            .map(|own| &own.1);
        if next.map(std::ptr::from_ref) != phase.map(std::ptr::from_ref) {
            let (now, origin) = (delay + integrator.at, next.and_then(|next| next.about.as_ref()));
            let flown = in_problem(phase, now, &integrator.state);
            integrator.state =
                origin.map_or(flown, |origin| with_state(&flown, &origin.of_problem(&part(&flown, 0), now)));
            phase = next;
        }
        if let Some((stop, stopover)) = stops.next_if(|stop| stop.1.arrival_s == arc.time_s[0]) {
            let mut state = on_body(&stop.track, delay + integrator.at, &integrator.state);
            state[MASS] += stop.mass_change;
            let (time, mut state) = match stopover.departure_s > stopover.arrival_s {
                true => stay(&stop.track, delay, &steering, (integrator.at, state), &mut visit)?,
                false => (integrator.at, state),
            };
            state[3..6].copy_from_slice(&scale(&stopover.velocity_km_s, mission.units.speed_km_s().recip()));
            integrator.restart(time, state);
        }
        let rate = |time: f64, flown: &Flown| steering.rates(mission, phase, time, flown);
        let shown = |time: f64, own: &Flown| in_problem(phase, delay + time, own);
        integrator.restart(integrator.at, integrator.state);
        let (mut steps, swept_before) = (0.0, integrator.state[SWEPT]);
        while integrator.at < steering.span[1] {
            let before = (integrator.at, integrator.state);
            let smooth = mission
                .forces
                .smooth_stretch(&Frame::PARENT, ACCURACY.tolerance, || (delay + before.0, part(&before.1, 0)));
            integrator
                .step(&rate, smooth.map_or(steering.span[1], |[_, time]| steering.span[1].min(before.0 + time)))?;
            steps += 1.0;
            let allowed = STEPS_PER_ARC + STEPS_PER_RADIAN * (integrator.state[SWEPT] - swept_before);
            if integrator.state[MASS] <= 0.0 || steps > allowed {
                return Err(Diverged);
            }
            let [before, after] =
                [before, (integrator.at, integrator.state)].map(|(time, own)| (time, shown(time, &own)));
            let inside = || {
                if phase.is_some() {
                    integrator.interpolant(&rate).mapped(shown)
                } else {
                    integrator.interpolant(&rate)
                }
            };
            let rates = match phase {
                Some(_) => [before, after].map(|(time, flown)| steering.rates(mission, None, time, &flown)),
                None => integrator.end_rates().map(|rates| *rates),
            };
            visit(&Step {
                steering: &steering,
                opens_arc: before.0 <= steering.span[0],
                is_stay: false,
                before,
                after,
                rates,
                inside: &inside,
            });
        }
    }
    Ok((integrator.at, in_problem(phase, delay + integrator.at, &integrator.state)))
}

/// Moves with a body from `now` to the end of the coast `steering`, and gives the time and the state there.
fn stay(
    track: &Track,
    delay: f64,
    steering: &Steering,
    mut now: (f64, Flown),
    visit: &mut impl FnMut(&Step),
) -> Result<(f64, Flown), Diverged> {
    while now.0 < steering.span[1] {
        let (before, (state, rates, inside)) = (now, stay_step(track, delay, now, steering.span[1]));
        if !(inside.end > before.0 && state[SWEPT] < TAU * MAX_STAY_REVOLUTIONS) {
            return Err(Diverged);
        }
        now = (inside.end, state);
        let opens_arc = before.0 <= steering.span[0];
        visit(&Step { steering, opens_arc, is_stay: true, before, after: now, rates, inside: &|| inside.clone() });
    }
    Ok(now)
}
