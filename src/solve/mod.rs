//! The pipeline:
//!
//! ```text
//! problem -> initial guesses -> SCvx on a coarse mesh -> duals -> shooting -> fly again -> solution
//! ```
//!
//! `guess` holds the sources of initial guesses, `driver` tries them in order, and `finish` takes what one gives to a
//! trajectory that flies.

pub mod attempt;
mod check;
mod cold_start;
pub mod counts;
pub mod direct;
mod driver;
mod finish;
mod guess;
mod objective;
mod recount;
mod search;
pub mod settings;
mod shaped;
pub mod solution;
mod survey;
pub mod warm_start;

pub use check::check;
pub use objective::{objective_of, shortfall};

use crate::error::Error;
use crate::mission::drag_excess::drag_excess;
use crate::problem::Problem;
use finish::OUT_OF_REACH;
use settings::{Method, Settings};
use solution::Solution;
use std::time::{Duration, Instant};
use warm_start::WarmStart;

/// The search for the minimum time only words a reason, so it gets this long, and three times what the solve took.
const EXPLANATION_TIME: Duration = Duration::from_secs(60);

/// Finds the best trajectory, and flies it again.
///
/// A transfer that is not found is a [`Solution`] too, with its reason. The error is for input that cannot be used.
pub fn solve(problem: &Problem, settings: &Settings) -> Result<Solution, Error> {
    settings.install(|settings| {
        let start = Instant::now();
        let warm_start = settings.guess.as_ref().map(|guess| guess.warm_start(problem)).transpose()?;
        if warm_start.is_some() && !settings.method.takes_guesses() {
            return Err(Error::new("only SCvx starts from a guess").help("use the method `auto` or `scvx`"));
        }
        let mut solution = solve_from(problem, settings, warm_start.as_ref())?;
        if solution.reason.as_deref() == Some(OUT_OF_REACH) {
            let left = settings.time_limit.map_or(Duration::MAX, |limit| limit.saturating_sub(start.elapsed()));
            let time_limit = Some(left.min(EXPLANATION_TIME + 3 * start.elapsed()));
            solution.reason = Some(explain_failure(problem, &Settings { time_limit, ..settings.clone() }));
        }
        if let Some(excess) = drag_excess(&problem.mission).filter(|_| solution.flight.is_none()) {
            solution.reason = solution.reason.map(|reason| format!("{reason}; {excess}"));
        }
        solution.timing.total = start.elapsed().as_secs_f64();
        Ok(solution)
    })
}

/// Solves on the current threads, from a warm start if there is one.
pub fn solve_from(problem: &Problem, settings: &Settings, warm_start: Option<&WarmStart>) -> Result<Solution, Error> {
    let (start, watch) = (Instant::now(), &settings.watch());
    check(problem, settings)?;
    let mut solution = match settings.method {
        Method::Indirect => cold_start::solve(problem, settings, watch),
        Method::Shape => shaped::conclude(problem, &shaped::shapes(problem, settings.seed, watch)),
        _ => recount::improved(driver::solve(problem, settings, watch, warm_start), settings, watch),
    };
    if watch.is_over() {
        let cause = if watch.was_stopped() { "the solve was stopped" } else { "the time limit was reached" };
        solution.reason = solution.reason.map(|_| cause.into());
    }
    solution.timing.total = start.elapsed().as_secs_f64();
    Ok(solution)
}

/// The same transfer in the minimum time.
pub fn fastest(problem: &Problem, settings: &Settings) -> Result<Solution, Error> {
    let changes = [("objective", "min-time"), ("transfer.time_of_flight_s", ""), ("arrival.epoch", "")];
    solve_from(&problem.with(&changes)?, settings, None)
}

/// What is known of a transfer that the engine cannot make.
fn explain_failure(problem: &Problem, settings: &Settings) -> String {
    let mission = &problem.mission;
    let longest = mission.schedule.durations(mission.schedule.departure[0])[1];
    let revolutions = mission.revolutions.map_or(String::new(), |count| format!(" with {count} whole revolutions"));
    if longest.is_infinite() {
        return format!("no transfer found{revolutions}: {}", OUT_OF_REACH);
    }
    let days = |days: f64| format!("{:.*} days", (3.0 - days.log10().floor()).max(0.0) as usize, days);
    let failure = format!("no transfer found in {}{revolutions}", days(mission.units.days(longest)));
    match fastest(problem, settings).ok().and_then(|solution| solution.flight) {
        Some(flight) => format!("{failure}; the fastest found takes {}", days(flight.time_of_flight_days)),
        None => format!("{failure}: {}", OUT_OF_REACH),
    }
}
