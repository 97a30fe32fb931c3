//! Fourier-series shapes.

#[path = "../../validation/shapes.rs"]
mod published;

use crate::support::*;
use ionarc::{Method, Problem, Status};

#[test]
#[ignore = "slow"]
fn the_thesiss_cases_fly_at_or_below_its_delta_v_and_never_beat_the_optimum() {
    for case in published::cases().unwrap() {
        let [shape, optimum] = case.solve().unwrap().map(|solution| flight(&solution).delta_v_km_s);
        assert!(
            optimum < shape && shape <= case.published_km_s.unwrap_or(f64::INFINITY),
            "{}: {shape}, {optimum}",
            case.name
        );
    }
}

#[test]
fn a_shape_that_breaks_the_limit_is_only_an_estimate() {
    let solution = solve_by(Method::Shape, &open("earth-mars", &[("spacecraft.thrust_n", "0.2")]));
    let estimate = solution.shape.unwrap();
    assert!(
        solution.status == Status::NotFound && solution.flight.is_none() && solution.to_string().contains("estimate")
    );
    assert!(estimate.peak_throttle > 1.0 && estimate.peak_acceleration_m_s2 > 2e-4 && estimate.delta_v_km_s > 9.0);
}

fn planar(settings: Changes) -> Problem {
    let [from, to] = [(20_000, 0), (30_468, 203)]
        .map(|(size, anomaly)| format!("a_km = {size}, e = 0, i_deg = 0, true_anomaly_deg = {anomaly}"));
    about_earth(20.0, &from, &to, "time_of_flight_s = 60240").with(settings).unwrap()
}

#[test]
fn every_first_fit_leads_to_about_the_same_shape() {
    let best = optimum(&planar(&[])).delta_v_km_s;
    for fit in ["line", "cubic", "tanh", "two-cubics"] {
        let solution = solve_by(Method::Shape, &planar(&[("shape.fit", fit), ("shape.terms", "9")]));
        assert!(
            (1.0..1.03).contains(&(flight(&solution).delta_v_km_s / best)) && solution.shape.unwrap().terms == 9,
            "{fit}"
        );
    }
}

#[test]
fn tangential_thrust_follows_the_velocity_and_on_off_thrust_is_mostly_at_a_level() {
    let samples = |form: &str| {
        let path = solve_by(Method::Shape, &planar(&[("shape.form", form)])).path().unwrap();
        (0..500).map(|step| path.at(path.duration_s() * f64::from(step) / 500.0).unwrap()).collect::<Vec<_>>()
    };
    let along =
        |sample: &ionarc::Sample| (dot(sample.thrust_n, sample.velocity_km_s) / norm(sample.velocity_km_s)).abs();
    let tangential = samples("tangential");
    assert!(
        tangential.iter().map(along).sum::<f64>()
            > 0.999 * tangential.iter().map(|sample| norm(sample.thrust_n)).sum::<f64>()
    );
    assert!(samples("on-off").iter().filter(|sample| !(0.25..0.75).contains(&sample.throttle)).count() > 350);
}

#[test]
fn a_shape_can_start_scvx() {
    approx::assert_relative_eq!(
        optimum(&open("earth-mars", &[("scvx.guess", "shape")])).final_mass_kg,
        MARS_KG,
        max_relative = 1e-8
    );
}

#[test]
fn what_a_shape_cannot_express_is_refused() {
    for (problem, cause) in [
        (open("gto-geo-spiral", &[]), "40 revolutions"),
        (open("earth-mars", &[("shape.form", "tangential")]), "one plane"),
    ] {
        assert!(ionarc::solve(&problem, &settings(Method::Shape)).unwrap_err().to_string().contains(cause));
    }
}
