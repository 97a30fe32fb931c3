//! Reads the engine from `[spacecraft]`.

use super::file::document::Section;
use crate::astro::bodies::SUN;
use crate::astro::{AU_KM, STANDARD_GRAVITY_KM_S2};
use crate::dynamics::engine::{Engine, Limited, SolarArray};
use crate::error::Error;
use crate::mission::centre::Centre;
use crate::mission::units::Units;

const POWERS: [&str; 3] = ["array_power_w", "max_engine_power_w", "bus_power_w"];

pub fn read_engine(table: &Section, centre: &Centre, units: &Units) -> Result<Engine, Error> {
    let limit = table.exactly_one_of(&["thrust", "max_acceleration_m_s2"])?;
    let (limited, unit) = match read_array(table, centre, units)? {
        Some(_) if limit != "thrust" => {
            return Err(table.invalid(limit, "cannot be given for a solar-electric engine: give its thrust at 1 au"));
        }
        Some(array) => (Limited::Power(array), units.force_n()),
        None if limit == "thrust" => (Limited::Thrust, units.force_n()),
        None => (Limited::Acceleration, units.acceleration_m_s2()),
    };
    let rating = table.required(limit)? * table.number("duty_cycle").unwrap_or(1.0) / unit;
    let exhaust = table.exactly_one_of(&["isp_s", "exhaust_velocity"])?;
    let to_km_s = if exhaust == "isp_s" { STANDARD_GRAVITY_KM_S2 } else { 1.0 };
    let exhaust_speed = table.required(exhaust)? * to_km_s / units.speed_km_s();
    for (stem, value, against) in [(limit, rating, "gravity"), (exhaust, exhaust_speed, "orbital speed")] {
        if !(1e-12..1e12).contains(&value) {
            return Err(table
                .invalid(stem, &format!("comes to {value:.1e} of the local {against}"))
                .help("check its unit"));
        }
    }
    Ok(Engine { rating, limited, exhaust_speed })
}

fn read_array(table: &Section, centre: &Centre, units: &Units) -> Result<Option<SolarArray>, Error> {
    let power = POWERS.into_iter().find(|stem| table.has(stem));
    match (table.get("solar_electric").unwrap_or(false), power) {
        (false, None) => return Ok(None),
        (false, Some(stem)) => return Err(table.invalid(stem, "has no effect without `solar_electric = true`")),
        (true, _) if !centre.is(SUN.name) => {
            return Err(table.invalid("solar_electric", "needs the Sun as the central body"));
        }
        (true, _) => {}
    }
    let array = if power.is_some() { table.required("array_power_w")? } else { 1.0 };
    let bus = table.number("bus_power_w").unwrap_or(0.0);
    if bus >= array {
        return Err(table.invalid("bus_power_w", "leaves the engine no power at 1 au"));
    }
    let cap = table.number("max_engine_power_w").unwrap_or(array - bus);
    let rated = cap.min(array - bus);
    Ok(Some(SolarArray {
        at_unit_distance: array / rated * (AU_KM / units.length_km).powi(2),
        bus: bus / rated,
        cap: cap / rated,
    }))
}
