//! The indirect method: shooting on the state and costate equations of Pontryagin's principle.
//!
//! `starts` gives the first unknowns of the `equations`, and `roots` leads them to an extremal, with the `proximal`
//! terms that make the root unique. `extremal` checks Pontryagin's conditions along it.

mod audit;
#[cfg(test)]
mod condition_tests;
mod equations;
pub mod extremal;
mod kernels;
mod proximal;
mod roots;
mod shooter;
mod starts;
#[cfg(test)]
mod tests;

pub use roots::newton::{Effort, LONG_SPIRAL};
pub use shooter::{Shooter, beyond};
