//! How defects are priced: as virtual control in the subproblem, and in the merit by which a step is judged.

use crate::formulation::Formulation;
use crate::numerics::cone_program::ConeProgram;
use crate::scvx::mesh::iterate::{LOG_MASS, State};
use crate::scvx::mesh::model::Model;
use crate::scvx::mesh::scaling::Scaling;
use nalgebra::Vector6;

/// SCvx*: the factor on the weight, and on the gain that counts as settled, at each update of the multipliers.
const WEIGHT_GROWTH: f64 = 2.0;
const THRESHOLD_DECAY: f64 = 0.9;
/// Beyond this the cost is lost in the rounding of the penalty.
const MAX_WEIGHT: f64 = 1e8;
/// A defect that SCvx* leaves at this weight is one that it cannot remove.
const SETTLED_WEIGHT: f64 = 1e7;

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

    /// Whether this is SCvx*, which leaves defects on purpose until its multipliers have settled.
    pub fn is_growing(&self) -> bool {
        matches!(self, Self::Augmented { weight, .. } if *weight < SETTLED_WEIGHT)
    }

    pub fn limit_weight(&self) -> f64 {
        let (Self::Exact { weight } | Self::Augmented { weight, .. } | Self::Lagrangian { weight, .. }) = self;
        *weight
    }

    pub fn multiply_weight(&mut self, factor: f64) {
        let (Self::Exact { weight } | Self::Augmented { weight, .. } | Self::Lagrangian { weight, .. }) = self;
        *weight = (*weight * factor).min(MAX_WEIGHT);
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
    pub fn charge(&self, segment: usize, segments: usize, defect: &Vector6<f64>) -> f64 {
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
pub fn scaled(
    formulation: &Formulation,
    scaling: &Scaling,
    model: &Model,
    segment: usize,
    defect: &State,
) -> Vector6<f64> {
    (scaling.basis(formulation, &model.iterate.nodes[segment + 1].state).inverse * defect).remove_row(LOG_MASS)
}
