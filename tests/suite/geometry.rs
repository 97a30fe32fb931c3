//! Frames, scales and awkward orbits.

use crate::support::*;
use approx::assert_relative_eq;
use ionarc::{Method, Problem};
use nalgebra::{Rotation3, Vector3};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Earth-Mars turned, and with lengths, times and masses multiplied.
fn transformed(rotation: Rotation3<f64>, [length, time, mass]: [f64; 3]) -> Problem {
    let mut file: serde_json::Value = serde_json::to_value(open("earth-mars", &[])).unwrap();
    for end in ["departure", "arrival"] {
        for (key, unit) in [("position_km", length), ("velocity_km_s", length / time)] {
            let vector: [f64; 3] = serde_json::from_value(file[end][key].clone()).unwrap();
            file[end][key] = (rotation * Vector3::from(vector) * unit).as_slice().into();
        }
    }
    file["central_body"] = serde_json::json!({ "gm_km3_s2": 132_712_440_018.0 * length.powi(3) / time.powi(2) });
    file["spacecraft"] = serde_json::json!({ "mass_kg": 1e3 * mass, "thrust_n": 0.5 * mass * length / time.powi(2), "isp_s": 2e3 * length / time });
    file["transfer"]["time_of_flight_days"] = (348.795 * time).into();
    file.to_string().parse().unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 12, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_mass_is_the_same_in_any_frame_and_at_any_scale(angles in prop::array::uniform3(-3.2..3.2), exponents in prop::array::uniform3(-12.0..12.0)) {
        let factors = exponents.map(|exponent| 10f64.powf(exponent));
        let problem = transformed(Rotation3::from_euler_angles(angles[0], angles[1], angles[2]), factors);
        assert_relative_eq!(optimum(&problem).final_mass_kg / factors[2], MARS_KG, max_relative = 1e-8);
    }
}

#[test]
fn scvx_gives_the_same_mass_in_a_retrograde_frame() {
    let [upright, flipped] = [0.0, std::f64::consts::PI].map(|roll| {
        flight(&solve_by(Method::Scvx, &transformed(Rotation3::from_euler_angles(roll, 0.0, 0.0), [1.0; 3])))
            .final_mass_kg
    });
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
