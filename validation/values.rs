//! The published values of `published.toml`, and how ours are had. The tests share this file.

use ionarc::{Error, Problem, Settings};
use serde::Deserialize;

pub const PUBLISHED: &str = include_str!("published.toml");

#[derive(Deserialize)]
pub struct Value {
    pub name: String,
    pub source: String,
    problem: String,
    set: Vec<(String, String)>,
    quantity: String,
    pub published: f64,
    pub tolerance: Option<f64>,
}

pub fn open(problem: &str, set: &[(String, String)]) -> Result<Problem, Error> {
    Problem::open(problem, &set.iter().map(|(key, value)| (key.as_str(), value.as_str())).collect::<Vec<_>>())
}

impl Value {
    /// Our value; NaN if no trajectory is found.
    pub fn ours(&self) -> Result<f64, Error> {
        let flight = ionarc::solve(&open(&self.problem, &self.set)?, &Settings::default())?.flight;
        Ok(flight.map_or(f64::NAN, |flight| {
            if self.quantity == "final_mass_kg" { flight.final_mass_kg } else { flight.time_of_flight_days }
        }))
    }
}
