//! What an operator asks of the burns. Under these rules the engine is at full thrust or off.

use serde::Deserialize;

/// The axes in which a burn keeps one direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum HeldIn {
    /// Radial, transverse and normal.
    Local,
    Inertial,
}

/// In canonical time. A rule that is not given has a value that asks nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BurnRules {
    pub min_length: f64,
    pub max_length: f64,
    pub min_gap: f64,
    pub max_count: usize,
    pub hold: Option<HeldIn>,
}

impl BurnRules {
    /// The share of a long time for which the engine may be on.
    pub fn duty(&self) -> f64 {
        (1.0 + self.min_gap / self.max_length).recip()
    }

    /// The longest that the engine may be on in a flight.
    pub fn capacity(&self, duration: f64) -> f64 {
        let period = self.max_length + self.min_gap;
        let whole = (duration / period).floor();
        let packed = if whole > 0.0 {
            whole * self.max_length + (duration - whole * period).min(self.max_length)
        } else {
            duration.min(self.max_length)
        };
        packed.min(self.max_count as f64 * self.max_length)
    }
}
