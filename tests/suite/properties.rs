//! What must hold for any problem, on seeded ones. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` ask for more or others.

use crate::support::*;
use ionarc::{Guess, Method, Problem, Solution, Status};
use nalgebra::{Rotation3, SVector, Vector3};
use proptest::prelude::*;
use serde_json::{Value, json};
use std::f64::consts::{PI, TAU};
use std::ops::Range;

/// A transfer about a body with a gravitational parameter of one, from an orbit of size one, for a mass of one.
#[derive(Clone, Debug)]
struct Transfer {
    /// Of each end: the semi-major axis, the eccentricity, and the inclination, node, periapsis and anomaly.
    ends: [(f64, f64, [f64; 4]); 2],
    /// In periods of the mean orbit.
    time: f64,
    /// The delta-v of burning all the time, in units of the first orbit's speed.
    reach: f64,
    exhaust_speed: f64,
}

impl Transfer {
    /// The problem turned, and with its lengths, times and masses multiplied.
    fn keys(&self, rotation: Rotation3<f64>, [length, time, mass]: [f64; 3]) -> Value {
        let speed = length / time;
        let [departure, arrival] = self.ends.map(|(size, e, [tilt, node, periapsis, anomaly])| {
            let about = |axis, angle| Rotation3::from_axis_angle(&axis, angle);
            let plane = rotation
                * about(Vector3::z_axis(), node)
                * about(Vector3::x_axis(), tilt)
                * about(Vector3::z_axis(), periapsis);
            let (semi_latus, (sin, cos)) = (size * (1.0 - e * e), anomaly.sin_cos());
            let position = plane * Vector3::new(cos, sin, 0.0) * semi_latus / (1.0 + e * cos) * length;
            let velocity = plane * Vector3::new(-sin, e + cos, 0.0) / semi_latus.sqrt() * speed;
            json!({ "position_km": position.as_slice(), "velocity_km_s": velocity.as_slice() })
        });
        let duration = self.time * TAU * self.ends[0].0.midpoint(self.ends[1].0).powf(1.5);
        json!({
            "central_body": { "gm_km3_s2": length * speed * speed },
            "spacecraft": {
                "mass_kg": mass,
                "thrust_n": 1e3 * self.reach / duration * mass * speed / time,
                "exhaust_velocity_km_s": self.exhaust_speed * speed,
            },
            "departure": departure,
            "arrival": arrival,
            "transfer": { "time_of_flight_s": duration * time },
        })
    }

    fn plain(&self) -> Value {
        self.keys(Rotation3::identity(), [1.0; 3])
    }
}

fn end(sizes: Range<f64>, eccentricity: f64, tilt: f64) -> impl Strategy<Value = (f64, f64, [f64; 4])> {
    (sizes, 0.0..eccentricity, [0.0..tilt, 0.0..TAU, 0.0..TAU, 0.0..TAU])
}

/// Transfers like those that people fly, most of which are within the engine's reach.
fn usual() -> impl Strategy<Value = Transfer> {
    ([end(1.0..1.01, 0.1, 0.05), end(0.7..2.0, 0.3, 0.2)], 1.5..4.0, 0.7..1.5, 0.7..3.0)
        .prop_map(|(ends, time, reach, exhaust_speed)| Transfer { ends, time, reach, exhaust_speed })
}

/// Steep and eccentric orbits with any times and engines, most of which are not.
fn wild() -> impl Strategy<Value = Transfer> {
    ([end(1.0..1.01, 0.7, 0.8), end(0.3..5.0, 0.9, 0.8)], [-1.0..0.6, -0.5..2.0, -0.5..2.0]).prop_map(
        |(ends, exponents)| {
            let [time, reach, exhaust_speed] = exponents.map(|exponent| 10f64.powf(exponent));
            Transfer { ends, time, reach, exhaust_speed }
        },
    )
}

fn solved(keys: &Value) -> Solution {
    solve_by(Method::Auto, &keys.to_string().parse().unwrap())
}

