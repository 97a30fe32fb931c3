//! Gravity fields, sunlight and NRLMSISE-00: against Orekit, in solves, and from their files.

use crate::operators::low_orbit;
use crate::stored::fixtures;
use crate::support::*;
use approx::{assert_abs_diff_eq, assert_relative_eq};
use ionarc::{Error, Method, Path, Problem, Solution, Status, SweepPlan, Witness};
use serde_json::{Value, json};
use std::fs;

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/forces");
pub const FIELD: &str = include_str!("../forces/earth.gfc");
pub const WEATHER: [&str; 2] = [include_str!("../forces/weather.txt"), include_str!("../forces/weather.csv")];

/// The flight of a problem from a state, with the engine off.
pub fn coast(problem: &Problem, position_km: [f64; 3], velocity_km_s: [f64; 3], hours: f64) -> Path {
    let mut result: Value = serde_json::from_str(&fixtures("result-forces")[0]).unwrap();
    let arcs = json!([{ "drive": "coast", "time_s": [0.0, 3600.0 * hours] }]);
    result["problem"] = json!(problem);
    result["trajectory"] = json!({ "delay_s": 0.0, "position_km": position_km, "velocity_km_s": velocity_km_s, "axes": "rtn", "arcs": arcs });
    serde_json::from_value::<Solution>(result).unwrap().path().unwrap()
}

/// Where a coast of `coasts.toml` ends, in EME2000. It is flown about the body's equator.
fn end_km(case: &Value) -> [f64; 3] {
    let mut keys = json!({
        "central_body": case["central_body"],
        "spacecraft": case.get("spacecraft").unwrap_or(&json!({})),
        "departure": { "epoch": case["epoch"], "keplerian": { "altitude_km": 500, "e": 0 } },
        "arrival": { "keplerian": { "altitude_km": 600 } },
        "transfer": { "time_of_flight_hours": case["hours"] },
    });
    for (table, key) in [("gravity", "file"), ("atmosphere", "space_weather")] {
        if let Some(name) = keys["central_body"].pointer_mut(&format!("/{table}/{key}")) {
            *name = json!(format!("{FOLDER}/{}", name.as_str().unwrap()));
        }
    }
    keys["central_body"]["frame"] = json!("body-equator");
    [("mass_kg", 100), ("thrust_n", 1), ("isp_s", 1000)]
        .iter()
        .for_each(|own| keys["spacecraft"][own.0] = json!(own.1));
    let problem: Problem = keys.to_string().parse().unwrap();
    let mut stopped = settings(Method::Auto);
    stopped.observer = Some(std::sync::Arc::new(|_| false));
    let result: Value = serde_json::from_str(&ionarc::solve(&problem, &stopped).unwrap().to_json()).unwrap();
    let axes: [[f64; 3]; 3] = serde_json::from_value(result["reference"]["axes_in_eme2000"].clone()).unwrap();
    let [x, y, z, u, v, w]: [f64; 6] = serde_json::from_value(case["state"].clone()).unwrap();
    let [position, velocity] = [[x, y, z], [u, v, w]].map(|vector| axes.map(|axis| dot(axis, vector)));
    let path = coast(&problem, position, velocity, case["hours"].as_f64().unwrap());
    let end = path.at(path.duration_s()).unwrap().position_km;
    [0, 1, 2].map(|i| dot(axes.map(|axis| axis[i]), end))
}

#[test]
fn each_force_flies_as_in_orekit() {
    let cases: Value = toml::from_str(&fs::read_to_string(format!("{FOLDER}/coasts.toml")).unwrap()).unwrap();
    for case in cases["coasts"].as_array().unwrap() {
        let (theirs, allowed_km) =
            (serde_json::from_value(case["orekit_km"].clone()).unwrap(), case["allowed_km"].as_f64().unwrap());
        // Without the force, or with J2 in place of the field, it ends far off.
        let (mut plain, body) = (case.clone(), &case["central_body"]);
        plain["central_body"] = json!({ "name": body["name"], "j2": body.get("gravity").is_some() });
        plain["spacecraft"] = json!({});
        let [miss_km, plain_km] = [case, &plain].map(|own| distance(end_km(own), theirs));
        println!("{}: {miss_km:.4} km, and {plain_km:.1} km without the force", case["name"]);
        assert!(miss_km < allowed_km && plain_km > 50.0 * allowed_km, "{}", case["name"]);
    }
}

