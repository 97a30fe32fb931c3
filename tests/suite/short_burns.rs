//! Engines so strong, or changes so small, that the burns are a tiny part of the flight.

use crate::support::*;

const GM: f64 = 398_600.441_8;

fn hohmann_km_s(low: f64, high: f64) -> f64 {
    let speed = |radius: f64, size: f64| (GM * (2.0 / radius - 1.0 / size)).sqrt();
    speed(low, low.midpoint(high)) - speed(low, low) + speed(high, high) - speed(high, low.midpoint(high))
}

fn excess_over_hohmann(thrust_n: f64, [low, high]: [f64; 2], hours: f64) -> f64 {
    let from = format!("a_km = {low}, e = 0, i_deg = 20, raan_deg = 0, true_anomaly_deg = 0");
    let to = format!("a_km = {high}, e = 0, i_deg = 20, raan_deg = 0");
    let flight = optimum(&about_earth(thrust_n, &from, &to, &format!("time_of_flight_hours = {hours}")));
    flight.delta_v_km_s / hohmann_km_s(low, high) - 1.0
}

#[test]
fn a_reboost_of_a_metre_a_second_costs_what_hohmann_says() {
    assert!((-1e-6..1e-3).contains(&excess_over_hohmann(20.0, [6800.0, 6801.8], 4.0)));
}

#[test]
fn a_kick_stage_loses_little_to_gravity() {
    assert!((0.0..5e-3).contains(&excess_over_hohmann(1500.0, [6700.0, 11_000.0], 4.0)));
}

#[test]
fn a_thrust_as_strong_as_gravity_is_all_but_impulsive() {
    assert!((0.0..2e-3).contains(&excess_over_hohmann(8000.0, [7000.0, 14_000.0], 3.0)));
}
