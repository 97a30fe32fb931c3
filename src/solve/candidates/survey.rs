//! Where to start when the ends move and the dates are free: the cost then has many valleys across the windows.
//!
//! A grid of dates is ranked by the rough delta-v of a straight line, and the best starts that differ are kept.

use super::counts::Counts;
use crate::formulation::line::Line;
use crate::formulation::{BoundaryParameters, Formulation};
use crate::mission::{Mission, Objective};
use crate::numerics::order::Sort;
use std::f64::consts::TAU;

/// The steps of the grid in the shorter of the two orbital periods, and the most along each date.
const STEPS_PER_PERIOD: f64 = 10.0;
const MAX_DEPARTURES: usize = 120;
const MAX_DURATIONS: usize = 24;
/// Starts nearer than this share of that period in both dates lie in one valley.
const SAME_VALLEY: f64 = 0.35;
/// The longest flight time tried for the minimum time, as a multiple of the one expected, or of the longer period.
const SLOWEST: f64 = 2.5;
/// The shortest flight time tried, as a share of the longest.
const SHORTEST: f64 = 0.1;
/// Starts within so many revolutions have the same count.
const SAME_COUNT: f64 = 0.75;
/// A slow body's valleys are no longer than if its period were this many of the other's.
const LONGEST_PERIOD: f64 = 3.0;

pub fn is_needed(mission: &Mission) -> bool {
    !mission.schedule.is_fixed() && mission.ends.iter().any(|end| end.moves())
}

/// Up to `count` boundary parameters, the likeliest first.
pub fn starts(formulation: &Formulation, count: usize) -> Vec<BoundaryParameters> {
    let (mission, schedule) = (formulation.mission, &formulation.mission.schedule);
    let line = Line::new(formulation, &formulation.place(mission.first_parameters([0.0; 2]), [0.0; 2]));
    let periods = line.periods();
    let (period, expected) = (periods[0].min(periods[1]), Counts::expected_duration(formulation));
    let grid = |[first, last]: [f64; 2], most: usize| {
        let steps = (((last - first) / period * STEPS_PER_PERIOD).ceil() as usize).min(most);
        (0..=steps).map(move |step| first + (last - first) * step as f64 / steps.max(1) as f64)
    };
    let mut ranked = Vec::new();
    for departure in grid(schedule.departure, MAX_DEPARTURES) {
        let [least, mut most] = schedule.durations(departure);
        if mission.objective == Objective::MinTime {
            most = most.min(least + (SLOWEST * expected).max(periods[0].max(periods[1])));
        }
        for duration in grid([least.max(SHORTEST * most), most], MAX_DURATIONS).filter(|&duration| duration > 0.0) {
            let counts = Counts::new(formulation, [departure, departure + duration]);
            let indices = (counts.likeliest.saturating_sub(1)..=counts.likeliest + 1)
                .filter(|index| counts.indices.contains(index));
            ranked.extend(
                indices
                    .filter_map(|index| counts.boundary(index))
                    .map(|boundary| (rank(formulation, &boundary), [departure, departure + duration], boundary)),
            );
        }
    }
    ranked.retain(|start| start.0.is_finite());
    ranked.order_by(|a, b| a.0.total_cmp(&b.0));
    let mut kept: Vec<([f64; 2], BoundaryParameters)> = Vec::new();
    for (_, times, boundary) in ranked {
        let is_near = |(other_times, other): &([f64; 2], BoundaryParameters)| {
            (0..2).all(|side| {
                (times[side] - other_times[side]).abs() < SAME_VALLEY * periods[side].min(LONGEST_PERIOD * period)
            }) && (boundary.sweep() - other.sweep()).abs() < SAME_COUNT * TAU
        };
        if kept.len() < count && !kept.iter().any(is_near) {
            kept.push((times, boundary));
        }
    }
    kept.into_iter().map(|start| start.1).collect()
}

/// The rough objective, made worse where the engine hardly has the time for its delta-v.
fn rank(formulation: &Formulation, boundary: &BoundaryParameters) -> f64 {
    let line = Line::new(formulation, boundary);
    let (delta_v, duration) = (line.delta_v(), line.times[1] - line.times[0]);
    let burning = formulation.mission.engine.burn_time(delta_v);
    match formulation.mission.objective {
        Objective::MinFuel | Objective::Formula => delta_v * (1.0 + (burning / duration).powi(2)),
        Objective::MinTime => duration.max(burning) + 2.0 * (burning - duration).max(0.0),
    }
}
