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
