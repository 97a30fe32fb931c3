//! J3 and J4, third bodies and drag. An outside integrator flies them in `tests/external`.

use crate::operators::low_orbit;
use crate::support::*;
use approx::assert_relative_eq;
use ionarc::{Method, Status};

const AIR: &str = "{ density_kg_m3 = 1e-10, altitude_km = 500, scale_height_km = 60 }";

#[test]
fn holding_an_orbit_costs_the_drag_of_air_that_turns_with_the_earth() {
    for (inclination, sense) in [(0.0, 1.0), (180.0, -1.0)] {
        let orbit = format!("altitude_km = 500, e = 0, i_deg = {inclination}");
        let departure = format!("{{ {orbit}, true_anomaly_deg = 0 }}");
        let changes =
            [("central_body.atmosphere", AIR), ("spacecraft.drag_area_m2", "1"), ("departure.keplerian", &departure)];
        let solution = solve_by(Method::Auto, &low_orbit(&orbit, &changes).unwrap());
        let wind_m_s = 1e3 * ((398_600.441_8f64 / 6878.137).sqrt() - sense * 7.292_115e-5 * 6878.137);
        let drag_m_s2 = 0.5 * 1e-10 * 2.2 / 500.0 * wind_m_s * wind_m_s;
        assert_relative_eq!(1e3 * flight(&solution).delta_v_km_s, drag_m_s2 * 5.0 * 3600.0, max_relative = 0.01);
    }
}

#[test]
fn the_methods_agree_under_all_forces_in_any_coordinates() {
    let all = [
        ("central_body", "{ name = 'earth', j2 = true, j3 = 1e-4, j4 = -1e-4, third_bodies = ['sun', 'moon'] }"),
        ("central_body.atmosphere", AIR),
        ("spacecraft.drag_area_m2", "30"),
        ("spacecraft.thrust_n", "30"),
        ("transfer.time_of_flight_hours", "2.5"),
    ];
    for inclination in ["53", "127"] {
        let tilted = [("departure.keplerian.i_deg", inclination), ("arrival.keplerian.i_deg", inclination)];
        let problem = low_orbit("altitude_km = 700, e = 0", &[&all[..], &tilted].concat()).unwrap();
        let best = optimum(&problem).delta_v_km_s;
        assert_relative_eq!(flight(&solve_by(Method::Scvx, &problem)).delta_v_km_s, best, max_relative = 5e-3);
        for coordinates in ["cartesian", "spherical", "h-e"] {
            let problem = problem.with(&[("indirect.coordinates", coordinates)]).unwrap();
            assert_relative_eq!(optimum(&problem).delta_v_km_s, best, max_relative = 1e-6);
        }
    }
}

#[test]
fn the_reason_says_when_drag_beats_the_engine() {
    let changes =
        [("central_body.atmosphere", AIR), ("spacecraft.drag_area_m2", "10"), ("spacecraft.thrust_n", "0.02")];
    let mut settings = settings(Method::Auto);
    settings.observer = Some(std::sync::Arc::new(|_| false));
    let solution = ionarc::solve(&low_orbit("altitude_km = 600, e = 0", &changes).unwrap(), &settings).unwrap();
    assert_eq!(solution.status, Status::NotFound);
    assert!(solution.reason.unwrap().contains("drag beats the engine on the departure's orbit, where its mean is 2.9"));
}

#[test]
fn forces_that_cannot_act_are_refused() {
    let cases: [(Changes, _); 8] = [
        (&[("central_body.third_bodies", "['sun', 'Sun']")], "has already"),
        (&[("central_body.third_bodies", "earth")], "has already"),
        (&[("central_body.third_bodies", "mon")], "did you mean `moon`"),
        (&[("central_body.third_bodies", "moon"), ("departure.epoch", "")], "needs a date"),
        (&[("central_body.atmosphere", "standard")], "needs `drag_area_m2`"),
        (&[("central_body.atmosphere", "standard"), ("central_body.name", "mars")], "is the Earth's"),
        (&[("spacecraft.drag_area_m2", "1")], "no effect without"),
        (&[("central_body.j3", "true"), ("central_body.frame", "ecliptic")], "z axis"),
    ];
    for (changes, cause) in cases {
        let message = low_orbit("altitude_km = 600, e = 0", changes).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
