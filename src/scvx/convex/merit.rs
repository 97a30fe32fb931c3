//! The merit by which the steps along one proposal are judged: the cost, with a price on defects and broken limits.

use super::penalty::{Penalty, scaled};
use super::subproblem::{Norms, Proposal};
use crate::formulation::Formulation;
use crate::mission::constraint::Span;
use crate::scvx::algorithm::{LIMIT_MARKUP, Prediction};
use crate::scvx::mesh::discretize::Segment;
use crate::scvx::mesh::iterate::{LOG_MASS, State};
use crate::scvx::mesh::limits::Limit;
use crate::scvx::mesh::model::Model;
use crate::scvx::mesh::scaling::Scaling;
use crate::scvx::region::trust_region::Trial;
use nalgebra::Vector6;

/// The square of a constraint at an end only guards against a step that leaves its model altogether, in bang-bang form.
const END_SQUARE: f64 = 1e-3;

/// The merit before a step, and what the subproblem promises after it.
#[derive(Clone, Copy, Debug)]
pub struct Baseline {
    /// The part of the reference's merit that a step removes linearly, and the part that is a square.
    pub linear: f64,
    pub square: f64,
    pub prediction: Prediction,
}

impl Baseline {
    /// The outcome of `fraction` of the step, which led to `merit` unless it could not be flown.
    pub fn trial(&self, merit: Option<f64>, fraction: f64) -> Trial {
        let Self { linear, square, prediction } = *self;
        let predicted = fraction * (linear - prediction.merit) + fraction * (2.0 - fraction) * square;
        let actual = merit.map(|merit| linear + square - merit).filter(|actual| actual.is_finite());
        Trial { predicted, actual: actual.unwrap_or(f64::NEG_INFINITY) }
    }
}

/// That of several legs together.
impl std::iter::Sum for Baseline {
    fn sum<I: Iterator<Item = Self>>(legs: I) -> Self {
        let mut all = Self { linear: 0.0, square: 0.0, prediction: Prediction { merit: 0.0, virtual_control: 0.0 } };
        for leg in legs {
            all.linear += leg.linear;
            all.square += leg.square;
            all.prediction.merit += leg.prediction.merit;
            all.prediction.virtual_control += leg.prediction.virtual_control;
        }
        all
    }
}

pub struct Merit<'a> {
    pub formulation: &'a Formulation<'a>,
    pub scaling: &'a Scaling,
    pub penalty: &'a Penalty,
    pub reference: &'a Model,
    pub proposal: &'a Proposal,
}

