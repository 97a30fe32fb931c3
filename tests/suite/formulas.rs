//! The language of formulas: what its names mean, and how a bad one is refused.

use crate::support::*;
use approx::{assert_abs_diff_eq, assert_relative_eq};
use ionarc::{Method, Problem};

/// The error of a bundled problem with one constraint.
fn refusal(name: &str, formula: &str) -> String {
    Problem::open(name, &[("constraints", &format!("[{{ formula = {formula:?} }}]"))]).unwrap_err().to_string()
}

/// The values of some formulas at the departure of a short coast, from the margins of constraints that they keep.
fn at_departure(setting: &str, formulas: &[&str]) -> Vec<f64> {
    let constraint =
        |formula| format!("[[constraints]]\nformula = '{formula} >= -1e7 * mass_kg / 1000'\nat = 'departure'\n");
    let text = format!(
        "{setting}\nspacecraft = {{ mass_kg = 1000, thrust_n = 0.1, isp_s = 2000 }}\ntransfer.time_of_flight_s = 600\n{}",
        formulas.iter().map(constraint).collect::<String>()
    );
    let flight = flight(&solve_by(Method::Auto, &text.parse().unwrap()));
    flight.constraints.iter().map(|report| report.margin.unwrap() - 1e7).collect()
}

#[test]
fn names_and_functions_have_their_textbook_values() {
    let orbit = "central_body.name = 'earth'\n\
        departure.keplerian = { a_km = 10000, e = 0.2, i_deg = 30, raan_deg = 300, argp_deg = 50, true_anomaly_deg = 0 }";
    let expected = [
        ("a_km", 1e4),
        ("e", 0.2),
        ("i_deg", 30.0),
        ("raan_deg", 300.0),
        ("argp_deg", 50.0),
        ("periapsis_km", 8e3),
        ("apoapsis_km", 12e3),
        ("c3_km2_s2", -39.860_044_18),
        ("mean_a_km", 1e4),
        ("altitude_km", 1_621.863),
        ("speed_km_s^2", 59.790_066_27),
        ("z_km", 4e3 * 50f64.to_radians().sin()),
        ("norm(earth) + days", 8e3),
        ("sin(latitude_deg * pi / 180)", 0.5 * 50f64.to_radians().sin()),
        ("angle_deg(velocity, transverse)", 0.0),
        ("line_angle_deg(-normal, [0, 0, 2])", 30.0),
        ("dot(cross(radial, transverse), normal)", 1.0),
        ("-2^2 + 2^-1 * 2^3^2 - 6 / 3 / 2", 251.0),
        ("log(exp(2)) + sqrt(abs(-9)) + atan2(1, 1) / PI + (-2)^3", -2.75),
        ("first(radius_km) - 1_000", 7e3),
    ];
    for (value, (formula, wanted)) in at_departure(orbit, &expected.map(|own| own.0)).into_iter().zip(expected) {
        assert!((value - wanted).abs() < 1e-6, "{formula} is {value}");
    }
}

#[test]
fn longitudes_turn_with_the_body_and_mean_elements_are_those_of_the_problem() {
    // At noon on 2000-01-01 Greenwich is 280.4606 degrees east of the equinox, and the Sun 23.03 degrees south.
    let setting = "central_body = { name = 'earth', j2 = true }\ndeparture.epoch = '2000-01-01T12:00:00'\ndeparture.mean = true\n\
        departure.keplerian = { a_km = 7000, e = 0, i_deg = 0, true_anomaly_deg = 0 }";
    let values =
        at_departure(setting, &["longitude_deg", "angle_deg(sun - earth, [0, 0, 1])", "mean_a_km", "mean_e", "e"]);
    assert_abs_diff_eq!(values[0], 360.0 - 280.4606, epsilon = 1e-3);
    assert_abs_diff_eq!(values[1], 113.03, epsilon = 0.02);
    assert_relative_eq!(values[2], 7000.0, max_relative = 1e-9);
    assert!(values[3] < 1e-7 && values[4] > 1e-3, "{values:?}");

    // The Earth stays within 8 degrees of the Moon's prime meridian.
    let moon = "central_body.name = 'moon'\ncentral_body.frame = 'body-equator'\ndeparture.epoch = '2030-05-05'\n\
        departure.keplerian = { a_km = 2000, e = 0, i_deg = 0, true_anomaly_deg = 0 }";
    let own =
        at_departure(moon, &["longitude_deg + atan2(dot(earth, [0, 1, 0]), dot(earth, [1, 0, 0])) * 180 / pi"])[0];
    assert!(own.to_radians().cos() > 8.5f64.to_radians().cos(), "{own}");
}

