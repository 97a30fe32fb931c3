//! Reads an end's `keplerian` or `equinoctial` table.

use super::centre::own_zonals;
use super::file::section::Section;
use super::times::Times;
use crate::astro::kepler::{Elements, true_from_mean};
use crate::astro::mean_elements::Zonals;
use crate::astro::planets::Planet;
use crate::dynamics::{Chart, Equinoctial};
use crate::error::{Error, to_digits};
use crate::mission::centre::Centre;
use crate::mission::end::BoundaryCondition;
use crate::mission::orbit::{Orbit, Size};
use crate::mission::units::Units;
use std::f64::consts::{PI, TAU};

/// The keys that give the energy, and those that give an apsis.
const ENERGIES: [&str; 3] = ["a", "altitude", "c3_km2_s2"];
pub const APSIDES: [&str; 2] = ["periapsis_altitude", "apoapsis_altitude"];
/// The share by which a change of units may put an end that lies on a sphere below it.
pub const RADIUS_ROUNDING: f64 = 1e-12;

pub struct ElementReader<'a> {
    pub table: Section<'a>,
    pub centre: &'a Centre,
    pub times: &'a Times,
    pub units: Units,
    /// The harmonics under which the elements are mean ones.
    pub mean: Option<Zonals>,
    /// 1 if the local time grows with the right ascension, and -1 if it falls.
    pub clock_sense: f64,
}

