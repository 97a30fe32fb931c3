//! The user's constraints and goal, for people: in words, and as a table.

use super::table::{Cell, Table, significant};
use crate::astro::bodies;
use crate::error::{excerpt, printable};
use crate::mission::constraint::{Span, Statement};
use crate::mission::{Mission, Objective};
use crate::solve::solution::Solution;
use crate::trajectory::margins::ConstraintReport;

/// The endings of names that tell a unit, and the words for one of it and for more.
const UNITS: [(&str, [&str; 2]); 6] = [
    ("_km2_s2", ["km2/s2"; 2]),
    ("_km_s", ["km/s"; 2]),
    ("_km", ["km"; 2]),
    ("_deg", ["degree", "degrees"]),
    ("_kg", ["kg"; 2]),
    ("days", ["day", "days"]),
];

/// The value of the goal, with its label.
pub fn goal(solution: &Solution) -> Vec<(&'static str, String)> {
    let own =
        solution.problem.mission.goal.iter().zip(solution.flight.as_ref().and_then(|flight| flight.objective_value));
    let label = |unit: f64| if unit > 0.0 { "maximized" } else { "minimized" };
    own.map(|(goal, value)| {
        (label(goal.gain.unit), format!("{} = {}", printable(&excerpt(&goal.text)), significant(value, 7)))
    })
    .collect()
}

/// The unit of a constraint, if one of its sides is a single name or call that tells it.
pub fn unit_of(statement: &Statement) -> Option<[&'static str; 2]> {
    statement.side_texts.iter().find_map(|side| {
        if side == "norm(thrust)" {
            return Some(["N"; 2]);
        }
        if side
            .strip_prefix("norm(")
            .and_then(|rest| rest.strip_suffix(')'))
            .is_some_and(|name| name == "target" || bodies::named(name).is_some())
        {
            return Some(["km"; 2]);
        }
        let side = side
            .strip_prefix("abs(")
            .map_or(side.as_str(), |inner| inner.split(['-', '+', ')']).next().unwrap_or(inner).trim());
        let (name, rest) = side.split_once('(').unwrap_or((side, ""));
        let is_single = name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
            && (rest.is_empty() || rest.ends_with(')') && !rest.contains('('));
        UNITS.into_iter().find(|unit| is_single && name.ends_with(unit.0)).map(|unit| unit.1)
    })
}

/// A sentence for each constraint.
pub fn sentences(solution: &Solution) -> Vec<String> {
    let (mission, reports) = (&solution.problem.mission, solution.flight.iter().flat_map(|flight| &flight.constraints));
    let sentence = |(index, (statement, report)): (usize, (&Statement, &ConstraintReport))| {
        let (label, unit) = (printable(&statement.label()), unit_of(statement));
        let is_equality = mission.relations.iter().any(|own| own.statement == index && own.is_of_equality);
        match report.margin {
            None => format!("{label} applies nowhere on this flight."),
            Some(margin) if report.active_days.is_empty() => {
                let unit = unit.map_or(String::new(), |[_, many]| format!(" {many}"));
                format!("{label} does not bind: it holds by {}{unit}.", significant(margin, 4))
            }
            Some(_) => {
                let change = format!(
                    "1 {} {}",
                    unit.map_or("unit", |[one, _]| one),
                    if is_equality { "more on its right side" } else { "of slack" }
                );
                let price = report.price.map_or(String::new(), |price| {
                    format!(" At the margin, {change} would {}.", effect(mission, price))
                });
                format!("{label} binds {}.{price}", place(statement, &report.active_days))
            }
        }
    };
    mission.statements.iter().zip(reports).enumerate().map(sentence).collect()
}

fn place(statement: &Statement, active_days: &[[f64; 2]]) -> String {
    let [first, last] = [active_days[0][0], active_days[active_days.len() - 1][1]].map(|day| significant(day, 4));
    match (statement.span, active_days.len()) {
        (Span::End(side), _) => format!("at the {}", ["departure", "arrival"][side]),
        (Span::Stop(index), _) => format!("at stop {}", index + 1),
        _ if first == last => format!("on day {first}"),
        (_, 1) => format!("from day {first} to day {last}"),
        (_, count) => format!("{count} times from day {first} to day {last}"),
    }
}

fn effect(mission: &Mission, price: f64) -> String {
    let (size, is_less) = (significant(price.abs(), 3), price <= 0.0);
    match mission.objective {
        Objective::MinFuel => format!("{} {size} kg of propellant", if is_less { "save" } else { "cost" }),
        Objective::MinTime => format!("{} {size} days", if is_less { "save" } else { "cost" }),
        Objective::Formula => format!("{} the objective by {size}", if is_less { "lower" } else { "raise" }),
    }
}

pub fn constraint_table(reports: &[ConstraintReport]) -> Table {
    let row = |(index, report): (usize, &ConstraintReport)| {
        let active = report.active_days.iter().fold(0.0, |days, [from, to]| days + to - from);
        vec![
            Cell::Count(index + 1),
            report.name.as_ref().map_or(Cell::Empty, Cell::text),
            Cell::text(&report.formula),
            Cell::number(report.margin, 4),
            Cell::number(active, 4),
            Cell::number(report.price, 4),
        ]
    };
    Table::new(
        &["constraint", "name", "formula", "least margin", "active (days)", "price"],
        reports.iter().enumerate().map(row),
    )
    .without_empty_columns()
}
