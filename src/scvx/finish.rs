//! From a converged coarse iterate to a trajectory that flies: refine the mesh, then close the defects.

use super::discretize::trace;
use super::iterate::{Iterate, LOG_MASS};
use super::limits::HEADROOM;
use super::model::Model;
use super::penalty::{Merit, Penalty};
use super::record::timed;
use super::trust_region::Region;
use super::{Goal, Outcome, Scvx, export, forced_coasts, margins, mesh};
use crate::mission::limits::MAX_NODES;
use crate::numerics::integrator::Diverged;
use crate::trajectory::verdict::{MISS_TOLERANCE, Proven, prove};

const MESH_TOLERANCE: f64 = 2e-5;
/// The gain that counts as none, against the mesh's tolerance.
const CONVERGENCE_SHARE: f64 = 0.1;
/// The iterations times nodes that a run may spend at the usual tolerance: so many, and so many for each node of its
/// first mesh. One that needs more is crawling towards a singular orbit, where no mesh is fine enough.
const WORK: [f64; 2] = [20_000.0, 400.0];
const MAX_REFINEMENTS: usize = 8;
const FINISHING_ITERATIONS: usize = 60;
/// The edges of forced coasts move a little with every step, unseen by the subproblem, so the gain never quite ends.
const FORCED_COAST_ITERATIONS: usize = 4;
/// The steps of closing; and with forced coasts, whose edges settle only by a factor of about four in each.
const CLOSING_STEPS: [usize; 2] = [12, 24];
/// Below this, a segment's defect is the integrator's own error.
const ROUNDED_DEFECT: f64 = 1e-10;
/// The step weight with which closing starts, and its growth: each step is then little more than a projection.
const CLOSING_WEIGHT: f64 = 10.0;
const CLOSING_GROWTH: f64 = 4.0;

impl From<Diverged> for String {
    fn from(_: Diverged) -> Self {
        "a segment could not be integrated".into()
    }
}

