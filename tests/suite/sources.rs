//! Bodies from files. Each fixture is written here, for one made-up asteroid on a known orbit.

use crate::support::*;
use ionarc::{Error, Method, Problem, Solution};
use nalgebra::{Rotation3, Vector3};

const GM: f64 = 132_712_440_018.0;
/// At JD 2463963.5 TDB (2034-01-01) it is at perihelion, with q = 1.2 au, e = 0.2, i = 3, node = 50, argument = 70.
const EPOCH_S: f64 = (2_463_963.5 - 2_451_545.0) * 86_400.0;

fn state(obliquity_deg: f64) -> [Vector3<f64>; 2] {
    let turn = |axis, degrees: f64| Rotation3::from_axis_angle(&axis, degrees.to_radians());
    let rotation = turn(Vector3::x_axis(), obliquity_deg)
        * turn(Vector3::z_axis(), 50.0)
        * turn(Vector3::x_axis(), 3.0)
        * turn(Vector3::z_axis(), 70.0);
    [rotation * Vector3::x() * 1.2 * AU_KM, rotation * Vector3::y() * (GM / AU_KM).sqrt()]
}

fn horizons(centre: &str, units: &str, frame: &str, table: &str) -> String {
    format!(
        "Target body name: 9999 Sample (2030 AB) {{source: none}}\nCenter body name: {centre}\nOutput units    : {units}\nReference frame : {frame}\n{table}\n$$EOE\n"
    )
}

fn opm(frame: &str) -> String {
    let [r, v] = state(84_381.448 / 3600.0);
    format!(
        "CCSDS_OPM_VERS = 2.0\nOBJECT_NAME = Sample\nCENTER_NAME = SUN\nREF_FRAME = {frame}\nTIME_SYSTEM = TDB\nEPOCH = 2034-001T00:00:00\nX = {} [km]\nY = {}\nZ = {}\nX_DOT = {} [km/s]\nY_DOT = {}\nZ_DOT = {}\n",
        r.x, r.y, r.z, v.x, v.y, v.z
    )
}

/// A message in key-value notation, as XML.
pub fn as_xml(kvn: &str) -> String {
    let (first, rest) = kvn.split_once(" = ").unwrap();
    let element = |(key, value): (&str, &str)| match value.split_once(" [") {
        Some((value, unit)) => format!("<{key} units=\"{}\">{value}</{key}>\n", unit.trim_end_matches(']')),
        None => format!("<{key}>{value}</{key}>\n"),
    };
    let elements: String = rest.lines().filter_map(|line| line.split_once(" = ")).map(element).collect();
    format!("<?xml version=\"1.0\"?>\n<message id=\"{first}\" version=\"2.0\"><body>\n{elements}</body></message>\n")
}

/// The equatorial state at any epoch, by Kepler's equation.
pub fn state_at(epoch_s: f64) -> [f64; 6] {
    let ([position, velocity], a) = (state(84_381.448 / 3600.0), 1.5 * AU_KM);
    let (motion, along, across) =
        ((GM / a.powi(3)).sqrt(), position.normalize(), velocity.normalize() * 0.96f64.sqrt());
    let mean = motion * (epoch_s - EPOCH_S);
    let (sin, cos) = (0..60).fold(mean, |anomaly, _| mean + 0.2 * anomaly.sin()).sin_cos();
    let (r, v) =
        ((along * (cos - 0.2) + across * sin) * a, (across * cos - along * sin) * a * motion / (1.0 - 0.2 * cos));
    [r.x, r.y, r.z, v.x, v.y, v.z]
}

pub fn oem(epochs_s: &[f64]) -> String {
    let date = |epoch_s: f64| format!("JD{}", 2_451_545.0 + epoch_s / 86_400.0);
    let row = |&epoch_s: &f64| format!("{} {}\n", date(epoch_s), state_at(epoch_s).map(|x| x.to_string()).join(" "));
    format!(
        "CCSDS_OEM_VERS = 2.0\nMETA_START\nOBJECT_NAME = Sample\nCENTER_NAME = SUN\nREF_FRAME = ICRF\nTIME_SYSTEM = TDB\n\
         START_TIME = {}\nSTOP_TIME = {}\nMETA_STOP\nCOMMENT a = b\n{}COVARIANCE_START\n1e-3\nCOVARIANCE_STOP\n",
        date(epochs_s[0]),
        date(epochs_s[epochs_s.len() - 1]),
        epochs_s.iter().map(row).collect::<String>()
    )
}

