//! The two ways into the shooter: from the costates of an initial guess, and from drawn ones.

use super::active_set;
use super::burns::SWITCH_STIFFNESS;
use super::conditions::Conditions;
use super::continuation::FIRST_GRAZING;
use super::division::{Structure, touches};
use super::extremal::Extremal;
use super::hamiltonian::{COSTATES, MASS, Point};
use super::newton::{Newton, Patience};
use super::reference::Reference;
use super::refine::Refinement;
use super::shooting::Shooting;
use super::springs::first_springs;
use super::starts::{self, Unknowns};
use super::throttle::Law;
use crate::dynamics::{ANGLE, Coordinates};
use crate::formulation::options::{self, IndirectOptions, Start};
use crate::formulation::{BoundaryParameters, Formulation, IndependentVariable};
use crate::mission::Objective;
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::numerics::random::Random;
use crate::numerics::real::part;
use crate::numerics::vector::norm;
use crate::trajectory::initial_guess::{InitialGuess, Waypoint};
use crate::watch::Watch;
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
/// The tolerance of the integration until the last steps; and the most that it may be of what the thrust does in a radian.
const STAGE_TOLERANCE: f64 = 1e-8;
const THRUST_TOLERANCE: f64 = 1e-5;
/// The elements' unknowns are measured in this many times the delta-v, within these bounds.
const SIZE_PER_DELTA_V: f64 = 10.0;
const ELEMENT_SIZES: [f64; 2] = [1e-3, 1.0];
/// The fast angle's costate, times this angle, changes the other costates by about their own size.
const PHASE_COSTATE_SWEEP: f64 = 30.0;
/// A reference whose mass is within this share of the dry mass, or whose path is within it of a minimum radius, may be
/// held by it.
const NEAR_LIMIT: f64 = 1e-3;

#[derive(Clone, Copy)]
pub struct Shooter<'a> {
    pub formulation: Formulation<'a>,
    pub options: &'a IndirectOptions,
    pub watch: &'a Watch,
}

/// The outcome of one start.
pub struct Attempt {
    pub extremal: Option<Extremal>,
    pub iterations: usize,
}

/// One way to a first root.
#[derive(Clone, Copy)]
enum Way {
    /// So many arcs, and this smoothing.
    Located(usize, f64, Patience),
    /// Bang-bang, with the switches tied to the burns of the reference.
    Burns,
    /// The same with tethers on the path, and this stiffness.
    Tethered(f64),
}

