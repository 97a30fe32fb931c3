//! The loop of successive convexification (Tafazzol's Algorithm 1), for any problem that can be convexified.
//!
//! Each iteration linearizes, solves the convex subproblem, judges its step by the true dynamics, and adapts the
//! trust region. Costs here are scaled to be of order one, and the *merit* is the cost with its penalties.

use super::convergence::Convergence;
use super::region::trust_region::{Region, Trial, TrustRegionRule};
use crate::numerics::cone_program::Unsolved;

use std::sync::Arc;

/// The shares of a step that a line search tries before it solves again. A trial costs far less than a subproblem.
const FRACTIONS: [f64; 4] = [1.0, 0.5, 0.2, 0.05];
/// A step that gains so many times its prediction runs along a valley. It is then lengthened while that gains more.
const VALLEY_RATIO: f64 = 1.5;
const EXTENSIONS: [f64; 3] = [3.0, 9.0, 27.0];
/// A lengthened step that gains more than this share of the merit owes that to its defects.
const MAX_VALLEY_GAIN: f64 = 0.005;
/// The step weight that is about as much as the curvature along a valley.
pub const VALLEY_WEIGHT: f64 = 0.01;
/// So many rejections in a row have shrunk any region to nothing, and end the loop.
const MAX_REJECTIONS: usize = 25;
/// A subproblem that Clarabel gives up on has cost as much as so many, and counts as so many rejections.
pub const FAILURE_COST: usize = 5;
/// A step that is predicted to lose, as the solver's rounding allows, may lose this many times as much.
const NOISE_MARGIN: f64 = 1.5;

/// The Lagrangian merit prices a broken limit at this many times its multiplier, which makes the penalty exact.
pub const LIMIT_MARKUP: f64 = 1.5;
/// A scaled multiplier above this is not the rounding of a rough subproblem.
pub const BINDING: f64 = 3e-3;

/// A problem with a reference trajectory, about which it can be convexified.
pub trait Convexifiable {
    /// The solution of a subproblem.
    type Proposal;
    /// A trial trajectory with its linearization, which can become the reference.
    type Candidate;

    /// Whether to go on, as long as there is time. `iteration` counts from the start of this call of the loop.
    fn proceed(&mut self, iteration: usize) -> bool;

    /// Solves the subproblem within a region, to a relative precision.
    fn solve(&mut self, region: Region, precision: f64) -> Result<(Self::Proposal, Prediction), Unsolved>;

    /// Flies a fraction of the step, accurately enough for `tolerance`. There is no candidate if it cannot be flown.
    fn try_step(
        &mut self,
        proposal: &Self::Proposal,
        fraction: f64,
        tolerance: f64,
    ) -> (Trial, Option<Self::Candidate>);

    /// Ends an iteration: the candidate, if one was kept, becomes the reference.
    fn accept(&mut self, proposal: Self::Proposal, kept: Option<Self::Candidate>, judgement: &Judgement);

    /// Whether the penalty still leaves defects on purpose, so that virtual control is no sign of infeasibility.
    fn is_penalty_growing(&self) -> bool {
        false
    }
}

/// What a subproblem promises after its whole step.
#[derive(Clone, Copy, Debug)]
pub struct Prediction {
    pub merit: f64,
    /// The sum of the scaled defects and violations that it could not remove.
    pub virtual_control: f64,
}

/// What became of a step.
#[derive(Clone, Copy, Debug)]
pub struct Judgement {
    /// The region that it was proposed in.
    pub region: Region,
    /// The trial of the whole step.
    pub trial: Trial,
    /// The share of it that was kept: 0 if it was rejected.
    pub step_taken: f64,
}

/// When to stop iterating.
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    /// The predicted gain, as a share of the cost, that counts as none.
    pub tolerance: f64,
    pub max_iterations: usize,
    /// What another candidate has reached. A run that cannot match it gives up.
    pub incumbent: f64,
}

impl Goal {
    /// This tolerance, with no incumbent and as many iterations as the options allow.
    pub fn within(tolerance: f64) -> Self {
        Self { tolerance, max_iterations: usize::MAX, incumbent: f64::INFINITY }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Converged,
    /// Converged, but to a trajectory that still needs virtual control.
    Infeasible,
    Pruned,
    /// Out of iterations or time, or no step is accepted any more.
    Unfinished,
}

/// How a step that the rule refuses is dealt with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Steps {
    /// It is given up, as in Algorithm 1.
    Whole,
    /// It is shortened first. That makes a rough solution of the subproblem good enough.
    LineSearch,
    /// The same, and a very good one is lengthened. The problem must have no bound that this would break.
    Extending,
}

