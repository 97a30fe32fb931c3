//! The figures of a trust-region benchmark: performance profiles, and each variant's history on the first problem.

use super::axis::{Axis, Spacing};
use super::chart::{Chart, Series, Style};
use super::{COLOURS, Figure};
use crate::numerics::order::Sort;
use crate::study::Row;
use crate::study::ranking::over_the_best;
use serde_json::Value;

pub fn figures(runs: &[Row]) -> Vec<Figure> {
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
        // A stored study may have only the first of each pair of columns.
        let newest = |keys: [&'static str; 2]| keys[usize::from(runs.iter().any(|run| run.0.contains_key(keys[1])))];
        let ratios = over_the_best(runs, newest(["converged", "accurate"]), newest(keys));
        let widest = 1.2 * ratios.iter().flatten().copied().fold(1.0, f64::max);
        let series = each(&|own| {
            let is_own = |run: &Row| run.text("variant") == own[0].text("variant");
            let mut factors: Vec<_> =
                runs.iter().zip(&ratios).filter(|run| is_own(run.0)).filter_map(|run| *run.1).collect();
            factors.order_by(f64::total_cmp);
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
