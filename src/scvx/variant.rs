//! The named variants: each is a rule, a penalty, and perhaps a nonlinearity index.

use super::nonlinearity::Index;
use super::penalty::Penalty;
use super::trust_region::{Constant, Proximal, Region, TrustRegionRule};
use crate::formulation::options::{ScvxOptions, Variant};
use std::sync::Arc;

/// Scaled multipliers are of order one. An exact penalty must exceed them, and crawls the more the larger it is.
const EXACT_WEIGHT: f64 = 10.0;
/// The Lagrangian merit does not suffer from a large weight, so this one covers transfers near the engine's limit too.
const CONDENSED_WEIGHT: f64 = 50.0;
/// Over longitude the problem is so nearly linear that the first step can be almost free.
const FIRST_STEP_WEIGHT: f64 = 0.1;

pub struct Strategy {
    pub rule: Arc<dyn TrustRegionRule>,
    pub penalty: Penalty,
    pub index: Option<Index>,
}

impl Strategy {
    /// The variant that the options name, or a user's own rule on the thesis's subproblem.
    pub fn new(options: &ScvxOptions, own_rule: Option<&Arc<dyn TrustRegionRule>>, is_unstable: bool) -> Self {
        let weight = options
            .penalty
            .map_or(EXACT_WEIGHT, |penalty| penalty * options.thesis_units.map_or(1.0, |units| units.speed));
        let exact = |rule: Arc<dyn TrustRegionRule>, index| Self { rule, penalty: Penalty::Exact { weight }, index };
        let ratio = Arc::new(options.ratio);
        if let Some(rule) = own_rule {
            return exact(rule.clone(), None);
        }
        match options.variant {
            Variant::Fixed => exact(Arc::new(Constant(Region::with_radius(1.0))), None),
            Variant::Ratio => exact(ratio, None),
            Variant::TensorIndex => exact(ratio, Some(Index::Tensor)),
            Variant::SampledIndex => exact(ratio, Some(Index::Sampled)),
            Variant::Penalized => {
                exact(Arc::new(Constant(Region::with_step_weight(options.step_weight.unwrap_or(1.0)))), None)
            }
            Variant::AugmentedLagrangian => Self { rule: ratio, penalty: Penalty::augmented(weight), index: None },
            Variant::Proximal => Self {
                rule: Arc::new(Proximal { first_weight: options.step_weight.unwrap_or(FIRST_STEP_WEIGHT) }),
                penalty: Penalty::Lagrangian {
                    weight: options.penalty.unwrap_or(CONDENSED_WEIGHT),
                    is_local: is_unstable,
                },
                index: None,
            },
        }
    }
}
