//! Thrusters whose thrust and flow follow the power.

use crate::support::*;
use approx::assert_relative_eq;
use ionarc::{Error, Method, Problem, Solution};

const CURVE: [f64; 5] = [1.32077, -0.10848, -0.11665, 0.10843, -0.01279];
const THRUST_MN: [f64; 5] = [26.337459, -51.694393, 90.486509, -36.720293, 5.145602];
const FLOW_MG_S: [f64; 5] = [2.506, -5.3568, 6.2539, -2.5372, 0.36985];

fn to_mars(engine: &str, changes: Changes) -> Result<Problem, Error> {
    let spacecraft = "{ mass_kg = 700, array_power_w = 6000, bus_power_w = 300, duty_cycle = 0.9 }";
    Problem::open(
        "earth-mars-2033",
        &[&[("spacecraft", spacecraft), ("engine", &format!("{{ {engine} }}"))], changes].concat(),
    )
}

pub const TABLES: [&str; 3] = [
    "power_kw,thrust_mn,flow_mg_s\n1,40,2\n2,90,3\n",
    "My thruster\r\nLevel;Input Power (W);Thrust [N];Mass flow (kg/s);Thrust/Power (mN/kW)\r\n=TH1;1000;0,04;2e-6;40\r\n<b>;2000;0,09;3e-6;45\r\n",
    "Power (kW)\tThrust (m N)\tIsp (s)\n1\t40\t2039.43242595586\n2\t90\t3059.14863893379\n",
];

pub fn with_table(text: &str) -> Result<Problem, Error> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    to_mars(&format!("table = '{}', count = 2", file.path().display()), &[])
}

fn series(terms: &[f64], x: f64) -> f64 {
    terms.iter().rev().fold(0.0, |sum, term| sum * x + term)
}

/// The thrust in newtons and the flow in kg/s of two NSTARs, from the definitions.
fn nstars(au: f64) -> [f64; 2] {
    let power = 6.0 / (au * au) * series(&CURVE[..3], au.recip()) / series(&[1.0, CURVE[3], CURVE[4]], au) - 0.3;
    let running = |count: f64| {
        [(THRUST_MN, 1e-3), (FLOW_MG_S, 1e-6)]
            .map(|(terms, unit)| 0.9 * count * unit * series(&terms, (power / count).min(2.6)))
    };
    if running(2.0)[0] > running(1.0)[0] { running(2.0) } else { running(1.0) }
}

#[test]
fn the_flight_keeps_to_the_curves_and_both_methods_agree() {
    let problem = to_mars("name = 'NSTAR', count = 2", &[("spacecraft.array_curve", &format!("{CURVE:?}"))]).unwrap();
    let (best, solution) = (optimum(&problem), solve_by(Method::Auto, &problem));
    let (mut propellant_kg, mut delta_v_m_s) = (0.0, 0.0);
    for pair in solution.path().unwrap().samples().windows(2) {
        for sample in pair {
            let ([most_n, flow], thrust_n) = (nstars(norm(sample.position_km) / AU_KM), norm(sample.thrust_n));
            assert!(thrust_n <= most_n * (1.0 + 1e-9) && (thrust_n == 0.0 || thrust_n > 0.98 * most_n));
            let half_s = 0.5 * (pair[1].time_s - pair[0].time_s);
            propellant_kg += half_s * thrust_n / most_n * flow;
            delta_v_m_s += half_s * thrust_n / sample.mass_kg;
        }
    }
    assert_relative_eq!(propellant_kg, best.propellant_kg, max_relative = 1e-3);
    assert_relative_eq!(delta_v_m_s, 1e3 * best.delta_v_km_s, max_relative = 2e-4);
    let direct = flight(&solve_by(Method::Scvx, &problem)).final_mass_kg;
    assert!((0.0..2e-4).contains(&(1.0 - direct / best.final_mass_kg)), "{direct}");
}

#[test]
fn curves_in_proportion_to_the_power_are_the_plain_solar_electric_engine() {
    let curves = optimum(&to_mars("power_kw = [0.1, 9], thrust_mn = [0, 30], flow_mg_s = [0, 1]", &[]).unwrap());
    let plain = [
        ("engine", ""),
        ("spacecraft.solar_electric", "true"),
        ("spacecraft.max_engine_power_w", "9000"),
        ("spacecraft.thrust_mn", "171"),
        ("spacecraft.exhaust_velocity_km_s", "30"),
    ];
    let plain = optimum(&to_mars("", &plain).unwrap());
    assert_relative_eq!(curves.final_mass_kg, plain.final_mass_kg, max_relative = 1e-8);
    assert_relative_eq!(curves.delta_v_km_s, plain.delta_v_km_s, max_relative = 1e-7);
}

#[test]
fn below_its_least_power_the_engine_is_off() {
    let solution =
        solve_by(Method::Auto, &to_mars("power_kw = [2.5, 9], thrust_mn = [0, 50], flow_mg_s = [0, 2]", &[]).unwrap());
    let (samples, cutoff_au) = (solution.path().unwrap().samples(), (6.0f64 / 2.8).sqrt());
    let beyond: Vec<_> = samples.iter().filter(|sample| norm(sample.position_km) > cutoff_au * AU_KM).collect();
    assert!(flight(&solution).propellant_kg > 0.0 && beyond.len() > 10);
    assert!(beyond.iter().all(|sample| norm(sample.thrust_n) < 1e-11));
    let (burns, farthest) = (flight(&solution).burns, beyond[beyond.len() / 4].time_s / 86_400.0);
    assert!(burns.iter().all(|burn| !(burn.start_days..burn.end_days).contains(&farthest)));
}

