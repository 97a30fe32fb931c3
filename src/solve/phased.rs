//! From rough paths of a whole mission to its solution, as phases where it has spirals.

use super::direct::{Direct, score};
use super::finishing::finish::conclude;
use super::solution::Solution;
use crate::formulation::Formulation;
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::mission::spiral::Spiral;
use crate::numerics::order::Sort;
use crate::scvx::start::guess::from_guess;
use crate::scvx::{Goal, Scvx};
use crate::trajectory::initial_guess::{InitialGuess, Waypoint};
use rayon::prelude::*;

/// The tolerance at which runs are compared, and the iterations after each of which the worse half is dropped.
const TOLERANCE: f64 = 1e-4;
const ROUND_ITERATIONS: usize = 20;
/// The runs that are left for finishing.
const CANDIDATES: usize = 4;

pub fn solve(direct: &Direct, spirals: &[Option<Spiral>; 2], paths: &[Vec<Waypoint>]) -> Solution {
    let mut runs: Vec<_> = paths.par_iter().filter_map(|path| start(direct, &split(direct, spirals, path)?)).collect();
    loop {
        let goal = Goal { max_iterations: ROUND_ITERATIONS, ..Goal::within(TOLERANCE) };
        runs.par_iter_mut().for_each(|run| _ = run.converge(goal));
        runs.order_by(|a, b| score(a).compare(&score(b)));
        if runs.len() <= CANDIDATES {
            break;
        }
        runs.truncate((runs.len() / 2).max(CANDIDATES));
    }
    conclude(direct, runs)
}

fn formulation<'a>(direct: &Direct<'a>, leg: usize) -> Formulation<'a> {
    let whole = direct.setup.formulation;
    direct.problem.legs.as_ref().map_or(whole, |legs| legs.formulation(leg, &whole))
}

/// A path of the problem as a guess for each phase. A spiral ends where the path first crosses its edge.
fn split(direct: &Direct, spirals: &[Option<Spiral>; 2], path: &[Waypoint]) -> Option<Vec<InitialGuess>> {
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
        InitialGuess::through(&own, part.iter().map(local).collect())
    };
    let parts = Vec::from_iter(parts.into_iter().flatten().filter(|part| part.len() > 1));
    let count = direct.problem.legs.as_ref().map_or(1, |legs| legs.missions.len());
    (parts.len() == count).then(|| parts.into_iter().enumerate().map(guess).collect())
}

fn start<'a>(direct: &Direct<'a>, guesses: &[InitialGuess]) -> Option<Scvx<'a>> {
    let iterate = |(leg, own): (usize, &InitialGuess)| {
        from_guess(&formulation(direct, leg), &own.boundary, direct.spacing(), own)
    };
    let mut iterates = Vec::from_iter(guesses.iter().enumerate().map(iterate));
    match &direct.problem.legs {
        Some(legs) => Scvx::on_tour(direct.setup, legs, iterates).ok(),
        None => Scvx::new(direct.setup, iterates.pop()?).ok(),
    }
}