/// A problem in a low orbit on the last day of 2024, with a text in a file that `key` names. The file is then removed.
fn with_file(key: &str, text: &str, changes: Changes) -> Result<Problem, Error> {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, text).unwrap();
    let own = [("departure.epoch", "2024-12-31T21:00:00"), (key, file.path().to_str().unwrap())];
    low_orbit("altitude_km = 520, e = 0", &[&own, changes].concat())
}

pub fn with_field(text: &str, changes: Changes) -> Result<Problem, Error> {
    with_file("central_body.gravity.file", text, &[&[("central_body.gravity.degree", "4")], changes].concat())
}

pub fn with_weather(text: &str, changes: Changes) -> Result<Problem, Error> {
    let own = [("central_body.atmosphere.model", "nrlmsise-00"), ("spacecraft.drag_area_m2", "20")];
    with_file("central_body.atmosphere.space_weather", text, &[&own, changes].concat())
}

fn indices(problem: Result<Problem, Error>) -> Vec<[f64; 4]> {
    serde_json::from_value(json!(problem.unwrap())["central_body"]["atmosphere"]["indices"].clone()).unwrap()
}

#[track_caller]
fn assert_is_refused(problem: Result<Problem, Error>, cause: &str) {
    let message = problem.map(drop).unwrap_err().to_string();
    assert!(message.contains(cause), "{message}");
}

#[test]
fn a_result_under_all_forces_flies_again_without_its_files() {
    let field = format!("{{ degree = 4, file = '{FOLDER}/earth.gfc' }}");
    let more = [("central_body.gravity", &*field), ("spacecraft.solar_area_m2", "20")];
    let problem = with_weather(WEATHER[0], &more).unwrap();
    let solution = solve_by(Method::Auto, &problem);
    assert_eq!((solution.status, solution.optimality.unwrap().by), (Status::Optimal, Witness::Duals));
    let stored = Solution::from_json(&solution.to_json().replace("earth.gfc", "absent.gfc")).unwrap();
    assert_eq!(stored.verify().flight.unwrap().miss.position_km, flight(&solution).miss.position_km);
    let cartesian = solve_by(Method::Auto, &problem.with(&[("scvx.coordinates", "cartesian")]).unwrap());
    assert_relative_eq!(flight(&cartesian).delta_v_km_s, flight(&solution).delta_v_km_s, max_relative = 1e-3);
    let refusal = ionarc::solve(&problem, &settings(Method::Indirect)).unwrap_err().to_string();
    assert!(refusal.contains("the shooter does not take `central_body.gravity`"), "{refusal}");
}

#[test]
fn a_field_of_j2_alone_costs_what_the_shooter_finds_under_j2() {
    // The pole of the date is then that of J2000, but for nutation.
    let cost = |force| {
        let changes = [force, ("departure.epoch", "2000-01-01"), ("arrival.keplerian.i_deg", "53.1")];
        optimum(&low_orbit("altitude_km = 520, e = 0", &changes).unwrap()).delta_v_km_s
    };
    let field = cost(("central_body.gravity", "{ degree = 2, order = 0 }"));
    assert_relative_eq!(field, cost(("central_body.j2", "true")), max_relative = 5e-4);
}

#[test]
fn about_the_sun_its_light_lessens_its_gravity() {
    let (gm, area_m2) = (132_712_440_018.0, 1e4);
    let lessened = gm - 1e-3 * 4.56e-6 * 1.3 * area_m2 / 1000.0 * AU_KM * AU_KM;
    let problem = open("earth-mars", &[("spacecraft.solar_area_m2", &area_m2.to_string())]);
    let rate = (lessened / AU_KM.powi(3)).sqrt();
    let path = coast(&problem, [AU_KM, 0.0, 0.0], [0.0, rate * AU_KM, 0.0], 8000.0);
    let (sin, cos) = (rate * path.duration_s()).sin_cos();
    assert!(distance(path.at(path.duration_s()).unwrap().position_km, [AU_KM * cos, AU_KM * sin, 0.0]) < 0.01);
}

#[test]
fn text_and_csv_give_the_days_of_the_flight_and_the_one_before() {
    let expected = [[60674.0, 153.5, 178.8, 6.0], [60675.0, 208.2, 178.5, 19.0], [60676.0, 163.3, 178.2, 40.0]];
    let spreadsheet = WEATHER[1].replace(',', ";").replace('.', ",").replace("F10,7", "F10.7");
    for text in [WEATHER[0], WEATHER[1], &spreadsheet] {
        assert_eq!(indices(with_weather(text, &[])), expected);
    }
}

