//! Reads `[three_body]`, which stands in for `[central_body]`.

use super::centre::Centre;
use super::end::{End, Locus};
use super::file::document::Section;
use super::mission::Floor;
use super::units::Units;
use crate::astro::bodies;
use crate::astro::frame::Reference;
use crate::dynamics::rotating::primaries;
use crate::error::Error;
use crate::numerics::vector::{join, norm, sub};

const EARTH_MOON_KM: f64 = 384_400.0;
/// A system whose mass ratio and length are within this share of the Earth's and the Moon's is theirs.
const ALIKE: f64 = 0.01;

pub struct System {
    pub mass_ratio: f64,
    pub units: Units,
    pub centre: Centre,
    pub floors: Vec<Floor>,
}

impl System {
    pub fn read(root: &Section, mass_kg: f64) -> Result<Self, Error> {
        let table = root.table("three_body");
        let pair = ["earth", "moon"].map(|name| bodies::named(name).copied().unwrap_or(bodies::SUN));
        let gm_km3_s2 = pair[0].gm_km3_s2 + pair[1].gm_km3_s2;
        let usual = [pair[1].gm_km3_s2 / gm_km3_s2, EARTH_MOON_KM];
        let given = |stem: &str, usual: f64| {
            if table.has("name") { Ok(table.number(stem).unwrap_or(usual)) } else { table.required(stem) }
        };
        let (mass_ratio, length_km) = (given("mass_ratio", usual[0])?, given("length", usual[1])?);
        let units =
            Units { length_km, time_s: given("time", Units::new(gm_km3_s2, length_km, mass_kg).time_s)?, mass_kg };
        if !units.force_n().is_normal() {
            return Err(table.error("has sizes too far apart to compute with"));
        }
        let is_earth_moon = table.has("name")
            || [mass_ratio, length_km].iter().zip(usual).all(|(own, usual)| (own / usual - 1.0).abs() < ALIKE);
        let radii =
            table.numbers("radii").or(is_earth_moon.then_some(pair.map(|body| body.radius_km))).unwrap_or_default();
        let floor = |((place, _), radius_km): ((f64, f64), f64)| Floor {
            centre: [place, 0.0, 0.0],
            radius: radius_km / length_km,
        };
        let floors =
            primaries(mass_ratio).into_iter().zip(radii).map(floor).filter(|floor| floor.radius > 0.0).collect();
        if root.table("transfer").has("min_radius") || root.table("transfer").has("revolutions") {
            return Err(table
                .error("has no single centre, so [transfer] takes no `min_radius_km` or `revolutions`")
                .help("`three_body.radii_km` sets the floors"));
        }
        let name = Some(if is_earth_moon { "earth-moon barycentre" } else { "barycentre" }.into());
        let centre = Centre {
            name,
            known: None,
            gm_km3_s2: length_km * units.speed_km_s().powi(2),
            radius_km: None,
            j2: 0.0,
            frame: Reference::Equatorial,
        };
        Ok(Self { mass_ratio, units, centre, floors })
    }

    pub fn end(&self, table: &Section) -> Result<End, Error> {
        if let Some(stem) = ["keplerian", "equinoctial", "body", "file", "ephemeris", "flyby", "max_excess_speed"]
            .into_iter()
            .find(|stem| table.has(stem))
        {
            return Err(table
                .invalid(stem, "has no meaning between two primaries")
                .help("give `state`, in the rotating frame"));
        }
        let state =
            match (table.exactly_one_of(&["state", "position"])?, table.numbers("position"), table.numbers("velocity"))
            {
                (_, Some(position), Some(velocity)) => self.units.canonical(&join(&position, &velocity)),
                ("position", ..) => return Err(table.missing("velocity")),
                _ => table.one_of(&["state", "velocity"]).map(|_| table.numbers("state").unwrap_or_default())?,
            };
        if primaries(self.mass_ratio)
            .iter()
            .any(|(place, _)| norm(&sub(&[state[0], state[1], state[2]], &[*place, 0.0, 0.0])) < 1e-9)
        {
            return Err(table.error("is at the centre of a primary"));
        }
        Ok(End { locus: Locus::State(state), excess_speed: 0.0 })
    }
}
