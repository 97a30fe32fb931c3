//! Successive convexification (Tafazzol, chapter 3): linearize, solve a cone program, judge the step, and repeat.
//!
//! `algorithm` is the loop, and `transcription` the problem that it is run on. `run` joins the two, and
//! `refinement` and `closing` use them from outside.

mod adjoint;
pub mod algorithm;
mod back_off;
mod bang_bang;
pub mod blend;
mod closing;
pub mod convergence;
mod coupling;
pub mod discretize;
mod export;
mod first_mesh;
pub mod guess;
mod hold;
mod index_log;
mod indexed_rule;
pub mod iterate;
mod kernels;
mod leg;
mod limits;
mod merit;
mod model;
pub mod nonlinearity;
mod penalty;
mod polar;
pub mod record;
mod refinement;
mod run;
mod scaling;
mod setup;
mod stiffness;
mod subproblem;
mod switching;
#[cfg(test)]
mod tests;
mod trace;
mod transcription;
pub mod trust_region;
mod variant;

pub use algorithm::{Goal, Outcome};
pub use refinement::{Finished, PENALTY_GROWTH};
pub use run::Scvx;
pub use setup::Setup;
