//! Problems.

use crate::raise;
use ionarc::internal;
use pyo3::prelude::*;
use std::path::{Path, PathBuf};

type Changes = Vec<(String, String)>;

fn borrowed(changes: &Changes) -> Vec<(&str, &str)> {
    changes.iter().map(|(key, value)| (key.as_str(), value.as_str())).collect()
}

#[pyclass(frozen, module = "ionarc._native")]
pub struct Problem(pub ionarc::Problem);

#[pymethods]
impl Problem {
    #[new]
    fn new(py: Python, json: &str, folder: PathBuf, changes: Changes) -> PyResult<Self> {
        let keys = serde_json::from_str(json).map_err(raise)?;
        py.detach(|| internal::problem_in(&folder, &keys, &borrowed(&changes))).map(Self).map_err(raise)
    }

    #[staticmethod]
    fn open(py: Python, path: PathBuf, changes: Changes) -> PyResult<Self> {
        py.detach(|| ionarc::Problem::open(path, &borrowed(&changes))).map(Self).map_err(raise)
    }

    fn changed(&self, py: Python, changes: Changes) -> PyResult<Self> {
        py.detach(|| self.0.with(&borrowed(&changes))).map(Self).map_err(raise)
    }

    fn check(&self, run: crate::run::Run) -> PyResult<()> {
        internal::check(&self.0, &run.settings()?).map_err(raise)
    }

    fn name(&self) -> &str {
        self.0.name()
    }

    fn to_json(&self) -> PyResult<String> {
        serde_json::to_string(&self.0).map_err(raise)
    }

    fn __getnewargs__(&self) -> PyResult<(String, &Path, Changes)> {
        Ok((self.to_json()?, internal::folder_of(&self.0), Vec::new()))
    }
}

#[pyfunction]
pub fn examples() -> Vec<&'static str> {
    ionarc::Problem::examples().collect()
}

#[pyfunction]
pub fn example(name: &str) -> PyResult<&'static str> {
    ionarc::Problem::example_text(name).map_err(raise)
}
