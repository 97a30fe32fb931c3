//! Each of the user's constraints along the flight, against its bounds.

use super::axis::Axis;
use super::chart::{Chart, Series, Style};
use super::{COLOURS, Figure};
use crate::astro::DAY_S;
use crate::error::excerpt;
use crate::formula::compiled::{Inputs, THRUST};
use crate::mission::constraint::Statement;
use crate::output::constraints::unit_of;
use crate::output::instants::inputs_of;
use crate::solve::solution::Solution;
use crate::trajectory::path::Sample;

/// The characters of a side that a legend has room for.
const LEGEND_CHARACTERS: usize = 48;
/// An active stretch that is shorter than this share of the flight is marked by a dot, up to so many of them.
const BRIEF: f64 = 0.01;
const MAX_DOTS: usize = 300;

/// A figure for each that holds along a part of the flight.
pub fn figures(solution: &Solution, samples: &[Sample]) -> Vec<Figure> {
    let (mission, Some((flight, trajectory))) =
        (&solution.problem.mission, solution.flight.as_ref().zip(solution.trajectory.as_ref()))
    else {
        return Vec::new();
    };
    let units = &mission.units;
    let at = |own: &Sample| inputs_of(mission, trajectory.delay_s, &samples[0], own);
    let figure = |(index, statement): (usize, &Statement)| {
        let window = statement.span.window(0.0)?.map(|time| units.days(time));
        let name = format!("constraint-{}", index + 1);
        let title = excerpt(statement.name.as_ref().unwrap_or(&statement.text));
        Some(chart(statement, window, &flight.constraints.get(index)?.active_days, samples, &at).figure(&name, &title))
    };
    mission.statements.iter().enumerate().filter_map(figure).collect()
}

fn chart(
    statement: &Statement,
    window: [f64; 2],
    active: &[[f64; 2]],
    samples: &[Sample],
    at: &dyn Fn(&Sample) -> Inputs<f64>,
) -> Chart {
    let rows = Vec::from_iter(
        samples
            .iter()
            .map(|sample| (sample.time_s / DAY_S, sample.throttle > 0.0, statement.sides.all_at(&at(sample)))),
    );
    let applies = |is_on: bool| is_on || !statement.sides.reads(THRUST);
    let swing = |side: usize| {
        rows.iter().filter(|row| applies(row.1)).map(|row| (row.2[side] - rows[0].2[side]).abs()).fold(0.0, f64::max)
    };
    // The middle of three sides is the value. Of two it is the one that changes more.
    let value = if statement.side_texts.len() > 2 { 1 } else { usize::from(swing(1) > swing(0)) };
    let curve = |side: usize, is_shown: &dyn Fn(f64, bool) -> bool| {
        Vec::from_iter(
            rows.iter().map(|(day, is_on, sides)| [*day, if is_shown(*day, *is_on) { sides[side] } else { f64::NAN }]),
        )
    };
    let legend = |side: usize| {
        Some(statement.side_texts[side].as_str()).filter(|text| text.chars().count() <= LEGEND_CHARACTERS)
    };
    let bounds = (0..statement.side_texts.len()).filter(|&side| side != value).enumerate().map(|(count, side)| {
        Series::new(
            if count == 0 { "bound" } else { "" },
            COLOURS[6],
            Style::Dashes,
            curve(side, &|day, _| (window[0]..=window[1]).contains(&day)),
        )
    });
    let values = curve(value, &|_, is_on| applies(is_on));
    let is_active = |day: f64, is_on| {
        applies(is_on) && active.get(active.partition_point(|own| own[1] < day)).is_some_and(|own| own[0] <= day)
    };
    let brief = Vec::from_iter(active.iter().filter(|own| own[1] - own[0] < BRIEF * rows[rows.len() - 1].0));
    let dot = |own: &&[f64; 2]| {
        [
            own[0].midpoint(own[1]),
            values[values.partition_point(|point| point[0] < own[0].midpoint(own[1])).min(values.len() - 1)][1],
        ]
    };
    let dots = Vec::from_iter(brief.iter().step_by(brief.len().div_ceil(MAX_DOTS).max(1)).map(dot));
    let lines = Series::new(
        if brief.len() < active.len() { "active" } else { "" },
        COLOURS[1],
        Style::Bold,
        curve(value, &is_active),
    );
    let marks = [Series::new(if lines.name.is_empty() { "active" } else { "" }, COLOURS[1], Style::Dots, dots), lines];
    let series = [Series::new(legend(value).unwrap_or("value"), COLOURS[0], Style::Line, values)]
        .into_iter()
        .chain(bounds)
        .chain(marks);
    let unit = unit_of(statement).map_or("value".into(), |[_, many]| format!("value ({many})"));
    Chart::new(Axis::linear("time since departure (days)"), Axis::linear(&unit), series)
}
