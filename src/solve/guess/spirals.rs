//! Three-phase shapes, for circular orbits about two primaries.
//!
//! With time to spare, the optimum breaks a spiral into burns at periapsis. That lies at the end of a long, flat
//! valley, so SCvx gets a budget of work, and the shooter is tried only if that was enough to converge.

use super::source::{Context, Source, Starts};
use crate::formulation::options::ScvxOptions;
use crate::mission::model::Route;
use crate::problem::Problem;
use crate::scvx::{Goal, Outcome};
use crate::shape::three_phase;
use crate::solve::direct::{Direct, score};
use crate::solve::shaped;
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

pub struct Spirals;

impl Source for Spirals {
    fn name(&self) -> &'static str {
        "shape"
    }

    fn applies(&self, problem: &Problem, context: &Context) -> bool {
        !context.has_flown() && problem.mission.model.route() == Route::Spirals
    }

    fn options(&self, problem: &Problem) -> ScvxOptions {
        let (options, revolutions) = (&problem.scvx, three_phase::revolutions(&problem.mission).max(1.0));
        let budget = ((ITERATION_REVOLUTIONS / revolutions) as usize).max(LEAST_ITERATIONS);
        ScvxOptions {
            max_iterations: options.max_iterations.min(budget),
            mesh_tolerance: options.mesh_tolerance.or(Some(MESH_LOSS_PER_TURN * revolutions)),
            ..options.clone()
        }
    }

    fn starts<'a>(&self, direct: &Direct<'a>, context: &Context) -> Starts<'a> {
        let (problem, setup) = (direct.problem, direct.setup);
        let shapes = shaped::shapes(problem, context.seed, setup.watch);
        let count = if three_phase::revolutions(&problem.mission) > MANY_REVOLUTIONS { 1 } else { STARTS };
        let own: Vec<_> =
            shapes.iter().take(count).map(|shape| shape.as_guess(&setup.formulation, GUESS_POINTS)).collect();
        let guesses: Vec<_> = context.warm_start.map(|start| &start.initial).into_iter().chain(&own).collect();
        let mut runs: Vec<_> =
            guesses.par_iter().filter_map(|initial| direct.explore(direct.following(initial), f64::INFINITY)).collect();
        runs.sort_by(|a, b| score(a).compare(&score(b)));
        runs.truncate(1);
        let outcome = runs.first_mut().map(|run| run.converge(Goal::within(CONVERGED)));
        let are_unfinished = outcome == Some(Outcome::Unfinished);
        Starts { runs, are_unfinished, shot: None, fallback: Some(shaped::conclude(problem, &shapes)) }
    }
}
