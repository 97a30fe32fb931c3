//! Over the revolution counts: from a warm start, the averaged transfer, or lines between the elements of the ends.

use super::multi_start::with_further_starts;
use super::source::{Context, Source, Starts};
use crate::astro::frame::unwrap_near;
use crate::averaged::Averaged;
use crate::formulation::Formulation;
use crate::problem::Problem;
use crate::scvx::Scvx;
use crate::scvx::guess::from_guess;
use crate::solve::counts::Counts;
use crate::solve::direct::{Direct, SPIRAL_REVOLUTIONS, score};
use crate::solve::search::{COLD_START_DOUBT, Score, search};
use crate::solve::solution::Status;
use crate::solve::survey;
use crate::solve::warm_start::WarmStart;
use crate::trajectory::initial_guess::InitialGuess;
use std::f64::consts::TAU;

/// The share by which the count of a warm start may be off.
const WARM_START_DOUBT: f64 = 0.02;
/// Beyond so many revolutions the full mesh takes many seconds, and is only for when nothing else flies.
const AFFORDABLE_REVOLUTIONS: f64 = 50.0;

pub struct Revolutions;

impl Source for Revolutions {
    fn name(&self) -> &'static str {
        "revolution counts"
    }

    fn applies(&self, problem: &Problem, context: &Context) -> bool {
        let is_affordable = context.averaged.is_none_or(|averaged| averaged.revolutions() < AFFORDABLE_REVOLUTIONS);
        let is_wanted = match context.status {
            Status::NotFound => is_affordable || context.averaged.is_some_and(|averaged| averaged.is_feasible),
            status => is_affordable && status != Status::Optimal,
        };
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

/// Rough runs over the revolution counts, best first.
pub fn search_counts<'a>(direct: &Direct<'a>, warm_start: Option<&WarmStart>) -> Vec<Scvx<'a>> {
    let formulation = &direct.setup.formulation;
    let counts = match warm_start.filter(|start| start.is_fitted) {
        Some(start) => Counts::like(formulation, &start.initial.boundary),
        None => Counts::usual(formulation),
    };
    let (first, doubt) = warm_start
        .map_or((counts.likeliest, COLD_START_DOUBT), |start| (counts.index_near(start.revolutions), WARM_START_DOUBT));
    let tried = search(first, counts.indices.clone(), doubt, |index, rival, nearest: Option<&Option<Scvx>>| {
        let run = counts.boundary(index).and_then(|boundary| {
            let is_spiral = boundary.revolutions() > SPIRAL_REVOLUTIONS;
            let neighbour = nearest.and_then(Option::as_ref).filter(|_| is_spiral).map(Scvx::as_guess);
            let given =
                warm_start.filter(|start| index == first || is_spiral || start.is_fitted).map(|start| &start.initial);
            let warm = |initial: &InitialGuess| {
                direct.explore(from_guess(formulation, &boundary, direct.spacing(), initial), rival)
            };
            neighbour.as_ref().or(given).and_then(warm).or_else(|| direct.explore(direct.first_guess(&boundary), rival))
        });
        (run.as_ref().map_or(Score::NONE, score), run)
    });
    tried.into_iter().filter_map(|tried| tried.2).collect()
}
