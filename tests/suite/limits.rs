//! The limits on the engine and on the path.

use crate::support::*;
use approx::assert_relative_eq;
use ionarc::{Method, Status, Witness};

#[test]
fn a_duty_cycle_is_a_weaker_engine() {
    let flight = optimum(&open("earth-mars", &[("spacecraft.thrust_mn", "625"), ("spacecraft.duty_cycle", "0.8")]));
    assert_relative_eq!(flight.final_mass_kg, MARS_KG, max_relative = 1e-8);
}

#[test]
fn under_an_acceleration_limit_delta_v_is_the_time_of_burning() {
    let flight =
        optimum(&open("earth-mars", &[("spacecraft.thrust_n", ""), ("spacecraft.max_acceleration_m_s2", "7e-4")]));
    let burning_s: f64 = flight.burns.iter().map(|burn| 86_400.0 * (burn.end_days - burn.start_days)).sum();
    assert_relative_eq!(flight.delta_v_km_s, 7e-7 * burning_s, max_relative = 1e-9);
}

#[test]
fn an_active_minimum_radius_is_kept_between_nodes() {
    let lowest = |solution: &ionarc::Solution| {
        let path = solution.path().unwrap();
        (0..20_000)
            .map(|step| norm(path.at(path.duration_s() * f64::from(step) / 2e4).unwrap().position_km))
            .fold(f64::MAX, f64::min)
    };
    let free = solve_by(Method::Auto, &open("earth-mars", &[]));
    let minimum_km = lowest(&free).midpoint(norm(free.path().unwrap().at(0.0).unwrap().position_km));
    let held = solve_by(Method::Auto, &open("earth-mars", &[("transfer.min_radius_km", &minimum_km.to_string())]));
    assert!(flight(&held).final_mass_kg < MARS_KG && (1.0 - 1e-9..1.001).contains(&(lowest(&held) / minimum_km)));
    assert_is_the_limit_of_scvx(&held);
}

#[test]
fn a_path_that_rides_along_the_minimum_radius_is_finished_by_scvx() {
    // No orbit above the limit gains enough phase, so the engine must push inward while the spacecraft goes faster.
    let (floor_km, orbit) = (6980.0f64, "a_km = 7000, e = 0, i_deg = 10, raan_deg = 0, true_anomaly_deg");
    let transfer = format!("min_radius_km = {floor_km}, time_of_flight_s = 17485");
    let problem = about_earth(100.0, &format!("{orbit} = 0"), &format!("{orbit} = 6"), &transfer);
    let solution = solve_by(Method::Auto, &problem);
    assert!(solution.status == Status::Optimal && solution.optimality.unwrap().by == Witness::Duals, "{solution}");
    flight(&solution);
    let middle = solution.path().unwrap().at(8700.0).unwrap();
    let inward_km_s2 = (dot(middle.velocity_km_s, middle.velocity_km_s) - 398_600.441_8 / floor_km) / floor_km;
    assert_relative_eq!(norm(middle.position_km), floor_km, max_relative = 1e-6);
    assert_relative_eq!(
        -dot(middle.thrust_n, middle.position_km) / floor_km / middle.mass_kg,
        1e3 * inward_km_s2,
        max_relative = 0.02
    );
    assert!((0.1..0.9).contains(&middle.throttle));
}

#[test]
fn the_least_time_along_one_orbit_is_less_than_that_of_coasting() {
    let orbit = "a_km = 7000, e = 0, i_deg = 10, raan_deg = 0, true_anomaly_deg";
    let problem = about_earth(100.0, &format!("{orbit} = 0"), &format!("{orbit} = 340"), "time_of_flight_s = 1");
    let changes = [("objective", "min-time"), ("transfer", "{ min_radius_km = 6990, revolutions = 0 }")];
    let coasting_days = 340f64.to_radians() * (7000f64.powi(3) / 398_600.441_8).sqrt() / 86_400.0;
    assert!(optimum(&problem.with(&changes).unwrap()).time_of_flight_days < 0.995 * coasting_days);
}

#[test]
fn too_little_propellant_is_not_found_and_says_so() {
    let solution = solve_by(Method::Auto, &open("earth-mars", &[("spacecraft.dry_mass_kg", "700")]));
    assert!(solution.status == Status::NotFound && solution.reason.unwrap().contains("below the dry mass of 700"));
    assert_relative_eq!(
        optimum(&open("earth-mars", &[("spacecraft.dry_mass_kg", "600")])).final_mass_kg,
        MARS_KG,
        max_relative = 1e-8
    );
}

#[test]
fn too_little_time_is_answered_with_the_least() {
    let fastest = optimum(&open("earth-mars", &[("objective", "min-time"), ("transfer.time_of_flight_days", "")]));
    let reason =
        solve_by(Method::Auto, &open("earth-mars", &[("transfer.time_of_flight_days", "200")])).reason.unwrap();
    assert_eq!(
        reason,
        format!("no transfer found in 200.0 days; the fastest found takes {:.1} days", fastest.time_of_flight_days)
    );
}