impl Merit<'_> {
    pub fn baseline(&self) -> Baseline {
        let Self { formulation, scaling, penalty, reference, proposal } = *self;
        let charges = proposal.left_defects.iter().map(|(segment, defect)| match penalty {
            Penalty::Lagrangian { .. } => proposal.multipliers[*segment].dot(defect),
            _ => penalty.charge(*segment, reference.segments.len(), &self.scaled(*segment, defect)),
        });
        let cost = reference.cost(formulation, scaling) + proposal.cost_change;
        let merit =
            cost + charges.sum::<f64>() + self.priced(proposal.left_violations.iter().copied(), &reference.limits).0;
        let defects = proposal.left_defects.iter().map(|(segment, defect)| self.scaled(*segment, defect).abs().sum());
        let virtual_control = defects.sum::<f64>() + proposal.left_violations.iter().sum::<f64>();
        let (linear, square) = self.parts(reference);
        Baseline { linear, square, prediction: Prediction { merit, virtual_control } }
    }

    /// That of a model at this fraction of the step. Beyond one, the step overshoots the closing of the defects too, and
    /// the square counts for more.
    pub fn of(&self, model: &Model, fraction: f64) -> f64 {
        let (linear, square) = self.parts(model);
        linear + square * fraction.max(1.0).powi(2)
    }

    fn scaled(&self, segment: usize, defect: &State) -> Vector6<f64> {
        scaled(self.formulation, self.scaling, self.reference, segment, defect)
    }

    /// The charge for the violations of the limits that follow the phase, or of the others. Either norm of them makes an
    /// exact penalty with the other norm of the multipliers. A user's constraint that is broken on a slow element is so
    /// on hundreds of segments, which one change mends; and in a long flight a small one mends the phase.
    fn charge(&self, violations: Norms, is_phased: bool) -> f64 {
        let (weight, prices) = (self.penalty.limit_weight(), self.proposal.limit_prices[usize::from(is_phased)]);
        if !self.penalty.is_condensed() {
            return weight * violations.sum;
        }
        let least = if is_phased { self.reference.iterate.boundary.sweep().max(1.0).recip() } else { 1.0 };
        let of_sum = (LIMIT_MARKUP * prices.greatest).max(least).min(weight) * violations.sum;
        let of_greatest = (LIMIT_MARKUP * prices.sum).max(least) * violations.greatest;
        if self.formulation.mission.relations.is_empty() { of_sum } else { of_sum.min(of_greatest) }
    }

    /// The charge for these excesses of some limits, and its part that is a square. A user's constraint at an end is
    /// priced as a defect is, since a curved one would otherwise keep the steps tiny.
    fn priced(&self, excesses: impl Iterator<Item = f64>, limits: &[Limit]) -> (f64, f64) {
        let (relations, mut sums, mut violations) =
            (&self.formulation.mission.relations, (0.0, 0.0), [Norms::default(); 2]);
        for (excess, limit) in excesses.zip(limits) {
            let is_at_end = relations.get(limit.constraint).is_some_and(|own| matches!(own.span, Span::End(_)));
            let own = || self.reference.limits.iter().position(|own| own.constraint == limit.constraint);
            match (is_at_end && self.penalty.is_condensed()).then(own).flatten() {
                Some(index) => {
                    let price = self.proposal.prices[limit.constraint] * self.scaling.delta_v;
                    let surprise = (excess - self.proposal.left_violations[index]).max(0.0);
                    let share = if self.reference.iterate.switches.is_some() { END_SQUARE } else { 1.0 };
                    sums = (sums.0 + price * excess, sums.1 + share * price.max(1.0) * surprise * surprise);
                }
                None => violations[usize::from(limit.is_phased(self.formulation.mission))].add(excess.max(0.0)),
            }
        }
        (sums.0 + self.charge(violations[0], false) + self.charge(violations[1], true), sums.1)
    }

    fn parts(&self, model: &Model) -> (f64, f64) {
        let (scaling, segments) = (self.scaling, &model.segments);
        let (charge, square) = self.priced(model.limits.iter().map(Limit::excess), &model.limits);
        let cost = model.cost(self.formulation, scaling) + charge;
        if self.penalty.is_condensed() {
            let prices = segments.iter().zip(&self.proposal.multipliers).map(|(own, price)| price.dot(&own.defect));
            let surprises = self.surprises(segments.iter().map(|own| own.defect), 1.0);
            return (cost + prices.sum::<f64>(), square + self.square_of(&surprises));
        }
        let charges = segments.iter().enumerate().map(|(index, segment)| {
            self.penalty.charge(index, segments.len(), &self.scaled(index, &segment.defect))
                + scaling.per_log_mass * segment.defect[LOG_MASS]
        });
        (cost + charges.sum::<f64>(), 0.0)
    }

    /// What the defects after a fraction of the step have beyond those that the subproblem foretold.
    pub fn surprises(&self, defects: impl Iterator<Item = State>, fraction: f64) -> Vec<State> {
        let share = fraction.min(1.0);
        let mut surprises =
            Vec::from_iter(defects.zip(&self.reference.segments).map(|(own, old)| own - old.defect * (1.0 - share)));
        self.proposal.left_defects.iter().for_each(|(segment, left)| surprises[*segment] -= left * share);
        surprises
    }

    /// The square of some defects, weighted by the size of the multipliers. Unless they are local, they count by their mean
    /// and by the miss at arrival that they add up to.
    pub fn square_of(&self, defects: &[State]) -> f64 {
        let (multipliers, last) = (&self.proposal.multipliers, defects.len() - 1);
        let basis = self.scaling.basis(self.formulation, &self.reference.iterate.last().state);
        let weight = basis.columns.tr_mul(&multipliers[last]).amax().max(1.0);
        let squares =
            defects.iter().enumerate().map(|(index, own)| self.scaled(index, own).norm_squared()).sum::<f64>();
        if let Penalty::Lagrangian { is_local: true, .. } = self.penalty {
            return weight * defects.len() as f64 * squares;
        }
        let carried = |miss, (segment, defect): (&Segment, &State)| segment.transition * miss + defect;
        let miss = self.reference.segments.iter().zip(defects).fold(State::zeros(), carried);
        weight * squares / defects.len() as f64 + weight * self.scaled(last, &miss).norm_squared()
    }
}
