//! The pipeline:
//!
//! ```text
//! problem -> initial guesses -> SCvx, averaged or on a coarse mesh -> the shooter, or SCvx to its gap -> flight
//! ```
//!
//! `guess` holds the sources of initial guesses, `driver` tries them in order, and `finishing` takes what one gives to
//! a trajectory that flies.

pub mod alternative;
pub mod attempt;
pub mod candidates;
mod check;
pub mod direct;
mod driver;
mod explain;
mod finishing;
mod guess;
pub mod methods;
mod objective;
mod phased;
mod ruled;
pub mod settings;
pub mod solution;
mod tour;
pub mod warm_start;

pub use check::check;
pub use objective::{objective_of, shortfall};

use crate::error::Error;
use crate::mission::drag_excess::drag_excess;
use crate::problem::Problem;
use explain::{annotate, explain};
use methods::{cold_start, estimate, shaped};
use settings::{Method, Settings};
use solution::{Solution, Timing};
use std::time::Instant;
use warm_start::WarmStart;

/// Finds the best trajectory, and flies it again.
///
/// A transfer that is not found is a [`Solution`] too, with its reason. The error is for input that cannot be used.
pub fn solve(problem: &Problem, settings: &Settings) -> Result<Solution, Error> {
    settings.install(|settings| {
        let start = Instant::now();
        let mut warm_start = settings.guess.as_ref().map(|guess| guess.warm_start(problem)).transpose()?;
        if warm_start.is_some() && !settings.method.takes_guesses() {
            return Err(Error::new("only SCvx starts from a guess").help("use the method `auto` or `scvx`"));
        }
        // What SCvx makes of the guess is then all that is wanted, even if the guess itself is better.
        warm_start.iter_mut().filter(|_| settings.is_local).for_each(|start| start.flown = None);
        let mut solution = solve_from(problem, settings, warm_start.as_ref())?;
        explain(&mut solution, settings, start.elapsed());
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
        Method::Averaged => estimate::alone(problem, watch)?,
        Method::Auto | Method::Scvx => ruled::solve(problem, settings, watch, warm_start),
    };
    solution.estimate = watch.estimate.get().copied();
    annotate(&mut solution, watch);
    solution.timing = Timing::of(watch, start.elapsed().as_secs_f64());
    Ok(solution)
}

/// The same transfer in the minimum time.
pub fn fastest(problem: &Problem, settings: &Settings) -> Result<Solution, Error> {
    solve_from(&problem.in_minimum_time()?, settings, None)
}
