//! Reads `[departure]` and `[arrival]`.

use super::centre::spins_backward;
use super::elements::ElementReader;
use super::file::keys::END_TABLES;
use super::file::section::Section;
use super::formulas::say_what_is_wanted;
use super::planet_orbit::{check_beside_orbit, read_planet_orbit};
use super::satellite::read_satellite;
use super::times::Times;
use crate::astro::ephemeris::{Entry, Ephemeris};
use crate::astro::kepler::Elements;
use crate::astro::planets::Planet;
use crate::dynamics::Forces;
use crate::error::{Error, excerpt};
use crate::mission::ANY_ORBIT;
use crate::mission::centre::Centre;
use crate::mission::end::{ARRIVAL, BoundaryCondition, DEPARTURE, End};
use crate::mission::limits::MAX_CARRIED_REVOLUTIONS;
use crate::mission::orbit::Orbit;
use crate::mission::propagated::Propagated;
use crate::mission::station::Station;
use crate::mission::track::Track;
use crate::mission::units::Units;
use crate::numerics::real::{exceeds, part};
use crate::numerics::vector::{cross, dot, join, norm, split, unit};
use std::f64::consts::TAU;
use std::sync::Arc;

/// An orbit is a straight line if its transverse speed is below this share of the circular one.
const LEAST_TRANSVERSE_SPEED: f64 = 1e-4;
/// The size of an end is at least this share of its radius, since a nearly straight orbit has no semi-latus rectum.
const LEAST_SIZE: f64 = 0.1;
/// The stationary orbits of Mercury, Venus and the Moon, which turn more slowly, lie beyond the reach of their gravity.
const LEAST_SPIN_DEG_DAY: f64 = 30.0;

pub struct EndReader<'a> {
    pub root: &'a Section<'a>,
    pub centre: &'a Centre,
    /// An ephemeris closes a range of flight times that is open.
    pub times: &'a mut Times,
    pub units: Units,
    /// What acts besides the central point mass.
    pub forces: &'a Forces,
}

