//! The burns in an OCM and an OPM. Orekit reads and flies both in `tests/external`.

use crate::support::*;
use approx::assert_relative_eq;
use ionarc::{ExportFormat, ExportOptions, Method, Solution};
use serde_json::{Value, json};

/// Any flight of this length is an answer to it.
const FREE_FLIGHT: &str = r#"
name = "a = b [km]\nMAN_STOP"
maximize = "a_km"
central_body = { name = "earth", frame = "ecliptic" }
spacecraft = { mass_kg = 100, thrust_n = 0.1, isp_s = 1000 }
departure.epoch = "2026-03-20"
departure.keplerian = { a_km = 7000, e = 0.01, i_deg = 50, raan_deg = 20, argp_deg = 0, true_anomaly_deg = 0 }
transfer.time_of_flight_s = 3000
"#;

/// A result whose one burn runs from 600 s to 1800 s, with its control going from the first vector to the second.
fn with_burn(axes: &str, drive: &str, vectors: [[f64; 3]; 2]) -> Solution {
    let mut stored: Value =
        serde_json::from_str(&solve_by(Method::Auto, &FREE_FLIGHT.parse().unwrap()).to_json()).unwrap();
    stored["trajectory"]["axes"] = axes.into();
    stored["trajectory"]["arcs"] = json!([
        { "drive": "coast", "time_s": [0, 600] },
        { "drive": drive, "time_s": [600, 1800], "vectors": vectors },
        { "drive": "coast", "time_s": [1800, 3000] },
    ]);
    let mut solution = Solution::from_json(&stored.to_string()).unwrap();
    solution.flight = solution.verify().flight;
    solution
}

fn values<'a>(message: &'a str, keyword: &str) -> Vec<&'a str> {
    let value = |line: &'a str| line.strip_prefix(keyword)?.strip_prefix(" = ")?.split(" [").next();
    message.lines().filter_map(value).collect()
}

/// The numbers of each line of an OCM's manoeuvres: the length, the change of mass, the thrust and the specific impulse.
fn thrust_lines(ocm: &str) -> Vec<Vec<f64>> {
    let lines = ocm.lines().filter(|line| line.contains(" OFF "));
    lines.map(|line| line.split(' ').filter_map(|word| word.parse().ok()).collect()).collect()
}

#[test]
fn a_held_burn_is_one_manoeuvre_in_its_own_axes() {
    let (sin, cos) = 23.439_291_1f64.to_radians().sin_cos();
    let propellant_kg = 0.1 * 1200.0 / 9806.65;
    for (axes, frames, direction) in
        [("rtn", ["RTN", "RSW_ROTATING"], [0.6, 0.8, 0.0]), ("frame", ["EME2000"; 2], [0.6, 0.8 * cos, 0.8 * sin])]
    {
        let solution = with_burn(axes, "full-thrust", [[3.0, 4.0, 0.0]; 2]);
        let [opm, ocm] =
            [ExportFormat::Opm, ExportFormat::Ocm].map(|own| solution.export(own, &ExportOptions::default()).unwrap());
        assert_eq!([values(&opm, "MAN_REF_FRAME"), values(&ocm, "MAN_REF_FRAME")].concat(), frames);
        assert_eq!(values(&opm, "MAN_EPOCH_IGNITION"), ["2026-03-20T00:10:00.000000"]);
        let number = |keyword: &str| values(&opm, keyword)[0].parse::<f64>().unwrap();
        assert_relative_eq!(number("MAN_DURATION"), 1200.0, max_relative = 1e-12);
        assert_relative_eq!(number("MAN_DELTA_MASS"), -propellant_kg, max_relative = 1e-9);
        let delta_v_km_s = -9.80665 * (1.0f64 - propellant_kg / 100.0).ln();
        assert!(distance(["MAN_DV_1", "MAN_DV_2", "MAN_DV_3"].map(|own| number(own) / delta_v_km_s), direction) < 1e-8);
        let [line] = &thrust_lines(&ocm)[..] else { panic!("{ocm}") };
        assert!(distance([line[2], line[3], line[4]], direction.map(|x| 0.1 * x)) < 1e-9);
        assert_relative_eq!(line[5], 1000.0, max_relative = 1e-9);
        for message in [&opm, &ocm] {
            let name = message.lines().find_map(|line| line.strip_prefix("OBJECT_NAME = ")).unwrap();
            assert!(name.ends_with("MAN_STOP") && !name.contains(['=', '[']), "{name}");
        }
    }
}

#[test]
fn an_opm_refuses_what_it_cannot_hold() {
    let refusal = |solution: &Solution, options: &ExportOptions| {
        solution.export(ExportFormat::Opm, options).unwrap_err().to_string()
    };
    let mut options = ExportOptions::default();
    let turning = refusal(&with_burn("rtn", "full-thrust", [[0.0, 1.0, 0.0], [1e-3, 1.0, 0.0]]), &options);
    assert!(turning.contains("burn 1 turns by 0.05") && turning.contains("[burns]"), "{turning}");
    let gentle = with_burn("rtn", "acceleration", [[0.0, 5e-4, 0.0]; 2]);
    assert!(refusal(&gentle, &options).contains("burn 1 throttles down to 50.0%"));
    options.step_s = Some(60.0);
    assert!(refusal(&gentle, &options).contains("no step"));
    options.oem_version = Some("1.0".into());
    assert!(refusal(&gentle, &options).contains("for an OEM"));
}

#[test]
fn the_slices_of_a_steered_burn_add_up_to_it_at_any_step() {
    let solution = with_burn("rtn", "acceleration", [[0.0, 5e-4, 0.0], [5e-4, 0.0, 0.0]]);
    let mut options = ExportOptions::default();
    for step_s in [None, Some(10.0)] {
        options.step_s = step_s;
        let lines = thrust_lines(&solution.export(ExportFormat::Ocm, &options).unwrap());
        let sum = |term: &dyn Fn(&[f64]) -> f64| lines.iter().map(|line| term(line)).sum::<f64>();
        assert!(step_s.map_or(lines.len() > 20, |_| lines.len() == 120), "{}", lines.len());
        assert_relative_eq!(sum(&|line| line[0]), 1200.0, max_relative = 1e-12);
        assert_relative_eq!(sum(&|line| -line[1]), flight(&solution).propellant_kg, max_relative = 1e-9);
        // Each of two axes has a ramp to or from 0.05 N, less the little that the mass falls by.
        for axis in [2, 3] {
            assert_relative_eq!(sum(&|line| line[0] * line[axis]), 30.0, max_relative = 1e-4);
        }
    }
}
