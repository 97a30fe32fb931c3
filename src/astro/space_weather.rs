//! The solar and geomagnetic activity of each day of UTC.

use super::DAY_S;
use super::time::from_modified_julian_date;

/// Where the daily flux is above this, a radio burst fell on the measurement. Such a burst heats no air, and is far
/// beyond what the model of the density was fitted to.
pub const GREATEST_FLUX: f64 = 400.0;
/// Just below the flux of a Sun without spots, and the top of the scale of Ap.
pub const LEAST_FLUX: f64 = 50.0;
pub const GREATEST_AP: f64 = 400.0;

/// What drives the air on one day. Fluxes are those at 10.7 cm as observed, in solar flux units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Activity {
    /// That of the day before.
    pub flux: f64,
    /// The mean of the 81 days about this one.
    pub mean_flux: f64,
    pub ap: f64,
}

/// The first and the last day also stand for all before and after them.
#[derive(Clone, Debug)]
pub struct SpaceWeather {
    first_day: f64,
    days: Vec<Activity>,
}

/// The modified Julian date of the midnight before a reading of UTC.
pub fn day_of(reading: f64) -> f64 {
    ((reading - from_modified_julian_date(0.0)) / DAY_S).floor()
}

impl SpaceWeather {
    pub fn steady(flux: f64, ap: f64) -> Self {
        Self { first_day: 0.0, days: vec![Activity { flux, mean_flux: flux, ap }] }
    }

    /// From two or more days in a row, each as its modified Julian date, flux, mean flux and Ap.
    pub fn daily(rows: &[[f64; 4]]) -> Self {
        let activity = |pair: &[[f64; 4]]| {
            let ([_, flux, ..], [_, _, mean_flux, ap]) = (pair[0], pair[1]);
            Activity { flux: if flux > GREATEST_FLUX { mean_flux } else { flux }, mean_flux, ap }
        };
        Self { first_day: rows[1][0], days: rows.windows(2).map(activity).collect() }
    }

    pub fn at(&self, reading: f64) -> Activity {
        self.days[((day_of(reading) - self.first_day) as usize).min(self.days.len() - 1)]
    }
}
