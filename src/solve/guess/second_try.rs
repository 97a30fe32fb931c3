//! What the sources share that solve an easier problem first.

use super::dates::Dates;

use super::revolutions::Revolutions;
use super::source::{Context, Source};

use crate::numerics::order::Sort;
use crate::problem::Problem;
use crate::scvx::Scvx;
use crate::solve::candidates::counts::Counts;
use crate::solve::direct::{Direct, score};
use crate::solve::solution::Status;

/// They solve many problems, so they are for transfers of no more revolutions than this.
const MAX_REVOLUTIONS: f64 = 60.0;

pub fn is_second_try_due(problem: &Problem, context: &Context) -> bool {
    let counts = Counts::usual(&problem.formulation());
    let revolutions = context.averaged.map_or(counts.revolutions(counts.likeliest), |averaged| averaged.revolutions());
    !context.has_flown() && problem.mission.model.has_elements() && revolutions < MAX_REVOLUTIONS
}

/// The runs from the usual starts of a problem, best first.
pub fn rough_runs<'a>(direct: &Direct<'a>, context: &Context) -> Vec<Scvx<'a>> {
    let cold = Context { warm_start: None, averaged: None, status: Status::NotFound, ..*context };
    let usual: [&dyn Source; 2] = [&Revolutions, &Dates];
    let source = usual.into_iter().find(|source| source.applies(direct.problem, &cold));
    let mut runs = source.map(|source| source.starts(direct, &cold).runs).unwrap_or_default();
    runs.order_by(|a, b| score(a).compare(&score(b)));
    runs
}
