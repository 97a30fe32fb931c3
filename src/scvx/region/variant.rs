//! The named variants: each is a rule and a penalty.

use super::indexed_rule::{Indexed, Scale};
use super::trust_region::{Constant, Index, Proximal, Region, TrustRegionRule};
use crate::formulation::Formulation;
use crate::formulation::options::Variant;
use crate::scvx::convex::penalty::Penalty;
use crate::scvx::setup::Setup;
use std::sync::Arc;

/// Scaled multipliers are of order one. An exact penalty must exceed them, and crawls the more the larger it is.
const EXACT_WEIGHT: f64 = 10.0;
/// The Lagrangian merit does not suffer from a large weight, so this one covers transfers near the engine's limit too.
pub const CONDENSED_WEIGHT: f64 = 50.0;
/// Over longitude the problem is so nearly linear that the first step can be almost free.
const FIRST_STEP_WEIGHT: f64 = 0.1;
/// The range of the factors: the thesis's, which only ever widens the box; and as far either way for a relative index.
const ABSOLUTE_CLIP: [f64; 2] = [1.0, 3.0];
const RELATIVE_CLIP: [f64; 2] = [1.0 / 3.0, 3.0];

pub struct Strategy {
    pub rule: Arc<dyn TrustRegionRule>,
    pub penalty: Penalty,
    /// The range to which a built-in rule clips the factors of the index.
    pub clip: Option<[f64; 2]>,
}

/// The penalty of the default subproblem.
pub fn condensed(formulation: &Formulation, weight: f64) -> Penalty {
    Penalty::Lagrangian { weight, is_local: formulation.mission.model.is_unstable() }
}

impl Strategy {
    /// The variant that the options name, or a user's own rule on the subproblem that it asks for.
    pub fn new(Setup { formulation, options, own_rule, .. }: &Setup) -> Self {
        let weight = options
            .penalty
            .map_or(EXACT_WEIGHT, |penalty| penalty * options.thesis_units.map_or(1.0, |units| units.speed));
        let exact = Penalty::Exact { weight };
        let condensed = condensed(formulation, options.penalty.unwrap_or(CONDENSED_WEIGHT));
        if let Some(rule) = own_rule {
            let penalty = if rule.is_condensed() { condensed } else { exact };
            return Self { rule: Arc::clone(rule), penalty, clip: None };
        }
        let (ratio, absolute) = (options.ratio, Scale::Absolute(options.index_scale));
        let proximal = Proximal { first_weight: options.step_weight.unwrap_or(FIRST_STEP_WEIGHT) };
        let constant_weight = Constant(Region::with_step_weight(options.step_weight.unwrap_or(1.0)));
        let clip = options.index_clip;
        match options.variant {
            Variant::Proximal => Self::plain(proximal, condensed),
            Variant::ProximalIndex => Self::indexed(proximal, Index::Tensor, Scale::Mean, clip, condensed),
            Variant::Fixed => Self::plain(Constant(Region::with_radius(1.0)), exact),
            Variant::Ratio => Self::plain(ratio, exact),
            Variant::TensorIndex => Self::indexed(ratio, Index::Tensor, absolute, clip, exact),
            Variant::SampledIndex => Self::indexed(ratio, Index::Sampled, absolute, clip, exact),
            Variant::RelativeIndex => Self::indexed(ratio, Index::Tensor, Scale::Mean, clip, exact),
            Variant::Penalized => Self::plain(constant_weight, exact),
            Variant::AugmentedLagrangian => Self::plain(ratio, Penalty::augmented(weight)),
        }
    }

    fn plain(rule: impl TrustRegionRule + 'static, penalty: Penalty) -> Self {
        Self { rule: Arc::new(rule), penalty, clip: None }
    }

    fn indexed(
        rule: impl TrustRegionRule + 'static,
        index: Index,
        scale: Scale,
        clip: Option<[f64; 2]>,
        penalty: Penalty,
    ) -> Self {
        let clip = clip.unwrap_or(if matches!(scale, Scale::Mean) { RELATIVE_CLIP } else { ABSOLUTE_CLIP });
        Self { rule: Arc::new(Indexed { rule, index, scale, clip }), penalty, clip: Some(clip) }
    }
}