/// The notes of a problem, which a solve gives even if it is stopped at once.
pub fn notes(problem: &Problem) -> String {
    let mut settings = settings(Method::Auto);
    settings.observer = Some(std::sync::Arc::new(|_| false));
    ionarc::solve(problem, &settings).unwrap().notes.join("\n")
}

pub fn load(bytes: &[u8], body: &str) -> Result<Problem, Error> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("body.txt"), bytes).unwrap();
    std::fs::write(folder.path().join("problem.toml"), Problem::example_text("earth-mars-2033").unwrap()).unwrap();
    Problem::open(folder.path().join("problem.toml"), &[("arrival.file", "body.txt"), ("arrival.body", body)])
}

fn first_row(problem: &Problem) -> [f64; 7] {
    serde_json::from_value(serde_json::to_value(problem).unwrap()["arrival"]["ephemeris"][0].clone()).unwrap()
}

fn vectors_in_km(centre: &str) -> String {
    let [r, v] = state(84_381.448 / 3600.0);
    horizons(
        centre,
        "KM-S",
        "ICRF",
        &format!(
            "JDTDB\n$$SOE\n2463963.5 = A.D. 2034-Jan-01 00:00:00.0000 TDB\n X ={:e} Y = {:e} Z ={:e}\n VX={:e} VY={:e} VZ= {:e}",
            r.x, r.y, r.z, v.x, v.y, v.z
        ),
    )
}

/// The asteroid in every kind of file.
pub fn samples() -> [String; 17] {
    let [position, velocity] = state(0.0);
    let (r, v) = (position / AU_KM, velocity / AU_KM * 86_400.0);
    let ecliptic = |table: &str| horizons("Sun (10)", "AU-D", "Ecliptic of J2000.0", table);
    [
        vectors_in_km("Sun (10)"),
        ecliptic(&format!("JDTDB, Calendar Date (TDB), X, Y, Z, VX, VY, VZ,\n$$SOE\n2463963.5, A.D. 2034-Jan-01, {}, {}, {}, {}, {}, {},", r.x, r.y, r.z, v.x, v.y, v.z)),
        ecliptic("JDTDB, Calendar Date (TDB), EC, QR, IN, OM, W, TA,\n$$SOE\n2463963.5, A.D. 2034-Jan-01, 0.2, 1.2, 3, 50, 70, 0,"),
        ecliptic("JDTDB\n$$SOE\n2463963.5 = A.D. 2034-Jan-01\n EC= 0.2 QR= 1.2 IN= 3\n OM= 50 W = 70 TA= 0"),
        "full_name,e,a,i,om,w,ma,epoch\n1 Other,.1,2,3,4,5,6,2463963.5\n\" 9999 Sample (2030 AB)\",.2,1.5,3,50,70,0,2463963.5\n".into(),
        "\u{feff}My targets\r\n\r\nFull_Name;E;Q;I;OM;W;TP.CAL\r\n;;;;;;\r\nSample;0,2;1,2;3;50;70;2034-01-01,0\r\n".into(),
        r#"{"fields": ["name", "e", "a", "i", "om", "w", "ma", "epoch_mjd"], "data": [["Sample", ".2", "1.5", "3", "50", "70", "0", 63963]]}"#.into(),
        r#"{"object": {"fullname": "Sample"}, "orbit": {"epoch": "2463963.5", "elements": [{"name": "e", "value": ".2"}, {"name": "q", "value": "1.2"},
           {"name": "i", "value": "3"}, {"name": "om", "value": "50"}, {"name": "w", "value": "70"}, {"name": "ma", "value": "0"}]}}"#.into(),
        format!("{:166}(9999) Sample", "09999   15.0   0.15 K3411   0.00000   70.00000   50.00000    3.00000  0.2000000  0.53649688   1.5000000"),
        format!("{:102}P/2030 A1 (Sample)", "    PK30A010  2034 01  1.0000  1.200000  0.200000   70.0000   50.0000    3.0000"),
        opm("EME2000"),
        opm("ICRF3") + "MAN_EPOCH_IGNITION = 2033-365T23:00:00\nMAN_DURATION = 3500 [s]\n",
        as_xml(&opm("ICRF")),
        oem(&[EPOCH_S]),
        ecliptic(&format!("JDTDB\n X Y Z\n VX VY VZ\n****\n$$SOE\n2463963.5 = A.D. 2034-Jan-01\n {} {} {}\n {} {} {}", r.x, r.y, r.z, v.x, v.y, v.z)),
        ecliptic("JDCT\n EC QR IN\n OM W Tp\n N MA TA\n****\n$$SOE\n2463963.5 = A.D. 2034-Jan-01\n 0.2 1.2 3\n 50 70 2463963.5\n 0.5 0 0"),
        serde_json::json!({ "result": vectors_in_km("Sun (10)") }).to_string(),
    ]
}

