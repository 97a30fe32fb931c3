//! A root of the shooting equations: its control, and the check of Pontryagin's conditions along it.

use super::audit::Audit;
use super::equations::hamiltonian::MASS;
use super::equations::node::{MULTIPLIER, ShootingNode};
use super::equations::propagate::{Propagator, Shot};
use super::equations::shooting::Shooting;
use super::proximal::parameters::ProximalTerm;
use super::roots::newton::LegRoot;
use crate::dynamics::{ANGLE, pull_back};

use crate::formulation::Formulation;
use crate::mission::end::ARRIVAL;
use crate::mission::{Mission, Objective};
use crate::numerics::dual::Jet;
use crate::numerics::integrator::Diverged;
use crate::numerics::real::{exceeds, largest, part};
use crate::trajectory::control::Trajectory;
use crate::trajectory::initial_guess::{InitialGuess, Waypoint};
use nalgebra::DVector;
use serde::{Deserialize, Serialize};

/// The bounds of the verdict, all in scaled units of order one.
const RESIDUAL_TOLERANCE: f64 = 1e-8;
const HAMILTONIAN_TOLERANCE: f64 = 1e-6;
const SWITCHING_TOLERANCE: f64 = 1e-6;
const GRAZING_TOLERANCE: f64 = 1e-4;

/// What the shooter found.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct IndirectReport {
    /// The final mass of the extremal.
    pub final_mass_kg: f64,
    /// The derivatives of the objective (kg of propellant, or seconds) by the position in km, the velocity in km/s
    /// and the mass in kg at departure, in the problem's frame.
    pub costates: [f64; 7],
    /// The largest boundary, transversality or continuity residual.
    pub residual: f64,
    /// The largest change of the Hamiltonian along the way that time does not account for, against the size of its
    /// terms.
    pub hamiltonian_drift: f64,
    /// The most by which the switching function has the wrong sign for the throttle.
    pub switching_error: f64,
    /// The smoothing parameter: 0 for a bang-bang control.
    pub smoothing: f64,
    /// The Jacobians that were used.
    pub iterations: usize,
    /// The arcs of the shooting: 1 for single shooting.
    pub arcs: usize,
    /// The switching function along the way, as (days, value). The engine is on where it is positive.
    pub switching_function: Vec<[f64; 2]>,
}

#[derive(Clone, Debug)]
pub struct Extremal {
    pub report: IndirectReport,
    /// Its states and costates, or those of a tour's first leg.
    pub path: InitialGuess,
    /// The canonical delta-v or flight time.
    pub objective: f64,
    pub trajectory: Trajectory,
    /// The derivative of the objective by the count, in radians, with the short-period terms of the last revolution
    /// averaged out.
    pub count_slope: f64,
    /// What the canonical propellant or time gains for a unit of slack in each of the user's relations.
    pub prices: Vec<f64>,
    /// The part of the residual that is not that of the parameters' transversality.
    state_residual: f64,
    /// The most by which the multiplier of a contact point is negative.
    wrong_multiplier: f64,
    /// The cost of the passes through the shadow whose jumps were faded, and the whole cost. No more is gained by
    /// avoiding them.
    grazing_cost: [f64; 2],
}

impl Extremal {
    pub fn new(LegRoot { system, x, .. }: &LegRoot, iterations: usize) -> Result<Self, Diverged> {
        let (formulation, arcs, propagator) =
            (system.conditions.formulation, system.arcs(x), system.propagator(system.parameters(x)));
        let (mission, boundary) = (formulation.mission, system.boundary(x));
        let (times, mut audit) = (propagator.ends, Audit::new(formulation, &boundary, system.grazing));
        let mut shots = Vec::new();
        for arc in &arcs {
            shots.push(Propagator { law: arc.law, ..propagator }.shoot(
                arc.span,
                arc.start,
                Some(&mut |step, inside| audit.note(step, inside)),
            )?);
        }
        let (mass, [state_residual, residual]) = (shots[shots.len() - 1].end[MASS], residuals(system, x, &shots));
        let report = IndirectReport {
            final_mass_kg: mass * mission.units.mass_kg,
            costates: physical_costates(formulation, &audit.waypoints[0]),
            residual,
            hamiltonian_drift: audit.hamiltonian_drift(),
            switching_error: audit.wrong,
            smoothing: system.law.smoothing(),
            iterations,
            arcs: arcs.len(),
            switching_function: std::mem::take(&mut audit.curve),
        };
        if !report.costates.iter().chain([&report.hamiltonian_drift, &report.switching_error]).all(|x| x.is_finite()) {
            return Err(Diverged);
        }
        let (engine, duration) = (&mission.engine, times[ARRIVAL] - times[0]);
        let (objective, per_cost, cost) = match mission.objective {
            Objective::MinFuel => {
                (-engine.exhaust_speed * mass.ln(), mass.recip(), engine.exhaust_speed * (arcs[0].start[MASS] - mass))
            }
            Objective::MinTime | Objective::Formula => (duration, engine.rating.recip(), engine.rating * duration),
        };
        let contacts = system.indexed_nodes().filter(|(node, _)| matches!(node, ShootingNode::Contact(_)));
        Ok(Self {
            report,
            path: InitialGuess { boundary, waypoints: std::mem::take(&mut audit.waypoints) },
            objective,
            count_slope: -audit.mean_phase_costate() * per_cost,
            prices: std::mem::take(&mut audit.prices),
            state_residual,
            wrong_multiplier: contacts.map(|(_, range)| -x[range.start + MULTIPLIER]).fold(0.0, f64::max),
            grazing_cost: [audit.grazing_cost, cost],
            trajectory: audit.finish(times[ARRIVAL]),
        })
    }

