//! One rough run on its way to a trajectory that flies: the shooter's if it converges soon, and otherwise SCvx's own.

use super::shoot::shoot;
use crate::error::to_digits;
use crate::formulation::{Formulation, IndependentVariable};
use crate::indirect::Effort;
use crate::mission::Mission;
use crate::mission::constraint::{Relation, Span, Treatment};
use crate::scvx::start::guess::from_guess;
use crate::scvx::{Goal, Outcome, PENALTY_GROWTH, Scvx, Setup, Shortfall};
use crate::solve::direct::Direct;
use crate::solve::methods::estimate::MANY_REVOLUTIONS;
use crate::solve::objective::{objective_of, standing};
use crate::solve::settings::Method;
use crate::solve::solution::{OUT_OF_REACH, Solution};
use crate::trajectory::initial_guess::InitialGuess;

/// The share of the objective that SCvx's mesh may lose. A short transfer can afford a tenth of it by default, which
/// makes its mass as good as the shooter's to six digits, unless a part throttle keeps it to a first-order hold.
const MESH_LOSS: f64 = 2e-5;
/// The share by which an estimate from a coarse mesh may be above the optimum.
const ESTIMATE_LOSS: f64 = 3e-3;
/// The turns that SCvx and the shooter take on one run.
const MAX_TURNS: usize = 4;
/// The times that the price of virtual control is raised, and the tolerance of the runs between.
const PENALTY_RAISES: usize = 3;
const FEASIBILITY_TOLERANCE: f64 = 1e-4;

pub struct CandidateRun<'a, 'b> {
    direct: &'b Direct<'b>,
    run: &'b mut Scvx<'a>,
    outcome: Result<Solution, String>,
    /// Whether more work on it would change nothing.
    pub is_done: bool,
    /// How far the shooter came, if not to an optimum.
    path: Option<InitialGuess>,
}

impl<'a, 'b> CandidateRun<'a, 'b> {
    /// Makes the run feasible, and shoots from its duals as they are.
    pub fn new(direct: &'b Direct<'b>, run: &'b mut Scvx<'a>) -> Self {
        let mission = &direct.problem.mission;
        let shortfall = (!make_feasible(direct, run) && !mission.relations.is_empty()).then(|| run.tighten()).flatten();
        let is_done = !run.is_feasible();
        let reason = match &direct.problem.legs {
            _ if !is_done => "SCvx was not taken to a trajectory that flies".into(),
            _ if let Some(shortfall) = shortfall.filter(|own| !own.relations.is_empty()) => unmet(mission, &shortfall),
            Some(legs) if !mission.has_spirals() => format!(
                "no tour found: SCvx could not join the ends of the best one tried, least of all on {}",
                legs.tour.leg_name(run.hardest_leg())
            ),
            _ => OUT_OF_REACH.into(),
        };
        let mut candidate = Self { direct, run, outcome: Err(reason), is_done, path: None };
        candidate.shoot();
        candidate
    }

    fn shoot(&mut self) {
        let may_shoot =
            self.direct.shoots && !self.is_done && !self.run.is_constrained() && !self.direct.setup.watch.is_over();
        if let Some(shot) =
            may_shoot.then(|| shoot(self.direct, &self.run.legs_as_guesses(), self.run.objective_bound())).flatten()
        {
            (self.is_done, self.path) = (shot.is_final, Some(shot.path).filter(|_| self.direct.problem.legs.is_none()));
            if shot.is_final { self.outcome = Ok(shot.solution) } else { self.keep_if_better(shot.solution) }
        }
    }

    fn keep_if_better(&mut self, solution: Solution) {
        if self.outcome.as_ref().map_or(true, |old| standing(&solution) < standing(old)) {
            self.outcome = Ok(solution);
        }
    }

    /// Lets SCvx finish alone, from as far as the shooter came. Where that is quick, the shooter then gets another try
    /// from the better duals. If that slides further down a valley without reaching its end, it is SCvx's turn again.
    pub fn persist(&mut self) {
        let is_short = self.run.revolutions() < MANY_REVOLUTIONS;
        for _ in 0..MAX_TURNS {
            if self.is_done {
                return;
            }
            self.finish();
            let reached = self.objective();
            if self.run.is_feasible() && (is_short || self.direct.shooter.effort == Effort::Full) {
                self.shoot();
            }
            if self.path.is_none() || self.objective() >= reached || self.direct.setup.watch.is_late() {
                return;
            }
        }
    }

