//! Missions of several legs.

use crate::support::*;
use approx::{assert_abs_diff_eq, assert_relative_eq};
use ionarc::{ExportFormat, ExportOptions, Guess, Method, Problem, Solution, SweepPlan};

const JUPITER_KG: f64 = 16_021.642;

/// A tour of the inner planets, given as the insides of its departure, its stops and its arrival.
fn tour(departure: &str, stops: &[&str], arrival: &str) -> Result<Problem, ionarc::Error> {
    let stops: Vec<_> = stops.iter().map(|stop| format!("{{ {stop} }}")).collect();
    let text = format!(
        "central_body.name = 'sun'\nspacecraft = {{ mass_kg = 1000, thrust_n = 0.4, isp_s = 3000 }}\n\
         departure = {{ body = 'earth', {departure} }}\nstops = [{}]\narrival = {{ {arrival} }}",
        stops.join(", ")
    );
    text.parse()
}

fn mars_and_back() -> Problem {
    let stop = "body = 'mars', leg_days = 500, stay_days = 100, mass_change_kg = -150";
    tour("epoch = '2030-10-01 TDB'", &[stop], "body = 'earth', leg_days = 600").unwrap()
}

#[test]
fn a_gravity_assist_on_a_free_date_reaches_the_known_optimum_at_its_least_radius() {
    let flight = optimum(&open("earth-mars-jupiter", &[]));
    let stop = &flight.stops[0];
    assert_relative_eq!(flight.final_mass_kg, JUPITER_KG, max_relative = 2e-6);
    assert_abs_diff_eq!(stop.arrival_days, 853.7, epsilon = 0.1);
    assert_relative_eq!(stop.periapsis_km.unwrap(), 3889.9, max_relative = 1e-6);
    assert_relative_eq!(norm(stop.excess_in_km_s), norm(stop.excess_out_km_s), max_relative = 1e-7);
}

#[test]
#[ignore = "slow"]
fn the_search_finds_the_best_known_tours_on_any_number_of_threads() {
    let mercury = optimum(&open("earth-venus-mercury", &[]));
    assert!(mercury.final_mass_kg > 1621.7, "{}", mercury.final_mass_kg);
    let masses = [1, 3].map(|threads| {
        let mut settings = settings(Method::Auto);
        settings.threads = Some(threads);
        flight(&ionarc::solve(&open("five-asteroids", &[]), &settings).unwrap()).final_mass_kg
    });
    assert!(masses[0] == masses[1] && masses[0] > 2064.59, "{masses:?}");
}

#[test]
fn rendezvous_on_fixed_dates_cost_what_their_legs_do_one_after_the_other() {
    let whole = optimum(&mars_and_back());
    let leg = |from: &str, to: &str, epoch: &str, days: f64, mass_kg: f64| {
        let text = format!(
            "central_body.name = 'sun'\nspacecraft = {{ mass_kg = {mass_kg}, thrust_n = 0.4, isp_s = 3000 }}\n\
             departure = {{ body = '{from}', epoch = '{epoch}' }}\narrival.body = '{to}'\ntransfer.time_of_flight_days = {days}"
        );
        optimum(&text.parse().unwrap()).final_mass_kg
    };
    let at_mars = leg("earth", "mars", "2030-10-01 TDB", 500.0, 1000.0);
    let home = leg("mars", "earth", &whole.stops[0].departure_epoch, 600.0, at_mars - 150.0);
    assert_relative_eq!(whole.stops[0].arrival_mass_kg, at_mars, max_relative = 1e-7);
    assert_relative_eq!(whole.final_mass_kg, home, max_relative = 1e-7);
    assert_relative_eq!(whole.propellant_kg, 850.0 - home, max_relative = 1e-6);
}

#[test]
fn the_shooter_takes_a_tour_in_the_minimum_time() {
    let stop = "body = 'mars', leg_days = [200, 600], stay_days = [30, 200]";
    let problem = tour("epoch = '2030-10-01 TDB'", &[stop], "body = 'earth', leg_days = [200, 900]").unwrap();
    let problem = problem.with(&[("objective", "min-time")]).unwrap();
    let [exact, direct] = [Method::Auto, Method::Scvx].map(|method| solve_by(method, &problem));
    assert!(is_extremal(&exact) && exact.timing.search > 0.0, "{exact}");
    assert_relative_eq!(flight(&exact).time_of_flight_days, flight(&direct).time_of_flight_days, max_relative = 1e-4);
}

