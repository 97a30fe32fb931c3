//! Earth orbits as operators state them: mean elements, moving targets and planes, and targets by their altitudes.

use crate::sources::notes;
use crate::support::*;
use approx::{assert_abs_diff_eq, assert_relative_eq};
use ionarc::{Error, Method, Problem, Sample, Solution};
use nalgebra::Vector3;

const GM: f64 = 398_600.441_8;
const RADIUS_KM: f64 = 6378.137;
const J2: f64 = 1.082_626_68e-3;

/// From a circle at 500 km, to the insides of a `keplerian` table.
pub fn low_orbit(arrival: &str, changes: Changes) -> Result<Problem, Error> {
    let text = "central_body.name = 'earth'\nspacecraft = { mass_kg = 500, thrust_n = 2, isp_s = 1500 }\n\
                arrival.keplerian.e = 0\ntransfer.time_of_flight_hours = 5\n[departure]\nepoch = '2026-03-20T12:00:00'\n\
                keplerian = { altitude_km = 500, e = 0, i_deg = 53, raan_deg = 0, true_anomaly_deg = 0 }";
    text.parse::<Problem>()?.with(&[&[("arrival.keplerian", &*format!("{{ {arrival} }}"))], changes].concat())
}

const MEAN: Changes = &[("central_body.j2", "true"), ("departure.mean", "true"), ("arrival.mean", "true")];

fn arrival(problem: Result<Problem, Error>) -> (Solution, Sample) {
    let solution = solve_by(Method::Auto, &problem.unwrap());
    flight(&solution);
    let last = *solution.path().unwrap().samples().last().unwrap();
    (solution, last)
}

/// The semi-major axis and the eccentricity; the inclination and the node in degrees.
fn elements(sample: &Sample) -> [f64; 4] {
    let (r, v) = (Vector3::from(sample.position_km), Vector3::from(sample.velocity_km_s));
    let h = r.cross(&v);
    let shape = [(2.0 / r.norm() - v.norm_squared() / GM).recip(), (v.cross(&h) / GM - r.normalize()).norm()];
    [shape[0], shape[1], h.angle(&Vector3::z()).to_degrees(), h.x.atan2(-h.y).to_degrees()]
}

#[test]
fn a_reboost_in_mean_elements_costs_what_hohmann_says() {
    let (solution, _) = arrival(low_orbit("altitude_km = 502, e = 0, i_deg = 53", MEAN));
    let speed = |altitude_km: f64| (GM / (RADIUS_KM + altitude_km)).sqrt();
    assert_relative_eq!(flight(&solution).delta_v_km_s, speed(500.0) - speed(502.0), max_relative = 0.02);
    let summary = solution.to_string();
    assert!(summary.lines().any(|line| line.contains("arrival, mean") && line.contains(" 502.00")), "{summary}");
    assert!(solution.notes.is_empty() && solution.to_html().unwrap().contains(">osculating<"));
    let osculating = |mean: &str| {
        notes(&low_orbit("altitude_km = 502, e = 0", &[MEAN[0], MEAN[1], ("arrival.mean", mean)]).unwrap())
    };
    assert!(osculating("").contains("`mean = true`") && osculating("false").is_empty());
}

#[test]
fn a_target_moves_under_the_spacecrafts_gravity_unless_it_was_stored_without() {
    let ahead =
        "altitude_km = 500, e = 0, i_deg = 53, raan_deg = 0, true_anomaly_deg = 0.3, epoch = '2026-03-20T12:00:00'";
    let cost = |changes: Changes| flight(&arrival(low_orbit(ahead, changes)).0).delta_v_km_s;
    assert_relative_eq!(cost(MEAN), cost(&[]), max_relative = 0.03);
    // The first release carried targets on two-body orbits, and wrote no key for it.
    let weak = [("central_body.j2", "1e-5"), ("arrival.two_body", "true")];
    let mut stored: serde_json::Value = serde_json::from_str(&arrival(low_orbit(ahead, &weak)).0.to_json()).unwrap();
    let flies = |stored: &serde_json::Value| Solution::from_json(&stored.to_string()).unwrap().verify().flies;
    stored["problem"]["arrival"].as_object_mut().unwrap().remove("two_body");
    assert!(flies(&stored));
    stored["problem"]["arrival"]["two_body"] = false.into();
    assert!(!flies(&stored));
    assert!(Solution::from_json(&arrival(low_orbit(ahead, &weak[..1])).0.to_json()).unwrap().verify().flies);
}

