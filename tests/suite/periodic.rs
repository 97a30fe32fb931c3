//! Ends between two primaries that are periodic orbits, or any orbit about one primary.

use crate::stored::FOLDER;
use crate::support::*;
use approx::assert_abs_diff_eq;
use ionarc::{Error, Method, Problem, Sample, Solution};

const GATEWAY: &str = "family = 'halo', point = 'L2', branch = 'south'";
const HALO: &str = "periodic = { family = 'halo', point = 'L2', branch = 'south', period_days = 14, phase = 0 }";

fn between(system: &str, departure: &str, arrival: &str, days: f64) -> Result<Problem, Error> {
    let text = format!(
        "three_body = {{ {system} }}\nspacecraft = {{ mass_kg = 1000, thrust_n = 5, isp_s = 3000 }}\n\
         departure = {{ {departure} }}\narrival = {{ {arrival} }}\ntransfer.time_of_flight_days = {days}"
    );
    text.parse()
}

#[track_caller]
fn refusal(system: &str, departure: &str, arrival: &str) -> String {
    between(system, departure, arrival, 10.0).unwrap_err().to_string()
}

fn ends(solution: &Solution) -> [Sample; 2] {
    flight(solution);
    let samples = solution.path().unwrap().samples();
    [samples[0], samples[samples.len() - 1]]
}

#[test]
fn named_halos_give_the_optimum_of_their_published_states_and_are_named_in_the_summary() {
    let orbits = [("L2", "south", 14.220109), ("L1", "north", 11.181061)].map(|(point, branch, days)| {
        format!("{{ family = 'halo', point = '{point}', branch = '{branch}', period_days = {days}, phase = 0 }}")
    });
    let changes = [("departure.state", ""), ("arrival.state", "")];
    let named = [("departure.periodic", &orbits[0][..]), ("arrival.periodic", &orbits[1])];
    let solution = solve_by(Method::Auto, &open("halo-l2-l1", &[changes, named].concat()));
    assert_abs_diff_eq!(
        flight(&solution).final_mass_kg,
        optimum(&open("halo-l2-l1", &[])).final_mass_kg,
        epsilon = 1e-3
    );
    for text in [solution.to_string(), Solution::from_json(&solution.to_json()).unwrap().to_html().unwrap()] {
        assert!(text.contains("L2 southern halo, period 14.22011 days, Jacobi constant 3.09"), "{text}");
        assert!(text.contains("L1 northern halo") && text.contains("phase 0.000000"), "{text}");
    }
}

#[test]
fn a_coast_joins_two_phases_of_a_catalogued_orbit_in_each_named_system() {
    // Rows of JPL's Three-Body Periodic Orbits catalogue, with its units.
    let sun_earth = "family = 'halo', point = 'L2', branch = 'north', jacobi = 3.00071243529329";
    let europa = "family = 'lyapunov', point = 'L3', jacobi = 2.806579483044";
    for (name, orbit, days, x_km) in [
        (
            "sun-earth",
            sun_earth,
            3.080_302_493_276_341_6 * 5_022_635.348_202_15 / 86_400.0,
            1.011_005_968_599_780_3 * AU_KM,
        ),
        ("jupiter-europa", europa, 3.531_483_924_894_083_7, -1.429_041_452_835_954 * 668_518.698_726_84),
    ] {
        let [from, to] = [0.0, 0.25].map(|phase| format!("periodic = {{ {orbit}, phase = {phase} }}"));
        let solution = solve_by(Method::Auto, &between(&format!("name = '{name}'"), &from, &to, days / 4.0).unwrap());
        assert_abs_diff_eq!(ends(&solution)[0].position_km[0], x_km, epsilon = 0.01);
        assert!(flight(&solution).delta_v_km_s < 1e-6 && solution.to_string().contains("phase 0.250000"), "{solution}");
    }
}

#[test]
fn the_amplitude_and_the_periapsis_are_those_of_the_flown_orbit() {
    let moon = [384_400.0 * (1.0 - 0.012_150_584), 0.0, 0.0];
    let at = |figure: &str, phase: f64| format!("periodic = {{ {GATEWAY}, {figure}, phase = {phase} }}");
    let start = |departure: &str| {
        let problem = between("name = 'earth-moon'", departure, &at("period_days = 14", 0.0), 6.0).unwrap();
        ends(&solve_by(Method::Scvx, &problem))[0].position_km
    };
    assert_abs_diff_eq!(start(&at("amplitude_km = 40000", 0.0))[2], -40_000.0, epsilon = 0.01);
    assert_abs_diff_eq!(distance(start(&at("periapsis_km = 40000", 0.5)), moon), 40_000.0, epsilon = 0.01);
}

#[test]
fn two_members_that_fit_are_both_named_by_figures_that_pick_them() {
    let with = |figure: &str| format!("periodic = {{ {GATEWAY}, {figure} }}");
    let error = refusal("name = 'earth-moon'", &with("jacobi = 3.03"), HALO);
    let periods = Vec::from_iter(error.split("one with ").skip(1).filter_map(|rest| rest.split(',').next()));
    assert!(periods.len() == 2 && periods[0] != periods[1] && error.contains("fits 2 L2 southern halos"), "{error}");
    periods.iter().for_each(|period| drop(between("name = 'earth-moon'", &with(period), HALO, 10.0).unwrap()));
}