#[test]
fn every_kind_of_file_gives_the_same_state() {
    let [position, velocity] = state(0.0);
    for file in samples() {
        let utf16: Vec<_> = format!("\u{feff}{file}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        for row in [file.as_bytes(), &utf16].map(|bytes| first_row(&load(bytes, "sample").unwrap())) {
            assert!((row[0] - EPOCH_S).abs() < 0.01, "{file}");
            assert!(
                (Vector3::new(row[1], row[2], row[3]) - position).norm() < 1e-3
                    && (Vector3::new(row[4], row[5], row[6]) - velocity).norm() < 1e-9,
                "{file}"
            );
        }
    }
}

#[test]
fn barycentres_and_frames_of_date_are_converted() {
    let position = |file: &str| Vector3::from_column_slice(&first_row(&load(file.as_bytes(), "").unwrap())[1..4]);
    let shift_km = (position(&vectors_in_km("Solar System Barycenter (0)")) - state(0.0)[0]).norm();
    assert!((1e5..1.6e6).contains(&shift_km), "{shift_km}");
    // The equinox moves back along the ecliptic by 50.29 arcseconds a year, so a longitude of date is that much greater.
    let longitude = |position: Vector3<f64>| position.y.atan2(position.x).to_degrees() * 3600.0;
    assert!((longitude(state(0.0)[0]) - longitude(position(&opm("MOD"))) - 34.0 * 50.29).abs() < 3.0);
    for file in [opm("TOD"), oem(&[EPOCH_S]).replace("ICRF", "MOD")] {
        assert!(notes(&load(file.as_bytes(), "").unwrap()).contains("the Earth's equator, and not of the Sun's"));
    }
}

