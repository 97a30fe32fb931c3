//! The search over tours: what it must find, the choice of assists, and the alternatives.

use crate::support::*;
use approx::assert_relative_eq;
use ionarc::{Guess, Method, Problem, Solution, Status};
use proptest::prelude::*;

/// The share of the propellant by which a narrower or weaker problem may beat the whole one.
const REGRET: f64 = 5e-3;

/// A solar-electric mission from the Earth, with the rest of its tables.
fn from_earth(window: [f64; 2], excess_km_s: f64, thrust_n: f64, rest: &str) -> Problem {
    let text = format!(
        "central_body.name = 'sun'\nspacecraft = {{ mass_kg = 1000, thrust_n = {thrust_n}, isp_s = 3000, solar_electric = true }}\n\
         departure = {{ body = 'earth', epoch = ['MJD {} TDB', 'MJD {} TDB'], max_excess_speed_km_s = {excess_km_s} }}\n{rest}",
        window[0], window[1]
    );
    text.parse().unwrap()
}

fn assists(bodies: &[&str]) -> String {
    let stop = |body: &&str| format!("{{ body = '{body}', gravity_assist = true, min_altitude_km = 300 }}");
    format!("stops = [{}]", Vec::from_iter(bodies.iter().map(stop)).join(", "))
}

const TO_JUPITER: &str = "arrival = { body = 'jupiter', flyby = true }\ntransfer.time_of_flight_days = [0, 1700]";

fn propellant_kg(problem: &Problem) -> f64 {
    solve_by(Method::Auto, problem).flight.map_or(f64::INFINITY, |flight| flight.propellant_kg)
}

fn bodies(solution: &Solution) -> Vec<String> {
    flight(solution).stops.into_iter().flat_map(|stop| stop.body).collect()
}

#[test]
fn no_slice_of_the_window_and_no_weaker_engine_does_better() {
    let orders = prop::sample::select(vec![["venus", "earth"], ["earth", "mars"]]);
    holds_where_solved(
        2,
        1.0,
        (62_000.0..64_500.0, 2.5..4.0, 0.15..0.3, orders),
        |(first, excess, thrust_n, order)| {
            let rest = format!("{}\n{TO_JUPITER}", assists(&order));
            let within = |days: [f64; 2], share: f64| {
                propellant_kg(&from_earth(days.map(|day| first + day), excess, share * thrust_n, &rest))
            };
            let whole = within([0.0, 700.0], 1.0);
            let best = within([0.0, 350.0], 1.0).min(within([350.0, 700.0], 1.0)).min(within([0.0, 700.0], 0.8));
            prop_assert!(whole <= best + REGRET * best.max(10.0), "{whole} kg against {best} kg");
            Ok(whole.is_finite())
        },
    );
}

#[test]
fn no_order_that_the_assists_allow_does_better_by_hand() {
    let mission = |stops: &str| from_earth([62_200.0, 62_500.0], 3.0, 0.2, &format!("{stops}\n{TO_JUPITER}"));
    let problem = mission("assists = { bodies = ['venus', 'earth'], max_count = 2, min_altitude_km = 300 }");
    let chosen = solve_by(Method::Auto, &problem);
    let orders: [&[&str]; 7] = [
        &[],
        &["venus"],
        &["earth"],
        &["venus", "venus"],
        &["venus", "earth"],
        &["earth", "venus"],
        &["earth", "earth"],
    ];
    let by_hand = orders.map(|order| propellant_kg(&mission(&assists(order))));
    let best = (0..orders.len()).min_by(|&a, &b| by_hand[a].total_cmp(&by_hand[b])).unwrap();
    assert_eq!(bodies(&chosen), orders[best], "{by_hand:?}");
    assert_relative_eq!(flight(&chosen).propellant_kg, by_hand[best], max_relative = REGRET);
    assert!(chosen.alternatives.iter().any(|tour| tour.bodies.len() != orders[best].len() + 2));
    let stored: Solution = serde_json::from_str(&chosen.to_json()).unwrap();
    assert!(stored.verify().flies && stored.alternatives == chosen.alternatives);
}

