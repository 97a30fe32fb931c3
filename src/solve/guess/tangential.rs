//! For an escape or a capture: a spiral with the thrust along the velocity, flown from the closed orbit outward.
//!
//! The last revolutions of an escape cannot be averaged, and a line of elements knows nothing of their count. Along the
//! velocity the energy changes fastest, which is within a few in a hundred of the optimum.

use super::count_search::search_counts;
use super::source::{Context, Source, Starts};
use crate::dynamics::forces::Situation;
use crate::dynamics::{ANGLE, Chart, Equinoctial};
use crate::formulation::Formulation;
use crate::mission::Objective;
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::mission::limits::MAX_REVOLUTIONS;
use crate::numerics::integrator::{Accuracy, Integrator, Interpolant};
use crate::numerics::real::part;
use crate::numerics::root::bracketed_root;
use crate::numerics::vector::{along, norm, scale, unit};
use crate::problem::Problem;
use crate::solve::candidates::survey;
use crate::solve::direct::{Direct, SPIRAL_REVOLUTIONS};
use crate::solve::solution::Solution;
use crate::solve::warm_start::WarmStart;
use crate::trajectory::control::Drive;
use crate::trajectory::initial_guess::{InitialGuess, Waypoint};
use crate::trajectory::recorder::Recorder;
use crate::trajectory::verdict::prove;

/// An orbit counts as open from this eccentricity on.
const OPEN: f64 = 0.97;
/// Of the integration, for a guess and for a control that must fly.
const GUESS_TOLERANCE: f64 = 1e-8;
const FLIGHT_TOLERANCE: f64 = 1e-13;
const MAX_STEPS: usize = 100 * MAX_REVOLUTIONS;
/// The longest step, in radians, so that the waypoints follow the orbit.
const STEP_ANGLE: f64 = 0.3;
/// With fewer revolutions the transfer is no spiral.
const LEAST_REVOLUTIONS: f64 = 0.5;
/// A spiral that has time to spare is throttled to take this share of it.
const TIME_SHARE: f64 = 0.95;

pub struct Tangential;

impl Source for Tangential {
    fn name(&self) -> &'static str {
        "tangential spiral"
    }

    fn applies(&self, problem: &Problem, context: &Context) -> bool {
        let mission = &problem.mission;
        !context.has_flown()
            && context.warm_start.is_none()
            && problem.scvx.guess.is_none()
            && mission.model.has_elements()
            && !survey::is_needed(mission)
            && closed_side(&problem.formulation()).is_some()
    }

    fn starts<'a>(&self, direct: &Direct<'a>, _: &Context) -> Starts<'a> {
        let start =
            guess(&direct.setup.formulation).filter(|initial| initial.boundary.revolutions() > LEAST_REVOLUTIONS);
        let start = start.map(|initial| WarmStart {
            revolutions: initial.boundary.revolutions(),
            initial,
            is_fitted: true,
            flown: None,
        });
        let Some(start) = start else { return Starts::default() };
        let mut runs = search_counts(direct, Some(&start));
        // The spiral knows only the energy of the open orbit, which says little of a short way to a given point on it.
        if start.revolutions < SPIRAL_REVOLUTIONS {
            runs.extend(search_counts(direct, None));
        }
        Starts { runs, fallback: as_flown(direct), ..Starts::default() }
    }
}

/// The equinoctial elements of both ends, with what they leave free taken from each other.
fn ends(formulation: &Formulation) -> [[f64; 6]; 2] {
    formulation
        .mission
        .typical_states()
        .map(|state| Equinoctial::from_cartesian(&formulation.frame.state_from_parent(&state)))
}

/// The end that is a closed orbit, if the other is not.
fn closed_side(formulation: &Formulation) -> Option<usize> {
    let [leaves, reaches] = ends(formulation).map(|x| x[1].hypot(x[2]) < OPEN);
    (leaves != reaches).then_some(usize::from(reaches))
}

fn energy(x: &[f64]) -> f64 {
    (x[1] * x[1] + x[2] * x[2] - 1.0) / (2.0 * x[0])
}

fn guess(formulation: &Formulation) -> Option<InitialGuess> {
    let (mission, side) = (formulation.mission, closed_side(formulation)?);
    let (schedule, fastest) = (&mission.schedule, Spiral { formulation, side, throttle: 1.0 }.waypoints()?);
    let longest = schedule.durations(schedule.departure[0])[1];
    let throttle = (fastest[fastest.len() - 1].time - fastest[0].time) / (TIME_SHARE * longest);
    let waypoints = if mission.objective == Objective::MinFuel && throttle < 1.0 {
        Spiral { formulation, side, throttle }.waypoints()?
    } else {
        fastest
    };
    Some(InitialGuess::through(formulation, waypoints))
}