impl ElementReader<'_> {
    /// A state is that of the table's `epoch`, if it has one.
    pub fn keplerian(&self) -> Result<BoundaryCondition, Error> {
        let (orbit, time) = (self.orbit()?, self.time_of_epoch()?);
        if orbit.bounds().is_empty() && orbit.precession == [0.0; 2] {
            return Ok(BoundaryCondition::State(orbit.state(&mut || f64::NAN, 0.0)));
        }
        Ok(BoundaryCondition::Orbit(if let Some(time) = time { self.precessing(orbit, time)? } else { orbit }))
    }

    /// The classical elements as they are given.
    pub fn orbit(&self) -> Result<Orbit, Error> {
        let table = &self.table;
        let (size, eccentricity) = self.size_and_shape()?;
        let mut orbit = Orbit { size, eccentricity, mean: self.mean, ..Orbit::FREE };
        orbit.inclination = table.number("i");
        if table.get("sun_synchronous") == Some(true) {
            table.one_of(&["sun_synchronous", "i"])?;
            self.make_sun_synchronous(&mut orbit)?;
        }
        let is_equatorial = orbit.inclination.is_some_and(|i| i == 0.0 || i == PI);
        orbit.node = table.number("raan").or(is_equatorial.then_some(0.0));
        orbit.periapsis = table.number("argp").or((eccentricity == Some(0.0)).then_some(0.0));
        orbit.true_anomaly = match table.one_of(&["true_anomaly", "mean_anomaly"])? {
            Some("mean_anomaly") => {
                Some(true_from_mean(table.required("mean_anomaly")?, eccentricity.ok_or_else(|| table.missing("e"))?))
            }
            _ => table.number("true_anomaly"),
        };
        let time = self.time_of_epoch()?;
        if table.one_of(&["raan", "ltan"])? == Some("ltan") {
            let [sun, rate] = self.mean_sun("ltan", Some(self.times.origin_for(table, "ltan")?))?;
            let node = sun + self.clock_sense * TAU * (table.required("ltan")? / 24.0 - 0.5);
            // Without an epoch it is the local time whenever the end is reached.
            (orbit.node, orbit.precession[0]) = time.map_or((Some(node), rate), |time| (Some(node + rate * time), 0.0));
        }
        self.check(&orbit)?;
        Ok(orbit)
    }

    /// Refuses an ellipse of a given size that dips under the surface of its body, or goes beyond that body's reach.
    pub fn check_apsides(&self, orbit: &Orbit, reach_km: f64, help_beyond: &str) -> Result<(), Error> {
        let Some(periapsis_km) = orbit.highest_periapsis().map(|radius| radius * self.units.length_km) else {
            return Ok(());
        };
        let (surface_km, eccentricity) = (self.centre.radius_km.unwrap_or(0.0), orbit.eccentricity.unwrap_or(0.0));
        let apoapsis_km = periapsis_km * (1.0 + eccentricity) / (1.0 - eccentricity);
        if periapsis_km < surface_km * (1.0 - RADIUS_ROUNDING) {
            let complaint =
                format!("has its periapsis {} km under the surface", to_digits(surface_km - periapsis_km, 6));
            return Err(self
                .table
                .error(&complaint)
                .help("`a_km` counts from the centre of the body, and altitudes from its surface"));
        }
        if apoapsis_km > reach_km {
            let [apoapsis_km, reach_km] = [apoapsis_km, reach_km].map(|km| to_digits(km, 6));
            let complaint = format!("goes {apoapsis_km} km from the body, beyond its reach of {reach_km} km");
            return Err(self.table.error(&complaint).help(help_beyond));
        }
        Ok(())
    }

    fn time_of_epoch(&self) -> Result<Option<f64>, Error> {
        let since =
            |[epoch, _]: [f64; 2]| Ok((epoch - self.times.origin_for(&self.table, "epoch")?) / self.units.time_s);
        self.table.epochs("epoch").map(since).transpose()
    }

    fn check(&self, orbit: &Orbit) -> Result<(), Error> {
        let (table, has_place) = (&self.table, self.table.has("argp") || orbit.true_anomaly.is_some());
        let (is_escape, has_tilt) =
            (matches!(orbit.size, Size::Escape(_)), orbit.inclination.is_some() || orbit.synchronous.is_some());
        if orbit.size == Size::Free && orbit.eccentricity.is_none() && !has_tilt {
            return Err(table.error("needs at least one of `a_km`, `e`, `i_deg`"));
        }
        if !has_tilt && orbit.node.is_none() && has_place {
            return Err(table.missing("i"));
        }
        if is_escape && has_place
            || orbit.true_anomaly.is_some() && orbit.eccentricity.is_none() && orbit.periapsis.is_none()
        {
            return Err(table.missing("e"));
        }
        if orbit.true_anomaly.zip(orbit.eccentricity).is_some_and(|(anomaly, e)| 1.0 + e * anomaly.cos() <= 0.0) {
            return Err(table.invalid("true_anomaly", "lies beyond the asymptotes of this open orbit"));
        }
        self.check_mean(is_escape || orbit.eccentricity >= Some(1.0))
    }

    fn check_mean(&self, is_open: bool) -> Result<(), Error> {
        if is_open && self.mean.is_some() {
            return Err(self.table.error("is an open orbit, which has no mean elements").help("leave out `mean`"));
        }
        Ok(())
    }

    /// The canonical radius of an altitude.
    fn radius(&self, stem: &str) -> Result<Option<f64>, Error> {
        let Some(altitude_km) = self.table.number(stem) else { return Ok(None) };
        let unknown = || self.table.invalid(stem, "needs the body's radius").help("give `central_body.radius_km`");
        let radius_km = altitude_km + self.centre.radius_km.ok_or_else(unknown)?;
        if radius_km <= 0.0 {
            return Err(self.table.invalid(stem, "is below the centre of the body"));
        }
        Ok(Some(radius_km / self.units.length_km))
    }

    /// From any one or two of the keys of size and shape.
    fn size_and_shape(&self) -> Result<(Size, Option<f64>), Error> {
        let (table, energy) = (&self.table, self.table.one_of(&ENERGIES)?);
        let given: Vec<_> = energy.into_iter().chain(APSIDES).chain(["e"]).filter(|stem| table.has(stem)).collect();
        if let [first, second, third, ..] = given[..] {
            let complaint = format!("follows from `{}` and `{}`", table.name(first), table.name(second));
            return Err(table.invalid(third, &complaint).help("give at most two keys of size and shape"));
        }
        let semi_major = match energy {
            Some("c3_km2_s2") => Some(-self.units.speed_km_s().powi(2) / table.required("c3_km2_s2")?),
            _ => self.radius("altitude")?.or(table.number("a").map(|km| km / self.units.length_km)),
        };
        let (stem, eccentricity) = (energy.unwrap_or("a"), table.number("e"));
        let (size, eccentricity) = match (semi_major, self.radius(APSIDES[0])?, self.radius(APSIDES[1])?) {
            (None, None, None) => (Size::Free, eccentricity),
            (None, Some(low), None) => (Size::Periapsis(low), eccentricity),
            (None, None, Some(high)) => (Size::Apoapsis(high), eccentricity),
            (_, Some(low), Some(high)) => (Size::Periapsis(low), Some((high - low) / (high + low))),
            (Some(a), Some(low), None) => (Size::Periapsis(low), Some(1.0 - low / a)),
            (Some(a), None, Some(high)) => (Size::Apoapsis(high), Some(high / a - 1.0)),
            (Some(a), None, None) => (self.of_energy(stem, a, eccentricity)?, eccentricity),
        };
        let most = if matches!(size, Size::Apoapsis(_)) { 1.0 } else { f64::INFINITY };
        if eccentricity.is_some_and(|e| !(0.0..most).contains(&e)) {
            let complaint = format!("describes no orbit together with `{}`", table.name(given[0]));
            return Err(table
                .invalid(given[given.len() - 1], &complaint)
                .help("the periapsis is the lower apsis, and only an ellipse has the other"));
        }
        Ok((size, eccentricity))
    }

    /// The size of a semi-major axis that `stem` gives, which is infinite for a C3 of zero.
    fn of_energy(&self, stem: &str, semi_major: f64, eccentricity: Option<f64>) -> Result<Size, Error> {
        let is_ellipse = semi_major > 0.0 && semi_major.is_finite();
        match eccentricity {
            None if stem == "c3_km2_s2" && !is_ellipse => Ok(Size::Escape(-semi_major.recip())),
            Some(1.0) => Err(self
                .table
                .invalid("e", "is 1, and a parabola has no semi-major axis")
                .help("give `periapsis_altitude_km` as its size")),
            e if semi_major.is_finite() && semi_major * (1.0 - e.unwrap_or(0.0)) > 0.0 => {
                Ok(Size::SemiMajor(semi_major))
            }
            _ if stem == "c3_km2_s2" => {
                Err(self.table.invalid(stem, "must be negative for an ellipse, and positive with `e` above 1"))
            }
            _ => Err(self.table.invalid(stem, "must be positive for an ellipse, and negative with `e` above 1")),
        }
    }

    /// The ellipse of an orbit whose size and shape are both given, as `stem` needs them.
    fn ellipse(&self, orbit: &Orbit, stem: &str) -> Result<Elements, Error> {
        let (semi_latus, eccentricity) =
            orbit.semi_latus().zip(orbit.eccentricity.filter(|&e| e < 1.0)).ok_or_else(|| {
                self.table
                    .invalid(stem, "needs the size and the shape of an ellipse, on which precession depends")
                    .help("give two such keys, as `altitude_km` and `e`")
            })?;
        let inclination = orbit.inclination.unwrap_or(0.0);
        Ok(Elements { semi_latus, eccentricity, inclination, node: 0.0, periapsis: 0.0, true_anomaly: 0.0 })
    }

    /// The right ascension of the mean Sun at an epoch, and its canonical rate.
    fn mean_sun(&self, stem: &str, epoch: Option<f64>) -> Result<[f64; 2], Error> {
        let planet = self.centre.known.and_then(Planet::of);
        let planet = planet
            .ok_or_else(|| self.table.invalid(stem, "needs a planet or the Moon as the central body, by its `name`"))?;
        if !self.centre.has_polar_frame() {
            return Err(self
                .table
                .invalid(stem, "refers to the body's equator")
                .help("set `central_body.frame = \"body-equator\"`"));
        }
        let [angle, rate] = planet.mean_sun(self.centre.frame, epoch.unwrap_or(0.0));
        Ok([angle, rate * self.units.time_s])
    }

    /// Gives an orbit the inclination at which the node follows the Sun, under the problem's harmonics or else the body's own.
    fn make_sun_synchronous(&self, orbit: &mut Orbit) -> Result<(), Error> {
        const STEM: &str = "sun_synchronous";
        let [_, rate] = self.mean_sun(STEM, None)?;
        let own = Centre { zonals: own_zonals(self.centre).map(Option::unwrap_or_default), ..self.centre.clone() };
        let zonals =
            self.centre.canonical_zonals(&self.units).or(own.canonical_zonals(&self.units)).unwrap_or(Zonals([0.0; 3]));
        if matches!(orbit.size, Size::Escape(_)) || orbit.eccentricity >= Some(1.0) {
            return Err(self.table.invalid(STEM, "needs an ellipse, since an open orbit does not precess"));
        }
        // A free size is judged where it precesses fastest, at the surface.
        let semi_latus =
            orbit.semi_latus().or(self.centre.radius_km.map(|km| km / self.units.length_km)).unwrap_or(1.0);
        let inclination = zonals.inclination_for(rate, semi_latus, orbit.eccentricity.unwrap_or(0.0).powi(2));
        if !inclination.is_finite() {
            return Err(self
                .table
                .invalid(STEM, "cannot be met: at no inclination does this orbit precess as fast as the Sun moves"));
        }
        match orbit.size == Size::Free || orbit.eccentricity.is_none() {
            true => orbit.synchronous = Some((zonals, rate)),
            false => orbit.inclination = Some(inclination),
        }
        Ok(())
    }

    /// An orbit whose plane is given for a time, and turns from then on under the zonal harmonics.
    fn precessing(&self, mut orbit: Orbit, time: f64) -> Result<Orbit, Error> {
        if orbit.inclination.is_none() || orbit.node.is_none() || orbit.true_anomaly.is_some() {
            return Err(self.table.invalid("epoch", "needs all six elements, or a plane and no place on it"));
        }
        if let Some(zonals) = self.centre.canonical_zonals(&self.units) {
            orbit.precession = zonals.precession(&self.ellipse(&orbit, "epoch")?);
            orbit.node = orbit.node.map(|node| node - orbit.precession[0] * time);
            orbit.periapsis = orbit.periapsis.map(|periapsis| periapsis - orbit.precession[1] * time);
        }
        Ok(orbit)
    }

    pub fn equinoctial(&self) -> Result<BoundaryCondition, Error> {
        let table = &self.table;
        let [p, f, g, h, k] = ["p", "f", "g", "h", "k"].map(|stem| table.required(stem));
        let (p, f, g, h, k) = (p? / self.units.length_km, f?, g?, h?, k?);
        let (eccentricity, node) = (f.hypot(g), k.atan2(h));
        self.check_mean(eccentricity >= 1.0)?;
        let Some(longitude) = table.number("true_longitude") else {
            if eccentricity == 1.0 {
                return Err(table.missing("true_longitude").help("a parabola cannot be a free target"));
            }
            return Ok(BoundaryCondition::Orbit(Orbit {
                size: Size::SemiMajor(p / (1.0 - eccentricity * eccentricity)),
                eccentricity: Some(eccentricity),
                inclination: Some(2.0 * h.hypot(k).atan()),
                node: Some(node),
                periapsis: Some(g.atan2(f) - node),
                mean: self.mean,
                ..Orbit::FREE
            }));
        };
        if 1.0 + f * longitude.cos() + g * longitude.sin() <= 0.0 {
            return Err(table.invalid("true_longitude", "lies beyond the asymptotes of this open orbit"));
        }
        let state = Equinoctial::to_cartesian(&[p, f, g, h, k, longitude]);
        Ok(BoundaryCondition::State(self.mean.map_or(state, |zonals| zonals.osculating(&state))))
    }
}
