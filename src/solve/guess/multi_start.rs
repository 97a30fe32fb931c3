//! Further starts on the leading revolution counts, where one count may have several optima.

use crate::formulation::BoundaryParameters;
use crate::formulation::options::Guess;
use crate::mission::Objective;
use crate::scvx::Scvx;
use crate::scvx::start::guess::{from_guess, from_line};
use crate::solve::direct::{COARSE_LOSS, Direct, MAX_CANDIDATES, SPIRAL_REVOLUTIONS};
use crate::trajectory::initial_guess::InitialGuess;
use rayon::prelude::*;

/// An engine that is on for less than this share of the flight can choose among its passes, and each choice is an
/// optimum. On generated transfers with busier engines, further starts seldom gain.
const IDLE_ENGINE: f64 = 0.25;
/// The share of the flight for which a weakened engine is meant to be on.
const BUSY_ENGINE: f64 = 0.5;
/// The weakest engine that is tried, as a share of the true one.
const WEAKEST: f64 = 1e-6;
/// A further run is news if it beats those of its valley by this share, which rough runs can tell apart.
const NEWS: f64 = 1e-4;
/// Runs lie in one valley if their counts, and each of their parameters, differ by less than these.
const SAME_COUNT: f64 = 0.02;
const SAME_PARAMETER: f64 = 0.1;

/// The runs, given best first, and those from the other guess and from a weaker engine's optimum that find more.
pub fn with_further_starts<'a>(direct: &Direct<'a>, mut runs: Vec<Scvx<'a>>) -> Vec<Scvx<'a>> {
    let is_open =
        |best: &&Scvx| direct.setup.options.guess.is_none() && best.boundary().revolutions() < SPIRAL_REVOLUTIONS;
    let Some(best) = runs.first().filter(is_open) else { return runs };
    let incumbent = if best.is_feasible() { best.objective() } else { f64::INFINITY };
    let (mission, formulation) = (&direct.problem.mission, &direct.setup.formulation);
    let [start, end] = mission.schedule.times(&best.boundary().parameters);
    let duty = mission.engine.burn_time(incumbent) / (end - start);
    let has_choices = mission.objective == Objective::MinFuel && duty < IDLE_ENGINE;
    let is_doubtful = |run: &&Scvx| {
        !best.is_feasible() || (has_choices || run.is_curved()) && run.objective() < incumbent * (1.0 + COARSE_LOSS)
    };
    let doubtful = runs.iter().take(MAX_CANDIDATES).filter(is_doubtful).map(|run| (run.boundary(), false));
    let starts: Vec<_> = doubtful.chain(has_choices.then_some((best.boundary(), true))).collect();
    let again = |&(boundary, is_weakened): &(&BoundaryParameters, bool)| {
        let guess = match is_weakened {
            true => {
                from_guess(formulation, boundary, direct.spacing(), &weakened(direct, boundary, duty / BUSY_ENGINE)?)
            }
            false => from_line(formulation, boundary, direct.spacing(), Guess::Line, None),
        };
        direct.explore(guess, incumbent)
    };
    let is_news = |run: &Scvx| {
        let is_as_good = |old: &Scvx| old.is_feasible() && old.objective() < run.objective() * (1.0 + NEWS);
        run.is_feasible() && !runs.iter().any(|old| is_same_valley(run, old) && is_as_good(old))
    };
    if !starts.is_empty() {
        let further: Vec<_> = starts.par_iter().filter_map(again).filter(is_news).collect();
        runs.extend(further);
    }
    runs
}

/// The rough optimum with this share of the engine, which has to use every pass and so shows the best ones.
fn weakened(direct: &Direct, boundary: &BoundaryParameters, share: f64) -> Option<InitialGuess> {
    let mut problem = direct.problem.clone();
    problem.mission.engine.rating *= share.max(WEAKEST);
    let weak = direct.on(&problem);
    weak.explore(weak.first_guess(boundary), f64::INFINITY).map(|run| run.as_guess())
}

pub fn is_same_valley(run: &Scvx, other: &Scvx) -> bool {
    let (own, others) = (run.boundary(), other.boundary());
    (own.revolutions() - others.revolutions()).abs() < SAME_COUNT
        && own.parameters.iter().zip(&others.parameters).all(|(a, b)| (a - b).abs() < SAME_PARAMETER)
}
