//! The figures of a sweep: the cost over its axes, and the Pareto front.

use super::axis::{Axis, Spacing};
use super::chart::{Chart, Series, Style};
use super::{COLOURS, Figure, map};
use crate::astro::dates;
use crate::numerics::order::Sort;
use crate::numerics::real::largest;
use crate::output::quantities::{speed, speed_unit};
use crate::output::table::significant;
use crate::study::{Row, Study};
use serde_json::Value;

const FLIGHT_TIME: &str = "transfer.time_of_flight";
/// A large grid would otherwise fill the file with dots.
const MAX_DOTS: usize = 3000;

/// A column of the rows, in the unit that its axis shows.
struct Measure {
    key: &'static str,
    factor: f64,
    title: String,
}

impl Measure {
    fn of(&self, row: &Row) -> Option<f64> {
        row.figure(self.key).map(|value| self.factor * value)
    }
}

/// A number, or a date as its clock's reading.
fn value(row: &Row, key: &str) -> f64 {
    row.figure(key).or_else(|| Some(dates::parse_reading(row.text(key)?).ok()?.0)).unwrap_or(f64::NAN)
}

/// The axis of a problem's key, with the unit that ends its name put in brackets.
fn key_axis(key: &str) -> Axis {
    let units = [
        ("_km_s", "km/s"),
        ("_m_s2", "m/s\u{b2}"),
        ("_days", "days"),
        ("_hours", "hours"),
        ("_s", "s"),
        ("_kg", "kg"),
        ("_km", "km"),
        ("_au", "au"),
        ("_n", "N"),
        ("_mn", "mN"),
        ("_deg", "degrees"),
        ("_w", "W"),
    ];
    let words =
        |stem: &str| stem.trim_start_matches("transfer.").trim_start_matches("spacecraft.").replace(['.', '_'], " ");
    match units.iter().find_map(|(suffix, unit)| Some((key.strip_suffix(suffix)?, unit))) {
        Some((stem, unit)) => Axis::linear(&format!("{} ({unit})", words(stem))),
        None if key.ends_with(".epoch") => Axis::new(&words(key).replace("epoch", "date"), Spacing::Dates),
        None => Axis::linear(&words(key)),
    }
}

/// A point of a map in words: where it is, and then what was found there.
fn tooltip(row: &Row, axes: [&str; 2]) -> Vec<String> {
    let line = |key: &str| {
        if key == "delta_v_km_s" {
            return Some(format!("delta-v: {}", speed(row.figure(key)?, 6)));
        }
        let number = || Some(significant(row.figure(key)?, 6).parse::<f64>().ok()?.to_string());
        let shown = row.text(key).map(|text| text.replace("T00:00:00", "")).or_else(number)?;
        Some(format!("{}: {shown}", key_axis(key).title))
    };
    let has_flight_time = axes.iter().any(|key| key.starts_with(FLIGHT_TIME));
    let found = ["status", "delta_v_km_s", "final_mass_kg", "time_of_flight_days", "revolutions", "reason"];
    let found = found.into_iter().filter(|&key| !(has_flight_time && key == "time_of_flight_days"));
    axes.into_iter().chain(found).filter_map(line).collect()
}

pub fn figures(study: &Study) -> Vec<Figure> {
    let keys: Vec<_> =
        study.summary.0.get("axes").and_then(Value::as_array).into_iter().flatten().filter_map(Value::as_str).collect();
    let rows = &study.rows;
    let prefix = if rows.iter().any(|row| row.text("status") == Some("estimate")) { "estimated " } else { "" };
    let (unit, factor) = speed_unit(largest(rows.iter().filter_map(|row| row.figure("delta_v_km_s"))));
    let delta_v = Measure { key: "delta_v_km_s", factor, title: format!("{prefix}delta-v ({unit})") };
    let time = Measure { key: "time_of_flight_days", factor: 1.0, title: format!("{prefix}time of flight (days)") };
    let cost = if study.summary.text("objective") == Some("min-time") { &time } else { &delta_v };
    let mut figures = match keys[..] {
        [x, y] => over_grid(rows, [x, y], cost),
        [x] if !x.starts_with(FLIGHT_TIME) => {
            let points = rows.iter().map(|row| [value(row, x), cost.of(row).unwrap_or(f64::NAN)]);
            vec![curve(x, cost, points).figure("sweep", "Cost along the sweep")]
        }
        _ => Vec::new(),
    };
    figures.push(front(rows, &delta_v));
    figures
}

fn curve(key: &str, cost: &Measure, points: impl Iterator<Item = [f64; 2]>) -> Chart {
    Chart::new(key_axis(key), Axis::linear(&cost.title), [Series::new("", COLOURS[0], Style::LineWithDots, points)])
}

/// The map of the cost, and its least value along the first axis.
fn over_grid(rows: &[Row], keys: [&str; 2], cost: &Measure) -> Vec<Figure> {
    let point = |row: &Row| map::Point {
        place: keys.map(|key| value(row, key)),
        value: cost.of(row),
        tooltip: tooltip(row, keys),
    };
    let points: Vec<_> = rows.iter().map(point).filter(|point| point.place.iter().all(|x| x.is_finite())).collect();
    let least = |column: &[map::Point]| {
        [column[0].place[0], column.iter().filter_map(|point| point.value).fold(f64::NAN, f64::min)]
    };
    let columns = points.chunk_by(|a, b| a.place[0] == b.place[0]).map(least);
    vec![
        map::figure("map", "Cost over the grid", keys.map(key_axis), Axis::linear(&cost.title), &points),
        curve(keys[0], cost, columns).figure("least", "Least cost along the first axis"),
    ]
}

fn front(rows: &[Row], delta_v: &Measure) -> Figure {
    let points = |is_front: bool| {
        let chosen = rows.iter().filter(|row| row.flag("non_dominated") == is_front);
        let mut points: Vec<_> =
            chosen.map(|row| [value(row, "time_of_flight_days"), delta_v.of(row).unwrap_or(f64::NAN)]).collect();
        points.order_by(|a, b| a[0].total_cmp(&b[0]));
        points.iter().copied().step_by(points.len() / MAX_DOTS + 1).collect::<Vec<_>>()
    };
    let series = [
        Series::new("dominated", "#bbbbbb", Style::Dots, points(false)),
        Series::new("non-dominated", COLOURS[0], Style::LineWithDots, points(true)),
    ];
    Chart::new(Axis::linear("time of flight (days)"), Axis::linear(&delta_v.title), series)
        .figure("front", "Pareto front")
}
