//! From a converged iterate to a trajectory that flies: ever shorter steps, with the coasts fixed and the limits
//! tightened, until the defects are gone.

use super::algorithm::{Convexifiable, Judgement};
use super::discretize::trace;
use super::iterate::{Iterate, LOG_MASS};
use super::leg::Leg;
use super::limits::HEADROOM;
use super::penalty::Penalty;
use super::run::Scvx;
use super::trust_region::{Region, Trial};
use super::{forced_coasts, margins};
use crate::formulation::Formulation;
use crate::formulation::options::Linearization;
use crate::numerics::integrator::Diverged;
use crate::numerics::real::largest;
use crate::trajectory::verdict::{MISS_TOLERANCE, Proven, prove};
use std::f64::consts::TAU;

/// The steps of closing; and with forced coasts, whose edges settle only by a factor of about four in each.
const STEPS: [usize; 2] = [12, 24];
/// Below this, a segment's defect is the integrator's own error.
const ROUNDED_DEFECT: f64 = 1e-10;
/// Clarabel's precision, which must match that.
const PRECISION: f64 = 1e-10;
/// The range of the first step weight, its growth, and its limit: each step is then little more than a projection.
const FIRST_WEIGHT: [f64; 2] = [10.0, 1e3];
const WEIGHT_GROWTH: f64 = 4.0;
const MAX_WEIGHT: f64 = 1e4;
/// Virtual control must stay dearer than so heavy a step: its price is this many times the loop's, taken within a range.
const PENALTY_RISE: f64 = 30.0;
const PENALTY_RANGE: [f64; 2] = [50.0, 1e4];
/// The edges of forced coasts are fitted again once they have used up this share of their guard.
const GUARD_SHARE: f64 = 0.7;
/// A step that leaves more than this share of the miss has stalled.
const STALLED_SHARE: f64 = 0.1;
/// The factor on the headroom after a flight that broke a limit between the points that were looked at.
const HEADROOM_GROWTH: f64 = 4.0;
/// A miss within this share of the tolerance leaves room for whoever flies it with another integrator.
const COMFORTABLE_MISS: f64 = 0.1;

impl From<Diverged> for String {
    fn from(_: Diverged) -> Self {
        "a segment could not be integrated".into()
    }
}

impl Scvx<'_> {
    /// Closes the defects, and flies the result.
    pub fn close(&mut self) -> Result<Proven, String> {
        let mission = self.transcription.setup.formulation.mission;
        let accuracy = mission.model.tolerances(TAU * self.transcription.revolutions()).closing;
        let has_forced_coasts = !mission.forced_coasts.is_empty();
        let mut iterates = self.start_closing();
        let mut best: Result<Proven, String> = Err("its defects could not be closed".into());
        let (mut must_refit, mut headroom, mut last_miss) = (false, HEADROOM, f64::INFINITY);
        for _ in 0..STEPS[usize::from(has_forced_coasts)] {
            for (leg, iterate) in self.transcription.legs.iter().zip(&mut iterates) {
                tighten(&leg.formulation, iterate, must_refit, headroom, accuracy)?;
            }
            must_refit = false;
            let Some(projected) = self.project(iterates, accuracy)? else { break };
            iterates = projected;
            let legs = &self.transcription.legs;
            let miss = largest(legs.iter().map(|leg| leg.model.miss(&leg.model).remove_row(LOG_MASS).amax()));
            // Rounding alone can keep this estimate high, along a free phase where the flight does not count it.
            let has_stalled = self.transcription.largest_defect() < ROUNDED_DEFECT && miss > STALLED_SHARE * last_miss;
            last_miss = miss;
            if miss < MISS_TOLERANCE || has_stalled {
                let proven = prove(mission, self.transcription.trajectory(accuracy)?);
                // A sharp peak of the throttle, or a grazing eclipse, can hide between the points that were looked at.
                let misfit = largest(legs.iter().map(|leg| forced_coasts::misfit(&leg.formulation, leg.iterate())));
                let is_settled = miss < MISS_TOLERANCE && misfit < forced_coasts::GUARD;
                if proven.is_err() && is_settled {
                    headroom *= HEADROOM_GROWTH;
                }
                must_refit = proven.is_err() && has_forced_coasts;
                if proven.is_ok() || best.is_err() {
                    best = proven;
                }
            }
            if best.as_ref().is_ok_and(is_comfortable) || self.transcription.setup.watch.is_over() {
                break;
            }
            let weight = &mut self.algorithm.region.step_weight;
            *weight = (*weight * WEIGHT_GROWTH).min(MAX_WEIGHT);
        }
        best
    }

    /// Changes to the subproblem of closing, whatever the variant was. Gives the references with their coasts fixed.
    fn start_closing(&mut self) -> Vec<Iterate> {
        let (transcription, region) = (&mut self.transcription, &mut self.algorithm.region);
        (transcription.rule, transcription.linearization) = (None, Linearization::Exact);
        transcription.mesh += 1;
        *region = Region::with_step_weight(region.step_weight.clamp(FIRST_WEIGHT[0], FIRST_WEIGHT[1]));
        let start = |leg: &mut Leg| {
            let weight = PENALTY_RISE * leg.penalty.limit_weight().clamp(PENALTY_RANGE[0], PENALTY_RANGE[1]);
            leg.penalty = Penalty::Lagrangian { weight, is_local: false };
            let mut iterate = leg.iterate().clone();
            margins::pin_coasts(&mut iterate);
            iterate
        };
        transcription.legs.iter_mut().map(start).collect()
    }

    /// Takes one whole step from these iterates, unjudged, unless their subproblem cannot be solved.
    fn project(&mut self, iterates: Vec<Iterate>, accuracy: f64) -> Result<Option<Vec<Iterate>>, Diverged> {
        let (transcription, region) = (&mut self.transcription, self.algorithm.region);
        transcription.relinearize(iterates, accuracy)?;
        let Ok((mut solved, prediction)) = transcription.solve(region, PRECISION) else { return Ok(None) };
        // The headroom covers what the bounds change by in so short a step.
        solved.proposals.iter_mut().for_each(|proposal| proposal.step.bounds.clear());
        self.algorithm.convergence.predict(prediction.merit, prediction.virtual_control);
        let next = transcription.advanced(&solved.proposals, 1.0);
        transcription.relinearize(next.clone(), accuracy)?;
        let unjudged = Judgement { region, trial: Trial { predicted: 0.0, actual: 0.0 }, step_taken: 1.0 };
        transcription.record(prediction.merit, prediction.virtual_control, &unjudged);
        Ok(Some(next))
    }
}

/// Fits the edges of the forced coasts if they need it, and makes the limits hold between the nodes.
fn tighten(
    formulation: &Formulation,
    iterate: &mut Iterate,
    must_refit: bool,
    headroom: f64,
    accuracy: f64,
) -> Result<(), Diverged> {
    if must_refit || forced_coasts::misfit(formulation, iterate) > GUARD_SHARE * forced_coasts::GUARD {
        *iterate = forced_coasts::fit(formulation, iterate, &trace(formulation, iterate, accuracy)?);
    }
    let traces = trace(formulation, iterate, accuracy)?;
    margins::tighten(formulation, iterate, &traces, headroom);
    Ok(())
}

fn is_comfortable(proven: &Proven) -> bool {
    proven.flight.miss.relative < COMFORTABLE_MISS * MISS_TOLERANCE
}
