//! A trust-region rule that is written in Python. `ionarc/_rule.py` checks what it returns.

use ionarc::{Nonlinearity, Region, Trial, TrustRegionRule};
use pyo3::prelude::*;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

#[derive(FromPyObject)]
pub struct Calls {
    first: (f64, f64),
    is_condensed: bool,
    accepts: Py<PyAny>,
    next: Py<PyAny>,
    factors: Option<Py<PyAny>>,
}

pub struct Rule {
    calls: Calls,
    has_failed: AtomicBool,
    failure: Mutex<Option<PyErr>>,
}

impl Rule {
    pub fn new(calls: Calls) -> Self {
        Self { calls, has_failed: AtomicBool::new(false), failure: Mutex::new(None) }
    }

    pub fn has_failed(&self) -> bool {
        self.has_failed.load(Relaxed)
    }

    /// Raises the first exception that the rule raised.
    pub fn check(&self) -> PyResult<()> {
        self.failure.lock().ok().and_then(|mut failure| failure.take()).map_or(Ok(()), Err)
    }

    /// What a call gives, unless it or an earlier one has raised an exception.
    fn ask<R>(&self, call: impl FnOnce(Python) -> PyResult<R>) -> Option<R> {
        let failure = match (!self.has_failed()).then(|| Python::try_attach(call)).flatten()? {
            Ok(answer) => return Some(answer),
            Err(failure) => failure,
        };
        if !self.has_failed.swap(true, Relaxed) {
            *self.failure.lock().ok()? = Some(failure);
        }
        None
    }
}

fn region((radius, step_weight): (f64, f64)) -> Region {
    let mut region = Region::with_radius(radius);
    region.step_weight = step_weight;
    region
}

impl TrustRegionRule for Rule {
    fn first(&self) -> Region {
        region(self.calls.first)
    }

    fn accepts(&self, trial: &Trial) -> bool {
        let figures = (trial.predicted, trial.actual, trial.ratio());
        self.ask(|py| self.calls.accepts.call1(py, (figures,))?.is_truthy(py)).unwrap_or(false)
    }

    fn next(&self, last: Region, trial: &Trial) -> Region {
        let arguments = (last.radius, last.step_weight, (trial.predicted, trial.actual, trial.ratio()));
        self.ask(|py| self.calls.next.call1(py, arguments)?.extract(py)).map_or(last, region)
    }

    fn factors(&self, nonlinearity: &Nonlinearity) -> Vec<[f64; 6]> {
        let Some(factors) = &self.calls.factors else { return Vec::new() };
        let index = Some(nonlinearity.index()).filter(|index| !index.is_empty());
        index.and_then(|index| self.ask(|py| factors.call1(py, (index,))?.extract(py))).unwrap_or_default()
    }

    fn is_condensed(&self) -> bool {
        self.calls.is_condensed
    }
}
