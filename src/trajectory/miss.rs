//! The miss of a flight.

use serde::{Deserialize, Serialize};

/// How far the flown trajectory ends from its target.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Miss {
    /// The distance.
    pub position_km: f64,
    /// The relative speed.
    pub velocity_km_s: f64,
    /// The larger of the two, as a share of the target's radius or speed.
    pub relative: f64,
}
