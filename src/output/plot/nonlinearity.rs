//! The nonlinearity index along a flight, and where it can act.

use super::axis::{Axis, Spacing};
use super::chart::{Chart, Series, Style};
use super::frame::Frame;
use super::{COLOURS, Figure, WIDTH, label};
use crate::formulation::{Formulation, IndependentVariable};
use crate::scvx::record::NonlinearityReport;

const TIME: &str = "time since departure (days)";
/// An index below this is rounding, and would stretch the axis.
const LEAST_INDEX: f64 = 1e-6;
/// The height of one state's strip, and the most cells along it.
const STRIP: f64 = 26.0;
const MAX_CELLS: usize = 200;

fn state_names(formulation: &Formulation) -> [&'static str; 6] {
    match formulation.independent {
        IndependentVariable::Longitude => ["p", "f", "g", "h", "k", "time"],
        IndependentVariable::Time if formulation.coordinates.has_angle() => ["p", "f", "g", "h", "k", "L"],
        IndependentVariable::Time => ["x", "y", "z", "vx", "vy", "vz"],
    }
}

pub fn figures(formulation: &Formulation, report: &NonlinearityReport) -> Vec<Figure> {
    let names = state_names(formulation);
    let curve = |state: usize| {
        let points = report.days.iter().zip(&report.index).map(|(days, index)| {
            [days[0].midpoint(days[1]), if index[state] > LEAST_INDEX { index[state] } else { f64::NAN }]
        });
        Series::new(names[state], COLOURS[state], Style::Line, points)
    };
    let chart = Chart::new(Axis::linear(TIME), Axis::new("index", Spacing::Logarithmic), (0..6).map(curve));
    vec![
        chart.figure("nonlinearity", "Nonlinearity index of each segment"),
        strips("clipped", "Where the index's factor is clipped", names, &report.days, &report.clipped),
        strips("binding", "Where the box binds", names, &report.days, &report.binding),
    ]
}

/// A strip for each state, the darker the greater the share.
fn strips(name: &'static str, title: &str, states: [&str; 6], days: &[[f64; 2]], shares: &[[f64; 6]]) -> Figure {
    let (left, right, top) = (Frame::MARGINS[0], WIDTH - 20.0, 28.0);
    let (mut axis, bottom) = (Axis::linear(TIME), top + 6.0 * STRIP);
    axis.fit(days.iter().flatten().copied(), 0.0);
    let place = |day: f64| left + axis.share(day) * (right - left);
    let cell = |[from, to]: [f64; 2], y: f64, height: f64, share: f64| {
        format!(
            "<path d=\"M{from:.1} {y:.1}H{to:.1}v{height:.1}H{from:.1}Z\" fill=\"{}\" fill-opacity=\"{:.2}\" shape-rendering=\"crispEdges\"/>",
            COLOURS[0],
            0.06 + 0.94 * share
        )
    };
    let (mut body, group) = (String::new(), days.len().div_ceil(MAX_CELLS).max(1));
    for (state, word) in states.iter().enumerate() {
        let y = top + state as f64 * STRIP;
        body += &label([left - 8.0, y + 0.65 * STRIP], "end", word);
        for (days, shares) in days.chunks(group).zip(shares.chunks(group)) {
            let share = shares.iter().map(|row| row[state]).sum::<f64>() / shares.len() as f64;
            body += &cell([place(days[0][0]), place(days[days.len() - 1][1])], y, STRIP - 2.0, share);
        }
    }
    for (offset, share, words) in
        [(0.0, 0.0, "never"), (80.0, 0.5, "in half of the iterations"), (260.0, 1.0, "always")]
    {
        body += &cell([left + offset, left + offset + 14.0], 7.0, 12.0, share);
        body += &label([left + offset + 20.0, 17.5], "start", words);
    }
    body.extend(axis.ticks(6.0).iter().map(|(day, text)| label([place(*day), bottom + 16.0], "middle", text)));
    body += &label([left.midpoint(right), bottom + 36.0], "middle", TIME);
    Figure::new(name, title, bottom + Frame::MARGINS[1], &body)
}
