//! Proximal descent: takes the boundary parameters and the switches of all legs down to a minimum of the cost.
//!
//! Each step solves the conditions of the cost plus a weight times the squared distance from the last root, which has
//! one root close by. The weight falls while the steps succeed, and the true conditions hold once nothing moves.

use super::switches::SwitchTerms;
use crate::indirect::equations::shooting::Shooting;
use crate::indirect::roots::active_set::{self, Draft};
use crate::indirect::roots::newton::{LegRoot, NEGLIGIBLE, Newton, QUICK, Root, STAGE};
use crate::indirect::starts::division::Structure;
use crate::indirect::starts::reference::Reference;
use crate::mission::Objective;
use crate::numerics::real::largest;

/// The range of the weight. Below it no sign of S is hidden that would count, and above it nothing moves.
const WEIGHTS: [f64; 2] = [1e-9, 1e3];
/// The parameters keep this weight, which leaves plain Newton steps, and a flat direction still regular.
const LEAST_PARAMETER_WEIGHT: f64 = 1e-6;
/// Their weight for each unit of that of the switches.
const PARAMETERS_PER_SWITCH: f64 = 3.0;
/// The weight after a plain Newton step has failed.
const FIRST_WEIGHT: f64 = 0.1;
/// The factor on the weight after a step that fails; and the least and the greatest after one that does not.
const GROWTH: f64 = 5.0;
const DECAY: [f64; 2] = [0.1, 0.65];
/// The decay quickens with each step that takes no more Jacobians than this.
const EASY_STEP: usize = 3;
/// The slope, against the natural curvature, and the wrong sign of S, that the last Newton steps can remove.
const STATIONARY: f64 = 3e-6;
const SWITCHING_ERROR: f64 = 6e-7;
/// The weight is kept so high that S moves the usual switch by no more than this share of the mean burn, or of a
/// radian.
const LONGEST_MOVE: f64 = 0.5;
/// The share of the cost by which the residuals of rough roots can make a step down look like one up.
const COST_NOISE: f64 = 2e-5;
const MAX_STEPS: usize = 100;

impl<'a> LegRoot<'a> {
    /// The equations with the proximal terms of the parameters centred on the root.
    pub fn recentred(&self) -> Shooting<'a> {
        let mut moved = self.system.clone();
        moved.conditions.longitudes = self.system.boundary(&self.x).longitudes;
        moved
            .conditions
            .terms
            .iter_mut()
            .zip(self.system.parameters(&self.x))
            .for_each(|(own, &centre)| own.centre = centre);
        moved
    }

    /// The same with those of the switches and of the states too.
    pub fn centred(&self) -> Shooting<'a> {
        let moved = |terms: &SwitchTerms| match terms.are_nodes {
            true => terms.at(terms.starts_on(), self.system.switch_places(&self.x)),
            false => Reference::of_root(self).switch_terms(terms.weight).located(),
        };
        Shooting {
            switch_terms: self.system.switch_terms.as_ref().map(moved),
            state_centres: self.system.state_centres.as_ref().map(|_| self.x.clone()),
            ..self.recentred()
        }
    }

    /// Whether the slopes that the proximal terms balance are negligible, or at a rough root small enough.
    pub fn is_stationary(&self) -> bool {
        let (Self { system, x, .. }, is_exact) = (self, self.system.is_exact);
        let slopes = system.conditions.terms.iter().zip(system.parameters(x));
        let slopes = slopes.map(|(term, &parameter)| term.slope(parameter) * if is_exact { term.natural } else { 1.0 });
        largest(slopes.chain(system.state_slopes(x).into_iter().map(|slope| slope.1)))
            < if is_exact { NEGLIGIBLE } else { STATIONARY }
    }

    /// The equations of the next step. Its reference is that of this root.
    fn next<'r>(&self, reference: &'r Reference, weight: f64) -> Draft<'a, 'r> {
        let mut system = self.recentred();
        for term in system.conditions.terms.iter_mut().filter(|term| term.weight > 0.0) {
            term.weight = (PARAMETERS_PER_SWITCH * weight).max(LEAST_PARAMETER_WEIGHT);
        }
        system.switch_terms = system.switch_terms.map(|_| reference.switch_terms(weight));
        Draft { system, reference, structure: Structure::of(&self.system, &self.x) }
    }
}

