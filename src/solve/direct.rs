//! SCvx and the shooter set up for one problem, and the rough run of SCvx from one initial guess.

use super::candidates::search::Score;
use super::settings::{Method, Settings};
use crate::formulation::options::Guess;
use crate::formulation::{BoundaryParameters, Formulation};
use crate::indirect::{Shooter, beyond};

use crate::numerics::order::Sort;
use crate::problem::Problem;
use crate::scvx::mesh::iterate::Iterate;
use crate::scvx::start::guess::{Spacing, from_guess, from_line};
use crate::scvx::{Goal, Outcome, Scvx, Setup};
use crate::shape::Shape;
use crate::trajectory::initial_guess::InitialGuess;
use crate::watch::Watch;
use rayon::prelude::*;

/// The tolerance at which counts are compared and the shooter is first tried.
const SEARCH_TOLERANCE: f64 = 1e-3;
const SEARCH_ITERATIONS: usize = 30;
/// Where the cost has flat valleys, the tolerance is cut to this share.
const CURVED_SHARE: f64 = 0.03;
/// Beyond so many revolutions, neighbouring counts differ so little that one is the best guess for the next.
pub const SPIRAL_REVOLUTIONS: f64 = 15.0;
/// The runs that are finished when they are too close to tell apart.
pub const MAX_CANDIDATES: usize = 3;
/// Starts run together in batches of a fixed size, so that the answer does not depend on the threads.
const BATCH: usize = 4;
/// The share of the objective by which a run may trail the best and owe it all to the coarse mesh.
pub const COARSE_LOSS: f64 = 0.02;
/// The points of each arc of a shape between which SCvx's first nodes are interpolated.
const SHAPE_POINTS: usize = 4;

#[derive(Clone, Copy)]
pub struct Direct<'a> {
    pub problem: &'a Problem,
    pub method: Method,
    pub setup: Setup<'a>,
    pub shooter: Shooter<'a>,
    /// Whether the shooter is to be tried.
    pub shoots: bool,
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
            shooter: Shooter { formulation, options: &problem.indirect, watch, effort: settings.shooting_effort },
            shoots: settings.method == Method::Auto && beyond(&problem.mission).is_none(),
        }
    }

    /// SCvx on an altered copy of the problem, in the same frame. The shooter stays that of the original.
    pub fn on<'b>(&'b self, problem: &'b Problem) -> Direct<'b> {
        let formulation = Formulation { mission: &problem.mission, ..self.setup.formulation };
        Direct { problem, setup: Setup { formulation, ..self.setup }, ..*self }
    }

    /// Both on another problem between the same ends, in the same frame.
    pub fn of(&self, problem: &'a Problem) -> Self {
        let [direct, indirect] = [self.setup.formulation, self.shooter.formulation]
            .map(|own| Formulation { mission: &problem.mission, ..own });
        Self {
            problem,
            setup: Setup { formulation: direct, ..self.setup },
            shooter: Shooter { formulation: indirect, ..self.shooter },
            ..*self
        }
    }

    /// The first iterate that follows an initial guess, with its ends where the guess has them.
    pub fn following(&self, initial: &InitialGuess) -> Iterate {
        let formulation = &self.setup.formulation;
        from_guess(
            formulation,
            &InitialGuess::through(formulation, initial.waypoints.clone()).boundary,
            self.spacing(),
            initial,
        )
    }

    /// Converges roughly from a trajectory with the same boundary parameters.
    pub fn resume(&self, initial: &InitialGuess) -> Option<Scvx<'a>> {
        self.explore(from_guess(&self.setup.formulation, &initial.boundary, self.spacing(), initial), f64::INFINITY)
    }

    /// Adds runs from starts, batch by batch so that each can give up against the best before it. Best first.
    pub fn race<S: Sync>(&self, runs: &mut Vec<Scvx<'a>>, starts: &[S], guess: impl Fn(&S) -> Iterate + Sync) {
        for batch in starts.chunks(BATCH) {
            let incumbent =
                runs.iter().filter(|run| run.is_feasible()).map(Scvx::objective).fold(f64::INFINITY, f64::min);
            runs.par_extend(batch.par_iter().filter_map(|start| self.explore(guess(start), incumbent)));
        }
        runs.order_by(|a, b| score(a).compare(&score(b)));
    }

    pub fn first_guess(&self, boundary: &BoundaryParameters) -> Iterate {
        let (formulation, guess) = (&self.setup.formulation, self.setup.options.guess.unwrap_or(Guess::TimedLine));
        match (guess == Guess::Shape).then(|| Shape::find(formulation, boundary, &self.problem.shape)).flatten() {
            Some(shape) => from_guess(
                formulation,
                &formulation.place(shape.boundary.parameters.clone(), shape.boundary.longitudes),
                self.spacing(),
                &shape.as_guess(formulation, SHAPE_POINTS),
            ),
            None => from_line(formulation, boundary, self.spacing(), guess, None),
        }
    }

    pub fn spacing(&self) -> Spacing {
        self.setup.options.nodes.map_or(Spacing::Natural, Spacing::Even)
    }

    /// Converges roughly from one guess, unless it falls behind `incumbent`.
    pub fn explore(&self, guess: Iterate, incumbent: f64) -> Option<Scvx<'a>> {
        let revolutions = guess.boundary.revolutions();

        let mut run = Scvx::new(self.setup, guess).ok().filter(|_| !self.setup.watch.is_over())?;

        let stated = self.setup.options.tolerance;
        let tolerance = stated.unwrap_or(SEARCH_TOLERANCE);
        let goal = Goal { tolerance, max_iterations: SEARCH_ITERATIONS, incumbent: incumbent * (1.0 + COARSE_LOSS) };
        if run.converge(goal) == Outcome::Converged
            && run.is_curved()
            && stated.is_none()
            && revolutions < SPIRAL_REVOLUTIONS
            && run.objective() < goal.incumbent
        {
            run.converge(Goal {
                tolerance: CURVED_SHARE * SEARCH_TOLERANCE,
                max_iterations: SEARCH_ITERATIONS / 2,
                ..goal
            });
        }
        Some(run)
    }
}

pub fn score(run: &Scvx) -> Score {
    Score { objective: run.objective(), is_feasible: run.is_feasible() }
}
