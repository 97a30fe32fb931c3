//! The points of a sweep as a study.

use super::grid::Grid;
use super::point::Point;
use crate::numerics::order::Sort;
use crate::problem::Problem;
use crate::study::{Kind, Row, Study};
use serde_json::json;

pub fn study(problem: &Problem, grid: &Grid, shard: Option<(usize, usize)>, points: &[&Point]) -> Study {
    let label = |point: &Point| grid.values(point.index).into_iter().map(|(key, value)| (key.to_owned(), value));
    let mut rows: Vec<_> = points.iter().map(|point| Row(label(point).chain(point.row.0.clone()).collect())).collect();
    mark_front(&mut rows);
    let found = points.iter().filter(|point| point.row.figure("delta_v_km_s").is_some()).count();
    let mut summary = Row::default()
        .with("points", points.len())
        .with("found", found)
        .with("objective", problem.mission.objective)
        .with("axes", grid.0.iter().map(|axis| &axis.key).collect::<Vec<_>>());
    if let Some((part, parts)) = shard.filter(|shard| shard.1 > 1) {
        summary = summary.with("shard", format!("{part}-of-{parts}"));
    }
    let passed = found > 0 || points.is_empty();
    Study { kind: Kind::Sweep, title: problem.name().into(), passed, summary, rows, details: Vec::new() }
}

/// Marks the rows that no other beats in both flight time and delta-v.
fn mark_front(rows: &mut [Row]) {
    let pair = |row: &Row| row.figure("time_of_flight_days").zip(row.figure("delta_v_km_s"));
    // Times that differ only by rounding are equal.
    let mut order: Vec<_> = rows
        .iter()
        .enumerate()
        .filter_map(|(index, row)| pair(row).map(|(days, delta_v)| (days as f32, delta_v, index)))
        .collect();
    order.order_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let mut least = f64::INFINITY;
    for (_, delta_v, index) in order {
        rows[index].0.insert("non_dominated".into(), json!(delta_v < least));
        least = least.min(delta_v);
    }
}
