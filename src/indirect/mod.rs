//! The indirect method: shooting on the state and costate equations of Pontryagin's principle.
//!
//! From the bottom up: `hamiltonian` and `edges` give the equations along a path, `propagate` and `sensitivity` fly
//! them, `shooting` sets the arcs against `conditions` and each `node`, and `newton` solves that. `continuation`,
//! `settle` and `burns` lead from one root to the next, in the order that `refine` and `ways` choose.
//! `tour_equations` joins the equations of several legs, and `tour` leads those to a root.

mod active_set;
mod burns;
mod cold;
#[cfg(test)]
mod condition_tests;
mod conditions;
mod continuation;
mod descent;
mod division;
mod edges;
mod escort;
pub mod extremal;
mod hamiltonian;
mod jacobian;
mod joint;
mod kernels;
mod newton;
mod polish;
mod propagate;
mod reference;

mod sensitivity;

mod shooter;
mod shooting;
mod springs;
mod starts;
mod stated_starts;
mod surface;
mod survey;
#[cfg(test)]
mod tests;
mod tethers;
mod throttle;

mod tour_equations;
mod warm;

pub use newton::Effort;
pub use shooter::Shooter;
