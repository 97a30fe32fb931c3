//! Tries the sources of initial guesses in order, keeps the best trajectory, and records each attempt.

use super::attempt::Attempt;
use super::direct::Direct;
use super::finishing::finish::conclude;
use super::guess::source::{Context, Source, Starts};
use super::guess::{LOCAL_SOURCES, PHASED_SOURCES, SOURCES};
use super::methods::estimate;
use super::objective::{objective_of, standing};
use super::settings::Settings;
use super::solution::OUT_OF_REACH;
use super::solution::Solution;
use super::tour::Tours;
use super::warm_start::WarmStart;
use crate::problem::Problem;
use crate::watch::Watch;
use std::time::Instant;

pub fn solve(problem: &Problem, settings: &Settings, watch: &Watch, warm_start: Option<&WarmStart>) -> Solution {
    let (sources, is_searched) = match problem.legs {
        _ if problem.mission.has_spirals() => (PHASED_SOURCES, false),
        Some(_) => (&[&Tours as &dyn Source][..], false),
        None if settings.is_local => (LOCAL_SOURCES, false),
        None => (SOURCES, true),
    };
    let averaged = (is_searched && estimate::is_wanted(problem)).then(|| estimate::solve(problem, watch)).flatten();
    let mut best = Solution::not_found(problem, settings.method, OUT_OF_REACH.into());
    let mut attempts = Vec::new();
    for source in sources {
        let (averaged, method, seed) = (averaged.as_ref(), settings.method, settings.seed);
        let context = Context {
            warm_start,
            is_local: settings.is_local,
            averaged,
            method,
            seed,
            status: best.status,
            objective: objective_of(&best),
        };
        // Once the time is up, a source gives only what has already been flown.
        let has_time = !watch.is_over() || warm_start.is_some_and(|start| start.flown.is_some());
        if !(has_time && source.applies(problem, &context)) {
            continue;
        }
        let (solution, attempt) = attempt(*source, &Direct::new(problem, settings, watch), &context);
        attempts.push(attempt);
        if solution.flight.is_some() || !source.is_a_shortcut() {
            best = better(best, solution);
        }
    }
    Solution { attempts, ..best }
}

/// Of two that do not fly, the first that says more than that the ends were out of reach.
fn better(old: Solution, new: Solution) -> Solution {
    let says_nothing = old.reason.as_deref() == Some(OUT_OF_REACH) && (old.scvx.is_none() || new.reason != old.reason);
    if standing(&new) < standing(&old) || says_nothing { new } else { old }
}

fn attempt(source: &dyn Source, direct: &Direct, context: &Context) -> (Solution, Attempt) {
    let (began, Starts { runs, solution, fallback }) = (Instant::now(), source.starts(direct, context));
    let starts = solution.as_ref().map_or(runs.len(), |solution| solution.candidates.len());
    let mut best = solution.unwrap_or_else(|| conclude(direct, runs));
    if let Some(fallback) = fallback {
        let shaped = fallback.shape.map(|shape| (Some(shape), fallback.candidates.clone()));
        if objective_of(&fallback) < objective_of(&best) {
            let why = best.reason.filter(|_| best.flight.is_none()).unwrap_or("SCvx did not improve on it".into());
            let reason = Some(format!("this is the {}: {why}", source.name()));
            best = Solution { reason, method: direct.method, scvx: best.scvx, ..fallback };
        }
        shaped.into_iter().for_each(|shaped| (best.shape, best.candidates) = shaped);
    }
    let attempt = record(source.name(), starts, &best, began);
    (best, attempt)
}

/// The record of a source that was tried since `began`.
pub fn record(source: &str, starts: usize, best: &Solution, began: Instant) -> Attempt {
    Attempt {
        source: source.into(),
        starts,
        outcome: best.reason.iter().fold(best.status.to_string(), |status, why| format!("{status}: {why}")),
        objective: Some(objective_of(best))
            .filter(|objective| objective.is_finite())
            .map(|own| best.problem.mission.as_stated(own)),
        seconds: began.elapsed().as_secs_f64(),
    }
}
