//! How defects are priced: as virtual control in the subproblem, and in the merit by which a step is judged.

use super::iterate::{LOG_MASS, State};
use super::limits::violation;
use super::model::Model;
use super::scaling::Scaling;
use super::subproblem::Proposal;
use super::trust_region::Trial;
use crate::formulation::Formulation;
use crate::numerics::cone_program::ConeProgram;
use nalgebra::Vector6;

/// The weight of the squared miss in the Lagrangian merit, against the size of the multipliers.
const MISS_WEIGHT: f64 = 1.0;
/// SCvx*: the factor on the weight, and on the gain that counts as settled, at each update of the multipliers.
const WEIGHT_GROWTH: f64 = 2.0;
const THRESHOLD_DECAY: f64 = 0.9;
const MAX_WEIGHT: f64 = 1e8;

#[derive(Clone, Debug)]
pub enum Penalty {
    /// Virtual control on every segment, and the same 1-norm of the defects in the merit (Tafazzol 3.21a, 3.23).
    Exact { weight: f64 },
    /// SCvx*: multipliers and a quadratic term, in both. The multipliers are updated whenever progress settles.
    Augmented { weight: f64, multipliers: Vec<Vector6<f64>>, threshold: f64 },
    /// Virtual control at arrival only. The merit prices each defect at the subproblem's own multiplier, which is
    /// what closing it will cost. The 1-norm charges far more, and so makes steps along a flat valley tiny.
    ///
    /// In unstable dynamics a defect cannot be carried to arrival, so each is `local`: it has virtual control nearby.
    Lagrangian { weight: f64, is_local: bool },
}

impl Penalty {
    pub fn augmented(weight: f64) -> Self {
        Self::Augmented { weight, multipliers: Vec::new(), threshold: f64::INFINITY }
    }

    /// Whether the subproblem keeps only a few states, and a poor step is shortened before it is given up.
    pub fn is_condensed(&self) -> bool {
        matches!(self, Self::Lagrangian { .. })
    }

    pub fn limit_weight(&self) -> f64 {
        let (Self::Exact { weight } | Self::Augmented { weight, .. } | Self::Lagrangian { weight, .. }) = self;
        *weight
    }

    pub fn multiply_weight(&mut self, factor: f64) {
        let (Self::Exact { weight } | Self::Augmented { weight, .. } | Self::Lagrangian { weight, .. }) = self;
        *weight = (*weight * factor).min(MAX_WEIGHT);
    }

    /// Forgets what belongs to the old mesh.
    pub fn remesh(&mut self) {
        if let Self::Augmented { multipliers, threshold, .. } = self {
            (*multipliers, *threshold) = (Vec::new(), f64::INFINITY);
        }
    }

    /// Adds the variables for the defect that one segment may keep: groups of six, each with its sign.
    pub fn add_virtual_control(&self, program: &mut ConeProgram, segment: usize, segments: usize) -> Vec<(usize, f64)> {
        match self {
            Self::Lagrangian { is_local: false, .. } if segment + 1 < segments => Vec::new(),
            Self::Exact { weight } | Self::Lagrangian { weight, .. } => {
                let first = program.variables(12);
                for variable in first..first + 12 {
                    program.add_cost(variable, *weight);
                    program.at_most([(variable, -1.0)], 0.0);
                }
                vec![(first, 1.0), (first + 6, -1.0)]
            }
            Self::Augmented { weight, multipliers, .. } => {
                let first = program.variables(6);
                for row in 0..6 {
                    program.add_square(first + row, 0.5 * weight * segments as f64, 0.0);
                    program.add_cost(first + row, multipliers.get(segment).map_or(0.0, |multiplier| multiplier[row]));
                }
                vec![(first, 1.0)]
            }
        }
    }

    /// The charge for the scaled defect of one segment.
    fn charge(&self, segment: usize, segments: usize, defect: &Vector6<f64>) -> f64 {
        match self {
            Self::Exact { weight } | Self::Lagrangian { weight, .. } => weight * defect.abs().sum(),
            Self::Augmented { weight, multipliers, .. } => {
                0.5 * weight * segments as f64 * defect.norm_squared()
                    + multipliers.get(segment).map_or(0.0, |m| m.dot(defect))
            }
        }
    }

    /// Takes note of an accepted step that gained `gain`.
    pub fn accept(&mut self, formulation: &Formulation, model: &Model, scaling: &Scaling, gain: f64) {
        let Self::Augmented { weight, multipliers, threshold } = self else { return };
        if gain.abs() < *threshold {
            multipliers.resize(model.segments.len(), Vector6::zeros());
            for (index, (multiplier, segment)) in multipliers.iter_mut().zip(&model.segments).enumerate() {
                *multiplier +=
                    scaled(formulation, scaling, model, index, &segment.defect) * *weight * model.segments.len() as f64;
            }
            *threshold = if threshold.is_finite() { THRESHOLD_DECAY * *threshold } else { gain.abs() };
            *weight = (*weight * WEIGHT_GROWTH).min(MAX_WEIGHT);
        }
    }
}

