//! Solves and their results.

use crate::problem::Problem;
use crate::raise;
use crate::run::Run;
use crate::study::Study;
use ionarc::internal::{self, Stored};
use ionarc::{Error, ExportFormat, ExportOptions, Guess, Path, Sample};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use std::path::PathBuf;
use std::sync::OnceLock;

#[pyclass(frozen, module = "ionarc._native")]
pub struct Solution {
    solution: ionarc::Solution,
    path: OnceLock<Result<Path, Error>>,
}

impl Solution {
    fn of(solution: ionarc::Solution) -> Self {
        Self { solution, path: OnceLock::new() }
    }

    fn path(&self) -> PyResult<&Path> {
        self.path.get_or_init(|| self.solution.path()).as_ref().map_err(raise)
    }
}

/// The columns of `trajectory.csv` and the throttle, as the memory of an array.
fn packed(samples: &[Sample]) -> Vec<u8> {
    let numbers = samples.iter().flat_map(|sample| sample.columns().into_iter().chain([sample.throttle]));
    numbers.flat_map(f64::to_ne_bytes).collect()
}

#[pymethods]
impl Solution {
    /// The problem is given apart from the JSON, which does not say what its paths count from.
    #[new]
    fn new(py: Python, json: &str, problem: &Problem) -> PyResult<Self> {
        let mut solution = py.detach(|| ionarc::Solution::from_json(json)).map_err(raise)?;
        solution.problem = problem.0.clone();
        Ok(Self::of(solution))
    }

    fn __getnewargs__(&self, py: Python) -> (String, Problem) {
        (self.to_json(py), self.problem())
    }

    fn problem(&self) -> Problem {
        Problem(self.solution.problem.clone())
    }

    fn to_json(&self, py: Python) -> String {
        py.detach(|| self.solution.to_json())
    }

    fn figures(&self, py: Python) -> String {
        py.detach(|| internal::figures_json(&self.solution))
    }

    fn to_html(&self, py: Python) -> PyResult<String> {
        py.detach(|| self.solution.to_html()).map_err(raise)
    }

    fn to_text(&self) -> String {
        self.solution.to_string()
    }

    fn save(&self, py: Python, folder: PathBuf) -> PyResult<()> {
        py.detach(|| self.solution.save(folder)).map_err(raise)
    }

    /// `texts` are the epoch, the version of an OEM and the time scale.
    fn export(&self, py: Python, format: &str, step_s: Option<f64>, texts: [Option<String>; 3]) -> PyResult<String> {
        let (format, mut options) = (format.parse::<ExportFormat>().map_err(raise)?, ExportOptions::default());
        (options.step_s, [options.epoch, options.oem_version, options.time_scale]) = (step_s, texts);
        py.detach(|| self.solution.export(format, &options)).map_err(raise)
    }

    fn samples(&self, py: Python) -> PyResult<Vec<u8>> {
        py.detach(|| Ok(packed(&self.path()?.samples())))
    }

    fn at(&self, py: Python, times_s: Vec<f64>) -> PyResult<Vec<u8>> {
        py.detach(|| {
            let path = self.path()?;
            let outside =
                |time_s| raise(format!("{time_s} s is outside the flight, from 0 to {} s", path.duration_s()));
            let samples = times_s.iter().map(|&time_s| path.at(time_s).ok_or_else(|| outside(time_s)));
            Ok(packed(&samples.collect::<PyResult<Vec<_>>>()?))
        })
    }
}

#[derive(FromPyObject)]
pub enum Start<'py> {
    Solution(Bound<'py, Solution>),
    File(PathBuf),
}

#[pyfunction]
pub fn solve(py: Python, problem: &Problem, guess: Option<Start>, run: Run) -> PyResult<Solution> {
    let guess = guess.map(|start| match start {
        Start::Solution(start) => Guess::of(&start.get().solution),
        Start::File(path) => Guess::load(path),
    });
    let solution = run.of(py, |settings| {
        let mut settings = settings.clone();
        settings.guess = guess.transpose()?;
        ionarc::solve(&problem.0, &settings)
    });
    solution.map(Solution::of)
}

#[pyfunction]
pub fn solve_all(py: Python, problems: Vec<Bound<Problem>>, run: Run) -> PyResult<Vec<Solution>> {
    let problems: Vec<_> = problems.iter().map(|problem| &problem.get().0).collect();
    Ok(run.of(py, |settings| internal::solve_all(&problems, settings))?.into_iter().map(Solution::of).collect())
}

#[pyfunction]
pub fn load(py: Python, path: PathBuf) -> PyResult<Py<PyAny>> {
    match py.detach(|| Stored::load(&path)).map_err(raise)? {
        Stored::Solution(solution) => Solution::of(*solution).into_py_any(py),
        Stored::Study(study) => Study(*study).into_py_any(py),
    }
}
