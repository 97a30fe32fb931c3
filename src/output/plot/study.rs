//! The figures of a study.

use super::axis::{Axis, Spacing};
use super::chart::{Chart, Series, Style};
use super::{COLOURS, Figure, map};
use crate::astro::dates;
use crate::output::table::significant;
use crate::study::ranking::over_the_best;
use crate::study::{Kind, Row, Study};
use serde_json::Value;

const DELTA_V: &str = "delta-v (km/s)";

pub fn figures(study: &Study) -> Vec<Figure> {
    match study.kind {
        Kind::Validation => vec![gap(&study.rows)],
        Kind::Sweep => sweep(study),
        Kind::TrustRegion => trust_regions(&study.details),
        Kind::Shooting => Vec::new(),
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

fn gap(rows: &[Row]) -> Figure {
    let series = |mesh: &str, colour: usize, style| {
        let points = rows
            .iter()
            .filter(|row| row.text("mesh") == Some(mesh))
            .map(|row| [value(row, "nodes"), value(row, "gap").abs()]);
        Series::new(&format!("{mesh} mesh"), COLOURS[colour], style, points)
    };
    let [x, y] = ["nodes", "relative gap to the indirect optimum"].map(|title| Axis::new(title, Spacing::Logarithmic));
    Chart::new(x, y, [series("even", 0, Style::LineWithDots), series("refined", 1, Style::Dots)])
        .figure("gap", "Gap against node count")
}

/// A point of a map in words: where it is, and then what was found there.
fn hint(row: &Row, axes: [&str; 2]) -> Vec<String> {
    let line = |key: &str| {
        let number = || Some(significant(row.figure(key)?, 6).parse::<f64>().ok()?.to_string());
        let shown = row.text(key).map(|text| text.replace("T00:00:00", "")).or_else(number)?;
        Some(format!("{}: {shown}", key_axis(key).title.replace("delta v", "delta-v")))
    };
    let has_flight_time = axes.iter().any(|key| key.starts_with("transfer.time_of_flight"));
    let found = ["status", "delta_v_km_s", "final_mass_kg", "time_of_flight_days", "revolutions", "reason"];
    let found = found.into_iter().filter(|&key| !(has_flight_time && key == "time_of_flight_days"));
    axes.into_iter().chain(found).filter_map(line).collect()
}

fn sweep(study: &Study) -> Vec<Figure> {
    let keys: Vec<_> =
        study.summary.0.get("axes").and_then(Value::as_array).into_iter().flatten().filter_map(Value::as_str).collect();
    let (rows, mut figures) = (&study.rows, Vec::new());
    let is_min_time = study.summary.text("objective") == Some("min-time");
    let label = if rows.iter().any(|row| row.text("status") == Some("estimate")) { "estimated " } else { "" };
    let delta_v = format!("{label}{DELTA_V}");
    let (measure, title) = match is_min_time {
        true => ("time_of_flight_days", &format!("{label}time of flight (days)")),
        false => ("delta_v_km_s", &delta_v),
    };
    match keys[..] {
        [x, y] => {
            let point = |row: &Row| map::Point {
                place: [value(row, x), value(row, y)],
                value: row.figure(measure),
                hint: hint(row, [x, y]),
            };
            let points: Vec<_> =
                rows.iter().map(point).filter(|point| point.place.iter().all(|x| x.is_finite())).collect();
            figures.push(map::figure(
                "map",
                "Cost over the grid",
                [key_axis(x), key_axis(y)],
                Axis::linear(title),
                &points,
            ));
            let least = |column: &[map::Point]| {
                [column[0].place[0], column.iter().filter_map(|point| point.value).fold(f64::NAN, f64::min)]
            };
            let columns = points.chunk_by(|a, b| a.place[0] == b.place[0]).map(least);
            let series = Series::new("", COLOURS[0], Style::LineWithDots, columns);
            figures.push(
                Chart::new(key_axis(x), Axis::linear(title), [series])
                    .figure("least", "Least cost along the first axis"),
            );
        }
        [x] if !x.starts_with("transfer.time_of_flight") => {
            let series = Series::new(
                "",
                COLOURS[0],
                Style::LineWithDots,
                rows.iter().map(|row| [value(row, x), value(row, measure)]),
            );
            figures
                .push(Chart::new(key_axis(x), Axis::linear(title), [series]).figure("sweep", "Cost along the sweep"));
        }
        _ => {}
    }
    let points = |is_front: bool| {
        let chosen = rows.iter().filter(|row| row.flag("non_dominated") == is_front);
        let mut points: Vec<_> =
            chosen.map(|row| [value(row, "time_of_flight_days"), value(row, "delta_v_km_s")]).collect();
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        // A large grid would otherwise fill the file with dots.
        points.iter().copied().step_by(points.len() / 3000 + 1).collect::<Vec<_>>()
    };
    let series = [
        Series::new("dominated", "#bbbbbb", Style::Dots, points(false)),
        Series::new("non-dominated", COLOURS[0], Style::LineWithDots, points(true)),
    ];
    figures.push(
        Chart::new(Axis::linear("time of flight (days)"), Axis::linear(&delta_v), series)
            .figure("front", "Pareto front"),
    );
    figures
}

fn trust_regions(runs: &[Row]) -> Vec<Figure> {
    let mut variants: Vec<&str> = Vec::new();
    runs.iter().filter_map(|run| run.text("variant")).for_each(|name| {
        if !variants.contains(&name) {
            variants.push(name)
        }
    });
    let each = |points: &dyn Fn(Vec<&Row>) -> Vec<[f64; 2]>| {
        let series = |(index, name): (usize, &&str)| {
            let own = runs.iter().filter(|run| run.text("variant") == Some(name)).collect();
            Series::new(
                name,
                COLOURS[index % COLOURS.len()],
                if (index + index / COLOURS.len()).is_multiple_of(2) { Style::Line } else { Style::Dashes },
                points(own),
            )
        };
        variants.iter().enumerate().map(series).collect::<Vec<_>>()
    };
    let history = |name, key: &'static str, title: &str| {
        let series = each(&|own| {
            let steps = own[0].0.get("history").and_then(Value::as_array).into_iter().flatten();
            steps
                .enumerate()
                .map(|(index, step)| [index as f64 + 1.0, step[key].as_f64().unwrap_or(f64::NAN)])
                .collect()
        });
        let problem = runs.first().and_then(|run| run.text("problem")).unwrap_or_default();
        Chart::new(Axis::new("iteration", Spacing::Logarithmic), Axis::new(title, Spacing::Logarithmic), series)
            .figure(name, &format!("History of the {key}: {problem}"))
    };
    // Dolan and More's profile: the share of the cases that a variant solves within a factor of the best.
    let profile = |name, keys: [&'static str; 2], title: &str| {
        // Studies from before runs were compared at equal accuracy have only the first of each pair of columns.
        let newest = |keys: [&'static str; 2]| keys[usize::from(runs.iter().any(|run| run.0.contains_key(keys[1])))];
        let ratios = over_the_best(runs, newest(["converged", "accurate"]), newest(keys));
        let widest = 1.2 * ratios.iter().flatten().copied().fold(1.0, f64::max);
        let series = each(&|own| {
            let is_own = |run: &Row| run.text("variant") == own[0].text("variant");
            let mut factors: Vec<_> =
                runs.iter().zip(&ratios).filter(|run| is_own(run.0)).filter_map(|run| *run.1).collect();
            factors.sort_by(f64::total_cmp);
            let share = |count: usize| count as f64 / own.len() as f64;
            let stairs = factors
                .iter()
                .enumerate()
                .flat_map(|(index, &factor)| [[factor, share(index)], [factor, share(index + 1)]]);
            [[1.0, 0.0]].into_iter().chain(stairs).chain([[widest, share(factors.len())]]).collect()
        });
        Chart::new(
            Axis::new(&format!("{title} over the best variant's"), Spacing::Logarithmic),
            Axis::linear("share of runs"),
            series,
        )
        .figure(name, &format!("Performance profile: {title}"))
    };
    vec![
        profile("profile-time", ["seconds", "seconds_to_flight"], "time"),
        profile("profile-iterations", ["iterations"; 2], "iterations"),
        history("history-cost", "cost", "penalized cost (km/s or days)"),
        history("history-defect", "defect", "largest scaled defect"),
    ]
}
