//! The equator of another body than the Earth.

use crate::sources::notes;
use crate::support::*;
use ionarc::{ExportFormat, ExportOptions, Method, Problem, Solution};
use nalgebra::Vector3;

/// The pole of Mars at the start of 2033, in EME2000.
fn pole() -> Vector3<f64> {
    let (right_ascension, declination) = ((317.68143f64 - 0.035).to_radians(), (52.8865f64 - 0.0201).to_radians());
    Vector3::new(
        declination.cos() * right_ascension.cos(),
        declination.cos() * right_ascension.sin(),
        declination.sin(),
    )
}

/// A transfer from a file's circular orbit in the equator of Mars.
fn from_file(changes: Changes) -> Result<Problem, ionarc::Error> {
    let outward = pole().cross(&Vector3::x()).normalize();
    let (r, v) = (outward * 4000.0, pole().cross(&outward) * (42_828.375_816f64 / 4000.0).sqrt());
    let opm = format!(
        "CCSDS_OPM_VERS = 2.0\nCENTER_NAME = MARS\nREF_FRAME = EME2000\nTIME_SYSTEM = TDB\nEPOCH = 2033-01-01T00:00:00\n\
         X = {}\nY = {}\nZ = {}\nX_DOT = {}\nY_DOT = {}\nZ_DOT = {}\n",
        r.x, r.y, r.z, v.x, v.y, v.z
    );
    let problem = "central_body = { name = 'mars', j2 = 0.00196 }\nspacecraft = { mass_kg = 100, thrust_n = 2, isp_s = 2000 }\n\
                   departure.file = 'orbiter.opm'\narrival = { keplerian = { a_km = 4200, e = 0 }, mean = true }\ntransfer.time_of_flight_hours = 4";
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("orbiter.opm"), opm).unwrap();
    std::fs::write(folder.path().join("problem.toml"), problem).unwrap();
    Problem::open(folder.path().join("problem.toml"), changes)
}

fn from_numbers(changes: Changes) -> Problem {
    let elements = "{ a_km = 4000, e = 0, i_deg = 30, raan_deg = 0, true_anomaly_deg = 0 }";
    from_file(&[&[("departure.file", ""), ("departure.keplerian", elements)], changes].concat()).unwrap()
}

#[test]
fn an_orbit_in_the_equator_of_mars_stays_there_and_is_exported_in_eme2000() {
    let solution = solve_by(Method::Auto, &from_file(&[]).unwrap());
    assert!(solution.to_string().contains("the equator of mars on 2033-01-01") && solution.notes.is_empty());
    let stored = Solution::from_json(&solution.to_json()).unwrap();
    let oem = stored.export(ExportFormat::Oem, &ExportOptions::default()).unwrap();
    for row in oem.lines().filter(|line| line.starts_with("2033")) {
        let position = Vector3::from_iterator(row.split(' ').skip(1).take(3).map(|x| x.parse::<f64>().unwrap()));
        assert!(position.normalize().dot(&pole()).abs() < 1e-5, "{row}");
    }
    for row in stored.export(ExportFormat::Csv, &ExportOptions::default()).unwrap().lines().skip(1) {
        let direction = Vector3::from_iterator(row.split(',').skip(5).take(3).map(|x| x.parse::<f64>().unwrap()));
        assert!(row.ends_with("EME2000") && direction.dot(&pole()).abs() < 1e-3, "{row}");
    }
}

#[test]
fn j2_with_plain_numbers_acts_about_the_z_axis_in_any_frame() {
    let [implied, named] =
        ["", "equatorial"].map(|frame| solve_by(Method::Auto, &from_numbers(&[("central_body.frame", frame)])));
    assert_eq!(flight(&implied).final_mass_kg, flight(&named).final_mass_kg);
    assert!(named.notes.concat().contains("37 degrees from the pole of mars"));
    // The first release wrote no frame, and meant the Earth's equator.
    let mut first: serde_json::Value = serde_json::from_str(&implied.to_json()).unwrap();
    assert!(first["problem"]["central_body"].as_object_mut().unwrap().remove("frame").is_some());
    let first = Solution::from_json(&first.to_string()).unwrap();
    assert!(first.verify().flies && first.to_string().contains("EME2000 about mars"));
}

