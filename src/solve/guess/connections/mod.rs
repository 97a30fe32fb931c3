//! Between two primaries: paths from both ends that nearly meet, and between two states also blends of their coasts.

mod meetings;
pub mod paths;

use super::source::{Context, Source, Starts};
use crate::mission::end::{ARRIVAL, BoundaryCondition};
use crate::mission::model::Route;
use crate::problem::Problem;
use crate::scvx::mesh::iterate::Iterate;
use crate::scvx::start::blend::{PASSAGES, Passage, from_coasts};
use crate::solve::candidates::counts::Counts;
use crate::solve::direct::Direct;
use crate::solve::phased;
use meetings::Meetings;
use rayon::prelude::*;

/// The shares of the longest flight time at which the blends start, in turn.
const TIME_SHARES: [f64; 3] = [1.0, 1.0, 0.7];

pub struct Connections;

impl Source for Connections {
    fn name(&self) -> &'static str {
        "paths that meet"
    }

    fn applies(&self, Problem { mission, .. }: &Problem, _: &Context) -> bool {
        mission.model.route() == Route::Passage
    }

    fn starts<'a>(&self, direct: &Direct<'a>, context: &Context) -> Starts<'a> {
        let (mission, spirals) = (&direct.problem.mission, direct.problem.mission.spirals());
        let has_end = !matches!(mission.ends[ARRIVAL].condition, BoundaryCondition::Anywhere);
        let is_searched = !context.is_local || context.warm_start.is_none();
        let met = (has_end && is_searched).then(|| Meetings::new(mission, &spirals, context.seed).best());
        let given = context.warm_start.map(|start| start.initial.waypoints.clone());
        let paths = Vec::from_iter(given.into_iter().chain(met.into_iter().flatten()));
        let has_blends =
            is_searched && (mission.free_side().is_none() || !has_end) && spirals.iter().all(Option::is_none);
        let blends =
            PASSAGES.par_iter().enumerate().filter(|_| has_blends).map(|(index, own)| blend(direct, index, *own));
        let solution = phased::solve(direct, &spirals, &paths, blends.collect());
        Starts { solution: Some(solution), ..Starts::default() }
    }
}

fn blend(direct: &Direct, index: usize, passage: Passage) -> Iterate {
    let formulation = &direct.setup.formulation;
    let times = [0.0, TIME_SHARES[index % TIME_SHARES.len()] * Counts::expected_duration(formulation)];
    from_coasts(
        formulation,
        &formulation.place(formulation.mission.first_parameters(times), [0.0; 2]),
        direct.spacing(),
        passage,
    )
}
