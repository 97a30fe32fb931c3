//! Reads `[launcher]`, and the limit on the declination at departure.

use super::file::section::Section;
use super::hardware::named_launcher;
use super::thrusters::positive_series;
use crate::astro::bodies::{self, EARTH};
use crate::error::Error;
use crate::mission::Mission;
use crate::mission::end::DEPARTURE;
use crate::mission::tour::{Declination, Launch};
use crate::mission::units::Units;
use crate::numerics::polynomial::power_series;
use crate::numerics::vector::resolve;
use std::f64::consts::FRAC_PI_2;

/// The points of the curve among which its top is taken. That is only a unit, and nearly always at no excess speed.
const SAMPLES: usize = 16;

/// The curves of the built-in launchers hold up to the latitude of Cape Canaveral.
pub const BUILT_IN_DECLINATION_DEG: f64 = 28.5;

pub struct Launcher {
    /// The mass that it lifts, in rising powers of C3 in km^2/s^2.
    pub mass_kg: Vec<f64>,
    /// The departure's own limit, or the end of the curve if that comes first.
    pub max_excess_speed_km_s: f64,
    /// The spacecraft's `mass_kg`; infinite without one.
    pub cap_kg: f64,
}

impl Launcher {
    /// The greatest mass at departure, at any C3.
    pub fn most_kg(&self) -> f64 {
        let lifted = |sample: usize| {
            power_series(&self.mass_kg, self.max_excess_speed_km_s.powi(2) * sample as f64 / SAMPLES as f64)
        };
        (0..=SAMPLES).map(lifted).fold(0.0, f64::max).min(self.cap_kg)
    }

    pub fn canonical(&self, units: &Units) -> Launch {
        let term = |(power, kg): (i32, &f64)| kg * units.speed_km_s().powi(2 * power) / units.mass_kg;
        Launch { capacity: (0..).zip(&self.mass_kg).map(term).collect(), cap: self.cap_kg / units.mass_kg }
    }
}

pub fn read_launcher(root: &Section) -> Result<Option<Launcher>, Error> {
    let (table, departure) = (root.table("launcher"), root.table("departure"));
    if !root.has("launcher") {
        return Ok(None);
    }
    root.one_of(&["three_body", "launcher"])?;
    let named = (table.exactly_one_of(&["name", "mass"])? == "name").then(|| named_launcher(&table)).transpose()?;
    let limits = [
        departure.number("max_excess_speed"),
        table.number("max_c3_km2_s2").map(f64::sqrt),
        named.map(|named| named.0.sqrt()),
    ];
    let max_excess_speed_km_s = limits.into_iter().flatten().reduce(f64::min).ok_or_else(|| {
        table.error("needs the end of its curve").help("give `max_c3_km2_s2`, or `departure.max_excess_speed_km_s`")
    })?;
    let mass_kg = match named {
        Some((_, terms)) => terms.to_vec(),
        None => positive_series(&table, "mass", [0.0, max_excess_speed_km_s.powi(2)], "km^2/s^2")?,
    };
    Ok(Some(Launcher {
        mass_kg,
        max_excess_speed_km_s,
        cap_kg: root.table("spacecraft").number("mass").unwrap_or(f64::INFINITY),
    }))
}

/// The limit that is stated or that a built-in launcher brings, against the body's equator of J2000.
pub fn read_declination(root: &Section, mission: &Mission) -> Result<Option<Declination>, Error> {
    let (departure, stem) = (root.table("departure"), "max_declination");
    let usual = root.table("launcher").has("name").then_some(BUILT_IN_DECLINATION_DEG.to_radians());
    let Some(angle) = departure.number(stem).or(usual).filter(|&angle| angle < FRAC_PI_2) else { return Ok(None) };
    if mission.ends[DEPARTURE].excess_speed == 0.0 && usual.is_none() {
        return Err(departure.invalid(stem, "has no effect without `max_excess_speed_km_s` or a launcher"));
    }
    let body = departure.text("body").and_then(bodies::named).or(root.has("launcher").then_some(&EARTH));
    let body =
        body.ok_or_else(|| departure.invalid(stem, "needs a `body` whose equator is known: a planet or the Moon"))?;
    let [(sin, cos), (height, level)] = body.pole_deg.map(|[degrees, _]| degrees.to_radians().sin_cos());
    let pole = resolve(&mission.centre.frame.axes().0, &[level * cos, level * sin, height]);
    Ok(Some(Declination { pole, sine: angle.sin() }))
}
