//! Rules for the burns, judged from the flown path alone.

use crate::operators::low_orbit;
use crate::support::*;
use approx::assert_relative_eq;
use ionarc::{Flight, Method, Problem, Sample, Solution, Status};
use nalgebra::Vector3;
use proptest::prelude::*;

/// What rounding may add to a time in minutes.
const ROUNDING: f64 = 1e-4;

/// Ten km up from 500 km, which takes 23 minutes of thrust.
fn climb(rules: &str, changes: Changes) -> Problem {
    low_orbit("altitude_km = 510, e = 0", &[&[("burns", rules)], changes].concat()).unwrap()
}

/// The lengths of the burns and of the gaps between them, in minutes.
fn minutes(flight: &Flight) -> [Vec<f64>; 2] {
    let lengths = flight.burns.iter().map(|burn| 1440.0 * (burn.end_days - burn.start_days));
    let gaps = flight.burns.windows(2).map(|pair| 1440.0 * (pair[1].start_days - pair[0].end_days));
    [lengths.collect(), gaps.collect()]
}

fn is_within(values: &[f64], least: f64, most: f64) -> bool {
    values.iter().all(|own| (least - ROUNDING..most + ROUNDING).contains(own))
}

/// The samples at even times along each burn.
fn along_burns(solution: &Solution) -> Vec<Vec<Sample>> {
    let path = solution.path().unwrap();
    let samples = |burn: &ionarc::Burn| {
        let day = |index: usize| burn.start_days + (burn.end_days - burn.start_days) * (index as f64 + 0.01) / 10.02;
        (0..=10).map(|index| path.at(86400.0 * day(index)).unwrap()).collect()
    };
    flight(solution).burns.iter().map(samples).collect()
}

fn local_thrust(sample: &Sample) -> Vector3<f64> {
    let [position, velocity, thrust] = [sample.position_km, sample.velocity_km_s, sample.thrust_n].map(Vector3::from);
    let (radial, normal) = (position.normalize(), position.cross(&velocity).normalize());
    Vector3::from([radial, normal.cross(&radial), normal].map(|axis| axis.dot(&thrust)))
}

#[test]
fn drawn_rules_are_kept_and_cost_little_where_there_is_time() {
    let free = optimum(&low_orbit("altitude_km = 510, e = 0", &[]).unwrap()).delta_v_km_s;
    let mut runner = proptest::test_runner::TestRunner::new(seeded(8));
    let rules = (0.5..3.0, 5.0..15.0, 0.0..30.0, 6usize..12);
    runner
        .run(&rules, |(least, most, gap, count): (f64, f64, f64, usize)| {
            let rules = format!("{{ min_length_minutes = {least}, max_length_minutes = {most}, min_gap_minutes = {gap}, max_count = {count} }}");
            let flight = optimum(&climb(&rules, &[]));
            let [lengths, gaps] = minutes(&flight);
            prop_assert!(is_within(&lengths, least, most) && is_within(&gaps, gap, f64::INFINITY), "{lengths:?} {gaps:?}");
            prop_assert!(lengths.len() <= count && (0.9999..1.02).contains(&(flight.delta_v_km_s / free)));
            Ok(())
        })
        .unwrap();
}

#[test]
fn a_held_burn_has_full_thrust_and_one_direction_in_its_axes() {
    let inertial = |sample: &Sample| Vector3::from(sample.thrust_n);
    for (axes, thrust) in [("local", local_thrust as fn(&Sample) -> _), ("inertial", inertial)] {
        let solution = solve_by(Method::Auto, &climb(&format!("{{ max_count = 2, hold = '{axes}' }}"), &[]));
        assert_eq!((solution.status, flight(&solution).burns.len()), (Status::Optimal, 2));
        for burn in along_burns(&solution) {
            assert!(
                burn.iter()
                    .all(|own| (thrust(own) - thrust(&burn[0])).norm() < 1e-7 && (own.throttle - 1.0).abs() < 1e-9)
            );
        }
    }
}

#[test]
fn an_inertial_burn_loses_the_mean_cosine_of_its_arc() {
    let [free, held] =
        ["{ max_count = 2 }", "{ max_count = 2, hold = 'inertial' }"].map(|rules| optimum(&climb(rules, &[])));
    let half_arc = 0.5 * minutes(&held)[0][0] * std::f64::consts::TAU / 94.7;
    assert_relative_eq!(free.delta_v_km_s / held.delta_v_km_s, half_arc.sin() / half_arc, max_relative = 5e-4);
}

#[test]
fn burns_of_one_length_stay_out_of_the_shadow() {
    let changes = [
        ("transfer.eclipses", "true"),
        ("transfer.time_of_flight_hours", "10"),
        ("arrival.keplerian", "{ altitude_km = 510 }"),
    ];
    let solution = solve_by(Method::Auto, &climb("{ min_length_minutes = 5, max_length_minutes = 5 }", &changes));
    let [lengths, _] = minutes(&flight(&solution));
    assert!(lengths.len() == 5 && is_within(&lengths, 5.0, 5.0), "{lengths:?}");
    // At the equinox the Sun lies along the first axis.
    let is_lit = |own: &Sample| own.position_km[0] > 0.0 || own.position_km[1].hypot(own.position_km[2]) > 6378.0;
    assert!(along_burns(&solution).iter().flatten().all(is_lit));
}

