//! The state that a flight integrates.

/// Position, velocity, mass, and the angle swept about the centre.
pub type Flown = [f64; 8];
pub const MASS: usize = 6;
pub const SWEPT: usize = 7;
