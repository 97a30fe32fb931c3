//! Feasibility restoration: from a converged iterate to a trajectory that flies, by steps so heavily weighted that they
//! do little but close the defects.

use super::algorithm::{Convexifiable, Judgement, Steps};
use super::leg::Leg;
use super::mesh::back_off::{back_off, pin_coasts};
use super::mesh::bang_bang::prune;
use super::mesh::iterate::{Iterate, LOG_MASS};
use super::mesh::limits::HEADROOM;
use super::mesh::trace::trace;
use super::refinement::Finished;
use super::region::trust_region::Trial;
use super::run::Scvx;
use crate::numerics::integrator::Diverged;
use crate::numerics::real::largest;
use crate::trajectory::correction::prove_corrected;
use crate::trajectory::verdict::{MISS_TOLERANCE, Proven, prove};
use std::f64::consts::TAU;

const MAX_STEPS: usize = 12;
/// Clarabel's precision, which must match the integrator's.
const PRECISION: f64 = 1e-10;
/// The weight of the first step, and the most to which it grows tenfold in each.
const STEP_WEIGHTS: [f64; 2] = [1e3, 1e6];
/// A first-order hold must also make up for its back-off, so its first step is freer.
const HELD_STEP_WEIGHT: f64 = 10.0;
/// Virtual control must stay dearer than so heavy a step.
const PENALTY_RISE: f64 = 30.0;
/// A step that leaves more than this share of the miss has met the integrator's own error.
const STALLED_SHARE: f64 = 0.3;
/// A miss within this share of the tolerance leaves room for whoever flies it with another integrator.
const COMFORTABLE_MISS: f64 = 0.1;

impl From<Diverged> for String {
    fn from(_: Diverged) -> Self {
        "a segment could not be integrated".into()
    }
}

impl Scvx<'_> {
    /// Closes the defects, and flies the result. The duals stay those of the last step that sought the optimum.
    pub fn close(&mut self) -> Result<Finished, String> {
        let convergence = &self.algorithm.convergence;
        let (gain_left, cost) = (convergence.gain_left.max(convergence.last_gain), self.cost());
        let mission = self.transcription.setup.formulation.mission;
        let of_leg = |leg: &Leg| leg.formulation.mission.model.tolerances(TAU * self.transcription.revolutions());
        let accuracy = self.transcription.legs.iter().map(|leg| of_leg(leg).restoration).fold(1.0, f64::min);
        self.keep_direction()?;
        let (proven, correction) = match self.restore_feasibility(accuracy) {
            Ok(proven) => (proven, None),
            Err(fault) if self.transcription.setup.watch.is_over() => return Err(fault),
            Err(fault) => prove_corrected(mission, self.transcription.trajectory(accuracy)?).ok_or(fault)?,
        };
        self.transcription.legs.iter_mut().try_for_each(Leg::update_adjoint)?;
        let loss = self.loss();
        Ok(Finished {
            proven,
            correction,
            prices: self.prices(),
            gap: (gain_left + loss.steering + loss.throttle) / cost,
        })
    }

    fn restore_feasibility(&mut self, accuracy: f64) -> Result<Proven, String> {
        let mission = self.transcription.setup.formulation.mission;

        self.restart_as_proximal(Some(if self.is_held() { HELD_STEP_WEIGHT } else { STEP_WEIGHTS[0] }), Steps::Whole);
        self.raise_penalty(PENALTY_RISE);
        let mut iterates = Vec::from_iter(self.transcription.legs.iter().map(without_slivers));
        let mut best: Result<Proven, String> = Err("its defects could not be closed".into());
        let mut last_miss = f64::INFINITY;
        for step in 0..=MAX_STEPS {
            for (leg, iterate) in
                self.transcription.legs.iter().zip(&mut iterates).filter(|own| own.1.switches.is_none())
            {
                let traces = trace(&leg.formulation, iterate, accuracy)?;
                back_off(&leg.formulation, iterate, &traces, HEADROOM);
            }
            self.transcription.relinearize(iterates, accuracy)?;
            let misses =
                self.transcription.legs.iter().map(|leg| leg.model.miss(&leg.model).remove_row(LOG_MASS).amax());
            let miss = largest(misses);
            if miss < COMFORTABLE_MISS * MISS_TOLERANCE || miss > STALLED_SHARE * last_miss {
                let proven = prove(mission, self.transcription.trajectory(accuracy)?);
                best = if proven.is_ok() || best.is_err() { proven } else { best };
            }
            let is_comfortable = |proven: &Proven| proven.flight.miss.relative < COMFORTABLE_MISS * MISS_TOLERANCE;
            if best.as_ref().is_ok_and(is_comfortable) || step == MAX_STEPS || self.transcription.setup.watch.is_over()
            {
                break;
            }
            let Some(next) = self.unjudged_step() else { break };
            (iterates, last_miss) = (next, miss);
            self.algorithm.region.step_weight = (10.0 * self.algorithm.region.step_weight).min(STEP_WEIGHTS[1]);
        }
        best
    }

    fn unjudged_step(&mut self) -> Option<Vec<Iterate>> {
        let (transcription, region) = (&mut self.transcription, self.algorithm.region);
        let (mut solved, prediction) = transcription.solve(region, PRECISION).ok()?;
        // The headroom covers what the bounds change by in so short a step.
        solved.proposals.iter_mut().for_each(|proposal| proposal.step.bounds.clear());
        self.algorithm.convergence.predict(prediction.merit, prediction.virtual_control);
        let unjudged = Judgement { region, trial: Trial { predicted: 0.0, actual: 0.0 }, step_taken: 1.0 };
        transcription.record(prediction.merit, prediction.virtual_control, &unjudged);
        Some(transcription.advanced(&solved.steps(1.0)))
    }
}

/// The reference of a leg, without the burns and the coasts that are only the interior-point method's rounding.
fn without_slivers(leg: &Leg) -> Iterate {
    let mut iterate = leg.iterate().clone();
    if iterate.switches.is_some() {
        prune(&leg.formulation, &mut iterate, &leg.adjoint)
    } else {
        pin_coasts(&mut iterate)
    }
    iterate
}