impl Shooter<'_> {
    /// The equations of single shooting, with unknowns in canonical units.
    pub(super) fn equations(&self, boundary: &BoundaryParameters, arcs: usize, delta_v: f64) -> Shooting<'_> {
        let (formulation, mut sizes) = (&self.formulation, [1.0; 14]);
        let times = formulation.mission.schedule.times(&boundary.parameters);
        let range = match formulation.independent {
            IndependentVariable::Longitude => times[ARRIVAL] - times[DEPARTURE],
            IndependentVariable::Time if formulation.coordinates.has_angle() => boundary.sweep(),
            IndependentVariable::Time => 1.0,
        };
        sizes[ANGLE] = (range / (arcs as f64).sqrt()).max(1.0);
        let springs = first_springs(formulation, boundary, delta_v.max(formulation.mission.engine.rating));
        Shooting {
            conditions: Conditions {
                formulation,
                longitudes: boundary.longitudes,
                springs,
                cut: self.cut_ends(),
                has_dry_mass: false,
                is_linked: false,
            },
            law: Law::BangBang,
            switch_springs: None,
            tether_rests: None,
            joints: Vec::new(),
            fixed_arcs: 1,
            unknowns: Unknowns::Costates,
            normal: None,
            sizes,
            tolerance: STAGE_TOLERANCE,
            grazing: FIRST_GRAZING,
            differentiation: self.options.jacobian,
        }
    }

    /// The equations for a reference, with unknowns in the sizes by which it changes them.
    pub(super) fn equations_for(&self, reference: &Reference, arcs: usize, smoothing: f64) -> Shooting<'_> {
        let mission = self.formulation.mission;
        let delta_v = -mission.engine.exhaust_speed * reference.final_mass().ln();
        let mut system = self.equations(&reference.boundary, arcs, delta_v);
        let is_timed = mission.objective == Objective::MinTime;
        system.conditions.has_dry_mass = is_timed && reference.final_mass() < mission.dry_mass * (1.0 + NEAR_LIMIT);
        system.law = self.law(smoothing, system.conditions.has_dry_mass);
        if self.formulation.coordinates == Coordinates::Equinoctial {
            let size = (SIZE_PER_DELTA_V * delta_v).clamp(ELEMENT_SIZES[0], ELEMENT_SIZES[1]);
            let sizes: &mut Point<f64> = &mut system.sizes;
            sizes[..MASS].iter_mut().for_each(|own| *own *= size);
            sizes[COSTATES + ANGLE] = (PHASE_COSTATE_SWEEP / reference.boundary.sweep()).min(1.0);
            system.tolerance = system.tolerance.min(THRUST_TOLERANCE * mission.engine.rating);
        }
        let [departure, arrival] = mission.schedule.times(&reference.boundary.parameters);
        let [least, most] = mission.schedule.durations(departure);
        if system.law == Law::Full
            && (least * (1.0 + NEAR_LIMIT)..most * (1.0 - NEAR_LIMIT)).contains(&(arrival - departure))
        {
            let first: [f64; 6] =
                std::array::from_fn(|i| reference.stations[0].point[COSTATES + i] / system.sizes[COSTATES + i]);
            system.normal = Some(first.map(|costate| costate / first.iter().map(|x| x * x).sum::<f64>()));
        }
        system
    }

    /// The ends that are a rendezvous with a body on a free date.
    fn cut_ends(&self) -> [bool; 2] {
        let mission = self.formulation.mission;
        let is_free = [mission.schedule.has_window(), !mission.schedule.is_fixed()];
        [DEPARTURE, ARRIVAL]
            .map(|side| is_free[side] && mission.objective == Objective::MinFuel && mission.ends[side].is_rendezvous())
    }

    fn law(&self, smoothing: f64, has_dry_mass: bool) -> Law {
        match self.formulation.mission.objective {
            Objective::MinTime if !has_dry_mass => Law::Full,
            _ if smoothing > 0.0 => Law::Smooth(self.options.smoothing, smoothing),
            _ => Law::BangBang,
        }
    }

    fn refinement<'a>(&'a self, revolutions: f64, is_wanted: &'a dyn Fn(&Extremal) -> bool) -> Refinement<'a> {
        Refinement { newton: Newton::new(self.watch, revolutions), options: self.options, is_wanted, best: None }
    }

    /// The ways to try, and the arcs of multiple shooting.
    fn ways(&self, reference: &Reference) -> (Vec<Way>, usize) {
        let (options, mission, revolutions) =
            (self.options, self.formulation.mission, reference.boundary.revolutions());
        let many = mission.model.shooting_arcs(revolutions, reference.stations.len()).max(LEAST_ARCS);
        let (quick, patient) = match options.shooting {
            Some(options::Shooting::Single) => (1, 1),
            None if revolutions <= SINGLE_SHOOTING_REVOLUTIONS && !mission.model.is_unstable() => (1, many),
            _ => (many, many),
        };
        // The last revolutions of an escape are as far from linear as a pass between two primaries.
        let is_open = mission.model.has_elements() && reference.reaches_escape(&self.formulation);
        if let Some(first) = options.first_smoothing {
            return (vec![Way::Located(patient, first, Patience::Stage)], patient);
        }
        if self.equations_for(reference, 1, 0.0).law == Law::Full {
            // On a long spiral another start costs less than more patience with this one.
            let patiently =
                (revolutions <= SINGLE_SHOOTING_REVOLUTIONS).then_some(Way::Located(patient, 0.0, Patience::Search));
            let tethered = TETHERS.map(Way::Tethered).into_iter().filter(|_| is_open);
            return (
                [Way::Located(quick, 0.0, Patience::Stage)].into_iter().chain(patiently).chain(tethered).collect(),
                patient,
            );
        }
        let is_exact = options.last_smoothing == 0.0;
        let mut ways = Vec::from_iter((is_exact && quick == 1).then_some(Way::Located(quick, 0.0, Patience::Glance)));
        let (is_unstable, tethered) =
            (mission.model.is_unstable(), TETHERS.into_iter().filter(|_| is_exact).map(Way::Tethered));
        ways.extend(tethered.clone().filter(|_| is_unstable));
        ways.extend((is_exact && !is_unstable).then_some(Way::Burns));
        ways.extend(ENTRIES.map(|smoothing| Way::Located(patient, smoothing, Patience::Stage)));
        ways.extend(tethered.take(1).filter(|_| quick == 1 || is_open));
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
        let tied = Shooting {
            switch_springs: Some(reference.switch_springs(SWITCH_STIFFNESS)),
            ..self.equations_for(&reference, 1, 0.0)
        };
        let touches = touches(&tied.propagator(&reference.boundary.parameters), &reference, NEAR_LIMIT);
        let (ways, many) = self.ways(&reference);
        let (mut refinement, mut has_descended) = (self.refinement(reference.boundary.revolutions(), is_wanted), false);
        // Springs lead to the nearest optimum, and smoothing often to another. A short transfer can afford both.
        let mut wants_another = false;
        for way in ways {
            match way {
                _ if !std::mem::take(&mut wants_another) && refinement.is_done() => break,
                Way::Burns | Way::Tethered(_) => {
                    wants_another =
                        matches!(way, Way::Burns) && reference.boundary.revolutions() < BOTH_WAYS_REVOLUTIONS;
                    let mut model = self.equations_for(&reference, many, 0.0);
                    let tether = if let Way::Tethered(stiffness) = way { Some(stiffness) } else { None };
                    model.switch_springs = Some(reference.switch_springs(tether.unwrap_or(SWITCH_STIFFNESS)));
                    model.tether_rests = tether.map(|_| DVector::default());
                    let structure = Structure { arcs: many, touches: touches.clone() };

                    let root =
                        active_set::solve(&mut refinement.newton, model, &reference, &structure, Patience::Stage);
                    root.into_iter().for_each(|root| refinement.descend(root));
                }
                // A smoother entry would only lead down the same path again.
                Way::Located(..) if has_descended => {}
                Way::Located(arcs, smoothing, patience) => {
                    let model = self.equations_for(&reference, arcs, smoothing.max(self.options.last_smoothing));
                    let (structure, is_smooth) =
                        (Structure { arcs, touches: touches.clone() }, model.law.smoothing() > 0.0);
                    let root = active_set::solve(&mut refinement.newton, model, &reference, &structure, patience);
                    has_descended = root.is_some() && is_smooth && arcs == many;
                    root.into_iter().for_each(|root| refinement.descend(root));
                }
            }
        }
        Attempt { extremal: refinement.best, iterations: refinement.newton.iterations }
    }

    /// Starts from drawn costates, by single shooting.
    pub fn search(&self, boundary: &BoundaryParameters, start: Start, random: &mut Random) -> Attempt {
        let (options, mission) = (self.options, self.formulation.mission);
        let has_dry_mass = mission.objective == Objective::MinTime && mission.dry_mass > 0.0;
        let law = self.law(options.first_smoothing.unwrap_or(1.0).max(options.last_smoothing), has_dry_mass);
        // The unmapped transformation belongs to Cartesian coordinates, so its first problem is solved in them.
        let cartesian = Formulation {
            coordinates: Coordinates::Cartesian,
            independent: IndependentVariable::Time,
            ..self.formulation
        };
        let start = if start == Start::Act && !self.formulation.coordinates.has_angle() { Start::Mact } else { start };
        let first = if start == Start::Act { Shooter { formulation: cartesian, ..*self } } else { *self };
        let (unknowns, drawn) = starts::draw(&first.formulation, boundary, start, options, random);
        let is_wanted = |extremal: &Extremal| extremal.flaw().is_none();
        let mut refinement = self.refinement(boundary.revolutions(), &is_wanted);
        let [opening, system] = [(&first, unknowns), (self, Unknowns::Costates)].map(|(shooter, unknowns)| {
            let system = shooter.equations(boundary, 1, 1.0);
            Shooting { law, unknowns, conditions: Conditions { has_dry_mass, ..system.conditions }, ..system }
        });
        let x = DVector::from_vec([&drawn[..], &boundary.parameters].concat());
        if let Some(mut x) = refinement.newton.stage(opening, x, Patience::Search).map(|root| root.x) {
            let mut costates = unknowns.costates(&part(x.as_slice(), 0));
            if start == Start::Act {
                let state = self.formulation.timed_end(DEPARTURE, &x.as_slice()[7..], boundary.longitudes[DEPARTURE]).1;
                let mapped = self.formulation.coordinates.costates_of_cartesian(&state, &part(&costates, 0));
                costates[..6].copy_from_slice(&mapped);
            }
            x.as_mut_slice()[..7].copy_from_slice(&costates);
            let root = refinement.newton.stage(system, x, Patience::Glance);
            root.into_iter().for_each(|root| refinement.descend(root));
        }
        Attempt { extremal: refinement.best, iterations: refinement.newton.iterations }
    }
}