#[test]
fn a_table_is_read_in_any_units_and_flies_again_without_its_file() {
    for text in TABLES {
        let rows: [[f64; 3]; 2] =
            serde_json::from_value(serde_json::to_value(with_table(text).unwrap()).unwrap()["engine"]["rows"].clone())
                .unwrap();
        assert_relative_eq!(rows.as_flattened(), &[1.0, 40.0, 2.0, 2.0, 90.0, 3.0][..], max_relative = 1e-12);
    }
    let stored = Solution::from_json(&solve_by(Method::Auto, &with_table(TABLES[0]).unwrap()).to_json()).unwrap();
    let lines =
        optimum(&to_mars("count = 2, power_kw = [1, 2], thrust_mn = [-10, 50], flow_mg_s = [1, 1]", &[]).unwrap());
    assert_relative_eq!(flight(&stored).final_mass_kg, lines.final_mass_kg, max_relative = 1e-8);
}

#[test]
fn about_a_planet_the_power_is_that_of_its_distance() {
    let changes =
        [("spacecraft", "{ mass_kg = 100, array_power_w = 4200, bus_power_w = 200 }"), ("engine.name", "pps-5000")];
    let flight =
        flight(&solve_by(Method::Auto, &crate::operators::low_orbit("altitude_km = 510, e = 0", &changes).unwrap()));
    let exhaust_km_s = flight.delta_v_km_s / (100.0 / flight.final_mass_kg).ln();
    assert_relative_eq!(exhaust_km_s, 240.0 / 14.396, max_relative = 1e-4);
}

#[test]
fn an_engine_that_cannot_be_is_refused_with_its_cause() {
    let cases = [
        (
            to_mars("power_kw = [0.1, 3], thrust_mn = [-7, 50], flow_mg_s = [1]", &[]),
            "`engine.thrust_mn` comes to -2.00e0 at 0.100 kW",
        ),
        (
            to_mars("power_kw = [1, 3], thrust_mn = [50], flow_mg_s = [3.9, -4, 1]", &[]),
            "`engine.flow_mg_s` comes to -",
        ),
        (to_mars("power_kw = [3, 1], thrust_mn = [50], flow_mg_s = [1]", &[]), "[least, most]"),
        (to_mars("name = 'nsta'", &[]), "did you mean `nstar`"),
        (to_mars("name = 'nstar', thrust_mn = [1]", &[]), "cannot be given with"),
        (to_mars("name = 'nstar', count = 33", &[]), "from 1 to 32"),
        (to_mars("name = 'nstar'", &[("spacecraft.isp_s", "3000")]), "which replaces it"),
        (to_mars("name = 'aeps'", &[("spacecraft.array_power_w", "2000")]), "below its least power"),
        (to_mars("name = 'nstar'", &[("spacecraft.array_curve", "[1, 0, 0, -2, 0]")]), "an infinite one"),
        (with_table("power,thrust_mn,isp_s\n1,2,3\n"), "\"power\" ends in no unit"),
        (with_table("power_w,thrust_mn,isp_s\n\"2,500\",20.5,3000\n"), "may group thousands"),
        (with_table("power_w;thrust_mn;isp_s\n2.500;20,5;3000\n"), "may group thousands"),
        (with_table(&(TABLES[1].to_owned() + "Total;3000;0,13;5e-6;85\n")), "sums up other rows"),
        (with_table(&TABLES[0].replace("90", "n/a")), "in row 2 of the throttle table"),
        (with_table(&TABLES[0].replace("90", "-90")), "in row 2 that is not above zero"),
        (with_table(&(TABLES[0].to_owned() + &"1,2,3\n".repeat(500))), "limit of 500 rows"),
    ];
    for (outcome, cause) in cases {
        let message = outcome.unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_launcher_lifts_what_its_curve_says_at_the_excess_speed() {
    let launched =
        |changes: Changes| Problem::open("earth-mars-2033", &[&[("spacecraft.mass_kg", "")], changes].concat());
    let [strong, weak] = [("0.2", "2"), ("1", "0.3")].map(|(speed, thrust)| {
        let ends = [("departure.max_excess_speed_km_s", speed), ("spacecraft.thrust_n", thrust)];
        let problem = launched(&[("launcher.name", "Falcon 9 drone ship"), ends[0], ends[1]]).unwrap();
        optimum(&problem).launch_mass_kg.unwrap()
    });
    assert_relative_eq!(strong, 3303.33 - 109.0 * 0.2 * 0.2, max_relative = 1e-6);
    assert!(weak < 3303.33 - 109.0, "a weak engine brings more mass if it leaves with less than {weak}");
    let cases: [(Changes, _); 3] = [
        (&[("launcher.mass_kg", "[3000, -65]")], "the end of its curve"),
        (&[("launcher", "{ mass_kg = [3000, -65], max_c3_km2_s2 = 50 }")], "must be above zero"),
        (&[("launcher.name", "vulcan")], "did you mean `vulcan-vc2`"),
    ];
    for (changes, cause) in cases {
        let message = launched(changes).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
