//! Solves with constraints, forces and objectives that are stated as formulas.

use crate::support::*;
use approx::{assert_abs_diff_eq, assert_relative_eq};
use ionarc::{Flight, Method, Problem, Sample, Solution, Status};

/// A bundled problem with constraints, each as the inside of a table.
fn with(name: &str, constraints: &[&str], changes: Changes) -> Problem {
    let list = format!("[{}]", Vec::from_iter(constraints.iter().map(|own| format!("{{ {own} }}"))).join(", "));
    open(name, &[changes, &[("constraints", &list)]].concat())
}

/// Many more samples than the mesh has nodes.
fn dense(solution: &Solution) -> Vec<Sample> {
    let path = solution.path().unwrap();
    (0..=20_000).filter_map(|index| path.at(path.duration_s() * f64::from(index) / 20_000.0)).collect()
}

fn angle_deg(a: [f64; 3], b: [f64; 3]) -> f64 {
    (dot(a, b) / norm(a) / norm(b)).acos().to_degrees()
}

/// Checks the price of a constraint against differences in the parameter `slack`, and gives the solution without any.
#[track_caller]
fn assert_is_priced(
    name: &str,
    constraint: &str,
    changes: Changes,
    step: f64,
    objective: fn(&Flight) -> f64,
) -> Solution {
    let problem =
        |slack: f64| with(name, &[constraint], &[changes, &[("parameters.slack", &slack.to_string())]].concat());
    let (solution, [less, more]) =
        (solve_by(Method::Auto, &problem(0.0)), [-step, step].map(|slack| objective(&optimum(&problem(slack)))));
    assert_eq!(solution.status, Status::Optimal, "{:?}", solution.reason);
    assert_relative_eq!(
        flight(&solution).constraints[0].price.unwrap(),
        (more - less) / (2.0 * step),
        max_relative = 0.02
    );
    solution
}

#[test]
fn a_least_distance_holds_between_the_nodes_at_its_price() {
    let solution = assert_is_priced("earth-mars", "formula = 'radius_km >= 0.92 * au_km - slack'", &[], 1e5, |own| {
        own.propellant_kg
    });
    let least = dense(&solution).iter().map(|sample| norm(sample.position_km)).fold(f64::INFINITY, f64::min);
    assert!((0.0..2e-6).contains(&(least / (0.92 * AU_KM) - 1.0)), "{least}");
    assert_abs_diff_eq!(flight(&solution).constraints[0].margin.unwrap(), least - 0.92 * AU_KM, epsilon = 1.0);
    assert!(solution.to_string().contains("1 km of slack would save 4.0"), "{solution}");

    let stricter = solution.to_json().replace("0.92 * au_km", "0.9201 * au_km");
    let faults = Solution::from_json(&stricter).unwrap().verify().faults;
    assert!(faults.len() == 1 && faults[0].contains("breaks the constraint"), "{faults:?}");
}

#[test]
fn both_methods_keep_a_band_and_agree_on_its_price() {
    let band = "formula = 'abs(angle_deg(thrust, sun) - 90) <= 10 + slack'";
    let shot = assert_is_priced("earth-dionysus", band, &[], 0.2, |own| own.propellant_kg);
    let direct = solve_by(Method::Scvx, &shot.problem);
    assert!(is_extremal(&shot));
    assert_is_the_limit_of_scvx(&shot);
    assert_relative_eq!(
        flight(&direct).constraints[0].price.unwrap(),
        flight(&shot).constraints[0].price.unwrap(),
        max_relative = 0.02
    );
    for solution in [&shot, &direct] {
        let burning = dense(solution).into_iter().filter(|sample| sample.throttle > 0.0);
        let worst =
            burning.map(|sample| (angle_deg(sample.thrust_n, sample.position_km) - 90.0).abs()).fold(0.0, f64::max);
        assert_abs_diff_eq!(worst, 10.0, epsilon = 1e-5);
    }
}

