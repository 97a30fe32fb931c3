//! Reads `central_body.atmosphere`, and the spacecraft's area in it.

use super::file::keys::END_TABLES;
use super::file::section::Section;
use super::paths::path_of;
use super::times::Times;
use crate::astro::DAY_S;
use crate::astro::atmosphere::Atmosphere;
use crate::astro::bodies::{EARTH, SUN};
use crate::astro::body_fixed::BodyFixed;
use crate::astro::space_weather::{GREATEST_AP, GREATEST_FLUX, LEAST_FLUX, SpaceWeather};
use crate::astro::thermosphere::Thermosphere;
use crate::astro::time::{self, Scale, from_modified_julian_date};
use crate::dynamics::forces::{Drag, WeatherDrag};
use crate::error::Error;
use crate::mission::centre::Centre;
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::mission::units::Units;
use std::sync::Arc;

/// The usual value for a satellite in free molecular flow.
pub const DRAG_COEFFICIENT: f64 = 2.2;
/// The mean air of a flight whose time has no bound is that of three turns of the Sun.
const OPEN_MEAN_S: f64 = 81.0 * DAY_S;

/// The keys of an exponential atmosphere, and those of a model.
const EXPONENTIAL_KEYS: [&str; 3] = ["density_kg_m3", "altitude", "scale_height"];
const WEATHER_KEYS: [&str; 4] = ["space_weather", "f107", "ap", "indices"];

/// The drag of air that depends on the altitude alone, if the problem has that.
pub fn read_drag(root: &Section, centre: &Centre, units: Units) -> Result<Option<Drag>, Error> {
    let body = root.table("central_body");
    if !centre.has_atmosphere {
        return refuse_drag(&root.table("spacecraft")).map(|()| None);
    }
    check_model(&body, centre)?;
    if body.table("atmosphere").has("model") {
        return Ok(None);
    }
    drag_in(read_profile(&body, centre)?, root, centre, units).map(Some)
}

pub fn read_weather_drag(
    root: &Section,
    centre: &Centre,
    times: &mut Times,
    units: Units,
) -> Result<Option<WeatherDrag>, Error> {
    let table = root.table("central_body").table("atmosphere");
    if !table.has("model") {
        return Ok(None);
    }
    let origin = times.origin_for(&table, "model")?;
    let (air, first_reading) = (Thermosphere::new(read_weather(root, times)?), Scale::Utc.reading(origin));
    let (first, last) = (times.schedule.departure[0], times.schedule.span(ARRIVAL)[1]);
    let flight = [first, if times.is_open { last.min(first + OPEN_MEAN_S) } else { last }];
    let mean = air.mean(flight.map(|time| first_reading + time), centre.radius_km.unwrap_or(0.0));
    Ok(Some(WeatherDrag {
        mean: drag_in(mean, root, centre, units)?,
        air: Arc::new(air),
        body: BodyFixed::new(&EARTH, centre.frame, origin, units.time_s, 0.0),
        sun: Arc::new(path_of(root, centre, times, units, &SUN)?),
        first_reading,
        time_s: units.time_s,
    }))
}

fn drag_in(atmosphere: Atmosphere, root: &Section, centre: &Centre, units: Units) -> Result<Drag, Error> {
    let spacecraft = root.table("spacecraft");
    let area_m2 =
        spacecraft.required("drag_area_m2")? * spacecraft.number("drag_coefficient").unwrap_or(DRAG_COEFFICIENT);
    Ok(Drag {
        atmosphere,
        length_km: units.length_km,
        radius_km: centre.radius_km.unwrap_or(0.0),
        strength: 0.5 * area_m2 / units.mass_kg * 1e3 * units.length_km,
        spin: centre.known.map_or(0.0, |body| body.spin_deg_day.to_radians() / DAY_S * units.time_s),
    })
}

/// Refuses keys of `atmosphere` that do not go with its model, or with the body.
pub fn check_model(body: &Section, centre: &Centre) -> Result<(), Error> {
    let air = body.table("atmosphere");
    if !air.has("model") {
        let stray = WEATHER_KEYS.into_iter().find(|stem| air.has(stem));
        return stray.map_or(Ok(()), |stem| Err(air.invalid(stem, "has no effect without `model = \"nrlmsise-00\"`")));
    }
    EXPONENTIAL_KEYS.iter().try_for_each(|stem| air.one_of(&["model", stem]).map(drop))?;
    ["space_weather", "indices"].iter().try_for_each(|stem| air.one_of(&[stem, "f107"]).map(drop))?;
    if !centre.is(EARTH.name) {
        return Err(air.invalid("model", &format!("is of the Earth's air, and the body is {}", centre.label())));
    }
    Ok(())
}

