//! One solved point of a sweep: its row, and enough of its trajectory to start a neighbour from.

use crate::numerics::vector::angle_between;
use crate::solve::objective_of;
use crate::solve::settings::Method;
use crate::solve::solution::{Solution, Status};
use crate::study::Row;
use crate::trajectory::path::Sample;
use serde::{Deserialize, Serialize};

/// The angle between the samples that are kept, in radians.
const SEED_ANGLE: f64 = 0.4;
/// Objectives within this share are the same.
pub const SAME: f64 = 1e-7;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Point {
    pub index: usize,
    /// Zero for the first solve, then the round of second tries.
    pub round: usize,
    /// The round that gave this answer.
    pub found_in: usize,
    pub objective: Option<f64>,
    pub row: Row,
    /// Rows like those of `trajectory.csv`. Their few digits make a point read back the same as one kept in memory.
    pub seed: Vec<[f64; 11]>,
}

impl Point {
    /// The point for a solution, or for the reason that its problem could not be posed.
    pub fn new(index: usize, round: usize, method: Method, outcome: Result<&Solution, String>) -> Self {
        let solution = outcome.as_ref().ok().copied();
        let flight = solution.and_then(|solution| solution.flight.as_ref());
        let row = Row::default()
            .with("status", solution.map_or(Status::NotFound, |solution| solution.status))
            .with("final_mass_kg", flight.map(|flight| flight.final_mass_kg))
            .with("propellant_kg", flight.map(|flight| flight.propellant_kg))
            .with("delta_v_km_s", flight.map(|flight| flight.delta_v_km_s))
            .with("time_of_flight_days", flight.map(|flight| flight.time_of_flight_days))
            .with("revolutions", flight.map(|flight| flight.revolutions))
            .with("non_dominated", false)
            .with("reason", outcome.map_or_else(Some, |solution| solution.reason.clone()));
        let row = match solution.is_some_and(|solution| solution.problem.mission.goal.is_some()) {
            true => row.with("objective_value", flight.and_then(|flight| flight.objective_value)),
            false => row,
        };
        let estimate = solution.and_then(|solution| solution.estimate);
        let row = match method {
            Method::Shape => {
                row.with("estimate_km_s", solution.and_then(|solution| solution.shape).map(|shape| shape.delta_v_km_s))
            }
            Method::Averaged => row
                .with("estimate_km_s", estimate.map(|estimate| estimate.delta_v_km_s))
                .with("estimate_days", estimate.map(|estimate| estimate.time_of_flight_days))
                .with("estimate_revolutions", estimate.map(|estimate| estimate.revolutions)),
            _ => row,
        };
        let seed = solution
            .filter(|_| method.takes_guesses())
            .and_then(|solution| solution.path().ok())
            .map_or(Vec::new(), |path| thinned(&path.samples()));
        Self {
            index,
            round,
            found_in: round,
            objective: solution.map(objective_of).filter(|objective| objective.is_finite()),
            row,
            seed,
        }
    }

    pub fn cost(&self) -> f64 {
        self.objective.unwrap_or(f64::INFINITY)
    }
}

fn thinned(samples: &[Sample]) -> Vec<[f64; 11]> {
    let mut kept = vec![0];
    let is_on = |index: usize| samples[index].throttle > 0.5;
    for index in 1..samples.len() {
        let is_last_or_switch =
            index + 1 == samples.len() || is_on(index) != is_on(index - 1) || is_on(index) != is_on(index + 1);
        if is_last_or_switch
            || angle_between(&samples[kept[kept.len() - 1]].position_km, &samples[index].position_km) > SEED_ANGLE
        {
            kept.push(index);
        }
    }
    kept.into_iter()
        .map(|index| samples[index].columns().map(|number| format!("{number:.6e}").parse().unwrap_or(number)))
        .collect()
}
