//! Frames, scales and awkward orbits.

use crate::support::*;
use approx::assert_relative_eq;
use ionarc::Method;

#[test]
fn scvx_gives_the_same_mass_in_a_retrograde_frame() {
    let upright = open("earth-mars", &[]);
    let mut keys = serde_json::to_value(&upright).unwrap();
    for (end, key) in
        ["departure", "arrival"].into_iter().flat_map(|end| [(end, "position_km"), (end, "velocity_km_s")])
    {
        let [x, y, z]: [f64; 3] = serde_json::from_value(keys[end][key].clone()).unwrap();
        keys[end][key] = [x, -y, -z].into();
    }
    let [upright, flipped] = [upright, keys.to_string().parse().unwrap()]
        .map(|problem| flight(&solve_by(Method::Scvx, &problem)).final_mass_kg);
    assert_relative_eq!(upright, flipped, max_relative = 1e-7);
}

#[test]
fn circular_equatorial_polar_and_retrograde_ends_cost_the_same() {
    let masses = [0, 90, 180].map(|tilt| {
        let [from, to] = [(20_000, 0), (26_000, 140)].map(|(size, anomaly)| {
            format!("a_km = {size}, e = 0, i_deg = {tilt}, raan_deg = 0, true_anomaly_deg = {anomaly}")
        });
        optimum(&about_earth(15.0, &from, &to, "time_of_flight_hours = 23")).final_mass_kg
    });
    assert!(masses.iter().all(|mass| (mass / masses[0] - 1.0).abs() < 1e-8), "{masses:?}");
}

#[test]
fn hyperbolic_ends_work_both_ways() {
    let circle = "a_km = 40000, e = 0, i_deg = 0, true_anomaly_deg = 0";
    let open_orbit = |anomaly: i32, periapsis: i32| {
        format!(
            "a_km = -300000, e = 1.2, i_deg = 3, raan_deg = 0, argp_deg = {periapsis}, true_anomaly_deg = {anomaly}"
        )
    };
    // The capture is the escape run backward and mirrored, so only the falling mass tells their costs apart.
    let escape = optimum(&about_earth(40.0, circle, &open_orbit(70, 200), "time_of_flight_hours = 40"));
    let capture = optimum(&about_earth(40.0, &open_orbit(-70, -200), circle, "time_of_flight_hours = 40"));
    assert_relative_eq!(escape.delta_v_km_s, capture.delta_v_km_s, max_relative = 0.02);
}

#[test]
fn a_strong_engine_approaches_hohmanns_transfer() {
    let problem = about_earth(
        300.0,
        "a_km = 20000, e = 0, i_deg = 0, true_anomaly_deg = 0",
        "a_km = 30000, e = 0, i_deg = 0",
        "time_of_flight_hours = 6",
    );
    let speed = |radius: f64, semi_major: f64| (398_600.441_8 * (2.0 / radius - 1.0 / semi_major)).sqrt();
    let hohmann = speed(2e4, 2.5e4) - speed(2e4, 2e4) + speed(3e4, 3e4) - speed(3e4, 2.5e4);
    let excess = optimum(&problem).delta_v_km_s / hohmann - 1.0;
    assert!((0.0..2e-3).contains(&excess), "{excess}");
}

#[test]
fn a_transfer_that_needs_no_burn_has_none() {
    let [from, to] = [0, 180].map(|anomaly| {
        format!("a_km = 20000, e = 0.3, i_deg = 9, raan_deg = 0, argp_deg = 0, true_anomaly_deg = {anomaly}")
    });
    let half_period = std::f64::consts::PI * (8e12f64 / 398_600.441_8).sqrt();
    let flight = optimum(&about_earth(1.0, &from, &to, &format!("time_of_flight_s = {}", 3.0 * half_period)));
    assert!(flight.burns.is_empty() && flight.final_mass_kg == 1000.0);
}
