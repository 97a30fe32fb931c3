//! The native half of the Python package. It is thin: `ionarc/` holds the names, the arguments and the docstrings.

mod problem;
mod rule;
mod run;
mod solution;
mod study;
mod sweep;

use pyo3::prelude::*;

pyo3::create_exception!(
    ionarc,
    Error,
    pyo3::exceptions::PyValueError,
    "Bad input, or a file that cannot be read or written. A transfer that is not found is a status instead."
);

fn raise(cause: impl std::fmt::Display) -> PyErr {
    Error::new_err(cause.to_string())
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        Error,
        problem::{Problem, example, examples},
        solution::{Solution, load, solve, solve_all},
        study::{Study, bench_shooting, bench_trust_region, suite, validate},
        sweep::{Sweep, perform, sweep},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
