//! Free elements, the minimum time, long spirals and eclipses.

use crate::support::*;
use approx::assert_relative_eq;
use ionarc::{Method, Problem};

const CIRCLE: &str = "a_km = 20000, e = 0, i_deg = 0, true_anomaly_deg = 0";

#[test]
fn the_minimum_time_of_bryson_and_hos_orbit_raising() {
    let text = "objective = 'min-time'\ncentral_body.gm_km3_s2 = 1\nspacecraft = { mass_kg = 1, thrust_n = 140.5, exhaust_velocity_km_s = 1.8758344459279 }\n\
                departure = { position_km = [1, 0, 0], velocity_km_s = [0, 1, 0] }\narrival.keplerian = { a_km = 1.5252777, e = 0, i_deg = 0 }";
    assert_relative_eq!(86_400.0 * optimum(&text.parse().unwrap()).time_of_flight_days, 3.32, max_relative = 1e-5);
}

#[test]
fn a_free_longitude_is_a_minimum_and_not_a_crest() {
    let at = |longitude: &str| {
        open("gto-geo", &[("arrival", &format!("{{ keplerian = {{ a_km = 42165, e = 0, i_deg = 0{longitude} }} }}"))])
    };
    let free = optimum(&at("")).final_mass_kg;
    for longitude in [0, 90, 180, 270] {
        assert!(optimum(&at(&format!(", true_anomaly_deg = {longitude}"))).final_mass_kg < free);
    }
}

#[test]
fn each_element_that_is_set_free_lowers_the_cost() {
    let from = "a_km = 20000, e = 0.2, i_deg = 20, raan_deg = 10, argp_deg = 30";
    let targets = [
        "a_km = 26000, e = 0.1, i_deg = 24, raan_deg = 20, argp_deg = 70",
        "a_km = 26000, e = 0.1, i_deg = 24",
        "a_km = 26000, e = 0.1",
        "a_km = 26000",
    ];
    let cost = |from: &str, to: &str| optimum(&about_earth(20.0, from, to, "time_of_flight_hours = 30")).delta_v_km_s;
    let costs = targets.map(|target| cost(&format!("{from}, true_anomaly_deg = 100"), target));
    assert!(costs.is_sorted_by(|a, b| a > b), "{costs:?}");
    assert!(cost(from, targets[1]) < costs[1] * (1.0 + 1e-9));
}

#[test]
fn a_range_of_flight_times_does_no_worse_than_times_within_it() {
    let ranged = optimum(&open("earth-mars", &[("transfer.time_of_flight_days", "[300, 420]")]));
    assert!((300.0..=420.0).contains(&ranged.time_of_flight_days));
    for days in ["320", "360", "400"] {
        assert!(
            optimum(&open("earth-mars", &[("transfer.time_of_flight_days", days)])).final_mass_kg
                <= ranged.final_mass_kg
        );
    }
}

#[test]
fn a_long_spiral_in_minimum_time_costs_what_edelbaum_says() {
    let problem = about_earth(0.5, CIRCLE, "a_km = 42164, e = 0, i_deg = 0", "time_of_flight_days = [0, 99]")
        .with(&[("objective", "min-time")])
        .unwrap();
    let (flight, speed) = (optimum(&problem), |radius: f64| (398_600.441_8f64 / radius).sqrt());
    assert!(flight.revolutions > 50.0);
    assert_relative_eq!(flight.delta_v_km_s, speed(20_000.0) - speed(42_164.0), max_relative = 2e-3);
}

#[test]
fn the_engine_is_off_in_the_shadow() {
    let changes =
        [("spacecraft.thrust_mn", "680"), ("transfer.time_of_flight_days", "20"), ("departure.epoch", "2030-03-12")];
    let solution = solve_by(Method::Auto, &open("gto-geo-eclipses", &changes));
    assert!(flight(&solution).revolutions > 20.0);
    assert_is_the_limit_of_scvx(&solution);
    let (path, mut dark) = (solution.path().unwrap(), 0);
    for sample in (0..20 * 4320).map(|step| path.at(20.0 * f64::from(step)).unwrap()) {
        // The almanac's low-precision Sun, brought back from the equinox of date, and a cylinder for the shadow.
        let days = 11_027.5 + sample.time_s / 86_400.0;
        let anomaly = (357.528 + 0.985_600_3 * days).to_radians();
        let longitude =
            (280.460 + 0.985_609_2 * days + 1.915 * anomaly.sin() + 0.02 * (2.0 * anomaly).sin()).to_radians();
        let sun = [longitude.cos(), 0.917_482 * longitude.sin(), 0.397_777 * longitude.sin()];
        let height = dot(sample.position_km, sun);
        if height < 0.0 && distance(sample.position_km, sun.map(|x| x * height)) < 6378.137 {
            assert_eq!(sample.thrust_n, [0.0; 3]);
            dark += 1;
        }
    }
    assert!(dark > 1000);
}

#[test]
fn too_many_revolutions_are_refused_at_once() {
    assert!(
        Problem::open("gto-geo", &[("transfer.revolutions", "1000000")])
            .unwrap_err()
            .to_string()
            .contains("from 0 to 5000")
    );
    let error = ionarc::solve(&open("gto-geo", &[("transfer.time_of_flight_days", "1e7")]), &settings(Method::Auto))
        .unwrap_err();
    assert!(error.to_string().contains("above the limit of 5000"));
}
