//! The trajectory that every method returns, and flying it again.

pub mod control;
pub mod flight;
pub mod initial_guess;
mod log;
pub mod path;
pub mod recorder;
pub mod trim;
pub mod verdict;
