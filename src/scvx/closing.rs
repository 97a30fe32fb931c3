//! From a converged iterate to a trajectory that flies: ever shorter steps, with the coasts fixed and the limits
//! tightened, until the defects are gone.

use super::algorithm::{Convexifiable, Judgement};
use super::discretize::trace;
use super::iterate::{Iterate, LOG_MASS};
use super::limits::HEADROOM;
use super::penalty::Penalty;
use super::run::Scvx;
use super::transcription::Transcription;
use super::trust_region::{Region, Trial};
use super::{export, forced_coasts, margins};
use crate::numerics::integrator::Diverged;
use crate::trajectory::verdict::{MISS_TOLERANCE, Proven, prove};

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
        let formulation = self.transcription.setup.formulation;
        let accuracy = formulation.mission.model.tolerances(self.boundary().sweep()).closing;
        let has_forced_coasts = !formulation.mission.forced_coasts.is_empty();
        let mut iterate = self.start_closing();
        let mut best: Result<Proven, String> = Err("its defects could not be closed".into());
        let (mut must_refit, mut headroom, mut last_miss) = (false, HEADROOM, f64::INFINITY);
        for _ in 0..STEPS[usize::from(has_forced_coasts)] {
            if must_refit || forced_coasts::misfit(&formulation, &iterate) > GUARD_SHARE * forced_coasts::GUARD {
                iterate = forced_coasts::fit(&formulation, &iterate, &trace(&formulation, &iterate, accuracy)?);
                must_refit = false;
            }
            let traces = trace(&formulation, &iterate, accuracy)?;
            margins::tighten(&formulation, &mut iterate, &traces, headroom);
            let Some(projected) = self.project(iterate, accuracy)? else { break };
            iterate = projected;
            let Transcription { model, scaling, .. } = &self.transcription;
            let miss = model.miss(model).remove_row(LOG_MASS).amax();
            // Rounding alone can keep this estimate high, along a free phase where the flight does not count it.
            let has_stalled = model.largest_defect(scaling) < ROUNDED_DEFECT && miss > STALLED_SHARE * last_miss;
            last_miss = miss;
            if miss < MISS_TOLERANCE || has_stalled {
                let traces = trace(&formulation, &iterate, accuracy)?;
                let proven = prove(formulation.mission, export::trajectory(&formulation, &iterate, &traces));
                // A sharp peak of the throttle, or a grazing eclipse, can hide between the points that were looked at.
                let is_settled =
                    miss < MISS_TOLERANCE && forced_coasts::misfit(&formulation, &iterate) < forced_coasts::GUARD;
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

    /// Changes to the subproblem of closing, whatever the variant was. Gives the reference with its coasts fixed.
    fn start_closing(&mut self) -> Iterate {
        let (transcription, region) = (&mut self.transcription, &mut self.algorithm.region);
        let weight = PENALTY_RISE * transcription.penalty.limit_weight().clamp(PENALTY_RANGE[0], PENALTY_RANGE[1]);
        transcription.penalty = Penalty::Lagrangian { weight, is_local: false };
        transcription.index = None;
        transcription.mesh += 1;
        *region = Region::with_step_weight(region.step_weight.clamp(FIRST_WEIGHT[0], FIRST_WEIGHT[1]));
        let mut iterate = transcription.model.iterate.clone();
        margins::pin_coasts(&mut iterate);
        iterate
    }

    /// Takes one whole step from an iterate, unjudged, unless its subproblem cannot be solved.
    fn project(&mut self, iterate: Iterate, accuracy: f64) -> Result<Option<Iterate>, Diverged> {
        let (transcription, region) = (&mut self.transcription, self.algorithm.region);
        transcription.relinearize(iterate, accuracy)?;
        let Ok((solved, prediction)) = transcription.solve(region, PRECISION) else { return Ok(None) };
        let mut step = solved.proposal.step;
        // The headroom covers what the bounds change by in so short a step.
        step.bounds.clear();
        self.algorithm.convergence.predict(prediction.merit, prediction.virtual_control);
        let next = transcription.model.iterate.advanced(&transcription.setup.formulation, &step, 1.0);
        transcription.relinearize(next.clone(), accuracy)?;
        let unjudged = Judgement { region, trial: Trial { predicted: 0.0, actual: 0.0 }, step_taken: 1.0 };
        transcription.record(prediction.merit, prediction.virtual_control, &unjudged);
        Ok(Some(next))
    }
}

fn is_comfortable(proven: &Proven) -> bool {
    proven.flight.miss.relative < COMFORTABLE_MISS * MISS_TOLERANCE
}
