//! Sweeps: on this machine's threads, or as tasks in JSON for Python to hand to an executor.

use crate::problem::Problem;
use crate::raise;
use crate::run::Run;
use crate::study::Study;
use ionarc::SweepPlan;
use ionarc::internal::{self, Stage, Task};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use std::path::PathBuf;

/// The axes, whether the points are independent, and the folder.
type Plan = (Vec<String>, bool, Option<PathBuf>);

fn plan_of(given: Plan) -> SweepPlan {
    let mut plan = SweepPlan::default();
    (plan.vary, plan.independent, plan.folder) = given;
    plan
}

#[pyfunction]
pub fn sweep(py: Python, problem: &Problem, plan: Plan, run: Run) -> PyResult<Study> {
    run.of(py, |settings| ionarc::sweep(&problem.0, &plan_of(plan), settings)).map(Study)
}

#[pyclass(module = "ionarc._native")]
pub struct Sweep(Option<internal::Sweep>);

impl Sweep {
    fn open(&self) -> PyResult<&internal::Sweep> {
        self.0.as_ref().ok_or_else(|| raise("the sweep is closed"))
    }
}

#[pymethods]
impl Sweep {
    #[new]
    fn new(py: Python, problem: &Problem, plan: Plan, run: Run) -> PyResult<Self> {
        run.of(py, |settings| internal::Sweep::new(&problem.0, &plan_of(plan), settings)).map(|sweep| Self(Some(sweep)))
    }

    /// The problem to send with each task.
    fn base(&self) -> PyResult<Problem> {
        Ok(Problem(self.open()?.base().clone()))
    }

    /// The tasks to do next, or the study.
    fn stage(&self, py: Python) -> PyResult<Py<PyAny>> {
        let sweep = self.open()?;
        match py.detach(|| sweep.stage()) {
            Stage::Done(study) => Study(*study).into_py_any(py),
            Stage::Tasks(tasks) => {
                tasks.iter().map(serde_json::to_string).collect::<Result<Vec<_>, _>>().map_err(raise)?.into_py_any(py)
            }
        }
    }

    fn record(&self, points: &str) -> PyResult<()> {
        let (sweep, points) = (self.open()?, serde_json::from_str::<Vec<_>>(points).map_err(raise)?);
        points.into_iter().try_for_each(|point| sweep.record(point)).map_err(raise)
    }

    /// Lets go of the folder. A traceback would otherwise keep it locked.
    fn close(&mut self) {
        self.0 = None;
    }
}

/// Does one task, and gives its points.
#[pyfunction]
pub fn perform(py: Python, problem: &Problem, task: &str, run: Run) -> PyResult<String> {
    let (task, mut points): (Task, _) = (serde_json::from_str(task).map_err(raise)?, Vec::new());
    run.of(py, |settings| {
        task.perform(&problem.0, settings, |point| {
            points.push(point);
            Ok(())
        })
    })?;
    serde_json::to_string(&points).map_err(raise)
}
