//! Validation and the two benchmarks.

use crate::support::*;
use ionarc::{Method, Region, ShootingPlan, Trial, TrustRegionPlan, TrustRegionRule};

#[test]
fn validation_shows_a_gap_of_second_order_and_fails_above_its_tolerance() {
    let study = ionarc::validate(&open("earth-mars", &[]), 1e-4, &settings(Method::Auto)).unwrap();
    assert!(study.passed && (0.0..1e-4).contains(&study.summary.number("gap").unwrap()));
    let starts = ["indirect_start", "scvx_start"].map(|key| study.summary.text(key).unwrap());
    assert_eq!(starts, ["SCvx's duals", "its own"]);
    assert!(study.summary.number("independent_gap").unwrap().abs() < 1e-8);
    assert!(study.summary.number("mean_thrust_angle_deg").unwrap() < 0.5);
    assert!(
        study.details.len() == 4
            && study.details.iter().all(|switch| switch.number("difference_days").unwrap().abs() < 0.5)
    );
    let order = (study.rows[0].number("gap").unwrap() / study.rows[4].number("gap").unwrap()).log2() / 4.0;
    assert!((1.7..2.3).contains(&order), "{order}");
    assert_eq!(ionarc(&std::env::temp_dir(), &["validate", "earth-mars", "--set", "scvx.nodes=20"]).code, 1);
}

struct Stubborn;

impl TrustRegionRule for Stubborn {
    fn accepts(&self, _: &Trial) -> bool {
        false
    }
    fn next(&self, region: Region, _: &Trial) -> Region {
        region
    }
}

#[test]
fn every_variant_converges_and_a_failed_run_is_a_row() {
    let (mut plan, mut settings) = (TrustRegionPlan::default(), settings(Method::Auto));
    (plan.nodes, plan.perturbations) = (vec![60], 1);
    settings.trust_region = Some(std::sync::Arc::new(Stubborn));
    let study = ionarc::bench_trust_region(&[open("earth-mars", &[])], &plan, &settings).unwrap();
    let (own, built_in) = study.rows.split_last().unwrap();
    assert_eq!((built_in.len(), study.details.len(), own.number("converged")), (9, 20, Some(0.0)));
    assert!(
        built_in
            .iter()
            .all(|row| row.number("converged") == Some(1.0) && (0.0..2e-3).contains(&row.number("max_gap").unwrap())),
        "{study}"
    );
    assert_eq!(study.to_csv().lines().count(), 11);
    assert!(own.number("rank") == Some(10.0) && built_in.iter().any(|row| row.number("rank") == Some(1.0)));
    let text = study.to_string();
    assert!(text.contains("100%") && !text.contains("usual") && !text.contains('_'), "{text}");
}

#[test]
fn the_suite_has_some_thirty_problems_of_three_kinds() {
    let (problems, plan) = TrustRegionPlan::suite();
    let count = |words: &str| problems.iter().filter(|problem| problem.name().ends_with(words)).count();
    assert_eq!((problems.len(), count("over longitude"), count("over time"), plan.perturbations), (33, 12, 12, 1));
}

#[test]
fn the_shooting_benchmark_is_seeded() {
    let mut plan = ShootingPlan::default();
    (plan.coordinates, plan.start, plan.runs) = (vec!["equinoctial".into()], vec!["duals".into(), "random".into()], 6);
    let iterations = |seed: u64| {
        let mut settings = settings(Method::Auto);
        settings.seed = seed;
        let study = ionarc::bench_shooting(&[open("earth-mars", &[])], &plan, &settings).unwrap();
        assert!(study.rows[0].number("at_best") == Some(1.0) && study.rows[1].number("at_best") > Some(0.3));
        study.details.iter().map(|run| run.number("iterations")).collect::<Vec<_>>()
    };
    assert!(iterations(1) == iterations(1) && iterations(1) != iterations(2));
}

#[test]
#[ignore = "slow"]
fn a_minimum_time_spiral_with_eclipses_is_validated_on_a_mesh() {
    let fastest = [("objective", "min-time"), ("transfer.time_of_flight_days", ""), ("spacecraft.thrust_n", "0.3")];
    let study = ionarc::validate(&open("gto-geo-eclipses", &fastest), 1e-4, &settings(Method::Auto)).unwrap();
    assert!(study.passed && study.summary.text("independent_witness").unwrap().starts_with("none"), "{study}");
    let [exact, estimate] =
        ["indirect", "estimated"].map(|own| study.summary.number(&format!("{own}_time_of_flight_days")).unwrap());
    assert!((estimate / exact - 1.0).abs() < 0.01);
}
