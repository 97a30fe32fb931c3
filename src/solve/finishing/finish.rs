//! From rough runs to a solution: pick the candidates, finish them, and choose.

use super::candidate_run::CandidateRun;
use crate::numerics::order::Sort;
use crate::scvx::Scvx;
use crate::solve::direct::{COARSE_LOSS, Direct, MAX_CANDIDATES, score};
use crate::solve::objective::{objective_of, standing};
use crate::solve::solution::OUT_OF_REACH;
use crate::solve::solution::{Candidate, Solution};
use rayon::prelude::*;

/// Counts within this share of the best, once the mesh's loss is allowed for, are all finished before one is chosen.
const CLOSE: f64 = 0.01;
/// Neighbouring counts differ less the higher they are, so that share halves by so many revolutions.
const CLOSE_REVOLUTIONS: f64 = 10.0 / 3.0;

/// The solution that rough runs lead to.
pub fn conclude(direct: &Direct, runs: Vec<Scvx>) -> Solution {
    conclude_by(direct, runs, |runs| finish_best(direct, runs))
}

/// The solution that `finish` makes of the runs, given best first, with them all as its candidates.
pub fn conclude_by(direct: &Direct, mut runs: Vec<Scvx>, finish: impl FnOnce(&mut [Scvx]) -> Solution) -> Solution {
    runs.order_by(|a, b| score(a).compare(&score(b)));
    let mut candidates: Vec<_> = runs.iter().map(|run| candidate(direct, run)).collect();
    candidates.order_by(|a, b| a.revolutions.total_cmp(&b.revolutions));
    Solution { candidates, ..finish(&mut runs) }
}

pub fn candidate(direct: &Direct, run: &Scvx) -> Candidate {
    let mission = &direct.problem.mission;
    Candidate {
        revolutions: run.revolutions(),
        estimate: run.is_feasible().then(|| mission.as_stated(mission.in_user_units(run.objective()))),
    }
}

/// Finishes the runs that are close to the best, or failing them the next ones, and chooses.
fn finish_best(direct: &Direct, runs: &mut [Scvx]) -> Solution {
    let mut rest = runs;
    let mut failure = None;
    for _ in 0..MAX_CANDIDATES {
        let Some(first) = rest.first().map(score) else { break };
        let count = gather_candidates(rest);
        let (candidates, others) = rest.split_at_mut(count);
        match best_of(finish_together(direct, candidates)) {
            Some(best) if best.flight.is_some() => return with_nearly_feasible(direct, best, others),
            failed => failure = failure.or(failed),
        }
        if !first.is_feasible {
            break;
        }
        rest = others;
    }
    failure.unwrap_or_else(|| Solution::not_found(direct.problem, direct.method, OUT_OF_REACH.into()))
}

/// A first mesh loses much to the user's constraints, and may just fail where the best transfer lies. So a run that would
/// beat a solution even at the price of its virtual control is finished too.
fn with_nearly_feasible(direct: &Direct, best: Solution, runs: &mut [Scvx]) -> Solution {
    let mission = &direct.problem.mission;
    let could_win = |run: &&mut Scvx| {
        !mission.relations.is_empty()
            && !run.is_feasible()
            && mission.in_user_units(run.objective()) < objective_of(&best)
    };
    let run = runs.iter_mut().find(could_win);
    let others = run.map_or(Vec::new(), |run| finish_together(direct, std::slice::from_mut(run)));
    others.into_iter().fold(best, |best, other| if standing(&other) < standing(&best) { other } else { best })
}

pub fn best_of(solutions: Vec<Solution>) -> Option<Solution> {
    solutions.into_iter().min_by(|a, b| standing(a).total_cmp(&standing(b)))
}

/// Shoots from each candidate once, and then works further on those that could still beat the best optimum.
fn finish_together(direct: &Direct, runs: &mut [Scvx]) -> Vec<Solution> {
    let mut candidates: Vec<_> = each(runs.iter_mut().collect(), |run| CandidateRun::new(direct, run));
    let optimum =
        candidates.iter().filter(|own| own.is_done).map(CandidateRun::objective).fold(f64::INFINITY, f64::min);
    let is_worth_more = |own: &&mut CandidateRun| optimum.is_infinite() || own.prospect() < optimum;
    each(candidates.iter_mut().filter(is_worth_more).collect(), CandidateRun::persist);
    candidates.into_iter().map(CandidateRun::solution).collect()
}

/// In parallel, unless there is one.
fn each<T: Send, R: Send>(items: Vec<T>, work: impl Fn(T) -> R + Send + Sync) -> Vec<R> {
    if items.len() == 1 { items.into_iter().map(work).collect() } else { items.into_par_iter().map(work).collect() }
}

/// Moves to the front the runs that are too close to the best to be told apart without finishing, and counts them.
fn gather_candidates(runs: &mut [Scvx]) -> usize {
    let (best, revolutions) = (runs[0].objective(), runs[0].revolutions());
    let close =
        runs.iter().take_while(|run| run.is_feasible() && run.objective() <= best * (1.0 + COARSE_LOSS)).count();
    if close < 2 {
        return 1;
    }
    let estimates: Vec<_> = runs[..close].iter().map(Scvx::extrapolated_objective).collect();
    let bar = estimates.iter().copied().fold(f64::INFINITY, f64::min)
        * (1.0 + CLOSE / (1.0 + revolutions / CLOSE_REVOLUTIONS));
    let mut count = 1;
    for index in (1..close).filter(|&index| estimates[index] <= bar).take(MAX_CANDIDATES - 1) {
        runs.swap(count, index);
        count += 1;
    }
    count
}
