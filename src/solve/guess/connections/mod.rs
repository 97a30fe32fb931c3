//! Between two primaries: paths from both ends that nearly meet, solved as phases where they spiral.

mod meetings;
mod paths;

use super::source::{Context, Source, Starts};
use crate::formulation::phases::phases;
use crate::mission::end::{ARRIVAL, BoundaryCondition};
use crate::mission::model::Route;
use crate::problem::Problem;
use crate::solve::direct::Direct;
use crate::solve::phased;
use meetings::Meetings;

/// The meetings that SCvx starts from, times their revolutions; and the fewest and the most whatever those are.
const START_REVOLUTIONS: f64 = 600.0;
const STARTS: [f64; 2] = [4.0, 16.0];

pub struct Connections;

impl Source for Connections {
    fn name(&self) -> &'static str {
        "paths that meet"
    }

    fn applies(&self, Problem { mission, .. }: &Problem, context: &Context) -> bool {
        let is_due = !context.has_flown() || context.was_refined || mission.free_side().is_some();
        let has_end = !matches!(mission.ends[ARRIVAL].condition, BoundaryCondition::Anywhere);
        mission.model.route() == Route::Passage && has_end && is_due
    }

    fn starts<'a>(&self, direct: &Direct<'a>, context: &Context) -> Starts<'a> {
        let (mission, spirals) = (&direct.problem.mission, direct.problem.mission.spirals());
        let revolutions: f64 = spirals.iter().flatten().map(|spiral| spiral.revolutions).sum();
        let count = (START_REVOLUTIONS / revolutions.abs()).clamp(STARTS[0], STARTS[1]) as usize;
        let given = context.warm_start.map(|start| start.initial.waypoints.clone());
        let paths = Vec::from_iter(given.into_iter().chain(Meetings::new(mission, &spirals, context.seed).best(count)));
        let mut problem = direct.problem.clone();
        problem.legs = phases(mission, &spirals);
        let mut solution = phased::solve(&direct.of(&problem), &spirals, &paths);
        solution.problem.legs = None;
        Starts { solution: Some(solution), ..Starts::default() }
    }
}
