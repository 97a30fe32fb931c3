//! From a converged coarse iterate to a fine one: cut the segments that lose most, and run the loop again.

use super::algorithm::{Goal, Outcome};
use super::convergence::LEAST_MERIT;
use super::discretize::trace;
use super::leg::Leg;
use super::limits::HEADROOM;
use super::run::Scvx;
use super::transcription::REMESH_ACCURACY;
use super::{margins, mesh};
use crate::mission::limits::MAX_NODES;
use crate::numerics::integrator::Diverged;
use crate::trajectory::verdict::Proven;

/// The gain that counts as none, against what the mesh may lose: for an answer, and for duals, which settle later.
const ANSWER_SHARE: f64 = 0.1;
const DUALS_SHARE: f64 = 0.01;
/// On a mesh that will be refined again, it is this share of what the last one lost.
const INTERIM_SHARE: f64 = 0.003;
/// A pass cuts the loss by about ten, so that these take any first mesh to any tolerance.
const MAX_REFINEMENTS: usize = 8;
/// The iterations on each mesh, for an answer and for duals. A run that needs more is crawling.
const ANSWER_ITERATIONS: usize = 60;
const DUALS_ITERATIONS: usize = 40;
/// The edges of forced coasts move a little with every step, unseen by the subproblem, so the gain never quite ends.
const FORCED_COAST_ITERATIONS: usize = 4;
/// A fine mesh that needs virtual control where the coarse one did not is at the engine's limit, where multipliers
/// grow without bound. Its penalty is raised by this.
const PENALTY_RISE: f64 = 30.0;
/// A pass aims at this share of the allowed loss, since the switches move; but at no less than a share of the present.
const AIM: f64 = 0.5;
const LEAST_AIM: f64 = 0.05;
/// A transfer that takes next to no propellant still gets its delta-v right, to so many times the tolerance.
const DELTA_V_TOLERANCE: f64 = 30.0;
/// A box that shrank on the old mesh is opened to this share of the first, so that the new nodes can move.
const REOPENED_RADIUS: f64 = 0.01;
/// The integrator's tolerance for placing new nodes, and for a mere estimate of the loss.
const SPLIT_ACCURACY: f64 = 1e-10;
const ESTIMATE_ACCURACY: f64 = 1e-6;
/// Rough duals overstate the loss. No first mesh loses more than this share of the cost.
const MAX_LOSS: f64 = 0.025;

impl Scvx<'_> {
    /// Converges in full, refines the mesh if the options say so, and proves the result.
    pub fn finish(&mut self) -> Result<Proven, String> {
        let tolerance = self.transcription.setup.options.tolerance.unwrap_or(ANSWER_SHARE * self.mesh_tolerance());
        let max_iterations = if self.transcription.legs.iter().any(|leg| super::forced_coasts::is_active(leg.iterate()))
        {
            FORCED_COAST_ITERATIONS
        } else {
            ANSWER_ITERATIONS
        };
        let goal = Goal { max_iterations, ..Goal::within(tolerance) };
        self.refine_to(self.mesh_tolerance(), goal);
        if !self.has_converged(tolerance) {
            let outcome = self.converge(goal);
            if outcome == Outcome::Infeasible {
                self.raise_penalty(PENALTY_RISE);
                self.converge(goal);
            }
        }
        self.close()
    }

    /// Improves the duals, by refining until the mesh loses about `loss`, and converging to match. Says whether
    /// they have changed.
    pub fn sharpen(&mut self, loss: f64) -> bool {
        let before = self.transcription.history.len();
        let goal = Goal { max_iterations: DUALS_ITERATIONS, ..Goal::within(DUALS_SHARE * loss) };
        self.refine_to(loss, goal);
        if !self.has_converged(goal.tolerance) && !self.transcription.is_late() {
            self.converge(goal);
        }
        self.transcription.history.len() > before
    }

    fn refine_to(&mut self, tolerance: f64, goal: Goal) {
        for _ in 0..if self.transcription.setup.options.refine { MAX_REFINEMENTS } else { 0 } {
            let Ok(Some(loss)) = self.refine(tolerance) else { break };
            let before = self.transcription.history.len();
            self.converge(Goal { tolerance: goal.tolerance.max(INTERIM_SHARE * loss), ..goal });
            // With no sound duals, the estimate of the loss would only ask for ever more nodes.
            if self.is_hopeless() || self.transcription.history.len() == before {
                break;
            }
        }
    }

    /// Cuts the segments that lose most, unless all together lose less than `tolerance` of the final mass (or of
    /// the time). Gives the loss as a share of the cost, if it cut any.
    pub fn refine(&mut self, tolerance: f64) -> Result<Option<f64>, Diverged> {
        let (legs, scaling) = (&self.transcription.legs, self.transcription.scaling());
        let merit = self.algorithm.convergence.merit.abs();
        let traces = legs.iter().map(|leg| leg.trace(SPLIT_ACCURACY)).collect::<Result<Vec<_>, _>>()?;
        let losses: Vec<_> = legs.iter().zip(&traces).flat_map(|(leg, traces)| leg.losses(traces)).collect();
        let per_mass = scaling.per_log_mass.abs().min(DELTA_V_TOLERANCE * merit.max(LEAST_MERIT));
        let allowed = tolerance * if scaling.per_time > 0.0 { 1.0 } else { per_mass };
        let loss = losses.iter().sum::<f64>();
        let parts = mesh::parts(&losses, (AIM * allowed).max(LEAST_AIM * loss));
        let adds_nodes = (losses.len() + 1..MAX_NODES).contains(&parts.iter().sum());
        if loss <= allowed || !adds_nodes || self.transcription.is_late() {
            return Ok(None);
        }
        let (mut finer, mut parts) = (Vec::new(), &parts[..]);
        for (leg, traces) in legs.iter().zip(&traces) {
            let mut iterate = mesh::split(&leg.formulation, leg.iterate(), traces, &parts[..traces.len()]);
            let finer_traces = trace(&leg.formulation, &iterate, SPLIT_ACCURACY)?;
            margins::tighten(&leg.formulation, &mut iterate, &finer_traces, HEADROOM);
            finer.push(iterate);
            parts = &parts[traces.len()..];
        }
        self.transcription.relinearize(finer, REMESH_ACCURACY)?;
        self.transcription.legs.iter_mut().for_each(|leg| leg.penalty.remesh());
        self.transcription.mesh += 1;
        self.algorithm.reopen(REOPENED_RADIUS);
        self.algorithm.convergence.expect(loss, loss.max(allowed / AIM));
        Ok(Some(loss / merit))
    }

    /// The objective that a fine enough mesh would give, by the estimate of what this one loses.
    pub fn extrapolated_objective(&self) -> f64 {
        let merit = self.algorithm.convergence.merit;
        let loss = |leg: &Leg| leg.trace(ESTIMATE_ACCURACY).map_or(0.0, |traces| leg.losses(&traces).iter().sum());
        let loss = self.transcription.legs.iter().map(loss).sum::<f64>().min(MAX_LOSS * merit);
        (merit - loss) * self.transcription.scaling().cost_unit()
    }
}