#[test]
fn an_assist_beats_a_flyby_and_two_in_a_row_at_one_body_work() {
    let (departure, arrival) =
        ("epoch = '2030-03-01', max_excess_speed_km_s = 2", "body = 'mars', flyby = true, leg_days = 250");
    let mass = |kind: &str| {
        let stop = format!("body = 'earth', {kind} = true, leg_days = [330, 480]");
        let flight = flight(&solve_by(Method::Auto, &tour(departure, &[&stop, &stop], arrival).unwrap()));
        let kicks = flight.stops.iter().map(|stop| distance(stop.excess_in_km_s, stop.excess_out_km_s));
        assert_eq!(kicks.fold(0.0, f64::max) > 1e-4, kind == "gravity_assist");
        assert!(flight.stops.iter().all(|stop| stop.altitude_km.is_none_or(|altitude| altitude > -0.1)));
        flight.final_mass_kg
    };
    assert!(mass("gravity_assist") > mass("flyby"));
}

#[test]
fn a_stored_tour_flies_again_and_a_changed_stop_is_caught() {
    let solution = solve_by(Method::Auto, &open("earth-mars-jupiter", &[]));
    let stored: serde_json::Value = serde_json::from_str(&solution.to_json()).unwrap();
    let faults = |change: &dyn Fn(&mut serde_json::Value)| {
        let mut changed = stored.clone();
        change(&mut changed);
        Solution::from_json(&changed.to_string()).unwrap().verify().faults.join("; ")
    };
    assert_eq!(faults(&|_| ()), "");
    assert!(faults(&|own| own["problem"]["stops"][0]["min_radius_km"] = 4000.into()).contains("misses stop 1"));
    assert!(faults(&|own| own["problem"]["stops"][0]["leg_days"] = 800.into()).contains("off its legs' dates"));
    assert!(faults(&|own| own["trajectory"]["stops"][0]["arrival_s"] = 1e7.into()).contains("between its arcs"));
    assert!(faults(&|own| own["trajectory"]["stops"] = serde_json::json!([])).contains("makes 0 stops"));
    assert!(faults(&|own| own["trajectory"]["launch_mass_kg"] = 20_001.into()).contains("another mass"));
}

#[test]
fn the_outputs_show_the_stay_and_the_change_of_mass() {
    let solution = solve_by(Method::Auto, &mars_and_back());
    let samples = solution.path().unwrap().samples();
    let drops: Vec<_> = samples.windows(2).filter(|pair| pair[0].mass_kg - pair[1].mass_kg > 100.0).collect();
    assert!(drops.len() == 1 && drops[0][0].time_s == drops[0][1].time_s);
    assert_abs_diff_eq!(drops[0][0].time_s, 500.0 * 86_400.0, epsilon = 1e-3);
    assert!(solution.to_string().contains("rendezvous") && solution.to_html().unwrap().contains("stops&#39; orbits"));
    let oem = solution.export(ExportFormat::Oem, &ExportOptions::default()).unwrap();
    assert!(
        ["2032-02-13T00:00:00", "2032-05-23T00:00:00"].iter().all(|date| oem.contains(&format!("START_TIME = {date}")))
    );
}

#[test]
#[ignore = "slow"]
fn a_tour_is_validated_swept_and_started_from_a_guess() {
    let problem = open("earth-mars-jupiter", &[]);
    let study = ionarc::validate(&problem, 1e-4, &settings(Method::Auto)).unwrap();
    assert!(study.passed, "{study}");
    let mut plan = SweepPlan::default();
    plan.vary = vec!["stops.1.min_radius_km=3889.9..8000:2".into()];
    let rows = ionarc::sweep(&problem, &plan, &settings(Method::Auto)).unwrap().rows;
    let masses: Vec<_> = rows.iter().filter_map(|row| row.number("final_mass_kg")).collect();
    assert!((masses[0] / JUPITER_KG - 1.0).abs() < 2e-6 && masses[1] < masses[0] - 10.0, "{masses:?}");
    let (first, mut settings) = (solve_by(Method::Auto, &problem), settings(Method::Auto));
    settings.guess = Some(Guess::of(&first).unwrap());
    let again = ionarc::solve(&problem, &settings).unwrap();
    assert_relative_eq!(flight(&again).final_mass_kg, JUPITER_KG, max_relative = 2e-6);
}

#[test]
fn a_leg_that_is_too_short_is_named() {
    let problem = mars_and_back().with(&[("arrival.leg_days", "90")]).unwrap();
    let reason = solve_by(Method::Auto, &problem).reason.unwrap();
    assert!(reason.contains("leg 2, from stop 1 (mars) to the arrival"), "{reason}");
}

