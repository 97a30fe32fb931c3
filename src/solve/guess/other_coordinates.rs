//! The usual starts in Cartesian coordinates over time, which have no singularity where an orbit is nearly straight.

use super::rough::{is_second_try_due, rough_runs};
use super::source::{Context, Source, Starts};
use crate::dynamics::Coordinates;
use crate::formulation::IndependentVariable;
use crate::formulation::options::ScvxOptions;
use crate::problem::Problem;
use crate::solve::counts::Counts;
use crate::solve::direct::Direct;

/// Over more revolutions than this, Cartesian coordinates are too nonlinear to converge.
const MAX_REVOLUTIONS: f64 = 6.0;

pub struct OtherCoordinates;

impl Source for OtherCoordinates {
    fn name(&self) -> &'static str {
        "Cartesian coordinates"
    }

    fn applies(&self, problem: &Problem, context: &Context) -> bool {
        let is_short = |counts: Counts| counts.revolutions(counts.likeliest) < MAX_REVOLUTIONS;
        problem.scvx.coordinates == Coordinates::Equinoctial
            && is_second_try_due(problem, context)
            && is_short(Counts::usual(&problem.formulation()))
    }

    fn options(&self, problem: &Problem) -> ScvxOptions {
        ScvxOptions {
            coordinates: Coordinates::Cartesian,
            independent: IndependentVariable::Time,
            ..problem.scvx.clone()
        }
    }

    fn starts<'a>(&self, direct: &Direct<'a>, context: &Context) -> Starts<'a> {
        rough_runs(direct, context).into()
    }
}
