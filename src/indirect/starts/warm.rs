//! From the costates of an initial guess for each leg to an extremal.

use super::division::{Structure, contacts};
use super::reference::Reference;
use crate::formulation::legs::Legs;
use crate::formulation::options;
use crate::indirect::equations::hamiltonian::MASS;
use crate::indirect::equations::throttle::Law;
use crate::indirect::extremal::Extremal;
use crate::indirect::proximal::parameters::ProximalTerm;
use crate::indirect::proximal::switches::SWITCH_WEIGHT;
use crate::indirect::roots::active_set::{self, Draft};
use crate::indirect::roots::continuation::GRAZING;
use crate::indirect::roots::newton::{Effort, Newton, QUICK, STAGE};
use crate::indirect::roots::polish::polish;
use crate::indirect::shooter::{Attempt, NEAR_LIMIT, Shooter};
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::trajectory::initial_guess::InitialGuess;
use nalgebra::DVector;

/// The smoothings at which the duals enter a continuation, in the order that they are tried.
const SMOOTHINGS: [f64; 3] = [0.01, 0.1, 1.0];
/// Below so many revolutions that is tried even after the switches have led to an optimum, as it often finds another.
const BOTH_REVOLUTIONS: f64 = 10.0;
/// The weights with which the states get proximal terms too, in the order that they are tried.
const STATE_WEIGHTS: [f64; 2] = [SWITCH_WEIGHT, 30.0 * SWITCH_WEIGHT];
/// Beyond so many revolutions single shooting is too sensitive to be worth a try.
const SINGLE_SHOOTING_REVOLUTIONS: f64 = 40.0;
/// The least number of arcs of multiple shooting.
const LEAST_ARCS: usize = 4;

/// How the first root is sought.
#[derive(Clone, Copy, PartialEq)]
enum Strategy {
    /// The bang-bang problem as it stands.
    Plain,
    Smooth(f64),
    /// With proximal terms on the switches.
    Switches,
    /// With such terms on the states too, of this weight.
    States(f64),
}

