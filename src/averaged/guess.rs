//! From mean elements and their duals to an osculating trajectory with costates.
//!
//! The slow costates are the duals. That of the fast angle oscillates so as to keep the Hamiltonian at its mean all
//! around a revolution. It is small, but the mean motion carries its error into the other costates.

use super::corrections::{Corrections, ShortPeriodTerms};
use super::iterate::{SEGMENTS, State, mean_end};
use super::model::segment_averager;
use super::rates::{
    Averager, Controls, LOG_MASS, Mean, PARTS, POINTS, longitude_of, mean_of_slow, mean_rates_of, slow_of,
};
use super::transcription::Transcription;
use crate::astro::frame::unwrap_near;
use crate::dynamics::forces::Situation;
use crate::dynamics::short_periodic::{
    forced_rates, mean_motion, osculating_of, roundness, slow_rates, with_mean_longitude, with_true_longitude,
};
use crate::dynamics::{ANGLE, Chart, Equinoctial};
use crate::formulation::BoundaryParameters;
use crate::mission::Objective;
use crate::mission::constraint::Treatment;
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::numerics::dual::Jet;
use crate::numerics::real::{Real, part};
use crate::numerics::vector::{along, blend, norm, scale};
use crate::trajectory::initial_guess::{InitialGuess, Waypoint};
use std::f64::consts::TAU;

/// The rows into which each segment is cut, so that the elements are straight between them.
const ROWS_PER_SEGMENT: usize = 6;
/// The waypoints of each revolution, even in eccentric longitude: about as many as SCvx's first mesh has nodes.
const WAYPOINTS_PER_REVOLUTION: f64 = 12.0;
/// The last waypoint before the arrival keeps this share of that spacing away from it.
const LAST_GAP: f64 = 0.1;
/// The points of a revolution at which the short-period variation of the cost is taken.
const PHASE_SAMPLES: usize = 48;

/// The mean transfer at one time.
#[derive(Clone, Copy)]
struct Row {
    time: f64,
    state: State,
    costate: State,
    /// The mean of the Hamiltonian's terms that the forces and the engine give.
    hamiltonian: f64,
    segment: usize,
}

pub fn initial_guess(problem: &Transcription, boundary: &BoundaryParameters) -> InitialGuess {
    let formulation = &problem.formulation;
    let mut rows = rows(problem);
    let ends = [DEPARTURE, ARRIVAL]
        .map(|side| mean_end(formulation, side, &boundary.parameters, boundary.longitudes[side])[ANGLE]);
    let (first, stretch) = (
        rows[0].state[ANGLE],
        (ends[ARRIVAL] - ends[DEPARTURE]) / (rows[rows.len() - 1].state[ANGLE] - rows[0].state[ANGLE]),
    );
    rows.iter_mut().for_each(|row| row.state[ANGLE] = ends[DEPARTURE] + (row.state[ANGLE] - first) * stretch);
    let end = |side: usize, row: &Row| {
        waypoint(
            problem,
            row,
            formulation.in_elements().timed_end(side, &boundary.parameters, boundary.longitudes[side]).1,
        )
    };
    let (mut waypoints, mut row) = (vec![end(DEPARTURE, &rows[0])], rows[0]);
    let (step, mut eccentric) = (TAU / WAYPOINTS_PER_REVOLUTION, eccentric_longitude(&slow_of(&row.state.into())));
    loop {
        eccentric += step;
        let mean = eccentric - row.state[1] * eccentric.sin() + row.state[2] * eccentric.cos();
        let Some(next) = row_at(&rows, mean) else { break };
        row = next;
        let at = Situation {
            time: row.time,
            x: &slow_of(&row.state.into()),
            mass: row.state[LOG_MASS].exp(),
            frame: &formulation.frame,
        };
        let x = osculating_of(&formulation.mission.forces, &at);
        if x[ANGLE] > waypoints[waypoints.len() - 1].longitude
            && x[ANGLE] < boundary.longitudes[ARRIVAL] - LAST_GAP * step
        {
            waypoints.push(waypoint(problem, &row, x));
        }
    }
    waypoints.push(end(ARRIVAL, &rows[rows.len() - 1]));
    InitialGuess { boundary: boundary.clone(), waypoints }
}

fn rows(problem: &Transcription) -> Vec<Row> {
    let (formulation, iterate) = (&problem.formulation, &problem.model.iterate);
    let mut rows = Vec::new();
    for (segment, controls) in iterate.controls.iter().enumerate() {
        let (averager, start, span) = segment_averager(formulation, iterate, iterate.times(formulation), segment);
        let (step, mut flown) = (span / ROWS_PER_SEGMENT as f64, vec![iterate.nodes[segment]]);
        for index in 0..ROWS_PER_SEGMENT {
            flown.push(averager.flow(start + step * index as f64, step, &flown[index].into(), controls).0.into());
        }
        let defect = flown[ROWS_PER_SEGMENT] - iterate.nodes[segment + 1];
        for (index, state) in flown.iter().enumerate().skip(usize::from(segment > 0)) {
            let (time, share) = (start + step * index as f64, index as f64 / ROWS_PER_SEGMENT as f64);
            let (state, costate) =
                (state - defect * share, problem.costates[segment].lerp(&problem.costates[segment + 1], share));
            rows.push(row(problem, time, state, costate, segment));
        }
    }
    rows
}