#[test]
fn the_engine_is_off_in_forced_coasts() {
    let changes = [
        ("transfer.coast_after_departure_days", "10"),
        ("transfer.coast_before_arrival_days", "5"),
        ("transfer.coasts_days", "[[100, 110]]"),
        ("spacecraft.thrust_n", "0.7"),
    ];
    let solution = solve_by(Method::Auto, &open("earth-mars", &changes));
    let burns = flight(&solution).burns;
    assert!(
        (10.0..10.01).contains(&burns[0].start_days) && (343.7..343.795).contains(&burns[burns.len() - 1].end_days),
        "{burns:?}"
    );
    assert!(burns.iter().all(|burn| burn.end_days <= 100.0 || burn.start_days >= 110.0));
    assert_is_the_limit_of_scvx(&solution);
}

#[test]
fn solar_electric_thrust_follows_the_power() {
    let powers = [
        ("spacecraft.array_power_w", "12000"),
        ("spacecraft.max_engine_power_w", "8000"),
        ("spacecraft.bus_power_w", "500"),
    ];
    let solution = solve_by(
        Method::Auto,
        &open(
            "earth-mars-2033",
            &[&powers[..], &[("spacecraft.solar_electric", "true"), ("spacecraft.thrust_n", "0.5")]].concat(),
        ),
    );
    assert_eq!(solution.status, Status::Optimal, "{:?}", solution.reason);
    let burning: Vec<_> =
        solution.path().unwrap().samples().into_iter().filter(|sample| sample.throttle > 0.0).collect();
    assert!(burning.iter().any(|sample| norm(sample.thrust_n) < 0.4));
    for sample in burning {
        let available = 0.5 * (12_000.0 * (AU_KM / norm(sample.position_km)).powi(2) - 500.0).min(8000.0) / 8000.0;
        assert!((0.999..1.0 + 1e-9).contains(&(norm(sample.thrust_n) / available)));
    }
}

#[test]
fn the_price_of_a_dry_mass_is_the_slope_of_the_least_time() {
    let with_tank = |dry_kg: f64| {
        let dry_kg = dry_kg.to_string();
        let changes =
            [("objective", "min-time"), ("transfer.time_of_flight_days", ""), ("spacecraft.dry_mass_kg", &dry_kg[..])];
        open("earth-mars", &changes)
    };
    let seconds = |problem: &ionarc::Problem| 86_400.0 * optimum(problem).time_of_flight_days;
    let (problem, solution) = (with_tank(560.0), solve_by(Method::Auto, &with_tank(560.0)));
    approx::assert_abs_diff_eq!(flight(&solution).final_mass_kg, 560.0, epsilon = 1e-4);
    // A kilogram more at departure is a kilogram more to burn, and to push.
    let [lighter, heavier] =
        ["999.9", "1000.1"].map(|kg| seconds(&problem.with(&[("spacecraft.mass_kg", kg)]).unwrap()));
    assert_relative_eq!(solution.indirect.unwrap().costates[6], (heavier - lighter) / 0.2, max_relative = 1e-3);
}

#[test]
fn the_costates_before_a_touch_or_a_shadow_are_the_slopes_of_the_optimum() {
    let shadow =
        [("transfer.eclipses", "true"), ("departure.epoch", "2030-03-12"), ("transfer.time_of_flight_days", "7")];
    let floor = [("transfer.min_radius_km", "1.44e8")];
    for (name, limit, step_km) in [("gto-geo", &shadow[..], 0.1), ("earth-mars", &floor, 1e3)] {
        let solution = solve_by(Method::Auto, &open(name, limit));
        let (start, count) =
            (solution.path().unwrap().at(0.0).unwrap(), flight(&solution).revolutions.floor().to_string());
        let free = optimum(&open(name, if name == "gto-geo" { &shadow[2..] } else { &[] }));
        assert!(flight(&solution).final_mass_kg < free.final_mass_kg - 1e-3);
        let propellant = |shift_km: f64| {
            let mut keys = serde_json::to_value(&solution.problem).unwrap();
            let ([x, y, z], epoch) = (start.position_km, keys["departure"].get("epoch").cloned());
            keys["departure"] =
                serde_json::json!({ "position_km": [x + shift_km, y, z], "velocity_km_s": start.velocity_km_s });
            epoch.into_iter().for_each(|epoch| keys["departure"]["epoch"] = epoch);
            let moved: ionarc::Problem = keys.to_string().parse().unwrap();
            optimum(&moved.with(&[("transfer.revolutions", &count)]).unwrap()).propellant_kg
        };
        let slope = (propellant(step_km) - propellant(-step_km)) / (2.0 * step_km);
        assert_relative_eq!(solution.indirect.as_ref().unwrap().costates[0], slope, max_relative = 2e-3);
    }
}
