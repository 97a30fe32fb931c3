//! Tries the sources of initial guesses in order, until one leads to a trajectory that flies.

use super::attempt::Attempt;
use super::direct::Direct;
use super::finish::conclude;
use super::guess::SOURCES;
use super::guess::source::{Context, Source, Starts};
use super::objective::objective_of;
use super::settings::{Method, Settings};
use super::solution::{Solution, Status};
use super::warm_start::WarmStart;
use crate::problem::Problem;
use crate::watch::Watch;
use std::time::Instant;

pub fn solve(problem: &Problem, settings: &Settings, watch: &Watch, warm_start: Option<&WarmStart>) -> Solution {
    let context = Context { warm_start, seed: settings.seed };
    let mut best = Solution::not_found(problem, settings.method, "no source of initial guesses applies".into());
    let mut attempts = Vec::new();
    for source in SOURCES.iter().filter(|source| source.applies(problem, &context)) {
        let (solution, attempt) = attempt(*source, &Direct::new(problem, settings, watch), &context);
        if attempts.is_empty() || objective_of(&solution) < objective_of(&best) {
            best = solution;
        }
        attempts.push(attempt);
        if best.flight.is_some() || watch.is_over() {
            break;
        }
    }
    Solution { attempts, ..best }
}

fn attempt(source: &dyn Source, direct: &Direct, context: &Context) -> (Solution, Attempt) {
    let (began, options) = (Instant::now(), source.options(direct.problem));
    let direct = direct.with_options(&options);
    let starts = source.starts(&direct, context);
    let count = starts.runs.len();
    let solution = finish(&direct, source.name(), starts);
    let attempt = Attempt {
        source: source.name().into(),
        starts: count,
        outcome: solution.reason.iter().fold(solution.status.to_string(), |status, why| format!("{status}: {why}")),
        objective: Some(objective_of(&solution)).filter(|objective| objective.is_finite()),
        seconds: began.elapsed().as_secs_f64(),
    };
    (solution, attempt)
}

/// The best trajectory that the starts lead to.
fn finish(direct: &Direct, name: &str, starts: Starts) -> Solution {
    let method = if starts.are_unfinished { Method::Scvx } else { direct.method };
    let mut best = conclude(&Direct { method, ..*direct }, starts.runs);
    if starts.are_unfinished && best.status == Status::Feasible {
        best.reason = Some("SCvx was still gaining when it stopped; with this result as the guess it goes on".into());
    }
    if let Some(fallback) = starts.fallback {
        let (shape, candidates) = (fallback.shape, fallback.candidates.clone());
        if objective_of(&fallback) < objective_of(&best) {
            let why = best.reason.filter(|_| best.flight.is_none()).unwrap_or("SCvx did not improve on it".into());
            best = Solution { reason: Some(format!("this is the {name}: {why}")), scvx: best.scvx, ..fallback };
        }
        (best.shape, best.candidates) = (shape, candidates);
    }
    Solution { method: direct.method, ..best }
}
