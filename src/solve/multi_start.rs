//! Further starts on the leading revolution counts, where one count may have several optima.

use super::direct::{Direct, SPIRAL_REVOLUTIONS, near};
use super::finish::MAX_FINALISTS;
use crate::formulation::BoundaryParameters;
use crate::formulation::options::Guess;
use crate::mission::Objective;
use crate::scvx::Scvx;
use crate::scvx::guess::{from_guess, from_line};
use crate::trajectory::initial_guess::InitialGuess;
use rayon::prelude::*;

/// An engine that is on for less than this share of the flight can choose among its passes, and each choice is an
/// optimum. On generated transfers with busier engines, further starts seldom gain.
const IDLE_ENGINE: f64 = 0.25;
/// The share of the flight for which a weakened engine is meant to be on.
const BUSY_ENGINE: f64 = 0.5;

impl<'a> Direct<'a> {
    /// Runs from the other guess and from a weaker engine's optimum, where they find something new.
    pub fn multi_start(&self, runs: &[Scvx<'a>]) -> Vec<Scvx<'a>> {
        let Some(best) = runs
            .first()
            .filter(|best| self.setup.options.guess.is_none() && best.boundary().revolutions() < SPIRAL_REVOLUTIONS)
        else {
            return Vec::new();
        };
        let rival = if best.is_feasible() { best.objective() } else { f64::INFINITY };
        let mission = &self.problem.mission;
        let [start, end] = mission.schedule.times(&best.boundary().parameters);
        let duty = mission.engine.burn_time(rival) / (end - start);
        let has_choices = mission.objective == Objective::MinFuel && duty < IDLE_ENGINE;
        let is_doubtful = |run: &&Scvx| {
            !best.is_feasible() || (has_choices || run.is_curved()) && run.objective() < rival * (1.0 + near(0.0))
        };
        let boundaries: Vec<_> = runs.iter().take(MAX_FINALISTS).filter(is_doubtful).map(Scvx::boundary).collect();
        let formulation = &self.setup.formulation;
        let starts: Vec<_> = boundaries
            .iter()
            .map(|&boundary| (boundary, false))
            .chain(has_choices.then_some((best.boundary(), true)))
            .collect();
        let again = |&(boundary, is_weakened): &(&BoundaryParameters, bool)| match is_weakened {
            true => self.explore(
                from_guess(formulation, boundary, self.spacing(), &self.weakened(boundary, duty / BUSY_ENGINE)?),
                rival,
            ),
            false => self.explore(from_line(formulation, boundary, self.spacing(), Guess::Line, None), rival),
        };
        let is_news = |run: &Scvx| {
            run.is_feasible()
                && !runs.iter().any(|old| {
                    old.is_feasible() && is_same_valley(run, old) && old.objective() < run.objective() * (1.0 + 1e-4)
                })
        };
        if starts.is_empty() { Vec::new() } else { starts.par_iter().filter_map(again).filter(is_news).collect() }
    }

    /// The rough optimum with this share of the engine, which has to use every pass and so shows the best ones.
    fn weakened(&self, boundary: &BoundaryParameters, share: f64) -> Option<InitialGuess> {
        let mut problem = self.problem.clone();
        problem.mission.engine.rating *= share.max(1e-6);
        let weak = self.on(&problem);
        weak.explore(weak.first_guess(boundary), f64::INFINITY).map(|run| run.as_guess())
    }
}

pub fn is_same_valley(run: &Scvx, other: &Scvx) -> bool {
    let (own, others) = (run.boundary(), other.boundary());
    (own.revolutions() - others.revolutions()).abs() < 0.02
        && own.parameters.iter().zip(&others.parameters).all(|(a, b)| (a - b).abs() < 0.1)
}
