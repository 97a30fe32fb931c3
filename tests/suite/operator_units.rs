//! The summary and the report in an operator's terms: m/s, UTC and minutes, the planet to scale, and the box at GEO.

use crate::support::*;
use approx::assert_relative_eq;
use ionarc::{Method, Problem, Solution, SweepPlan};

/// Half a revolution along a low orbit, in a month.
const PHASING: &str = r#"
central_body.name = "earth"
spacecraft = { mass_kg = 4, thrust_mn = 1, isp_s = 800 }
departure.epoch = "2026-03-20"
departure.keplerian = { a_km = 7000, e = 0, i_deg = 90, raan_deg = 20, argp_deg = 0, true_anomaly_deg = 0 }
transfer.time_of_flight_days = 30
[arrival]
keplerian = { a_km = 7000, e = 0, i_deg = 90, raan_deg = 20, argp_deg = 0, true_anomaly_deg = 180, epoch = "2026-03-20" }
"#;
/// Two days near 19.2 degrees east, 0.04 degrees out of the equator.
const STATION: &str = r#"
central_body = { name = "earth", frame = "body-equator" }
spacecraft = { mass_kg = 2000, thrust_n = 0.25, isp_s = 1800 }
departure.epoch = "2024-03-01"
departure.keplerian = { a_km = 42164.17, e = 0, i_deg = 0.04, raan_deg = 90, argp_deg = 0, true_anomaly_deg = 88.5 }
transfer.time_of_flight_days = 2
constraints = [{ formula = "19 <= longitude_deg <= 19.3" }, { formula = "latitude_deg^2 <= 0.05^2" }]
"#;

fn phasing(changes: Changes) -> Problem {
    PHASING.parse::<Problem>().unwrap().with(changes).unwrap()
}

/// One picture of the report.
fn figure(solution: &Solution, title: &str) -> String {
    let page = solution.to_html().unwrap();
    page.split_once(&format!("<figcaption>{title}")).expect(title).1.split("</figure>").next().unwrap().into()
}

/// The points of the first path of this colour.
fn drawn(figure: &str, colour: &str) -> Vec<[f64; 2]> {
    let mut paths = figure.split("<path d=\"").skip(1).map(|path| path.split('>').next().unwrap());
    let line = paths.find(|path| path.contains(colour)).expect(colour).split('"').next().unwrap();
    let numbers = Vec::from_iter(line.split(['M', ' ']).filter_map(|word| word.parse().ok()));
    numbers.as_chunks().0.to_vec()
}

fn extent(points: &[[f64; 2]], axis: usize) -> [f64; 2] {
    [f64::min, f64::max].map(|pick| points.iter().map(|point| point[axis]).reduce(pick).unwrap())
}

#[test]
fn the_estimate_pays_for_the_phase_or_says_that_it_does_not() {
    let solution = solve_by(Method::Averaged, &phasing(&[]));
    // A drift of this angle takes two burns, each of which changes the speed along the track by three times itself.
    let drift_km_s = 2.0 * 7000.0 * std::f64::consts::PI / (3.0 * 30.0 * 86_400.0);
    assert_relative_eq!(solution.estimate.unwrap().delta_v_km_s, drift_km_s, max_relative = 0.05);
    assert!(!solution.to_string().contains("phasing"));
    // In three days this engine cannot make up the angle.
    let short = phasing(&[("transfer.time_of_flight_days", "3"), ("spacecraft.thrust_mn", "0.1")]);
    let solution = solve_by(Method::Averaged, &short);
    assert!(solution.to_string().contains("without the cost of phasing"), "{solution}");
    assert!(solution.reason.as_ref().unwrap().contains("phasing"));
    assert_eq!(Solution::from_json(&solution.to_json()).unwrap().estimate, solution.estimate);
}

#[test]
fn a_small_manoeuvre_is_told_in_metres_a_second_minutes_and_utc() {
    let problem = phasing(&[("transfer.time_of_flight_days", "2"), ("spacecraft.thrust_mn", "10")]);
    let solution = solve_by(Method::Auto, &problem);
    let (flight, summary) = (flight(&solution), solution.to_string());
    assert!(summary.contains(&format!("delta-v      {:.5} m/s", 1e3 * flight.delta_v_km_s)), "{summary}");
    assert!(!summary.contains("km/s") && summary.contains("start (UTC)") && summary.contains("length (min)"));
    let last = flight.burns.last().unwrap();
    let row = Vec::from_iter(summary.lines().last().unwrap().split_whitespace());
    let minutes = ((last.start_days - 1.0) * 86_400.0).round() as u32 / 60;
    assert!(row[1].starts_with(&format!("2026-03-21T{:02}:{:02}:", minutes / 60, minutes % 60)), "{summary}");
    assert_relative_eq!(row[3].parse::<f64>().unwrap(), 1440.0 * (last.end_days - last.start_days), epsilon = 1e-3);
    assert_relative_eq!(row[4].parse::<f64>().unwrap(), 1e3 * last.delta_v_km_s, epsilon = 1e-3);

    // The orbit is polar, and yet is drawn round, about a planet of the right size.
    let picture = figure(&solution, "Trajectory from the pole of its orbit");
    let globe: f64 = picture.split(" r=\"").nth(1).unwrap().split('"').next().unwrap().parse().unwrap();
    for [low, high] in [0, 1].map(|axis| extent(&drawn(&picture, "#009e73"), axis)) {
        assert_relative_eq!(0.5 * (high - low) / globe, 7000.0 / 6378.137, max_relative = 2e-3);
    }
    assert!(drawn(&figure(&solution, "Steering"), "#0072b2").len() > 2);
}

#[test]
fn a_sweep_of_small_manoeuvres_is_drawn_in_metres_a_second() {
    let mut plan = SweepPlan::default();
    plan.vary = vec!["transfer.time_of_flight_days=20..30:2".into()];
    let page = ionarc::sweep(&phasing(&[]), &plan, &settings(Method::Averaged)).unwrap().to_html();
    assert!(page.contains("estimated delta-v (m/s)") && page.contains(">7<"));
}

#[test]
fn a_geostationary_flight_is_drawn_in_its_box() {
    let solution = solve_by(Method::Auto, &STATION.parse().unwrap());
    assert!(solution.to_string().contains("miss         none"), "{solution}");
    let picture = figure(&solution, "Over the ground");
    let [flown, edges] = ["#0072b2", "#333333"].map(|colour| drawn(&picture, colour));
    let [[west, east], [north, south]] = [0, 1].map(|axis| extent(&edges, axis));
    let [highest, lowest] = extent(&flown, 1);
    assert_relative_eq!((lowest - highest) / (south - north), 0.04 / 0.05, max_relative = 0.05);
    let longitude = 19.0 + 0.3 * (flown[0][0] - west) / (east - west);
    let margin = flight(&solution).constraints[0].margin.unwrap();
    assert_relative_eq!(longitude, 19.3 - margin, epsilon = 2e-3);
}
