//! Reads `[three_body]`, which stands in for `[central_body]`.

use super::elements::{APSIDES, ElementReader};
use super::file::section::Section;
use super::formulas::say_what_is_wanted;
use super::periodic::PeriodicReader;
use super::times::Times;
use crate::astro::AU_KM;
use crate::astro::bodies::{EARTH, JUPITER, MOON, SUN};
use crate::astro::frame::Reference;
use crate::dynamics::origin::Origin;
use crate::dynamics::rotating::{primaries, reach};
use crate::error::{Error, excerpt};
use crate::mission::centre::Centre;
use crate::mission::circle::Circle;
use crate::mission::constraint::MinimumRadius;
use crate::mission::end::{BoundaryCondition, End};
use crate::mission::named_orbit::NamedOrbit;
use crate::mission::orbit::Size;
use crate::mission::units::Units;
use crate::numerics::vector::{join, norm, sub};

/// A system with a name, which joins those of its larger and its smaller primary.
struct Pair {
    names: [&'static str; 2],
    mass_ratio: f64,
    length_km: f64,
    /// Of both together.
    gm_km3_s2: f64,
    radii_km: [f64; 2],
}

impl Pair {
    /// With the mass ratio and the units of JPL's Three-Body Periodic Orbits catalogue.
    const fn catalogued(
        names: [&'static str; 2],
        [mass_ratio, length_km, time_s]: [f64; 3],
        radii_km: [f64; 2],
    ) -> Self {
        let gm_km3_s2 = length_km * length_km * length_km / (time_s * time_s);
        Self { names, mass_ratio, length_km, gm_km3_s2, radii_km }
    }
}

const EARTH_MOON: Pair = Pair {
    names: ["earth", "moon"],
    mass_ratio: MOON.gm_km3_s2 / (EARTH.gm_km3_s2 + MOON.gm_km3_s2),
    length_km: 384_400.0,
    gm_km3_s2: EARTH.gm_km3_s2 + MOON.gm_km3_s2,
    radii_km: [EARTH.radius_km, MOON.radius_km],
};
const PAIRS: &[Pair] = &[
    EARTH_MOON,
    Pair::catalogued(["sun", "earth"], [3.0542e-6, AU_KM, 5_022_635.348_202_15], [SUN.radius_km, EARTH.radius_km]),
    Pair::catalogued(
        ["jupiter", "europa"],
        [2.528_017_528_54e-5, 668_518.698_726_84, 48_562.341_793_031_9],
        [JUPITER.radius_km, 1_560.8],
    ),
];
/// A system whose mass ratio and length are within this share of the Earth's and the Moon's is theirs.
const ALIKE: f64 = 0.01;
/// The share of a primary's reach within which an orbit about it stays near a circle.
const CIRCLE_REACH: f64 = 0.3;
/// A state that is nearer to a primary is at its centre, but for the rounding of the mass ratio.
const AT_CENTRE: f64 = 1e-9;
const STATE_HELP: &str = "give `state` in the rotating frame, or a `periodic` orbit";

pub struct System {
    pub mass_ratio: f64,
    pub units: Units,
    pub centre: Centre,
    pub minimum_radii: Vec<MinimumRadius>,
    pair: Option<&'static Pair>,
    /// The canonical minimum distance from each primary, or zero.
    radii: [f64; 2],
    /// What altitudes count from, for each primary. Zero if it is not known.
    surfaces_km: [f64; 2],
}

impl System {
    pub fn read(root: &Section, mass_kg: f64) -> Result<Self, Error> {
        let table = root.table("three_body");
        let named = PAIRS.iter().find(|pair| table.text("name") == Some(&pair.names.join("-")));
        let &Pair { mass_ratio, length_km, gm_km3_s2, .. } = named.unwrap_or(&EARTH_MOON);
        let usual = [mass_ratio, length_km];
        let given = |stem: &str, usual: f64| {
            if table.has("name") { Ok(table.number(stem).unwrap_or(usual)) } else { table.required(stem) }
        };
        let (mass_ratio, length_km) = (given("mass_ratio", usual[0])?, given("length", usual[1])?);
        let units =
            Units { length_km, time_s: given("time", Units::new(gm_km3_s2, length_km, mass_kg).time_s)?, mass_kg };
        if !units.force_n().is_normal() {
            return Err(table.error("has sizes too far apart to compute with"));
        }
        let is_alike = [mass_ratio, length_km].iter().zip(usual).all(|(own, usual)| (own / usual - 1.0).abs() < ALIKE);
        let pair = named.or(is_alike.then_some(&EARTH_MOON));
        let radii_km = table.numbers("radii").or(pair.map(|pair| pair.radii_km)).unwrap_or_default();
        let radii = radii_km.map(|radius_km| radius_km / length_km);
        let sphere =
            |((place, _), radius): ((f64, f64), f64)| MinimumRadius { centre: [place, 0.0, 0.0], planet: None, radius };
        let minimum_radii =
            primaries(mass_ratio).into_iter().zip(radii).map(sphere).filter(|sphere| sphere.radius > 0.0).collect();
        if root.table("transfer").has("min_radius") || root.table("transfer").has("revolutions") {
            return Err(table
                .error("has no single centre, so [transfer] takes no `min_radius_km` or `revolutions`")
                .help("`three_body.radii_km` sets the minimum radii"));
        }
        let name = Some(pair.map_or("barycentre".into(), |pair| format!("{} barycentre", pair.names.join("-"))));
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
        let surfaces_km = pair.map_or(radii_km, |pair| pair.radii_km);
        Ok(Self { mass_ratio, units, centre, minimum_radii, pair, radii, surfaces_km })
    }

