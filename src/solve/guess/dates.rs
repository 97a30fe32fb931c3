//! Lines between the elements of two moving ends, across the windows of their dates.

use super::multi_start::{is_same_valley, with_further_starts};
use super::source::{Context, Source, Starts};
use crate::formulation::Formulation;
use crate::mission::{Objective, end::ARRIVAL};
use crate::problem::Problem;
use crate::scvx::Scvx;
use crate::scvx::start::guess::from_guess;
use crate::solve::candidates::counts::Counts;
use crate::solve::candidates::survey;
use crate::solve::direct::{Direct, MAX_CANDIDATES};
use crate::solve::warm_start::WarmStart;
use crate::trajectory::initial_guess::{InitialGuess, Waypoint};
use crate::watch::Part;

/// The survey's ranking is rough, so many of its candidates are run. Most give up within a few iterations.
const DATE_STARTS: usize = 16;
/// The waypoints along a coast that is added.
const COAST_POINTS: usize = 64;

pub struct Dates;

impl Source for Dates {
    fn name(&self) -> &'static str {
        "survey of dates"
    }

    fn applies(&self, problem: &Problem, context: &Context) -> bool {
        !context.has_flown() && survey::is_needed(&problem.mission)
    }

    fn starts<'a>(&self, direct: &Direct<'a>, context: &Context) -> Starts<'a> {
        let mut runs = Vec::from_iter(context.warm_start.and_then(|start| resume(direct, start)));
        let boundaries =
            direct.setup.watch.timed(Part::Search, || survey::starts(&direct.setup.formulation, DATE_STARTS));
        direct.race(&mut runs, &boundaries, |boundary| direct.first_guess(boundary));
        runs.dedup_by(|run, better| is_same_valley(run, better));
        let mut runs = with_further_starts(direct, runs);
        // The shooter looks along that coast itself.
        let best = runs.iter().filter(|run| run.is_feasible() && !direct.shoots).take(MAX_CANDIDATES);
        let longer = Vec::from_iter(best.filter_map(|run| with_last_coast(&direct.setup.formulation, run.as_guess())));
        direct.race(&mut runs, &longer, |initial| direct.following(initial));
        runs.into()
    }
}

/// The run from a warm start, at its own dates.
fn resume<'a>(direct: &Direct<'a>, start: &WarmStart) -> Option<Scvx<'a>> {
    let formulation = &direct.setup.formulation;
    let counts = Counts::new(formulation, formulation.mission.schedule.times(&start.initial.boundary.parameters));
    let boundary = counts.boundary(counts.index_near(start.revolutions))?;
    direct.explore(from_guess(formulation, &boundary, direct.spacing(), &start.initial), f64::INFINITY)
}

/// A rendezvous that goes on beside its body until the latest arrival. That costs nothing, and may hold a better burn.
fn with_last_coast(formulation: &Formulation, initial: InitialGuess) -> Option<InitialGuess> {
    let (mission, mut waypoints) = (formulation.mission, initial.waypoints);
    let ([departure, arrival], end) = (mission.schedule.times(&initial.boundary.parameters), &mission.ends[ARRIVAL]);
    let spare = departure + mission.schedule.durations(departure)[1] - arrival;
    let has_room = spare > (arrival - departure) / COAST_POINTS as f64;
    if !(has_room && end.is_rendezvous() && mission.objective == Objective::MinFuel) {
        return None;
    }
    for time in (1..=COAST_POINTS).map(|point| arrival + spare * point as f64 / COAST_POINTS as f64) {
        let (last, frame) = (waypoints[waypoints.len() - 1], &formulation.frame);
        let state = frame.state_from_parent(&end.resting(&frame.state_to_parent(&last.state), time));
        let longitude = formulation.longitude_after(&state, last.longitude);
        waypoints.push(Waypoint { time, longitude, state, acceleration: [0.0; 3], ..last });
    }
    Some(InitialGuess::through(formulation, waypoints))
}
