//! The first iterate: a line between the mean elements of the ends, in axes that precess as J2 makes the orbit do.

use super::iterate::{Iterate, Phasing, SEGMENTS, State, mean_end};
use super::rates::{LOG_MASS, Mean, POINTS, slow_of};
use crate::dynamics::short_periodic::{mean_motion, with_true_longitude};
use crate::dynamics::{ANGLE, Chart, Equinoctial};
use crate::formulation::Formulation;
use crate::formulation::line::Line;
use crate::mission::Objective;
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::numerics::vector::{blend, turned};

/// The ends, the flight time and the precession depend on each other, and agree well enough after so many passes.
const PASSES: usize = 3;

/// The angles by which the periapsis, the ascending node and the mean longitude have moved.
type Drift = [f64; 3];

/// The iterate with the engine off, and the rough delta-v of the transfer.
pub fn first_iterate(formulation: &Formulation, duration: f64) -> (Iterate, f64) {
    let (mission, start) = (formulation.mission, formulation.mission.schedule.departure[0]);
    let mut boundary = formulation.place(mission.first_parameters([start, start + duration]), [0.0; 2]);
    let (mut drifts, mut line, mut delta_v) = (vec![[0.0; 3]; SEGMENTS + 1], [[0.0; 7]; 2], 0.0);
    for pass in 0..=PASSES {
        let ends = [DEPARTURE, ARRIVAL]
            .map(|side| mean_end(formulation, side, &boundary.parameters, boundary.longitudes[side]));
        line = [ends[DEPARTURE], precessed(&ends[ARRIVAL], drifts[SEGMENTS].map(|angle| -angle))];
        let mut times = mission.schedule.times(&boundary.parameters);
        delta_v = Line::between(line.map(|end| slow_of(&end)), times).likely_orbit_change();
        if pass == PASSES {
            break;
        }
        if mission.objective == Objective::MinTime {
            let period = Line::between(line.map(|end| slow_of(&end)), times).mean_period();
            times[ARRIVAL] = times[DEPARTURE] + mission.engine.burn_time(delta_v).max(period);
        }
        let dates = mission.schedule.parameters_like(times);
        times = mission.schedule.times(&dates);
        drifts = drifts_along(formulation, &line, times[ARRIVAL] - times[DEPARTURE]);
        // Whatever the arrival leaves free is where the departure's orbit would have drifted.
        let drifted = with_true_longitude(&slow_of(&precessed(&line[DEPARTURE], drifts[SEGMENTS])));
        let state = formulation.frame.state_to_parent(&Equinoctial::to_cartesian(&drifted));
        let leaving = boundary.parameters[mission.parameters_of(DEPARTURE)].to_vec();
        let parameters = [dates, leaving, mission.aimed_from(&state, times[ARRIVAL])].concat();
        boundary = formulation.place(parameters, boundary.longitudes);
    }
    let times = mission.schedule.times(&boundary.parameters);
    line[ARRIVAL][ANGLE] = line[DEPARTURE][ANGLE];
    line[ARRIVAL][LOG_MASS] =
        -delta_v.min(mission.engine.rating * (times[ARRIVAL] - times[DEPARTURE])) / mission.engine.exhaust_speed;
    let node =
        |(index, &drift)| State::from(precessed(&blend(&line[0], &line[1], index as f64 / SEGMENTS as f64), drift));
    let nodes = drifts.iter().enumerate().map(node).collect();
    (
        Iterate {
            nodes,
            controls: vec![[[0.0; 4]; POINTS]; SEGMENTS],
            boundary,
            phasing: Phasing::Free,
            corrections: Default::default(),
        }
        .pinned(formulation),
        delta_v,
    )
}

/// The drift up to each node, at the secular rates of J2.
fn drifts_along(formulation: &Formulation, line: &[Mean<f64>; 2], duration: f64) -> Vec<Drift> {
    let mut drifts = vec![[0.0; 3]];
    for segment in 0..SEGMENTS {
        let slow = slow_of(&blend(&line[0], &line[1], (segment as f64 + 0.5) / SEGMENTS as f64));
        let (motion, cos) = (mean_motion(&slow), 2.0 / (1.0 + slow[3].powi(2) + slow[4].powi(2)) - 1.0);
        let unit = 0.75 * formulation.mission.forces.oblateness() * motion / slow[0].powi(2);
        let rates = [unit * (5.0 * cos * cos - 2.0 * cos - 1.0), -2.0 * unit * cos, motion];
        drifts.push(std::array::from_fn(|i| drifts[segment][i] + rates[i] * duration / SEGMENTS as f64));
    }
    drifts
}

fn precessed(mean: &Mean<f64>, [apse, node, longitude]: Drift) -> Mean<f64> {
    let ([f, g, _], [h, k, _]) = (turned(&[mean[1], mean[2], 0.0], apse), turned(&[mean[3], mean[4], 0.0], node));
    [mean[0], f, g, h, k, mean[ANGLE] + longitude, mean[LOG_MASS]]
}