#[test]
fn a_direction_that_must_jump_has_the_same_minimum_time_by_both_methods() {
    // In the plane, the primer of this transfer swings through the radial direction.
    let planar = [
        ("maximize", ""),
        ("objective", "min-time"),
        ("transfer.time_of_flight_days", ""),
        ("spacecraft.thrust_n", "0.67"),
        ("arrival.keplerian", "{ a_au = 1.52, e = 0, i_deg = 0 }"),
    ];
    let free = optimum(&open("steepest-orbit", &planar)).time_of_flight_days;
    for rule in
        ["60 <= angle_deg(thrust, radial) <= 120", "line_angle_deg(thrust, velocity) <= 30", "dot(thrust, sun) <= 0"]
    {
        let problem = with("steepest-orbit", &[&format!("formula = '{rule}'")], &planar);
        let [shot, direct] = [Method::Auto, Method::Scvx].map(|method| solve_by(method, &problem));
        assert!(is_extremal(&shot) && flight(&shot).time_of_flight_days > 1.01 * free, "{shot}");
        assert_relative_eq!(
            flight(&direct).time_of_flight_days,
            flight(&shot).time_of_flight_days,
            max_relative = 5e-5
        );
    }
}

#[test]
fn two_cones_about_other_axes_bind_together() {
    let rules = ["formula = 'angle_deg(thrust, radial) == 90'", "formula = 'line_angle_deg(thrust, [0, 0, 1]) >= 83'"];
    let solution = solve_by(Method::Auto, &with("gto-geo", &rules, &[("transfer.time_of_flight_days", "7")]));
    assert_is_the_limit_of_scvx(&solution);
    assert!(
        flight(&solution)
            .constraints
            .iter()
            .all(|report| !report.active_days.is_empty() && report.margin.unwrap() > -1e-4)
    );
}

#[test]
fn a_window_and_a_waypoint_hold_only_on_their_days() {
    let window = "formula = 'angle_deg(thrust, transverse) <= 5 + slack', during_days = [0, 300]";
    let solution = assert_is_priced("earth-mars-2033", window, &[], 0.2, |own| own.propellant_kg);
    assert!(flight(&solution).constraints[0].active_days.iter().all(|days| days[1] <= 300.0 + 1e-6));

    let waypoint = "formula = 'z_km >= 3e6 - slack', during_days = [150, 150]";
    let solution = assert_is_priced("earth-mars", waypoint, &[], 5e4, |own| own.propellant_kg);
    assert_relative_eq!(solution.path().unwrap().at(150.0 * 86400.0).unwrap().position_km[2], 3e6, max_relative = 1e-4);
}

#[test]
fn a_cap_on_the_thrust_is_a_weaker_engine() {
    let capped = optimum(&with("earth-mars", &["formula = 'norm(thrust) <= 0.45'"], &[]));
    let [weaker, other] =
        ["0.45", "0.451"].map(|thrust| optimum(&open("earth-mars", &[("spacecraft.thrust_n", thrust)])).propellant_kg);
    assert_relative_eq!(capped.propellant_kg, weaker, max_relative = 1e-4);
    assert_relative_eq!(capped.constraints[0].price.unwrap(), (other - weaker) / 1e-3, max_relative = 0.05);
}

#[test]
fn a_cap_of_nothing_for_some_days_is_a_forced_coast() {
    let capped = flight(&solve_by(
        Method::Auto,
        &with("earth-mars", &["formula = 'norm(thrust) <= 0', during_days = [90, 110]"], &[]),
    ));
    let coasting = optimum(&open("earth-mars", &[("transfer.coasts_days", "[[90, 110]]")]));
    assert!(coasting.final_mass_kg < MARS_KG - 0.1);
    assert_relative_eq!(capped.propellant_kg, coasting.propellant_kg, max_relative = 3e-4);
}

#[test]
fn a_cone_in_disguise_gives_the_same_answer() {
    let [cone, other] = ["angle_deg(thrust, sun) >= 45", "angle_deg(thrust, sun)^2 >= 45^2"];
    let [cone, other] = [cone, other].map(|rule| optimum(&with("earth-mars", &[&format!("formula = '{rule}'")], &[])));
    assert!(cone.final_mass_kg < MARS_KG - 1.0);
    assert_relative_eq!(other.propellant_kg, cone.propellant_kg, max_relative = 1e-4);
}

