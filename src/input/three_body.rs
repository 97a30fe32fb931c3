//! Reads `[three_body]`, which stands in for `[central_body]`.

use super::file::section::Section;
use super::formulas::say_what_is_wanted;
use crate::astro::bodies::{EARTH, MOON};
use crate::astro::frame::Reference;
use crate::dynamics::rotating::{primaries, reach};
use crate::error::{Error, excerpt};
use crate::mission::centre::Centre;
use crate::mission::circle::Circle;
use crate::mission::constraint::MinimumRadius;
use crate::mission::end::{BoundaryCondition, End};
use crate::mission::units::Units;
use crate::numerics::vector::{join, norm, sub};

const EARTH_MOON_KM: f64 = 384_400.0;
/// A system whose mass ratio and length are within this share of the Earth's and the Moon's is theirs.
const ALIKE: f64 = 0.01;
/// The share of a primary's reach within which an orbit about it stays near a circle.
const CIRCLE_REACH: f64 = 0.3;
/// A state that is nearer to a primary is at its centre, but for the rounding of the mass ratio.
const AT_CENTRE: f64 = 1e-9;

pub struct System {
    pub mass_ratio: f64,
    pub units: Units,
    pub centre: Centre,
    pub minimum_radii: Vec<MinimumRadius>,
    is_earth_moon: bool,
    /// What altitudes count from, for each primary. Zero if it is not known.
    surfaces_km: [f64; 2],
}

impl System {
    pub fn read(root: &Section, mass_kg: f64) -> Result<Self, Error> {
        let table = root.table("three_body");
        let pair = [EARTH, MOON];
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
        let sphere = |((place, _), radius_km): ((f64, f64), f64)| MinimumRadius {
            centre: [place, 0.0, 0.0],
            radius: radius_km / length_km,
        };
        let minimum_radii =
            primaries(mass_ratio).into_iter().zip(radii).map(sphere).filter(|sphere| sphere.radius > 0.0).collect();
        if root.table("transfer").has("min_radius") || root.table("transfer").has("revolutions") {
            return Err(table
                .error("has no single centre, so [transfer] takes no `min_radius_km` or `revolutions`")
                .help("`three_body.radii_km` sets the minimum radii"));
        }
        let name = Some(if is_earth_moon { "earth-moon barycentre" } else { "barycentre" }.into());
        let centre = Centre {
            name,
            known: None,
            gm_km3_s2: length_km * units.speed_km_s().powi(2),
            radius_km: None,
            zonals: [0.0; 3],
            has_field: false,
            has_atmosphere: false,
            frame: Reference::Equatorial,
        };
        let surfaces_km = if is_earth_moon { pair.map(|body| body.radius_km) } else { radii };
        Ok(Self { mass_ratio, units, centre, minimum_radii, is_earth_moon, surfaces_km })
    }

    pub fn ends(&self, root: &Section) -> Result<[End; 2], Error> {
        let (departure, table) = (self.end(&root.table("departure"))?, root.table("arrival"));
        let arrival = match table.is_empty_but_for("epoch") && say_what_is_wanted(root) {
            true => End { condition: BoundaryCondition::Anywhere, excess_speed: 0.0 },
            false => self.end(&table)?,
        };
        let ends = [departure, arrival];
        if ends[0].circle().zip(ends[1].circle()).is_some_and(|(from, to)| from.centre == to.centre) {
            return Err(root
                .table("arrival")
                .invalid("body", "is the body of the departure")
                .help("for a transfer about one body, use [central_body] and `keplerian` ends"));
        }
        Ok(ends)
    }

    fn end(&self, table: &Section) -> Result<End, Error> {
        if let Some(stem) = [
            "keplerian",
            "equinoctial",
            "geostationary",
            "file",
            "ephemeris",
            "sgp4",
            "mean",
            "two_body",
            "flyby",
            "max_excess_speed",
        ]
        .into_iter()
        .find(|stem| table.has(stem))
        {
            return Err(table
                .invalid(stem, "has no meaning between two primaries")
                .help("give `state` in the rotating frame, or `body` and `altitude_km`"));
        }
        let form = table.exactly_one_of(&["state", "position", "body"])?;
        let foreign: &[_] = match form {
            "body" => &["velocity"],
            "state" => &["velocity", "altitude", "retrograde"],
            _ => &["altitude", "retrograde"],
        };
        foreign.iter().try_for_each(|stem| table.one_of(&[form, stem]).map(drop))?;
        let condition = if form == "body" {
            BoundaryCondition::Circle(self.circle(table)?)
        } else {
            BoundaryCondition::State(self.state(table)?)
        };
        Ok(End { condition, excess_speed: 0.0 })
    }

    fn circle(&self, table: &Section) -> Result<Circle, Error> {
        let names = &["larger", "smaller", "earth", "moon"][..if self.is_earth_moon { 4 } else { 2 }];
        let name = table.text("body").unwrap_or_default().trim();
        let primary = names.iter().position(|known| known.eq_ignore_ascii_case(name)).ok_or_else(|| {
            table.invalid("body", &format!("is \"{}\", which is not a primary", excerpt(name))).suggest(name, names)
        })? % 2;
        let (altitude_km, surface_km) = (table.required("altitude")?, self.surfaces_km[primary]);
        if surface_km == 0.0 {
            return Err(table.invalid("altitude", "needs the primary's radius").help("give `three_body.radii_km`"));
        }
        let ((centre, mass), radius) =
            (primaries(self.mass_ratio)[primary], (surface_km + altitude_km) / self.units.length_km);
        if radius > CIRCLE_REACH * reach(mass) {
            let most_km = CIRCLE_REACH * reach(mass) * self.units.length_km - surface_km;
            return Err(table
                .invalid(
                    "altitude",
                    &format!("is above {most_km:.0} km, where the other primary leaves no circular orbit"),
                )
                .help("give `state` in the rotating frame"));
        }
        Ok(Circle { centre, mass, radius, is_retrograde: table.get("retrograde").unwrap_or(false) })
    }

    fn state(&self, table: &Section) -> Result<[f64; 6], Error> {
        let state = match (table.numbers("position"), table.numbers("velocity")) {
            (Some(position), Some(velocity)) => self.units.canonical(&join(&position, &velocity)),
            (Some(_), None) => return Err(table.missing("velocity")),
            (None, _) => table.numbers("state").unwrap_or_default(),
        };
        if primaries(self.mass_ratio)
            .iter()
            .any(|(place, _)| norm(&sub(&[state[0], state[1], state[2]], &[*place, 0.0, 0.0])) < AT_CENTRE)
        {
            return Err(table.error("is at the centre of a primary"));
        }
        Ok(state)
    }
}