/// The relative miss of the thrust in the table, flown by the classical Runge-Kutta rule with no code of the library.
fn miss_from_outside(solution: &Solution, keys: &Value) -> f64 {
    let vector =
        |end: &str, key: &str| Vector3::from(serde_json::from_value::<[f64; 3]>(keys[end][key].clone()).unwrap());
    let (path, limit_n) = (solution.path().unwrap(), keys["spacecraft"]["thrust_n"].as_f64().unwrap());
    let exhaust_speed = keys["spacecraft"]["exhaust_velocity_km_s"].as_f64().unwrap();
    let rate = |time_s: f64, x: SVector<f64, 7>| {
        let (position, thrust) = (x.fixed_rows::<3>(0), Vector3::from(path.at(time_s).unwrap().thrust_n));
        assert!(thrust.norm() <= limit_n * (1.0 + 1e-7));
        let push = 1e-3 * thrust / x[6] - position / position.norm().powi(3);
        SVector::from([x[3], x[4], x[5], push.x, push.y, push.z, -1e-3 * thrust.norm() / exhaust_speed])
    };
    let start = [vector("departure", "position_km"), vector("departure", "velocity_km_s")];
    let mut x = SVector::from_iterator(start.iter().flatten().copied().chain([1.0]));
    for pair in path.samples().windows(2).filter(|pair| pair[1].time_s > pair[0].time_s) {
        let step = (pair[1].time_s - pair[0].time_s) / 16.0;
        for time in (0..16).map(|part| pair[0].time_s + step * f64::from(part)) {
            // Just inside the step, so that a switch at its edge is seen from the right side.
            let first = rate(time + 1e-7 * step, x);
            let second = rate(time + 0.5 * step, x + first * 0.5 * step);
            let third = rate(time + 0.5 * step, x + second * 0.5 * step);
            x += (first + 2.0 * (second + third) + rate(time + (1.0 - 1e-7) * step, x + third * step)) * step / 6.0;
        }
    }
    let [position, velocity] = [vector("arrival", "position_km"), vector("arrival", "velocity_km_s")];
    let mass_error = (x[6] / solution.flight.as_ref().unwrap().final_mass_kg - 1.0).abs();
    ((x.fixed_rows::<3>(0) - position).norm() / position.norm())
        .max((x.fixed_rows::<3>(3) - velocity).norm() / velocity.norm())
        .max(mass_error)
}

#[test]
fn any_problem_ends_in_a_refusal_a_reason_or_a_trajectory_that_flies() {
    let methods = prop::sample::select(vec![Method::Auto, Method::Scvx, Method::Shape]);
    holds_where_solved(12, 0.25, (wild(), methods), |(transfer, method)| {
        let keys = transfer.plain();
        match keys.to_string().parse::<Problem>().and_then(|problem| ionarc::solve(&problem, &settings(method))) {
            Ok(solution) if solution.status == Status::NotFound => {
                prop_assert!(solution.reason.is_some() && solution.path().is_err())
            }
            Ok(solution) => {
                flight(&Solution::from_json(&solution.to_json()).unwrap());
                prop_assert!(miss_from_outside(&solution, &keys) < 1e-4, "{keys}");
                return Ok(true);
            }
            Err(error) => prop_assert!(!error.to_string().contains("NaN"), "{error}"),
        }
        Ok(false)
    });
}

#[test]
fn the_mass_is_the_same_in_any_frame_and_at_any_scale() {
    let (angles, exponents) = (prop::array::uniform3(-PI..PI), prop::array::uniform3(-12.0..12.0));
    holds_where_solved(12, 0.75, (usual(), angles, exponents), |(transfer, angles, exponents)| {
        let factors = exponents.map(|exponent| 10f64.powf(exponent));
        let plain = solved(&transfer.plain());
        let changed = solved(&transfer.keys(Rotation3::from_euler_angles(angles[0], angles[1], angles[2]), factors));
        prop_assert_eq!(plain.flight.is_some(), changed.flight.is_some());
        let Some((first, second)) = plain.flight.as_ref().zip(changed.flight.as_ref()) else { return Ok(false) };
        let tolerance = if is_extremal(&plain) && is_extremal(&changed) { 1e-8 } else { 1e-4 };
        let difference = second.final_mass_kg / factors[2] / first.final_mass_kg - 1.0;
        prop_assert!(difference.abs() < tolerance, "{difference} for {}", transfer.plain());
        prop_assert!(miss_from_outside(&plain, &transfer.plain()) < 1e-5);
        Ok(true)
    });
}

