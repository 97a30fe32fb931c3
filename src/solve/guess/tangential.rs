//! For an escape or a capture: a spiral with the thrust along the velocity, flown from the closed orbit outward.
//!
//! The last revolutions of an escape cannot be averaged, and a line of elements knows nothing of their count. Along the
//! velocity the energy changes fastest, which is within a few in a hundred of the optimum.

use super::revolutions::search_counts;
use super::source::{Context, Source, Starts};
use crate::dynamics::forces::Situation;
use crate::dynamics::{ANGLE, Chart, Equinoctial};
use crate::formulation::Formulation;
use crate::mission::Objective;
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::mission::limits::MAX_REVOLUTIONS;
use crate::numerics::integrator::{Accuracy, Integrator};
use crate::numerics::real::part;
use crate::numerics::root::bracketed_root;
use crate::numerics::vector::{along, norm, scale, unit};
use crate::problem::Problem;
use crate::solve::direct::{Direct, SPIRAL_REVOLUTIONS};
use crate::solve::survey;
use crate::solve::warm_start::WarmStart;
use crate::trajectory::initial_guess::{InitialGuess, Waypoint};

/// An orbit counts as open from this eccentricity on.
const OPEN: f64 = 0.97;
const ACCURACY: Accuracy = Accuracy { tolerance: 1e-8, max_steps: 100 * MAX_REVOLUTIONS };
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
        runs.into()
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
    let (schedule, fastest) = (&mission.schedule, spiral(formulation, side, 1.0)?);
    let longest = schedule.durations(schedule.departure[0])[1];
    let throttle = (fastest[fastest.len() - 1].time - fastest[0].time) / (TIME_SHARE * longest);
    let waypoints = if mission.objective == Objective::MinFuel && throttle < 1.0 {
        spiral(formulation, side, throttle)?
    } else {
        fastest
    };
    Some(InitialGuess::through(formulation, waypoints))
}

/// The spiral from the closed orbit to the energy of the open one: forward from a departure, backward from an arrival.
fn spiral(formulation: &Formulation, side: usize, throttle: f64) -> Option<Vec<Waypoint>> {
    let (mission, ends) = (formulation.mission, ends(formulation));
    let (sign, goal) = (if side == DEPARTURE { 1.0 } else { -1.0 }, energy(&ends[1 - side]));
    let push = |y: &[f64; 7]| {
        let (sin, cos) = y[ANGLE].sin_cos();
        let velocity = [y[1] * sin - y[2] * cos, 1.0 + y[1] * cos + y[2] * sin, 0.0];
        scale(
            &unit(&velocity),
            sign * throttle * mission.engine.thrust(Equinoctial::place(&part(y, 0)).radius, y[6]) / y[6],
        )
    };
    let rate = |time: f64, y: &[f64; 7]| {
        let at = Situation { time: sign * time, x: &part(y, 0), mass: y[6], frame: &formulation.frame };
        let ([a, b, c, d, e, f], size) = (mission.forces.rates::<Equinoctial, f64>(&at, &push(y)), norm(&push(y)));
        [a, b, c, d, e, f, -size * y[6] / mission.engine.exhaust_speed].map(|rate| sign * rate)
    };
    let [a, b, c, d, e, f] = ends[side];
    let (mut integrator, mut points) =
        (Integrator::new(0.0, [a, b, c, d, e, f, 1.0], STEP_ANGLE, ACCURACY), Vec::new());
    while energy(&integrator.state) < goal {
        points.push((integrator.at, integrator.state));
        integrator.step_size =
            integrator.step_size.min(STEP_ANGLE * Equinoctial::place(&part(&integrator.state, 0)).radius.powf(1.5));
        integrator.step(&rate, f64::MAX).ok()?;
    }
    let last = integrator.interpolant(&rate);
    let excess = |time: f64| (time, energy(&last.state(time)) - goal);
    let end =
        (!points.is_empty()).then(|| bracketed_root(|time| excess(time).1, excess(last.start), excess(last.end)))?;
    points.push((end, last.state(end)));
    if side == ARRIVAL {
        points.reverse();
    }
    let (start, first) = points[0];
    let waypoint = |(time, y): (f64, [f64; 7])| {
        let state = Equinoctial::to_cartesian(&part(&y, 0));
        let acceleration = along(&Equinoctial::control_axes(&state), &push(&y));
        Waypoint {
            time: sign * (time - start),
            longitude: y[ANGLE],
            state,
            mass: y[6] / first[6],
            acceleration,
            costates: [0.0; 7],
        }
    };
    Some(points.into_iter().map(waypoint).collect())
}
