//! The rules that decide whether to keep a step, and how far the next may go.

use crate::formulation::options::RatioRule;
use std::cell::Cell;

/// The limit on one step of the states, which are measured in units of order one.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Region {
    /// The half-width of a box around the reference, as a multiple of `scvx.radius`. Infinite for no box.
    pub radius: f64,
    /// The weight of the mean squared step in the cost. Zero for none.
    pub step_weight: f64,
}

impl Region {
    /// A box of this radius.
    pub fn with_radius(radius: f64) -> Self {
        Self { radius, step_weight: 0.0 }
    }

    /// A penalty of this weight, and no box.
    pub fn with_step_weight(step_weight: f64) -> Self {
        Self { radius: f64::INFINITY, step_weight }
    }
}

/// How a step turned out.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trial {
    /// The fall in the penalized cost that the convex subproblem predicted.
    pub predicted: f64,
    /// The fall under the true dynamics. Minus infinity if the step could not be solved for or flown.
    pub actual: f64,
}

impl Trial {
    /// A step that could not be solved for.
    pub(crate) const FAILED: Self = Self { predicted: 1.0, actual: f64::NEG_INFINITY };

    /// The actual fall over the predicted one: rho.
    pub fn ratio(&self) -> f64 {
        self.actual / self.predicted.max(f64::MIN_POSITIVE)
    }
}

/// Where the change of the state transition matrix comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Index {
    Tensor,
    Sampled,
}

/// How nonlinear the dynamics are along the reference. The index is computed only when it is asked for.
pub struct Nonlinearity<'a> {
    segments: usize,
    compute: &'a dyn Fn(Index) -> Vec<[f64; 6]>,
    last_read: Cell<Vec<[f64; 6]>>,
}

impl<'a> Nonlinearity<'a> {
    pub(crate) fn new(segments: usize, compute: &'a dyn Fn(Index) -> Vec<[f64; 6]>) -> Self {
        Self { segments, compute, last_read: Cell::default() }
    }

    /// The number of segments, in the order of the flight.
    pub fn segments(&self) -> usize {
        self.segments
    }

    /// For each segment and each of the six states, the relative change of the state transition matrix per unit of
    /// that state, from the second-order tensor (Tafazzol 3.34). Empty if a segment cannot be integrated.
    pub fn index(&self) -> Vec<[f64; 6]> {
        self.read(Index::Tensor)
    }

    pub(crate) fn read(&self, index: Index) -> Vec<[f64; 6]> {
        let values = (self.compute)(index);
        self.last_read.set(values.clone());
        values
    }

    pub(crate) fn into_last_read(self) -> Vec<[f64; 6]> {
        self.last_read.into_inner()
    }
}

/// A trust-region rule. Pass one in [`Settings`](crate::Settings) to use it in place of the built-in ones.
pub trait TrustRegionRule: Send + Sync {
    /// The region of the first step.
    fn first(&self) -> Region {
        Region::with_radius(1.0)
    }

    /// Whether to keep a step. One that could not be flown is never kept.
    fn accepts(&self, trial: &Trial) -> bool;

    /// The region of the next step, after one within `region`.
    fn next(&self, region: Region, trial: &Trial) -> Region;

    /// For each segment and state, a factor above zero that multiplies the radius and divides the step weight. It is
    /// asked for before every subproblem. Factors that are missing are one, as all are by default.
    fn factors(&self, _: &Nonlinearity) -> Vec<[f64; 6]> {
        Vec::new()
    }

    /// Whether to run on the default, condensed subproblem in place of the thesis's. That one keeps the states at only
    /// a few nodes, so a box holds only there; and a step that is refused is shortened before it is given up.
    fn is_condensed(&self) -> bool {
        false
    }
}

/// Algorithm 1: reject, shrink, keep or grow by the ratio.
impl TrustRegionRule for RatioRule {
    fn accepts(&self, trial: &Trial) -> bool {
        trial.ratio() >= self.thresholds[0]
    }

    fn next(&self, region: Region, trial: &Trial) -> Region {
        // Beyond this the box holds nothing back, and would only take long to shrink again.
        const MAX_RADIUS: f64 = 100.0;
        let factor = match trial.ratio() {
            ratio if ratio >= self.thresholds[2] => self.grow,
            ratio if ratio >= self.thresholds[1] => 1.0,
            _ => 1.0 / self.shrink,
        };
        Region::with_radius((region.radius * factor).min(MAX_RADIUS).max(self.least_radius))
    }
}

/// A region that never changes, and every step kept: a fixed radius, or the classic penalized trust region.
pub struct Constant(pub Region);

impl TrustRegionRule for Constant {
    fn first(&self) -> Region {
        self.0
    }

    fn accepts(&self, _: &Trial) -> bool {
        true
    }

    fn next(&self, region: Region, _: &Trial) -> Region {
        region
    }
}

/// A penalty on the step that stands in for the curvature that linearization drops, and follows it by the ratio.
pub struct Proximal {
    pub first_weight: f64,
}

impl Proximal {
    /// A step that gains this share of its prediction is still worth keeping.
    const LEAST_RATIO: f64 = 0.05;
    /// The factor on the weight from each ratio upward, as in Levenberg-Marquardt; and after a step that lost.
    const FACTORS: [(f64, f64); 3] = [(0.75, 1.0 / 3.0), (0.4, 1.0), (0.0, 3.0)];
    const FACTOR_AFTER_LOSS: f64 = 8.0;
    /// A lighter weight holds nothing back, and a heavier one lets nothing move. Either would take long to undo.
    const WEIGHTS: [f64; 2] = [1e-4, 1e3];
}

impl TrustRegionRule for Proximal {
    fn first(&self) -> Region {
        Region::with_step_weight(self.first_weight)
    }

    fn accepts(&self, trial: &Trial) -> bool {
        trial.ratio() >= Self::LEAST_RATIO
    }

    fn next(&self, region: Region, trial: &Trial) -> Region {
        let band = Self::FACTORS.iter().find(|(least, _)| trial.ratio() >= *least);
        let factor = band.map_or(Self::FACTOR_AFTER_LOSS, |(_, factor)| *factor);
        Region::with_step_weight((region.step_weight * factor).clamp(Self::WEIGHTS[0], Self::WEIGHTS[1]))
    }
}
