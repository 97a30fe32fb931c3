//! Three-phase shapes, for circular orbits about two primaries.
//!
//! With time to spare, the optimum breaks a spiral into burns at periapsis. That lies at the end of a long, flat
//! valley, which SCvx goes down as far as its budget of work allows.

use super::source::{Context, Source, Starts};
use crate::numerics::order::Sort;

use crate::mission::model::Route;
use crate::problem::Problem;
use crate::scvx::Goal;
use crate::shape::three_phase;
use crate::solve::direct::{Direct, score};
use crate::solve::finishing::finish::conclude;
use crate::solve::methods::shaped;
use rayon::prelude::*;

/// The shapes that SCvx starts from, and the revolutions beyond which it takes only the best, with no shooter.
const STARTS: usize = 2;
const MANY_REVOLUTIONS: f64 = 60.0;
/// The predicted gain below which the duals are worth shooting from.
const CONVERGED: f64 = 2e-5;
/// The points of each arc of a shape between which SCvx's first nodes are interpolated.
const GUESS_POINTS: usize = 32;

pub struct Spirals;

impl Source for Spirals {
    fn name(&self) -> &'static str {
        "shape"
    }

    fn applies(&self, problem: &Problem, context: &Context) -> bool {
        !context.has_flown() && problem.mission.model.route() == Route::Spirals
    }

    fn starts<'a>(&self, direct: &Direct<'a>, context: &Context) -> Starts<'a> {
        let (problem, setup) = (direct.problem, direct.setup);
        let shapes = shaped::shapes(problem, context.seed, setup.watch);
        let is_long = three_phase::revolutions(&problem.mission) > MANY_REVOLUTIONS;
        let count = if is_long { 1 } else { STARTS };
        let own: Vec<_> =
            shapes.iter().take(count).map(|shape| shape.as_guess(&setup.formulation, GUESS_POINTS)).collect();
        let guesses: Vec<_> = context.warm_start.map(|start| &start.initial).into_iter().chain(&own).collect();
        let mut runs: Vec<_> =
            guesses.par_iter().filter_map(|initial| direct.explore(direct.following(initial), f64::INFINITY)).collect();
        runs.order_by(|a, b| score(a).compare(&score(b)));
        runs.truncate(1);
        if let Some(run) = runs.first_mut() {
            run.converge(Goal::within(CONVERGED));
        }
        let solution = Some(conclude(&Direct { shoots: direct.shoots && !is_long, ..*direct }, runs));
        Starts { runs: Vec::new(), solution, fallback: Some(shaped::conclude(problem, &shapes)) }
    }
}
