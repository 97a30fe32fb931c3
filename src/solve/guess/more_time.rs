//! For the minimum time: continuation from the minimum fuel in a longer time, which a line of elements can find.

use super::second_try::{is_second_try_due, rough_runs};
use super::source::{Context, Source, Starts};
use crate::mission::Objective;
use crate::mission::schedule::Schedule;
use crate::problem::Problem;
use crate::scvx::Scvx;
use crate::solve::candidates::counts::Counts;
use crate::solve::direct::Direct;

/// The flight times that are tried, as multiples of the one expected, until one has a transfer.
const FACTORS: [f64; 3] = [1.5, 3.0, 6.0];

pub struct MoreTime;

impl Source for MoreTime {
    fn name(&self) -> &'static str {
        "more time"
    }

    fn applies(&self, problem: &Problem, context: &Context) -> bool {
        problem.mission.objective == Objective::MinTime && is_second_try_due(problem, context)
    }

    fn starts<'a>(&self, direct: &Direct<'a>, context: &Context) -> Starts<'a> {
        let (schedule, expected) =
            (&direct.problem.mission.schedule, Counts::expected_duration(&direct.setup.formulation));
        let from_slower = |factor: f64| {
            let (mut slower, duration) =
                (direct.problem.clone(), (factor * expected).min(schedule.durations(schedule.departure[0])[1]));
            slower.mission.schedule = Schedule::new(schedule.departure, [duration; 2], schedule.arrival, 0.0)?;
            slower.mission.objective = Objective::MinFuel;
            let runs = rough_runs(&direct.on(&slower), context);
            let initial = runs.first().filter(|run| run.is_feasible())?.as_guess();
            direct.explore(direct.following(&initial), f64::INFINITY).filter(Scvx::is_feasible)
        };
        Vec::from_iter(FACTORS.into_iter().find_map(from_slower)).into()
    }
}