#[test]
fn stops_that_make_no_sense_are_refused_with_their_cause() {
    let many = ["body = 'mars', leg_days = 300"; 101];
    let cases: [(&[&str], &str); 10] = [
        (&["body = 'mars', epoch = '2029-01-01'"], "`stops.1.epoch` cannot be met"),
        (
            &["body = 'mars', epoch = '2032-01-01'", "body = 'venus', epoch = '2031-06-01'"],
            "2032-01-01 at the earliest",
        ),
        (&["leg_days = 300"], "[stops.1] needs a body"),
        (&["keplerian = { a_au = 1.5 }, leg_days = 300"], "needs a body"),
        (&["body = 'mars'"], "no limit on the time"),
        (&["body = 'mars', leg_days = 300, min_radius_km = 4000"], "no effect without"),
        (&["body = 'mars', leg_days = 300, gravity_assist = true, min_radius_km = 300"], "inside the body"),
        (&["body = 'mars', leg_days = 300, flyby = true, stay_days = 3"], "is for a rendezvous"),
        (&["body = 'mars', leg_days = 300, mass_change_kg = -1000"], "drops more"),
        (&many, "at most 100"),
    ];
    for (stops, cause) in cases {
        let error = tour("epoch = '2030-01-01'", stops, "body = 'earth', leg_days = 400").unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    assert!(mars_and_back().with(&[("stops.0.stay_days", "1")]).unwrap_err().to_string().contains("numbered from 1"));
    let singular = mars_and_back().with(&[("central_body.third_bodies", "mars")]).unwrap_err().to_string();
    assert!(singular.contains("at whose centre"), "{singular}");
    assert!(ionarc::solve(&mars_and_back(), &settings(Method::Shape)).is_err());
    assert!(ionarc::bench_trust_region(&[mars_and_back()], &Default::default(), &settings(Method::Auto)).is_err());
}

#[test]
fn a_planet_is_met_past_2050_with_a_note() {
    let is_noted = |window: &str| {
        let solution = solve_by(Method::Auto, &open("earth-mars-2033", &[("departure.epoch", window)]));
        assert!(solution.flight.is_some());
        solution.notes.iter().any(|note| note.contains("longer table"))
    };
    assert!(is_noted("2065-03-01") && !is_noted("2033-03-01"));
}

#[test]
fn the_engine_is_off_around_an_assist_and_verify_holds_it_to_that() {
    let coasts = [("stops.1.coast_before_days", "60"), ("stops.1.coast_after_days", "90")];
    let coasting = optimum(&open("earth-mars-jupiter", &coasts));
    let day = coasting.stops[0].arrival_days;
    assert!(coasting.burns.iter().all(|burn| burn.end_days < day - 59.999 || burn.start_days > day + 89.999));
    assert!(coasting.final_mass_kg < JUPITER_KG - 1.0);
    let mut free: serde_json::Value =
        serde_json::from_str(&solve_by(Method::Auto, &open("earth-mars-jupiter", &[])).to_json()).unwrap();
    free["problem"]["stops"][0]["coast_after_days"] = 90.into();
    let faults = serde_json::from_value::<Solution>(free).unwrap().verify().faults;
    assert!(faults.len() == 1 && faults[0].contains("forced coast of stop 1"), "{faults:?}");
}

#[test]
fn a_built_in_launcher_keeps_to_the_declination_of_its_curve() {
    let launch = |more: &str| {
        let text = format!(
            "central_body.name = 'sun'\nlauncher.name = 'vulcan-vc2'\nspacecraft = {{ thrust_n = 1, isp_s = 1800 }}\n\
             departure = {{ body = 'earth', epoch = '2033-04-10', {more} }}\narrival.body = 'mars'\ntransfer.time_of_flight_days = 300"
        );
        solve_by(Method::Auto, &text.parse().unwrap())
    };
    let (usual, low, free) = (launch(""), launch("max_declination_deg = 5"), launch("max_declination_deg = 90"));
    assert!(usual.notes.iter().any(|note| note.contains("declination of -28.5 degrees")), "{usual}");
    let masses = [&low, &usual, &free].map(|solution| flight(solution).final_mass_kg);
    assert!(masses[0] < masses[1] && masses[1] < masses[2], "{masses:?}");
    let mut stored: serde_json::Value = serde_json::from_str(&free.to_json()).unwrap();
    let verify = |stored: &serde_json::Value| serde_json::from_value::<Solution>(stored.clone()).unwrap().verify();
    stored["problem"]["departure"]["max_declination_deg"] = 28.5.into();
    assert!(verify(&stored).faults[0].contains("greatest declination"));
    // A result from before the limit lacks the key.
    stored["problem"]["departure"].as_object_mut().unwrap().remove("max_declination_deg");
    assert!(verify(&stored).flies);
}