/// A defect at the end of a segment, in the subproblem's variables there.
fn scaled(formulation: &Formulation, scaling: &Scaling, model: &Model, segment: usize, defect: &State) -> Vector6<f64> {
    (scaling.basis(formulation, &model.iterate.nodes[segment + 1].state).inverse * defect).remove_row(LOG_MASS)
}

/// The merit by which the steps along one proposal are judged.
pub struct Merit<'a> {
    formulation: &'a Formulation<'a>,
    scaling: &'a Scaling,
    penalty: &'a Penalty,
    proposal: &'a Proposal,
    model: &'a Model,
    /// The merit of the reference: its part that a step removes linearly, and its part that is a square.
    reference: (f64, f64),
    /// The merit that the subproblem promises.
    pub promised: f64,
}

impl<'a> Merit<'a> {
    pub fn new(
        formulation: &'a Formulation,
        scaling: &'a Scaling,
        penalty: &'a Penalty,
        reference: &'a Model,
        proposal: &'a Proposal,
    ) -> Self {
        let mut merit =
            Self { formulation, scaling, penalty, proposal, model: reference, reference: (0.0, 0.0), promised: 0.0 };
        let charges = proposal.left_defects.iter().map(|(segment, defect)| match penalty {
            Penalty::Lagrangian { .. } => proposal.multipliers[*segment].dot(defect),
            _ => penalty.charge(*segment, reference.segments.len(), &merit.scaled(*segment, defect)),
        });
        let limits = merit.limit_weight() * proposal.left_violation;
        let charges = charges.sum::<f64>();
        merit.promised = scaling.cost(formulation, &reference.iterate) + proposal.cost_change + charges + limits;
        merit.reference = merit.parts(reference);
        merit
    }

    /// The sum of the scaled defects and violations that the subproblem could not remove.
    pub fn virtual_control(&self) -> f64 {
        let defects =
            self.proposal.left_defects.iter().map(|(segment, defect)| self.scaled(*segment, defect).abs().sum());
        defects.sum::<f64>() + self.proposal.left_violation
    }

    pub fn of(&self, model: &Model) -> f64 {
        let (linear, square) = self.parts(model);
        linear + square
    }

    /// The outcome of `fraction` of the step, which led to `model` unless it could not be flown.
    pub fn trial(&self, model: Option<&Model>, fraction: f64) -> Trial {
        let (linear, square) = self.reference;
        let predicted = fraction * (linear - self.promised) + fraction * (2.0 - fraction) * square;
        let actual = model.map(|model| linear + square - self.of(model)).filter(|actual| actual.is_finite());
        Trial { predicted, actual: actual.unwrap_or(f64::NEG_INFINITY) }
    }

    fn scaled(&self, segment: usize, defect: &State) -> Vector6<f64> {
        scaled(self.formulation, self.scaling, self.model, segment, defect)
    }

    fn limit_weight(&self) -> f64 {
        let weight = self.penalty.limit_weight();
        if self.penalty.is_condensed() { (1.5 * self.proposal.limit_price).max(1.0).min(weight) } else { weight }
    }

    fn parts(&self, model: &Model) -> (f64, f64) {
        let (scaling, segments) = (self.scaling, &model.segments);
        let cost = scaling.cost(self.formulation, &model.iterate) + self.limit_weight() * violation(&model.limits);
        if self.penalty.is_condensed() {
            let multipliers = &self.proposal.multipliers;
            let price = segments
                .iter()
                .zip(multipliers)
                .map(|(segment, multiplier)| multiplier.dot(&segment.defect))
                .sum::<f64>();
            let size = scaling
                .basis(self.formulation, &self.model.iterate.last().state)
                .columns
                .tr_mul(&multipliers[multipliers.len() - 1])
                .amax()
                .max(1.0);
            if matches!(self.penalty, Penalty::Lagrangian { is_local: true, .. }) {
                let mut surprises: Vec<_> = segments.iter().map(|segment| segment.defect).collect();
                self.proposal.left_defects.iter().for_each(|(segment, left)| surprises[*segment] -= left);
                let squares = surprises
                    .iter()
                    .enumerate()
                    .map(|(index, surprise)| self.scaled(index, surprise).norm_squared())
                    .sum::<f64>();
                return (cost + price, MISS_WEIGHT * size * segments.len() as f64 * squares);
            }
            let surprise = self.scaled(
                segments.len() - 1,
                &self.proposal.left_defects.iter().fold(self.model.miss(model), |miss, left| miss - left.1),
            );
            return (cost + price, MISS_WEIGHT * size * surprise.norm_squared());
        }
        let charges = segments.iter().enumerate().map(|(index, segment)| {
            self.penalty.charge(index, segments.len(), &self.scaled(index, &segment.defect))
                + scaling.per_log_mass * segment.defect[LOG_MASS]
        });
        (cost + charges.sum::<f64>(), 0.0)
    }
}
