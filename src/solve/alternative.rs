//! A tour that the search found besides its answer.

use serde::{Deserialize, Serialize};

/// Another tour. Its figures are SCvx's on a coarse mesh, and have not been flown.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Alternative {
    /// Its rank among the tours that were found, from 1. The problem's `search.tour` solves it in full.
    pub number: usize,
    /// The names of the departure's body, of each stop's and of the arrival's, where the problem gives them.
    pub bodies: Vec<Option<String>>,
    /// The dates of leaving the first and of reaching each other one, in TDB; none if the problem has no dates.
    pub dates: Vec<String>,
    /// The estimate of the delta-v in km/s, or of the days for the minimum time.
    pub objective: f64,
    /// The estimate of the mass at arrival.
    pub final_mass_kg: f64,
    /// The time from departure to arrival.
    pub time_of_flight_days: f64,
}