impl EndReader<'_> {
    pub fn read(&mut self, side: usize) -> Result<End, Error> {
        let table = self.root.table(END_TABLES[side]);
        if side == ARRIVAL
            && table.is_empty_but_for("epoch")
            && say_what_is_wanted(self.root)
            && self.root.stop().is_none()
        {
            return Ok(End { condition: BoundaryCondition::Orbit(Orbit::FREE), excess_speed: 0.0 });
        }
        if let Some(stem) = ["state", "periodic", "altitude", "retrograde"].into_iter().find(|stem| table.has(stem)) {
            return Err(table
                .invalid(stem, "is for a [three_body] problem")
                .help("give `keplerian`, or `position_km` and `velocity_km_s`"));
        }
        if table.has("orbit") {
            check_beside_orbit(self.root, &table)?;
        } else if table.has("max_spiral") {
            return Err(table.invalid("max_spiral", "has no effect without `orbit`"));
        }
        let moving = ["ephemeris", "sgp4", "body"].into_iter().find(|stem| table.has(stem)).unwrap_or("body");
        let form = table.exactly_one_of(&["position", "keplerian", "equinoctial", "geostationary", moving])?;
        table.one_of(&["ephemeris", "sgp4"])?;
        if table.has("mean") && !["keplerian", "equinoctial"].contains(&form) {
            return Err(table.invalid("mean", "is for `keplerian` or `equinoctial` elements"));
        }
        if table.has("two_body") && carried_epoch(&table).is_none() {
            return Err(table.invalid("two_body", "is for a body that is given by one state and its epoch"));
        }
        if form != "position" {
            table.one_of(&[form, "velocity"])?;
        }
        let condition = match form {
            "position" => cartesian(&table, &self.units)?,
            "keplerian" => match (self.elements(&table, form).keplerian()?, carried_epoch(&table)) {
                (BoundaryCondition::State(state), Some(epoch)) => {
                    self.carried(&table, side, (epoch, self.units.physical(&state)))?
                }
                (condition, _) => condition,
            },
            "equinoctial" => self.elements(&table, form).equinoctial()?,
            "geostationary" => self.stationed(&table, side)?,
            "sgp4" => {
                let satellite = read_satellite(&table, side, self.centre, self.times)?;
                self.modelled(Ephemeris::Model(Arc::new(satellite)), &table, side)?
            }
            "ephemeris" => self.tabulated(&table, side)?,
            _ => match self.planet(&table, side)? {
                BoundaryCondition::Body(track) if table.has("orbit") => {
                    read_planet_orbit(&table, self.centre, self.times, track)?
                }
                condition => condition,
            },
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
            BoundaryCondition::Orbit(orbit) => orbit.semi_latus(),
            BoundaryCondition::Around { origin, .. } => Some(Elements::of(&origin.state(0.0)).semi_latus),
            _ => {
                let state = end.resting(&ANY_ORBIT, self.times.schedule.span(side)[0] / self.units.time_s);
                Some(Elements::of(&state).semi_latus.max(LEAST_SIZE * norm(&split(&state).0)))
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

    fn elements<'a>(&'a self, table: &Section<'a>, form: &str) -> ElementReader<'a> {
        let mean = self.centre.canonical_zonals(&self.units).filter(|_| table.get("mean") == Some(true));
        let is_prograde = self.root.table("central_body").get("prograde_local_time") == Some(true);
        let clock_sense = if spins_backward(self.centre) && !is_prograde { -1.0 } else { 1.0 };
        ElementReader {
            table: table.table(form),
            centre: self.centre,
            times: self.times,
            units: self.units,
            mean,
            clock_sense,
        }
    }

    /// A body that a model moves. Where it is left at a fixed date, it is one state, which is worked out once.
    fn modelled(&self, ephemeris: Ephemeris, table: &Section, side: usize) -> Result<BoundaryCondition, Error> {
        Ok(match self.body(ephemeris, table, "epoch")? {
            BoundaryCondition::Body(track) if side == DEPARTURE && !self.times.schedule.has_window() => {
                BoundaryCondition::State(track.at(self.times.schedule.departure[0] / self.units.time_s))
            }
            condition => condition,
        })
    }

    /// A body that coasts from one state, under the same gravity as the spacecraft unless it is to be a two-body orbit.
    fn carried(&self, table: &Section, side: usize, entry: Entry) -> Result<BoundaryCondition, Error> {
        let gravity = self.forces.gravity();
        if gravity.is_empty() || table.get("two_body") == Some(true) {
            return self.body(Ephemeris::Table(vec![entry], self.centre.gm_km3_s2), table, "epoch");
        }
        let (origin, state) = (self.times.origin_for(table, "epoch")?, self.units.canonical(&entry.1));
        let (position, velocity) = split(&state);
        let mean_motion = (2.0 / norm(&position) - dot(&velocity, &velocity)).max(0.0).powf(1.5);
        let gap_s = (origin - entry.0).abs() + self.times.schedule.span(side)[0].max(self.times.schedule.departure[1]);
        let revolutions = mean_motion * gap_s / self.units.time_s / TAU;
        if exceeds(revolutions, MAX_CARRIED_REVOLUTIONS as f64) {
            let complaint = format!(
                "would be carried {revolutions:.2e} revolutions from its own epoch, above the limit of {MAX_CARRIED_REVOLUTIONS}"
            );
            return Err(table.error(&complaint).help("give its state at a nearer epoch, or `two_body = true`"));
        }
        let motion = Propagated::new(gravity, self.units, origin, entry.0, state);
        self.modelled(Ephemeris::Model(Arc::new(motion)), table, side)
    }

    fn stationed(&self, table: &Section, side: usize) -> Result<BoundaryCondition, Error> {
        let Some(body) = self.centre.known.filter(|_| self.centre.is_planet_or_moon()) else {
            return Err(table.invalid("geostationary", "needs a planet as the central body, by its `name`"));
        };
        if body.spin_deg_day.abs() < LEAST_SPIN_DEG_DAY {
            let complaint = format!("cannot be about {}, which turns too slowly to have a stationary orbit", body.name);
            return Err(table.invalid("geostationary", &complaint));
        }
        let (origin, longitude) =
            (self.times.origin_for(table, "geostationary")?, table.table("geostationary").required("longitude")?);
        let forces = self.forces.gravity_and_light();
        let station = Station::new(body, longitude, forces, self.centre.frame, self.units, origin);
        self.modelled(Ephemeris::Model(Arc::new(station)), table, side)
    }

    fn tabulated(&mut self, table: &Section, side: usize) -> Result<BoundaryCondition, Error> {
        let entries = entries(table, "ephemeris")?;
        self.times.origin_for(table, "ephemeris")?;
        let [(first, _), .., (last, _)] = entries[..] else { return self.carried(table, side, entries[0]) };
        self.times.confine(table, side, [first, last], "its ephemeris")?;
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
        self.times.confine_to_planets(table, side).map_err(|error| error.help(help))?;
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
    let transverse_speed = norm(&cross(&unit(&position), &velocity)) * norm(&position).sqrt();
    if !transverse_speed.ge(&LEAST_TRANSVERSE_SPEED) {
        let error =
            table.invalid("velocity", "leaves the orbit without angular momentum: it is a straight fall or climb");
        return Err(error.help("check the velocity's direction, and its unit against the central body"));
    }
    Ok(BoundaryCondition::State(state))
}

/// The epoch of an end that is carried from a single state.
pub fn carried_epoch(table: &Section) -> Option<f64> {
    let elements = table.table("keplerian");
    match table.rows::<7>("ephemeris")[..] {
        [row] => Some(row[0]),
        _ if elements.has("true_anomaly") || elements.has("mean_anomaly") => Some(elements.epochs("epoch")?[0]),
        _ => None,
    }
}

/// The rows of a table of states.
pub fn entries(table: &Section, stem: &str) -> Result<Vec<Entry>, Error> {
    let entries: Vec<_> = table.rows::<7>(stem).iter().map(|row| (row[0], part(row, 1))).collect();
    if entries.is_empty() || !entries.is_sorted_by(|a, b| a.0 < b.0) {
        return Err(table.invalid(stem, "must have one row or more, in the order of their times"));
    }
    Ok(entries)
}