#[test]
fn an_alternative_is_solved_in_full_and_no_answer_depends_on_the_threads() {
    let problem = from_earth([62_000.0, 62_700.0], 3.0, 0.25, &format!("{}\n{TO_JUPITER}", assists(&["earth"])));
    let [one, three] = [1, 3].map(|threads| {
        let mut settings = settings(Method::Auto);
        settings.threads = Some(threads);
        ionarc::solve(&problem, &settings).unwrap()
    });
    assert!(one.flight == three.flight && one.alternatives == three.alternatives);
    let other = &one.alternatives[1];
    assert_eq!(other.bodies, ["earth", "earth", "jupiter"].map(|name| Some(name.to_owned())));
    let solved = optimum(&problem.with(&[("search.tour", &other.number.to_string())]).unwrap());
    assert_relative_eq!(solved.final_mass_kg, other.final_mass_kg, max_relative = 5e-3);
    assert!(
        solved.final_mass_kg < flight(&one).final_mass_kg && solved.stops[0].arrival_epoch[..7] == other.dates[1][..7]
    );
    assert!(one.to_string().contains(&other.dates[1][..10]));
    let beyond = solve_by(Method::Auto, &problem.with(&[("search.tour", "99")]).unwrap());
    assert!(beyond.reason.unwrap().contains("`search.tour` is 99"));
}

#[test]
fn returns_after_a_whole_and_after_half_a_year_need_no_thrust() {
    for days in ["[360, 370]", "[175, 190]"] {
        // The way to Mars needs an excess speed, which a spacecraft that stays beside the Earth does not have.
        let rest = format!(
            "stops = [{{ body = 'earth', gravity_assist = true, min_altitude_km = 300, leg_days = {days}, epoch = ['2033-03-20', '2033-05-10'] }}]\n\
             arrival = {{ body = 'mars', flyby = true, leg_days = [150, 300] }}"
        );
        let flown = optimum(&from_earth([63_200.0, 63_600.0], 4.0, 0.1, &rest));
        assert!(flown.propellant_kg < 1e-3 && norm(flown.stops[0].excess_in_km_s) > 2.5, "{days}: {flown:?}");
    }
}

#[test]
fn an_assist_reverses_the_orbit_and_that_tour_serves_as_a_guess() {
    let text = "central_body.name = 'sun'\nspacecraft = { mass_kg = 1400, thrust_n = 0.04, isp_s = 2500 }\n\
        departure = { body = 'jupiter', epoch = 'MJD 66200 TDB', max_excess_speed_km_s = 14 }\n\
        stops = [{ body = 'saturn', gravity_assist = true, min_radius_km = 70000, epoch = ['MJD 66660 TDB', 'MJD 66690 TDB'] }]\n\
        arrival = { body = 'jupiter', flyby = true, epoch = 'MJD 69960 TDB' }";
    let problem: Problem = text.parse().unwrap();
    let (solution, mut settings) = (solve_by(Method::Auto, &problem), settings(Method::Scvx));
    let path = solution.path().unwrap();
    let senses = [0.0, path.duration_s()].map(|time_s| {
        let sample = path.at(time_s).unwrap();
        let ([x, y, _], [u, v, _]) = (sample.position_km, sample.velocity_km_s);
        (x * v - y * u).signum()
    });
    assert_eq!((solution.status, senses), (Status::Optimal, [1.0, -1.0]));
    settings.guess = Some(Guess::of(&solution).unwrap());
    let again = ionarc::solve(&problem.with(&[("search.effort", "0.1")]).unwrap(), &settings).unwrap();
    assert_relative_eq!(flight(&again).final_mass_kg, flight(&solution).final_mass_kg, max_relative = 1e-5);
}