#[test]
fn monthly_predictions_are_interpolated_and_may_lack_ap() {
    let months = "BEGIN MONTHLY_PREDICTED\n2025 02 01 2611 14   120 191.1   163.3 169.3 197.6 168.9 175.1\n\
                  2025 03 01 2612 15   120 211.7   155.2 161.2 218.9 160.5 166.7\nEND MONTHLY_PREDICTED\n";
    let date = ("departure.epoch", "2025-02-15T12:00:00");
    for text in [&[WEATHER[0].split("NUM_MONTHLY").next().unwrap(), months].concat(), WEATHER[1]] {
        assert_is_refused(with_weather(text, &[date]), "no Ap for 2025-02-14");
        let rows = indices(with_weather(text, &[date, ("central_body.atmosphere.ap", "12")]));
        assert_abs_diff_eq!(&rows[1][..], &[60721.0, 208.25, 164.7, 12.0][..], epsilon = 1e-9);
    }
}

#[test]
fn a_radio_burst_heats_no_air() {
    let end = |flux: &str| {
        let problem = with_weather(&WEATHER[1].replace(",153.5,", flux), &[]).unwrap();
        coast(&problem, [6800.0, 0.0, 0.0], [0.0, 7.66, 0.0], 2.0).at(7200.0).unwrap().position_km
    };
    assert_eq!(end(",938.6,"), end(",178.5,"));
    assert!(distance(end(",938.6,"), end(",300,")) > 0.01);
}

#[test]
fn a_flight_time_with_no_bound_ends_with_the_weather() {
    let open =
        [("objective", "min-time"), ("transfer.time_of_flight_hours", ""), ("central_body.third_bodies", "moon")];
    assert_eq!(indices(with_weather(WEATHER[1], &open)).last().unwrap()[0], 60681.0);
    assert_eq!(optimum(&with_weather(WEATHER[1], &open).unwrap()).burns.len(), 1);
}

#[test]
fn a_change_reads_a_file_again_only_where_it_needs_more_of_it() {
    let (weather, field) = (with_weather(WEATHER[1], &[]).unwrap(), with_field(FIELD, &[]).unwrap());
    assert_eq!(indices(weather.with(&[("transfer.time_of_flight_hours", "20")])).len(), 3);
    assert_is_refused(weather.with(&[("transfer.time_of_flight_hours", "40")]), "cannot read");
    let lower = field.with(&[("central_body.gravity.degree", "3")]).unwrap();
    assert_is_refused(lower.with(&[("central_body.gravity.degree", "5")]), "cannot read");
}

#[test]
fn a_sweep_over_dates_has_the_weather_of_each() {
    let air = format!("{{ model = 'nrlmsise-00', space_weather = '{FOLDER}/weather.csv' }}");
    let problem = with_weather(WEATHER[1], &[]).unwrap().with(&[("central_body.atmosphere", &air)]).unwrap();
    let mut plan = SweepPlan::default();
    plan.vary = vec!["departure.epoch=2024-12-28..2025-01-04:2".into()];
    let study = ionarc::sweep(&problem, &plan, &settings(Method::Auto)).unwrap();
    for (row, date) in study.rows.iter().zip(["2024-12-28", "2025-01-04"]) {
        let alone = optimum(&problem.with(&[("departure.epoch", date)]).unwrap()).delta_v_km_s;
        assert_relative_eq!(row.number("delta_v_km_s").unwrap(), alone, max_relative = 2e-4);
    }
}

#[test]
fn a_field_may_be_unnormalized_and_hold_span_by_span() {
    let text = "format icgem2.0\nearth_gravity_constant 0.3986004415D+15\nradius 6378136.3\nmax_degree 2\n\
                norm unnormalized\nerrors no\nend_of_head\ngfc 2 0 -1.0826D-3 0\ngfc 2 1 0 0\n\
                gfct 2 2 9e-6 9e-6 20000101.0000 20230101.0000\ntrnd 2 2 9e-6 9e-6 20000101.0000 20230101.0000\n\
                gfct 2 2 1.5e-6 -9e-7 20230101.0000 20300101.0000\ntrnd 2 2 1e-7 0 20230101.0000 20300101.0000\n";
    let degree = ("central_body.gravity.degree", "2");
    let keys = json!(with_field(text, &[degree]).unwrap());
    let rows: [[f64; 4]; 3] = serde_json::from_value(keys["central_body"]["gravity"]["coefficients"].clone()).unwrap();
    assert_relative_eq!(rows[0][2], -1.0826e-3 / 5f64.sqrt(), max_relative = 1e-12);
    assert_relative_eq!(&rows[2][2..], &[1.7e-6, -9e-7].map(|own| own * 2.4f64.sqrt())[..], max_relative = 1e-3);
    assert_is_refused(
        with_field(text, &[degree, ("departure.epoch", "2031-06-01")]),
        "order 2 that hold on 2031-06-01",
    );
}

