//! What the tests share.

use ionarc::{Flight, Method, Problem, Settings, Solution, Status, Witness};
use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestRunner};
use std::cell::Cell;
use std::path::Path;

pub const MARS_KG: f64 = 603.940_156;
pub const DIONYSUS_KG: f64 = 2_718.337_25;
pub const AU_KM: f64 = 149_597_870.7;

pub type Changes<'a> = &'a [(&'a str, &'a str)];

pub fn open(name: &str, changes: Changes) -> Problem {
    Problem::open(name, changes).unwrap()
}

pub fn settings(method: Method) -> Settings {
    let mut settings = Settings::default();
    settings.method = method;
    settings
}

pub fn solve_by(method: Method, problem: &Problem) -> Solution {
    ionarc::solve(problem, &settings(method)).unwrap()
}

/// The flight of a solution that must fly again.
#[track_caller]
pub fn flight(solution: &Solution) -> Flight {
    assert!(solution.verify().flies, "{:?}", solution.reason);
    solution.flight.clone().unwrap()
}

/// The flight of a problem that must come out optimal.
#[track_caller]
pub fn optimum(problem: &Problem) -> Flight {
    let solution = solve_by(Method::Auto, problem);
    assert_eq!(solution.status, Status::Optimal, "{:?}", solution.reason);
    flight(&solution)
}

pub fn is_extremal(solution: &Solution) -> bool {
    solution.optimality.is_some_and(|optimality| optimality.by == Witness::Shooter)
}

/// Checks that a solution is optimal, and that SCvx alone, which knows none of its conditions, comes close but no higher.
#[track_caller]
pub fn assert_is_the_limit_of_scvx(solution: &Solution) {
    assert_eq!(solution.status, Status::Optimal, "{:?}", solution.reason);
    let direct = flight(&solve_by(Method::Scvx, &solution.problem));
    let loss = 1.0 - direct.final_mass_kg / flight(solution).final_mass_kg;
    assert!((-1e-8..2e-4).contains(&loss), "{loss}");
}

/// A 1000 kg spacecraft about the Earth, between two ends given as the insides of `keplerian` tables.
pub fn about_earth(thrust_n: f64, departure: &str, arrival: &str, transfer: &str) -> Problem {
    let text = format!(
        "central_body.name = 'earth'\nspacecraft = {{ mass_kg = 1000, thrust_n = {thrust_n}, isp_s = 2000 }}\n\
         departure.keplerian = {{ {departure} }}\narrival.keplerian = {{ {arrival} }}\ntransfer = {{ {transfer} }}"
    );
    text.parse().unwrap()
}

/// So many cases from a fixed seed, unless the environment asks for others.
pub fn seeded(cases: u32) -> Config {
    let usual = Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    };
    proptest::test_runner::contextualize_config(usual)
}

/// Checks a property on seeded cases. It says whether it had a trajectory to judge, as this share of them must have.
#[track_caller]
pub fn holds_where_solved<S: Strategy>(
    cases: u32,
    least_share: f64,
    strategy: S,
    property: impl Fn(S::Value) -> Result<bool, TestCaseError>,
) {
    let (mut runner, solved) = (TestRunner::new(seeded(cases)), Cell::new(0));
    runner
        .run(&strategy, |case| property(case).map(|is_solved| solved.set(solved.get() + u32::from(is_solved))))
        .unwrap();
    let (solved, cases) = (solved.get(), runner.config().cases);
    assert!(f64::from(solved) >= least_share * f64::from(cases), "only {solved} of {cases} cases were solved");
}

pub fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    (0..3).map(|i| a[i] * b[i]).sum()
}

pub fn norm(a: [f64; 3]) -> f64 {
    dot(a, a).sqrt()
}

pub fn distance(a: [f64; 3], b: [f64; 3]) -> f64 {
    norm([0, 1, 2].map(|i| a[i] - b[i]))
}

pub struct Run {
    pub code: i32,
    pub out: String,
    pub error: String,
}

/// Runs the command in a folder.
pub fn ionarc(folder: &Path, arguments: &[&str]) -> Run {
    let output = assert_cmd::cargo::cargo_bin_cmd!("ionarc").current_dir(folder).args(arguments).output().unwrap();
    let [out, error] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Run { code: output.status.code().unwrap(), out, error }
}
