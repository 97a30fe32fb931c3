//! The pipeline for circular orbits about two primaries: three-phase shapes first, and SCvx from the best of them.
//!
//! With time to spare, the optimum breaks a spiral into burns at periapsis. That lies at the end of a long, flat
//! valley, so SCvx gets a budget of work, and the shooter is tried only if that was enough to converge.

use super::direct::{Direct, score};
use super::finish::OUT_OF_REACH;
use super::settings::Method;
use super::solution::{Solution, Status};
use super::warm_start::WarmStart;
use super::{objective_of, shaped};
use crate::formulation::options::ScvxOptions;
use crate::scvx::{Goal, Outcome, Setup};
use crate::shape::three_phase;
use rayon::prelude::*;

/// The shapes that SCvx starts from, and the revolutions beyond which it takes only the best.
const STARTS: usize = 2;
const MANY_REVOLUTIONS: f64 = 60.0;
/// The points of each arc of a shape between which SCvx's first nodes are interpolated.
const GUESS_POINTS: usize = 32;
/// The iterations of each stage of SCvx, times the revolutions; and the fewest that it gets.
const ITERATION_REVOLUTIONS: f64 = 4000.0;
const LEAST_ITERATIONS: usize = 10;
/// The share of the final mass that the mesh may lose, for each revolution.
const MESH_LOSS_PER_TURN: f64 = 3e-5;
/// The predicted gain below which the duals are worth shooting from.
const CONVERGED: f64 = 2e-5;

pub fn solve(direct: &Direct, seed: u64, warm_start: Option<&WarmStart>) -> Solution {
    let (problem, setup) = (direct.problem, direct.setup);
    let (shapes, revolutions) =
        (shaped::shapes(problem, seed, setup.watch), three_phase::revolutions(&problem.mission).max(1.0));
    let options = ScvxOptions {
        max_iterations: setup
            .options
            .max_iterations
            .min(((ITERATION_REVOLUTIONS / revolutions) as usize).max(LEAST_ITERATIONS)),
        mesh_tolerance: setup.options.mesh_tolerance.or(Some(MESH_LOSS_PER_TURN * revolutions)),
        ..setup.options.clone()
    };
    let starts = shapes.iter().take(if revolutions > MANY_REVOLUTIONS { 1 } else { STARTS });
    let guesses: Vec<_> = starts.map(|shape| shape.as_guess(&setup.formulation, GUESS_POINTS)).collect();
    let warm_starts: Vec<_> = warm_start.map(|warm_start| &warm_start.initial).into_iter().chain(&guesses).collect();
    let direct = Direct { setup: Setup { options: &options, ..setup }, ..*direct };
    let mut runs: Vec<_> = warm_starts
        .par_iter()
        .filter_map(|initial| direct.explore(direct.passage_like(initial), f64::INFINITY))
        .collect();
    runs.sort_by(|a, b| score(a).compare(&score(b)));
    runs.truncate(1);
    let goal = Goal::within(CONVERGED);
    let improved = match runs.first_mut().map(|run| run.converge(goal)) {
        None => Solution::not_found(problem, direct.method, OUT_OF_REACH.into()),
        Some(Outcome::Unfinished) => {
            let mut solution = Direct { method: Method::Scvx, ..direct }.conclude(runs);
            if solution.status == Status::Feasible {
                solution.reason =
                    Some("SCvx was still gaining when it stopped; with this result as the guess it goes on".into());
            }
            solution
        }
        Some(_) => direct.conclude(runs),
    };
    let shaped = shaped::conclude(problem, &shapes);
    let (shape, candidates) = (shaped.shape, shaped.candidates.clone());
    let best = if objective_of(&shaped) < objective_of(&improved) {
        let why = improved.reason.filter(|_| improved.flight.is_none()).unwrap_or("SCvx did not improve on it".into());
        Solution { reason: Some(format!("this is the shape: {why}")), scvx: improved.scvx, ..shaped }
    } else {
        improved
    };
    Solution { method: direct.method, shape, candidates, ..best }
}
