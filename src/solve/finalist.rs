//! One rough run on its way to a trajectory that flies: the shooter's if it is optimal, and otherwise SCvx's own.

use super::direct::Direct;
use super::objective::{in_user_units, objective_of};
use super::settings::Method;
use super::shoot::{Refusal, shoot_legs};
use super::solution::Solution;
use crate::scvx::record::timed;
use crate::scvx::{Goal, Outcome, Scvx};

/// The reason given when virtual control is left at every revolution count.
pub const OUT_OF_REACH: &str = "SCvx could not remove its virtual control";
/// The share by which an extremal that is not yet settled, and an estimate from a coarse mesh, may be above the optimum.
const UNSETTLED_LOSS: f64 = 1e-4;
const ESTIMATE_LOSS: f64 = 3e-3;
/// The mesh losses to which SCvx is refined, one after the other, when the shooter fails from its duals.
const RETRY_LOSSES: [f64; 2] = [3e-4, 5e-5];
/// The times that the price of virtual control is raised, the factor of each, and the tolerance of the runs between.
const PENALTY_RAISES: usize = 3;
const PENALTY_GROWTH: f64 = 5.0;
const FEASIBILITY_TOLERANCE: f64 = 1e-4;

pub struct Finalist<'a, 'b> {
    direct: &'b Direct<'b>,
    run: &'b mut Scvx<'a>,
    outcome: Result<Solution, String>,
    /// Whether more work on it would change nothing.
    is_done: bool,
    shooting_seconds: f64,
}

impl<'a, 'b> Finalist<'a, 'b> {
    /// Makes the run feasible, and shoots from its duals as they are.
    pub fn new(direct: &'b Direct<'b>, run: &'b mut Scvx<'a>) -> Self {
        let is_done = !make_feasible(direct, run);
        let reason = match direct.method {
            _ if is_done => OUT_OF_REACH,
            Method::Scvx => "the optimality conditions were not checked",
            _ => "the shooter did not converge from SCvx's duals",
        };
        let mut finalist = Self { direct, run, outcome: Err(reason.into()), is_done, shooting_seconds: 0.0 };
        if finalist.may_shoot() {
            finalist.shoot();
        }
        finalist
    }

    fn may_shoot(&self) -> bool {
        !self.is_done && self.direct.method != Method::Scvx && !self.direct.setup.watch.is_over()
    }

    fn shoot(&mut self) {
        let (guesses, bound) = (self.run.legs_as_guesses(), self.run.objective_bound());
        match timed(&mut self.shooting_seconds, || shoot_legs(self.direct, &guesses, bound)) {
            Some(Ok(shot)) if shot.is_final || objective_of(&shot.solution) <= self.objective() => {
                (self.outcome, self.is_done) = (Ok(shot.solution), shot.is_final)
            }
            Some(Err(Refusal { reason, is_unflyable })) if self.outcome.is_err() => {
                (self.outcome, self.is_done) = (Err(reason), is_unflyable)
            }
            _ => {}
        }
    }

    /// Shoots again from the duals of finer meshes, and failing that lets SCvx finish alone.
    pub fn persist(&mut self) {
        for loss in RETRY_LOSSES.into_iter().filter(|_| !self.direct.leaves_valleys_to_the_shooter()) {
            if !(self.may_shoot() && self.run.sharpen(loss) && self.run.is_feasible()) {
                break;
            }
            self.shoot();
        }
        if let (Err(doubt), false) = (&self.outcome, self.is_done) {
            let found = |proven| Solution::found(self.direct.problem, self.direct.method, proven, Some(doubt.clone()));
            self.outcome =
                self.run.finish().map(found).map_err(|fault| format!("SCvx's trajectory does not fly: {fault}"));
        }
    }

    pub fn is_final(&self) -> bool {
        self.is_done && self.outcome.is_ok()
    }

    /// As flown, or else infinite.
    pub fn objective(&self) -> f64 {
        self.outcome.as_ref().map_or(f64::INFINITY, objective_of)
    }

    /// The least objective to which more work could take it.
    pub fn prospect(&self) -> f64 {
        let estimate = || in_user_units(&self.direct.problem.mission, self.run.extrapolated_objective());
        match &self.outcome {
            _ if self.is_done => self.objective(),
            Ok(solution) => objective_of(solution) * (1.0 - UNSETTLED_LOSS),
            Err(_) => estimate() * (1.0 - ESTIMATE_LOSS),
        }
    }

    pub fn solution(self) -> Solution {
        let Direct { problem, method, .. } = *self.direct;
        let mut solution = self.outcome.unwrap_or_else(|reason| Solution::not_found(problem, method, reason));
        solution.timing.shooting = self.shooting_seconds;
        let mut report = self.run.report();
        if let Some(flight) = solution.flight.as_ref().filter(|_| solution.indirect.is_none()) {
            report.final_mass_kg = flight.final_mass_kg;
        }
        Solution { scvx: Some(report), ..solution }
    }
}

/// A transfer near the engine's limit may need a finer mesh, and a higher price on virtual control.
fn make_feasible(direct: &Direct, run: &mut Scvx) -> bool {
    let goal = Goal::within(FEASIBILITY_TOLERANCE);
    for _ in 0..PENALTY_RAISES {
        if run.is_feasible() {
            break;
        }
        // A rough run may look hopeless only because it was stopped early.
        if run.is_hopeless() {
            let outcome = run.converge(goal);
            if outcome != Outcome::Converged && run.is_hopeless() {
                break;
            }
        }
        if direct.setup.options.refine {
            let _ = run.refine(run.mesh_tolerance());
        }
        run.raise_penalty(PENALTY_GROWTH);
        run.converge(goal);
    }
    run.is_feasible()
}
