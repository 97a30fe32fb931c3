//! Ends that are orbits about planets: what is refused, and how a stored flight in phases is shown and exported.

use crate::stored::{FOLDER, fixtures};
use crate::support::*;
use ionarc::{ExportFormat, ExportOptions, Problem, Solution};
use serde_json::{Value, json};

fn problem_file() -> String {
    format!("{FOLDER}/problem-planet-orbit.toml")
}

fn stored() -> Solution {
    Solution::from_json(&fixtures("result-phases")[0]).unwrap()
}

#[test]
fn what_cannot_go_with_an_orbit_about_a_planet_is_refused_with_its_cause() {
    let cases: &[(Changes, &str)] = &[
        (&[("arrival.body", "")], "needs `body`"),
        (&[("arrival.body", "earth")], "is about the body of the other end"),
        (&[("arrival.body", "moon")], "only the planets are built in"),
        (&[("departure.body", "erth"), ("arrival.body", "marz")], "did you mean `earth`"),
        (&[("transfer.min_radius_km", "7000")], "counts from the Sun"),
        (&[("arrival.flyby", "true")], "flyby"),
        (&[("departure.max_excess_speed_km_s", "1")], "max_excess_speed_km_s"),
        (&[("departure.max_declination_deg", "20")], "max_declination_deg"),
        (&[("stops", "[{ body = 'venus' }]")], "in a tour"),
        (&[("burns.hold", "local")], "cannot be used with `departure.orbit`"),
        (&[("spacecraft.solar_area_m2", "10")], "cannot be used with `departure.orbit`"),
        (
            &[("central_body.j2", "true"), ("central_body.frame", "body-equator")],
            "cannot be used with `departure.orbit`",
        ),
        (&[("arrival.orbit.ltan_hours", "6")], "the planet is a point mass"),
        (&[("arrival.orbit.sun_synchronous", "true")], "the planet is a point mass"),
        (&[("arrival.orbit.epoch", "2029-01-01")], "the planet is a point mass"),
        (&[("arrival.orbit", "{ e = 0 }")], "must be an ellipse of a given size"),
        (&[("arrival.orbit", "{ c3_km2_s2 = 1 }")], "must be an ellipse of a given size"),
        (&[("arrival.orbit", "{ a_km = 4000, e = 0.5 }")], "1396.19 km under the surface"),
        (&[("arrival.orbit", "{ a_km = 2e6, e = 0 }")], "beyond its reach"),
    ];
    for (changes, cause) in cases {
        let error = Problem::open(problem_file(), changes).unwrap_err().to_string();
        assert!(error.contains(cause), "{changes:?}: {error}");
    }
}

#[test]
fn benchmarks_and_validations_refuse_an_orbit_about_a_planet() {
    for study in [&["bench", "shooting"][..], &["bench", "trust-region"], &["validate"]] {
        let run = ionarc(FOLDER.as_ref(), &[study, &[&problem_file()]].concat());
        assert!(run.code == 2 && run.error.contains("`orbit` about a planet"), "{}", run.error);
    }
}

#[test]
fn the_summary_names_the_ends_and_its_phases_add_up_to_the_flight() {
    let solution = stored();
    let (summary, flight) = (solution.to_string(), flight(&solution));
    assert!(summary.contains("about earth, a 66378.1 km, e 0.0000"), "{summary}");
    assert!(summary.contains("about mars, a 28396.2 km, e 0.0000, i 60.00 deg"), "{summary}");
    let rows = [["escape", "earth"], ["cruise", "sun"], ["capture", "mars"]].map(|names| {
        let mut rows = summary.lines().map(|line| Vec::from_iter(line.split_whitespace()));
        rows.find(|row| row.starts_with(&names)).unwrap()
    });
    for (column, whole) in [(3, flight.time_of_flight_days), (4, flight.revolutions), (5, flight.delta_v_km_s)] {
        let sum: f64 = rows.iter().map(|row| row[column].parse::<f64>().unwrap()).sum();
        assert!((sum - whole).abs() < 2e-3, "{summary}");
    }
}

#[test]
fn the_report_draws_each_phase_about_its_own_centre() {
    let page = stored().to_html().unwrap();
    let titles = [
        "Trajectory from above",
        "Escape from earth, from above the equator",
        "Capture at mars, from the pole of its orbit",
        "Near the arrival, from the pole of its orbit",
        "Escape from earth: steering",
        "Cruise: semi-major axis",
        "Capture at mars: inclination",
    ];
    titles.iter().for_each(|title| assert!(page.contains(&format!("<figcaption>{title}<")), "{title}"));
}

#[test]
fn messages_of_one_centre_are_refused() {
    for format in [ExportFormat::Ocm, ExportFormat::Opm] {
        let error = stored().export(format, &ExportOptions::default()).unwrap_err().to_string();
        assert!(error.contains("one centre"), "{error}");
    }
}

#[test]
fn damaged_phases_are_refused() {
    let whole: Value = serde_json::from_str(&fixtures("result-phases")[0]).unwrap();
    let phases = &whole["trajectory"]["phases"];
    let cases = [
        ("/0/centre", json!("venus"), "\"venus\", which the problem lacks"),
        ("/0/span_s/0", json!(-1.0), "do not go forward"),
        ("/0/span_s/1", json!(1234.5), "where arcs do"),
        ("/1/span_s/1", json!(1e300), "where arcs do"),
        ("", json!([phases[1], phases[0]]), "do not go forward"),
        ("", json!([phases[0]]), "no phase about mars"),
        ("", json!([]), "no phase about earth"),
    ];
    for (place, value, cause) in cases {
        let mut damaged = whole.clone();
        *damaged.pointer_mut(&format!("/trajectory/phases{place}")).unwrap() = value;
        let error = Solution::from_json(&damaged.to_string()).unwrap_err().to_string();
        assert!(error.contains(cause), "{place}: {error}");
    }
}