#[test]
fn an_assist_stays_inside_its_sphere_of_influence_unless_it_may_leave_it() {
    // A spacecraft that has hardly left the Earth is turned from far away.
    let periapsis_km = |is_distant: bool| {
        let text = format!(
            "central_body.name = 'sun'\nspacecraft = {{ mass_kg = 1000, thrust_n = 0.2, isp_s = 3000 }}\n\
             departure = {{ body = 'earth', epoch = '2030-01-01 TDB' }}\n\
             stops = [{{ body = 'earth', gravity_assist = true, leg_days = 100, distant_assist = {is_distant} }}]\n\
             arrival = {{ body = 'mars', flyby = true, leg_days = 700 }}"
        );
        flight(&solve_by(Method::Auto, &text.parse().unwrap())).stops[0].periapsis_km.unwrap()
    };
    let (inside, distant) = (periapsis_km(false), periapsis_km(true));
    assert!(inside < 924_700.0 && distant > 2e6, "{inside} km and {distant} km");
}

#[test]
#[ignore = "slow"]
fn satellites_under_j2_are_toured_no_worse_with_ranges_than_on_dates_within_them() {
    let mission = |first: &str, second: &str| {
        let orbit = |altitude: f64, raan: f64, anomaly: f64| {
            format!(
                "mean = true, keplerian = {{ altitude_km = {altitude}, e = 0.001, i_deg = 60, raan_deg = {raan}, argp_deg = 0, mean_anomaly_deg = {anomaly}, epoch = '2030-01-01' }}"
            )
        };
        let text = format!(
            "central_body = {{ name = 'earth', j2 = true }}\nspacecraft = {{ mass_kg = 200, thrust_n = 0.4, isp_s = 1500 }}\n\
             departure = {{ epoch = '2030-01-01', {} }}\nstops = [{{ leg_days = {first}, {} }}]\narrival = {{ leg_days = {second}, {} }}",
            orbit(700.0, 10.0, 0.0),
            orbit(740.0, 9.9, 200.0),
            orbit(690.0, 10.1, 80.0)
        );
        propellant_kg(&text.parse().unwrap())
    };
    let (ranges, dates) = (mission("[1, 2.5]", "[1, 2.5]"), mission("2.4", "2.4").min(mission("1.5", "2")));
    assert!(ranges <= dates && dates.is_finite(), "{ranges} kg against {dates} kg");
}

#[test]
fn assists_that_make_no_sense_are_refused_with_their_cause() {
    for (key, value, cause) in [
        ("assists.bodies", "['venus', 'marz']", "did you mean `mars`"),
        ("assists.bodies", "['venus', 'Venus']", "names venus twice"),
        ("assists.bodies", "['moon']", "with moon as the one stop"),
        ("assists.bodies", "[]", "bodies"),
        ("assists.max_count", "9", "above the limit of 2000"),
        ("assists.leg_days", "[2000, 3000]", "cannot be met"),
        ("stops", "[{ body = 'mars' }]", "cannot be given with"),
        ("arrival.max_declination_deg", "20", "belongs in [departure]"),
    ] {
        let error = Problem::open("any-way-to-jupiter", &[(key, value)]).unwrap_err().to_string();
        assert!(error.contains(cause), "{key}: {error}");
    }
    assert!(Problem::open("earth-mars", &[("search.effort", "2")]).unwrap_err().to_string().contains("is for a tour"));
}

#[test]
fn a_weak_engine_does_no_worse_for_being_allowed_a_heavier_launch() {
    let final_mass_kg = |cap_kg: f64| {
        let text = format!(
            "central_body.name = 'sun'\nlauncher.name = 'vulcan-vc2'\n\
             spacecraft = {{ mass_kg = {cap_kg}, thrust_n = 0.28, isp_s = 1800, solar_electric = true }}\n\
             departure = {{ body = 'earth', epoch = ['2028-01-01', '2030-06-01'] }}\ntransfer.time_of_flight_days = [0, 2400]\n\
             arrival.keplerian = {{ a_au = 2.9, e = 0.13, i_deg = 3, raan_deg = 150, argp_deg = 229, mean_anomaly_deg = 243, epoch = '2023-09-13' }}"
        );
        flight(&solve_by(Method::Auto, &text.parse().unwrap())).final_mass_kg
    };
    let (heavy, light) = (final_mass_kg(4000.0), final_mass_kg(2000.0));
    assert!(heavy > light * (1.0 - 1e-4), "{heavy} kg against {light} kg");
}
