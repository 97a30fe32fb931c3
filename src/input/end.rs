//! Reads `[departure]` and `[arrival]`.

use super::file::document::Section;
use super::file::keys::END_TABLES;
use super::times::Times;
use crate::astro::ephemeris::Ephemeris;
use crate::astro::frame::Frame;
use crate::astro::kepler::{Elements, true_from_mean};
use crate::astro::planets::{self, Planet};
use crate::dynamics::{Chart, Equinoctial};
use crate::error::{Error, excerpt};
use crate::mission::ANY_ORBIT;
use crate::mission::centre::Centre;
use crate::mission::end::{BoundaryCondition, DEPARTURE, End};
use crate::mission::orbit::Orbit;
use crate::mission::track::Track;
use crate::mission::units::Units;
use crate::numerics::real::part;
use crate::numerics::vector::{cross, join, norm, split, unit};
use std::f64::consts::PI;

pub struct EndReader<'a> {
    pub root: &'a Section<'a>,
    pub centre: &'a Centre,
    /// An ephemeris closes a range of flight times that is open.
    pub times: &'a mut Times,
    pub units: Units,
}

impl EndReader<'_> {
    pub fn read(&mut self, side: usize) -> Result<End, Error> {
        let table = self.root.table(END_TABLES[side]);
        if let Some(stem) = ["state", "altitude", "retrograde"].into_iter().find(|stem| table.has(stem)) {
            return Err(table
                .invalid(stem, "is for a [three_body] problem")
                .help("give `keplerian`, or `position_km` and `velocity_km_s`"));
        }
        let moving = ["ephemeris", "body"].into_iter().find(|stem| table.has(stem)).unwrap_or("body");
        let form = table.exactly_one_of(&["position", "keplerian", "equinoctial", moving])?;
        if form != "position" {
            table.one_of(&[form, "velocity"])?;
        }
        let condition = match form {
            "position" => cartesian(&table, &self.units)?,
            "keplerian" => self.dated(keplerian(&table.table(form), &self.units)?, &table.table(form))?,
            "equinoctial" => equinoctial(&table.table(form), &self.units)?,
            "ephemeris" => self.tabulated(&table, side)?,
            _ => self.planet(&table, side)?,
        };
        let excess_speed = match table.get("flyby") {
            Some(true) if side == DEPARTURE => return Err(table.invalid("flyby", "belongs in [arrival]")),
            Some(true) => table.one_of(&["flyby", "max_excess_speed"]).map(|_| f64::INFINITY)?,
            _ => table.number("max_excess_speed").unwrap_or(0.0) / self.units.speed_km_s(),
        };
        if excess_speed > 0.0 && matches!(condition, BoundaryCondition::Orbit(_)) {
            return Err(table.error("has free elements, so it cannot have an excess speed or be a flyby"));
        }
        Ok(End { condition, excess_speed })
    }

    /// The size of an end in kilometres, from which the canonical length is taken.
    pub fn size_km(&mut self, side: usize) -> Result<Option<f64>, Error> {
        let end = self.read(side)?;
        let size = match &end.condition {
            BoundaryCondition::Orbit(orbit) => {
                orbit.semi_major.map(|a| (a * (1.0 - orbit.eccentricity.unwrap_or(0.0).powi(2))).abs())
            }
            _ => {
                let state = end.resting(&ANY_ORBIT, self.times.schedule.span(side)[0] / self.units.time_s);
                Some(Elements::of(&state).semi_latus.max(0.1 * norm(&split(&state).0)))
            }
        };
        Ok(size.map(|size| size * self.units.length_km))
    }

    fn body(&self, ephemeris: Ephemeris, table: &Section, stem: &str) -> Result<BoundaryCondition, Error> {
        Ok(BoundaryCondition::Body(Track {
            ephemeris: ephemeris.into(),
            origin: self.times.origin_for(table, stem)?,
            units: self.units,
        }))
    }

    /// Elements with an epoch describe a body on a two-body orbit.
    fn dated(&self, condition: BoundaryCondition, table: &Section) -> Result<BoundaryCondition, Error> {
        match (table.epochs("epoch"), condition) {
            (None, condition) => Ok(condition),
            (Some([epoch, _]), BoundaryCondition::State(state)) => self.body(
                Ephemeris::Table(vec![(epoch, self.units.physical(&state))], self.centre.gm_km3_s2),
                table,
                "epoch",
            ),
            _ => Err(table.invalid("epoch", "needs all six elements")),
        }
    }

    fn tabulated(&mut self, table: &Section, side: usize) -> Result<BoundaryCondition, Error> {
        let entries: Vec<_> = table.rows::<7>("ephemeris").iter().map(|row| (row[0], part(row, 1))).collect();
        if entries.is_empty() || !entries.is_sorted_by(|a, b| a.0 < b.0) {
            return Err(table.invalid("ephemeris", "must have one row or more, in the order of their times"));
        }
        self.times.origin_for(table, "ephemeris")?;
        if let [(first, _), .., (last, _)] = entries[..] {
            self.times.confine(table, side, [first, last], "its ephemeris")?;
        }
        self.body(Ephemeris::Table(entries, self.centre.gm_km3_s2), table, "ephemeris")
    }

    fn planet(&mut self, table: &Section, side: usize) -> Result<BoundaryCondition, Error> {
        let name = table.text("body").unwrap_or_default();
        let Some(planet) = Planet::named(name) else {
            let error = table.invalid(
                "body",
                &format!(
                    "is \"{}\", an unknown body: only the planets are built in, and others need a `file` or a kernel",
                    excerpt(name)
                ),
            );
            return Err(error.suggest(name, &Planet::names()));
        };
        if !self.centre.is("sun") {
            return Err(
                table.invalid("body", &format!("is a planet, which orbits the Sun and not {}", self.centre.label()))
            );
        }
        self.times.origin_for(table, "body")?;
        let help = "name an SPK kernel that covers the date as `central_body.kernel`";
        self.times
            .confine(table, side, planets::VALID, "the built-in table of the planets")
            .map_err(|error| error.help(help))?;
        self.body(Ephemeris::Planet(planet, self.centre.frame), table, "body")
    }
}

