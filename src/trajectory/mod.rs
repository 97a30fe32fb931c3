//! The trajectory that every method returns, and flying it again.

pub mod control;
pub mod flight;
pub mod path;
pub mod recorder;
pub mod sketch;
pub mod verdict;
