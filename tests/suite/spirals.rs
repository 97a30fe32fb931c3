//! Transfers between orbits that start from the averaged problem, and what is said when there is none.

use crate::support::*;
use approx::assert_relative_eq;
use ionarc::{Guess, Method, Problem, Solution, Status, SweepPlan};
use proptest::prelude::*;
use std::f64::consts::FRAC_PI_2;

const GM: f64 = 398_600.441_8;

fn fastest(thrust_n: f64, departure: &str, arrival: &str) -> Problem {
    let departure = format!("{departure}, raan_deg = 30, argp_deg = 0, true_anomaly_deg = 0");
    let problem = about_earth(thrust_n, &departure, arrival, "time_of_flight_days = 1");
    problem.with(&[("objective", "min-time"), ("transfer.time_of_flight_days", "")]).unwrap()
}

fn in_days(problem: &Problem, days: f64) -> Problem {
    problem.with(&[("objective", "min-fuel"), ("transfer.time_of_flight_days", &days.to_string())]).unwrap()
}

fn climb(thrust_n: f64) -> Problem {
    fastest(thrust_n, "a_km = 10000, e = 0, i_deg = 5", "a_km = 20000, e = 0, i_deg = 0")
}

#[test]
fn the_estimate_is_near_edelbaums_at_any_count_and_is_labelled() {
    let [first, last] = [10_000.0, 20_000.0].map(|radius: f64| (GM / radius).sqrt());
    let edelbaum = (first * first + last * last - 2.0 * first * last * (FRAC_PI_2 * 5f64.to_radians()).cos()).sqrt();
    for thrust_n in [2.0, 0.1] {
        let solution = solve_by(Method::Averaged, &climb(thrust_n));
        assert!(solution.status == Status::Estimate && solution.flight.is_none() && solution.path().is_err());
        assert!(solution.to_string().contains("not flown"));
        // His yaw is constant in each half revolution, which costs a little.
        assert!((0.98..1.0).contains(&(solution.estimate.unwrap().delta_v_km_s / edelbaum)));
        assert_eq!(Solution::from_json(&solution.to_json()).unwrap().estimate, solution.estimate);
    }
}

#[test]
fn the_flown_optimum_is_near_its_estimate_with_j2_and_the_shadow() {
    let changes = [("central_body.j2", "1.08263e-3"), ("transfer.eclipses", "true"), ("departure.epoch", "2031-03-01")];
    let problem = climb(2.0).with(&changes).unwrap();
    let least = solve_by(Method::Auto, &problem);
    for solution in [solve_by(Method::Auto, &in_days(&problem, 1.3 * flight(&least).time_of_flight_days)), least] {
        let (flight, estimate) = (flight(&solution), solution.estimate.unwrap());
        assert!(solution.status == Status::Optimal && solution.scvx.is_none(), "{:?}", solution.reason);
        assert_relative_eq!(flight.delta_v_km_s, estimate.delta_v_km_s, max_relative = 5e-3);
        assert_relative_eq!(flight.revolutions, estimate.revolutions, max_relative = 0.05);
        assert!(solution.timing.averaged > 0.0);
    }
}

#[test]
fn an_averaged_sweep_gives_a_falling_front_in_columns_of_its_own() {
    let mut plan = SweepPlan::default();
    plan.vary = vec!["transfer.time_of_flight_days=min..40:4".into()];
    let study = ionarc::sweep(&in_days(&climb(1.0), 30.0), &plan, &settings(Method::Averaged)).unwrap();
    assert!(
        study.passed && study.rows.iter().all(|row| row.number("delta_v_km_s").is_none() && row.flag("non_dominated"))
    );
    assert!(study.rows.iter().map(|row| row.number("estimate_km_s").unwrap()).is_sorted_by(|a, b| a > b));
    assert!(study.to_html().contains("estimated delta-v"));
}

#[test]
fn an_escape_costs_less_than_the_orbits_speed_by_the_known_share() {
    // The textbook approximation for a thrust along the velocity: the speed times 1 - 0.79 (thrust / gravity)^(1/4).
    let (radius_km, thrust_n) = (20_000.0f64, 4.0);
    let flight = optimum(&fastest(thrust_n, "a_km = 20000, e = 0, i_deg = 0", "c3_km2_s2 = 0"));
    let ratio = 1e-6 * thrust_n * radius_km * radius_km / GM;
    assert_relative_eq!(
        flight.delta_v_km_s,
        (GM / radius_km).sqrt() * (1.0 - 0.79 * ratio.powf(0.25)),
        max_relative = 0.03
    );
}

