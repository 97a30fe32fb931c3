//! The revolution count of a long spiral in the minimum time, settled by finished solves.
//!
//! Between the nodes of a coarse mesh the held thrust falls short of the limit, and the more so the fewer revolutions there
//! are. Rough runs therefore favour a count that is a few in a hundred too high.

use super::direct::Direct;
use super::finish::ready_optimum;
use super::objective::objective_of;
use super::search::{Score, search};
use super::settings::Settings;
use super::solution::{Solution, Status};
use crate::mission::Objective;
use crate::mission::limits::MAX_REVOLUTIONS;
use crate::watch::Watch;

/// Below so many revolutions the mesh is finer, and the finalists of the search cover what it is off by.
const LEAST_REVOLUTIONS: f64 = 45.0;
const DOUBT: f64 = 0.025;

pub fn improved(first: Solution, settings: &Settings, watch: &Watch) -> Solution {
    let mission = &first.problem.mission;
    let is_open =
        mission.objective == Objective::MinTime && mission.revolutions.is_none() && mission.model.has_elements();
    let revolutions = first.flight.as_ref().map_or(0.0, |flight| flight.revolutions);
    if !is_open || revolutions < LEAST_REVOLUTIONS || first.status != Status::Optimal {
        return first;
    }
    let tried = search(revolutions as usize, 0..=MAX_REVOLUTIONS, DOUBT, |count, _, _| {
        let mut problem = first.problem.clone();
        problem.mission.revolutions = Some(count);
        let solution = match count == revolutions as usize {
            true => Some(first.clone()),
            false => ready_optimum(&Direct::new(&problem, settings, watch)),
        };
        let optimum = solution.filter(|solution| solution.status == Status::Optimal);
        (
            optimum
                .as_ref()
                .map_or(Score::NONE, |optimum| Score { objective: objective_of(optimum), is_feasible: true }),
            optimum,
        )
    });
    match tried.into_iter().find_map(|tried| tried.2) {
        Some(best) => Solution { problem: first.problem, candidates: first.candidates, ..best },
        None => first,
    }
}
