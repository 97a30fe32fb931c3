//! From rough paths of a whole mission to its solution, as phases where it has spirals.
//!
//! SCvx starts from each path, and after each round of iterations only the better half of the runs goes on. The best then
//! tries other numbers of revolutions for its spirals.

use super::candidates::search::{Score, search_on};
use super::direct::{Direct, SPIRAL_REVOLUTIONS, score};
use super::finishing::finish::conclude;
use super::solution::Solution;
use crate::dynamics::origin::Origin;
use crate::formulation::phases::phases;
use crate::formulation::{BoundaryParameters, Formulation};
use crate::indirect::Effort;
use crate::mission::Objective;
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::mission::limits::MAX_REVOLUTIONS;
use crate::mission::spiral::Spiral;
use crate::numerics::order::Sort;
use crate::scvx::mesh::iterate::{Iterate, LOG_MASS};
use crate::scvx::start::guess::{from_guess, near_planets};
use crate::scvx::{Goal, Scvx};
use crate::trajectory::initial_guess::{InitialGuess, Waypoint};
use rayon::prelude::*;
use std::f64::consts::TAU;

/// The tolerance at which runs are compared, and the iterations of a round.
const ROUND: Goal = Goal { tolerance: 1e-4, max_iterations: 10, incumbent: f64::INFINITY };
/// The shares of a time limit after which no other round starts, and no other count. The rest is for finishing.
const TIME_SHARES: [f64; 2] = [0.25, 0.5];
/// Halfway through each round, and after it, the runs are compared. One stops when it cannot come within the first of
/// these shares of the best, and rests while it trails by more than the second.
const TRAILING: [f64; 2] = [0.1, 2.0];
/// The runs of the last round.
const LAST_RUNS: usize = 2;
/// Runs have found the same optimum if their objectives are within this share, and each phase's revolutions within this.
const SAME_OBJECTIVE: f64 = 3e-3;
const SAME_COUNT: f64 = 0.4;
/// The share by which the count of a spiral may be off.
const COUNT_DOUBT: f64 = 0.15;
/// An escape of fewer revolutions is mostly a hyperbola, along which the distance and not the longitude must set the mesh.
const FEW_REVOLUTIONS: f64 = 4.0;

/// Solves from paths in the problem's frame, and from other starts of a mission that has one phase.
pub fn solve(
    direct: &Direct,
    spirals: &[Option<Spiral>; 2],
    paths: &[Vec<Waypoint>],
    others: Vec<Iterate>,
) -> Solution {
    let mut problem = direct.problem.clone();
    problem.legs = phases(&problem.mission, spirals);
    let mut phased = direct.of(&problem);
    let starts = paths
        .par_iter()
        .filter_map(|path| split(&phased, spirals, path))
        .chain(others.into_par_iter().map(|own| vec![own]));
    let mut runs = race(starts.filter_map(|iterates| start(&phased, iterates)).collect());
    let is_timed = problem.mission.objective == Objective::MinTime;
    for side in [DEPARTURE, ARRIVAL].into_iter().filter(|&side| spirals[side].is_some()) {
        // At full thrust the count follows from the time, and SCvx slides a free phase to it.
        let has_choice = !(is_timed && problem.mission.ends[side].has_free_phase());
        if has_choice && runs.first().is_some_and(Scvx::is_feasible) {
            let best = runs.remove(0);
            runs.extend(other_counts(&phased, best, side));
            runs.order_by(|a, b| score(a).compare(&score(b)));
        }
    }
    // Along the valley of a long spiral's burns, the shooter is far slower than SCvx.
    let is_long = problem.legs.is_some() && runs.first().is_some_and(|best| best.revolutions() > SPIRAL_REVOLUTIONS);
    phased.shoots &= is_timed || !is_long || phased.shooter.effort == Effort::Full;
    if !is_timed && problem.legs.is_some() && phased.shooter.effort == Effort::Usual {
        phased.shooter.effort = Effort::Brief;
    }
    Solution { problem: direct.problem.clone(), ..conclude(&phased, runs) }
}

/// The runs that differ, best first.
fn race(mut runs: Vec<Scvx>) -> Vec<Scvx> {
    let mut count = runs.len();
    loop {
        for _ in 0..2 {
            let best = runs.first().filter(|best| best.is_feasible()).map_or(f64::INFINITY, Scvx::objective);
            let [incumbent, bar] = TRAILING.map(|share| best + share * best.abs());
            let goal = Goal { max_iterations: ROUND.max_iterations / 2, incumbent, ..ROUND };
            runs.par_iter_mut().take(count).filter(|run| run.objective() <= bar).for_each(|run| _ = run.converge(goal));
            runs.order_by(|a, b| score(a).compare(&score(b)));
        }
        for run in std::mem::take(&mut runs) {
            runs.extend((!runs.iter().any(|better| is_same(&run, better))).then_some(run));
        }
        if count <= LAST_RUNS
            || runs.first().is_some_and(|best| best.is_feasible() && best.setup().watch.has_used(TIME_SHARES[0]))
        {
            return runs;
        }
        count = count.min(runs.len()).div_ceil(2).max(LAST_RUNS);
    }
}

