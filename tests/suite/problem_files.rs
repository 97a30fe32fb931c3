//! Reading problem files, good and bad.

use crate::support::*;
use ionarc::Problem;

#[test]
fn every_bundled_problem_opens_and_none_has_a_solver_setting() {
    assert!(Problem::examples().count() >= 10);
    for name in Problem::examples() {
        let file = serde_json::to_value(open(name, &[])).unwrap();
        assert!(file.get("scvx").or(file.get("indirect")).or(file["transfer"].get("revolutions")).is_none(), "{name}");
    }
}

#[test]
fn json_other_units_and_other_letter_case_give_the_same_mass() {
    let json = serde_json::to_string(&open("earth-mars", &[]))
        .unwrap()
        .replace("\"thrust_n\":0.5", "\"Thrust_mN\":500")
        .replace("sun", "SUN");
    let problem: Problem = format!("\u{feff}{json}\r\n").parse().unwrap();
    let position = format!("{:?}", [-140_699_693.0, -51_614_428.0, 980.0].map(|km| km / AU_KM));
    let problem =
        problem.with(&[("Transfer.Time_Of_Flight_Hours", "8371.08"), ("departure.position_au", &position)]).unwrap();
    approx::assert_relative_eq!(optimum(&problem).final_mass_kg, MARS_KG, max_relative = 1e-8);
}

#[test]
fn an_unknown_key_is_placed_and_mended() {
    let text = Problem::example_text("earth-mars").unwrap().replace("thrust_n =", "trust_n =");
    let expected = "unknown key `trust_n` in [spacecraft]\n --> the problem:11:1\nhelp: did you mean `thrust_n`?";
    assert_eq!(text.parse::<Problem>().unwrap_err().to_string(), expected);
}

#[test]
fn bad_values_are_refused_with_their_cause() {
    let cases = [
        ("earth-mars", "spacecraft.mass_kg", "-1", "must be above zero"),
        ("earth-mars", "spacecraft.mass_kg", "nan", "finite"),
        ("earth-mars", "spacecraft.mass_kg", "'1000'", "leave out the quotes"),
        ("earth-mars", "spacecraft.isp_s", "", "needs one of `isp_s`"),
        ("earth-mars", "spacecraft.exhaust_velocity_km_s", "20", "cannot be given with `isp_s`"),
        ("earth-mars", "spacecraft.thrust_n", "1e300", "check its unit"),
        ("earth-mars", "spacecraft.bus_power_w", "100", "solar_electric"),
        ("earth-mars", "central_body.name", "sunn", "did you mean `sun`"),
        ("earth-mars", "departure.position_km", "[1, 2]", "a list of 3 numbers"),
        ("earth-mars", "departure.velocity_km_s", "[0, 0, 0]", "angular momentum"),
        ("earth-mars", "arrival.body", "mars", "cannot be given with `position_km`"),
        ("earth-mars", "transfer.time_of_flight_days", "[400, 300]", "order"),
        ("earth-mars", "transfer.revolutions", "1.5", "whole number"),
        ("earth-mars", "objective", "min-time", "flight time is fixed"),
        ("earth-mars", "transfer.mass_kg", "1", "belongs in [spacecraft]"),
        ("earth-mars", "scvx.trust_region", "ration", "did you mean `ratio`"),
        ("gto-geo", "departure.position_km", "[400, 0, 0]", "below the minimum radius"),
        ("gto-geo", "transfer.eclipses", "true", "needs a date"),
        ("gto-geo-spiral", "arrival.keplerian.e", "1.5", "negative with `e` above 1"),
        ("earth-mars-2033", "departure.epoch", "03/04/2033", "ambiguous"),
        ("earth-mars-2033", "departure.epoch", "2999-01-01", "outside the built-in table"),
        ("earth-mars-2033", "departure.epoch", "", "needs a date"),
        ("earth-mars-2033", "arrival.epoch", "2033-06-01", "cannot be reached"),
        ("earth-mars-2033", "arrival.body", "Marz", "did you mean `mars`"),
        ("earth-mars-2033", "central_body.kernel", "Cargo.toml", "cannot use the SPK kernel"),
    ];
    for (name, key, value, cause) in cases {
        let message = Problem::open(name, &[(key, value)]).unwrap_err().to_string();
        assert!(message.contains(cause), "{key} = {value}: {message}");
    }
}

#[test]
fn broken_text_is_refused_with_its_cause() {
    let (deep_toml, deep_json) = (format!("a = {}", "[".repeat(100_000)), "{\"a\":".repeat(100_000));
    let cases = [
        ("", "needs a [central_body]"),
        ("mass_kg = 0,5", "decimal point"),
        ("{\"name\": \"a\", \"NAME\": \"b\"}", "repeats"),
        (&deep_toml, "invalid TOML"),
        (&deep_json, "invalid JSON"),
    ];
    for (text, cause) in cases {
        let message = text.parse::<Problem>().unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
