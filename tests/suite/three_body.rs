//! The three-body problem, and guesses from the user.

use crate::support::*;
use ionarc::{Guess, Method, Settings};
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
fn a_floor_about_the_moon_is_kept() {
    let (moon, floor_km) = ([384_399.0 * (1.0 - 0.012_150_584_269_940_4), 0.0, 0.0], 45_000.0);
    let nearest = |changes: Changes| {
        let solution = solve_by(Method::Auto, &open("halo-l2-l1", changes));
        flight(&solution);
        let samples = solution.path().unwrap().samples();
        samples.iter().map(|sample| distance(sample.position_km, moon)).fold(f64::INFINITY, f64::min)
    };
    assert!(nearest(&[]) < floor_km);
    assert!(nearest(&[("three_body.radii_km", &format!("[6378, {floor_km}]"))]) >= floor_km);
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
