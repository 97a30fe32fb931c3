//! The indirect method, from the duals and on its own.

use crate::support::*;
use approx::assert_relative_eq;
use ionarc::{Method, Status};

#[test]
fn all_coordinates_and_smoothings_reach_the_same_mass() {
    for (name, turns, optimum_kg) in [("earth-mars", "0", MARS_KG), ("earth-dionysus", "5", DIONYSUS_KG)] {
        for coordinates in ["equinoctial", "cartesian", "spherical", "h-e"] {
            for smoothing in ["l2", "tanh", "log"] {
                let changes = [
                    ("indirect.coordinates", coordinates),
                    ("indirect.smoothing", smoothing),
                    ("indirect.first_smoothing", "0.05"),
                    ("transfer.revolutions", turns),
                ];
                assert_relative_eq!(optimum(&open(name, &changes)).final_mass_kg, optimum_kg, max_relative = 1e-7);
            }
        }
    }
}

#[test]
fn single_and_multiple_shooting_and_both_jacobians_agree() {
    for (shooting, arcs) in [("single", 1), ("multiple", 4)] {
        for jacobian in ["stm", "finite-difference"] {
            let report = solve_by(
                Method::Auto,
                &open("earth-mars", &[("indirect.shooting", shooting), ("indirect.jacobian", jacobian)]),
            )
            .indirect
            .unwrap();
            assert_relative_eq!(report.final_mass_kg, MARS_KG, max_relative = 1e-7);
            assert_eq!(report.arcs, arcs);
        }
    }
}

#[test]
fn every_start_finds_the_optimum_without_scvx() {
    for start in ["random", "fixed-mass-costate", "hypersphere", "act", "mact"] {
        let solution = solve_by(
            Method::Indirect,
            &open("earth-mars", &[("indirect.start", start), ("transfer.revolutions", "0")]),
        );
        assert!(solution.status == Status::Optimal && solution.scvx.is_none(), "{start}: {:?}", solution.reason);
        assert_relative_eq!(flight(&solution).final_mass_kg, MARS_KG, max_relative = 1e-7);
    }
    assert_relative_eq!(
        flight(&solve_by(Method::Indirect, &open("earth-dionysus", &[]))).final_mass_kg,
        DIONYSUS_KG,
        max_relative = 1e-7
    );
}

#[test]
fn the_costates_are_the_slopes_of_the_propellant() {
    let costates = solve_by(Method::Auto, &open("earth-mars", &[])).indirect.unwrap().costates;
    let slope = |key: &str, above: &str, below: &str| {
        let [above, below] = [above, below].map(|value| optimum(&open("earth-mars", &[(key, value)])).propellant_kg);
        above - below
    };
    let by_x = slope("departure.position_km", "[-140689693, -51614428, 980]", "[-140709693, -51614428, 980]") / 2e4;
    let by_vy =
        slope("departure.velocity_km_s", "[9.774596, -28.07728, 0.0004337725]", "[9.774596, -28.07928, 0.0004337725]")
            / 2e-3;
    for (found, expected) in
        [(costates[0], by_x), (costates[4], by_vy), (costates[6], slope("spacecraft.mass_kg", "1000.5", "999.5"))]
    {
        assert_relative_eq!(found, expected, max_relative = 1e-3);
    }
}

#[test]
fn diverging_starts_end_in_a_status() {
    let solution =
        solve_by(Method::Indirect, &open("earth-mars", &[("indirect.start_scale", "1e200"), ("indirect.starts", "4")]));
    assert_eq!(solution.status, Status::NotFound);
    assert!(solution.reason.unwrap().contains("none of its 4 starts"));
}

#[test]
fn a_smoothed_extremal_is_never_called_optimal() {
    let solution = solve_by(Method::Auto, &open("earth-mars", &[("indirect.last_smoothing", "0.1")]));
    assert!(solution.status == Status::Feasible && flight(&solution).final_mass_kg < MARS_KG);
}

#[test]
fn the_thread_count_never_changes_an_answer() {
    for (name, method) in [("gto-geo-j2", Method::Auto), ("earth-mars", Method::Indirect)] {
        let [one, three] = [1, 3].map(|threads| {
            let mut settings = settings(method);
            settings.threads = Some(threads);
            ionarc::solve(&open(name, &[]), &settings).unwrap().flight.unwrap()
        });
        assert_eq!(one, three);
    }
}

#[test]
fn a_coarse_mesh_starts_a_plain_transfer_and_gives_way_on_an_idle_engine() {
    let first_attempt = |solution: &ionarc::Solution| {
        let attempt = &serde_json::from_str::<serde_json::Value>(&solution.to_json()).unwrap()["attempts"][0];
        (attempt["source"] == "coarse mesh").then(|| attempt["outcome"] == "optimal")
    };
    for (thrust, is_plain) in [("0.5", true), ("5", false)] {
        let solve = |iterations| {
            let changes = [("spacecraft.thrust_n", thrust), ("scvx.max_iterations", iterations)];
            solve_by(Method::Auto, &open("gto-geo", &changes))
        };
        let (usual, asked) = (solve(""), solve("77"));
        assert_eq!([&usual, &asked].map(first_attempt), [Some(is_plain), None]);
        assert!((flight(&usual).final_mass_kg / flight(&asked).final_mass_kg - 1.0).abs() < 1e-8);
    }
}
