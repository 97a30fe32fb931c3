//! Drag in an atmosphere that turns with the body: `-density Cd A / (2 m) |wind| wind`.

use super::force::{Force, Situation};
use crate::astro::atmosphere::Atmosphere;
use crate::dynamics::chart::Chart;
use crate::numerics::real::Real;
use crate::numerics::vector::{cross, norm, scale, sub};

#[derive(Clone, Debug)]
pub struct Drag {
    pub atmosphere: Atmosphere,
    /// The canonical length and the body's radius, which turn a radius into an altitude.
    pub length_km: f64,
    pub radius_km: f64,
    /// The acceleration at a density of 1 kg/m^3, at unit speed and mass.
    pub strength: f64,
    /// The body's rate about the third axis of the problem's frame.
    pub spin: f64,
}

impl Force for Drag {
    const IS_RARE: bool = true;

    fn depends_on_mass(&self) -> bool {
        true
    }

    #[inline(always)]
    fn acceleration<C: Chart, T: Real>(&self, at: &Situation<T>) -> [T; 3] {
        let place = C::place(at.x);
        let air = scale(&cross(&place.pole, &place.outward), place.radius * (self.spin * at.north()));
        let wind = sub(&air, &C::velocity(at.x));
        let density = self.atmosphere.density_kg_m3(place.radius * self.length_km - self.radius_km);
        scale(&wind, density * norm(&wind) / at.mass * self.strength)
    }
}