/// Gives the lowest root that was reached, which need not be stationary.
pub fn descend<'a>(newton: &mut Newton, mut root: Root<'a>) -> Root<'a> {
    let is_stationary = |root: &Root| root.legs.iter().all(LegRoot::is_stationary);
    let switches_weight = root.legs[0].system.switch_terms.as_ref().map(|terms| terms.weight);
    if switches_weight.is_none() && is_stationary(&root) {
        return root;
    }
    let references_of = |root: &Root| Vec::from_iter(root.legs.iter().map(Reference::of_root));
    let (mut weight, mut decay) = (switches_weight.unwrap_or(LEAST_PARAMETER_WEIGHT) * DECAY[0], DECAY[0]);
    let (mut references, mut derivative_steps) = (references_of(&root), root.legs[0].system.derivative_steps);
    for _ in 0..MAX_STEPS {
        let tied = || root.legs.iter().zip(&references).filter(|_| switches_weight.is_some());
        let error =
            largest(tied().map(|(leg, reference)| reference.switching_error(leg.system.conditions.formulation)));
        let is_done = error < SWITCHING_ERROR && is_stationary(&root) && (root.is_found() || root.may_fly());
        if is_done || !(WEIGHTS[0]..WEIGHTS[1]).contains(&weight) || newton.is_spent() {
            break;
        }
        weight = tied().map(|(_, reference)| least_weight(reference, error)).fold(weight, f64::max);
        let mut drafts = Vec::from_iter(root.legs.iter().zip(&references).map(|(leg, own)| leg.next(own, weight)));
        drafts.iter_mut().for_each(|draft| draft.system.derivative_steps = derivative_steps);
        let is_hard = |draft: &Draft| {
            draft.system.switch_terms.as_ref().is_some_and(|own| own.are_nodes) || draft.system.state_centres.is_some()
        };
        let budget = if drafts.iter().any(is_hard) || newton.tour.is_some() { STAGE } else { QUICK };
        let next =
            active_set::solve(newton, drafts, Some(&root.multipliers), budget).map(|next| (references_of(&next), next));
        // Along a flat valley the error of the transition matrix can outweigh the curvature, so it then takes half
        // steps.
        if next.as_ref().is_none_or(|next| next.1.jacobians > 2 * EASY_STEP) {
            derivative_steps = 2;
        }
        match next.filter(|(reached, next)| is_lower(&root, &references, reached) && !next.is_reversed()) {
            Some((reached, next)) => {
                decay = if next.jacobians <= EASY_STEP {
                    (decay * decay).max(DECAY[0])
                } else {
                    decay.sqrt().min(DECAY[1])
                };
                (references, root, weight) = (reached, next, decay * weight);
            }
            None if switches_weight.is_none() && weight < LEAST_PARAMETER_WEIGHT => weight = FIRST_WEIGHT,
            None => (weight, decay) = (GROWTH * weight, DECAY[1]),
        }
    }
    root
}

/// The least weight that keeps the moves of the switches short, where S is wrong by up to `error`.
fn least_weight(reference: &Reference, error: f64) -> f64 {
    match reference.switch_terms(1.0) {
        // A new arc under a light weight can come out with a negative length, by trading it against a free phase.
        terms if terms.are_nodes => reference.imbalance.max(0.25 * error) / LONGEST_MOVE,
        terms => reference.imbalance / (LONGEST_MOVE * terms.mean_burn().min(1.0)),
    }
}

/// Whether the cost is no higher along the new references than along those of a root, but for noise. That of a smooth
/// throttle is not known from them.
fn is_lower(root: &Root, old: &[Reference], new: &[Reference]) -> bool {
    let (first, last) = (&root.legs[0].system, root.legs.len() - 1);
    let time = |own: &[Reference], leg: usize, side: usize| {
        root.legs[leg].system.conditions.formulation.mission.schedule.times(&own[leg].boundary.parameters)[side]
    };
    let [before, after] = [old, new].map(|own| match first.conditions.formulation.mission.objective {
        Objective::MinFuel => {
            old[0].samples[0].point[crate::indirect::equations::hamiltonian::MASS] - own[last].final_mass()
        }
        Objective::MinTime | Objective::Formula => time(own, last, 1) - time(own, 0, 0),
    });
    after - before <= COST_NOISE * before.abs() + NEGLIGIBLE || first.law.smoothing() > 0.0
}
