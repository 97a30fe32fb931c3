//! An OEM's segments and their usable times. Each segment is of a circle that no two-body orbit follows, so a state is
//! right only if it is interpolated between that segment's own rows.

use crate::satellites;
use crate::sources::notes;
use crate::support::*;
use ionarc::{Error, Problem, SweepPlan};
use nalgebra::Vector3;

const RADIUS_KM: f64 = 6890.0;
/// 0.1% faster than gravity allows, which takes about as much as J2 gives.
const RATE: f64 = 1.105e-3;
/// The circles all meet at this time, where a turn of a milliradian is an impulse of 7.6 m/s.
const MEETING_S: f64 = 630.0;

fn state(tilt: f64, time_s: f64) -> [Vector3<f64>; 2] {
    let ((sin, cos), across) = ((RATE * (time_s - MEETING_S)).sin_cos(), Vector3::new(0.0, tilt.cos(), tilt.sin()));
    [(Vector3::x() * cos + across * sin) * RADIUS_KM, (across * cos - Vector3::x() * sin) * RADIUS_KM * RATE]
}

fn date(time_s: f64) -> String {
    format!("2026-03-01T{:02}:{:02}:{:06.3}", time_s as u32 / 3600, time_s as u32 / 60 % 60, time_s % 60.0)
}

fn segment(tilt: f64, times_s: &[f64], usable_s: Option<[f64; 2]>) -> String {
    let row = |&time_s: &f64| {
        let [r, v] = state(tilt, time_s);
        format!("{} {} {} {} {} {} {}\n", date(time_s), r.x, r.y, r.z, v.x, v.y, v.z)
    };
    let usable =
        usable_s.map(|[from, to]| format!("USEABLE_START_TIME = {}\nUSEABLE_STOP_TIME = {}\n", date(from), date(to)));
    format!(
        "META_START\nCENTER_NAME = EARTH\nREF_FRAME = EME2000\nTIME_SYSTEM = UTC\nSTART_TIME = {}\nSTOP_TIME = {}\n{}META_STOP\n{}",
        date(times_s[0]),
        date(times_s[times_s.len() - 1]),
        usable.unwrap_or_default(),
        times_s.iter().map(row).collect::<String>()
    )
}

fn minutes(first: u32, last: u32) -> Vec<f64> {
    (first..=last).map(|minute| f64::from(60 * minute)).collect()
}

fn message(segments: &[String]) -> String {
    format!("CCSDS_OEM_VERS = 2.0\n{}", segments.concat())
}

/// Two segments with rows to spare, of which the first is usable up to the impulse and the second from `resumed_s`.
pub fn padded(resumed_s: f64) -> String {
    message(&[
        segment(0.0, &minutes(0, 14), Some([150.0, MEETING_S])),
        segment(1e-3, &minutes(8, 22), Some([resumed_s, 1110.0])),
    ])
}

pub fn load(text: &str, time_s: f64, changes: Changes) -> Result<Problem, Error> {
    let usual = [("central_body.j2", ""), ("departure.body", ""), ("departure.epoch", &date(time_s))];
    satellites::load(text, &[&usual, changes].concat())
}

/// Checks the state in which the spacecraft leaves, against the circle of this tilt.
#[track_caller]
fn assert_leaves_on(text: &str, time_s: f64, tilt: f64) {
    let brief = [
        ("arrival", "{ keplerian = { a_km = 6904 } }"),
        ("transfer.time_of_flight_s", "300"),
        ("spacecraft.thrust_n", "20"),
    ];
    let solution = solve_by(ionarc::Method::Scvx, &load(text, time_s, &brief).unwrap());
    let (first, [position, velocity]) = (solution.path().unwrap().samples()[0], state(tilt, time_s));
    let errors = [distance(first.position_km, position.into()), distance(first.velocity_km_s, velocity.into())];
    assert!(errors[0] < 1e-4 && errors[1] < 1e-5, "at {time_s} s: {errors:?}");
}

