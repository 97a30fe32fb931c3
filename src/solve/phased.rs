//! From rough paths of a whole mission to its solution, as phases where it has spirals.

use super::candidates::search::{Score, search_on};
use super::direct::{Direct, score};
use super::finishing::finish::conclude;
use super::solution::Solution;
use crate::formulation::phases::phases;
use crate::formulation::{BoundaryParameters, Formulation};
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::mission::limits::MAX_REVOLUTIONS;
use crate::mission::spiral::Spiral;
use crate::numerics::order::Sort;
use crate::scvx::mesh::iterate::{Iterate, LOG_MASS};
use crate::scvx::start::guess::{between_planets, from_guess};
use crate::scvx::{Goal, Scvx};
use crate::trajectory::initial_guess::{InitialGuess, Waypoint};
use rayon::prelude::*;
use std::f64::consts::TAU;

/// The tolerance at which runs are compared, and the iterations after each of which the worse half is dropped.
const TOLERANCE: f64 = 1e-4;
const ROUND_ITERATIONS: usize = 20;
/// Runs have found the same optimum if their objectives are within this share, and each phase's revolutions within this.
const SAME_OBJECTIVE: f64 = 3e-3;
const SAME_COUNT: f64 = 0.4;
/// The share by which the count of a spiral may be off, and the iterations of each other count.
const COUNT_DOUBT: f64 = 0.03;
const COUNT_ITERATIONS: usize = 20;
/// The runs that are left for finishing.
const CANDIDATES: usize = 4;

/// Solves from paths in the problem's frame, and from the iterates that `others` makes for the problem in phases.
pub fn solve(
    direct: &Direct,
    spirals: &[Option<Spiral>; 2],
    paths: &[Vec<Waypoint>],
    others: impl Fn(&Direct) -> Vec<Vec<Iterate>>,
) -> Solution {
    let mut problem = direct.problem.clone();
    problem.legs = phases(&problem.mission, spirals);
    let phased = &direct.of(&problem);
    let mut starts: Vec<_> = paths.par_iter().filter_map(|path| split(phased, spirals, path)).collect();
    starts.extend(others(phased));
    Solution { problem: direct.problem.clone(), ..race(phased, starts) }
}

fn race(direct: &Direct, starts: Vec<Vec<Iterate>>) -> Solution {
    let mut runs: Vec<_> = starts.into_par_iter().filter_map(|iterates| start(direct, iterates)).collect();
    loop {
        let goal = Goal { max_iterations: ROUND_ITERATIONS, ..Goal::within(TOLERANCE) };
        runs.par_iter_mut().for_each(|run| _ = run.converge(goal));
        runs.order_by(|a, b| score(a).compare(&score(b)));
        runs = runs.into_iter().fold(Vec::new(), |mut kept, run| {
            kept.extend((!kept.iter().any(|better| is_same(&run, better))).then_some(run));
            kept
        });
        if runs.len() <= CANDIDATES {
            break;
        }
        runs.truncate((runs.len() / 2).max(CANDIDATES));
    }
    let legs = direct.problem.legs.iter().flat_map(|legs| &legs.missions).enumerate();
    for (leg, _) in legs.filter(|leg| leg.1.about.is_some()) {
        if runs.first().is_some_and(Scvx::is_feasible) {
            let best = runs.remove(0);
            runs.extend(other_counts(direct, best, leg));
            runs.order_by(|a, b| score(a).compare(&score(b)));
        }
    }
    conclude(direct, runs)
}

