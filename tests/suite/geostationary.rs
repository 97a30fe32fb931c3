//! Ends that are a station on the stationary orbit.

use crate::real_forces::coast;
use crate::support::*;
use approx::{assert_abs_diff_eq, assert_relative_eq};
use ionarc::{Error, Method, Problem};
use nalgebra::Vector3;
use std::f64::consts::{PI, TAU};

const GM: f64 = 398_600.441_8;
const SIDEREAL_DAY_S: f64 = 86_164.098_9;

fn slots(changes: Changes) -> Result<Problem, Error> {
    let text = "central_body = { name = 'earth', frame = 'body-equator' }\ntransfer.time_of_flight_days = 6\n\
                spacecraft = { mass_kg = 2000, thrust_n = 5, isp_s = 1800 }\narrival.geostationary.longitude_deg = -98\n\
                departure = { epoch = '2025-06-01', geostationary.longitude_deg = -100 }";
    text.parse::<Problem>()?.with(changes)
}

const ALL_FORCES: Changes = &[
    ("central_body.gravity.degree", "8"),
    ("central_body.third_bodies", "['sun', 'moon']"),
    ("spacecraft.solar_area_m2", "100"),
];

#[test]
fn a_move_costs_what_it_takes_to_start_and_stop_the_drift() {
    let speed_km_s = (GM * TAU / SIDEREAL_DAY_S).cbrt();
    let days = (6.0 * SIDEREAL_DAY_S).to_string();
    let delta_v = optimum(&slots(&[("transfer.time_of_flight_s", &days)]).unwrap()).delta_v_km_s;
    assert_relative_eq!(delta_v, 2.0 / 3.0 * speed_km_s * 2.0 / (6.0 * 360.0), max_relative = 5e-3);
}

#[test]
fn a_station_has_its_longitude_in_any_frame_and_about_mars() {
    let boxed =
        "[{ formula = 'longitude_deg >= -101', at = 'departure' }, { formula = 'latitude_deg >= -1', at = 'arrival' }]";
    for body in ["{ name = 'earth' }", "{ name = 'earth', frame = 'ecliptic' }", "{ name = 'mars' }"] {
        let flight =
            flight(&solve_by(Method::Auto, &slots(&[("central_body", body), ("constraints", boxed)]).unwrap()));
        flight.constraints.iter().for_each(|own| assert_abs_diff_eq!(own.margin.unwrap(), 1.0, epsilon = 1e-4));
    }
}

/// The mean drift in degrees a day, and the mean eccentricity, of the coast about the start of a flight.
fn drift_and_eccentricity(station: Changes) -> [f64; 2] {
    let solution = solve_by(Method::Auto, &slots(station).unwrap());
    let start = solution.path().unwrap().at(0.0).unwrap();
    // The day before is found by shooting from there, in the same axes.
    let earlier = [("departure.epoch", "2025-05-31T00:03:55.9011"), ("central_body.frame", "body-equator")];
    let (problem, hours) = (slots(&[ALL_FORCES, &earlier].concat()).unwrap(), 2.0 * SIDEREAL_DAY_S / 3600.0);
    let [mut position, mut velocity] = [start.position_km, start.velocity_km_s].map(Vector3::from);
    let mut path = coast(&problem, position.into(), velocity.into(), hours);
    for _ in 0..8 {
        let reached = path.at(SIDEREAL_DAY_S).unwrap();
        position += Vector3::from(start.position_km) - Vector3::from(reached.position_km);
        velocity += Vector3::from(start.velocity_km_s) - Vector3::from(reached.velocity_km_s);
        path = coast(&problem, position.into(), velocity.into(), hours);
    }
    let (mut drift, mut apse) = (0.0, Vector3::zeros());
    for days in (0..200).map(|point| (f64::from(point) + 0.5) / 100.0 - 1.0) {
        let sample = path.at((1.0 + days) * SIDEREAL_DAY_S).unwrap();
        let [r, v] = [sample.position_km, sample.velocity_km_s].map(Vector3::from);
        let east = r.y.atan2(r.x) - start.position_km[1].atan2(start.position_km[0]) - TAU * days;
        drift += days.signum() * ((east + PI).rem_euclid(TAU) - PI).to_degrees() / 100.0;
        apse += (v.cross(&r.cross(&v)) / GM - r.normalize()) * (1.0 - days.abs()) / 100.0;
    }
    [drift.abs(), apse.norm()]
}

#[test]
fn a_station_has_no_mean_drift_or_eccentricity_under_all_forces() {
    let ([drift, eccentricity], plain) = (drift_and_eccentricity(ALL_FORCES), drift_and_eccentricity(&[]));
    assert!(
        drift < 1e-4 && eccentricity < 1e-8 && plain[0] > 5e-3 && plain[1] > 1e-5,
        "{drift}, {eccentricity}, {plain:?}"
    );
}

#[test]
fn a_station_is_reached_on_a_free_date() {
    let fastest = [("objective", "min-time"), ("transfer.time_of_flight_days", "")];
    let days = |changes: Changes| optimum(&slots(&[&fastest, changes].concat()).unwrap()).time_of_flight_days;
    assert_relative_eq!(days(ALL_FORCES), days(&[]), max_relative = 0.02);
}

#[test]
fn a_station_that_cannot_be_is_refused() {
    let cases: [(Changes, _); 6] = [
        (&[("departure.epoch", "")], "`departure.geostationary` needs a date"),
        (&[("arrival.geostationary", "{}")], "needs `longitude_deg`"),
        (&[("arrival.keplerian.e", "0")], "cannot be given with"),
        (&[("arrival.mean", "true")], "is for `keplerian`"),
        (&[("central_body.name", "venus")], "turns too slowly"),
        (&[("central_body.name", "sun")], "needs a planet"),
    ];
    for (changes, cause) in cases {
        let message = slots(changes).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
