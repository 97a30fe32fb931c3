//! The pipeline: candidates, a method, and the verdict.

mod cold_start;
pub mod counts;
pub mod direct;
mod finish;
mod miniature;
mod multi_start;
mod recount;
mod search;
pub mod settings;
mod shaped;
pub mod solution;
mod spirals;
mod starts;
mod survey;
pub mod warm_start;

use crate::error::Error;
use crate::formulation::line::Line;
use crate::formulation::options::{Guess, Start};
use crate::mission::limits::MAX_REVOLUTIONS;
use crate::mission::model::Route;
use crate::mission::{Mission, Objective};
use crate::problem::Problem;
use crate::shape::three_phase;
use counts::Counts;
use direct::Direct;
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
        _ if problem.mission.model.route() == Route::Spirals => {
            spirals::solve(&Direct::new(problem, settings, watch), settings.seed, warm_start)
        }
        _ => recount::improved(Direct::new(problem, settings, watch).solve(warm_start), settings, watch),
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

/// Refuses what no run could finish, and settings that contradict the method.
pub fn check(problem: &Problem, settings: &Settings) -> Result<(), Error> {
    let mission = &problem.mission;
    let formulation = problem.formulation();
    let duration = Counts::expected_duration(&formulation);
    let boundary = formulation.place(mission.first_parameters([0.0, duration]), [0.0; 2]);
    // An orbit about a primary turns some tens of times faster than the primaries do.
    let revolutions = if mission.model.route() == Route::Spirals {
        three_phase::revolutions(mission).max(boundary.revolutions())
    } else if !mission.model.has_elements() {
        30.0 * boundary.revolutions()
    } else {
        duration / Line::new(&formulation, &boundary).mean_period()
    };
    if revolutions > MAX_REVOLUTIONS as f64 {
        let error = Error::new(format!(
            "the transfer would take about {revolutions:.3e} revolutions, above the limit of {MAX_REVOLUTIONS}"
        ));
        return Err(error.help("check the units of the flight time and of the thrust, and the central body"));
    }
    if settings.method == Method::Shape || problem.scvx.guess == Some(Guess::Shape) {
        shaped::check(problem, &formulation, revolutions)?;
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
