//! Continuation from a stronger engine, which makes the transfer where the true one finds no way.

use super::dates::Dates;
use super::passages::Passages;
use super::revolutions::Revolutions;
use super::source::{Context, Source, Starts};
use crate::mission::model::Route;
use crate::numerics::order::Sort;
use crate::problem::Problem;
use crate::scvx::Scvx;
use crate::solve::candidates::counts::Counts;
use crate::solve::direct::{Direct, score};
use crate::solve::settings::Method;
use crate::solve::solution::Status;
use crate::trajectory::initial_guess::InitialGuess;
use rayon::prelude::*;

/// The first engine, as a multiple of the true one, and the even steps in which its logarithm goes down.
const FIRST_FACTOR: f64 = 5.0;
const STEPS: usize = 6;
/// The leading transfers of that engine that are followed down. Some end before the true one.
const PATHS: usize = 3;
/// That solves many problems, so it is for transfers of no more revolutions than this.
const MAX_REVOLUTIONS: f64 = 60.0;

pub struct MoreThrust;

impl Source for MoreThrust {
    fn name(&self) -> &'static str {
        "more thrust"
    }

    fn applies(&self, problem: &Problem, context: &Context) -> bool {
        let counts = Counts::usual(&problem.formulation());
        let revolutions =
            context.averaged.map_or(counts.revolutions(counts.likeliest), |averaged| averaged.revolutions());
        match problem.mission.model.route() {
            Route::Revolutions => !context.has_flown() && revolutions < MAX_REVOLUTIONS,
            // Where the blends of coasts were too far off for the shooter, a stronger engine leads into other valleys.
            Route::Passage => !context.has_flown() || context.method == Method::Auto && context.was_refined,
            Route::Spirals => false,
        }
    }

    fn starts<'a>(&self, direct: &Direct<'a>, context: &Context) -> Starts<'a> {
        let strongest = stronger(direct.problem, STEPS);
        let cold = Context { warm_start: None, averaged: None, status: Status::NotFound, ..*context };
        let usual: [&dyn Source; 3] = [&Revolutions, &Dates, &Passages];
        let source = usual.into_iter().find(|source| source.applies(&strongest, &cold));
        let mut runs = source.map(|source| source.starts(&direct.on(&strongest), &cold).runs).unwrap_or_default();
        runs.order_by(|a, b| score(a).compare(&score(b)));
        let best: Vec<_> = runs.iter().filter(|run| run.is_feasible()).take(PATHS).map(Scvx::as_guess).collect();
        best.into_par_iter().filter_map(|initial| follow(direct, initial)).collect::<Vec<_>>().into()
    }
}

/// The problem with the engine of so many steps above the true one.
fn stronger(problem: &Problem, steps: usize) -> Problem {
    let mut problem = problem.clone();
    problem.mission.engine.rating *= FIRST_FACTOR.powf(steps as f64 / STEPS as f64);
    problem
}

fn follow<'a>(direct: &Direct<'a>, mut initial: InitialGuess) -> Option<Scvx<'a>> {
    for steps in (1..STEPS).rev() {
        let problem = stronger(direct.problem, steps);
        initial = direct.on(&problem).resume(&initial).filter(|run| !run.is_hopeless())?.as_guess();
    }
    direct.resume(&initial)
}
