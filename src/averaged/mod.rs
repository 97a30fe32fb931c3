//! Orbit-averaged SCvx: the transfer in mean elements, at a cost that does not depend on the revolutions.
//!
//! The states are 1 / sqrt(p), f, g, h, k, the mean longitude and the logarithm of the mass, over time. Each segment
//! has its own controls at points around one revolution, and the rates are their mean. The problem is nearly linear, so
//! the loop of `scvx` solves it in a few iterations. It gives the count, an initial guess, and in its duals the
//! costates.

mod corrections;
mod count;
mod guess;
mod iterate;
mod limits;
mod line;
mod model;
mod rates;
mod run;
mod subproblem;
mod transcription;

pub use count::CLEAR_LOSS;
pub use run::Averaged;