#[test]
fn periodic_orbits_that_cannot_be_are_refused() {
    for (keys, cause) in [
        (&format!("{GATEWAY}, period_days = 5")[..], "`period_days` runs from 5.91"),
        (&format!("{GATEWAY}, periapsis_km = 1000"), "`periapsis_km` runs from 1737.4 to"),
        (&format!("{GATEWAY}, period_days = 7, jacobi = 3"), "cannot be given with `period_days`"),
        (&format!("{GATEWAY}, period_days = 7, phase = 180"), "from 0 to 1"),
        (GATEWAY, "needs one of `period_days`, `jacobi`"),
        ("family = 'halo', point = 'L2', period_days = 7", "needs `branch`"),
        ("family = 'lyapunov', period_days = 13", "needs `point`"),
        ("family = 'lyapunov', point = 'L1', branch = 'north', period_days = 13", "is for a halo"),
        ("family = 'dro', point = 'L1', period_days = 13", "circles a primary"),
        ("family = 'nrho', period_days = 7", "the choices are halo, lyapunov, dro"),
        ("period_days = 13", "needs one of `family`, `state`"),
        ("state = [0.8, 0, 0, 0, 0.526, 0]", "needs `period_days`"),
        ("state = [0.8, 0, 0, 0, 0.526, 0], period_days = 14, jacobi = 3", "is for a `family`"),
        ("state = [0.9, 0.1, 0.05, 0.2, 0.1, 0], period_days = 13", "not near a periodic orbit"),
        ("state = [0.98785, 0, 0, 0, 0, 0], period_days = 1e9", "not near a periodic orbit"),
        ("state = [0.99085, 0, 0, 0, -2.0153, 0], period_days = 0.0406", "below the minimum radius of 1737.4 km"),
    ] {
        let error = refusal("name = 'earth-moon'", &format!("periodic = {{ {keys} }}"), HALO);
        assert!(error.contains(cause), "{keys}: {error}");
    }
    let error = Problem::open("earth-mars", &[("arrival.periodic.family", "dro")]).unwrap_err().to_string();
    assert!(error.contains("is for a [three_body] problem"), "{error}");
}

#[test]
fn elements_about_a_primary_osculate_in_the_rotating_axes() {
    let elements = "a_km = 30000, e = 0.2, i_deg = 90, raan_deg = 90, argp_deg = 90, true_anomaly_deg = 0";
    let departure = format!("body = 'moon', keplerian = {{ {elements} }}");
    let solution = solve_by(Method::Scvx, &between("name = 'earth-moon'", &departure, HALO, 8.0).unwrap());
    // Over the north pole the frame's rotation adds no velocity.
    let ([start, _], speed_km_s) = (ends(&solution), (4_902.800_118_f64 * 1.2 / 24_000.0).sqrt());
    assert!(distance(start.position_km, [384_400.0 * (1.0 - 0.012_150_584), 0.0, 24_000.0]) < 0.01, "{start:?}");
    assert!(distance(start.velocity_km_s, [0.0, -speed_km_s, 0.0]) < 1e-7, "{start:?}");
    assert!(solution.to_html().unwrap().contains("Near the departure"));
    let line = "about the smaller primary, a 30000.0 km, e 0.2000, i 90.00 deg, node 90.00 deg";
    assert!(solution.to_string().contains(line), "{solution}");
}

#[test]
fn orbits_about_a_primary_that_cannot_be_are_refused() {
    let about = |keys: &str| format!("body = 'moon', keplerian = {{ {keys} }}");
    for (end, cause) in [
        (about("altitude_km = 200, epoch = '2030-01-01'"), "epoch` has no meaning"),
        (about("altitude_km = 200, sun_synchronous = true"), "sun_synchronous` has no meaning"),
        (about("periapsis_altitude_km = 200, e = 1.2"), "open orbit"),
        (about("c3_km2_s2 = 0"), "open orbit"),
        (about("a_km = 2000, e = 0.5"), "737.4 km under the surface"),
        (about("periapsis_altitude_km = 200, apoapsis_altitude_km = 90000"), "beyond its reach"),
        (about("altitude_km = 200") + ", retrograde = true", "cannot be given with `keplerian`"),
        ("keplerian = { altitude_km = 200 }".into(), "needs `body`"),
    ] {
        let error = refusal("name = 'earth-moon'", HALO, &end);
        assert!(error.contains(cause), "{end}: {error}");
    }
    let error = refusal("name = 'earth-moon'", "body = 'moon', altitude_km = 100", &about("altitude_km = 200"));
    assert!(error.contains("the body of the departure"), "{error}");
    let nameless = "mass_ratio = 0.1, length_km = 20000, time_s = 90000";
    let error = refusal(nameless, "body = 'smaller', keplerian = { altitude_km = 200 }", HALO);
    assert!(error.contains("three_body.radii_km"), "{error}");
    let error = Problem::open(format!("{FOLDER}/problem-primary-orbit.toml"), &[("departure.body", "moon")]);
    assert!(error.unwrap_err().to_string().contains("larger, smaller, sun, earth"));
}
