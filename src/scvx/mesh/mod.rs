//! The trajectory on a mesh: its two forms, its linearization, and what the duals say between the nodes.

pub mod adjoint;
mod allowed;
mod along_track;
pub mod back_off;
pub mod bang_bang;
pub mod discretize;
pub mod hold;
pub mod iterate;
pub mod limit_point;
pub mod limits;
pub mod model;
mod rule_limits;
pub mod scaling;
pub mod trace;
