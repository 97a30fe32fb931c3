//! A root of the shooting equations: its control, and the check of Pontryagin's conditions along it.

use super::hamiltonian::{
    COSTATES, MASS, MASS_COSTATE, Point, costate_unit, hamiltonian, primer, switching, thrust_limit,
};
use super::propagate::{Law, Stride, shoot};
use super::shooting::Shooting;
use super::throttle::Throttle;
use crate::formulation::{BoundaryParameters, Formulation};
use crate::mission::Objective;
use crate::mission::end::ARRIVAL;
use crate::numerics::integrator::{Diverged, Interpolant};
use crate::numerics::real::{exceeds, largest, part};
use crate::numerics::vector::{norm, scale};
use crate::trajectory::control::{Drive, Trajectory};
use crate::trajectory::recorder::Recorder;
use nalgebra::DVector;
use serde::{Deserialize, Serialize};

/// The bounds of the verdict, all in scaled units of order one.
const RESIDUAL_TOLERANCE: f64 = 1e-8;
const HAMILTONIAN_TOLERANCE: f64 = 1e-6;
const SWITCHING_TOLERANCE: f64 = 1e-6;
/// The points of each step at which the throttle is compared with the switching function.
const CHECKS: usize = 4;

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
    /// The largest change of the Hamiltonian along the way, against the size of its terms.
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
    pub boundary: BoundaryParameters,
    /// The canonical delta-v or flight time.
    pub objective: f64,
    pub trajectory: Trajectory,
    /// Whether it is an extremal only for its own dates, which could not be set free.
    pub has_held_dates: bool,
}

impl Extremal {
    pub fn new(shooting: &Shooting, x: &DVector<f64>, residual: f64, iterations: usize) -> Result<Self, Diverged> {
        let (formulation, law) = (shooting.conditions.formulation, shooting.conditions.law);
        let (mission, arcs) = (formulation.mission, shooting.arcs(x));
        let boundary = formulation.place(shooting.parameters(x).to_vec(), shooting.conditions.longitudes);
        let times = mission.schedule.times(&boundary.parameters);
        let mut survey = Survey {
            formulation,
            departure: times[0],
            recorder: Recorder::new(formulation, &boundary),
            energies: Vec::new(),
            term: 0.0,
            wrong: 0.0,
            curve: Vec::new(),
        };
        let mut mass = 1.0;
        for &(span, start) in &arcs {
            mass = shoot(
                formulation,
                law,
                span,
                start,
                shooting.accuracy,
                Some(&mut |stride, inside| survey.note(stride, inside)),
            )?
            .end[MASS];
        }
        let report = IndirectReport {
            final_mass_kg: mass * mission.units.mass_kg,
            costates: physical_costates(formulation, arcs[0].0[0], &arcs[0].1),
            residual,
            hamiltonian_drift: largest(survey.energies.iter().map(|energy| energy - survey.energies[0])) / survey.term,
            switching_error: survey.wrong,
            smoothing: if let (Law::Smooth(_, parameter), Objective::MinFuel) = (law, mission.objective) {
                parameter
            } else {
                0.0
            },
            iterations,
            arcs: arcs.len(),
            switching_function: survey.curve,
        };
        let objective = if mission.objective == Objective::MinFuel {
            -mission.engine.exhaust_speed * mass.ln()
        } else {
            times[ARRIVAL] - times[0]
        };
        let is_finite =
            report.costates.iter().chain([&report.hamiltonian_drift, &report.switching_error]).all(|x| x.is_finite());
        is_finite
            .then(|| Self {
                report,
                boundary,
                objective,
                has_held_dates: false,
                trajectory: survey.recorder.finish(times[ARRIVAL]),
            })
            .ok_or(Diverged)
    }

    /// The first of Pontryagin's conditions that fails, if any does.
    pub fn flaw(&self) -> Option<String> {
        let report = &self.report;
        let checks = [
            (
                if self.has_held_dates {
                    "it is optimal for its dates, but their transversality residual"
                } else {
                    "the boundary residual"
                },
                report.residual,
                RESIDUAL_TOLERANCE,
            ),
            ("the drift of the Hamiltonian", report.hamiltonian_drift, HAMILTONIAN_TOLERANCE),
            ("the throttle's disagreement with the switching function", report.switching_error, SWITCHING_TOLERANCE),
            ("the smoothing of the throttle", report.smoothing, 0.0),
        ];
        let (what, value, limit) = checks.into_iter().find(|(_, value, limit)| exceeds(*value, *limit))?;
        Some(format!("{what} is {value:.1e}, above {limit:.0e}"))
    }
}

fn physical_costates(formulation: &Formulation, at: f64, point: &Point<f64>) -> [f64; 7] {
    let (mission, units) = (formulation.mission, &formulation.mission.units);
    let state = formulation.cartesian(at, &part(point, 0)).1;
    let cartesian =
        formulation.frame.state_to_parent(&formulation.coordinates.cartesian_costates(&state, &part(point, COSTATES)));
    let unit =
        if mission.objective == Objective::MinFuel { units.mass_kg } else { units.time_s } / costate_unit(mission);
    std::array::from_fn(|i| match i {
        0..3 => cartesian[i] * unit / units.length_km,
        3..6 => cartesian[i] * unit / units.speed_km_s(),
        _ => point[MASS_COSTATE] * mission.engine.exhaust_speed * unit / units.mass_kg,
    })
}

/// What is gathered along the extremal.
struct Survey<'a> {
    formulation: &'a Formulation<'a>,
    departure: f64,
    recorder: Recorder<'a>,
    energies: Vec<f64>,
    /// The size of the largest term of the Hamiltonian.
    term: f64,
    wrong: f64,
    curve: Vec<[f64; 2]>,
}

impl Survey<'_> {
    fn note(&mut self, &Stride { span: [from, to], throttle }: &Stride, inside: &Interpolant<14>) {
        let formulation = self.formulation;
        let locate = |at: f64, point: &Point<f64>| formulation.independent.swap(at, &part(point, 0));
        for check in usize::from(!self.curve.is_empty())..=CHECKS {
            let at = from + (to - from) * check as f64 / CHECKS as f64;
            let point = inside.state(at);
            let value = switching(formulation, at, &point);
            let wrong = match throttle {
                Throttle::Off => value.max(0.0),
                Throttle::Full => (-value).max(0.0),
                Throttle::Smooth(..) => 0.0,
            };
            self.wrong = largest([self.wrong, wrong]);
            if check % 2 == 0 {
                self.curve.push([formulation.mission.units.days(locate(at, &point).0 - self.departure), value]);
            }
        }
        let end = inside.state(to);
        let energy = hamiltonian(formulation, throttle, to, &end);
        self.energies.push(energy);
        self.term = largest([
            self.term,
            energy,
            formulation.mission.engine.rating * norm(&primer(formulation, to, &end)),
            1e-3,
        ]);
        if throttle == Throttle::Off {
            return self.recorder.coast(locate(to, &end).0);
        }
        self.recorder.burn(
            if throttle == Throttle::Full { Drive::FullThrust } else { Drive::Acceleration },
            [from, to],
            |at| {
                let point = inside.state(at);
                let ((time, x), primer) = (locate(at, &point), primer(formulation, at, &point));
                if throttle == Throttle::Full {
                    return (time, x, primer);
                }
                let push = thrust_limit(formulation, at, &point) * throttle.setting(switching(formulation, at, &point))
                    / point[MASS];
                (time, x, scale(&primer, push / norm(&primer)))
            },
        );
    }
}