#[test]
fn bad_weather_is_refused() {
    let [text, csv] = WEATHER;
    let cases: [(&str, Changes, _); 12] = [
        (text, &[("departure.epoch", "2025-04-01T22:00:00")], "outside the space weather, which runs from"),
        (csv, &[("departure.epoch", "2024-12-26")], "[departure] can fall on 2024-12-26"),
        (&csv.replace("2024-12-30", "2023-12-30"), &[], "no line for 2024-12-30"),
        (&csv.replace("2024-12-30", "2024-12-29"), &[], "two different lines for 2024-12-29"),
        (&csv.replace(",208.2,", ",20.82,"), &[], "the flux of 2024-12-31 is 20.82"),
        (&csv[..csv.len() - 20], &[], "row 15, it is cut short"),
        (&text.replace(" 178.5 184.7", " 178.5"), &[], "line 13, it is cut short"),
        (&csv.replace("2024-12-30", "45656"), &[], "in row 5, the date \"45656\" is a bare number"),
        (FIELD, &[], "no space weather"),
        (csv, &[("central_body.atmosphere.f107", "150")], "cannot be given with `space_weather`"),
        (csv, &[("central_body.name", "mars")], "the Earth's air"),
        (csv, &[("central_body.atmosphere.scale_height_km", "60")], "cannot be given with `model`"),
    ];
    cases.into_iter().for_each(|(text, changes, cause)| assert_is_refused(with_weather(text, changes), cause));
}

#[test]
fn bad_fields_are_refused() {
    let cases: [(&str, Changes, _); 7] = [
        (FIELD, &[("central_body.gravity.degree", "5")], "beyond the file's field, which ends at degree 4"),
        (FIELD, &[("central_body.gravity.order", "5")], "above the degree"),
        (FIELD, &[("central_body.name", "mars")], "gravitational parameter"),
        (&FIELD.replace("gfc   3  1", "gfc   3  2"), &[], "given before"),
        (&FIELD.replace("gfc   3  1", "lost"), &[], "no coefficients of degree 3 and order 1"),
        (&FIELD[..FIELD.len() - 12], &[], "cut short"),
        (WEATHER[0], &[], "no gravity field in ICGEM's format"),
    ];
    cases.into_iter().for_each(|(text, changes, cause)| assert_is_refused(with_field(text, changes), cause));
}

#[test]
fn real_forces_that_cannot_act_are_refused() {
    let (field, light) = (("central_body.gravity.degree", "4"), ("spacecraft.solar_area_m2", "1"));
    let (air, undated) = (("central_body.atmosphere.model", "nrlmsise-00"), ("departure.epoch", ""));
    let cases: [(Changes, _); 12] = [
        (&[("central_body.gravity.degree", "21")], "beyond the built-in field, which ends at degree 20"),
        (&[field, ("central_body.name", "mars")], "built in only for the Earth"),
        (&[field, ("central_body.j2", "true")], "cannot be given with `gravity`"),
        (&[field, ("central_body.frame", "ecliptic")], "z axis"),
        (&[field, undated], "`central_body.gravity` needs a date"),
        (&[light, undated], "`spacecraft.solar_area_m2` needs a date"),
        (&[("spacecraft.reflectivity", "1")], "no effect without `solar_area_m2`"),
        (&[air, undated], "`central_body.atmosphere.model` needs a date"),
        (&[air], "needs `space_weather`, or `f107` and `ap`"),
        (&[air, ("central_body.atmosphere.f107", "150")], "needs `ap`"),
        (&[air, ("central_body.atmosphere.indices", "[[1, 99, 99, 9], [3, 99, 99, 9]]")], "follow each other"),
        (&[("central_body.atmosphere.f107", "150")], "no effect without `model"),
    ];
    cases.into_iter().for_each(|(changes, cause)| assert_is_refused(low_orbit("altitude_km = 600", changes), cause));
    assert_is_refused(Problem::open("halo-l2-l1", &[light]), "has no Sun");
}