fn row(problem: &Transcription, time: f64, state: State, costate: State, segment: usize) -> Row {
    let (formulation, mean) = (&problem.formulation, Mean::<f64>::from(state));
    let averager =
        segment_averager(formulation, &problem.model.iterate, problem.model.iterate.times(formulation), segment).0;
    let mut drift = State::from(averager.drift(time, &mean));
    drift[ANGLE] -= mean_motion(&slow_of(&mean));
    let thrust = mean_thrust_term::<PARTS>(problem, &averager, time, &mean, &costate);
    Row { time, state, costate, hamiltonian: costate.dot(&drift) + thrust, segment }
}

fn mean_thrust_term<const N: usize>(
    problem: &Transcription,
    averager: &Averager<f64>,
    time: f64,
    mean: &Mean<f64>,
    costate: &State,
) -> f64 {
    averager
        .points::<N>(time, mean)
        .iter()
        .map(|(x, weight)| weight * thrust_term(problem, time, mean, costate, x))
        .sum()
}

/// The corrections that a solution shows. With the engine always on, the duals give the steering between the points
/// too.
pub fn corrections(problem: &Transcription) -> Corrections {
    let (formulation, iterate) = (&problem.formulation, &problem.model.iterate);
    let averager = |segment: usize| segment_averager(formulation, iterate, iterate.times(formulation), segment);
    let short_periods = [DEPARTURE, ARRIVAL].map(|side| {
        let (segment, mean) = (side * (SEGMENTS - 1), Mean::<f64>::from(iterate.nodes[side * SEGMENTS]));
        let (averager, time, span) = averager(segment);
        let points = averager.points::<POINTS>(time + span * side as f64, &mean);
        let pushed = |(point, control): (&([f64; 6], f64), _)| {
            (with_mean_longitude(&point.0)[ANGLE], averager.pushed(&mean, point, control))
        };
        ShortPeriodTerms::new(
            &Vec::from_iter(points.iter().zip(&iterate.controls[segment]).map(pushed)),
            mean_motion(&slow_of(&mean)),
        )
    });
    let efficiency = |segment: usize| {
        let (averager, time, span) = averager(segment);
        let [state, costate] =
            [&iterate.nodes, &problem.costates].map(|nodes| nodes[segment].lerp(&nodes[segment + 1], 0.5));
        let (middle, mean) = (time + 0.5 * span, state.into());
        let share = mean_thrust_term::<PARTS>(problem, &averager, middle, &mean, &costate)
            / mean_thrust_term::<POINTS>(problem, &averager, middle, &mean, &costate);
        if share.is_normal() { share } else { 1.0 }
    };
    let is_always_on =
        formulation.mission.objective == Objective::MinTime && !formulation.mission.has(Treatment::Throttle);
    Corrections { short_periods, efficiencies: (0..SEGMENTS).filter(|_| is_always_on).map(efficiency).collect() }
}

/// The row at a mean longitude, unless that is beyond the last.
fn row_at(rows: &[Row], longitude: f64) -> Option<Row> {
    let next = rows.partition_point(|row| row.state[ANGLE] <= longitude).max(1);
    let (before, after) = (&rows[next - 1], rows.get(next)?);
    let share = (longitude - before.state[ANGLE]) / (after.state[ANGLE] - before.state[ANGLE]);
    Some(Row {
        time: before.time + share * (after.time - before.time),
        state: before.state.lerp(&after.state, share),
        costate: before.costate.lerp(&after.costate, share),
        hamiltonian: before.hamiltonian + share * (after.hamiltonian - before.hamiltonian),
        segment: after.segment,
    })
}

fn eccentric_longitude(slow: &[f64; 6]) -> f64 {
    let (x, round) = (with_true_longitude(slow), roundness(slow));
    let (sin, cos) = x[ANGLE].sin_cos();
    slow[ANGLE] + round * (x[1] * sin - x[2] * cos) / (1.0 + x[1] * cos + x[2] * sin)
}

/// The least value of the engine's term of the Hamiltonian at a point, for each unit of thrust at the departure mass.
fn thrust_term(problem: &Transcription, time: f64, mean: &Mean<f64>, costate: &State, x: &[f64; 6]) -> f64 {
    let engine = &problem.formulation.mission.engine;
    let leverage = [0, 1, 2].map(|axis| {
        let rates = slow_rates(x, &std::array::from_fn(|i| f64::from(i == axis)));
        costate.dot(&State::from(mean_rates_of(mean, &rates, 0.0)))
    });
    let thrust_bound = engine.thrust_bound(1.0, mean[LOG_MASS]) / engine.thrust_bound(1.0, 0.0);
    let gain = problem.formulation.in_elements().gain(time, x, &scale(&leverage, -1.0));
    thrust_bound * (-gain - costate[LOG_MASS] / engine.exhaust_speed).min(0.0)
}

