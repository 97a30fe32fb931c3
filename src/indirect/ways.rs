//! From the costates of an initial guess to a first root, by ever more patient ways.

use super::active_set;
use super::burns::SWITCH_STIFFNESS;
use super::division::{Structure, touches};
use super::extremal::Extremal;
use super::newton::Patience;
use super::reference::Reference;
use super::shooter::{Attempt, NEAR_LIMIT, Shooter};
use super::shooting::Shooting;
use super::throttle::Law;
use crate::formulation::options::{self};
use crate::formulation::{Formulation, IndependentVariable};
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::numerics::real::part;
use crate::numerics::vector::norm;
use crate::trajectory::initial_guess::{InitialGuess, Waypoint};
use nalgebra::DVector;

/// The smoothings at which to enter the continuation from the duals, in the order that they are tried.
const ENTRIES: [f64; 3] = [0.01, 0.1, 1.0];
/// The stiffnesses with which to enter a tethered path, likewise.
const TETHERS: [f64; 2] = [SWITCH_STIFFNESS, 30.0 * SWITCH_STIFFNESS];
/// Beyond so many revolutions single shooting is too sensitive to be worth a try.
const SINGLE_SHOOTING_REVOLUTIONS: f64 = 40.0;
/// Below so many, both springs and smoothing are tried.
const BOTH_WAYS_REVOLUTIONS: f64 = 10.0;
/// The least number of arcs of multiple shooting.
const LEAST_ARCS: usize = 4;

/// One way to a first root.
#[derive(Clone, Copy)]
enum Way {
    /// With so many arcs and this smoothing, and the switches wherever S puts them.
    Located(usize, f64, Patience),
    /// Bang-bang, with the switches tied to the burns of the reference.
    Tied,
    /// The same with tethers on the path too, and this stiffness.
    Tethered(f64),
}

impl Shooter<'_> {
    /// The ways to try, and the arcs of multiple shooting.
    fn ways(&self, reference: &Reference) -> (Vec<Way>, usize) {
        let (options, model, revolutions) =
            (self.options, &self.formulation.mission.model, reference.boundary.revolutions());
        let (many, is_short) = (
            model.shooting_arcs(revolutions, reference.stations.len()).max(LEAST_ARCS),
            revolutions <= SINGLE_SHOOTING_REVOLUTIONS,
        );
        let (quick, patient) = match options.shooting {
            Some(options::Shooting::Single) => (1, 1),
            None if is_short && !model.is_unstable() => (1, many),
            _ => (many, many),
        };
        // The last revolutions of an escape are as far from linear as a pass between two primaries.
        let is_open = model.has_elements() && reference.reaches_escape(&self.formulation);
        let (is_exact, tethered) = (options.last_smoothing == 0.0, TETHERS.map(Way::Tethered));
        let mut ways = Vec::new();
        if let Some(first) = options.first_smoothing {
            ways.push(Way::Located(patient, first, Patience::Stage));
        } else if self.equations_for(reference, 1, 0.0).law == Law::Full {
            ways.push(Way::Located(quick, 0.0, Patience::Stage));
            // On a long spiral another start costs less than more patience with this one.
            ways.extend(is_short.then_some(Way::Located(patient, 0.0, Patience::Search)));
            ways.extend(tethered.into_iter().take(if is_open { 2 } else { 1 }));
        } else {
            let may_glance = is_exact && (quick == 1 || is_short && !model.is_unstable());
            ways.extend(may_glance.then_some(Way::Located(quick, 0.0, Patience::Glance)));
            let tied = if model.is_unstable() { tethered } else { [Way::Tied, tethered[0]] };
            ways.extend(tied.into_iter().filter(|_| is_exact));
            ways.extend(ENTRIES.map(|smoothing| Way::Located(patient, smoothing, Patience::Stage)));
        }
        ways.truncate(if self.is_patient { usize::MAX } else { 1 });
        (ways, patient)
    }

    /// Starts from the costates of an initial guess, by ever more patient ways, until one gives an extremal that
    /// `is_wanted`. Failing that, it gives the one of least cost that it met.
    pub fn refine(&self, initial: &InitialGuess, is_wanted: &dyn Fn(&Extremal) -> bool) -> Attempt {
        let first = self.refine_as_stated(initial, is_wanted);
        // A thrust across the plane that is as strong as gravity can turn the longitude back.
        let (formulation, rating) = (self.formulation, self.formulation.mission.engine.rating);
        let is_strong = |point: &Waypoint| rating * norm(&part(&point.state, 0)).powi(2) > point.mass;
        let may_turn_back =
            formulation.independent == IndependentVariable::Longitude && initial.waypoints.iter().any(is_strong);
        if !may_turn_back || first.extremal.as_ref().is_some_and(is_wanted) {
            return first;
        }
        let in_time =
            Shooter { formulation: Formulation { independent: IndependentVariable::Time, ..formulation }, ..*self };
        let second = in_time.refine_as_stated(initial, is_wanted);
        let extremal = if second.extremal.as_ref().is_some_and(is_wanted) {
            second.extremal
        } else {
            first.extremal.or(second.extremal)
        };
        Attempt { extremal, iterations: first.iterations + second.iterations }
    }

    fn refine_as_stated(&self, initial: &InitialGuess, is_wanted: &dyn Fn(&Extremal) -> bool) -> Attempt {
        let mut reference = Reference::of_guess(&self.formulation, initial);
        for side in [DEPARTURE, ARRIVAL].into_iter().filter(|&side| self.cut_ends()[side]) {
            reference.cut_escort(&self.formulation, side);
        }
        let ((ways, many), revolutions) = (self.ways(&reference), reference.boundary.revolutions());
        let tied = |arcs: usize, stiffness: f64| Shooting {
            switch_springs: Some(reference.switch_springs(stiffness)),
            ..self.equations_for(&reference, arcs, 0.0)
        };
        let touches =
            touches(&tied(1, SWITCH_STIFFNESS).propagator(&reference.boundary.parameters), &reference, NEAR_LIMIT);
        let (mut refinement, mut has_descended, mut wants_another) =
            (self.refinement(revolutions, is_wanted), false, false);
        let mut has_root = false;
        for way in ways {
            let (model, arcs, patience) = match way {
                // Tethers are for where the path itself has no root near, as by a saddle.
                Way::Tethered(_) if has_root => continue,
                _ if !wants_another && refinement.is_done() => break,
                // A smoother entry would only lead down the same path again.
                Way::Located(..) if has_descended => continue,
                Way::Located(arcs, smoothing, patience) => {
                    (self.equations_for(&reference, arcs, smoothing.max(self.options.last_smoothing)), arcs, patience)
                }
                Way::Tied => (tied(many, SWITCH_STIFFNESS), many, Patience::Stage),
                Way::Tethered(stiffness) => (
                    Shooting { tether_rests: Some(DVector::default()), ..tied(many, stiffness) },
                    many,
                    Patience::Stage,
                ),
            };
            // Springs lead to the nearest optimum, and smoothing often to another. A short transfer can afford both.
            wants_another = matches!(way, Way::Tied) && revolutions < BOTH_WAYS_REVOLUTIONS;
            let structure = Structure { arcs, touches: touches.clone() };
            if let Some(root) = active_set::solve(&mut refinement.newton, model, &reference, &structure, patience) {
                has_root |= matches!(way, Way::Tied) || root.system.law == Law::Full;
                has_descended |= root.system.law.smoothing() > 0.0 && arcs == many;
                refinement.descend(root);
            }
        }
        Attempt { extremal: refinement.best, iterations: refinement.newton.iterations }
    }
}
