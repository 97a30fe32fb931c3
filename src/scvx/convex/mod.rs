//! The convex subproblem, and the merit by which its step is judged.

pub mod coupling;
pub mod layout;
pub mod merit;
pub mod parameter_weights;
pub mod penalty;
pub mod secants;
pub mod subproblem;
pub mod switching;
