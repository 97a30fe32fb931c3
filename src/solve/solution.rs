//! The outcome of a solve.

use super::alternative::Alternative;
use super::attempt::Attempt;
use super::settings::Method;
use crate::error::Error;
use crate::indirect::extremal::{Extremal, IndirectReport};
use crate::mission::Objective;
use crate::problem::Problem;
use crate::scvx::Finished;
use crate::scvx::record::ScvxReport;
use crate::shape::ShapeReport;
use crate::trajectory::control::Trajectory;
use crate::trajectory::path::Path;
use crate::trajectory::verdict::{Flight, Proven, judge};
use crate::watch::{Estimate, Part, Watch};
use serde::{Deserialize, Serialize};

/// The relative difference that a stored figure may have from the one flown again, on another machine.
const STORED_TOLERANCE: f64 = 1e-8;
/// The reason given when virtual control is left at every revolution count.
pub const OUT_OF_REACH: &str = "SCvx could not remove its virtual control";
/// A trajectory whose duals leave less than this share of its objective is optimal.
pub const OPTIMAL_GAP: f64 = 1e-4;

/// What is known of a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Status {
    /// It flies, and is a local optimum by the check that [`Solution::optimality`] names.
    Optimal,
    /// It flies.
    Feasible,
    /// No trajectory that flies was found.
    NotFound,
    /// Only an estimate was asked for. Nothing has been flown.
    Estimate,
}

impl std::fmt::Display for Status {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.pad(match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
            Self::NotFound => "not-found",
            Self::Estimate => "estimate",
        })
    }
}

/// What checked the optimality of a trajectory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Witness {
    /// It is an extremal: a root of the shooting equations that meets Pontryagin's conditions.
    Shooter,
    /// The duals of SCvx's last subproblem bound what a control near it could gain.
    Duals,
}

/// How near a trajectory is to a local optimum.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Optimality {
    /// What checked it.
    pub by: Witness,
    /// The share of the objective that is estimated to be left.
    pub gap: f64,
}

/// Where the time went, in seconds. The parts add up the time of all threads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Timing {
    /// From the parsed problem to the verified answer.
    pub total: f64,
    /// Integrating SCvx's segments.
    pub discretization: f64,
    /// In Clarabel.
    pub clarabel: f64,
    /// In the shooter.
    pub shooting: f64,
    /// In the orbit-averaged problem.
    #[serde(default)]
    pub averaged: f64,
    /// In the search over the dates of a window or of a tour, before SCvx starts from them.
    #[serde(default)]
    pub search: f64,
}

impl Timing {
    pub(crate) fn of(watch: &Watch, total: f64) -> Self {
        let parts = [Part::Discretization, Part::Clarabel, Part::Shooting, Part::Averaged, Part::Search];
        let [discretization, clarabel, shooting, averaged, search] = parts.map(|part| watch.seconds(part));
        Self { total, discretization, clarabel, shooting, averaged, search }
    }
}

/// A revolution count that the search looked at.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Candidate {
    /// The revolutions of true longitude, with their fraction.
    pub revolutions: f64,
    /// The rough delta-v in km/s, or days for the minimum time, if the ends could be met. It has not been flown.
    pub estimate: Option<f64>,
}

/// The outcome of a solve.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// The verdict.
    pub status: Status,
    /// Why the status is not `optimal`.
    pub reason: Option<String>,
    /// What checked its optimality and the gap that is left, if anything did.
    #[serde(default)]
    pub optimality: Option<Optimality>,
    /// Sentences that the user should read, though the answer stands.
    #[serde(default)]
    pub notes: Vec<String>,
    /// The method that was asked for.
    pub method: Method,
    /// The figures of the trajectory as it was flown again, unless none was found.
    #[serde(flatten)]
    pub flight: Option<Flight>,
    /// The unflown figures of the orbit-averaged problem, where it was solved.
    #[serde(default)]
    pub estimate: Option<Estimate>,
    /// Where the time went.
    #[serde(rename = "timing_s")]
    pub timing: Timing,
    /// The problem as it was solved.
    #[serde(with = "crate::problem::as_solved")]
    pub problem: Problem,
    /// The revolution counts that were tried.
    pub candidates: Vec<Candidate>,
    /// The next best tours that differ, if the mission is a tour.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub alternatives: Vec<Alternative>,
    /// SCvx's work, if it ran.
    pub scvx: Option<ScvxReport>,
    /// The shooter's extremal, if it ran and converged.
    pub indirect: Option<IndirectReport>,
    /// The best shape, if that was the method or SCvx started from spirals between two primaries.
    pub shape: Option<ShapeReport>,
    #[serde(default)]
    pub(crate) attempts: Vec<Attempt>,
    pub(crate) trajectory: Option<Trajectory>,
}

/// What flying a stored result again showed.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Verification {
    /// Whether it flies, with the figures that it states.
    pub flies: bool,
    /// Each way in which it does not.
    pub faults: Vec<String>,
    /// The new flight, if the trajectory could be flown to its end.
    #[serde(flatten)]
    pub flight: Option<Flight>,
}

