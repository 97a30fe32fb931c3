//! SCvx on its own.

use crate::support::*;
use ionarc::{Method, Status, Witness};

#[track_caller]
fn assert_just_below(name: &str, changes: Changes, optimum_kg: f64, tolerance: f64) -> ionarc::ScvxReport {
    let solution = solve_by(Method::Scvx, &open(name, changes));
    let flight = flight(&solution);
    let shortfall = 1.0 - flight.final_mass_kg / optimum_kg;
    assert!((0.0..tolerance).contains(&shortfall), "{name} {changes:?}: {shortfall}");
    assert!(solution.status == Status::Feasible && flight.peak_throttle <= 1.0 + 1e-8);
    let optimality = solution.optimality.unwrap();

    let spent = (1.0 + flight.propellant_kg / flight.final_mass_kg).ln();
    assert!(
        optimality.by == Witness::Duals && shortfall / spent < 3.0 * optimality.gap,
        "{name}: {shortfall}, {optimality:?}"
    );
    solution.scvx.unwrap()
}

#[test]
fn it_comes_within_1e_4_of_each_optimum_from_below_with_a_tight_relaxation() {
    for (name, optimum_kg) in [
        ("earth-mars", MARS_KG),
        ("earth-67p", 2_092.070_43),
        ("earth-venus", 1_290.577_955),
        ("gto-geo-j2", 94.153_75),
    ] {
        assert!(assert_just_below(name, &[], optimum_kg, 1e-4).relaxation_gap < 1e-4);
    }
}

#[test]
fn dionysus_converges_on_its_first_mesh_within_eight_iterations() {
    let report = assert_just_below("earth-dionysus", &[("transfer.revolutions", "5")], DIONYSUS_KG, 1e-4);
    assert!(report.history.iter().filter(|step| step.mesh == 0).count() <= 8);
}

#[test]
fn two_thousand_nodes_come_within_1e_5() {
    assert_eq!(
        assert_just_below("earth-mars", &[("scvx.nodes", "2000"), ("transfer.revolutions", "0")], MARS_KG, 1e-5).nodes,
        2000
    );
}

#[test]
fn time_and_cartesian_coordinates_reach_the_same_mass() {
    for change in [("scvx.independent_variable", "time"), ("scvx.coordinates", "cartesian")] {
        assert_just_below("earth-mars", &[change, ("transfer.revolutions", "0")], MARS_KG, 1e-4);
    }
}

#[test]
fn the_ratio_rule_follows_its_settings() {
    let changes = [
        ("scvx.trust_region", "ratio"),
        ("scvx.grow_factor", "1.25"),
        ("scvx.nodes", "100"),
        ("transfer.revolutions", "0"),
    ];
    let history = assert_just_below("earth-mars", &changes, MARS_KG, 1e-3).history;
    let grown = history.windows(2).find(|pair| pair[0].ratio > Some(0.7)).unwrap();
    assert_eq!(grown[1].radius, grown[0].radius.map(|radius| 1.25 * radius));
}
