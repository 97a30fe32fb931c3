//! Missions in phases: spirals about a primary, and about a planet.

use crate::support::*;
use approx::assert_relative_eq;
use ionarc::{Method, Problem, Solution, Status};

const GTO: &str = r#"body = "earth"
keplerian = { periapsis_altitude_km = 400, apoapsis_altitude_km = 35786, i_deg = 20, raan_deg = 30, argp_deg = 10 }"#;
const HALO: &str = r#"periodic = { family = "halo", point = "L2", branch = "south", period_days = 14 }"#;
/// Of the named system.
const MOON_KM: f64 = 379_729.3;
const RATE: f64 = 2.665_314e-6;

/// With lines that come before the tables, and lines that come after them.
fn cislunar(thrust_n: f64, [departure, arrival]: [&str; 2], [before, after]: [&str; 2]) -> Problem {
    let spacecraft = format!("[spacecraft]\nmass_kg = 1000\nthrust_n = {thrust_n}\nisp_s = 3000");
    let ends = format!("[departure]\n{departure}\n[arrival]\n{arrival}");
    format!("{before}\n[three_body]\nname = \"earth-moon\"\n{spacecraft}\n{ends}\n{after}").parse().unwrap()
}

/// The centre and the days of each phase that has its own.
fn phases(solution: &Solution) -> Vec<(String, f64)> {
    let stored: serde_json::Value = serde_json::from_str(&solution.to_json()).unwrap();
    let phase = |own: &serde_json::Value| {
        let [start, end] = [0, 1].map(|side| own["span_s"][side].as_f64().unwrap());
        (own["centre"].as_str().unwrap().to_owned(), (end - start) / 86_400.0)
    };
    stored["trajectory"]["phases"].as_array().unwrap().iter().map(phase).collect()
}

#[test]
fn scvx_and_the_shooter_agree_on_the_way_from_an_inclined_transfer_orbit_to_a_halo() {
    let problem = cislunar(8.0, [GTO, HALO], ["objective = \"min-time\"", ""]);
    let [auto, alone] = [Method::Auto, Method::Scvx].map(|method| solve_by(method, &problem));
    assert!(is_extremal(&auto));
    assert_relative_eq!(flight(&alone).time_of_flight_days, flight(&auto).time_of_flight_days, max_relative = 1e-3);
    assert_eq!(Vec::from_iter(phases(&auto).into_iter().map(|phase| phase.0)), ["larger"]);
}

#[test]
fn a_spiral_ends_in_the_polar_lunar_orbit_that_is_asked_for() {
    let polar = "body = \"moon\"\nkeplerian = { altitude_km = 1000, e = 0, i_deg = 90 }";
    let solution = solve_by(Method::Auto, &cislunar(6.0, [HALO, polar], ["objective = \"min-time\"", ""]));
    assert_eq!((solution.status, &phases(&solution)[0].0[..]), (Status::Optimal, "smaller"));
    let last = *solution.path().unwrap().samples().last().unwrap();
    let ([x, y, z], [u, v, w]) = (last.position_km, last.velocity_km_s);
    let (position, velocity) = ([x - MOON_KM, y, z], [u - RATE * y, v + RATE * (x - MOON_KM), w]);
    assert_relative_eq!(norm(position), 2737.4, max_relative = 1e-4);
    assert_relative_eq!(norm(velocity), (4902.8 / 2737.4f64).sqrt(), max_relative = 1e-4);
    let about_pole = position[0] * velocity[1] - position[1] * velocity[0];
    assert!(about_pole.abs().max(dot(position, velocity).abs()) < 1e-4 * norm(position) * norm(velocity));
}

#[test]
fn a_spiral_takes_formulas_in_the_rotating_frame() {
    let formulas = "[[constraints]]\nformula = \"line_angle_deg(thrust, [0, 0, 1]) >= 60\"\n\
        [[forces]]\nacceleration_m_s2 = \"[1e-4, 0, 0]\"";
    let bound = flight(&solve_by(Method::Auto, &cislunar(8.0, [GTO, HALO], ["objective = \"min-time\"", formulas])));
    assert!(bound.constraints[0].margin.unwrap().abs() < 1e-3 && !bound.constraints[0].active_days.is_empty());
}

