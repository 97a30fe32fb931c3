//! How far a run of SCvx has come: its merit, its virtual control, and an estimate of the gain that is left.

use super::region::trust_region::Trial;

/// A scaled virtual control above this is real, and not the interior-point method's rounding.
const VIRTUAL_CONTROL_FLOOR: f64 = 1e-4;
/// No finer mesh or higher price removes a virtual control above this.
const HOPELESS_VIRTUAL_CONTROL: f64 = 0.05;
/// A step that gains so many times the merit does little but close defects.
const ASTRAY: f64 = 100.0;
/// A ratio this far from one shows curvature.
const CURVED: f64 = 0.4;
/// A relative tolerance counts against this much at least, so that a transfer that costs nothing converges.
pub const LEAST_MERIT: f64 = 1e-3;

/// A subproblem is solved to this share of the gain that is expected of it,
const PRECISION_SHARE: f64 = 0.1;
/// which is this share of the gain that is left: convergence can be as quick as that.
const CONTRACTION: f64 = 0.1;
/// Below this Clarabel needs iterative refinement, which doubles its time.
const FINEST_PRECISION: f64 = 1e-8;
/// The loosest precision: a line search forgives a rough step, but an exact penalty magnifies its error.
const LOOSEST_WITH_LINE_SEARCH: f64 = 1e-3;
const LOOSEST_WITHOUT: f64 = 1e-7;

/// A run that is to end far from its optimum may be as loose as this share of its tolerance.
const ROUGH_SHARE: f64 = 0.3;
/// A heavy step weight makes any predicted gain small, near the optimum or not. It is allowed for up to this.
const MAX_DAMPING: f64 = 30.0;
/// An estimate is trusted only with this factor to spare.
const SAFETY: f64 = 3.0;
/// However well a step was foretold, this share of its gain is taken to be left.
const LEAST_SHARE_LEFT: f64 = 0.03;
/// A hopeless run whose merit keeps more than this share in a step is stuck,
const STUCK_SHARE: f64 = 0.6;
/// and is not expected to get below this share of it.
const STUCK_FLOOR: f64 = 0.3;

#[derive(Clone, Copy, Debug)]
pub struct Convergence {
    /// The merit that the last subproblem promised, and the one before.
    pub merit: f64,
    earlier_merit: f64,
    pub virtual_control: f64,
    /// The gain that the last subproblem predicted, and the estimate of what is left after its step.
    pub last_gain: f64,
    pub gain_left: f64,
    /// How far the last telling ratio was from one.
    model_error: f64,
    /// The ratio of the last step, if its gain was no rounding.
    last_ratio: f64,
    has_line_search: bool,
    has_stepped: bool,
    /// The merit that a tolerance is a share of, if it is not the run's own.
    pub absolute_unit: Option<f64>,
    /// Whether a predicted loss ends the run, however large. Against the last trial, that is the test of Algorithm 1.
    pub stops_at_a_loss: bool,
}

impl Convergence {
    pub fn new(has_line_search: bool) -> Self {
        Self {
            merit: f64::INFINITY,
            earlier_merit: f64::INFINITY,
            virtual_control: f64::INFINITY,
            last_gain: f64::INFINITY,
            gain_left: f64::INFINITY,
            model_error: 0.0,
            last_ratio: 1.0,
            has_line_search,
            has_stepped: false,
            absolute_unit: None,
            stops_at_a_loss: false,
        }
    }

    /// The precision of the next subproblem. Early ones are solved only to a share of the gain that is still to be had.
    pub fn precision(&self, tolerance: f64) -> f64 {
        let gain = (self.gain_left * CONTRACTION).max(tolerance * self.merit.abs().min(1.0));
        let loosest =
            if self.has_line_search { LOOSEST_WITH_LINE_SEARCH.max(ROUGH_SHARE * tolerance) } else { LOOSEST_WITHOUT };
        (PRECISION_SHARE * gain).clamp(FINEST_PRECISION, loosest)
    }

    /// Takes note of what a subproblem promised.
    pub fn predict(&mut self, merit: f64, virtual_control: f64) {
        (self.earlier_merit, self.merit, self.virtual_control) = (self.merit, merit, virtual_control);
    }

    /// Takes note of how its whole step turned out, which was so many times shorter than it could have been.
    pub fn observe(&mut self, trial: &Trial, damping: f64, precision: f64) {
        let predicted =
            if self.stops_at_a_loss && self.has_stepped { trial.predicted.max(0.0) } else { trial.predicted.abs() };
        let gain = predicted * damping.clamp(1.0, MAX_DAMPING);
        self.last_ratio = if trial.predicted > precision { trial.ratio() } else { 1.0 };
        if trial.predicted > SAFETY * precision {
            self.model_error = (trial.ratio() - 1.0).abs();
        }
        // A step that the model foretold well leaves only a small share of its gain for the next one.
        let share = if self.has_line_search && self.has_stepped {
            (SAFETY * self.model_error).max(gain / self.last_gain).clamp(LEAST_SHARE_LEFT, 1.0)
        } else {
            1.0
        };
        (self.last_gain, self.gain_left, self.has_stepped) = (gain, (share * gain).max(precision), true);
    }

    /// Starts the estimates again, for a problem that has changed so that about `gain` is to be had.
    pub fn expect(&mut self, gain: f64) {
        (self.last_gain, self.gain_left) = (gain, gain);
    }

    pub fn is_stationary(&self, tolerance: f64) -> bool {
        self.has_stepped
            && self.gain_left <= tolerance * self.absolute_unit.unwrap_or(self.merit.abs().max(LEAST_MERIT))
    }

    /// Whether the steps are so far beyond the reach of the linear model that its merit means nothing.
    pub fn is_astray(&self) -> bool {
        self.has_stepped && self.last_gain > ASTRAY * self.merit.abs().max(1.0)
    }

    pub fn is_feasible(&self) -> bool {
        self.virtual_control < VIRTUAL_CONTROL_FLOOR
    }

    pub fn is_hopeless(&self) -> bool {
        self.virtual_control > HOPELESS_VIRTUAL_CONTROL
    }

    pub fn is_curved(&self) -> bool {
        self.model_error > CURVED
    }

    /// Whether the last step gained much more than was foretold, as it does where the cost curves down.
    pub fn is_leaving_a_saddle(&self) -> bool {
        self.last_ratio > 1.0 + CURVED
    }

    /// Whether the merit stays above the incumbent's even if it goes on falling several times as far as it just moved.
    pub fn is_pruned(&self, incumbent: f64) -> bool {
        let is_stuck = self.is_hopeless() && self.merit > STUCK_SHARE * self.earlier_merit;
        let movement = self.last_gain.max((self.merit - self.earlier_merit).abs());
        let best_case = if is_stuck { STUCK_FLOOR * self.merit } else { self.merit - SAFETY * movement };
        best_case > incumbent
    }
}