    pub fn ends(&self, root: &Section, times: &Times) -> Result<([End; 2], [Option<NamedOrbit>; 2]), Error> {
        let ((departure, left), table) = (self.end(&root.table("departure"), times)?, root.table("arrival"));
        let (arrival, reached) = match table.is_empty_but_for("epoch") && say_what_is_wanted(root) {
            true => (BoundaryCondition::Anywhere, None),
            false => self.end(&table, times)?,
        };
        let ends = [departure, arrival].map(|condition| End { condition, excess_speed: 0.0 });
        if ends[0].primary().zip(ends[1].primary()).is_some_and(|(from, to)| from == to) {
            return Err(root
                .table("arrival")
                .invalid("body", "is the body of the departure")
                .help("for a transfer about one body, use [central_body] and `keplerian` ends"));
        }
        Ok((ends, [left, reached]))
    }

    fn end(&self, table: &Section, times: &Times) -> Result<(BoundaryCondition, Option<NamedOrbit>), Error> {
        if let Some(stem) = [
            "equinoctial",
            "orbit",
            "max_spiral",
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
                .help("give `state` in the rotating frame, `periodic`, or `body` with `altitude_km` or `keplerian`"));
        }
        if table.has("keplerian") && !table.has("body") {
            return Err(table.invalid("keplerian", "needs `body` between two primaries: the one that is orbited"));
        }
        let form = table.exactly_one_of(&["state", "position", "periodic", "body"])?;
        let foreign: &[_] = match form {
            "body" => &["velocity"],
            "state" | "periodic" => &["velocity", "altitude", "retrograde"],
            _ => &["altitude", "retrograde"],
        };
        foreign.iter().try_for_each(|stem| table.one_of(&[form, stem]).map(drop))?;
        match form {
            "periodic" => {
                let &Self { mass_ratio, units, radii, .. } = self;
                let (condition, orbit) =
                    PeriodicReader { table: table.table(form), mass_ratio, units, radii }.read()?;
                Ok((condition, Some(orbit)))
            }
            "body" if table.has("keplerian") => Ok((self.around(table, times)?, None)),
            "body" => Ok((BoundaryCondition::Circle(self.circle(table)?), None)),
            _ => Ok((BoundaryCondition::State(self.state(table)?), None)),
        }
    }

    /// The index of the primary that `body` names.
    fn primary(&self, table: &Section) -> Result<usize, Error> {
        let names =
            &Vec::from_iter(["larger", "smaller"].into_iter().chain(self.pair.iter().flat_map(|pair| pair.names)));
        let name = table.text("body").unwrap_or_default().trim();
        let index = names.iter().position(|known| known.eq_ignore_ascii_case(name)).ok_or_else(|| {
            table.invalid("body", &format!("is \"{}\", which is not a primary", excerpt(name))).suggest(name, names)
        })?;
        Ok(index % 2)
    }

    fn circle(&self, table: &Section) -> Result<Circle, Error> {
        let primary = self.primary(table)?;
        let (altitude_km, surface_km) = (table.required("altitude")?, self.surfaces_km[primary]);
        if surface_km == 0.0 {
            return Err(needs_radius(table, "altitude"));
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
                .help(STATE_HELP));
        }
        Ok(Circle { centre, mass, radius, is_retrograde: table.get("retrograde").unwrap_or(false) })
    }

    fn around(&self, end: &Section, times: &Times) -> Result<BoundaryCondition, Error> {
        ["altitude", "retrograde"].into_iter().try_for_each(|stem| end.one_of(&["keplerian", stem]).map(drop))?;
        let (primary, table) = (self.primary(end)?, end.table("keplerian"));
        let given = |stems: &[&'static str]| stems.iter().copied().find(|stem| table.has(stem));
        if let Some(stem) = given(&["epoch", "sun_synchronous", "ltan"]) {
            return Err(table
                .invalid(stem, "has no meaning between two primaries")
                .help("the elements osculate when the end is met, in the rotating axes of that instant"));
        }
        let (origin, surface_km) = (Origin::primary(self.mass_ratio, primary), self.surfaces_km[primary]);
        if let Some(stem) = given(&["altitude", APSIDES[0], APSIDES[1]]).filter(|_| surface_km == 0.0) {
            return Err(needs_radius(&table, stem));
        }
        let units = Units { length_km: self.units.length_km * origin.length, ..self.units };
        let centre = &Centre { radius_km: Some(surface_km), ..self.centre.clone() };
        let reader = ElementReader { table: table.clone(), centre, times, units, mean: None, clock_sense: 1.0 };
        let orbit = reader.orbit()?;
        if matches!(orbit.size, Size::Escape(_)) || orbit.eccentricity >= Some(1.0) {
            return Err(table
                .error("is an open orbit, but an end about a primary must be an ellipse")
                .help(STATE_HELP));
        }
        reader.check_apsides(
            &orbit,
            reach(primaries(self.mass_ratio)[primary].1) * self.units.length_km,
            STATE_HELP,
        )?;
        Ok(BoundaryCondition::Around { origin, orbit })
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

fn needs_radius(table: &Section, stem: &str) -> Error {
    table.invalid(stem, "needs the primary's radius").help("give `three_body.radii_km`")
}