#[test]
fn a_plane_with_an_epoch_precesses() {
    let a = RADIUS_KM + 502.0;
    let deg_day = (-1.5 * J2 * (RADIUS_KM / a).powi(2) * (GM / a.powi(3)).sqrt() * 53f64.to_radians().cos())
        .to_degrees()
        * 86_400.0;
    let slot = format!("altitude_km = 502, e = 0, i_deg = 53, raan_deg = {}, epoch = '2026-03-19T12:00:00'", -deg_day);
    let (solution, last) = arrival(low_orbit(&slot, MEAN));
    // The osculating node swings by 0.02 degrees. A plane that stood still would be 5.5 degrees and 600 m/s away.
    assert_abs_diff_eq!(elements(&last)[3], deg_day * 5.0 / 24.0, epsilon = 0.03);
    assert!(flight(&solution).delta_v_km_s < 2e-3);
}

#[test]
fn one_apsis_leaves_the_other_free() {
    for (key, sign) in [("periapsis_altitude_km", -1.0), ("apoapsis_altitude_km", 1.0)] {
        let (solution, last) = arrival(low_orbit(&format!("{key} = {}", 500.0 + sign * 10.0), &[]));
        let [a, e, ..] = elements(&last);
        assert_abs_diff_eq!(a * (1.0 + sign * e), RADIUS_KM + 500.0 + sign * 10.0, epsilon = 0.01);
        let impulse = (GM / (RADIUS_KM + 500.0).powi(3)).sqrt() * 10.0 / 4.0;
        assert_relative_eq!(flight(&solution).delta_v_km_s, impulse, max_relative = 5e-3);
    }
}

/// The elements of a departure as the problem reads them, from a transfer that stays on that orbit.
fn as_read(orbit: &str, changes: Changes) -> [f64; 4] {
    let whole = format!("{orbit}, argp_deg = 0, true_anomaly_deg = 0");
    let problem = low_orbit(orbit, &[&[("departure.keplerian", &*format!("{{ {whole} }}"))], changes].concat());
    elements(&arrival(problem).0.path().unwrap().samples()[0])
}

#[test]
fn any_two_keys_give_the_size_and_the_shape() {
    let (a, c3) = (RADIUS_KM + 1000.0, format!("c3_km2_s2 = {}", -GM / (RADIUS_KM + 1000.0)));
    let keys = [
        "altitude_km = 1000",
        "periapsis_altitude_km = 400",
        "apoapsis_altitude_km = 1600",
        &format!("e = {}", 600.0 / a),
        &c3,
    ];
    for (first, second) in [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3), (4, 1), (4, 3)] {
        let read = as_read(&format!("{}, {}, i_deg = 53, raan_deg = 0", keys[first], keys[second]), &[]);
        assert_relative_eq!(&read[..2], &[a, 600.0 / a][..], max_relative = 1e-10);
    }
}

#[test]
fn a_sun_synchronous_orbit_has_the_textbook_inclination_and_its_local_time() {
    let orbit = "altitude_km = 800, e = 0, sun_synchronous = true, ltan_hours = 10.5";
    let [.., inclination, node] = as_read(orbit, &[("central_body.frame", "body-equator")]);
    // At that noon Greenwich sidereal time, which is then the mean Sun's right ascension, is 23 h 52 min 8.2 s.
    assert_abs_diff_eq!(node, -1.966 - 22.5, epsilon = 0.01);
    assert_abs_diff_eq!(inclination, 98.61, epsilon = 0.02);
}

#[test]
fn an_escape_reaches_its_energy() {
    let changes = [("objective", "min-time"), ("transfer.time_of_flight_s", ""), ("spacecraft.thrust_n", "300")];
    for c3 in [0.0, 4.0] {
        let (_, last) = arrival(low_orbit(&format!("c3_km2_s2 = {c3}"), &changes));
        assert_abs_diff_eq!(-GM / elements(&last)[0], c3, epsilon = 1e-4);
    }
}

#[test]
fn targets_that_say_too_much_or_too_little_are_refused() {
    let cases = [
        ("altitude_km = 600, e = 0, periapsis_altitude_km = 600", "at most two"),
        ("altitude_km = 600, a_km = 7000", "cannot be given with"),
        ("periapsis_altitude_km = 600, apoapsis_altitude_km = 500", "describes no orbit"),
        ("c3_km2_s2 = 1, apoapsis_altitude_km = 500", "describes no orbit"),
        ("c3_km2_s2 = 0, e = 0.5", "negative for an ellipse"),
        ("c3_km2_s2 = 1", "no mean elements"),
        ("apoapsis_altitude_km = -20", "below the minimum radius"),
        ("c3_km2_s2 = 1, sun_synchronous = true", "needs an ellipse"),
        ("altitude_km = 9000, e = 0, sun_synchronous = true", "at no inclination"),
        ("altitude_km = 600, e = 0, i_deg = 98, sun_synchronous = true", "cannot be given with"),
        ("altitude_km = 600, e = 0, i_deg = 53, epoch = 2026-01-01", "a plane and no place"),
        (
            "altitude_km = 600, e = 0, i_deg = 53, raan_deg = 0, true_anomaly_deg = 0, epoch = 2000-01-01",
            "above the limit",
        ),
    ];
    for (orbit, cause) in cases {
        let message = low_orbit(orbit, MEAN).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
