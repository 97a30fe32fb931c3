//! From rough runs to a solution: pick the finalists, shoot from their duals, and fall back on SCvx alone.

use super::direct::{Direct, MAX_FINALISTS, near, score};
use super::guess::revolutions::search_counts;
use super::objective::{in_user_units, objective_of};
use super::settings::Method;
use super::solution::{Candidate, Solution, Timing};
use crate::indirect::extremal::Extremal;
use crate::scvx::record::timed;
use crate::scvx::{Goal, Outcome, Scvx};
use crate::trajectory::verdict::prove;
use rayon::prelude::*;

/// The reason given when virtual control is left at every revolution count.
pub const OUT_OF_REACH: &str = "the engine cannot meet the ends";
/// Counts within this share of the best, once the mesh's loss is allowed for, are all finished before one is chosen.
const CLOSE: f64 = 0.01;
/// The mesh losses to which SCvx is refined, one after the other, when the shooter fails from its duals.
const RETRY_LOSSES: [f64; 2] = [3e-4, 5e-5];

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

/// The shooter's solution from the best rough run, if it comes with no second try.
pub fn ready_optimum(direct: &Direct) -> Option<Solution> {
    let (mut run, mut shooting) = (search_counts(direct, None).into_iter().next()?, 0.0);
    let solution = finish_by_shooting(direct, &mut run, &[], &mut shooting).ok()?;
    let (discretization, clarabel) = (run.effort().discretization, run.effort().clarabel);
    let timing = Timing { discretization, clarabel, shooting, total: 0.0 };
    Some(Solution { scvx: Some(run.report()), timing, ..solution })
}

fn candidate(direct: &Direct, run: &Scvx) -> Candidate {
    Candidate {
        revolutions: run.boundary().revolutions(),
        estimate: run.is_feasible().then(|| in_user_units(&direct.problem.mission, run.objective())),
    }
}

/// Finishes the runs that are close to the best, or failing them the next ones, and chooses.
fn finish_best(direct: &Direct, runs: &mut [Scvx]) -> Solution {
    let mut rest = runs;
    let mut failure = None;
    for _ in 0..MAX_FINALISTS {
        let Some(leader) = rest.first().map(score) else { break };
        let count = gather_finalists(rest);
        let (finalists, others) = rest.split_at_mut(count);
        let finished = |run: &mut Scvx| finish(direct, run);
        let solutions: Vec<_> = if count == 1 {
            finalists.iter_mut().map(finished).collect()
        } else {
            finalists.par_iter_mut().map(finished).collect()
        };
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
    failure.unwrap_or_else(|| {
        Solution::not_found(direct.problem, direct.method, "no first guess could be integrated".into())
    })
}

/// Takes one run to a trajectory that flies: the shooter's if it is optimal, otherwise SCvx's own.
fn finish(direct: &Direct, run: &mut Scvx) -> Solution {
    let mut shooting = 0.0;
    let mut solution = match make_feasible(direct, run) {
        false => Solution::not_found(direct.problem, direct.method, OUT_OF_REACH.into()),
        true if direct.method == Method::Scvx => {
            finish_alone(direct, run, "the optimality conditions were not checked".into())
        }
        true if let Some(limit) = run.active_limit() => {
            finish_alone(direct, run, format!("{limit} shapes the answer, and the shooter does not model it"))
        }
        true => finish_by_shooting(direct, run, &RETRY_LOSSES, &mut shooting)
            .unwrap_or_else(|doubt| finish_alone(direct, run, doubt)),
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
    let goal = Goal::within(1e-4);
    for _ in 0..3 {
        if run.is_feasible() || run.is_hopeless() && run.converge(goal) != Outcome::Converged && run.is_hopeless() {
            break;
        }
        if direct.setup.options.refine {
            let _ = run.refine(run.mesh_tolerance());
        }
        run.raise_penalty(5.0);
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

/// The optimal solution from the duals of `run`, or why there is none.
fn finish_by_shooting(direct: &Direct, run: &mut Scvx, losses: &[f64], seconds: &mut f64) -> Result<Solution, String> {
    let mut doubt = String::new();
    for retry in 0..=losses.len() {
        if retry > 0 && !run.sharpen(losses[retry - 1]) {
            break;
        }
        if !run.is_feasible() || direct.setup.watch.is_over() {
            break;
        }
        // A smoothing that was asked for, or dates that stay held, lower the status but are no reason to go on.
        let is_usable = |extremal: &Extremal| {
            extremal.report.smoothing > 0.0 || extremal.has_held_dates && objection(direct, run, extremal).is_none()
        };
        let fault_of = |extremal: &Extremal| extremal.flaw().or_else(|| objection(direct, run, extremal));
        let attempt = timed(seconds, || {
            direct.shooter.refine(&run.as_guess(), &|extremal| fault_of(extremal).is_none() || is_usable(extremal))
        });
        let Some(extremal) = attempt.extremal else { continue };
        let objection = fault_of(&extremal);
        let is_usable = is_usable(&extremal);
        doubt = match (prove(&direct.problem.mission, extremal.trajectory), objection) {
            (Ok(proven), objection) if objection.is_none() || is_usable => {
                return Ok(Solution {
                    indirect: Some(extremal.report),
                    ..Solution::found(direct.problem, direct.method, proven, objection)
                });
            }
            (_, Some(objection)) => format!("the shooter's extremal was refused: {objection}"),
            (fault, None) => {
                return Err(format!(
                    "a limit is active that the shooter does not model: without it, {}",
                    fault.err().unwrap_or_default()
                ));
            }
        };
    }
    Err(if doubt.is_empty() { "the shooter did not converge from SCvx's duals".into() } else { doubt })
}

/// Why an extremal is not the optimum that SCvx was heading for.
fn objection(direct: &Direct, run: &Scvx, extremal: &Extremal) -> Option<String> {
    let mission = &direct.problem.mission;
    if extremal.objective > run.objective_bound() {
        let [found, bound] = [extremal.objective, run.objective()].map(|objective| in_user_units(mission, objective));
        return Some(format!("it costs {found:.7}, more than SCvx's {bound:.7}"));
    }
    let revolutions = extremal.boundary.revolutions();
    let is_other_count =
        mission.revolutions.is_some_and(|count| !(-1e-9..1.0 + 1e-9).contains(&(revolutions - count as f64)));
    is_other_count.then(|| format!("it makes {revolutions:.3} revolutions"))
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
    let bar = estimates.iter().copied().fold(f64::INFINITY, f64::min) * (1.0 + CLOSE / (1.0 + 0.3 * revolutions));
    let mut count = 1;
    for index in (1..rivals).filter(|&index| estimates[index] <= bar).take(MAX_FINALISTS - 1) {
        runs.swap(count, index);
        count += 1;
    }
    count
}