impl Solution {
    pub(crate) fn not_found(problem: &Problem, method: Method, reason: String) -> Self {
        Self {
            status: Status::NotFound,
            reason: Some(reason),
            optimality: None,
            notes: problem.notes.clone(),
            method,
            flight: None,
            estimate: None,
            timing: Timing::default(),
            problem: problem.clone(),
            candidates: Vec::new(),
            alternatives: Vec::new(),
            scvx: None,
            indirect: None,
            shape: None,
            attempts: Vec::new(),
            trajectory: None,
        }
    }

    /// A solution that flies. It is optimal unless there is a `doubt`.
    pub(crate) fn found(problem: &Problem, method: Method, proven: Proven, doubt: Option<String>) -> Self {
        Self {
            status: if doubt.is_none() { Status::Optimal } else { Status::Feasible },
            reason: doubt,
            flight: Some(proven.flight),
            trajectory: Some(proven.trajectory),
            ..Self::not_found(problem, method, String::new())
        }
    }

    /// SCvx's own trajectory. Only the default method calls it optimal.
    pub(crate) fn by_duals(problem: &Problem, method: Method, finished: Finished) -> Self {
        let Finished { proven, correction, gap, prices } = finished;
        let doubt = match method {
            Method::Auto if gap < OPTIMAL_GAP => None,
            Method::Auto => Some(format!("SCvx's optimality gap is {gap:.1e}, above {OPTIMAL_GAP:.0e}")),
            _ => Some("the method `scvx` gives its optimality gap, and no verdict on it".into()),
        };
        let optimality = gap.is_finite().then_some(Optimality { by: Witness::Duals, gap });
        let mut solution = Self { optimality, ..Self::found(problem, method, proven, doubt) };
        solution.notes.extend(correction.map(|correction| correction.to_string()));
        solution.priced(&prices)
    }

    /// The shooter's trajectory, which is optimal unless its extremal has a flaw.
    pub(crate) fn by_shooter(problem: &Problem, method: Method, proven: Proven, extremal: &Extremal) -> Self {
        let flaw = extremal.flaw();
        let optimality = flaw.is_none().then(|| Optimality { by: Witness::Shooter, gap: extremal.gap() });
        Self { optimality, indirect: Some(extremal.report.clone()), ..Self::found(problem, method, proven, flaw) }
            .priced(&extremal.prices)
    }

    /// With the price of each constraint, from what the canonical objective gains for a unit of slack in each relation.
    fn priced(mut self, gains: &[f64]) -> Self {
        let (mission, Some(flight)) = (&self.problem.mission, &mut self.flight) else { return self };
        let unit = match mission.goal.as_ref().zip(flight.objective_value) {
            Some((goal, value)) => goal.gain.slope(value),
            None if mission.objective == Objective::MinTime => mission.units.days(1.0),
            None => mission.units.mass_kg,
        };
        for (index, report) in flight.constraints.iter_mut().enumerate() {
            let own = mission
                .relations
                .iter()
                .zip(gains)
                .filter(|own| own.0.statement == index && !report.active_days.is_empty());
            report.price = Some(own.fold(0.0, |price, (relation, gain)| price - unit * gain * relation.slack_rate))
                .filter(|price| price.is_finite());
        }
        self
    }

    /// Flies the trajectory and keeps its states, or fails if none was found.
    pub fn path(&self) -> Result<Path, Error> {
        let trajectory = self
            .trajectory
            .as_ref()
            .ok_or_else(|| Error::new(format!("the result holds no trajectory: its status is {}", self.status)))?;
        Path::fly(&self.problem.mission, trajectory)
    }

    /// The new flight, or an error if the result does not hold.
    pub(crate) fn verified(&self) -> Result<Flight, Error> {
        let Verification { flies, faults, flight } = self.verify();
        flight.filter(|_| flies).ok_or_else(|| Error::new(format!("the result does not hold: {}", faults.join("; "))))
    }

    /// Flies the trajectory again, and compares it with the problem and with the stated figures.
    pub fn verify(&self) -> Verification {
        let Some((trajectory, stated)) = self.trajectory.as_ref().zip(self.flight.as_ref()) else {
            return Verification { flies: false, faults: vec!["the result holds no trajectory".into()], flight: None };
        };
        let mut verdict = judge(&self.problem.mission, trajectory);
        if let Some(flown) = &verdict.flight {
            let (value, unit) = (
                flown.objective_value.unwrap_or(0.0),
                self.problem.mission.goal.as_ref().map_or(0.0, |goal| goal.gain.unit.abs()),
            );
            let figures = [
                ("final_mass_kg", stated.final_mass_kg, flown.final_mass_kg, flown.final_mass_kg),
                ("propellant_kg", stated.propellant_kg, flown.propellant_kg, flown.final_mass_kg),
                ("delta_v_km_s", stated.delta_v_km_s, flown.delta_v_km_s, 1e3 * flown.delta_v_km_s),
                (
                    "time_of_flight_days",
                    stated.time_of_flight_days,
                    flown.time_of_flight_days,
                    flown.time_of_flight_days,
                ),
                ("objective_value", stated.objective_value.unwrap_or(0.0), value, value.abs().max(unit)),
            ];
            let wrong =
                figures.into_iter().filter(|(_, stated, flown, size)| (stated - flown).abs() > STORED_TOLERANCE * size);
            verdict.faults.extend(
                wrong.map(|(key, stated, flown, _)| format!("it states {key} = {stated}, and flies to {flown}")),
            );
        }
        Verification { flies: verdict.faults.is_empty(), faults: verdict.faults, flight: verdict.flight }
    }
}