#[test]
#[ignore = "slow"]
fn no_fixed_pair_of_phases_beats_the_free_ones() {
    let delta_v = |phases: [&str; 2]| {
        let ends = [("L1", 12.919_246, phases[0]), ("L2", 15.168_511, phases[1])].map(|(point, days, phase)| {
            format!("periodic = {{ family = \"lyapunov\", point = \"{point}\", period_days = {days}{phase} }}")
        });
        let problem = cislunar(0.5, [&ends[0], &ends[1]], ["", "[transfer]\ntime_of_flight_days = 12"]);
        solve_by(Method::Auto, &problem).flight.map(|flight| flight.delta_v_km_s)
    };
    let (free, fixed) = (delta_v(["", ""]).unwrap(), [", phase = 0", ", phase = 0.33", ", phase = 0.67"]);
    let others = Vec::from_iter(fixed.into_iter().flat_map(|first| fixed.map(|last| delta_v([first, last]))).flatten());
    assert!(others.len() >= 5 && others.iter().all(|&other| free < 1.005 * other), "{free} {others:?}");
}

#[test]
#[ignore = "slow"]
fn more_time_for_the_spirals_about_two_planets_saves_propellant() {
    let solve = |days: f64| {
        let text = format!(
            "[central_body]\nname = \"sun\"\n[spacecraft]\nmass_kg = 1000\nthrust_n = 1\nisp_s = 3000\n\
            [departure]\nbody = \"earth\"\norbit = {{ altitude_km = 60000, e = 0 }}\nepoch = [\"2028-06-01\", \"2029-01-01\"]\n\
            max_spiral_days = {days}\n[arrival]\nbody = \"mars\"\norbit = {{ altitude_km = 30000, e = 0 }}\n\
            [transfer]\ntime_of_flight_days = [0, 450]"
        );
        let solution = solve_by(Method::Auto, &text.parse().unwrap());
        let [(escape, escape_days), (capture, _)] = <[_; 2]>::try_from(phases(&solution)).unwrap();
        assert!(escape == "earth" && capture == "mars" && (escape_days - days).abs() < 0.05, "{escape_days}");
        assert!(solution.notes.iter().any(|note| note.contains("departure.max_spiral_days")));
        flight(&solution).final_mass_kg
    };
    assert!(solve(40.0) > solve(28.0) + 1.0);
}

#[test]
fn two_low_orbits_about_one_primary_are_joined_without_leaving_it() {
    let (radius, frame_speed) = (0.1, 0.1);
    let speed = (0.987_85f64 / radius).sqrt() - frame_speed;
    let ends = [1.0, -1.0].map(|side| format!("state = [{}, 0, 0, 0, {}, 0]", side * radius - 0.012_15, side * speed));
    let solution =
        solve_by(Method::Auto, &cislunar(5.0, [&ends[0], &ends[1]], ["", "[transfer]\ntime_of_flight_days = 1.34"]));
    assert!(flight(&solution).delta_v_km_s < 0.1 && !solution.to_json().contains("span_s"));
}

#[test]
#[ignore = "slow"]
fn scvx_alone_follows_the_curved_valley_from_a_near_rectilinear_halo() {
    let from = r#"periodic = { family = "halo", point = "L2", branch = "south", period_days = 8 }"#;
    let to = r#"periodic = { family = "halo", point = "L1", branch = "north", amplitude_km = 30000 }"#;
    let problem = cislunar(0.5, [from, to], ["", "[transfer]\ntime_of_flight_days = 22"]);
    let [auto, alone] = [Method::Auto, Method::Scvx].map(|method| solve_by(method, &problem));
    assert!(is_extremal(&auto));
    assert_relative_eq!(flight(&alone).delta_v_km_s, flight(&auto).delta_v_km_s, max_relative = 1e-3);
}
