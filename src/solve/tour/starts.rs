//! Rough runs of SCvx on a tour: from the candidates of the search, and from a trajectory that is given.

use super::following::following;
use super::plan::{Plan, RoughLeg};
use super::search::Search;
use crate::formulation::Formulation;
use crate::formulation::legs::Legs;
use crate::formulation::options::Guess;
use crate::mission::end::DEPARTURE;
use crate::numerics::order::Sort;
use crate::scvx::mesh::iterate::{Iterate, LOG_MASS};
use crate::scvx::start::guess::from_line;
use crate::scvx::{Goal, Scvx};
use crate::solve::direct::{COARSE_LOSS, Direct, score};
use crate::solve::warm_start::WarmStart;
use crate::watch::Part;
use rayon::prelude::*;

/// The candidates that SCvx starts from, times their revolutions; and the fewest and the most whatever those are.
const CANDIDATE_REVOLUTIONS: f64 = 300.0;
const CANDIDATES: [f64; 2] = [4.0, 32.0];
/// Every candidate gets a few iterations, which tell most of what it will reach. Then the best few go on together, and
/// the next few only while none is feasible. The numbers are fixed, so that the answer does not depend on the threads.
const FIRST_ITERATIONS: usize = 7;
const LATER_ITERATIONS: usize = 30;
const BATCH: usize = 6;
/// The tolerance at which they are compared. Dates and assists make long valleys, so it is finer than for one leg.
const TOLERANCE: f64 = 3e-4;
/// A candidate whose estimate is above so many times that of the first, and this much more log-mass, is kept in
/// reserve.
const RESERVE: [f64; 2] = [2.0, 0.06];
/// Runs whose objectives and revolutions are this close have found the same optimum.
const SAME_OPTIMUM: f64 = 1e-3;

/// Rough runs, best first; or the leg for which the search found no path.
pub fn runs<'a>(direct: &Direct<'a>, legs: &'a Legs, warm_start: Option<&WarmStart>) -> Result<Vec<Scvx<'a>>, usize> {
    let given = warm_start.and_then(|start| following(direct, legs, &start.initial));
    let mut runs = Vec::from_iter(given.and_then(|guesses| Scvx::on_tour(direct.setup, legs, guesses).ok()));
    runs.iter_mut().for_each(|run| converge(direct, run, LATER_ITERATIONS, f64::INFINITY));
    let search = Search::new(legs, direct.setup.formulation.frame);
    let plans = match direct
        .setup
        .watch
        .timed(Part::Search, || search.best_plans(CANDIDATES[1] as usize, direct.setup.watch))
    {
        Err(leg) if runs.is_empty() => return Err(leg),
        plans => plans.unwrap_or_default(),
    };
    if let Some(first) = plans.first() {
        let plans = &plans[..plans
            .len()
            .min((CANDIDATE_REVOLUTIONS / first.revolutions()).clamp(CANDIDATES[0], CANDIDATES[1]) as usize)];
        let bar = RESERVE[0] * search.score(first) + RESERVE[1];
        let (likely, reserve) = plans.split_at(plans.partition_point(|plan| search.score(plan) <= bar));
        race(direct, legs, likely, &mut runs);
        if !runs.iter().any(Scvx::is_feasible) {
            race(direct, legs, &reserve[..reserve.len().min(BATCH)], &mut runs);
        }
    }
    runs.order_by(|a, b| score(a).compare(&score(b)));
    runs.dedup_by(|run, better| {
        let ratios = [run.objective() / better.objective(), run.revolutions() / better.revolutions()];
        ratios.iter().all(|ratio| (ratio - 1.0).abs() < SAME_OPTIMUM)
    });
    Ok(runs)
}

/// Adds a run from each plan, and takes the best of them further.
fn race<'a>(direct: &Direct<'a>, legs: &'a Legs, plans: &[Plan], runs: &mut Vec<Scvx<'a>>) {
    let start = |plan: &Plan| {
        let guesses = plan.legs.iter().enumerate().map(|(leg, rough)| on_line(direct, legs, leg, rough)).collect();
        let mut run = Scvx::on_tour(direct.setup, legs, guesses).ok().filter(|_| !direct.setup.watch.is_over())?;
        converge(direct, &mut run, FIRST_ITERATIONS, f64::INFINITY);
        Some(run)
    };
    let mut started: Vec<_> = plans.par_iter().filter_map(start).collect();
    started.order_by(|a, b| a.objective().total_cmp(&b.objective()));
    let (mut best, mut finished) = (f64::INFINITY, 0);
    for batch in started.chunks_mut(BATCH) {
        let feasible =
            |runs: &[Scvx]| runs.iter().filter(|run| run.is_feasible()).map(Scvx::objective).reduce(f64::min);
        best = best.min(feasible(batch).unwrap_or(best));
        batch.par_iter_mut().for_each(|run| converge(direct, run, LATER_ITERATIONS, best * (1.0 + COARSE_LOSS)));
        finished += batch.len();
        if feasible(batch).is_some() {
            break;
        }
    }
    runs.extend(started.into_iter().take(finished));
}

fn converge(direct: &Direct, run: &mut Scvx, max_iterations: usize, incumbent: f64) {
    let tolerance = direct.setup.options.tolerance.unwrap_or(TOLERANCE);
    if !run.has_converged(tolerance) {
        run.converge(Goal { tolerance, max_iterations, incumbent });
    }
}

/// The first iterate of a leg that the search has laid out.
fn on_line(direct: &Direct, legs: &Legs, leg: usize, rough: &RoughLeg) -> Iterate {
    let formulation = Formulation { mission: &legs.missions[leg], ..direct.setup.formulation };
    let first = formulation.place(rough.parameters.clone(), [0.0; 2]).longitudes[DEPARTURE];
    let boundary = formulation.place(rough.parameters.clone(), [first, first + rough.estimate.sweep]);
    let mut iterate = from_line(&formulation, &boundary, direct.spacing(), Guess::TimedLine, None);
    let ([start, end], last) = (rough.masses.map(f64::ln), iterate.nodes.len() - 1);
    for (index, node) in iterate.nodes.iter_mut().enumerate() {
        node.state[LOG_MASS] = start + (end - start) * index as f64 / last as f64;
    }
    iterate
}
