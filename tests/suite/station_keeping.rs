//! Boxes that are kept with no arrival, against what the drift costs in closed form.

use crate::operators::low_orbit;
use crate::support::*;
use approx::assert_relative_eq;
use ionarc::{Method, Problem};

fn east_west(changes: Changes) -> Problem {
    let all =
        [("constraints", "[{ formula = 'abs(longitude_deg - 116) <= 0.02' }]"), ("transfer.time_of_flight_days", "12")];
    open("geo-station", &[&all, changes].concat())
}

#[test]
fn a_slot_costs_the_pull_of_the_equator_but_for_the_last_drift_across_the_box() {
    let field_alone = [("central_body.third_bodies", ""), ("spacecraft.solar_area_m2", "")];
    let flight = optimum(&east_west(&field_alone));
    // Near 116 degrees east the longitude falls off by 0.002 degrees a day in each day, and a drift of one takes 2.84 m/s.
    let (pull, days, half_width) = (0.002f64, 12.0, 0.02);
    let drift = pull * (days - (4.0 * half_width / pull).sqrt());
    assert_relative_eq!(flight.delta_v_km_s, 2.84e-3 * drift, max_relative = 0.05);
    assert!((-1e-6..1e-4).contains(&flight.constraints[0].margin.unwrap()));
}

#[test]
fn a_slot_is_kept_while_the_eclipses_begin_and_under_burn_rules() {
    let season = ("departure.epoch", "2026-02-22");
    let free = optimum(&east_west(&[season]));
    let ruled =
        optimum(&east_west(&[season, ("burns", "{ min_length_minutes = 2, min_gap_days = 2, hold = 'local' }")]));
    assert!(ruled.burns.windows(2).all(|pair| pair[1].start_days - pair[0].end_days > 2.0 - 1e-7));
    assert!(free.delta_v_km_s > 1e-5 && ruled.delta_v_km_s > 0.999 * free.delta_v_km_s);
}

#[test]
fn a_floor_in_mean_altitude_costs_the_decay_below_it() {
    let air = [
        ("central_body", "{ name = 'earth', j2 = true, frame = 'body-equator', atmosphere = 'standard' }"),
        ("departure.mean", "true"),
        ("spacecraft.drag_area_m2", "30"),
        ("spacecraft.thrust_n", "0.05"),
        ("transfer.time_of_flight_hours", "12"),
        ("arrival", ""),
    ];
    let delta_v = |floor_km: f64| {
        let band = format!("[{{ formula = '{floor_km} <= mean_a_km - 6378.137 <= 500.05' }}]");
        let problem = low_orbit("", &[&air[..], &[("constraints", &band)]].concat()).unwrap();
        flight(&solve_by(Method::Auto, &problem)).delta_v_km_s
    };
    // Half the mean motion for each km.
    assert_relative_eq!(delta_v(499.98) - delta_v(499.9), 0.08 * 0.5 * 1.107e-3, max_relative = 0.02);
}

#[test]
#[ignore = "slow"]
fn a_year_in_a_box_costs_what_operators_budget() {
    let flight = flight(&solve_by(Method::Auto, &open("geo-station", &[("transfer.time_of_flight_days", "365")])));
    // The Sun and the Moon turn the plane by 0.75 to 0.95 degrees a year, and each degree takes 53.7 m/s.
    assert!((0.040..0.052).contains(&flight.delta_v_km_s), "{}", flight.delta_v_km_s);
}
