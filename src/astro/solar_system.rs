//! Any built-in body as seen from any other: the planets from their table, and the Moon from Meeus's series.

use super::bodies::{Body, EARTH, MOON};
use super::ephemeris::Motion;
use super::frame::Reference;
use super::planets::Planet;
use super::time::J2000_JD;
use super::{AU_KM, DAY_S};
use crate::numerics::vector::{join, scale};

#[derive(Debug)]
pub struct Relative {
    pub body: &'static Body,
    pub centre: &'static Body,
    pub frame: Reference,
}

impl Motion for Relative {
    fn state(&self, epoch: f64) -> [f64; 6] {
        let [body, centre] = [self.body, self.centre].map(|body| about_sun(body, epoch));
        Reference::Equatorial.convert(&std::array::from_fn(|i| body[i] - centre[i]), self.frame)
    }
}

/// In the equatorial frame.
fn about_sun(body: &Body, epoch: f64) -> [f64; 6] {
    let Some(planet) = Planet::of(body) else { return [0.0; 6] };
    let barycentre = Reference::Ecliptic.convert(&planet.state(epoch), Reference::Equatorial);
    if ![EARTH, MOON].contains(body) {
        return barycentre;
    }
    let [position, velocity] = sofars::eph::moon98(J2000_JD, epoch / DAY_S);
    let moon = join(&scale(&position, AU_KM), &scale(&velocity, AU_KM / DAY_S));
    let share = f64::from(*body == MOON) - MOON.gm_km3_s2 / (EARTH.gm_km3_s2 + MOON.gm_km3_s2);
    std::array::from_fn(|i| barycentre[i] + share * moon[i])
}