#[test]
fn forces_as_formulas_are_the_built_in_ones() {
    let j2 = "1.5e3 * j2 * 398600.4418 * 6378.137^2 / radius_km^5 * ((5 * (z_km / radius_km)^2 - 1) * position - [0, 0, 2 * z_km])";
    let own = [("forces", &*format!("[{{ acceleration_m_s2 = '{j2}' }}]")), ("parameters.j2", "0.00108263")];
    let (stated, built_in) = (
        solve_by(Method::Auto, &open("gto-geo", &own)),
        optimum(&open("gto-geo", &[("central_body.j2", "0.00108263")])),
    );
    assert!(is_extremal(&stated));
    assert_relative_eq!(flight(&stated).final_mass_kg, built_in.final_mass_kg, max_relative = 1e-9);

    // One that follows the mass and the time has costate equations that SCvx does not use.
    let sail = "[{ acceleration_m_s2 = '0.02 / mass_kg * radial * (1 + days / 300)' }]";
    assert_is_the_limit_of_scvx(&solve_by(Method::Auto, &open("earth-mars", &[("forces", sail)])));
}

#[test]
fn the_most_inclination_in_a_time_is_that_which_takes_this_time_at_least() {
    let most = optimum(&open("steepest-orbit", &[])).objective_value.unwrap();
    let timed = [
        ("maximize", ""),
        ("objective", "min-time"),
        ("transfer.time_of_flight_days", ""),
        ("arrival.keplerian.i_deg", &most.to_string()),
    ];
    assert_relative_eq!(optimum(&open("steepest-orbit", &timed)).time_of_flight_days, 455.375, max_relative = 1e-5);
    assert_is_priced("steepest-orbit", "formula = 'mass_kg >= 650 - slack', at = 'arrival'", &[], 1.0, |own| {
        own.objective_value.unwrap()
    });
}

#[test]
fn constraints_at_the_arrival_stand_for_its_elements() {
    let elements = [("maximize", ""), ("arrival.keplerian", "{ a_au = 1.1, e = 0, i_deg = 8 }")];
    let rules = [
        "formula = 'a_km == 1.1 * first(a_km)', at = 'arrival'",
        "formula = 'e <= 0', at = 'arrival'",
        "formula = 'i_deg >= 8', at = 'arrival'",
    ];
    let stated = optimum(&with("steepest-orbit", &rules, &[("maximize", ""), ("arrival", "")]));
    assert_relative_eq!(
        stated.propellant_kg,
        optimum(&open("steepest-orbit", &elements)).propellant_kg,
        max_relative = 1e-4
    );
}

#[test]
fn they_hold_in_a_tour_between_two_primaries_and_in_the_averaged_problem() {
    assert_is_priced("earth-mars-jupiter", "formula = 'speed_km_s <= 22 + slack', at = 1", &[], 0.02, |own| {
        own.propellant_kg
    });

    let clear = solve_by(Method::Auto, &with("halo-l2-l1", &["formula = 'norm(moon) >= 40000'"], &[]));
    let least = dense(&clear)
        .iter()
        .map(|sample| distance(sample.position_km, [379_729.3, 0.0, 0.0]))
        .fold(f64::INFINITY, f64::min);
    assert_abs_diff_eq!(least, 40_000.0, epsilon = 2.0);

    let delta_v =
        |rules: &[&str]| solve_by(Method::Averaged, &with("gto-geo-spiral", rules, &[])).estimate.unwrap().delta_v_km_s;
    let free = delta_v(&[]);
    for rule in ["formula = 'apoapsis_km <= 45000'", "formula = 'angle_deg(thrust, radial) == 90'"] {
        assert!((1.005..1.15).contains(&(delta_v(&[rule]) / free)), "{rule}");
    }
}

#[test]
fn the_reason_names_what_cannot_be_met() {
    let reason = |problem: &Problem| {
        Some(solve_by(Method::Auto, problem)).filter(|own| own.status == Status::NotFound).unwrap().reason.unwrap()
    };
    let rules = ["formula = 'radius_km <= 3 * au_km'", "name = 'sunward', formula = 'angle_deg(thrust, sun) <= 20'"];
    let unmet = reason(&with("earth-mars", &rules, &[]));
    assert!(unmet.contains("breaks \"sunward\" by about") && !unmet.contains("radius_km"), "{unmet}");

    let undefined = reason(&with("earth-mars", &["formula = 'sqrt(abs(radius_km / au_km - 1.3) - 0.1) >= 0'"], &[]));
    assert!(undefined.contains("has no finite value on day"), "{undefined}");
    let force = reason(&open(
        "earth-mars",
        &[("forces", "[{ acceleration_m_s2 = '1e-9 * radial * sqrt(1.2 - radius_km / au_km)' }]")],
    ));
    assert!(force.contains("`forces.1` has no finite value on day"), "{force}");
}

