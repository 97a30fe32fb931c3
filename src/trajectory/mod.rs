//! The trajectory that every method returns, and flying it again.

pub mod burns;
pub mod control;
pub mod correction;
pub mod flight;
pub mod initial_guess;
mod join;
mod log;
pub mod margins;
mod miss;
pub mod path;
pub mod recorder;
pub mod rules;
pub mod sequence;
mod state;
pub mod stops;

pub mod verdict;
