//! Between two states with no slow elements: blends of the departure's coast and the arrival's.

use super::source::{Context, Source, Starts};
use crate::mission::model::Route;
use crate::problem::Problem;
use crate::scvx::Scvx;
use crate::scvx::start::blend::{PASSAGES, from_coasts};
use crate::solve::candidates::counts::Counts;
use crate::solve::direct::Direct;

/// Runs whose objectives are this close have found the same optimum, on different meshes.
const SAME_OPTIMUM: f64 = 2e-3;
/// The shares of the longest flight time at which the blends start, in turn.
const TIME_SHARES: [f64; 3] = [1.0, 1.0, 0.7];

pub struct Passages;

impl Source for Passages {
    fn name(&self) -> &'static str {
        "blends of coasts"
    }

    fn applies(&self, problem: &Problem, context: &Context) -> bool {
        !context.has_flown() && problem.mission.model.route() == Route::Passage && !problem.mission.has_spirals()
    }

    fn starts<'a>(&self, direct: &Direct<'a>, context: &Context) -> Starts<'a> {
        let formulation = &direct.setup.formulation;
        let resumed =
            context.warm_start.and_then(|start| direct.explore(direct.following(&start.initial), f64::INFINITY));
        let mut runs = Vec::from_iter(resumed);
        if !runs.iter().any(Scvx::is_feasible) {
            let starts: Vec<_> = PASSAGES.iter().zip(TIME_SHARES.into_iter().cycle()).collect();
            direct.race(&mut runs, &starts, |&(passage, share)| {
                let times = [0.0, share * Counts::expected_duration(formulation)];
                let boundary = formulation.place(formulation.mission.first_parameters(times), [0.0; 2]);
                from_coasts(formulation, &boundary, direct.spacing(), *passage)
            });
        }
        runs.dedup_by(|run, better| (run.objective() / better.objective() - 1.0).abs() < SAME_OPTIMUM);
        runs.into()
    }
}
