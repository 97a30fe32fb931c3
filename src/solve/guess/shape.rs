//! The three-phase shape, for circular orbits about two primaries where nothing better flies.

use super::source::{Context, Source, Starts};
use crate::problem::Problem;
use crate::shape::three_phase;
use crate::solve::direct::Direct;
use crate::solve::methods::shaped;

pub struct Shape;

impl Source for Shape {
    fn name(&self) -> &'static str {
        "shape"
    }

    fn applies(&self, problem: &Problem, context: &Context) -> bool {
        !context.has_flown() && three_phase::applies(&problem.mission)
    }

    fn starts<'a>(&self, direct: &Direct<'a>, context: &Context) -> Starts<'a> {
        let shapes = shaped::shapes(direct.problem, context.seed, direct.setup.watch);
        Starts { fallback: Some(shaped::conclude(direct.problem, &shapes)), ..Starts::default() }
    }
}
