//! From rough runs to a solution: pick the finalists, shoot from their duals, and fall back on SCvx alone.

use super::direct::{Direct, MAX_FINALISTS, near, score};
use super::objective::{in_user_units, objective_of};
use super::settings::Method;
use super::shoot::{Refusal, shoot_legs};
use super::solution::{Candidate, Solution, Timing};
use crate::scvx::record::timed;
use crate::scvx::{Goal, Outcome, Scvx};
use rayon::prelude::*;

/// The reason given when virtual control is left at every revolution count.
pub const OUT_OF_REACH: &str = "SCvx could not remove its virtual control";
/// Counts within this share of the best, once the mesh's loss is allowed for, are all finished before one is chosen.
const CLOSE: f64 = 0.01;
/// Neighbouring counts differ less the higher they are, so that share halves by so many revolutions.
const CLOSE_REVOLUTIONS: f64 = 10.0 / 3.0;
/// The factor by which the cost can fall along a valley, and the valleys that are gone down together.
const VALLEY_DEPTH: f64 = 2.0;
const MAX_VALLEYS: usize = 4;
/// The mesh losses to which SCvx is refined, one after the other, when the shooter fails from its duals.
const RETRY_LOSSES: [f64; 2] = [3e-4, 5e-5];
/// The times that the price of virtual control is raised, the factor of each, and the tolerance of the runs between.
const PENALTY_RAISES: usize = 3;
const PENALTY_GROWTH: f64 = 5.0;
const FEASIBILITY_TOLERANCE: f64 = 1e-4;

/// The solution that rough runs lead to.
pub fn conclude(direct: &Direct, mut runs: Vec<Scvx>) -> Solution {
    runs.sort_by(|a, b| score(a).compare(&score(b)));
    let mut candidates: Vec<_> = runs.iter().map(|run| candidate(direct, run)).collect();
    candidates.sort_by(|a, b| a.revolutions.total_cmp(&b.revolutions));
    let mut solution = finish_best(direct, &mut runs);
    for run in &runs {
        solution.timing.discretization += run.effort().discretization;
        solution.timing.clarabel += run.effort().clarabel;
    }
    Solution { candidates, ..solution }
}

fn candidate(direct: &Direct, run: &Scvx) -> Candidate {
    Candidate {
        revolutions: run.revolutions(),
        estimate: run.is_feasible().then(|| in_user_units(&direct.problem.mission, run.objective())),
    }
}

/// Finishes the runs that are close to the best, or failing them the next ones, and chooses.
fn finish_best(direct: &Direct, runs: &mut [Scvx]) -> Solution {
    let mut rest = runs;
    let mut failure = None;
    for _ in 0..MAX_FINALISTS {
        let Some(leader) = rest.first().map(score) else { break };
        let count = if direct.leaves_valleys_to_the_shooter() { count_valleys(rest) } else { gather_finalists(rest) };
        let (finalists, others) = rest.split_at_mut(count);
        let finished = |run: &mut Scvx| finish(direct, run, count == 1 || !direct.leaves_valleys_to_the_shooter());
        let mut solutions: Vec<_> = if count == 1 {
            finalists.iter_mut().map(finished).collect()
        } else {
            finalists.par_iter_mut().map(finished).collect()
        };
        if count > 1 && direct.leaves_valleys_to_the_shooter() && solutions.iter().all(|own| own.flight.is_none()) {
            solutions.push(finish(direct, &mut finalists[0], true));
        }
        let shooting = solutions.iter().map(|solution| solution.timing.shooting).sum();
        let best = solutions.into_iter().min_by(|a, b| objective_of(a).total_cmp(&objective_of(b)));
        match best.map(|best| Solution { timing: Timing { shooting, ..best.timing }, ..best }) {
            Some(best) if best.flight.is_some() => return best,
            failed => failure = failure.or(failed),
        }
        if !leader.is_feasible {
            break;
        }
        rest = others;
    }
    failure.unwrap_or_else(|| Solution::not_found(direct.problem, direct.method, OUT_OF_REACH.into()))
}