#[test]
fn more_thrust_never_leaves_less_mass() {
    holds_where_solved(12, 0.75, (usual(), 1.05..3.0), |(transfer, factor)| {
        let stronger = Transfer { reach: factor * transfer.reach, ..transfer.clone() };
        let [weak, strong] = [&transfer, &stronger]
            .map(|transfer| solved(&transfer.plain()).flight.map_or(0.0, |flight| flight.final_mass_kg));
        prop_assert!(strong >= weak * (1.0 - 1e-8), "{strong} against {weak} at {factor} for {}", transfer.plain());
        Ok(weak > 0.0)
    });
}

#[test]
fn the_shooter_gains_no_more_than_three_times_the_gap_of_scvx() {
    holds_where_solved(12, 0.75, usual(), |transfer| {
        let problem: Problem = transfer.plain().to_string().parse().unwrap();
        let direct = solve_by(Method::Scvx, &problem);
        let Some((own, optimality)) = direct.flight.as_ref().zip(direct.optimality) else { return Ok(false) };
        let mut near = settings(Method::Auto);
        near.guess = Guess::of(&direct).ok();
        let count = (own.revolutions as usize).to_string();
        let exact = ionarc::solve(&problem.with(&[("transfer.revolutions", &count)]).unwrap(), &near).unwrap();
        let gain = 1.0 - flight(&exact).delta_v_km_s / own.delta_v_km_s;
        prop_assert!(gain < 3.0 * optimality.gap, "{gain} against {optimality:?} for {}", transfer.plain());
        Ok(is_extremal(&exact))
    });
}

#[test]
fn any_thrusters_on_any_array_end_in_a_reason_or_a_trajectory_that_flies() {
    let names = vec!["nstar", "xips-25", "bpt-4000-high-isp", "next-c-high-thrust", "aeps", "pps-5000"];
    let designs = (prop::sample::select(names), 1..4, 4.0..20.0, 50.0..130.0);
    holds_where_solved(3, 0.5, designs, |(name, count, kilowatts, kg_per_kw)| {
        let spacecraft = format!("{{ mass_kg = {}, array_power_w = {} }}", kilowatts * kg_per_kw, 1e3 * kilowatts);
        let changes = [("spacecraft", &*spacecraft), ("engine.name", name), ("engine.count", &format!("{count}"))];
        let solution = solve_by(Method::Auto, &open("earth-mars-2033", &changes));
        let stored = Solution::from_json(&solution.to_json()).unwrap();
        let is_found = stored.status != Status::NotFound;
        prop_assert!(if is_found { stored.verify().flies } else { stored.reason.is_some() }, "{stored}");
        Ok(is_found)
    });
}

proptest! {
    #![proptest_config(seeded(3))]

    /// Zonal harmonics and air that turns with the Earth are the same at every longitude.
    #[test]
    fn a_low_orbit_costs_the_same_at_any_node(
        (inclination, node) in (5.0..175.0, 0.0..360.0),
        (size, rise) in (prop::sample::select(vec!["e = 0, altitude_km", "apoapsis_altitude_km", "altitude_km"]), 5.0..40.0),
    ) {
        let cost = |node: f64| {
            let changes = [
                ("central_body", "{ name = 'earth', j2 = true, j3 = true, j4 = true, atmosphere = 'standard' }"),
                ("spacecraft.drag_area_m2", "10"),
                ("departure.mean", "true"),
                ("arrival.mean", "true"),
                ("departure.keplerian.i_deg", &format!("{inclination}")),
                ("departure.keplerian.raan_deg", &node.to_string()),
            ];
            let problem = crate::operators::low_orbit(&format!("{size} = {}", 500.0 + rise), &changes).unwrap();
            flight(&Solution::from_json(&solve_by(Method::Auto, &problem).to_json()).unwrap()).delta_v_km_s
        };
        prop_assert!((cost(node) / cost(0.0) - 1.0).abs() < 1e-3);
    }
}
