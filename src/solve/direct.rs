//! The pipeline that starts with SCvx, and its rough run from one guess.

use super::search::Score;
use super::settings::{Method, Settings};
use super::solution::Solution;
use super::warm_start::WarmStart;
use crate::formulation::options::Guess;
use crate::formulation::{BoundaryParameters, Formulation};
use crate::indirect::Shooter;
use crate::problem::Problem;
use crate::scvx::guess::{Spacing, from_guess, from_line};
use crate::scvx::iterate::Iterate;
use crate::scvx::{Goal, Outcome, Scvx, Setup};
use crate::shape::Shape;
use crate::watch::Watch;

/// The tolerance at which counts are compared and the shooter is first tried.
const SEARCH_TOLERANCE: f64 = 1.5e-3;
const SEARCH_ITERATIONS: usize = 30;
/// Where the cost has flat valleys, the tolerance is cut to this share.
const CURVED_SHARE: f64 = 0.03;
/// Beyond so many revolutions, neighbouring counts differ so little that one is the best guess for the next.
pub const SPIRAL_REVOLUTIONS: f64 = 15.0;

pub struct Direct<'a> {
    pub problem: &'a Problem,
    pub method: Method,
    pub setup: Setup<'a>,
    pub shooter: Shooter<'a>,
}

impl<'a> Direct<'a> {
    pub fn new(problem: &'a Problem, settings: &'a Settings, watch: &'a Watch) -> Self {
        let formulation = problem.formulation();
        let setup = Setup { formulation, options: &problem.scvx, own_rule: settings.trust_region.as_ref(), watch };
        let formulation = Formulation {
            coordinates: problem.indirect.coordinates,
            independent: problem.indirect.independent,
            ..formulation
        };
        Self {
            problem,
            method: settings.method,
            setup,
            shooter: Shooter { formulation, options: &problem.indirect, watch },
        }
    }

    /// SCvx on an altered copy of the problem, in the same frame. The shooter stays that of the original.
    pub fn on<'b>(&'b self, problem: &'b Problem) -> Direct<'b> {
        let formulation = Formulation { mission: &problem.mission, ..self.setup.formulation };
        Direct { problem, setup: Setup { formulation, options: &problem.scvx, ..self.setup }, ..*self }
    }

    /// Solves from a warm start, or from nothing.
    pub fn solve(&self, warm_start: Option<&WarmStart>) -> Solution {
        self.conclude(self.search(warm_start))
    }

    pub fn first_guess(&self, boundary: &BoundaryParameters) -> Iterate {
        let (formulation, guess) = (&self.setup.formulation, self.setup.options.guess.unwrap_or(Guess::TimedLine));
        match (guess == Guess::Shape).then(|| Shape::find(formulation, boundary, &self.problem.shape)).flatten() {
            Some(shape) => from_guess(
                formulation,
                &formulation.place(shape.boundary.parameters.clone(), shape.boundary.longitudes),
                self.spacing(),
                &shape.as_guess(formulation, 4),
            ),
            None => from_line(formulation, boundary, self.spacing(), guess, None),
        }
    }

    pub fn spacing(&self) -> Spacing {
        self.setup.options.nodes.map_or(Spacing::Natural, Spacing::Even)
    }

    /// Converges roughly from one guess, unless it falls behind `rival`.
    pub fn explore(&self, guess: Iterate, rival: f64) -> Option<Scvx<'a>> {
        let revolutions = guess.boundary.revolutions();
        let mut run = Scvx::new(self.setup, guess).ok().filter(|_| !self.setup.watch.is_over())?;
        let max_iterations = SEARCH_ITERATIONS * if self.problem.mission.model.is_unstable() { 2 } else { 1 };
        let stated = self.setup.options.tolerance;
        let tolerance = stated.unwrap_or(SEARCH_TOLERANCE / (1.0 + 0.1 * revolutions.min(50.0)));
        let goal = Goal { tolerance, max_iterations, rival: rival * (1.0 + near(revolutions)) };
        if run.converge(goal) == Outcome::Converged
            && run.is_curved()
            && stated.is_none()
            && revolutions < SPIRAL_REVOLUTIONS
            && run.objective() < goal.rival
        {
            run.converge(Goal { tolerance: CURVED_SHARE * tolerance, max_iterations: SEARCH_ITERATIONS / 2, ..goal });
        }
        Some(run)
    }
}

/// The share of the objective by which a count may trail the best and owe it all to the coarse mesh.
pub fn near(revolutions: f64) -> f64 {
    0.02 / (1.0 + 0.05 * revolutions)
}

pub fn score(run: &Scvx) -> Score {
    Score { objective: run.objective(), is_feasible: run.is_feasible() }
}