/// An atmosphere that depends on the altitude alone.
fn read_profile(body: &Section, centre: &Centre) -> Result<Atmosphere, Error> {
    match body.text("atmosphere") {
        Some(_) if centre.is(EARTH.name) => Ok(Atmosphere::standard()),
        Some(_) => {
            let error = body.invalid("atmosphere", "is the standard one, which is the Earth's");
            Err(error.help("give { density_kg_m3, altitude_km, scale_height_km }"))
        }
        None => {
            let [density, altitude, height] = EXPONENTIAL_KEYS.map(|stem| body.table("atmosphere").required(stem));
            Ok(Atmosphere::exponential(density?, altitude?, height?))
        }
    }
}

fn read_weather(root: &Section, times: &mut Times) -> Result<SpaceWeather, Error> {
    let air = root.table("central_body").table("atmosphere");
    if !air.has("indices") {
        let help = "name CelesTrak's SW-All.csv as `space_weather`, or give steady values such as f107 = 150, ap = 15";
        let flux =
            air.number("f107").ok_or_else(|| air.error("needs `space_weather`, or `f107` and `ap`").help(help))?;
        return Ok(SpaceWeather::steady(flux, air.required("ap")?));
    }
    if !air.has("space_weather") {
        air.one_of(&["indices", "ap"])?;
    }
    let rows = air.rows::<4>("indices");
    if rows.len() < 2 || rows[0][0].fract() != 0.0 || rows.windows(2).any(|pair| pair[1][0] - pair[0][0] != 1.0) {
        return Err(air.invalid("indices", "must have two or more rows, of whole days that follow each other"));
    }
    rows.iter().try_for_each(|row| check_indices(row).map_err(|error| air.within("indices", "", error)))?;
    confine_to_weather(root, times, [rows[0][0], rows[rows.len() - 1][0]])?;
    Ok(SpaceWeather::daily(&rows))
}

/// Refuses a row of a day, its flux, its mean flux and its Ap that no Sun gives.
pub fn check_indices(&[day, flux, mean_flux, ap]: &[f64; 4]) -> Result<(), Error> {
    let ranges = [
        ("flux", flux.min(GREATEST_FLUX), [LEAST_FLUX, GREATEST_FLUX]),
        ("mean flux", mean_flux, [LEAST_FLUX, GREATEST_FLUX]),
        ("Ap", ap, [0.0, GREATEST_AP]),
    ];
    match ranges.into_iter().find(|&(_, value, [least, most])| !(least..=most).contains(&value)) {
        Some((name, value, [least, most])) => {
            let date = time::day(from_modified_julian_date(day));
            Err(Error::new(format!("the {name} of {date} is {value:?}, outside the range from {least} to {most}")))
        }
        None => Ok(()),
    }
}

/// The epochs for which the rows from one day to another serve. The first only gives the flux of the day before.
pub fn weather_epochs(days: [f64; 2]) -> [f64; 2] {
    days.map(|day| Scale::Utc.epoch(from_modified_julian_date(day + 1.0)))
}

/// Refuses a flight outside the weather of these days, and closes an open one.
pub fn confine_to_weather(root: &Section, times: &mut Times, days: [f64; 2]) -> Result<(), Error> {
    let mut confine =
        |side| times.confine(&root.table(END_TABLES[side]), side, weather_epochs(days), "the space weather");
    let confined = confine(DEPARTURE).and_then(|()| confine(ARRIVAL));
    confined.map_err(|error| error.help("name a file that covers the flight, or give `f107` and `ap` in its place"))
}

/// Refuses the keys of drag, in a problem that has no air.
pub fn refuse_drag(spacecraft: &Section) -> Result<(), Error> {
    let given = ["drag_area_m2", "drag_coefficient"].into_iter().find(|stem| spacecraft.has(stem));
    given.map_or(Ok(()), |stem| Err(spacecraft.invalid(stem, "has no effect without `central_body.atmosphere`")))
}
