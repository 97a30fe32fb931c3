//! Continuation in the bounds of the user's constraints: from a slack at which they hold anyway, down to none.

use super::algorithm::{BINDING, Goal, Steps};
use super::leg::Leg;
use super::mesh::iterate::Iterate;
use super::run::Scvx;
use super::transcription::REMESH_ACCURACY;

/// A slack of twice its scale opens a cone wholly, and lifts nearly any other constraint.
const LOOSE: f64 = 2.0;
/// A step takes at most half of the slack that is left, unless that is below this.
const LAST_SLACK: f64 = 0.01;
/// It is given up when a step of this share of the slack fails, or after so many steps.
const LEAST_STEP: f64 = 0.05;
const MAX_STEPS: usize = 30;
const GOAL: Goal = Goal { tolerance: 1e-3, max_iterations: 15, incumbent: f64::INFINITY };

/// The least slack with which the ends were met, and the relations that had a price there.
pub struct Shortfall {
    pub slack: f64,
    pub relations: Vec<usize>,
}

impl Scvx<'_> {
    /// Tries to make a run feasible that way. If that fails, it gives how near it came, unless it met the ends at no slack.
    pub fn tighten(&mut self) -> Option<Shortfall> {
        let (mut reached, mut kept, mut step) = (None::<Shortfall>, self.iterates(), LOOSE);
        for _ in 0..MAX_STEPS {
            let left = reached.as_ref().map_or(f64::INFINITY, |own| own.slack);
            step = step.min(if left > LAST_SLACK { 0.5 * left } else { left });
            let slack = (left - step).min(LOOSE);
            if self.meets_with(slack, kept.clone()) {
                if slack == 0.0 {
                    return None;
                }
                (reached, kept, step) =
                    (Some(Shortfall { slack, relations: self.binding() }), self.iterates(), 1.5 * step);
            } else if step < LEAST_STEP * left || self.transcription.is_late() {
                break;
            } else {
                step /= 3.0;
            }
        }
        self.set_slack(0.0);
        self.algorithm.convergence.virtual_control = f64::INFINITY;
        reached
    }

    fn set_slack(&mut self, slack: f64) {
        self.transcription.legs.iter_mut().for_each(|leg| leg.formulation.slack = slack);
    }

    fn meets_with(&mut self, slack: f64, iterates: Vec<Iterate>) -> bool {
        self.set_slack(slack);
        self.restart_as_proximal(Some(1.0), Steps::LineSearch);
        self.algorithm.convergence.virtual_control = f64::INFINITY;
        if self.transcription.relinearize(iterates, REMESH_ACCURACY).is_ok() {
            self.converge(GOAL);
        }
        self.is_feasible() && !self.algorithm.convergence.is_astray()
    }

    fn binding(&mut self) -> Vec<usize> {
        let _ = self.transcription.legs.iter_mut().try_for_each(Leg::update_adjoint);
        let prices = self.prices();
        let highest = prices.iter().copied().fold(0.0, f64::max);
        (0..prices.len()).filter(|&index| prices[index] > BINDING * highest).collect()
    }
}
