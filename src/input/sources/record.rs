//! One object as a file gives it, and its states in the problem's frame.

use super::segments::Segment;
use crate::astro::bodies::SUN;
use crate::astro::ephemeris::Entry;
use crate::astro::frame::Reference;
use crate::astro::kepler::{Elements, true_from_mean};
use crate::astro::{AU_KM, planets, time};
use crate::error::{Error, excerpt};
use crate::mission::centre::Centre;

/// The name by which records speak of the solar system's barycentre.
pub const BARYCENTRE: &str = "solar system barycenter";
/// The planets that lie within a metre of the barycentre of their system.
const AT_THEIR_BARYCENTRE: [&str; 3] = ["mercury", "venus", "mars"];
/// A row that brackets the dates may lie so far outside the built-in table of the planets, which ages slowly.
const TABLE_MARGIN_S: f64 = 0.01 * time::CENTURY_S;

#[derive(Debug)]
pub struct Record {
    /// In lower case.
    pub centre: String,
    pub frame: Reference,
    /// At least one.
    pub segments: Vec<Segment>,
    /// Whether its epoch is when it can leave, as for a spacecraft.
    pub is_ready: bool,
    pub notes: Vec<String>,
}

/// Where a body is on its heliocentric orbit.
pub enum Phase {
    /// The semi-major axis in au, and the mean anomaly in degrees at an epoch.
    Mean { semi_major: f64, anomaly: f64, epoch: f64 },
    /// The distance of perihelion in au, and the epoch of passing it.
    Perihelion { distance: f64, epoch: f64 },
}

impl Record {
    pub fn new(centre: String, frame: Reference, entries: Vec<Entry>) -> Self {
        Self { centre, frame, segments: vec![Segment::whole(entries)], is_ready: false, notes: Vec::new() }
    }

    pub fn first_entry(&self) -> &Entry {
        &self.segments[0].rows[0]
    }

    /// From ecliptic elements about the Sun: inclination, node and argument of perihelion in degrees.
    pub fn heliocentric(eccentricity: f64, angles: [f64; 3], phase: Phase) -> Result<Self, Error> {
        let (distance, true_anomaly, epoch) = match phase {
            Phase::Mean { semi_major, anomaly, epoch } => {
                (semi_major * (1.0 - eccentricity), true_from_mean(anomaly.to_radians(), eccentricity), epoch)
            }
            Phase::Perihelion { distance, epoch } => (distance, 0.0, epoch),
        };
        if !(eccentricity >= 0.0
            && distance > 0.0
            && (0.0..=180.0).contains(&angles[0])
            && angles.iter().all(|angle| angle.abs() <= 360.0))
        {
            return Err(Error::new(format!(
                "the elements describe no orbit: e is {eccentricity}, the perihelion {distance} au, the angles {angles:?}"
            )));
        }
        let [inclination, node, periapsis] = angles.map(f64::to_radians);
        let elements = Elements {
            semi_latus: distance * AU_KM * (1.0 + eccentricity),
            eccentricity,
            inclination,
            node,
            periapsis,
            true_anomaly,
        };
        Ok(Self::new(SUN.name.into(), Reference::Ecliptic, vec![(epoch, elements.state_about(SUN.gm_km3_s2))]))
    }

    /// Refuses a record that is about another body than the problem is.
    pub fn check_centre(&self, centre: &Centre) -> Result<(), Error> {
        let planet = self.centre.strip_suffix(" barycenter").filter(|planet| AT_THEIR_BARYCENTRE.contains(planet));
        if self.centre == BARYCENTRE && centre.is(SUN.name)
            || centre.label().eq_ignore_ascii_case(planet.unwrap_or(&self.centre))
        {
            return Ok(());
        }
        let error = Error::new(format!(
            "the file's states are about the centre \"{}\", and the problem's is {}",
            excerpt(&self.centre),
            centre.label()
        ));
        Err(error.help("ask for the file again with the problem's central body as its centre"))
    }

    /// One of the entries, about the problem's centre and in its frame.
    pub fn convert(&self, &(epoch, state): &Entry, centre: &Centre) -> Result<Entry, Error> {
        let state = self.frame.convert(&state, centre.frame);
        if self.centre != BARYCENTRE || !centre.is(SUN.name) {
            return Ok((epoch, state));
        }
        if !(planets::CLOSE[0] - TABLE_MARGIN_S..=planets::CLOSE[1] + TABLE_MARGIN_S).contains(&epoch) {
            return Err(Error::new("barycentric states are moved to the Sun only from 1800 to 2050")
                .help("ask for the file with the Sun as its centre"));
        }
        Ok((epoch, planets::about_sun(&state, centre.frame, epoch)))
    }
}