    fn finish(&mut self) {
        let Direct { problem, method, .. } = *self.direct;
        if let Some(run) = self.path.take().and_then(|path| Scvx::from_duals(self.run.setup(), &path).ok()) {
            *self.run = run;
        }
        if let Some(run) = over_time(self.direct, self.run) {
            *self.run = run;
        }
        match self.run.finish(allowed_loss(self.direct, self.run)) {
            Ok(finished) => self.keep_if_better(Solution::by_duals(problem, method, finished)),
            Err(fault) if self.outcome.is_err() => {
                self.outcome = Err(format!("SCvx's trajectory does not fly: {fault}"))
            }
            Err(_) => {}
        }
    }

    /// As flown, or else infinite.
    pub fn objective(&self) -> f64 {
        self.outcome.as_ref().map_or(f64::INFINITY, objective_of)
    }

    /// The least objective to which more work could take it.
    pub fn prospect(&self) -> f64 {
        let estimate = || self.direct.problem.mission.in_user_units(self.run.extrapolated_objective());
        if self.is_done { self.objective() } else { self.objective().min(estimate()) * (1.0 - ESTIMATE_LOSS) }
    }

    pub fn solution(self) -> Solution {
        let Direct { problem, method, .. } = *self.direct;
        let solution = self.outcome.unwrap_or_else(|reason| Solution::not_found(problem, method, reason));
        let mut report = self.run.report();
        if let Some(flight) = solution.flight.as_ref().filter(|_| solution.indirect.is_none()) {
            report.final_mass_kg = flight.final_mass_kg;
        }
        Solution { scvx: Some(report), ..solution }
    }
}

/// The share of the objective that a run may leave to its mesh.
pub fn allowed_loss(Direct { problem, method, .. }: &Direct, run: &Scvx) -> f64 {
    let is_short = run.revolutions() < MANY_REVOLUTIONS;
    if *method == Method::Auto && is_short && !problem.mission.has(Treatment::Throttle) {
        0.1 * MESH_LOSS
    } else {
        MESH_LOSS
    }
}

/// A transfer near the engine's limit may need all of its thrust, which a first-order hold wastes some of, and a higher
/// price on virtual control.
fn make_feasible(direct: &Direct, run: &mut Scvx) -> bool {
    let goal = Goal::within(FEASIBILITY_TOLERANCE);
    for _ in 0..PENALTY_RAISES {
        // A rough run may look hopeless only because it was stopped early.
        if run.is_feasible() || run.is_hopeless() && run.converge(goal) != Outcome::Converged && run.is_hopeless() {
            break;
        }
        run.raise_penalty(PENALTY_GROWTH);
        if direct.setup.options.refine {
            let _ = run.refine(FEASIBILITY_TOLERANCE / PENALTY_GROWTH);
        } else {
            run.converge(goal);
        }
    }
    run.is_feasible()
}

/// The run on a mesh over time, if a bound on the throttle has a window. The throttle jumps at its edges, which over
/// longitude would slide along a fine mesh.
fn over_time<'a>(direct: &Direct, run: &Scvx<'a>) -> Option<Scvx<'a>> {
    let (setup, has_edge) =
        (run.setup(), |own: &Relation| own.treatment == Treatment::Throttle && own.span != Span::ALL_THE_WAY);
    if direct.problem.legs.is_some() || !direct.problem.mission.relations.iter().any(has_edge) {
        return None;
    }
    let (formulation, initial) =
        (Formulation { independent: IndependentVariable::Time, ..setup.formulation }, run.as_guess());
    Scvx::new(Setup { formulation, ..setup }, from_guess(&formulation, &initial.boundary, direct.spacing(), &initial))
        .ok()
}

/// Names the constraints that kept a run from its ends.
fn unmet(mission: &Mission, Shortfall { slack, relations }: &Shortfall) -> String {
    let mut relations = Vec::from_iter(relations.iter().map(|&index| &mission.relations[index]));
    relations.dedup_by_key(|relation| relation.statement);
    let each = relations.iter().map(|own| {
        format!("{} by about {}", mission.statements[own.statement].label(), to_digits(slack * own.scale, 2))
    });
    format!(
        "no transfer found that keeps the constraints; the nearest that SCvx came, unflown, breaks {}",
        Vec::from_iter(each).join(", and ")
    )
}