/// The direction of the velocity, in radial, transverse and normal parts.
fn ahead(y: &[f64; 7]) -> [f64; 3] {
    let (sin, cos) = y[ANGLE].sin_cos();
    unit(&[y[1] * sin - y[2] * cos, 1.0 + y[1] * cos + y[2] * sin, 0.0])
}

/// From the closed orbit to the energy of the open one: forward from a departure, backward from an arrival.
struct Spiral<'a> {
    formulation: &'a Formulation<'a>,
    side: usize,
    throttle: f64,
}

impl Spiral<'_> {
    fn sign(&self) -> f64 {
        if self.side == DEPARTURE { 1.0 } else { -1.0 }
    }

    fn push(&self, y: &[f64; 7]) -> [f64; 3] {
        let thrust = self.formulation.mission.engine.thrust(Equinoctial::place(&part(y, 0)).radius, y[6]);
        scale(&ahead(y), self.sign() * self.throttle * thrust / y[6])
    }

    /// Shows `visit` the span of each step, in the time since the closed orbit, with the elements and the mass along
    /// it.
    fn fly(&self, tolerance: f64, mut visit: impl FnMut([f64; 2], &Interpolant<7>)) -> Option<()> {
        let (Formulation { mission, frame, .. }, ends) = (self.formulation, ends(self.formulation));
        let (sign, goal, [a, b, c, d, e, f]) = (self.sign(), energy(&ends[1 - self.side]), ends[self.side]);
        let rate = |time: f64, y: &[f64; 7]| {
            let (at, push) = (Situation { time: sign * time, x: &part(y, 0), mass: y[6], frame }, self.push(y));
            let [a, b, c, d, e, f] = mission.forces.rates::<Equinoctial, f64>(&at, &push);
            [a, b, c, d, e, f, -norm(&push) * y[6] / mission.engine.exhaust_speed].map(|rate| sign * rate)
        };
        let accuracy = Accuracy { tolerance, max_steps: MAX_STEPS };
        let mut integrator = Integrator::new(0.0, [a, b, c, d, e, f, 1.0], STEP_ANGLE, accuracy);
        while energy(&integrator.state) < goal {
            let radius = Equinoctial::place(&part(&integrator.state, 0)).radius;
            integrator.step_size = integrator.step_size.min(STEP_ANGLE * radius.powf(1.5));
            integrator.step(&rate, integrator.at + 2.0 * integrator.step_size).ok()?;
            let step = integrator.interpolant(&rate);
            let excess = |time: f64| (time, energy(&step.state(time)) - goal);
            let has_arrived = energy(&integrator.state) >= goal;
            let root = || bracketed_root(|time| excess(time).1, excess(step.start), excess(step.end));
            visit([step.start, if has_arrived { root() } else { step.end }], &step);
        }
        Some(())
    }

    fn waypoints(&self) -> Option<Vec<Waypoint>> {
        let mut points = vec![];
        self.fly(GUESS_TOLERANCE, |span, step| {
            let times = &span[usize::from(!points.is_empty())..];
            points.extend(times.iter().map(|&time| (time, step.state(time))));
        })?;
        if self.side == ARRIVAL {
            points.reverse();
        }
        let (start, first) = *points.first()?;
        let waypoint = |(time, y): (f64, [f64; 7])| {
            let state = Equinoctial::to_cartesian(&part(&y, 0));
            let acceleration = along(&Equinoctial::control_axes(&state), &self.push(&y));
            let (time, mass) = (self.sign() * (time - start), y[6] / first[6]);
            Waypoint { time, longitude: y[ANGLE], state, mass, acceleration, costates: [0.0; 7] }
        };
        Some(points.into_iter().map(waypoint).collect())
    }
}

/// The spiral at full thrust and a coast after it, which is an answer in itself where only the energy is asked for.
fn as_flown(direct: &Direct) -> Option<Solution> {
    let (formulation, mission) = (&direct.setup.formulation.in_elements(), &direct.problem.mission);
    let departure = mission.schedule.departure[0];
    let boundary = formulation.place(mission.first_parameters([departure; 2]), [0.0; 2]);
    let (mut recorder, mut duration) = (Recorder::new(formulation, &boundary), 0.0);
    let side = closed_side(formulation).filter(|&side| side == DEPARTURE)?;
    Spiral { formulation, side, throttle: 1.0 }.fly(FLIGHT_TOLERANCE, |span, step| {
        recorder.burn(Drive::FullThrust, span, |time| {
            let y = step.state(time);
            (departure + time, part(&y, 0), ahead(&y))
        });
        duration = span[1];
    })?;
    let arrival = departure + duration.max(mission.schedule.durations(departure)[0]);
    recorder.coast(arrival);
    let proven = prove(mission, recorder.finish(arrival)).ok()?;
    Some(Solution::found(direct.problem, direct.method, proven, Some("the thrust is along the velocity".into())))
}
