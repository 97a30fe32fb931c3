//! The density of the Earth's air by NRLMSISE-00 (Picone and others 2002), over the ellipsoid of WGS 84.
//!
//! It is the model's density for drag, with the anomalous oxygen, under its standard switches, which take the daily Ap.

use super::DAY_S;
use super::atmosphere::Atmosphere;
use super::bodies::EARTH;
use super::space_weather::{Activity, SpaceWeather, day_of};
use super::time::{day_of_year, from_modified_julian_date};
use nrlmsise00::{Input, MagneticActivity, Model, Scalar};
use num_dual::Dual64;
use std::f64::consts::TAU;

const FLATTENING: f64 = 1.0 / 298.257_223_563;
/// The points of a mean over the globe and over time, which is then good to a few percent.
const MEAN_POINTS: usize = 64;
/// The steps of the latitude, the longitude and the local time from one such point to the next, as shares of their
/// ranges. They have no rational ratio, so the points spread evenly.
const MEAN_STEPS: [f64; 3] = [0.819_172_513_4, 0.671_043_606_7, 0.549_700_477_9];

#[derive(Debug)]
pub struct Thermosphere {
    model: Model,
    weather: SpaceWeather,
}

/// A place and a time.
pub struct Site {
    /// Of UTC.
    reading: f64,
    longitude: f64,
    latitude: f64,
    altitude_km: f64,
    /// The angle east of the Sun.
    hour_angle: f64,
}

impl Site {
    /// Both vectors are along the Earth's own axes.
    pub fn new(reading: f64, position_km: &[f64; 3], sun: &[f64; 3]) -> Self {
        let (longitude, latitude, altitude_km) =
            sofars::coords::gc2gde(EARTH.radius_km, FLATTENING, *position_km).unwrap_or((0.0, 0.0, f64::NAN));
        // A trial path may pass through the ground.
        let altitude_km = altitude_km.max(0.0);
        Self { reading, longitude, latitude, altitude_km, hour_angle: longitude - sun[1].atan2(sun[0]) }
    }

    /// The direction in which the altitude grows.
    pub fn zenith(&self) -> [f64; 3] {
        let ((rise, level), (sin, cos)) = (self.latitude.sin_cos(), self.longitude.sin_cos());
        [level * cos, level * sin, rise]
    }
}

impl Thermosphere {
    pub fn new(weather: SpaceWeather) -> Self {
        Self { model: Model::new(), weather }
    }

    fn evaluate<S: Scalar>(&self, site: &Site, altitude_km: S) -> S {
        let Activity { flux, mean_flux, ap } = self.weather.at(site.reading);
        let midnight = from_modified_julian_date(day_of(site.reading));
        let input = Input {
            day_of_year: day_of_year(midnight + 0.5 * DAY_S),
            seconds_of_day: S::lift(site.reading - midnight),
            altitude_km,
            latitude_deg: S::lift(site.latitude.to_degrees()),
            longitude_deg: S::lift(site.longitude.to_degrees()),
            local_solar_time_h: S::lift(24.0 * (site.hour_angle / TAU + 0.5).rem_euclid(1.0)),
            f107_average: S::lift(mean_flux),
            f107: S::lift(flux),
            magnetic: MagneticActivity::Daily { ap: S::lift(ap) },
        };
        self.model.gtd7d(&input).total_mass
    }

    pub fn density_kg_m3(&self, site: &Site) -> f64 {
        self.evaluate(site, site.altitude_km)
    }

    /// The density, and its growth in a kilometre of altitude.
    pub fn with_slope(&self, site: &Site) -> [f64; 2] {
        let density = self.evaluate(site, Dual64::from(site.altitude_km).derivative());
        [density.re, density.eps]
    }

    /// The mean over the globe and between two readings of UTC, by the altitude above a sphere.
    pub fn mean(&self, [first, last]: [f64; 2], radius_km: f64) -> Atmosphere {
        let density = |point: usize, altitude_km: f64| {
            let [north, east, hour] = MEAN_STEPS.map(|step| (0.5 + step * point as f64).fract());
            let (reading, rise) =
                (first + (last - first) * (point as f64 + 0.5) / MEAN_POINTS as f64, 2.0 * north - 1.0);
            let surface_km = EARTH.radius_km * (1.0 - FLATTENING * rise * rise);
            let altitude_km = (radius_km + altitude_km - surface_km).max(0.0);
            let (longitude, hour_angle) = (TAU * east, TAU * hour);
            self.density_kg_m3(&Site { reading, longitude, latitude: rise.asin(), altitude_km, hour_angle })
        };
        Atmosphere::sampled(|km| (0..MEAN_POINTS).map(|point| density(point, km)).sum::<f64>() / MEAN_POINTS as f64)
    }
}
