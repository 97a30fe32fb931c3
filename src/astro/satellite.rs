//! An Earth satellite as SGP4 predicts it from the elements of a TLE or an OMM.

use super::earth_frames::true_equator_mean_equinox;
use super::ephemeris::Motion;
use super::frame::Reference;
use super::time::{CENTURY_S, Scale};
use crate::numerics::vector::join;
use std::f64::consts::TAU;

const DAY_MINUTES: f64 = 1440.0;
/// SGP4 is not asked beyond this from its epoch: a resonant orbit is integrated there in steps of half a day.
const REACH_S: f64 = CENTURY_S;

/// From an orbit far beyond the Moon's to one within the Earth.
pub const MEAN_MOTIONS_REV_DAY: [f64; 2] = [1e-3, 20.0];

/// SGP4's own mean elements.
#[derive(Clone, Copy, Debug)]
pub struct ElementSet {
    pub epoch: f64,
    pub mean_motion_rev_day: f64,
    pub eccentricity: f64,
    /// The inclination, the node, the argument of perigee and the mean anomaly, in radians.
    pub angles: [f64; 4],
    /// B*, in inverse Earth radii.
    pub drag_term: f64,
}

#[derive(Debug)]
pub struct Satellite {
    constants: sgp4::Constants,
    /// Of the elements, in TT.
    reading: f64,
    frame: Reference,
}

impl Satellite {
    /// Unless SGP4 refuses the elements. They are fitted with the constants of WGS 72.
    pub fn new(set: &ElementSet, frame: Reference) -> Option<Self> {
        let ([inclination, node, perigee, anomaly], motion) = (set.angles, set.mean_motion_rev_day * TAU / DAY_MINUTES);
        let orbit = sgp4::Orbit::from_kozai_elements(
            &sgp4::WGS72,
            inclination,
            node,
            set.eccentricity,
            perigee,
            anomaly,
            motion,
        );
        let years = 100.0 * Scale::Utc.reading(set.epoch) / CENTURY_S;
        let constants =
            sgp4::Constants::new(sgp4::WGS72, sgp4::iau_epoch_to_sidereal_time, years, set.drag_term, orbit.ok()?);
        Some(Self { constants: constants.ok()?, reading: Scale::Tt.reading(set.epoch), frame })
    }
}

impl Motion for Satellite {
    /// NaN where SGP4 gives no orbit.
    fn state(&self, epoch: f64) -> [f64; 6] {
        let minutes =
            ((epoch - self.reading).abs() < REACH_S).then(|| (Scale::Tt.reading(epoch) - self.reading) / 60.0);
        let predicted = minutes.and_then(|minutes| self.constants.propagate(sgp4::MinutesSinceEpoch(minutes)).ok());
        predicted.map_or([f64::NAN; 6], |predicted| {
            let state =
                true_equator_mean_equinox(epoch).state_to_parent(&join(&predicted.position, &predicted.velocity));
            Reference::Equatorial.convert(&state, self.frame)
        })
    }
}
