//! Successive convexification (Tafazzol, chapter 3): linearize, solve a cone program, judge the step, and repeat.
//!
//! `algorithm` is the loop, and `transcription` the problem that it is run on. `run` joins the two, and
//! `refinement` and `closing` use them from outside.

pub mod algorithm;
pub mod blend;
mod closing;
pub mod convergence;
mod coupling;
pub mod discretize;
mod export;
mod first_mesh;
mod forced_coasts;
pub mod guess;
mod index_log;
mod indexed_rule;
pub mod iterate;
mod kernels;
mod leg;
mod limits;
mod margins;
mod merit;
mod mesh;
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
#[cfg(test)]
mod tests;
mod transcription;
pub mod trust_region;
mod variant;

pub use algorithm::{Goal, Outcome};
pub use run::Scvx;
pub use setup::Setup;