/// The run, and those that the search over the revolutions of one spiral makes of it.
fn other_counts<'a>(direct: &Direct<'a>, run: Scvx<'a>, leg: usize) -> Vec<Scvx<'a>> {
    let count_of = |run: &Scvx| run.boundaries().nth(leg).map_or(0.0, BoundaryParameters::revolutions);
    let (first, revolutions) = (count_of(&run) as usize, count_of(&run));
    let attempt = |count: usize, incumbent: f64, nearest: Option<&Option<Scvx<'a>>>| {
        let run = nearest.and_then(Option::as_ref).and_then(|nearest| {
            let (mut iterates, initial) = (nearest.iterates(), nearest.legs_as_guesses().swap_remove(leg));
            let (mut boundary, more) = (initial.boundary.clone(), (count as f64 + revolutions.fract() - count_of(nearest)).round());
            // The end that is the mission's takes them, so that the link stays as it is.
            if leg == 0 { boundary.longitudes[DEPARTURE] -= TAU * more } else { boundary.longitudes[ARRIVAL] += TAU * more }
            iterates[leg] = from_guess(&formulation(direct, leg), &boundary, direct.spacing(), &initial);
            let mut run = start(direct, iterates)?;
            run.converge(Goal { incumbent, max_iterations: COUNT_ITERATIONS, tolerance: TOLERANCE });
            Some(run)
        });
        (run.as_ref().map_or(Score::NONE, score), run)
    };
    let tried = search_on((first, (score(&run), Some(run))), 1..=MAX_REVOLUTIONS, COUNT_DOUBT, attempt);
    tried.into_iter().filter_map(|tried| tried.2).collect()
}

fn is_same(run: &Scvx, other: &Scvx) -> bool {
    let mut phases = run.boundaries().zip(other.boundaries());
    (run.objective() / other.objective() - 1.0).abs() < SAME_OBJECTIVE
        && phases.all(|(own, other)| (own.revolutions() - other.revolutions()).abs() < SAME_COUNT)
}

fn formulation<'a>(direct: &Direct<'a>, leg: usize) -> Formulation<'a> {
    let whole = direct.setup.formulation;
    direct.problem.legs.as_ref().map_or(whole, |legs| legs.formulation(leg, &whole))
}

/// A path of the problem as an iterate for each phase. A spiral ends where the path first crosses its edge.
fn split(direct: &Direct, spirals: &[Option<Spiral>; 2], path: &[Waypoint]) -> Option<Vec<Iterate>> {
    let is_beyond = |side: usize, point: &Waypoint| {
        spirals[side].as_ref().is_none_or(|own| own.is_beyond(&point.state, point.time))
    };
    let [first, last] =
        [path.iter().position(|own| is_beyond(DEPARTURE, own))?, path.iter().rposition(|own| is_beyond(ARRIVAL, own))?];
    let parts =
        [(first > 0).then(|| &path[..=first]), path.get(first..=last), (last + 1 < path.len()).then(|| &path[last..])];
    let guess = |(leg, part): (usize, &[Waypoint])| {
        let (own, mut longitude) = (formulation(direct, leg), 0.0);
        let local = |point: &Waypoint| {
            let (mut state, mut acceleration) = (point.state, point.acceleration);
            if let Some(origin) = &own.mission.about {
                (state, acceleration) =
                    (origin.of_problem(&state, point.time), origin.vector_of_problem(&acceleration, point.time));
            }
            let (state, acceleration) =
                (own.frame.state_from_parent(&state), own.frame.vector_from_parent(&acceleration));
            longitude = own.longitude_after(&state, longitude);
            Waypoint { state, acceleration, longitude, ..*point }
        };
        let initial = InitialGuess::through(&own, part.iter().map(local).collect());
        let mut iterate = match own.mission.about.is_none() && own.mission.model.has_elements() {
            true => between_planets(&own, &initial),
            false => from_guess(&own, &initial.boundary, direct.spacing(), &initial),
        };
        iterate.nodes[0].state[LOG_MASS] = part[0].mass.ln();
        iterate
    };
    let parts = Vec::from_iter(parts.into_iter().flatten().filter(|part| part.len() > 1));
    let count = direct.problem.legs.as_ref().map_or(1, |legs| legs.missions.len());
    (parts.len() == count).then(|| parts.into_iter().enumerate().map(guess).collect())
}

fn start<'a>(direct: &Direct<'a>, mut iterates: Vec<Iterate>) -> Option<Scvx<'a>> {
    match &direct.problem.legs {
        Some(legs) => Scvx::on_tour(direct.setup, legs, iterates).ok(),
        None => Scvx::new(direct.setup, iterates.pop()?).ok(),
    }
}
