//! Over the revolution counts: from a warm start, the averaged transfer, or lines between the elements of the ends.

use super::count_search::search_counts;
use super::multi_start::with_further_starts;
use super::source::{Context, Source, Starts};
use crate::astro::frame::unwrap_near;
use crate::averaged::Averaged;
use crate::formulation::Formulation;
use crate::problem::Problem;
use crate::solve::direct::Direct;
use crate::solve::methods::estimate::MANY_REVOLUTIONS;

use crate::solve::candidates::survey;
use crate::solve::warm_start::WarmStart;
use std::f64::consts::TAU;

pub struct Revolutions;

impl Source for Revolutions {
    fn name(&self) -> &'static str {
        "revolution counts"
    }

    fn applies(&self, problem: &Problem, context: &Context) -> bool {
        // Over many revolutions, a mesh does not find what the averaged problem cannot.
        let may_exist = |averaged: &Averaged| averaged.is_feasible || averaged.revolutions() < 2.0 * MANY_REVOLUTIONS;
        let is_wanted = !context.has_flown() && context.averaged.is_none_or(may_exist);
        is_wanted && problem.mission.model.has_elements() && !survey::is_needed(&problem.mission)
    }

    fn starts<'a>(&self, direct: &Direct<'a>, context: &Context) -> Starts<'a> {
        let averaged = context.averaged.filter(|_| context.warm_start.is_none());
        let own = averaged.and_then(|averaged| from_averaged(&direct.setup.formulation, averaged));
        with_further_starts(direct, search_counts(direct, context.warm_start.or(own.as_ref()))).into()
    }
}

fn from_averaged(formulation: &Formulation, averaged: &Averaged) -> Option<WarmStart> {
    let (mut boundary, sweep) = averaged.ends();
    match formulation.mission.free_side() {
        Some(side) => boundary = formulation.swept(boundary, side, sweep)?,
        None => boundary.longitudes[1] = unwrap_near(boundary.longitudes[1], boundary.longitudes[0] + sweep),
    }
    (boundary.sweep() > 0.0).then(|| WarmStart {
        initial: averaged.as_guess(&boundary),
        revolutions: sweep / TAU,
        is_fitted: true,
        flown: None,
    })
}
