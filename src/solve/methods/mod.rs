//! The methods that need no mesh: the shooter alone, shapes, and the averaged problem.

pub mod cold_start;
pub mod estimate;
pub mod shaped;
