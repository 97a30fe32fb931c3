//! Continuation from a stronger engine, which makes the transfer where the true one finds no way.

use super::second_try::{is_second_try_due, rough_runs};
use super::source::{Context, Source, Starts};

use crate::problem::Problem;
use crate::scvx::Scvx;
use crate::solve::direct::Direct;

use crate::trajectory::initial_guess::InitialGuess;
use rayon::prelude::*;

/// The first engine, as a multiple of the true one, and the even steps in which its logarithm goes down.
const FIRST_FACTOR: f64 = 5.0;
const STEPS: usize = 6;
/// The leading transfers of that engine that are followed down. Some end before the true one.
const PATHS: usize = 3;

pub struct MoreThrust;

impl Source for MoreThrust {
    fn name(&self) -> &'static str {
        "more thrust"
    }

    fn applies(&self, problem: &Problem, context: &Context) -> bool {
        is_second_try_due(problem, context)
    }

    fn starts<'a>(&self, direct: &Direct<'a>, context: &Context) -> Starts<'a> {
        let strongest = stronger(direct.problem, STEPS);
        let runs = rough_runs(&direct.on(&strongest), context);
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
