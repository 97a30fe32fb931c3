//! From a rough iterate to an optimum: in bang-bang form, with its burns and its mesh revised until the duals show that
//! next to nothing is left to gain.

use super::algorithm::{Goal, Outcome, Steps};
use super::convergence::{Convergence, LEAST_MERIT};
use super::leg::Leg;
use super::mesh::adjoint::Loss;
use super::mesh::bang_bang;
use super::mesh::iterate::Iterate;
use super::mesh::limits::has_boundary_arc;
use super::mesh::trace::trace;
use super::run::{MAX_FIRST_WEIGHT, Scvx};
use super::transcription::REMESH_ACCURACY;
use crate::mission::Objective;
use crate::mission::constraint::Treatment;
use crate::mission::limits::MAX_NODES;
use crate::numerics::integrator::Diverged;
use crate::trajectory::correction::Correction;
use crate::trajectory::verdict::Proven;

/// The gain of a step that counts as none, against the loss that is allowed.
const GAIN_SHARE: f64 = 0.1;
/// The revisions of a run, and the iterations after each.
const MAX_PASSES: usize = 150;
const PASS_ITERATIONS: usize = 4;
/// It ends when so many passes together gain less than may be lost.
const IDLE_PASSES: usize = 2;
/// After so many passes, a run that is astray or far from feasible is given up.
const HOPEFUL_PASSES: usize = 3;
/// The mesh is refined once it loses so many times what the last pass gained.
const MESH_LEAD: f64 = 3.0;
/// A finer mesh that does not leave less than this share of the loss was not what lost it, and is not refined again
/// until the loop converges.
const MESH_GAIN: f64 = 0.5;
/// A run that ends worse than it has been, by this share of the cost, goes back there.
const SETBACK: f64 = 1e-3;
/// A pass aims at this share of the allowed loss.
const AIM: f64 = 0.3;
/// The factor on the price of virtual control where some is left. At the engine's limit multipliers grow without bound.
pub const PENALTY_GROWTH: f64 = 5.0;
/// Rough duals overstate the loss. No first mesh loses more than this share of the cost.
const MAX_LOSS: f64 = 0.025;

/// A trajectory that flies, and the share of its objective that the duals estimate to be left.
pub struct Finished {
    pub proven: Proven,
    pub correction: Option<Correction>,
    pub gap: f64,
    /// As [`Scvx::prices`] gives them.
    pub prices: Vec<f64>,
}

