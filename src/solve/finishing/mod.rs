//! From rough runs to the best trajectory that flies.

pub mod candidate_run;
pub mod finish;
pub mod shoot;
