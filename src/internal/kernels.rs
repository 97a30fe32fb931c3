//! The inner steps of a solve, one by one, for `benches/`.

use crate::scvx::Scvx;
use crate::solve::candidates::counts::Counts;
use crate::solve::direct::Direct;
use crate::{Problem, Settings};

/// Is given the name of a step, and a closure that does it once.
pub type Visitor<'a> = &'a mut dyn FnMut(&str, &dyn Fn());

/// Runs `work` at the problem's converged first mesh.
fn at_first_mesh(problem: &Problem, work: impl FnOnce(&Direct, &Scvx)) {
    let (problem, settings) = (&problem.without_burn_rules(), Settings::default());
    let watch = settings.watch();
    let direct = Direct::new(problem, &settings, &watch);
    let counts = Counts::usual(&direct.setup.formulation);
    let boundary = counts.boundary(counts.likeliest);
    if let Some(run) = boundary.and_then(|boundary| direct.explore(direct.first_guess(&boundary), f64::INFINITY)) {
        work(&direct, &run);
    }
}

/// Shows each step to `visit`.
pub fn visit_kernels(problem: &Problem, visit: Visitor) {
    at_first_mesh(problem, |direct, run| {
        run.visit_kernels(visit);
        direct.shooter.visit_kernels(&run.as_guess(), visit);
    });
}

/// The values that a job gives, and their derivatives row by row.
pub type Outputs = [Vec<f64>; 2];

/// A step in plain canonical numbers, for other crates to do too. The thrust must be constant, and the only force.
pub struct Job<'a> {
    pub thrust: f64,
    pub exhaust_speed: f64,
    pub inputs: Vec<f64>,
    pub ours: &'a dyn Fn() -> Outputs,
}

/// Shows `visit` a discretization, and a shot with its Jacobian.
pub fn visit_jobs(problem: &Problem, visit: &mut dyn FnMut(&str, &Job)) {
    at_first_mesh(problem, |direct, run| {
        let (thrust, exhaust_speed) = (problem.mission.engine.rating, problem.mission.engine.exhaust_speed);
        let ours = &|| run.flat_discretization();
        visit("discretization", &Job { thrust, exhaust_speed, inputs: run.flat_nodes(), ours });
        direct.shooter.visit_flat_shot(&run.as_guess(), &mut |inputs, ours| {
            visit("shot", &Job { thrust, exhaust_speed, inputs, ours });
        });
    });
}
