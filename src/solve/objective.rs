//! The objective of a solution, for ranking and for people.

use super::solution::{Solution, Status};

/// An optimum is preferred to a trajectory that only flies, unless that is better by more than this share.
const STATUS_WORTH: f64 = 1e-6;

/// The delta-v or the days of a solution as flown; infinite if there is none.
pub fn objective_of(solution: &Solution) -> f64 {
    solution.flight.as_ref().map_or(f64::INFINITY, |flight| flight.objective(&solution.problem.mission))
}

/// The objective by which solutions are ranked.
pub fn standing(solution: &Solution) -> f64 {
    objective_of(solution) * (1.0 - STATUS_WORTH * f64::from(solution.status == Status::Optimal))
}

/// The share by which one solution falls short of another, if both fly.
pub fn shortfall(solution: &Solution, other: &Solution) -> Option<f64> {
    Some(solution.flight.as_ref()?.shortfall(other.flight.as_ref()?, &solution.problem.mission))
}
