//! TLEs and OMMs of one made-up satellite. Python's sgp4 and skyfield check the states in `tests/external`.

use crate::sources::{as_xml, notes};
use crate::support::*;
use ionarc::{Error, Method, Problem, Solution};

const TLE: &str = "1 90001U 26001A   26079.50000000  .00001000  00000-0  12000-3 0  9995\n\
                   2 90001  53.0500  20.0000 0003000  90.0000 270.0000 15.20000000  1007\n";
#[rustfmt::skip]
const FIELDS: [(&str, &str); 10] = [
    ("OBJECT_NAME", "SAMPLE"), ("NORAD_CAT_ID", "90001"), ("EPOCH", "2026-03-20T12:00:00"), ("MEAN_MOTION", "15.2"),
    ("ECCENTRICITY", ".0003"), ("INCLINATION", "53.05"), ("RA_OF_ASC_NODE", "20"), ("ARG_OF_PERICENTER", "90"),
    ("MEAN_ANOMALY", "270"), ("BSTAR", ".12E-3"),
];

fn kvn() -> String {
    let fields = FIELDS.map(|(key, value)| format!("{key} = {value}\n")).concat();
    format!(
        "CCSDS_OMM_VERS = 2.0\nCENTER_NAME = EARTH\nREF_FRAME = TEME\nTIME_SYSTEM = UTC\nMEAN_ELEMENT_THEORY = SGP4\n{fields}"
    )
}

fn table() -> String {
    format!("{}\n{}\n", FIELDS.map(|field| field.0).join(","), FIELDS.map(|field| field.1).join(","))
}

/// The satellite in every kind of file.
pub fn samples() -> [String; 7] {
    let other = table().lines().nth(1).unwrap().replace("SAMPLE", "OTHER").replace("90001", "90002");
    [
        TLE.into(),
        format!("0 SAMPLE (A)\r\n{TLE}\nDAMAGED\n{}", TLE.replace("90001", "90002")),
        kvn() + &kvn().replace("90001", "7"),
        as_xml(&kvn()).replace("<body>", "<body><metadata/>"),
        table() + &other,
        table().replace(',', ";").replace('.', ","),
        format!("[{}]", serde_json::Value::from_iter(FIELDS)),
    ]
}

pub fn load(text: &str, changes: Changes) -> Result<Problem, Error> {
    let problem = "central_body = { name = 'earth', j2 = true, frame = 'equatorial' }\n\
                   spacecraft = { mass_kg = 260, thrust_n = 2, isp_s = 1600 }\ndeparture = { file = 'sat.txt', body = 90001 }\n\
                   arrival = { keplerian = { altitude_km = 520, e = 0 }, mean = true }\ntransfer.time_of_flight_hours = 3";
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("sat.txt"), text).unwrap();
    std::fs::write(folder.path().join("problem.toml"), problem).unwrap();
    Problem::open(folder.path().join("problem.toml"), changes)
}

fn departure(problem: Result<Problem, Error>) -> serde_json::Value {
    serde_json::to_value(problem.unwrap()).unwrap()["departure"].clone()
}

#[test]
fn every_kind_of_file_gives_the_same_elements_and_the_date() {
    let expected = departure(load(TLE, &[]));
    assert_eq!(expected["sgp4"]["epoch"], "2026-03-20T12:00:00.000000 UTC");
    for text in samples() {
        let read = departure(load(&text, &[]));
        assert_eq!(read["epoch"], expected["epoch"]);
        for (key, value) in expected["sgp4"].as_object().unwrap() {
            let (ours, theirs) = (value.as_f64().unwrap_or(0.0), read["sgp4"][key].as_f64().unwrap_or(0.0));
            approx::assert_relative_eq!(ours, theirs, max_relative = 1e-14);
        }
    }
    assert_eq!(departure(load(&samples()[1], &[("departure.body", "sample")]))["sgp4"], expected["sgp4"]);
}

#[test]
fn a_satellite_keeps_up_with_its_own_tle_for_little_and_flies_again_without_it() {
    let solution = solve_by(Method::Auto, &load(TLE, &[("arrival", "{ file = 'sat.txt' }")]).unwrap());
    // SGP4 and the integrated orbit part by some hundred metres in two revolutions.
    assert!(flight(&Solution::from_json(&solution.to_json()).unwrap()).delta_v_km_s < 5e-4);
}

#[test]
fn what_makes_a_tle_doubtful_is_noted() {
    let noted = |text: &str, changes: Changes| notes(&load(text, changes).unwrap());
    assert_eq!(noted(TLE, &[]), "");
    assert!(noted(TLE, &[("departure.epoch", "2026-04-19T12:00:00")]).contains("are 30 days from the date"));
    assert!(noted(TLE, &[("central_body.j2", "")]).contains("j2 = true"));
    assert!(noted(TLE, &[("central_body.frame", "")]).contains("0.15 degrees"));
    assert!(noted(&(kvn() + &kvn().replace("03-20", "03-21")), &[]).contains("the latest, of 2026-03-21"));
}