/// The greatest thrust at the departure mass, for a row whose elements are `x`. It is zero in a forced coast.
fn thrust_at(problem: &Transcription, row: &Row, x: &[f64; 6]) -> f64 {
    let (formulation, position) = (&problem.formulation, part(&Equinoctial::to_cartesian(x), 0));
    let (mission, ends) = (formulation.mission, problem.model.iterate.times(formulation));
    let is_clear = mission.forced_coasts.margin(row.time, &formulation.frame.vector_to_parent(&position), ends) >= 0.0;
    f64::from(is_clear) * mission.engine.thrust(norm(&position), 1.0)
}

/// The costate of the mean longitude less its mean, where the engine has this thrust.
fn short_period_costate(problem: &Transcription, row: &Row, thrust: f64) -> f64 {
    let (formulation, mean) = (&problem.formulation, Mean::<f64>::from(row.state));
    let x = with_true_longitude(&slow_of(&mean));
    let at = Situation { time: row.time, x: &x, mass: mean[LOG_MASS].exp(), frame: &formulation.frame };
    let rates = forced_rates(&formulation.mission.forces.averaged(), &at);
    let forced = row.costate.dot(&State::from(mean_rates_of(&mean, &rates, 0.0)));
    (row.hamiltonian - forced - thrust * thrust_term(problem, row.time, &mean, &row.costate, &x)) / mean_motion(&x)
}

/// The trough of the short-period variation that the cost has in the phase of an end, to first order: how far on it
/// lies in true longitude, within half a revolution.
pub fn trough(problem: &Transcription, side: usize) -> f64 {
    let (iterate, node) = (&problem.model.iterate, side * SEGMENTS);
    let own = row(
        problem,
        iterate.times(&problem.formulation)[side],
        iterate.nodes[node],
        problem.costates[node],
        side * (SEGMENTS - 1),
    );
    let moved = |share: f64| Row { state: own.state + State::ith(ANGLE, TAU * share / PHASE_SAMPLES as f64), ..own };
    let elements = |row: &Row| with_true_longitude(&slow_of(&row.state.into()));
    let slope = |row: Row| {
        short_period_costate(problem, &row, thrust_at(problem, &row, &elements(&row))) * (1.0 - 2.0 * side as f64)
    };
    let slopes: Vec<_> = (0..PHASE_SAMPLES).map(|sample| slope(moved(sample as f64 + 0.5))).collect();
    let (mean, mut cost, mut best) = (slopes.iter().sum::<f64>() / PHASE_SAMPLES as f64, 0.0, (0, 0.0));
    for (sample, slope) in slopes.iter().enumerate() {
        cost += (slope - mean) * TAU / PHASE_SAMPLES as f64;
        best = if cost < best.1 { (sample + 1, cost) } else { best };
    }
    unwrap_near(elements(&moved(best.0 as f64))[ANGLE] - elements(&own)[ANGLE], 0.0)
}

/// The waypoint of a row whose osculating elements are `x`.
fn waypoint(problem: &Transcription, row: &Row, x: [f64; 6]) -> Waypoint {
    let (iterate, scaling, mission) = (&problem.model.iterate, &problem.scaling, problem.formulation.mission);
    let (state, slow) = (Equinoctial::to_cartesian(&x), slow_of(&row.state.into()));
    let (mass, thrust) = (row.state[LOG_MASS].exp(), thrust_at(problem, row, &x));
    let costate = row.costate + State::ith(ANGLE, short_period_costate(problem, row, thrust));
    let (unit, spent) = match mission.objective {
        Objective::MinFuel => (-iterate.nodes[SEGMENTS][LOG_MASS].exp() / scaling.per_log_mass, 1.0),
        Objective::MinTime => (scaling.per_time.recip(), 0.0),
        Objective::Formula => (1.0, 0.0),
    };
    let image = mean_of_slow(
        &with_mean_longitude(&Equinoctial::from_cartesian(&Jet::<f64, 6>::six_variables(&state))),
        Real::constant(0.0),
    );
    let costates = std::array::from_fn(|column| match column {
        LOG_MASS => spent + costate[LOG_MASS] * unit / mass,
        _ => unit * (0..LOG_MASS).map(|i| costate[i] * image[i].slope[column]).sum::<f64>(),
    });
    let control = control_at(&iterate.controls[row.segment], eccentric_longitude(&slow));
    let acceleration = along(&Equinoctial::control_axes(&state), &scale(&control, thrust));
    Waypoint { time: row.time, longitude: x[ANGLE], state, mass, acceleration, costates }
}

/// The control between the points on both sides of an eccentric longitude.
fn control_at(controls: &Controls, eccentric: f64) -> [f64; 3] {
    let place = ((eccentric - longitude_of(0.0)) / TAU).rem_euclid(1.0) * POINTS as f64;
    let [before, after] = [0, 1].map(|offset| part(&controls[(place as usize + offset) % POINTS], 0));
    blend(&before, &after, place.fract())
}
