//! Which points of a sweep deserve a second try, and from which neighbour.

use super::grid::Grid;
use super::point::{Point, SAME};
use crate::mission::Mission;
use crate::mission::end::End;

/// A point is doubted when it costs this share more than both its neighbours along an axis, or than their mean.
const PEAK: f64 = 1e-3;
const KINK: f64 = 0.03;

/// The best neighbour with news since the last round, if the neighbours imply that a point could be better.
pub fn better_neighbour(
    mission: &Mission,
    grid: &Grid,
    points: &[&Point],
    index: usize,
    round: usize,
) -> Option<usize> {
    let (point, axes) = (points[index], 0..grid.0.len());
    let is_doubted = axes.clone().any(|axis| {
        let sides = grid.neighbours(index, axis).map(|side| side.map(|other| points[other]));
        // A target that stands still can be waited for, so more time never costs more.
        let can_wait = grid.0[axis].is_flight_time() && mission.ends.iter().any(End::has_free_phase);
        sides.iter().flatten().any(|other| is_missing_beside(point, other) || can_wait && is_dominated(point, other))
            || sides[0].zip(sides[1]).is_some_and(|(before, after)| stands_out(point, before, after))
    });
    let has_news = |other: &usize| points[*other].found_in + 1 == round && points[*other].objective.is_some();
    let neighbours = axes.flat_map(|axis| grid.neighbours(index, axis)).flatten();
    neighbours.filter(has_news).min_by(|&a, &b| points[a].cost().total_cmp(&points[b].cost())).filter(|_| is_doubted)
}

fn is_missing_beside(point: &Point, other: &Point) -> bool {
    point.objective.is_none() && other.objective.is_some()
}

/// Whether the other is both cheaper and quicker.
fn is_dominated(point: &Point, other: &Point) -> bool {
    let days = |point: &Point| point.row.number("time_of_flight_days");
    other.cost() < point.cost() * (1.0 - SAME) && days(other) < days(point)
}

fn stands_out(point: &Point, before: &Point, after: &Point) -> bool {
    let (most, mean) = (before.cost().max(after.cost()), before.cost().midpoint(after.cost()));
    point.cost() > (most * (1.0 + PEAK)).min(mean * (1.0 + KINK))
}
