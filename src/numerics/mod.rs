//! Numerical tools that know nothing of orbits.

pub mod chebyshev;
pub mod compact;
pub mod cone_program;
pub mod cumulative;
pub mod dogleg;
pub mod dual;
pub mod evolution;
pub mod integrator;
pub mod least_norm;
pub mod matrix;
pub mod order;
pub mod packed;
pub mod polynomial;
pub mod quasi_newton;
pub mod random;
pub mod real;
pub mod response;
pub mod root;
mod sin_cos;
mod tableau;
pub mod vector;
