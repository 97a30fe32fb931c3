//! The averaged transfer as the loop of SCvx sees it.
//!
//! The merit prices each defect at the subproblem's own multiplier, which is what closing it will cost, and adds the
//! square of the miss that the defects add up to.

use super::iterate::{SEGMENTS, State};
use super::limits::Limit;
use super::model::Model;
use super::rates::LOG_MASS;
use super::subproblem::{Proposal, Scaling, Subproblem};
use crate::formulation::Formulation;
use crate::numerics::cone_program::Unsolved;
use crate::scvx::algorithm::{Convexifiable, Judgement, LIMIT_MARKUP, Prediction};
use crate::scvx::region::trust_region::{Region, Trial};
use crate::watch::Watch;
use std::f64::consts::TAU;

/// Each of the hundreds of controls is small, so a looser solution can leave a fifth of the thrust unused.
const LOOSEST_PRECISION: f64 = 1e-5;

pub struct Transcription<'a> {
    pub formulation: Formulation<'a>,
    pub watch: &'a Watch,
    pub scaling: Scaling,
    pub model: Model,
    /// From the last subproblem.
    pub costates: Vec<State>,
    /// The sum of the multipliers of the user's relations.
    pub price: f64,
}

impl Transcription<'_> {
    fn cost(&self, model: &Model) -> f64 {
        let iterate = &model.iterate;
        self.scaling.per_log_mass * iterate.nodes[SEGMENTS][LOG_MASS]
            + self.scaling.per_time * iterate.duration(&self.formulation)
            + model.goal.as_ref().map_or(0.0, |goal| goal.excess)
    }

    fn promised(&self, proposal: &Proposal) -> f64 {
        self.cost(&self.model)
            + proposal.cost_change
            + proposal.costates[SEGMENTS].dot(&proposal.left)
            + self.priced(proposal, &self.model, |_| proposal.violation).0
    }

    /// The charge for the limits of a model at these scaled excesses, and its part that is a square. One at an end is
    /// priced as a defect is, and those on the path by the worst of them.
    fn priced(&self, proposal: &Proposal, model: &Model, excess: impl Fn(&Limit) -> f64) -> (f64, f64) {
        let price = |at_end| {
            self.model
                .limits
                .iter()
                .zip(&proposal.prices)
                .filter(|own| own.0.at_end == at_end)
                .map(|own| own.1)
                .sum::<f64>()
        };
        let worst = model.limits.iter().filter(|limit| limit.at_end.is_none()).map(&excess).fold(0.0, f64::max);
        model.limits.iter().filter(|limit| limit.at_end.is_some()).fold(
            (LIMIT_MARKUP * price(None) * worst, 0.0),
            |sums, limit| {
                let (price, surprise) = (price(limit.at_end), (excess(limit) - proposal.violation).max(0.0));
                (sums.0 + price * excess(limit), sums.1 + price.max(1.0) * surprise * surprise)
            },
        )
    }

    /// The merit of a model: its part that a step removes linearly, and its part that is a square.
    fn merit(&self, proposal: &Proposal, model: &Model) -> (f64, f64) {
        let (units, rows) = (&self.scaling.states, model.iterate.fixed_rows());
        let price: f64 = model
            .segments
            .iter()
            .zip(&proposal.costates[1..])
            .map(|(segment, costate)| costate.dot(&segment.defect))
            .sum();
        let size = proposal.costates[SEGMENTS].component_mul(units).amax().max(1.0);
        let surprise = (self.model.miss(model) - proposal.left).component_div(units);
        let (charge, square) = self.priced(proposal, model, |limit| limit.excess / self.scaling.delta_v);
        (self.cost(model) + price + charge, square + size * surprise.rows(0, rows).norm_squared())
    }
}

impl Convexifiable for Transcription<'_> {
    type Proposal = Proposal;
    type Candidate = Model;

    fn proceed(&mut self, iteration: usize) -> bool {
        self.watch.proceed("averaged", self.model.iterate.sweep() / TAU, iteration)
    }

    fn solve(&mut self, region: Region, precision: f64) -> Result<(Proposal, Prediction), Unsolved> {
        let subproblem =
            Subproblem::new(&self.formulation, &self.model, &self.scaling, region.step_weight, &self.costates);
        let proposal = subproblem.solve(precision.min(LOOSEST_PRECISION), self.watch.seconds_left())?;
        let virtual_control = proposal.left.component_div(&self.scaling.states).abs().sum() + proposal.violation;
        let merit = self.promised(&proposal);
        Ok((proposal, Prediction { merit, virtual_control }))
    }

    fn try_step(&mut self, proposal: &Proposal, fraction: f64, _: f64) -> (Trial, Option<Model>) {
        let candidate =
            Model::new(&self.formulation, self.model.iterate.advanced(&self.formulation, &proposal.step, fraction));
        let (linear, square) = self.merit(proposal, &self.model);
        let predicted = fraction * (linear - self.promised(proposal)) + fraction * (2.0 - fraction) * square;
        let reached = candidate.as_ref().map_or((f64::INFINITY, 0.0), |model| self.merit(proposal, model));
        (Trial { predicted, actual: linear + square - reached.0 - reached.1 }, candidate)
    }

    fn accept(&mut self, proposal: Proposal, kept: Option<Model>, _: &Judgement) {
        (self.costates, self.price) = (proposal.costates, proposal.prices.iter().sum());
        if let Some(model) = kept {
            self.model = model;
        }
    }
}