const LOW_ORBIT: &str = "central_body = { name = 'earth', j2 = true, j3 = true, frame = 'body-equator' }
    spacecraft = { mass_kg = 300, thrust_n = 0.4, isp_s = 1500 }
    departure.epoch = '2026-03-20'
    departure.mean = true
    departure.keplerian = { altitude_km = 680, e = 0.002, i_deg = 98.15, raan_deg = 20, argp_deg = 30, true_anomaly_deg = 0 }
    transfer.time_of_flight_days = 0.8
";

#[test]
fn the_frozen_orbit_and_the_repeating_track_of_the_manual_are_reached() {
    let manual = include_str!("../../docs/formulas.md");
    let recipe = |word: &str| {
        manual
            .split("```toml")
            .filter_map(|part| part.split("```").next())
            .skip(1)
            .find(|block| block.contains(word))
            .unwrap()
    };
    let frozen = optimum(&format!("{LOW_ORBIT}{}", recipe("mean_argp_deg")).parse().unwrap());
    // Half the speed times the change of the eccentricity vector.
    assert_relative_eq!(frozen.delta_v_km_s, 0.5 * 7.515 * 0.00173, max_relative = 0.1);

    // Landsat's mean semi-major axis is 7077.7 km.
    let size = "[[constraints]]\nformula = 'mean_a_km >= 0'\nat = 'arrival'";
    let repeating = optimum(&format!("{LOW_ORBIT}{}{size}", recipe("sun_synchronous")).parse().unwrap());
    assert_abs_diff_eq!(repeating.constraints[1].margin.unwrap(), 7077.7, epsilon = 0.3);
}

#[test]
fn a_free_sun_synchronous_size_does_no_worse_than_any_given_one() {
    let delta_v = |size: &str| {
        let text =
            format!("{LOW_ORBIT}arrival = {{ mean = true, keplerian = {{ {size} e = 0, sun_synchronous = true }} }}");
        optimum(&text.parse().unwrap()).delta_v_km_s
    };
    let (free, given) = (delta_v(""), [684, 690, 696].map(|km| delta_v(&format!("altitude_km = {km},"))));
    let best = given.into_iter().fold(f64::INFINITY, f64::min);
    assert!(free <= best * 1.0001 && free > 0.9 * best, "{free} against {given:?}");
}

#[test]
fn a_place_where_a_formula_means_nothing_hides_no_fault_elsewhere() {
    // At the rendezvous the way to the target is rounding, and the angle is anything.
    let free = solve_by(
        Method::Auto,
        &with("earth-mars-2033", &["formula = 'angle_deg(velocity, target) <= 181', during_days = [1, 900]"], &[]),
    );
    let faults = Solution::from_json(&free.to_json().replace("<= 181", "<= 1")).unwrap().verify().faults;
    assert!(faults.len() == 1 && faults[0].contains("breaks the constraint"), "{faults:?}");
}

#[test]
fn the_bundled_problem_with_a_cone_and_a_ceiling_is_optimal() {
    let flight = optimum(&open("dionysus-arrays", &[]));
    assert!(flight.final_mass_kg < DIONYSUS_KG && flight.constraints.iter().all(|report| report.price.unwrap() < 0.0));

    // Here the first mesh just fails on the best count, and meets the ends on a far worse one.
    let tighter = optimum(&open("dionysus-arrays", &[("parameters.slack_deg", "20")]));
    let counted = optimum(&open("dionysus-arrays", &[("parameters.slack_deg", "20"), ("transfer.revolutions", "5")]));
    assert_relative_eq!(tighter.final_mass_kg, counted.final_mass_kg, max_relative = 1e-4);
}
