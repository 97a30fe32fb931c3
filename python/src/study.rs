//! Studies: validation and the benchmarks.

use crate::problem::Problem;
use crate::raise;
use crate::run::Run;
use ionarc::{ShootingPlan, TrustRegionPlan};
use pyo3::prelude::*;
use std::path::PathBuf;

#[pyclass(frozen, module = "ionarc._native")]
pub struct Study(pub ionarc::Study);

#[pymethods]
impl Study {
    #[new]
    fn new(json: &str) -> PyResult<Self> {
        ionarc::Study::from_json(json).map(Self).map_err(raise)
    }

    fn __getnewargs__(&self) -> (String,) {
        (self.to_json(),)
    }

    fn to_json(&self) -> String {
        self.0.to_json()
    }

    fn to_csv(&self) -> String {
        self.0.to_csv()
    }

    fn to_html(&self, py: Python) -> String {
        py.detach(|| self.0.to_html())
    }

    fn to_text(&self) -> String {
        self.0.to_string()
    }

    fn save(&self, py: Python, folder: PathBuf) -> PyResult<()> {
        py.detach(|| self.0.save(folder)).map_err(raise)
    }
}

type Names = Option<Vec<String>>;

fn owned(problems: &[Bound<Problem>]) -> Vec<ionarc::Problem> {
    problems.iter().map(|problem| problem.get().0.clone()).collect()
}

#[pyfunction]
pub fn validate(py: Python, problem: &Problem, tolerance: f64, run: Run) -> PyResult<Study> {
    run.of(py, |settings| ionarc::validate(&problem.0, tolerance, settings)).map(Study)
}

/// The problems of the bundled suite, and the number and the size of its perturbations.
#[pyfunction]
pub fn suite() -> (Vec<Problem>, usize, f64) {
    let (problems, plan) = TrustRegionPlan::suite();
    (problems.into_iter().map(Problem).collect(), plan.perturbations, plan.perturbation_size)
}

#[pyfunction]
pub fn bench_trust_region(
    py: Python,
    problems: Vec<Bound<Problem>>,
    names: [Names; 2],
    nodes: Vec<usize>,
    perturbations: (usize, f64),
    run: Run,
) -> PyResult<Study> {
    let (problems, [variants, independents], mut plan) = (owned(&problems), names, TrustRegionPlan::default());
    plan.variants = variants.unwrap_or(plan.variants);
    (plan.independent_variable, plan.nodes) = (independents.unwrap_or_default(), nodes);
    (plan.perturbations, plan.perturbation_size) = perturbations;
    run.of(py, |settings| ionarc::bench_trust_region(&problems, &plan, settings)).map(Study)
}

#[pyfunction]
pub fn bench_shooting(
    py: Python,
    problems: Vec<Bound<Problem>>,
    names: [Names; 4],
    runs: usize,
    run: Run,
) -> PyResult<Study> {
    let (problems, mut plan) = (owned(&problems), ShootingPlan::default());
    let lists = [&mut plan.coordinates, &mut plan.smoothing, &mut plan.jacobian, &mut plan.start];
    for (list, given) in lists.into_iter().zip(names) {
        *list = given.unwrap_or(std::mem::take(list));
    }
    plan.runs = runs;
    run.of(py, |settings| ionarc::bench_shooting(&problems, &plan, settings)).map(Study)
}
