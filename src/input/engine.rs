//! Reads the engine, from `[spacecraft]` or from `[engine]`, and the array that feeds it.

use super::file::section::Section;
use super::thrusters::read_curves;
use crate::astro::bodies::SUN;
use crate::astro::planets::Planet;
use crate::astro::{AU_KM, STANDARD_GRAVITY_KM_S2};
use crate::dynamics::array::{ArrayCurve, SolarArray};
use crate::dynamics::engine::{Engine, Limited, PowerPlant};
use crate::dynamics::thrusters::{Thrusters, best};
use crate::error::Error;
use crate::mission::centre::Centre;
use crate::mission::units::Units;
use std::sync::Arc;

const LIMITS: [&str; 2] = ["thrust", "max_acceleration_m_s2"];
const EXHAUSTS: [&str; 2] = ["isp_s", "exhaust_velocity"];
const POWERS: [&str; 3] = ["array_power_w", "max_engine_power_w", "bus_power_w"];
/// A thrust or an exhaust speed outside this range of its canonical unit is a slip.
const PLAUSIBLE: std::ops::Range<f64> = 1e-12..1e12;

pub fn read_engine(root: &Section, centre: &Centre, units: &Units) -> Result<Engine, Error> {
    let (spacecraft, curves) = (root.table("spacecraft"), root.table("engine"));
    let (mut engine, table, stems) = match root.has("engine") {
        true => (read_thrusters(&curves, &spacecraft, centre, units)?, &curves, ["thrust_mn", "flow_mg_s"]),
        false => {
            let stems = [spacecraft.exactly_one_of(&LIMITS)?, spacecraft.exactly_one_of(&EXHAUSTS)?];
            (read_plain(&spacecraft, stems, centre, units)?, &spacecraft, stems)
        }
    };
    engine.rating *= spacecraft.number("duty_cycle").unwrap_or(1.0);
    for (stem, (value, against)) in
        stems.into_iter().zip([(engine.rating, "gravity"), (engine.exhaust_speed, "orbital speed")])
    {
        if !PLAUSIBLE.contains(&value) {
            return Err(table
                .invalid(stem, &format!("comes to {value:.1e} of the local {against}"))
                .help("check its unit"));
        }
    }
    Ok(engine)
}

/// An engine of one exhaust speed, from the keys of its limit and of that speed.
fn read_plain(table: &Section, [limit, exhaust]: [&str; 2], centre: &Centre, units: &Units) -> Result<Engine, Error> {
    let (limited, unit) = match read_solar_electric(table, centre, units)? {
        Some(_) if limit != "thrust" => {
            return Err(table.invalid(limit, "cannot be given for a solar-electric engine: give its thrust at 1 au"));
        }
        Some(limited) => (limited, units.force_n()),
        None if limit == "thrust" => (Limited::Thrust, units.force_n()),
        None => (Limited::Acceleration, units.acceleration_m_s2()),
    };
    let to_km_s = if exhaust == "isp_s" { STANDARD_GRAVITY_KM_S2 } else { 1.0 };
    let exhaust_speed = table.required(exhaust)? * to_km_s / units.speed_km_s();
    Ok(Engine { rating: table.required(limit)? / unit, limited, exhaust_speed })
}

/// The array of so many watts at 1 au, in watts.
fn read_array(table: &Section, rated: f64, units: &Units) -> Result<SolarArray, Error> {
    let curve =
        table.numbers("array_curve").map_or(Some(ArrayCurve::INVERSE_SQUARE), ArrayCurve::new).ok_or_else(|| {
            table
                .invalid("array_curve", "gives no power at 1 au, or an infinite one nearer to the Sun")
                .help("the power is array_power_w / r^2 (g0 + g1 / r + g2 / r^2) / (1 + g3 r + g4 r^2), with r in au")
        })?;
    Ok(SolarArray { rated, curve, bus: table.number("bus_power_w").unwrap_or(0.0), length_au: units.length_km / AU_KM })
}

fn in_units_of(array: SolarArray, watts: f64) -> SolarArray {
    SolarArray { rated: array.rated / watts, bus: array.bus / watts, ..array }
}

