//! The shooter for one problem, and how it poses and scales the equations.

use super::equations::conditions::Conditions;
use super::equations::hamiltonian::{COSTATES, MASS, Point};
use super::extremal::Extremal;
use super::roots::continuation::FIRST_GRAZING;
use super::roots::newton::Effort;
use super::starts::reference::Reference;

use super::equations::shooting::Shooting;
use super::equations::throttle::Law;
use super::proximal::parameters::first_terms;
use super::starts::drawn::Unknowns;
use crate::dynamics::{ANGLE, Coordinates};
use crate::formulation::options::IndirectOptions;
use crate::formulation::{BoundaryParameters, Formulation, IndependentVariable};
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::mission::pointing::Pointing;
use crate::mission::{Mission, Objective};
use crate::watch::Watch;

/// The tolerance of the integration until the last steps; and the most that it may be of what the thrust does in a
/// radian.
const STAGE_TOLERANCE: f64 = 1e-8;
const THRUST_TOLERANCE: f64 = 1e-5;
/// One quick try has no small steps to judge, and may be this much looser.
const HASTY_LOOSENING: f64 = 10.0;
/// The elements' unknowns are measured in this many times the delta-v, within these bounds.
const SIZE_PER_DELTA_V: f64 = 10.0;
const ELEMENT_SIZES: [f64; 2] = [1e-3, 1.0];
/// The fast angle's costate, times this angle, changes the other costates by about their own size.
const PHASE_COSTATE_SWEEP: f64 = 30.0;
/// A reference whose mass is within this share of the dry mass, or whose path is within it of a minimum radius, may be
/// held by it.
pub const NEAR_LIMIT: f64 = 1e-3;

#[derive(Clone, Copy)]
pub struct Shooter<'a> {
    pub formulation: Formulation<'a>,
    pub options: &'a IndirectOptions,
    pub watch: &'a Watch,
    pub effort: Effort,
}

/// The outcome of one start.
pub struct Attempt {
    pub extremal: Option<Extremal>,
    pub iterations: usize,
}

/// What the shooter cannot state of a mission, if anything. It leaves out a constraint that is no cone, and the flight
/// shows whether that holds all the same.
pub fn beyond(mission: &Mission) -> Option<&'static str> {
    match mission.goal {
        Some(_) => Some("`maximize` or `minimize`"),
        None if mission.burn_rules.is_some() => Some("`[burns]`"),
        None if mission.orbits_a_planet() && mission.engine.follows_the_sun() => {
            Some("solar power in an orbit about a planet")
        }
        None if let Some(force) = mission.forces.of_first_order() => Some(force),
        None => mission
            .pointing
            .iter()
            .any(Pointing::has_window)
            .then_some("a bound on the thrust's direction for a part of the flight"),
    }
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
        let terms = first_terms(formulation, boundary, delta_v.max(formulation.mission.engine.rating));
        Shooting {
            conditions: Conditions {
                formulation,
                longitudes: boundary.longitudes,
                terms,
                cut: self.cut_ends(),
                has_dry_mass: false,
                is_linked: false,
            },
            law: Law::BangBang,
            switch_terms: None,
            state_centres: None,
            nodes: Vec::new(),
            fixed_arcs: 1,
            unknowns: Unknowns::Costates,
            normal: None,
            sizes,
            tolerance: STAGE_TOLERANCE,
            is_exact: false,
            grazing: FIRST_GRAZING,
            differentiation: self.options.jacobian,
            derivative_steps: 1,
        }
    }

    /// The equations for a reference, with unknowns in the sizes by which it changes them.
    pub(super) fn equations_for(&self, reference: &Reference, arcs: usize, smoothing: f64) -> Shooting<'_> {
        let mission = self.formulation.mission;
        let delta_v = mission.engine.exhaust_speed * (reference.samples[0].point[MASS] / reference.final_mass()).ln();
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
        if self.effort == Effort::Once {
            system.tolerance *= HASTY_LOOSENING;
        }
        let [departure, arrival] = mission.schedule.times(&reference.boundary.parameters);
        let [least, most] = mission.schedule.durations(departure);
        if system.law == Law::Full
            && (least * (1.0 + NEAR_LIMIT)..most * (1.0 - NEAR_LIMIT)).contains(&(arrival - departure))
        {
            let first: [f64; 6] =
                std::array::from_fn(|i| reference.samples[0].point[COSTATES + i] / system.sizes[COSTATES + i]);
            system.normal = Some(first.map(|costate| costate / first.iter().map(|x| x * x).sum::<f64>()));
        }
        system
    }

    /// The ends that are a rendezvous with a body on a free date.
    pub(super) fn cut_ends(&self) -> [bool; 2] {
        let mission = self.formulation.mission;
        let is_free = [mission.schedule.has_window(), !mission.schedule.is_fixed()];
        [DEPARTURE, ARRIVAL]
            .map(|side| is_free[side] && mission.objective == Objective::MinFuel && mission.ends[side].is_rendezvous())
    }

    pub(super) fn law(&self, smoothing: f64, has_dry_mass: bool) -> Law {
        match self.formulation.mission.objective {
            Objective::MinTime if !has_dry_mass && !self.formulation.may_idle() => Law::Full,
            _ if smoothing > 0.0 => Law::Smooth(self.options.smoothing, smoothing),
            _ => Law::BangBang,
        }
    }
}