#[test]
fn a_damaged_or_foreign_element_set_is_refused_with_its_cause() {
    let cases: [(_, Changes, _); 9] = [
        (TLE.replace("53.05", "54.05"), &[], "line 2 of the TLE has the checksum"),
        (TLE.replace("  ", " "), &[], "69 columns"),
        (TLE.lines().next().unwrap().into(), &[], "both lines of a TLE"),
        (TLE.into(), &[("central_body", "{ name = 'mars' }")], "satellite of the Earth"),
        (samples()[4].clone(), &[("departure.body", "")], "several objects"),
        (table().replace("53.05", "53,05"), &[], "under no column"),
        (kvn().replace("= SGP4", "= DSST"), &[], "only SGP4"),
        (kvn().replace("15.2", "15.2 [rad/s]"), &[], "not in rev/day"),
        (kvn().replace(".12E-3", ".1"), &[("departure.epoch", "2027-01-01")], "may have decayed"),
    ];
    for (text, changes, cause) in cases {
        let message = load(&text, changes).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

/// The TLE with some of its text replaced, and with the checksums that then hold.
fn edited(changes: Changes) -> String {
    let text = changes.iter().fold(TLE.to_owned(), |text, (old, new)| text.replace(old, new));
    let summed = |line: &str| {
        let fields = &line[..line.len() - 1];
        let sum: u32 = fields.chars().map(|c| c.to_digit(10).unwrap_or(u32::from(c == '-'))).sum();
        format!("{fields}{}\n", sum % 10)
    };
    text.lines().map(summed).collect()
}

#[test]
fn fields_that_sgp4_does_not_use_may_be_blank() {
    let expected = departure(load(TLE, &[]));
    let blanked = |field: &str| edited(&[(field, &" ".repeat(field.len()))]);
    let blanks = ["U", "26001A", ".00001000", "00000-0", " 0 ", "999", " 100"].map(blanked);
    for text in blanks.into_iter().chain([edited(&[("0003000", "   3000")])]) {
        assert_eq!(departure(load(&text, &[])), expected, "{text}");
    }
    assert_eq!(departure(load(&kvn().replace("= SGP4", "="), &[])), departure(load(&kvn(), &[])));
}

#[test]
fn the_drag_term_is_read_with_an_exponent_of_one_digit_or_two() {
    let cases = [
        (" 00000-0 -12345-4", -0.12345e-4),
        (" 00000-0 +01234 0", 0.01234),
        (" 00000-0 -45000-10", -0.45e-10),
        (" 00000-0  45000-11", 0.45e-11),
        (" 00000-0 45000-10", 0.45e-10),
        ("-12000-12  12345-4", 0.12345e-4),
        ("-12000-12 -45000-10", -0.45e-10),
    ];
    for (fields, expected) in cases {
        let read = departure(load(&edited(&[(" 00000-0  12000-3", fields)]), &[]));
        approx::assert_relative_eq!(
            read["sgp4"]["bstar"].as_f64().unwrap(),
            expected,
            epsilon = 0.0,
            max_relative = 1e-14
        );
    }
}

#[test]
fn a_field_that_cannot_be_read_is_named() {
    let cases = [
        (("12000-3", "       "), "B*, in columns 54 to 61 of line 1, is blank"),
        (("53.0500", "53,0500"), "inclination, in columns 9 to 16 of line 2, cannot be \" 53,0500\""),
        (("26079", "26366"), "day 366.5 of 2026"),
        (("26001A ", "26001A  "), "column 33 is not blank"),
        (("2 90001", "2 90002"), "two satellites, 90001 and 90002"),
        (("12000-3 0", "45000-10 4"), "SGP4-XP"),
    ];
    for (change, cause) in cases {
        let message = load(&edited(&[change]), &[("departure.body", "")]).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

/// The inclination of the set that `body` picks, or the error.
fn picked_deg(text: &str, body: &str) -> Result<f64, String> {
    let problem = load(text, &[("departure.body", &format!("'{body}'"))]).map_err(|error| error.to_string())?;
    Ok((departure(Ok(problem))["sgp4"]["i_rad"].as_f64().unwrap().to_degrees() * 1e4).round() / 1e4)
}

/// The TLE under a title and a number, and the same a little later at another inclination.
fn two_sets(titles: [&str; 2], numbers: [&str; 2], inclination: &str) -> String {
    let later = edited(&[("90001", numbers[1]), ("079.5", "079.6"), ("53.05", inclination)]);
    format!("{}\n{}{}\n{later}", titles[0], edited(&[("90001", numbers[0])]), titles[1])
}

#[test]
fn satellites_that_share_a_placeholder_or_have_no_number_are_told_apart() {
    let unnumbered = kvn().replace("NORAD_CAT_ID = 90001\n", "");
    let files = ["99999", "99001", "00000"].map(|number| two_sets(["SAMPLE", "OTHER"], [number; 2], "53.10"));
    let messages = unnumbered.clone() + &unnumbered.replace("SAMPLE", "OTHER").replace("53.05", "53.1");
    for text in files.iter().chain([&messages]) {
        assert_eq!(["sample", "other"].map(|body| picked_deg(text, body)), [Ok(53.05), Ok(53.1)], "{text}");
    }
    let message = picked_deg(&files[0], "99999").unwrap_err();
    assert!(message.contains("99999 SAMPLE (2026-001A); 99999 OTHER (2026-001A)"), "{message}");
    assert_eq!(picked_deg(&two_sets(["SAMPLE"; 2], ["99999"; 2], "53.10"), "99999"), Ok(53.1));
    let pieces = edited(&[("90001", "99999")]) + &edited(&[("90001", "99999"), ("001A", "001B"), ("53.05", "53.10")]);
    assert_eq!(["2026-001A", "2026-001b"].map(|body| picked_deg(&pieces, body)), [Ok(53.05), Ok(53.1)]);
}

#[test]
fn sets_of_one_number_that_contradict_each_other_are_refused() {
    let titled = |change| format!("SAMPLE\n{TLE}OTHER\n{}", edited(&[change]));
    let cases = [
        (two_sets(["SAMPLE", "OTHER"], ["90001"; 2], "97.50"), "sample", "different planes"),
        (two_sets([""; 2], ["99999"; 2], "97.50"), "99999", "different planes"),
        (titled(("001A", "001B")), "sample", "two international designators"),
        (titled(("270.0", "280.0")), "other", "two places at one epoch"),
    ];
    for (text, body, cause) in cases {
        let message = picked_deg(&text, body).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
    // A satellite that keeps its name, or has only its own number, may have made a large burn.
    for titles in [["SAMPLE"; 2], [""; 2]] {
        assert_eq!(picked_deg(&two_sets(titles, ["90001"; 2], "33.00"), "90001"), Ok(33.0));
    }
}

#[test]
fn a_satellite_is_found_by_any_name_that_it_has_had() {
    let renamed = two_sets(["OBJECT A", "SAMPLE"], ["90001"; 2], "53.10");
    for body in ["object a", "sample", "90001", "2026-001A"] {
        assert_eq!(picked_deg(&renamed, body), Ok(53.1), "{body}");
    }
    assert!(notes(&load(&renamed, &[]).unwrap()).contains("the set of 90001 SAMPLE (2026-001A) is used"));
}

#[test]
fn a_number_is_found_in_plain_or_alpha_5_form() {
    for (written, plain) in
        [("A0000", "100000"), ("J0012", "180012"), ("P4321", "234321"), ("Z9999", "339999"), ("00007", "7")]
    {
        let lines = two_sets(["TBA"; 2], [written, "T0001"], "53.10");
        let messages = kvn().replace("90001", plain) + &kvn().replace("90001", "270001.0").replace("53.05", "53.1");
        for text in [&lines, &messages] {
            assert_eq!([written, plain, "t0001"].map(|body| picked_deg(text, body)), [Ok(53.05), Ok(53.05), Ok(53.1)]);
        }
        let message = picked_deg(&lines, "tba").unwrap_err();
        assert!(message.contains(&format!("{plain} TBA (2026-001A); 270001 TBA")), "{message}");
    }
}

#[test]
fn a_result_keeps_the_leap_second_that_it_was_solved_with() {
    const LEAP: &str = "2016-12-31T23:59:60.5";
    let solved_at = |epoch: &str| {
        let brief = [
            ("departure.epoch", epoch),
            ("arrival", "{ keplerian = { a_km = 6890 } }"),
            ("transfer.time_of_flight_s", "600"),
            ("spacecraft.thrust_n", "20"),
        ];
        let problem = load(&kvn().replace("2026-03-20T12:00:00", "2016-12-31T23:00:00"), &brief).unwrap();
        serde_json::from_str::<serde_json::Value>(&solve_by(Method::Scvx, &problem).to_json()).unwrap()
    };
    let flies = |stored: &serde_json::Value| Solution::from_json(&stored.to_string()).unwrap().verify().flies;
    let ours = solved_at(&format!("'{LEAP}'"));
    assert!(
        flies(&ours) && ours["reference"]["departure_epoch"].as_str().unwrap().starts_with("2017-01-01T00:01:08.68")
    );
    // Earlier releases kept the text, and took it for the second after.
    let mut earlier = solved_at("2017-01-01T00:00:00.5");
    earlier["problem"]["departure"]["epoch"] = LEAP.into();
    assert!(flies(&earlier));
}
