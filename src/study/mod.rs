//! Work over many solves: sweeps, validation and benchmarks. Each gives a [`Study`], which is a table.

pub mod ranking;
mod row;
pub mod shooting;
mod suite;
pub mod sweep;
pub mod trust_region;
pub mod validation;

pub use row::Row;

use crate::mission::limits::MAX_RUNS;
use crate::numerics::order::Sort;
use crate::{Error, Problem, Settings, Solution};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Kind {
    Validation,
    Shooting,
    TrustRegion,
    Sweep,
}

/// The outcome of a validation, a benchmark or a sweep.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Study {
    #[serde(rename = "study")]
    pub(crate) kind: Kind,
    /// What was studied.
    pub title: String,
    /// Whether a validation is within its tolerance; for the others, whether any run succeeded.
    pub passed: bool,
    /// The figures that hold for the whole study.
    pub summary: Row,
    /// The main table.
    pub rows: Vec<Row>,
    /// What lies behind it: each run of a benchmark, or each switch of a validation.
    pub details: Vec<Row>,
}

/// A solve that no stop has cut short.
pub fn solve_whole(problem: &Problem, settings: &Settings) -> Result<Solution, Error> {
    whole(settings, || crate::solve(problem, settings))?
}

/// The outcome of one run of many, unless they are stopped before or during it.
fn whole<R>(settings: &Settings, run: impl FnOnce() -> R) -> Result<R, Error> {
    let outcome = settings.check_not_stopped().map(|()| run())?;
    settings.check_not_stopped().map(|()| outcome)
}

/// The middle of the values, unless there are none.
fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<_> = values.into_iter().collect();
    values.order_by(f64::total_cmp);
    Some(0.5 * (values.get(values.len().checked_sub(1)? / 2)? + values[values.len() / 2]))
}

/// The share of the rows in which a flag is set.
fn share(rows: &[Row], key: &str) -> f64 {
    rows.iter().filter(|row| row.flag(key)).count() as f64 / rows.len() as f64
}

/// Refuses a tour, phases and burn rules, since a benchmark runs a method from the starts that it has for one free leg.
fn check_single_legs(problems: &[Problem]) -> Result<(), Error> {
    let refusal = |problem: &Problem| match problem.mission.burn_rules {
        _ if problem.legs.is_some() => {
            Some(format!("a benchmark takes single legs, and `{}` has stops or a launcher", problem.name()))
        }
        _ if problem.mission.orbits_a_planet() => {
            Some(format!("a benchmark takes one centre, and `{}` has an `orbit` about a planet", problem.name()))
        }
        rules => rules.map(|_| format!("a benchmark takes no `[burns]`, and `{}` has them", problem.name())),
    };
    problems.iter().find_map(refusal).map_or(Ok(()), |why| Err(Error::new(why)))
}

/// Refuses a plan of no runs, or of so many that it must be a slip.
fn check_runs(factors: &[usize]) -> Result<(), Error> {
    match factors.iter().fold(1usize, |product, &factor| product.saturating_mul(factor)) {
        0 => Err(Error::new("the study has no runs: one of its lists or counts is empty")),
        1..=MAX_RUNS => Ok(()),
        runs => Err(Error::new(format!("the study has {runs} runs, above the limit of {MAX_RUNS}"))),
    }
}