#[test]
fn rules_hold_together_with_a_bound_on_the_direction() {
    for rules in ["{ min_length_minutes = 3 }", "{ min_length_minutes = 3, hold = 'inertial' }"] {
        let bound = "[{ formula = 'angle_deg(thrust, velocity) >= 10' }]";
        let solution = solve_by(Method::Auto, &climb(rules, &[("constraints", bound)]));
        let angle = |own: &Sample| Vector3::from(own.thrust_n).angle(&Vector3::from(own.velocity_km_s)).to_degrees();
        assert!(along_burns(&solution).iter().flatten().all(|own| angle(own) > 10.0 - 1e-3));
        assert!(is_within(&minutes(&flight(&solution))[0], 3.0, f64::INFINITY));
    }
}

#[test]
fn the_fastest_climb_waits_out_each_gap() {
    let changes = [("objective", "min-time"), ("transfer.time_of_flight_hours", "")];
    let flight = optimum(&climb("{ max_length_minutes = 7, min_gap_minutes = 20 }", &changes));
    let [lengths, gaps] = minutes(&flight);
    assert!(is_within(&lengths, 0.0, 7.0) && is_within(&gaps, 20.0, f64::INFINITY), "{lengths:?} {gaps:?}");
    // Four burns and three gaps are the least that give the impulse.
    assert!((83.0..100.0).contains(&(1440.0 * flight.time_of_flight_days)), "{flight:?}");
}

#[test]
fn a_note_gives_what_the_rules_cost() {
    let solution = solve_by(Method::Auto, &climb("{ max_count = 2, hold = 'inertial' }", &[]));
    let free = optimum(&low_orbit("altitude_km = 510, e = 0", &[]).unwrap()).delta_v_km_s;
    let share = 100.0 * (flight(&solution).delta_v_km_s / free - 1.0);
    assert!(share > 1.0 && solution.to_string().contains(&format!("The burn rules cost {share:.2}%")), "{solution}");
}

#[test]
fn the_cost_to_an_engine_of_varying_impulse_is_in_propellant() {
    let solution =
        solve_by(Method::Auto, &open("earth-mars-nstar", &[("burns", "{ max_length_days = 13, min_gap_days = 2 }")]));
    let share = 100.0 * (flight(&solution).propellant_kg / optimum(&open("earth-mars-nstar", &[])).propellant_kg - 1.0);
    assert!(solution.to_string().contains(&format!("cost {share:.2}% of the propellant")), "{solution}");
}

#[test]
fn the_answer_is_no_worse_than_a_guess_that_keeps_the_rules() {
    let (problem, mut settings) = (climb("{ max_count = 3, hold = 'inertial' }", &[]), settings(Method::Auto));
    let first = ionarc::solve(&problem, &settings).unwrap();
    settings.guess = Some(ionarc::Guess::of(&first).unwrap());
    let second = ionarc::solve(&problem, &settings).unwrap();
    assert!(
        second.status == Status::Optimal && flight(&second).delta_v_km_s <= flight(&first).delta_v_km_s * (1.0 + 1e-5)
    );
    assert!(second.to_json().contains("burns of the given trajectory"));
}

#[test]
fn rules_that_cannot_be_met_are_named() {
    for (rules, name) in [
        ("{ max_length_minutes = 2, min_gap_minutes = 60 }", "`burns.min_gap`"),
        ("{ max_length_minutes = 5, max_count = 3 }", "`burns.max_count`"),
        ("{ min_length_hours = 6 }", "`burns.min_length`"),
    ] {
        let solution = solve_by(Method::Auto, &climb(rules, &[]));
        assert!(solution.status == Status::NotFound && solution.reason.as_ref().unwrap().contains(name), "{solution}");
    }
}

#[test]
fn a_stored_plan_does_not_fly_under_rules_that_it_breaks() {
    let stored = solve_by(Method::Auto, &climb("{ max_count = 2 }", &[])).to_json();
    for (key, value) in [
        ("max_count", "1"),
        ("min_length_minutes", "20"),
        ("max_length_s", "300"),
        ("min_gap_hours", "6"),
        ("hold", "\"inertial\""),
    ] {
        let mut changed: serde_json::Value = serde_json::from_str(&stored).unwrap();
        changed["problem"]["burns"][key] = serde_json::from_str(value).unwrap();
        let verification = Solution::from_json(&changed.to_string()).unwrap().verify();
        let rule = format!("`burns.{}", &key[..4]);
        assert!(!verification.flies && format!("{verification:?}").contains(&rule), "{key}: {verification:?}");
    }
}

#[test]
fn rules_that_say_nothing_sound_are_refused() {
    for (rules, cause) in [
        ("{ min_length_minutes = 9, max_length_minutes = 8 }", "is above `max_length_minutes`"),
        ("{ max_count = 0 }", "max_count"),
        ("{ hold = 'sun' }", "inertial"),
    ] {
        let message = low_orbit("altitude_km = 510", &[("burns", rules)]).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    assert!(Problem::open("earth-mars-jupiter", &[("burns.max_count", "9")]).is_err());
    for method in [Method::Indirect, Method::Shape] {
        let message = ionarc::solve(&climb("{ max_count = 2 }", &[]), &settings(method)).unwrap_err().to_string();
        assert!(message.contains("`[burns]`"), "{message}");
    }
}
