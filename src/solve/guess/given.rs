//! The user's own trajectory, taken as it is, where the search has not done as well.

use super::source::{Context, Source, Starts};
use crate::mission::Objective;
use crate::problem::Problem;
use crate::solve::direct::Direct;
use crate::solve::solution::Solution;

/// The share by which two solves of one optimum may differ.
const SAME_OPTIMUM: f64 = 1e-9;

pub struct Given;

impl Source for Given {
    fn name(&self) -> &'static str {
        "given trajectory"
    }

    fn applies(&self, problem: &Problem, context: &Context) -> bool {
        let Some(start) = context.warm_start.filter(|start| start.is_fitted) else { return false };
        let (mission, points) = (&problem.mission, &start.initial.waypoints);
        let own = match mission.objective {
            Objective::MinFuel => -mission.engine.exhaust_speed * points[points.len() - 1].mass.ln(),
            Objective::MinTime => start.initial.duration(),
            Objective::Formula => start.flown.as_ref().map_or(0.0, |proven| proven.flight.objective(mission)),
        };
        mission.in_user_units(own) < context.objective * (1.0 - SAME_OPTIMUM)
    }

    fn starts<'a>(&self, direct: &Direct<'a>, context: &Context) -> Starts<'a> {
        let Some(start) = context.warm_start else { return Starts::default() };
        let doubt = || Some("it was not checked for optimality".into());
        Starts {
            runs: Vec::from_iter(
                (!direct.problem.mission.has_spirals()).then(|| direct.resume(&start.initial)).flatten(),
            ),
            fallback: start.flown.clone().map(|proven| Solution::found(direct.problem, direct.method, proven, doubt())),
            ..Starts::default()
        }
    }
}