/// Takes one run to a trajectory that flies: the shooter's if it is optimal, otherwise SCvx's own if it may.
fn finish(direct: &Direct, run: &mut Scvx, may_go_alone: bool) -> Solution {
    let mut shooting = 0.0;
    let mut solution = match make_feasible(direct, run) {
        false => Solution::not_found(direct.problem, direct.method, OUT_OF_REACH.into()),
        true if direct.method == Method::Scvx => {
            finish_alone(direct, run, "the optimality conditions were not checked".into())
        }
        true => match finish_by_shooting(direct, run, &mut shooting) {
            Ok(solution) => solution,
            Err(refusal) if refusal.is_unflyable || !may_go_alone => {
                Solution::not_found(direct.problem, direct.method, refusal.reason)
            }
            Err(refusal) => finish_alone(direct, run, refusal.reason),
        },
    };
    solution.timing.shooting = shooting;
    let mut report = run.report();
    if let Some(flight) = solution.flight.as_ref().filter(|_| solution.indirect.is_none()) {
        report.final_mass_kg = flight.final_mass_kg;
    }
    Solution { scvx: Some(report), ..solution }
}

/// A transfer near the engine's limit may need a finer mesh, and a higher price on virtual control.
fn make_feasible(direct: &Direct, run: &mut Scvx) -> bool {
    let goal = Goal::within(FEASIBILITY_TOLERANCE);
    for _ in 0..PENALTY_RAISES {
        if run.is_feasible() {
            break;
        }
        // A rough run may look hopeless only because it was stopped early.
        if run.is_hopeless() {
            let outcome = run.converge(goal);
            if outcome != Outcome::Converged && run.is_hopeless() {
                break;
            }
        }
        if direct.setup.options.refine {
            let _ = run.refine(run.mesh_tolerance());
        }
        run.raise_penalty(PENALTY_GROWTH);
        run.converge(goal);
    }
    run.is_feasible()
}

fn finish_alone(direct: &Direct, run: &mut Scvx, doubt: String) -> Solution {
    match run.finish() {
        Ok(proven) => Solution::found(direct.problem, direct.method, proven, Some(doubt)),
        Err(fault) => {
            Solution::not_found(direct.problem, direct.method, format!("SCvx's trajectory does not fly: {fault}"))
        }
    }
}

/// The shooter's solution from the duals of `run`, or why there is none. While it is not optimal, the duals are
/// improved on finer meshes.
fn finish_by_shooting(direct: &Direct, run: &mut Scvx, seconds: &mut f64) -> Result<Solution, Refusal> {
    let mut outcome =
        Err(Refusal { reason: "the shooter did not converge from SCvx's duals".into(), is_unflyable: false });
    let retries = if direct.leaves_valleys_to_the_shooter() { 0 } else { RETRY_LOSSES.len() };
    for retry in 0..=retries {
        let has_new_duals = retry == 0 || run.sharpen(RETRY_LOSSES[retry - 1]);
        if !has_new_duals || !run.is_feasible() || direct.setup.watch.is_over() {
            break;
        }
        match timed(seconds, || shoot_legs(direct, &run.legs_as_guesses(), run.objective_bound())) {
            Some(Ok(shot)) if shot.is_final => return Ok(shot.solution),
            Some(Ok(shot)) if !outcome.as_ref().is_ok_and(|old| objective_of(old) < objective_of(&shot.solution)) => {
                outcome = Ok(shot.solution)
            }
            Some(Err(refusal)) if outcome.is_err() && refusal.is_unflyable => return Err(refusal),
            Some(Err(refusal)) if outcome.is_err() => outcome = Err(refusal),
            _ => {}
        }
    }
    outcome
}

/// Counts the runs that could end lowest, when each is only at the top of its valley.
fn count_valleys(runs: &[Scvx]) -> usize {
    let is_rival = |run: &&Scvx| run.is_feasible() && run.objective() < VALLEY_DEPTH * runs[0].objective();
    runs.iter().take(MAX_VALLEYS).take_while(is_rival).count().max(1)
}

/// Moves to the front the runs that are too close to the best to be told apart without finishing, and counts them.
fn gather_finalists(runs: &mut [Scvx]) -> usize {
    let (best, revolutions) = (runs[0].objective(), runs[0].boundary().revolutions());
    let rivals =
        runs.iter().take_while(|run| run.is_feasible() && run.objective() <= best * (1.0 + near(revolutions))).count();
    if rivals < 2 {
        return 1;
    }
    let estimates: Vec<_> = runs[..rivals].iter().map(Scvx::extrapolated_objective).collect();
    let bar = estimates.iter().copied().fold(f64::INFINITY, f64::min)
        * (1.0 + CLOSE / (1.0 + revolutions / CLOSE_REVOLUTIONS));
    let mut count = 1;
    for index in (1..rivals).filter(|&index| estimates[index] <= bar).take(MAX_FINALISTS - 1) {
        runs.swap(count, index);
        count += 1;
    }
    count
}
