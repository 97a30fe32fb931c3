//! Successive convexification (Tafazzol, chapter 3): linearize, solve a cone program, judge the step, and repeat.
//!
//! `algorithm` is the loop, and `transcription` the problem that it is run on: a `mesh` for each leg, and their
//! `convex` subproblem within a trust `region`. `second_order` adds curvature to that, and `run` joins it to the loop.
//! `refinement` takes a run to its optimum, and `restoration` to a trajectory that flies.

pub mod algorithm;
pub mod convergence;
mod convex;
mod export;
mod kernels;
mod leg;
pub mod mesh;
pub mod record;
mod refinement;
pub mod region;
mod restoration;
mod run;
mod second_order;
mod sequencing;
mod setup;
pub mod start;
#[cfg(test)]
mod tests;
mod tightening;
mod transcription;

pub use algorithm::{Goal, Outcome};
pub use refinement::{Finished, PENALTY_GROWTH};
pub use run::Scvx;
pub use setup::Setup;
pub use tightening::Shortfall;