impl Scvx<'_> {
    /// Converges in full and proves the result. The mesh and the order of the burns may lose this share of the
    /// objective, unless the options state one of the final mass or of the time.
    pub fn finish(&mut self, usual_loss: f64) -> Result<Finished, String> {
        let (options, scaling) = (self.transcription.setup.options, self.transcription.scaling());
        let is_of_fuel = self.transcription.setup.formulation.mission.objective == Objective::MinFuel;
        let unit = if is_of_fuel { scaling.per_log_mass.abs() / self.cost() } else { 1.0 };
        let allowed = options.mesh_tolerance.map_or(usual_loss, |stated| stated * unit);
        if options.refine {
            // A mesh that cannot be revised leaves the last iterate, which may fly all the same.
            let _ = self.refine(allowed);
        } else {
            self.keep_direction()?;
            self.converge(Goal::within(options.tolerance.unwrap_or(GAIN_SHARE * allowed)));
        }
        // What counts as no gain may be left too.
        self.close().map(|finished| Finished { gap: finished.gap + GAIN_SHARE * allowed, ..finished })
    }

    /// Goes on in bang-bang form until no more than this share of the objective is left to gain, or can be gained.
    pub fn refine(&mut self, allowed: f64) -> Result<(), Diverged> {
        if self.is_held() {
            self.restart_as_proximal(None, Steps::LineSearch);
        }
        let tolerance = self.transcription.setup.options.tolerance.unwrap_or(GAIN_SHARE * allowed);
        let (mut merits, mut refined_at, mut best) = (vec![f64::INFINITY; IDLE_PASSES], f64::INFINITY, None);
        for pass in 0..MAX_PASSES {
            self.make_bang_bang()?;
            let outcome = self.converge(Goal { max_iterations: PASS_ITERATIONS, ..Goal::within(tolerance) });
            merits.push(self.algorithm.convergence.merit);
            let gains = Vec::from_iter(merits.windows(2).rev().take(IDLE_PASSES).map(|pair| (pair[0] - pair[1]).abs()));
            let gained = if pass < IDLE_PASSES { f64::INFINITY } else { gains.iter().sum() };
            if outcome == Outcome::Infeasible {
                self.raise_penalty(PENALTY_GROWTH);
            }
            let (cost, convergence) = (self.cost(), &mut self.algorithm.convergence);
            let is_settled = outcome == Outcome::Converged && convergence.last_gain < allowed * cost;
            let is_lost = pass >= HOPEFUL_PASSES && (convergence.is_astray() || convergence.is_hopeless());
            if gained < allowed * cost || is_lost || self.transcription.is_late() {
                // A run that has slowed down without converging is taken to have as much left as it has just gained.
                if outcome != Outcome::Converged && gained.is_finite() {
                    convergence.gain_left = convergence.gain_left.max(gained);
                }
                break;
            }
            if self.is_sounder_than(best.as_ref(), 0.0) {
                best = Some((self.transcription.legs.clone(), self.algorithm.convergence));
            }
            let last_gain = if outcome == Outcome::Converged { 0.0 } else { gains[0] };
            if !self.revise(allowed, last_gain, &mut refined_at)? && is_settled {
                break;
            }
        }
        if let Some(sound) = best.take_if(|best| !self.is_sounder_than(Some(best), SETBACK * self.cost())) {
            (self.transcription.legs, self.algorithm.convergence) = sound;
        }
        Ok(())
    }

    /// Whether the run is feasible, and sure of a cost that is below that of an earlier state, or above it by less than a margin.
    fn is_sounder_than(&self, earlier: Option<&(Vec<Leg>, Convergence)>, margin: f64) -> bool {
        let bound = |own: &Convergence| own.merit + own.last_gain;
        self.is_feasible()
            && earlier.is_none_or(|earlier| bound(&self.algorithm.convergence) < bound(&earlier.1) + margin)
    }

    /// The cost, as that of which a loss is a share.
    pub(super) fn cost(&self) -> f64 {
        self.algorithm.convergence.merit.abs().max(LEAST_MERIT)
    }

    /// Whether the control is a first-order hold.
    pub(super) fn is_held(&self) -> bool {
        self.transcription.legs[0].iterate().switches.is_none()
    }

    /// Changes a first-order hold into burns at full thrust, unless it needs a part throttle or they cannot be integrated.
    fn make_bang_bang(&mut self) -> Result<(), Diverged> {
        let mission = self.transcription.setup.formulation.mission;

        if !self.is_held() || mission.has(Treatment::Throttle) {
            return self.keep_direction();
        }
        self.transcription.legs.iter_mut().try_for_each(Leg::update_adjoint)?;
        let rides = |leg: &Leg| has_boundary_arc(&leg.formulation, leg.iterate(), &leg.model.limits);
        if !self.transcription.legs.iter().any(rides) {
            self.switch_form();
        }
        self.keep_direction()
    }

    fn switch_form(&mut self) {
        let changed =
            |leg: &Leg| bang_bang::from_hold(&leg.formulation, leg.iterate(), &leg.iterate().nodes, &leg.adjoint);
        let iterates = self.transcription.legs.iter().map(changed).collect();
        if self.transcription.relinearize(iterates, REMESH_ACCURACY).is_ok() {
            self.algorithm.steps = Steps::Extending;
            self.algorithm.convergence.expect(f64::INFINITY);
        }
    }

    /// Makes a first-order hold keep the bounds on the direction all along. Those that are no cones need the other form.
    pub(super) fn keep_direction(&mut self) -> Result<(), Diverged> {
        let (mission, legs) = (self.transcription.setup.formulation.mission, &mut self.transcription.legs);
        if legs[0].iterate().switches.is_none() && mission.has(Treatment::Direction) {
            legs.iter_mut().try_for_each(Leg::update_adjoint)?;
            self.restart_as_proximal(None, Steps::LineSearch);
            self.switch_form();
        } else if !(mission.pointing.is_empty() || legs[0].iterate().is_steered) {
            let iterates = legs.iter().map(|leg| Iterate { is_steered: true, ..leg.iterate().clone() }).collect();
            self.transcription.relinearize(iterates, REMESH_ACCURACY)?;
        }
        Ok(())
    }

    /// Seeds the arcs that the duals ask for, and cuts the segments that lose most. Says whether anything was lost.
    /// `refined_at` is what the mesh lost when it was last cut.
    fn revise(&mut self, allowed: f64, last_gain: f64, refined_at: &mut f64) -> Result<bool, Diverged> {
        let is_held = self.is_held();
        let is_stale = |leg: &&mut Leg| is_held || leg.adjoint.losses.len() != leg.model.segments.len();
        self.transcription.legs.iter_mut().filter(is_stale).try_for_each(Leg::update_adjoint)?;
        let legs = &self.transcription.legs;
        let (Loss { steering, throttle }, cost) = (self.loss(), self.cost());
        let of_mesh = |loss: &Loss| loss.steering + if is_held { loss.throttle } else { 0.0 };
        let losses = Vec::from_iter(legs.iter().flat_map(|leg| &leg.adjoint.losses).map(of_mesh));
        let lost: f64 = losses.iter().sum();
        // A finer mesh is of no use while the loop has more to gain on this one, or runs into a singularity.
        let wants_nodes = (last_gain == 0.0 || lost < MESH_GAIN * *refined_at)
            && lost > (allowed * cost).max(MESH_LEAD * last_gain)
            && !self.algorithm.convergence.is_astray()
            && !self.algorithm.has_diverged;
        let parts = bang_bang::parts(&losses, AIM * allowed * cost);
        let adds_nodes = wants_nodes && (losses.len() + 1..MAX_NODES).contains(&parts.iter().sum());
        let (mut iterates, mut parts, mut is_revised) = (Vec::new(), &parts[..], adds_nodes);
        for Leg { formulation, model, adjoint, .. } in legs {
            let (mut iterate, own) =
                (model.iterate.clone(), parts.split_off(..model.segments.len()).unwrap_or_default());
            if adds_nodes {
                iterate = bang_bang::split(formulation, &iterate, &trace(formulation, &iterate, REMESH_ACCURACY)?, own);
            }
            bang_bang::prune(formulation, &mut iterate, adjoint);
            is_revised |=
                !is_held && steering > allowed * cost && bang_bang::release(formulation, &mut iterate, adjoint);
            is_revised |= throttle > allowed * cost && bang_bang::seed(&mut iterate, adjoint, allowed);
            iterates.push(iterate);
        }
        if is_revised {
            self.transcription.relinearize(iterates, REMESH_ACCURACY)?;
            self.transcription.mesh += usize::from(adds_nodes);
            *refined_at = if adds_nodes { lost } else { *refined_at };
            self.algorithm.region.step_weight = self.algorithm.region.step_weight.min(MAX_FIRST_WEIGHT);
            self.algorithm.convergence.expect(steering + throttle);
        }
        Ok(is_revised)
    }

    /// What the control loses against the minimum principle, by the adjoints at hand.
    pub(super) fn loss(&self) -> Loss {
        let loss: Loss = self.transcription.legs.iter().flat_map(|leg| &leg.adjoint.losses).sum();
        match &self.transcription.legs[..] {
            // An engine that is nearly always off could burn wherever S is above zero, but a better control spends less.
            [leg] if leg.formulation.mission.objective == Objective::MinFuel => {
                Loss { throttle: loss.throttle.min(leg.adjoint.gain_at_peak()), ..loss }
            }
            _ => loss,
        }
    }

    /// The derivative of the objective by the count, in radians, with the short-period variation of the last revolution
    /// averaged out.
    pub fn count_slope(&self) -> f64 {
        let (leg, unit) = (self.transcription.last_leg(), self.transcription.scaling().cost_unit);
        let last = leg.iterate().last();
        -leg.adjoint.mean_phase_costate(last.at - std::f64::consts::TAU * last.radian(&leg.formulation)) * unit
    }

    /// The objective that a fine enough mesh would give, by the estimate of what this one loses.
    pub fn extrapolated_objective(&self) -> f64 {
        let merit = self.algorithm.convergence.merit;
        let adjoints = Vec::from_iter(self.transcription.legs.iter().filter_map(|leg| leg.new_adjoint().ok()));
        let Loss { steering, throttle } = adjoints.iter().flat_map(|adjoint| &adjoint.losses).sum();
        let loss = (steering + throttle).min(MAX_LOSS * merit);
        (merit - loss) * self.transcription.scaling().cost_unit
    }
}