#[test]
fn the_other_equator_is_noted_or_refused() {
    assert!(notes(&from_numbers(&[("central_body.j2", "")])).contains("Inclinations count from the Earth's pole"));
    assert_eq!(notes(&from_numbers(&[("central_body.j2", ""), ("central_body.frame", "body-equator")])), "");
    assert!(
        from_file(&[("central_body.frame", "equatorial")]).unwrap_err().to_string().contains("off the pole of mars")
    );
}

#[test]
fn the_frame_of_mars_is_taken_about_mars_alone() {
    let over_the_pole = |centre: &str, body: &str| {
        let opm = format!(
            "CCSDS_OPM_VERS = 2.0\nCENTER_NAME = {centre}\nREF_FRAME = MCI\nTIME_SYSTEM = TDB\nEPOCH = 2033-01-01T00:00:00\n\
             X = 0\nY = 0\nZ = 7000\nX_DOT = 2.5\nY_DOT = 0\nZ_DOT = 0\n"
        );
        crate::satellites::load(&opm, &[("central_body", &format!("{{ name = '{body}' }}")), ("departure.body", "")])
    };
    for centre in ["MARS", "MARS BARYCENTER"] {
        let problem = serde_json::to_value(over_the_pole(centre, "mars").unwrap()).unwrap();
        let position = Vector3::from_fn(|i, _| problem["departure"]["ephemeris"][0][i + 1].as_f64().unwrap());
        // MCI has the pole of J2000, which is 0.03 degrees from that of 2033.
        assert!(position.angle(&pole()).to_degrees() < 0.04, "{position}");
    }
    for body in ["moon", "mercury", "earth", "sun"] {
        let message = over_the_pole(body, body).unwrap_err().to_string();
        assert!(message.contains(&format!("MCI is Mars-centred inertial, and the centre is {body}")), "{message}");
    }
}

/// A brief transfer from the ascending node of an orbit about a planet, at 9 in the morning.
fn from_morning(planet: &str, changes: Changes) -> Solution {
    let text = format!(
        "central_body = {{ name = '{planet}', frame = 'body-equator' }}\nspacecraft = {{ mass_kg = 100, thrust_n = 5, isp_s = 2000 }}\n\
         arrival.keplerian.altitude_km = 2002\ntransfer.time_of_flight_s = 600\n[departure]\nepoch = '2031-06-01'\n\
         keplerian = {{ altitude_km = 2000, e = 0, i_deg = 80, ltan_hours = 9, true_anomaly_deg = 0 }}"
    );
    solve_by(Method::Scvx, &text.parse::<Problem>().unwrap().with(changes).unwrap())
}

fn first_position(solution: &Solution) -> Vector3<f64> {
    solution.path().unwrap().samples()[0].position_km.into()
}

#[test]
fn the_spin_carries_the_morning_toward_noon() {
    for (planet, spin) in [("mars", 1.0), ("pluto", 1.0), ("venus", -1.0), ("uranus", -1.0)] {
        let [morning, noon] = ["9", "12"]
            .map(|hours| first_position(&from_morning(planet, &[("departure.keplerian.ltan_hours", hours)])));
        let turn_deg = morning.cross(&noon).z.atan2(morning.dot(&noon)).to_degrees();
        approx::assert_abs_diff_eq!(turn_deg, 45.0 * spin, epsilon = 1e-6);
    }
}

#[test]
fn a_result_keeps_the_local_time_that_it_was_solved_with() {
    let solution = from_morning("venus", &[]);
    assert!(Solution::from_json(&solution.to_json()).unwrap().verify().flies);
    // Earlier releases counted every local time forward, and wrote no key for it.
    let forward = from_morning("venus", &[("central_body.prograde_local_time", "true")]);
    let mut stored: serde_json::Value = serde_json::from_str(&forward.to_json()).unwrap();
    stored["problem"]["central_body"].as_object_mut().unwrap().remove("prograde_local_time");
    let [ours, earlier] = [solution.to_json(), stored.to_string()].map(|text| Solution::from_json(&text).unwrap());
    assert!(earlier.verify().flies);
    assert_eq!([&ours, &earlier].map(first_position), [&solution, &forward].map(first_position));
    approx::assert_abs_diff_eq!(
        first_position(&ours).angle(&first_position(&earlier)).to_degrees(),
        90.0,
        epsilon = 1e-6
    );
}