fn cartesian(table: &Section, units: &Units) -> Result<BoundaryCondition, Error> {
    let position = table.numbers("position").ok_or_else(|| table.missing("position"))?;
    let velocity = table.numbers("velocity").ok_or_else(|| table.missing("velocity"))?;
    if position == [0.0; 3] {
        return Err(table.invalid("position", "is at the centre of the body"));
    }
    let state = units.canonical(&join(&position, &velocity));
    let (position, velocity) = split(&state);
    if !(norm(&cross(&unit(&position), &velocity)) * norm(&position).sqrt()).ge(&1e-4) {
        let error =
            table.invalid("velocity", "leaves the orbit without angular momentum: it is a straight fall or climb");
        return Err(error.help("check the velocity's direction, and its unit against the central body"));
    }
    Ok(BoundaryCondition::State(state))
}

fn keplerian(table: &Section, units: &Units) -> Result<BoundaryCondition, Error> {
    let semi_major = table.number("a").map(|km| km / units.length_km);
    let (eccentricity, inclination) = (table.number("e"), table.number("i"));
    match (semi_major, eccentricity) {
        (Some(_), Some(1.0)) => {
            return Err(table.invalid("e", "is 1, and a parabola has no semi-major axis").help("use `equinoctial`"));
        }
        (Some(a), e) if a * (1.0 - e.unwrap_or(0.0)) <= 0.0 => {
            return Err(table.invalid("a", "must be positive for an ellipse, and negative with `e` above 1"));
        }
        (None, None) if inclination.is_none() => return Err(table.error("needs at least one of `a_km`, `e`, `i_deg`")),
        _ => {}
    }
    let true_anomaly = match table.one_of(&["true_anomaly", "mean_anomaly"])? {
        Some("mean_anomaly") => Some(true_from_mean(table.required("mean_anomaly")?, table.required("e")?)),
        _ => table.number("true_anomaly"),
    };
    let is_equatorial = inclination.is_some_and(|i| i == 0.0 || i == PI);
    let orbit = Orbit {
        semi_major,
        eccentricity,
        inclination,
        node: table.number("raan").or(is_equatorial.then_some(0.0)),
        periapsis: table.number("argp").or((eccentricity == Some(0.0)).then_some(0.0)),
        true_anomaly,
        reference: Frame::PARENT,
    };
    if inclination.is_none() && orbit.node.is_none() && (table.has("argp") || true_anomaly.is_some()) {
        return Err(table.missing("i"));
    }
    if true_anomaly.is_some() && eccentricity.is_none() && orbit.periapsis.is_none() {
        return Err(table.missing("e"));
    }
    if true_anomaly.zip(eccentricity).is_some_and(|(anomaly, e)| 1.0 + e * anomaly.cos() <= 0.0) {
        return Err(table.invalid("true_anomaly", "lies beyond the asymptotes of this open orbit"));
    }
    Ok(if orbit.bounds().is_empty() {
        BoundaryCondition::State(orbit.state(&mut || f64::NAN))
    } else {
        BoundaryCondition::Orbit(orbit)
    })
}

fn equinoctial(table: &Section, units: &Units) -> Result<BoundaryCondition, Error> {
    let [p, f, g, h, k] = ["p", "f", "g", "h", "k"].map(|stem| table.required(stem));
    let (p, f, g, h, k) = (p? / units.length_km, f?, g?, h?, k?);
    let Some(longitude) = table.number("true_longitude") else {
        let (eccentricity, node) = (f.hypot(g), k.atan2(h));
        if eccentricity == 1.0 {
            return Err(table.missing("true_longitude").help("a parabola cannot be a free target"));
        }
        return Ok(BoundaryCondition::Orbit(Orbit {
            semi_major: Some(p / (1.0 - eccentricity * eccentricity)),
            eccentricity: Some(eccentricity),
            inclination: Some(2.0 * h.hypot(k).atan()),
            node: Some(node),
            periapsis: Some(g.atan2(f) - node),
            true_anomaly: None,
            reference: Frame::PARENT,
        }));
    };
    if 1.0 + f * longitude.cos() + g * longitude.sin() <= 0.0 {
        return Err(table.invalid("true_longitude", "lies beyond the asymptotes of this open orbit"));
    }
    Ok(BoundaryCondition::State(Equinoctial::to_cartesian(&[p, f, g, h, k, longitude])))
}