/// The loop's own state. It can be stopped, looked at, and taken further, on the same mesh or another.
pub struct Algorithm {
    rule: Arc<dyn TrustRegionRule>,
    pub steps: Steps,
    pub region: Region,
    pub convergence: Convergence,
    /// Whether the next step is kept unjudged, and leaves the region as it is.
    pub trusts_next_step: bool,
    /// Whether a whole step of the last call could not be flown.
    pub has_diverged: bool,
}

impl Algorithm {
    pub fn new(rule: Arc<dyn TrustRegionRule>, steps: Steps) -> Self {
        let convergence = Convergence::new(steps != Steps::Whole);
        Self { region: rule.first(), convergence, trusts_next_step: false, has_diverged: false, rule, steps }
    }

    /// Iterates until the goal is met or cannot be. Its incumbent is a merit.
    pub fn run(&mut self, problem: &mut impl Convexifiable, goal: Goal) -> Outcome {
        let mut rejections = 0;
        self.has_diverged = false;
        for iteration in 0..goal.max_iterations {
            if rejections >= MAX_REJECTIONS || !problem.proceed(iteration) {
                break;
            }
            let precision = self.convergence.precision(goal.tolerance);
            let Ok((proposal, prediction)) = problem.solve(self.region, precision) else {
                self.region = self.rule.next(self.region, &Trial::FAILED);
                rejections += FAILURE_COST;
                continue;
            };
            let negligible = (goal.tolerance * prediction.merit.abs()).max(precision);
            let (judgement, kept) = self.judge(problem, &proposal, goal.tolerance, negligible, prediction.merit);
            let is_accepted = kept.is_some();
            self.has_diverged |= !judgement.trial.actual.is_finite();
            problem.accept(proposal, kept, &judgement);
            self.adapt(&judgement, prediction, precision);
            rejections = if is_accepted { 0 } else { rejections + 1 };

            if self.has_converged(problem, goal.tolerance) {
                return if self.convergence.is_feasible() { Outcome::Converged } else { Outcome::Infeasible };
            }
            if iteration > 0 && is_accepted && self.convergence.is_pruned(goal.incumbent) {
                return Outcome::Pruned;
            }
        }
        Outcome::Unfinished
    }

    /// Finds the longest share of the step that the rule accepts, or that is too small to be judged.
    fn judge<P: Convexifiable>(
        &self,
        problem: &mut P,
        proposal: &P::Proposal,
        tolerance: f64,
        negligible: f64,
        merit: f64,
    ) -> (Judgement, Option<P::Candidate>) {
        let mut judgement = Judgement { region: self.region, trial: Trial::FAILED, step_taken: 0.0 };
        let fractions = if self.steps == Steps::Whole { &FRACTIONS[..1] } else { &FRACTIONS[..] };
        for &fraction in fractions {
            let (trial, candidate) = problem.try_step(proposal, fraction, tolerance);
            if fraction == 1.0 {
                judgement.trial = trial;
            }
            let is_flown = candidate.is_some() && trial.actual.is_finite();
            if is_flown && (self.trusts_next_step || is_noise(&trial, negligible) || self.rule.accepts(&trial)) {
                let (mut best, is_valley) =
                    ((fraction, trial.actual, candidate), judgement.trial.ratio() > VALLEY_RATIO);
                for longer in EXTENSIONS.into_iter().filter(|_| is_valley && self.steps == Steps::Extending) {
                    match problem.try_step(proposal, longer, tolerance) {
                        (trial, candidate) if best.1 < trial.actual && trial.actual < MAX_VALLEY_GAIN * merit => {
                            best = (longer, trial.actual, candidate)
                        }
                        _ => break,
                    }
                }
                return (Judgement { step_taken: best.0, ..judgement }, best.2);
            }
        }
        (judgement, None)
    }

    /// Updates the estimate of the gain that is left, and the region.
    fn adapt(&mut self, judgement: &Judgement, prediction: Prediction, precision: f64) {
        let Judgement { region, trial, step_taken } = judgement;
        self.convergence.predict(prediction.merit, prediction.virtual_control);
        // The gain of a step falls as its weight rises. Along a valley that is so down to a light one.
        let unit = if self.steps == Steps::Extending { VALLEY_WEIGHT } else { 1.0 };
        self.convergence.observe(trial, (region.step_weight / unit).max(*step_taken), precision);
        let was_trusted = std::mem::take(&mut self.trusts_next_step) && *step_taken > 0.0;
        if !was_trusted {
            self.region = self.rule.next(*region, trial);
        }
    }

    pub fn has_converged(&self, problem: &impl Convexifiable, tolerance: f64) -> bool {
        let is_verdict_due = self.convergence.is_feasible() || !problem.is_penalty_growing();
        self.convergence.is_stationary(tolerance) && is_verdict_due
    }
}

/// Whether both the predicted and the actual change are so small that their ratio means nothing.
fn is_noise(trial: &Trial, negligible: f64) -> bool {
    trial.predicted < negligible && trial.actual > trial.predicted.min(0.0) * NOISE_MARGIN - negligible
}
