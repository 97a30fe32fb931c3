//! Newton's method, and the continuations that lead from a first root to an extremal.

pub mod active_set;
pub mod continuation;
pub mod newton;
pub mod polish;
