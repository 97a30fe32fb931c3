//! Periodic orbits of the circular restricted three-body problem.
//!
//! Inside this module positions count from the smaller primary, so that a close pass keeps its digits.

mod correction;
pub mod family;
mod orbit;
mod taylor;
#[cfg(test)]
mod tests;

pub use correction::close;
pub use orbit::PeriodicOrbit;
