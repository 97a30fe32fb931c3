//! Canonical units, in which the gravitational parameter and the departure mass are one.

use crate::astro::DAY_S;
use crate::numerics::vector::{join, scale, split};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Units {
    pub length_km: f64,
    pub time_s: f64,
    pub mass_kg: f64,
}

impl Units {
    pub fn new(gm_km3_s2: f64, length_km: f64, mass_kg: f64) -> Self {
        Self { length_km, time_s: length_km * (length_km / gm_km3_s2).sqrt(), mass_kg }
    }

    pub fn speed_km_s(&self) -> f64 {
        self.length_km / self.time_s
    }

    pub fn acceleration_m_s2(&self) -> f64 {
        1e3 * self.speed_km_s() / self.time_s
    }

    pub fn force_n(&self) -> f64 {
        self.mass_kg * self.acceleration_m_s2()
    }

    pub fn days(&self, time: f64) -> f64 {
        time * self.time_s / DAY_S
    }

    /// A state in kilometres and seconds, made canonical.
    pub fn canonical(&self, state: &[f64; 6]) -> [f64; 6] {
        let (position, velocity) = split(state);
        join(&position.map(|x| x / self.length_km), &velocity.map(|v| v / self.speed_km_s()))
    }

    /// A canonical state in kilometres and seconds.
    pub fn physical(&self, state: &[f64; 6]) -> [f64; 6] {
        let (position, velocity) = split(state);
        join(&scale(&position, self.length_km), &scale(&velocity, self.speed_km_s()))
    }
}
