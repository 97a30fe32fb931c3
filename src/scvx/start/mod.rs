//! The first iterates.

pub mod blend;
pub mod first_mesh;
pub mod guess;