#[test]
fn what_is_incomplete_or_ambiguous_is_refused_with_its_cause() {
    let two = "name,e,a,i,om,w,ma,epoch\nOne,.1,2,3,4,5,6,2463963.5\nTwo,.1,2,3,4,5,6,2463963.5\n";
    let short_table = horizons(
        "Sun (10)",
        "AU-D",
        "ICRF",
        "JDTDB, X, Y, Z, VX, VY, VZ,\n$$SOE\n2463963.5, 1, 0, 0, 0, .02, 0,\n2463964.5, 1, .02, 0, 0, .02, 0,",
    );
    let cases = [
        ("name,e,a,i,om,w,ma\nOne,.1,2,3,4,5,6\n".into(), "", "no epoch"),
        ("name,e,a,i,epoch\nOne,.1,2,3,2463963.5\n".into(), "", "no `om`"),
        ("name,e,q,i,om,w,tp_cal\nOne,.1,2,3,4,5,03/04/2033\n".into(), "", "ambiguous"),
        (two.into(), "", "several objects"),
        (two.into(), "Three", "no body named \"Three\""),
        (vectors_in_km("Earth (399)"), "", "about the centre \"earth\""),
        (vectors_in_km("Sun (10)").replace("ICRF", "FK4/B1950"), "", "frame"),
        (vectors_in_km("Sun (10)").replace("$$EOE", ""), "", "cut short"),
        (short_table, "", "outside the file's table, which runs from 2033-12-31T23:58:51 UTC to 2034-01-01T23:58:51"),
        (opm("ITRF2000"), "", "turns with the Earth"),
        (opm("EME2000").replace("[km]", "[m]"), "", "in m, not in km"),
        (vectors_in_km("Sun (10)\nCenter-site name: Kennedy Space Center"), "", "observing site"),
        (vectors_in_km("Sun (10)").replace("JDTDB", " Date__(UT)__HR:MN, R.A._(ICRF)"), "", "observer table"),
        (vectors_in_km("Sun (10)").repeat(2), "", "holds 2 Horizons tables"),
        (r#"{"error": "Cannot interpret date."}"#.into(), "", "says \"Cannot interpret date.\""),
        ("API SOURCE: NASA/JPL Horizons API\n No matches found.\n***".into(), "", "says \"No matches found.\""),
        (r#"{"code": "200", "message": "specified object was not found"}"#.into(), "", "error reply from JPL"),
        ("// saved by me\n{}".into(), "", "line 1 has a comment"),
        ("{\n /* mine */ \"a\": 1}".into(), "", "line 2 has a comment"),
        ("KPL/MK\n\\begindata\nKERNELS_TO_LOAD = ('a.bsp')".into(), "", "meta-kernel"),
        ("DAF/SPK \0\0".into(), "", "`central_body.kernel`"),
        (opm("ICRF") + "MAN_EPOCH_IGNITION = 2033-365T23:00:00\nMAN_DURATION = 3700\n", "", "under way"),
        (opm("TOD").replace("SUN", "MARS"), "", "TOD is ambiguous about mars"),
        (as_xml(&opm("ICRF")).replace("<body>", &"<a>".repeat(100_000)), "", "nests deeper"),
        (oem(&[EPOCH_S]).replace("COMMENT", "1 2 3\nCOMMENT"), "", "row \"1 2 3\""),
        ("hello".into(), "", "no kind that is known"),
    ];
    for (file, body, cause) in cases {
        let message = load(String::as_bytes(&file), body).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_result_flies_again_without_its_file_and_agrees_with_dated_elements() {
    let solution = solve_by(Method::Auto, &load(opm("ICRF").as_bytes(), "").unwrap());
    let stored = flight(&Solution::from_json(&solution.to_json()).unwrap());
    let elements = "{ a_au = 1.5, e = 0.2, i_deg = 3, raan_deg = 50, argp_deg = 70, mean_anomaly_deg = 0, epoch = '2034-01-01 TDB' }";
    let by_elements = flight(&solve_by(
        Method::Auto,
        &open("earth-mars-2033", &[("arrival.body", ""), ("arrival.keplerian", elements)]),
    ));
    approx::assert_relative_eq!(stored.final_mass_kg, by_elements.final_mass_kg, max_relative = 1e-7);
}

#[test]
fn a_table_is_not_taken_for_mpc_lines_by_where_its_commas_fall() {
    let table = "name,e,a,i,om,w,ma,epoch\nOne,.1,2,3,4,5,6,2463963.5\n";
    let padded = format!("{table}{}\n", ",".repeat(70));
    let [plain, padded] = [table, &padded].map(|file| first_row(&load(file.as_bytes(), "").unwrap()));
    assert_eq!(plain, padded);
}

#[test]
fn a_gzipped_catalogue_is_unpacked() {
    let (table, mut packer) = (&samples()[4], flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast()));
    std::io::Write::write_all(&mut packer, table.as_bytes()).unwrap();
    let packed = packer.finish().unwrap();
    assert_eq!(first_row(&load(&packed, "sample").unwrap()), first_row(&load(table.as_bytes(), "sample").unwrap()));
    assert!(load(&packed[..40], "sample").unwrap_err().to_string().contains("cut short"));
}

#[test]
fn only_the_rows_that_are_needed_are_moved_from_the_barycentre() {
    let epochs: Vec<_> = (0..300).map(|row| EPOCH_S + f64::from(row) * 8e6).collect();
    let problem = load(oem(&epochs).replace("= SUN", "= SSB").as_bytes(), "");
    // The rows are heliocentric in truth, so all that they show is the Sun's wobble.
    assert!(first_row(&problem.unwrap())[0] < EPOCH_S + 1e8);
}

#[test]
fn the_error_of_a_table_is_told_from_its_rows() {
    // The body swings by 4700 km in a month, as the Earth does. `own` gives the rows within the problem.
    let table = |step_days: f64, own: bool| {
        let row = |index: i32| {
            let epoch_s = EPOCH_S + (f64::from(index) + 0.3) * step_days * 86_400.0;
            let (mut state, (sin, cos)) = (state_at(epoch_s), (2.66e-6 * epoch_s).sin_cos());
            for (axis, swing) in [(0, 4700.0 * cos), (1, 4700.0 * sin), (3, -0.0125 * sin), (4, 0.0125 * cos)] {
                state[axis] += swing;
            }
            [&[epoch_s][..], &state].concat()
        };
        let rows: Vec<_> = (-1..=(700.0 / step_days) as i32).map(row).collect();
        if own {
            return Problem::open(
                "earth-mars-2033",
                &[("arrival.body", ""), ("arrival.ephemeris", &format!("{rows:?}"))],
            );
        }
        let line =
            |row: &Vec<f64>| format!("{}, {:?}", 2_451_545.0 + row[0] / 86_400.0, &row[1..]).replace(['[', ']'], "");
        let lines = rows.iter().map(line).collect::<Vec<_>>().join("\n");
        load(
            horizons("Sun (10)", "KM-S", "ICRF", &format!("JDTDB, X, Y, Z, VX, VY, VZ\n$$SOE\n{lines}")).as_bytes(),
            "",
        )
    };
    for own in [false, true] {
        assert_eq!(notes(&table(3.0, own).unwrap()), "");
        assert!(notes(&table(60.0, own).unwrap()).contains("a gap of 60 days"));
        assert!(table(4000.0, own).unwrap_err().to_string().contains("a gap of 4000 days"));
    }
}

#[test]
fn few_digits_and_old_elements_are_noted_even_in_a_stored_problem() {
    let noted = |row: &str| {
        let problem = load(format!("name,e,a,i,om,w,ma,epoch\nOne,{row}\n").as_bytes(), "").unwrap();
        notes(&serde_json::from_value(serde_json::to_value(problem).unwrap()).unwrap())
    };
    assert_eq!(noted(".2000001,1.5000001,3.00001,50.00001,70.00001,0.00001,2463963.5"), "");
    let rounded = noted(".200,1.50,3.00,150,170,180,2463963.5");
    assert!(rounded.contains("4 million km") && rounded.contains("full-prec=1"), "{rounded}");
    assert!(noted(".2000001,1.5000001,3.00001,50.00001,70.00001,0.00001,2460000.5").contains("carried 12 years"));
}

#[test]
fn our_own_ephemeris_is_an_end() {
    let (solution, mut options) =
        (solve_by(Method::Auto, &open("earth-mars-2033", &[])), ionarc::ExportOptions::default());
    let (path, folder) = (solution.path().unwrap(), tempfile::tempdir().unwrap());
    (options.oem_version, options.time_scale) = (Some("1.0".into()), Some("utc".into()));
    let text = solution.export(ionarc::ExportFormat::Oem, &options).unwrap();
    assert!(text.starts_with("CCSDS_OEM_VERS = 1.0") && text.contains("TIME_SYSTEM = UTC"));
    let file = folder.path().join("own.oem");
    std::fs::write(&file, text).unwrap();
    let keys =
        [("arrival.body", ""), ("arrival.file", file.to_str().unwrap()), ("transfer.time_of_flight_days", "700")];
    let met = solve_by(Method::Auto, &open("earth-mars-2033", &keys)).path().unwrap();
    let [ours, theirs] = [met, path].map(|path| path.at(700.0 * 86_400.0).unwrap().position_km);
    assert!(distance(ours, theirs) < 1e-7 * AU_KM);
}
