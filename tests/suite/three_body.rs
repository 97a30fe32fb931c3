//! The three-body problem, and guesses from the user.

#[path = "../../validation/lunar.rs"]
mod lunar;

use crate::support::*;
use ionarc::{Guess, Method, Problem, Settings, Solution};
use std::fs;

const HALO_KG: f64 = 981.430_893;

#[test]
fn halo_orbits_are_joined_with_no_guess_and_the_report_shows_the_libration_points() {
    let folder = tempfile::tempdir().unwrap();
    let run = ionarc(folder.path(), &["solve", "halo-l2-l1", "--out", "."]);
    assert!(run.out.contains("optimal") && run.out.contains(&HALO_KG.to_string()[..7]), "{}", run.out);
    assert!(fs::read_to_string(folder.path().join("report.html")).unwrap().contains("libration point"));
    assert_eq!(ionarc(folder.path(), &["verify", "result.json"]).code, 0);
}

#[test]
fn a_minimum_radius_about_the_moon_is_kept() {
    let (moon, minimum_km) = ([384_399.0 * (1.0 - 0.012_150_584_269_940_4), 0.0, 0.0], 45_000.0);
    let nearest = |changes: Changes| {
        let solution = solve_by(Method::Auto, &open("halo-l2-l1", changes));
        flight(&solution);
        let samples = solution.path().unwrap().samples();
        samples.iter().map(|sample| distance(sample.position_km, moon)).fold(f64::INFINITY, f64::min)
    };
    assert!(nearest(&[]) < minimum_km);
    assert!(nearest(&[("three_body.radii_km", &format!("[6378, {minimum_km}]"))]) >= minimum_km);
}

/// The least and the last distance from a point on the line of the primaries.
fn distances_km(solution: &Solution, x_km: f64) -> [f64; 2] {
    let samples = solution.path().unwrap().samples();
    let distances: Vec<_> = samples.iter().map(|sample| distance(sample.position_km, [x_km, 0.0, 0.0])).collect();
    [distances.iter().copied().fold(f64::INFINITY, f64::min), distances[distances.len() - 1]]
}

#[test]
fn the_published_lunar_transfers_have_shapes_that_fly() {
    for case in lunar::cases().unwrap() {
        let solution = solve_by(Method::Shape, &case.problem().unwrap());
        let (flight, shape) = (flight(&solution), solution.shape.unwrap());
        let [escape, _, capture] = shape.phases.unwrap();
        assert!(shape.peak_acceleration_m_s2 <= case.acceleration_m_s2);
        assert!(flight.time_of_flight_days < case.days.iter().sum::<f64>() + 1e-3);
        for (ours, published) in [escape.revolutions, capture.revolutions].into_iter().zip(case.revolutions) {
            assert!((0.65..1.25).contains(&(ours / published)), "{ours} against {published}");
        }
    }
}

#[test]
#[ignore = "slow"]
fn scvx_improves_on_the_first_two_shapes_and_keeps_clear_of_both_primaries() {
    for (case, radius_km) in lunar::cases().unwrap().iter().zip([1837.4, 8447.4]) {
        let [solution, shape] = [Method::Scvx, Method::Shape].map(|method| solve_by(method, &case.problem().unwrap()));
        assert!(flight(&solution).delta_v_km_s < 0.99 * flight(&shape).delta_v_km_s);
        let [earth, moon] = [-4670.7, 379_729.3].map(|x_km| distances_km(&solution, x_km));
        assert!(earth[0] > 6378.0 && moon[0] > 1737.0 && (moon[1] - radius_km).abs() < 1.0, "{earth:?} {moon:?}");
    }
}

#[test]
fn a_retrograde_spiral_serves_as_a_guess_and_more_thrust_costs_less() {
    let problem = lunar::cases().unwrap()[1].problem().unwrap();
    let weak = solve_by(Method::Shape, &problem);
    let mut settings = settings(Method::Scvx);
    settings.guess = Some(Guess::of(&weak).unwrap());
    let strong =
        ionarc::solve(&problem.with(&[("spacecraft.max_acceleration_m_s2", "1")]).unwrap(), &settings).unwrap();
    assert!(flight(&strong).delta_v_km_s < 0.7 * flight(&weak).delta_v_km_s);
}

#[test]
fn circles_that_cannot_be_are_refused() {
    for (change, cause) in [
        (("arrival.body", "earth"), "the body of the departure"),
        (("arrival.body", "mars"), "not a primary"),
        (("arrival.altitude_km", "60000"), "no circular orbit"),
        (("arrival.altitude_km", ""), "needs `altitude_km`"),
    ] {
        let error = Problem::open("leo-moon", &[change]).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_result_or_its_table_serves_as_a_guess() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(ionarc(folder.path(), &["solve", "earth-mars", "--set=spacecraft.thrust_n=0.6", "--out=."]).code, 0);
    for file in ["result.json", "trajectory.csv"] {
        let mut settings = Settings::default();
        settings.guess = Some(Guess::load(folder.path().join(file)).unwrap());
        let solution = ionarc::solve(&open("earth-mars", &[]), &settings).unwrap();
        approx::assert_relative_eq!(flight(&solution).final_mass_kg, MARS_KG, max_relative = 1e-8);
    }
    fs::write(folder.path().join("bad.csv"), "time_s,x_km\n0,1\n").unwrap();
    let run = ionarc(folder.path(), &["solve", "earth-mars", "--guess=bad.csv"]);
    assert!(run.code == 2 && run.error.contains("vz_km_s"), "{}", run.error);
}