fn read_solar_electric(table: &Section, centre: &Centre, units: &Units) -> Result<Option<Limited>, Error> {
    let power = POWERS.into_iter().find(|stem| table.has(stem));
    match (table.get("solar_electric").unwrap_or(false), power.or(table.has("array_curve").then_some("array_curve"))) {
        (false, None) => return Ok(None),
        (false, Some(stem)) => return Err(table.invalid(stem, "has no effect without `solar_electric = true`")),
        (true, _) if !centre.is(SUN.name) => {
            return Err(table.invalid("solar_electric", "needs the Sun as the central body"));
        }
        (true, _) => {}
    }
    let array = read_array(table, if power.is_some() { table.required("array_power_w")? } else { 1.0 }, units)?;
    let spare = array.spare(array.length_au.recip());
    if spare <= 0.0 || array.bus >= array.rated * array.curve.share(1.0) {
        return Err(table.invalid("bus_power_w", "leaves the engine no power at 1 au"));
    }
    let cap = table.number("max_engine_power_w").unwrap_or(spare);
    Ok(Some(Limited::Power { array: in_units_of(array, cap.min(spare)), cap: cap / cap.min(spare) }))
}

/// Refuses the keys of `[spacecraft]` that contradict an `[engine]`, or have nothing to act on.
fn check_beside_thrusters(spacecraft: &Section) -> Result<(), Error> {
    let first_of = |stems: &[&'static str]| stems.iter().copied().find(|stem| spacecraft.has(stem));
    if let Some(stem) = first_of(&[&LIMITS[..], &EXHAUSTS, &["max_engine_power_w"]].concat()) {
        return Err(spacecraft.invalid(stem, "cannot be given with [engine], which replaces it"));
    }
    match (spacecraft.has("array_power_w"), spacecraft.get("solar_electric")) {
        (true, Some(false)) => {
            Err(spacecraft.invalid("array_power_w", "cannot be given with `solar_electric = false`"))
        }
        (false, is_solar) if is_solar == Some(true) || first_of(&["array_curve", "bus_power_w"]).is_some() => {
            Err(spacecraft.missing("array_power_w"))
        }
        _ => Ok(()),
    }
}

/// Without an array the thrusters have all the power that they take. About a planet they have that of its mean distance.
fn read_thrusters(table: &Section, spacecraft: &Section, centre: &Centre, units: &Units) -> Result<Engine, Error> {
    check_beside_thrusters(spacecraft)?;
    let (curves, count) = (read_curves(table)?, table.get("count").unwrap_or(1));
    let array = spacecraft.number("array_power_w").map(|watts| read_array(spacecraft, watts, units)).transpose()?;
    let array = array.map(|array| in_units_of(array, 1e3));
    let distance_au =
        if centre.is(SUN.name) { Some(1.0) } else { centre.known.and_then(Planet::of).map(Planet::mean_distance_au) };
    let power_kw = match (array, distance_au) {
        (None, _) => f64::INFINITY,
        (Some(array), Some(distance_au)) => array.rated * array.curve.share(distance_au) - array.bus,
        (Some(_), None) => {
            let error = spacecraft.invalid("array_power_w", "needs the Sun, a planet or the Moon as the central body");
            return Err(error.help("leave it out, and the thrusters run at their greatest power"));
        }
    };
    let (running, [thrust_mn, flow_mg_s]) = best(&curves, count, power_kw);
    if running == 0 {
        let (least_kw, distance_au) = (curves.range()[0], distance_au.unwrap_or(1.0));
        let complaint = format!(
            "leaves the engine {power_kw:.3} kW at {distance_au:.2} au, below its least power of {least_kw} kW"
        );
        return Err(spacecraft.invalid("array_power_w", &complaint));
    }
    let limited = array.filter(|_| centre.is(SUN.name)).map_or(Limited::Thrust, |array| {
        let (thrusters, rated) = (Thrusters::new(curves, count), [thrust_mn, flow_mg_s / thrust_mn]);
        Limited::Curves(Arc::new(PowerPlant { array, thrusters, rated }))
    });
    // Millinewtons over mg/s are km/s.
    Ok(Engine {
        rating: 1e-3 * thrust_mn / units.force_n(),
        limited,
        exhaust_speed: thrust_mn / flow_mg_s / units.speed_km_s(),
    })
}