impl Scvx<'_> {
    /// Converges in full, refines the mesh if the options say so, and proves the result.
    pub fn finish(&mut self) -> Result<Proven, String> {
        let options = self.setup.options;
        let goal = Goal {
            tolerance: options.tolerance.unwrap_or(CONVERGENCE_SHARE * self.mesh_tolerance()),
            max_iterations: if forced_coasts::is_active(&self.model.iterate) {
                FORCED_COAST_ITERATIONS
            } else {
                FINISHING_ITERATIONS
            },
            rival: f64::INFINITY,
        };
        self.refine_to(self.mesh_tolerance(), goal);
        if !self.has_converged(goal.tolerance) && self.converge(goal) == Outcome::Infeasible {
            self.raise_penalty(30.0);
            self.converge(goal);
        }
        self.close()
    }

    /// The share of the final mass that the mesh may lose. The usual one grows with the revolutions, to bound the nodes.
    pub fn mesh_tolerance(&self) -> f64 {
        self.setup.options.mesh_tolerance.unwrap_or(MESH_TOLERANCE * (self.boundary().revolutions() / 12.0).max(1.0))
    }

    /// Whether what is left of the time or the work should go into making this iterate fly.
    pub(super) fn is_late(&self) -> bool {
        let first = self.history.first().map_or(0, |step| step.nodes) as f64;
        let allowed = (WORK[0] + WORK[1] * first) * (MESH_TOLERANCE / self.mesh_tolerance()).sqrt().max(1.0);
        self.setup.watch.is_late() || self.work as f64 > allowed
    }

    /// Improves the duals, by refining until the mesh loses about `loss`, and converging to match. Says whether
    /// they have changed.
    pub fn sharpen(&mut self, loss: f64) -> bool {
        let before = self.history.len();
        let goal = Goal { tolerance: 0.01 * loss, max_iterations: 40, rival: f64::INFINITY };
        self.refine_to(loss, goal);
        if !self.has_converged(goal.tolerance) && !self.is_late() {
            self.converge(goal);
        }
        self.history.len() > before
    }

    fn refine_to(&mut self, tolerance: f64, goal: Goal) {
        for _ in 0..if self.setup.options.refine { MAX_REFINEMENTS } else { 0 } {
            let Ok(Some(loss)) = self.refine(tolerance) else { break };
            let before = self.history.len();
            self.converge(Goal { tolerance: goal.tolerance.max(0.003 * loss), ..goal });
            // With no sound duals, the estimate of the loss would only ask for ever more nodes.
            if self.is_hopeless() || self.history.len() == before {
                break;
            }
        }
    }

    /// Cuts the segments that lose most, unless all together lose less than `tolerance` of the final mass (or of
    /// the time). Gives the loss as a share of the cost, if it cut any.
    pub fn refine(&mut self, tolerance: f64) -> Result<Option<f64>, Diverged> {
        let (formulation, iterate) = (&self.setup.formulation, &self.model.iterate);
        let traces = trace(formulation, iterate, 1e-10)?;
        let losses = mesh::losses(formulation, iterate, &traces, &self.costates);
        // A transfer that takes next to no propellant should still get its delta-v right.
        let allowed = tolerance
            * if self.scaling.per_time > 0.0 {
                1.0
            } else {
                self.scaling.per_log_mass.abs().min(30.0 * self.merit.abs().max(1e-3))
            };
        let loss = losses.iter().sum::<f64>();
        let parts = mesh::parts(&losses, (0.5 * allowed).max(0.05 * loss));
        if loss <= allowed || !(iterate.nodes.len()..MAX_NODES).contains(&parts.iter().sum()) || self.is_late() {
            return Ok(None);
        }
        let mut finer = mesh::split(formulation, iterate, &traces, &parts);
        let traces = trace(formulation, &finer, 1e-10)?;
        margins::tighten(formulation, &mut finer, &traces, HEADROOM);
        self.remesh(finer, 1e-9)?;
        (self.last_gain, self.predicted_gain) = (loss, loss.max(2.0 * allowed));
        Ok(Some(loss / self.merit.abs()))
    }

    fn remesh(&mut self, iterate: Iterate, accuracy: f64) -> Result<(), Diverged> {
        self.relinearize(iterate, accuracy)?;
        self.strategy.penalty.remesh();
        self.region.radius = self.region.radius.max(0.01 * self.strategy.rule.first().radius);
        self.mesh += 1;
        Ok(())
    }

    /// Puts the edges of the forced coasts back on the path, if any is off it by more than `misfit`.
    pub(super) fn follow_forced_coasts(&mut self, misfit: f64, accuracy: f64) -> Result<(), Diverged> {
        let (formulation, iterate) = (&self.setup.formulation, &self.model.iterate);
        if forced_coasts::misfit(formulation, iterate) > misfit {
            self.relinearize(
                forced_coasts::fit(formulation, iterate, &trace(formulation, iterate, accuracy)?),
                accuracy,
            )?;
        }
        Ok(())
    }

    fn relinearize(&mut self, iterate: Iterate, accuracy: f64) -> Result<(), Diverged> {
        self.model = timed(&mut self.effort.discretization, || {
            Model::new(&self.setup.formulation, iterate, &self.scaling, accuracy)
        })?;
        self.costates.resize(self.model.iterate.nodes.len(), self.costates[0]);
        Ok(())
    }

    /// Takes ever shorter steps, with the coasts fixed and the limits tightened, until the control flies.
    pub fn close(&mut self) -> Result<Proven, String> {
        let formulation = self.setup.formulation;
        let accuracy = formulation.mission.model.tolerances(self.boundary().sweep()).closing;
        let mut iterate = self.model.iterate.clone();
        margins::pin_coasts(&mut iterate);
        self.strategy.penalty = Penalty::Lagrangian {
            weight: 30.0 * self.strategy.penalty.limit_weight().clamp(50.0, 1e4),
            is_local: false,
        };
        self.strategy.index = None;
        self.region = Region::with_step_weight(self.region.step_weight.clamp(CLOSING_WEIGHT, 1e3));
        self.mesh += 1;
        let mut best: Result<Proven, String> = Err("its defects could not be closed".into());
        let (mut must_refit, mut headroom, mut last_miss) = (false, HEADROOM, f64::INFINITY);
        for _ in 0..CLOSING_STEPS[usize::from(!formulation.mission.forced_coasts.is_empty())] {
            if std::mem::take(&mut must_refit)
                || forced_coasts::misfit(&formulation, &iterate) > 0.7 * forced_coasts::GUARD
            {
                iterate = forced_coasts::fit(&formulation, &iterate, &trace(&formulation, &iterate, accuracy)?);
            }
            let traces = trace(&formulation, &iterate, accuracy)?;
            margins::tighten(&formulation, &mut iterate, &traces, headroom);
            self.relinearize(iterate, accuracy)?;
            let Ok(mut proposal) = self.propose(1e-10) else { break };
            // The headroom covers what the bounds change by in so short a step.
            proposal.step.bounds.clear();
            let merit = Merit::new(&formulation, &self.scaling, &self.strategy.penalty, &self.model, &proposal);
            (self.merit, self.virtual_control) = (merit.promised, merit.virtual_control());
            self.relinearize(self.model.iterate.advanced(&formulation, &proposal.step, 1.0), accuracy)?;
            self.record(self.merit, None, 1.0);
            iterate = self.model.iterate.clone();
            let miss = self.model.miss(&self.model).remove_row(LOG_MASS).amax();
            // Rounding alone can keep this estimate high, along a free phase where the flight does not count it.
            let has_stalled = self.model.largest_defect(&self.scaling) < ROUNDED_DEFECT && miss > 0.1 * last_miss;
            last_miss = miss;
            if miss < MISS_TOLERANCE || has_stalled {
                let proven = prove(
                    formulation.mission,
                    export::trajectory(&formulation, &iterate, &trace(&formulation, &iterate, accuracy)?),
                );
                // A sharp peak of the throttle, or a grazing eclipse, can hide between the points that were looked at.
                let is_settled =
                    miss < MISS_TOLERANCE && forced_coasts::misfit(&formulation, &iterate) < forced_coasts::GUARD;
                headroom *= if proven.is_err() && is_settled { 4.0 } else { 1.0 };
                must_refit = proven.is_err() && !formulation.mission.forced_coasts.is_empty();
                best = if best.is_ok() && proven.is_err() { best } else { proven };
            }
            // A miss well inside the tolerance leaves room for whoever flies it with another integrator.
            if best.as_ref().is_ok_and(|proven| proven.flight.miss.relative < 0.1 * MISS_TOLERANCE)
                || self.setup.watch.is_over()
            {
                break;
            }
            self.region.step_weight = (self.region.step_weight * CLOSING_GROWTH).min(1e4);
        }
        best
    }
}
