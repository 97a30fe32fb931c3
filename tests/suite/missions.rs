//! Bodies, dates, windows, excess speed and flybys.

use crate::support::*;
use approx::assert_relative_eq;
use ionarc::{Method, Problem, Status};

const MARS_2007: [(&str, &str); 5] = [
    ("departure.epoch", "2007-04-10T12:00:00 TDB"),
    ("transfer.time_of_flight_days", "348.795"),
    ("spacecraft.mass_kg", "1000"),
    ("spacecraft.thrust_n", "0.5"),
    ("spacecraft.isp_s", "2000"),
];

fn mars(changes: Changes) -> Problem {
    open("earth-mars-2033", &[&MARS_2007[..], changes].concat())
}

#[test]
fn planets_by_name_give_the_transfer_of_their_states_in_either_frame() {
    let mass = optimum(&mars(&[])).final_mass_kg;
    assert_relative_eq!(mass, MARS_KG, max_relative = 5e-4);
    let by_arrival = [
        ("transfer.time_of_flight_days", ""),
        ("arrival.epoch", "JD 2454549.795 TDB"),
        ("central_body.frame", "Equatorial"),
    ];
    assert_relative_eq!(optimum(&mars(&by_arrival)).final_mass_kg, mass, max_relative = 1e-8);
}

#[test]
fn a_result_names_what_its_numbers_refer_to() {
    let result: serde_json::Value = serde_json::from_str(&solve_by(Method::Auto, &mars(&[])).to_json()).unwrap();
    let named =
        ["frame", "centre", "time_scale", "departure_epoch"].map(|key| result["reference"][key].as_str().unwrap());
    assert_eq!(named, ["ECLIPJ2000", "sun", "TDB", "2007-04-10T12:00:00.000000 TDB"]);
    assert_eq!(result["reference"]["gm_km3_s2"], 132_712_440_018.0);
}

#[test]
fn windows_are_searched_across_and_beat_every_date_within_them() {
    let best = flight(&solve_by(
        Method::Auto,
        &mars(&[("departure.epoch", "['2006-01-01', '2008-06-01']"), ("transfer.time_of_flight_days", "[250, 350]")]),
    ));
    for date in ["2007-04-10", "2007-07-01", "2007-08-15", "2007-10-01"] {
        assert!(
            flight(&solve_by(
                Method::Auto,
                &mars(&[("departure.epoch", date), ("transfer.time_of_flight_days", "350")])
            ))
            .final_mass_kg
                <= best.final_mass_kg
        );
    }
}

#[test]
fn a_free_departure_date_meets_its_transversality_condition() {
    let mass_from = |epoch: &str| {
        optimum(&mars(&[("departure.epoch", epoch), ("transfer.time_of_flight_days", "280")])).final_mass_kg
    };
    let solution = solve_by(
        Method::Auto,
        &mars(&[("departure.epoch", "['MJD 54220', 'MJD 54420']"), ("transfer.time_of_flight_days", "280")]),
    );
    assert_eq!(solution.status, Status::Optimal, "{:?}", solution.reason);
    let result: serde_json::Value = serde_json::from_str(&solution.to_json()).unwrap();
    let day = 54_220.0 + result["trajectory"]["delay_s"].as_f64().unwrap() / 86_400.0;
    let [before, after] =
        [-1.0, 1.0].map(|offset| flight(&solution).final_mass_kg - mass_from(&format!("MJD {}", day + offset)));
    assert!(before > 0.0 && after > 0.0 && (before / after - 1.0).abs() < 0.2, "{before} {after}");
}

#[test]
fn the_minimum_time_to_a_moving_body_is_the_edge_of_what_can_be_flown() {
    let days = optimum(&mars(&[("objective", "min-time"), ("transfer.time_of_flight_days", "")])).time_of_flight_days;
    let status = |factor: f64| {
        solve_by(Method::Auto, &mars(&[("transfer.time_of_flight_days", &(factor * days).to_string())])).status
    };
    assert_eq!([status(0.98), status(1.02)], [Status::NotFound, Status::Optimal]);
}

#[test]
fn excess_speed_is_used_in_full_and_a_flyby_costs_least() {
    let changes: [Changes; 4] = [
        &[],
        &[("departure.max_excess_speed_km_s", "1")],
        &[("departure.max_excess_speed_km_s", "1"), ("arrival.max_excess_speed_km_s", "0.5")],
        &[("departure.max_excess_speed_km_s", "1"), ("arrival.flyby", "true")],
    ];
    let solutions = changes.map(|changes| solve_by(Method::Auto, &mars(changes)));
    assert!(
        solutions.iter().all(|solution| solution.status == Status::Optimal),
        "{:?}",
        solutions.each_ref().map(|solution| &solution.reason)
    );
    assert!(solutions.iter().map(|solution| flight(solution).final_mass_kg).is_sorted_by(|a, b| a < b));
    for note in ["leaves with an excess speed of 1.0000 km/s, a C3 of 1.000", "arrives with an excess speed of 0.5000"]
    {
        assert!(solutions[2].notes.iter().any(|own| own.contains(note)), "{:?}", solutions[2].notes);
    }
    let [resting, _, excess, flyby] = solutions
        .map(|solution| solution.path().unwrap())
        .map(|path| [0.0, path.duration_s()].map(|time_s| path.at(time_s).unwrap()));
    assert_relative_eq!(distance(excess[0].velocity_km_s, resting[0].velocity_km_s), 1.0, max_relative = 1e-6);
    assert_relative_eq!(distance(excess[1].velocity_km_s, resting[1].velocity_km_s), 0.5, max_relative = 1e-5);
    assert!(
        distance(flyby[1].position_km, resting[1].position_km) < 10.0
            && distance(flyby[1].velocity_km_s, resting[1].velocity_km_s) > 1.0
    );
}

#[test]
fn the_cubesat_reaches_its_asteroid_with_no_guess() {
    let flight = optimum(&open("cubesat-2000-sg344", &[]));
    assert!(flight.time_of_flight_days <= 1095.75 && (0.7..0.81).contains(&flight.delta_v_km_s), "{flight:?}");
}

#[test]
fn a_problem_dated_only_at_arrival_is_told_the_minimum_time_from_its_departure() {
    let reason = |dates: Changes| {
        let hasty = open("earth-mars-2033", &[dates, &[("transfer.time_of_flight_days", "100")]].concat());
        solve_by(Method::Auto, &hasty).reason.unwrap()
    };
    let by_arrival = reason(&[("departure.epoch", ""), ("arrival.epoch", "2033-04-11")]);
    assert!(by_arrival.contains("the fastest found takes"), "{by_arrival}");
    assert_eq!(by_arrival, reason(&[]));
}