#[test]
fn too_little_time_is_answered_with_the_averaged_least() {
    let days = solve_by(Method::Averaged, &climb(0.5)).estimate.unwrap().time_of_flight_days;
    let reason = solve_by(Method::Auto, &in_days(&climb(0.5), 30.0)).reason.unwrap();
    assert_eq!(
        reason,
        format!("no transfer found in 30.00 days; by the averaged problem the engine needs about {days:.2} days")
    );
}

#[test]
fn a_target_that_dips_below_the_minimum_radius_is_refused() {
    let problem = climb(1.0).with(&[("arrival.keplerian.e", "0.6"), ("transfer.min_radius_km", "9000")]);
    let error = problem.and_then(|problem| ionarc::solve(&problem, &settings(Method::Auto))).unwrap_err();
    assert!(error.to_string().contains("periapsis"), "{error}");
}

#[test]
#[ignore = "slow"]
fn the_answer_is_no_worse_than_a_guess_that_flies() {
    let problem = fastest(31.0, "a_km = 9222.7, e = 0.2, i_deg = 0.573", "a_km = 30000, e = 0.7");
    for count in ["5", "6", "8"] {
        let given = solve_by(Method::Auto, &problem.with(&[("transfer.revolutions", count)]).unwrap());
        let mut settings = settings(Method::Auto);
        settings.guess = Some(Guess::of(&given).unwrap());
        let days = |solution: &Solution| flight(solution).time_of_flight_days;
        assert!(days(&ionarc::solve(&problem, &settings).unwrap()) <= days(&given) * (1.0 + 1e-6));
    }
}

/// From a low or an eccentric orbit to a circle, up or down and with a turn, in 5 to 300 revolutions.
fn between_orbits() -> impl Strategy<Value = Problem> {
    (6800.0..15_000.0f64, 0.0..0.7f64, 8000.0..45_000.0f64, [0.0..60.0f64, 0.0..1.0], 0.0..1.0f64).prop_map(
        |(periapsis, e, target, [tilt, turn], weakness)| {
            let departure = format!("a_km = {}, e = {e}, i_deg = {tilt}", periapsis / (1.0 - e));
            let arrival = format!("a_km = {target}, e = 0, i_deg = {}", (tilt - 25.0 * turn).max(0.0));
            fastest(10.0 * 0.05f64.powf(weakness), &departure, &arrival)
        },
    )
}

#[test]
#[ignore = "slow"]
fn no_given_count_beats_the_search_and_a_little_more_time_saves_fuel() {
    holds_where_solved(4, 0.75, between_orbits(), |problem| {
        let (least, mut is_compared) = (optimum(&problem), false);
        for count in [-1.0, 1.0].map(|step| (least.revolutions + step).max(0.0).floor().to_string()) {
            let given = solve_by(Method::Auto, &problem.with(&[("transfer.revolutions", &count)]).unwrap());
            if let Some(given) = given.flight {
                prop_assert!(given.time_of_flight_days > least.time_of_flight_days * (1.0 - 1e-4));
                is_compared = true;
            }
        }
        let slower = flight(&solve_by(Method::Auto, &in_days(&problem, 1.05 * least.time_of_flight_days)));
        prop_assert!(slower.final_mass_kg > least.final_mass_kg);
        Ok(is_compared)
    });
}

#[test]
fn a_very_eccentric_spiral_is_corrected_until_it_flies_and_says_so() {
    let problem = r#"
        objective = "min-time"
        central_body.name = "earth"
        spacecraft = { mass_kg = 2000, thrust_n = 2, isp_s = 2000 }
        departure.keplerian = { a_km = 24505.9, e = 0.725, i_deg = 0.06, raan_deg = 0, argp_deg = 0, true_anomaly_deg = 0 }
        arrival.keplerian = { a_km = 26500, e = 0.7, i_deg = 116, raan_deg = 180, argp_deg = 270 }
        transfer.min_radius_km = 6578
    "#;
    let solution = solve_by(Method::Auto, &problem.parse().unwrap());
    assert!(
        solution.status == Status::Optimal && solution.notes.iter().any(|note| note.contains("turned by")),
        "{solution}"
    );
    let days = flight(&solution).time_of_flight_days;
    assert!((59.0..59.3).contains(&days), "{days}");
}

#[test]
fn a_count_that_is_out_of_reach_is_named_and_the_shooter_is_not_blamed() {
    let reason =
        solve_by(ionarc::Method::Auto, &open("gto-geo-spiral", &[("transfer.revolutions", "100")])).reason.unwrap();
    assert!(reason.starts_with("no transfer found in 180.0 days with 100 whole revolutions"), "{reason}");
}
