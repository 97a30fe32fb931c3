//! The state and costate equations, their flight over an arc, and the conditions that join the arcs.

pub mod conditions;
pub mod events;
pub mod hamiltonian;
pub mod jacobian;
pub mod node;
pub mod propagate;
pub mod sensitivity;
pub mod shooting;
pub mod surface;
pub mod throttle;
pub mod tour;