fn is_same(run: &Scvx, other: &Scvx) -> bool {
    let mut phases = run.boundaries().zip(other.boundaries());
    (run.objective() / other.objective() - 1.0).abs() < SAME_OBJECTIVE
        && phases.all(|(own, other)| (own.revolutions() - other.revolutions()).abs() < SAME_COUNT)
}

/// The run, and those that the search over the revolutions of the spiral at one end makes of it.
fn other_counts<'a>(direct: &Direct<'a>, run: Scvx<'a>, side: usize) -> Vec<Scvx<'a>> {
    let leg = side * (run.boundaries().count() - 1);
    let count_of = |run: &Scvx| run.boundaries().nth(leg).map_or(0.0, BoundaryParameters::revolutions);
    let first = count_of(&run);
    let attempt = |count: usize, incumbent: f64, nearest: Option<&Option<Scvx<'a>>>| {
        let run = nearest.and_then(Option::as_ref).filter(|_| !direct.setup.watch.has_used(TIME_SHARES[1])).and_then(
            |nearest| {
                let (mut iterates, initial) = (nearest.iterates(), nearest.legs_as_guesses().swap_remove(leg));
                let (mut boundary, more) =
                    (initial.boundary.clone(), (count as f64 + first.fract() - count_of(nearest)).round());
                // The mission's own end takes them, so that the link stays as it is.
                boundary.longitudes[side] += if side == DEPARTURE { -TAU * more } else { TAU * more };
                iterates[leg] = from_guess(&formulation(direct, leg), &boundary, direct.spacing(), &initial);
                let mut run = start(direct, iterates)?;
                run.converge(Goal { incumbent, ..ROUND });
                Some(run)
            },
        );
        (run.as_ref().map_or(Score::NONE, score), run)
    };
    let tried = search_on((first as usize, (score(&run), Some(run))), 0..=MAX_REVOLUTIONS, COUNT_DOUBT, attempt);
    tried.into_iter().filter_map(|tried| tried.2).collect()
}

fn formulation<'a>(direct: &Direct<'a>, leg: usize) -> Formulation<'a> {
    let whole = direct.setup.formulation;
    direct.problem.legs.as_ref().map_or(whole, |legs| legs.formulation(leg, &whole))
}

/// A path of the problem as an iterate for each phase. A spiral ends where the path first crosses its edge.
fn split(direct: &Direct, spirals: &[Option<Spiral>; 2], path: &[Waypoint]) -> Option<Vec<Iterate>> {
    let [first, last] = beyond_spirals(spirals, path)?;
    let parts = [&path[..=first], path.get(first..=last)?, &path[last..]];
    let parts = Vec::from_iter(parts.into_iter().filter(|part| part.len() > 1).enumerate());
    let count = direct.problem.legs.as_ref().map_or(1, |legs| legs.missions.len());
    (parts.len() == count).then(|| parts.into_iter().map(|(leg, part)| following(direct, leg, part)).collect())
}

/// The first point of a path beyond the departure's spiral, and the last beyond the arrival's.
pub fn beyond_spirals(spirals: &[Option<Spiral>; 2], path: &[Waypoint]) -> Option<[usize; 2]> {
    let is_beyond = |side: usize, point: &Waypoint| {
        spirals[side].as_ref().is_none_or(|own| own.is_beyond(&point.state, point.time))
    };
    Some([
        path.iter().position(|own| is_beyond(DEPARTURE, own))?,
        path.iter().rposition(|own| is_beyond(ARRIVAL, own))?,
    ])
}

/// The iterate of one phase, along its part of a path.
fn following(direct: &Direct, leg: usize, part: &[Waypoint]) -> Iterate {
    let (own, mut longitude) = (formulation(direct, leg), 0.0);
    let local = |point: &Waypoint| {
        let (mut state, mut acceleration) = (point.state, point.acceleration);
        if let Some(origin) = &own.mission.about {
            (state, acceleration) =
                (origin.of_problem(&state, point.time), origin.vector_of_problem(&acceleration, point.time));
        }
        let (state, acceleration) = (own.frame.state_from_parent(&state), own.frame.vector_from_parent(&acceleration));
        longitude = own.longitude_after(&state, longitude);
        Waypoint { state, acceleration, longitude, ..*point }
    };
    let initial = InitialGuess::through(&own, part.iter().map(local).collect());
    let is_hyperbola =
        own.mission.about.as_ref().is_some_and(Origin::is_planet) && initial.boundary.revolutions() < FEW_REVOLUTIONS;
    let mut iterate = match own.mission.orbits_a_planet() || is_hyperbola {
        true => near_planets(&own, &initial),
        false => from_guess(&own, &initial.boundary, direct.spacing(), &initial),
    };
    iterate.nodes[0].state[LOG_MASS] = part[0].mass.ln();
    iterate
}

fn start<'a>(direct: &Direct<'a>, mut iterates: Vec<Iterate>) -> Option<Scvx<'a>> {
    match &direct.problem.legs {
        Some(legs) => Scvx::on_tour(direct.setup, legs, iterates).ok(),
        None => Scvx::new(direct.setup, iterates.pop()?).ok(),
    }
}
