//! The record of what a solve tried.

use serde::{Deserialize, Serialize};

/// One source of initial guesses, and what came of it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Attempt {
    pub source: String,
    /// The starts that it gave.
    pub starts: usize,
    /// The status, with its reason.
    pub outcome: String,
    /// The delta-v in km/s, or the days, as flown.
    pub objective: Option<f64>,
    pub seconds: f64,
}
