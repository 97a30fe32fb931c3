//! The cases of `lunar.toml`. The tests share this file.

use ionarc::{Error, Problem};
use serde::Deserialize;

#[derive(Deserialize)]
pub struct Case {
    pub acceleration_m_s2: f64,
    altitudes_km: [f64; 2],
    retrograde: bool,
    pub days: [f64; 3],
    pub revolutions: [f64; 2],
}

pub fn cases() -> Result<Vec<Case>, toml::de::Error> {
    include_str!("lunar.toml").parse::<toml::Table>()?["case"].clone().try_into()
}

impl Case {
    pub fn problem(&self) -> Result<Problem, Error> {
        let changes = [
            ("spacecraft.max_acceleration_m_s2", &self.acceleration_m_s2.to_string()[..]),
            ("departure.altitude_km", &self.altitudes_km[0].to_string()),
            ("arrival.altitude_km", &self.altitudes_km[1].to_string()),
            ("arrival.retrograde", &self.retrograde.to_string()),
            ("transfer.time_of_flight_days", &format!("[0, {:.3}]", self.days.iter().sum::<f64>())),
        ];
        Problem::open("leo-moon", &changes)
    }
}
