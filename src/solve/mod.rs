//! The pipeline: candidates, a method, and the verdict.

mod blind;
pub mod direct;
mod finish;
pub mod hint;
pub mod ladder;
mod miniature;
mod opinions;
mod recount;
mod search;
pub mod settings;
mod shaped;
pub mod solution;
mod spirals;
mod starts;
mod survey;

use crate::error::Error;
use crate::formulation::line::Line;
use crate::formulation::options::{Guess, Start};
use crate::mission::limits::MAX_REVOLUTIONS;
use crate::mission::{Mission, Objective};
use crate::problem::Problem;
use crate::shape::three_phase;
use direct::Direct;
use finish::OUT_OF_REACH;
use hint::Hint;
use ladder::Ladder;
use settings::{Method, Settings};
use solution::Solution;
use std::time::{Duration, Instant};

/// The search for the least time only words a reason, so it gets this long, and three times what the solve took.
const EXPLANATION_TIME: Duration = Duration::from_secs(60);

/// Finds the best trajectory, and flies it again.
///
/// A transfer that is not found is a [`Solution`] too, with its reason. The error is for input that cannot be used.
pub fn solve(problem: &Problem, settings: &Settings) -> Result<Solution, Error> {
    settings.install(|settings| {
        let start = Instant::now();
        let hint = settings.guess.as_ref().map(|guess| guess.hint(problem)).transpose()?;
        if hint.is_some() && !settings.method.takes_hints() {
            return Err(Error::new("only SCvx starts from a guess").help("use the method `auto` or `scvx`"));
        }
        let mut solution = solve_from(problem, settings, hint.as_ref())?;
        if solution.reason.as_deref() == Some(OUT_OF_REACH) {
            let left = settings.time_limit.map_or(Duration::MAX, |limit| limit.saturating_sub(start.elapsed()));
            let time_limit = Some(left.min(EXPLANATION_TIME + 3 * start.elapsed()));
            solution.reason = Some(explain_failure(problem, &Settings { time_limit, ..settings.clone() }));
        }
        solution.timing.total = start.elapsed().as_secs_f64();
        Ok(solution)
    })
}

/// Solves on the current threads, from a hint if there is one.
pub fn solve_from(problem: &Problem, settings: &Settings, hint: Option<&Hint>) -> Result<Solution, Error> {
    let (start, watch) = (Instant::now(), &settings.watch());
    check(problem, settings)?;
    let mut solution = match settings.method {
        Method::Indirect => blind::solve(problem, settings, watch),
        Method::Shape => shaped::conclude(problem, &shaped::shapes(problem, settings.seed, watch)),
        _ if problem.mission.has_spirals() => {
            spirals::solve(&Direct::new(problem, settings, watch), settings.seed, hint)
        }
        _ => recount::improved(Direct::new(problem, settings, watch).solve(hint), settings, watch),
    };
    if watch.is_over() {
        let cause = if watch.was_stopped() { "the solve was stopped" } else { "the time limit was reached" };
        solution.reason = solution.reason.map(|_| cause.into());
    }
    solution.timing.total = start.elapsed().as_secs_f64();
    Ok(solution)
}

/// The same transfer in the least time.
pub fn fastest(problem: &Problem, settings: &Settings) -> Result<Solution, Error> {
    let changes = [("objective", "min-time"), ("transfer.time_of_flight_s", ""), ("arrival.epoch", "")];
    solve_from(&problem.with(&changes)?, settings, None)
}

/// What is known of a transfer that the engine cannot make.
fn explain_failure(problem: &Problem, settings: &Settings) -> String {
    let mission = &problem.mission;
    let longest = mission.schedule.durations(mission.schedule.departure[0])[1];
    let turns = mission.revolutions.map_or(String::new(), |count| format!(" with {count} whole revolutions"));
    if longest.is_infinite() {
        return format!("no transfer found{turns}: {}", OUT_OF_REACH);
    }
    let days = |days: f64| format!("{:.*} days", (3.0 - days.log10().floor()).max(0.0) as usize, days);
    let failure = format!("no transfer found in {}{turns}", days(mission.units.days(longest)));
    match fastest(problem, settings).ok().and_then(|solution| solution.flight) {
        Some(flight) => format!("{failure}; the fastest found takes {}", days(flight.time_of_flight_days)),
        None => format!("{failure}: {}", OUT_OF_REACH),
    }
}

/// Refuses what no run could finish, and settings that contradict the method.
pub fn check(problem: &Problem, settings: &Settings) -> Result<(), Error> {
    let mission = &problem.mission;
    let course = problem.course();
    let duration = Ladder::expected_duration(&course);
    let placement = course.place(mission.first_parameters([0.0, duration]), [0.0; 2]);
    // An orbit about a primary turns some tens of times faster than the primaries do.
    let turns = if mission.has_spirals() {
        three_phase::turns(mission).max(placement.turns())
    } else if mission.is_three_body() {
        30.0 * placement.turns()
    } else {
        duration / Line::new(&course, &placement).mean_period()
    };
    if turns > MAX_REVOLUTIONS as f64 {
        let error = Error::new(format!(
            "the transfer would take about {turns:.3e} revolutions, above the limit of {MAX_REVOLUTIONS}"
        ));
        return Err(error.help("check the units of the flight time and of the thrust, and the central body"));
    }
    if settings.method == Method::Shape || problem.scvx.guess == Some(Guess::Shape) {
        shaped::check(problem, &course, turns)?;
    }
    match (settings.method, problem.indirect.start) {
        (Method::Indirect, Some(Start::Duals)) => {
            Err(Error::new("`indirect.start` is \"duals\", which come from SCvx")
                .help("use the method `auto`, or another start"))
        }
        (Method::Auto, Some(start)) if start != Start::Duals => {
            Err(Error::new("`indirect.start` asks for drawn costates, but the method `auto` starts from SCvx's duals")
                .help("use the method `indirect`"))
        }
        _ => Ok(()),
    }
}

/// A canonical objective as a delta-v in km/s, or as days.
fn estimate(mission: &Mission, objective: f64) -> f64 {
    if mission.objective == Objective::MinTime {
        mission.units.days(objective)
    } else {
        objective * mission.units.speed_km_s()
    }
}

/// The delta-v or the days of a solution as flown; infinite if there is none.
pub fn objective_of(solution: &Solution) -> f64 {
    solution.flight.as_ref().map_or(f64::INFINITY, |flight| flight.objective(&solution.problem.mission))
}

/// The share by which one solution falls short of another, if both fly.
pub fn shortfall(solution: &Solution, other: &Solution) -> Option<f64> {
    Some(solution.flight.as_ref()?.shortfall(other.flight.as_ref()?, &solution.problem.mission))
}