    /// The extremal of a tour that starts with this mass, from those of its legs and the tour's own two residuals.
    pub(super) fn joined(mission: &Mission, legs: Vec<Self>, mass: f64, [state_residual, residual]: [f64; 2]) -> Self {
        let (first, worst) = (&legs[0], |of: fn(&Self) -> f64| largest(legs.iter().map(of)));
        let curve = |leg: &Self| {
            let days = mission.units.days((leg.trajectory.delay_s - first.trajectory.delay_s) / mission.units.time_s);
            Vec::from_iter(leg.report.switching_function.iter().map(|&[day, value]| [days + day, value]))
        };
        let report = IndirectReport {
            final_mass_kg: legs[legs.len() - 1].report.final_mass_kg,
            residual,
            hamiltonian_drift: worst(|leg| leg.report.hamiltonian_drift),
            switching_error: worst(|leg| leg.report.switching_error),
            arcs: legs.iter().map(|leg| leg.report.arcs).sum(),
            switching_function: legs.iter().flat_map(curve).collect(),
            ..first.report
        };
        let launch = mission.tour.as_ref().and_then(|tour| tour.launch.as_ref());
        let kept = report.final_mass_kg / (mission.unspent_mass() * mission.units.mass_kg);
        let (path, wrong_multiplier) = (first.path.clone(), worst(|leg| leg.wrong_multiplier));
        let grazing_cost = [0, 1].map(|part| legs.iter().map(|leg| leg.grazing_cost[part]).sum());
        let prices = (0..first.prices.len()).map(|index| legs.iter().map(|leg| leg.prices[index]).sum()).collect();
        let legs = legs.into_iter().map(|leg| leg.trajectory).collect();
        let trajectory = Trajectory::joined(legs, launch.map(|_| mass * mission.units.mass_kg));
        let objective = match mission.objective {
            Objective::MinFuel => -mission.engine.exhaust_speed * kept.ln(),
            Objective::MinTime | Objective::Formula => trajectory.duration_s() / mission.units.time_s,
        };
        Self {
            report,
            path,
            objective,
            count_slope: 0.0,
            prices,
            state_residual,
            wrong_multiplier,
            grazing_cost,
            trajectory,
        }
    }

    /// The share of the objective that the conditions leave open, to first order.
    pub fn gap(&self) -> f64 {
        largest([self.report.residual, self.report.switching_error, self.grazing_share()])
    }

    fn grazing_share(&self) -> f64 {
        self.grazing_cost[0] / self.grazing_cost[1].max(f64::MIN_POSITIVE)
    }

    /// The first of Pontryagin's conditions that fails, if any does.
    pub fn flaw(&self) -> Option<String> {
        let report = &self.report;
        let checks = [
            ("the residual of the boundary and continuity conditions", self.state_residual, RESIDUAL_TOLERANCE),
            ("the smoothing of the throttle", report.smoothing, 0.0),
            (
                "it is optimal for its dates and free elements, but their transversality residual",
                report.residual,
                RESIDUAL_TOLERANCE,
            ),
            ("the drift of the Hamiltonian", report.hamiltonian_drift, HAMILTONIAN_TOLERANCE),
            ("the throttle's disagreement with the switching function", report.switching_error, SWITCHING_TOLERANCE),
            ("the wrong sign of a minimum radius's multiplier", self.wrong_multiplier, RESIDUAL_TOLERANCE),
            (
                "the share of the cost that is owed to passes which graze the shadow",
                self.grazing_share(),
                GRAZING_TOLERANCE,
            ),
        ];
        let (what, value, limit) = checks.into_iter().find(|(_, value, limit)| exceeds(*value, *limit))?;
        Some(format!("{what} is {value:.1e}, above {limit:.0e}"))
    }
}

/// The largest residual with no proximal terms, without and with those of the parameters. Each is in canonical units,
/// but that of the fast state is a share of its range.
fn residuals(system: &Shooting, x: &DVector<f64>, shots: &[Shot]) -> [f64; 2] {
    let mut free = Shooting { state_centres: None, ..system.clone() };
    free.conditions.terms.fill(ProximalTerm::NONE);
    let mut residuals = free.residuals(x, shots);
    let unit = |i: usize| if i == ANGLE { system.sizes[0] } else { system.sizes[i] };
    (0..6).for_each(|i| residuals[i] *= unit(i));
    system.indexed_nodes().for_each(|(_, range)| (0..14).for_each(|i| residuals[range.start + i] *= unit(i)));
    let parameters = 7..7 + free.conditions.terms.len();
    let states =
        residuals.iter().enumerate().filter(|(row, _)| !parameters.contains(row)).map(|(_, residual)| *residual);
    [largest(states), largest(residuals.iter().copied())]
}

fn physical_costates(formulation: &Formulation, point: &Waypoint) -> [f64; 7] {
    let (mission, mut cartesian) = (formulation.mission, formulation.frame.state_to_parent(&part(&point.costates, 0)));
    if let Some(origin) = &mission.about {
        let state = Jet::six_variables(&formulation.state_to_problem(&point.state, point.time));
        cartesian = pull_back(&origin.of_problem(&state, Jet::lift(point.time)), &cartesian);
    }
    let units = mission.problem_units();
    let unit = if formulation.mission.objective == Objective::MinFuel { units.mass_kg } else { units.time_s };
    std::array::from_fn(|i| match i {
        0..3 => cartesian[i] * unit / units.length_km,
        3..6 => cartesian[i] * unit / units.speed_km_s(),
        _ => point.costates[i] * unit / units.mass_kg,
    })
}
