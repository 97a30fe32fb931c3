//! Proximal terms, which give the equations one root near a reference, and the descent that takes them away.

pub mod descent;
pub mod parameters;
pub mod states;
pub mod switches;
