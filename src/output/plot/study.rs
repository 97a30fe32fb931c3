//! The figures of a study.

use super::axis::{Axis, Spacing};
use super::chart::{Chart, Series, Style};
use super::{COLOURS, Figure, sweep, trust_region};
use crate::study::{Kind, Row, Study};

pub fn figures(study: &Study) -> Vec<Figure> {
    match study.kind {
        Kind::Validation if study.rows.is_empty() => Vec::new(),
        Kind::Validation => vec![gap(&study.rows)],
        Kind::Sweep => sweep::figures(study),
        Kind::TrustRegion => trust_region::figures(&study.details),
        Kind::Shooting => Vec::new(),
    }
}

fn gap(rows: &[Row]) -> Figure {
    let series = |mesh: &str, colour: usize, style| {
        let points = rows
            .iter()
            .filter(|row| row.text("mesh") == Some(mesh))
            .map(|row| ["nodes", "gap"].map(|key| row.number(key).map_or(f64::NAN, f64::abs)));
        Series::new(&format!("{mesh} mesh"), COLOURS[colour], style, points)
    };
    let [x, y] = ["nodes", "relative gap to the indirect optimum"].map(|title| Axis::new(title, Spacing::Logarithmic));
    Chart::new(x, y, [series("even", 0, Style::LineWithDots), series("refined", 1, Style::Dots)])
        .figure("gap", "Gap against node count")
}