impl Shooter<'_> {
    /// Tries each strategy until one gives an extremal that `is_wanted`. Failing that, gives the one of least cost.
    pub fn refine(
        &self,
        tour: Option<&Legs>,
        guesses: &[InitialGuess],
        is_wanted: &dyn Fn(&Extremal) -> bool,
    ) -> Attempt {
        let for_leg = |tour, leg| Shooter { formulation: Legs::formulation(tour, leg, &self.formulation), ..*self };
        let shooters = tour.map_or(vec![*self], |tour| (0..guesses.len()).map(|leg| for_leg(tour, leg)).collect());
        let references =
            Vec::from_iter(shooters.iter().zip(guesses).map(|(own, guess)| own.reference(guess, tour.is_some())));
        let revolutions = references.iter().map(|reference| reference.boundary.revolutions()).sum();
        let (mut newton, mut best) = (Newton::new(self.watch, tour, revolutions, self.effort), None::<Extremal>);
        for strategy in shooters[0].strategies(&references[0], tour.is_some()) {
            let drafts =
                shooters.iter().zip(&references).map(|(own, reference)| own.draft(reference, strategy, tour.is_some()));
            let drafts = Vec::from_iter(drafts);
            let is_quick = strategy == Strategy::Plain && drafts[0].system.law == Law::BangBang;
            let root = active_set::solve(&mut newton, drafts, None, if is_quick { QUICK } else { STAGE });
            // A smoother entry would only lead down the same path again.
            let is_last = root.is_some() && matches!(strategy, Strategy::Smooth(_)) || self.effort == Effort::Once;
            let wants_both = strategy == Strategy::Switches && revolutions < BOTH_REVOLUTIONS;
            let found =
                root.and_then(|root| polish(&mut newton, self.formulation.mission, root, self.options.last_smoothing));
            let rank = |extremal: &Extremal| (!is_wanted(extremal), extremal.objective);
            best = best.into_iter().chain(found).reduce(|old, new| if rank(&new) < rank(&old) { new } else { old });
            if best.as_ref().is_some_and(is_wanted) && !wants_both || is_last || newton.is_spent() {
                break;
            }
        }
        for side in [DEPARTURE, ARRIVAL].into_iter().filter(|&side| self.cut_ends()[side] && tour.is_none()) {
            let known = best.as_ref().filter(|best| best.flaw().is_none());
            if let Some(longer) = known.and_then(|known| self.with_burn_beyond(&mut newton, known, side)) {
                best = Some(longer);
            }
        }
        Attempt { extremal: best, iterations: newton.iterations }
    }

    /// A better extremal with a burn in the coast that was cut off at one end, where S asks for one.
    fn with_burn_beyond(&self, newton: &mut Newton, known: &Extremal, side: usize) -> Option<Extremal> {
        let longer = Reference::of_guess(&self.formulation, &known.path).with_end_coast(&self.formulation, side)?;
        let root = active_set::solve(newton, vec![self.draft(&longer, Strategy::Switches, false)], None, STAGE)?;
        polish(newton, self.formulation.mission, root, 0.0)
            .filter(|new| new.flaw().is_none() && new.objective < known.objective)
    }

    /// A leg that is linked to others has its first mass as one more parameter.
    fn reference(&self, guess: &InitialGuess, is_linked: bool) -> Reference {
        let mut reference = Reference::of_guess(&self.formulation, guess);
        for side in [DEPARTURE, ARRIVAL].into_iter().filter(|&side| self.cut_ends()[side] && !is_linked) {
            reference.cut_end_coast(&self.formulation, side);
        }
        reference.boundary.parameters.extend(is_linked.then_some(reference.samples[0].point[MASS]));
        reference
    }

    fn strategies(&self, reference: &Reference, is_linked: bool) -> Vec<Strategy> {
        let (options, model) = (self.options, &self.formulation.mission.model);
        let smooth = |first: f64| Strategy::Smooth(first.max(options.last_smoothing));
        if !is_linked && (options.first_smoothing.is_some() || options.last_smoothing > 0.0) {
            return options.first_smoothing.map_or(SMOOTHINGS.map(smooth).to_vec(), |first| vec![smooth(first)]);
        }
        let has_switches = self.equations_for(reference, 1, 0.0).law != Law::Full;
        let is_plain = !has_switches || !is_linked && self.takes_one_arc(reference);
        let mut all = Vec::from_iter(is_plain.then_some(Strategy::Plain));
        if has_switches && !model.is_unstable() {
            all.push(Strategy::Switches);
        }
        if model.is_unstable() {
            all.extend(STATE_WEIGHTS.map(Strategy::States));
        }
        if has_switches && !is_linked && is_plain {
            all.extend(SMOOTHINGS.map(smooth));
        }
        all
    }

    fn takes_one_arc(&self, reference: &Reference) -> bool {
        let is_short = reference.boundary.revolutions() <= SINGLE_SHOOTING_REVOLUTIONS;
        self.options.shooting == Some(options::Shooting::Single)
            || is_short && !self.formulation.mission.model.is_unstable()
    }

    fn draft<'r>(&self, reference: &'r Reference, strategy: Strategy, is_linked: bool) -> Draft<'_, 'r> {
        let many = self.formulation.mission.model.shooting_arcs(reference.boundary.revolutions());
        let arcs = match self.options.shooting {
            Some(options::Shooting::Single) if !is_linked => 1,
            None if strategy == Strategy::Plain && !is_linked && self.takes_one_arc(reference) => 1,
            _ => many.max(LEAST_ARCS),
        };
        let mut system = self.equations_for(
            reference,
            arcs,
            if let Strategy::Smooth(smoothing) = strategy { smoothing } else { 0.0 },
        );
        match strategy {
            Strategy::Plain | Strategy::Smooth(_) => {}
            Strategy::Switches => system.switch_terms = Some(reference.switch_terms(SWITCH_WEIGHT)),
            Strategy::States(weight) => {
                (system.switch_terms, system.state_centres) =
                    (Some(reference.switch_terms(weight)), Some(DVector::default()))
            }
        }
        if is_linked {
            let conditions = &mut system.conditions;
            conditions.terms.iter_mut().for_each(|term| term.weight = SWITCH_WEIGHT);
            conditions.terms.push(ProximalTerm::NONE);
            (conditions.is_linked, conditions.cut, system.normal, system.grazing) = (true, [false; 2], None, GRAZING);
        }
        let contacts = contacts(&system.propagator(&reference.boundary.parameters), reference, NEAR_LIMIT);
        Draft { system, reference, structure: Structure { arcs, contacts } }
    }
}
