//! Tours: a search over the dates and the revolutions, SCvx on its leaders, and the finish of a single leg.

mod estimate;
mod following;
mod plan;
mod search;
mod starts;

use super::direct::Direct;
use super::driver::record;
use super::finalist::OUT_OF_REACH;
use super::finish::conclude;
use super::settings::{Method, Settings};
use super::solution::Solution;
use super::warm_start::WarmStart;
use crate::error::Error;
use crate::formulation::legs::Legs;
use crate::formulation::options::Guess;
use crate::mission::Objective;
use crate::problem::Problem;
use crate::watch::Watch;
use std::time::Instant;

/// Refuses the methods and the options that know only a single leg.
pub fn check(problem: &Problem, settings: &Settings) -> Result<(), Error> {
    if problem.legs.is_none() {
        return Ok(());
    }
    if !matches!(settings.method, Method::Auto | Method::Scvx) {
        return Err(Error::new(
            "this method solves a single leg from a given mass, and the problem has stops or a launcher",
        )
        .help("use the method `auto` or `scvx`"));
    }
    if problem.scvx.guess.is_some_and(|guess| guess != Guess::TimedLine) {
        return Err(
            Error::new("`scvx.guess` is for a single leg: a tour starts from its own search").help("leave it out")
        );
    }
    Ok(())
}

pub fn solve(
    problem: &Problem,
    legs: &Legs,
    settings: &Settings,
    watch: &Watch,
    warm_start: Option<&WarmStart>,
) -> Solution {
    // The shooter has the conditions at the stops for the minimum fuel only.
    let method = if problem.mission.objective == Objective::MinFuel { settings.method } else { Method::Scvx };
    let direct = Direct { method, ..Direct::new(problem, settings, watch) };
    let failure = |why: &str, leg: usize| Some(format!("no tour found: {why} {}", legs.tour.leg_name(leg)));
    let began = Instant::now();
    let solution = match starts::runs(&direct, legs, warm_start) {
        Ok(runs) => {
            let hardest = runs.first().map(|run| run.hardest_leg());
            let mut solution = conclude(&direct, runs);
            if let Some(leg) = hardest.filter(|_| solution.reason.as_deref() == Some(OUT_OF_REACH)) {
                solution.reason = failure("in the best one tried, the engine falls furthest short on", leg);
            }
            solution
        }
        Err(leg) => Solution {
            reason: failure("the search could lay no path, with any mass left, along", leg),
            ..Solution::not_found(problem, direct.method, String::new())
        },
    };
    let attempts = vec![record("the search over dates", solution.candidates.len(), &solution, began)];
    Solution { method: settings.method, attempts, ..solution }
}