#[test]
fn a_fault_is_shown_at_its_column() {
    let message = refusal("earth-mars", "0.9 * au_km <= radus_km");
    assert!(
        message.contains("| 0.9 * au_km <= radus_km\n  |                ^\nhelp: did you mean `radius_km`?"),
        "{message}"
    );
    let nested = format!("{}e{} <= 1", "(".repeat(50), ")".repeat(50));
    let long = format!("e{} <= 1", " + 0".repeat(500));
    for (formula, column, cause) in [
        ("position <= 5", 1, "a vector stands where a number belongs"),
        ("norm(radius_km) <= 5", 6, "a number stands where a vector belongs"),
        ("norm(position * velocity) <= 5", 15, "`dot(a, b)`"),
        ("norm(earth) >= 5", 6, "`earth` needs a date"),
        ("norm(target) >= 5", 6, "needs an arrival that is a body"),
        ("e < 0.5", 3, "write `<=`"),
        ("e ** 2 <= 1", 3, "write a power as `^`"),
        ("e <= 5km", 6, "`5km` is not a number"),
        ("e + 1", 6, "the formula ends where `<=`, `>=` or `==` belongs"),
        ("sqr(e) <= 1", 1, "did you mean `sqrt`?"),
        ("dot(radial) <= 1", 11, "`)` stands where `,` belongs"),
        ("e <= 1 / 0", 8, "gives no finite value"),
        ("_gm * e <= 1", 1, "unknown name"),
        ("0 <= e <= 1 <= 2 <= 3", 18, "at most 4 values"),
        (&nested, 42, "deeper than the limit of 40"),
        (&long, 2001, "limit of 2000 characters"),
    ] {
        let message = refusal("earth-mars", formula);
        assert!(
            message.contains(&format!("`constraints.1.formula` at column {column},")) && message.contains(cause),
            "{message}"
        );
    }
    assert!(refusal("halo-l2-l1", "a_km <= 1").contains("`a_km` needs one central body"));
}

#[test]
fn what_makes_no_sense_is_refused_before_a_solve() {
    assert!(refusal("earth-mars", "radius_km <= 1.5 * au_km").contains("is broken at the arrival, by 22980000"));
    assert!(refusal("earth-mars", "sqrt(-radius_km) <= 1").contains("has no finite value at the departure"));
    assert!(refusal("gto-geo-spiral", "radius_km + 0.1 * x_km >= 50000").contains("is broken at the"));
    assert!(refusal("earth-mars-2033", "angle_deg(-thrust, target) >= 20").contains("no direction once"));
    assert!(refusal("earth-mars", "1 <= 2").contains("only constants"));
    for (changes, cause) in [
        (&[("constraints", "[{ formula = 'norm(thrust) <= 1', at = 'arrival' }]")][..], "while the engine is on"),
        (&[("constraints", "[{ formula = 'e <= 1', at = 2 }]")], "no place of this flight"),
        (&[("constraints", "[{ formula = 'e <= 1', during_days = [400, 500] }]")], "after the flight has ended"),
        (&[("forces", "[{ acceleration_m_s2 = '1e-6 * thrust' }]")], "whatever the engine does"),
        (&[("forces", "[{ acceleration_m_s2 = '1e-6' }]")], "where a vector belongs"),
        (&[("maximize", "e"), ("objective", "min-fuel")], "cannot be given with"),
        (&[("maximize", "2 * pi")], "does not change with the flight"),
        (&[("parameters", "{ e = 1 }")], "formulas know already"),
        (&[("parameters.slack", "1")], "no formula names it"),
    ] {
        let message = Problem::open("earth-mars", changes).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_formula_and_its_name_stay_text() {
    let constraint = "[{ name = \"<script>alert(1)</script>\\u001b[2J\", formula = 'radius_km <= 2 * au_km' }]";
    let solution = solve_by(Method::Auto, &open("earth-mars", &[("constraints", constraint)]));
    let (page, summary) = (solution.to_html().unwrap(), solution.to_string());
    assert!(
        !page.contains("<script>alert") && page.contains("&lt;script&gt;alert") && page.contains("radius_km &lt;= 2")
    );
    assert!(summary.contains("does not bind") && !summary.contains('\u{1b}'), "{summary}");
}