#[test]
fn each_side_of_an_impulse_comes_from_its_own_segment() {
    for (time_s, tilt) in [(150.0, 0.0), (625.0, 0.0), (629.999, 0.0), (630.0, 1e-3), (635.0, 1e-3), (1110.0, 1e-3)] {
        assert_leaves_on(&padded(MEETING_S), time_s, tilt);
    }
}

#[test]
fn a_segment_may_be_usable_between_two_rows_only() {
    assert_leaves_on(&message(&[segment(0.0, &minutes(0, 14), Some([610.0, 650.0]))]), 620.0, 0.0);
}

#[test]
fn of_segments_that_overlap_the_later_counts_while_it_lasts() {
    let text = message(&[segment(1e-3, &[270.0, 330.0, 390.0], None), segment(0.0, &minutes(0, 14), None)]);
    for (time_s, tilt) in [(260.0, 0.0), (280.0, 1e-3), (400.0, 0.0)] {
        assert_leaves_on(&text, time_s, tilt);
    }
}

#[test]
fn dates_that_no_segment_serves_are_refused_with_their_times() {
    let gap = "gap between the file's segments, from 2026-03-01T00:10:30 UTC to 2026-03-01T00:11:10 UTC";
    let window = format!("['{}', '{}']", date(600.0), date(700.0));
    let cases: [(_, Changes, _); 5] = [
        (631.0, &[], gap),
        (669.0, &[], gap),
        (600.0, &[("departure.epoch", &window)], gap),
        (140.0, &[], "on 2026-03-01T00:02:20 UTC, outside the file's usable times, which run from 2026-03-01T00:02:30"),
        (1110.5, &[], "on 2026-03-01T00:18:30.500 UTC, outside the file's usable times"),
    ];
    for (time_s, changes, cause) in cases {
        let message = load(&padded(670.0), time_s, changes).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    assert_leaves_on(&padded(670.0), 630.003, 0.0);
    assert_leaves_on(&padded(670.0), 670.0, 1e-3);
    assert_leaves_on(&padded(631.0), 630.5, 0.0);
}

#[test]
fn an_open_range_of_flight_times_ends_at_a_gap() {
    let chase = [
        ("objective", "min-time"),
        ("transfer.time_of_flight_s", ""),
        ("arrival", "{ file = 'sat.txt' }"),
        ("departure.file", ""),
        ("departure.keplerian", "{ a_km = 6880, e = 0, i_deg = 0, true_anomaly_deg = -27 }"),
    ];
    let problem = load(&padded(670.0), 200.0, &chase).unwrap();
    let rows: Vec<[f64; 7]> =
        serde_json::from_value(serde_json::to_value(&problem).unwrap()["arrival"]["ephemeris"].take()).unwrap();
    approx::assert_abs_diff_eq!(rows[rows.len() - 1][0] - rows[0][0], MEETING_S - 180.0, epsilon = 1e-5);
    assert!(notes(&problem).contains("a gap from 2026-03-01T00:10:30 UTC"));
}

#[test]
fn sparse_rows_are_seen_through_a_short_usable_span() {
    let text = message(&[segment(0.0, &[0.0, 7200.0], Some([3590.0, 3610.0]))]);
    let message = load(&text, 3600.0, &[]).unwrap_err().to_string();
    assert!(message.contains("a gap of 120 minutes between its rows of 2026-03-01T00:00:00 UTC"), "{message}");
}

#[test]
fn a_sweep_does_not_interpolate_across_a_gap() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("gap.oem");
    std::fs::write(&file, padded(670.0)).unwrap();
    let brief = [
        ("departure.file", file.to_str().unwrap()),
        ("arrival", "{ keplerian = { a_km = 6904 } }"),
        ("transfer.time_of_flight_s", "300"),
    ];
    let mut plan = SweepPlan::default();
    plan.vary = vec![format!("departure.epoch={}..{}:3", date(600.0), date(700.0))];
    let outcome = ionarc::sweep(&load("", 600.0, &brief).unwrap(), &plan, &settings(ionarc::Method::Scvx));
    let text = outcome.map_or_else(|error| error.to_string(), |study| study.to_json());
    assert_eq!(text.matches("gap between the file's segments").count(), 1, "{text}");
}
