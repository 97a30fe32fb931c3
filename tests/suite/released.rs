//! What the first release made public, which every later one keeps. The lists only ever grow.
//!
//! The Rust interface is held by the compiler: this file names each item with its type.

use crate::support::ionarc;
use ionarc::*;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path as FilePath, PathBuf};
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

macro_rules! fields {
    ($owner:ty: $($field:ident $kind:ty),*) => { $(let _: fn(&mut $owner) -> &mut $kind = |owner| &mut owner.$field;)* };
}

macro_rules! traits {
    ($owner:ty: $($bound:path),*) => {{
        fn has<T: Send + Sync + Unpin $(+ $bound)*>() {}
        has::<$owner>()
    }};
}

trait Unwinds: UnwindSafe + RefUnwindSafe {}
impl<T: UnwindSafe + RefUnwindSafe> Unwinds for T {}

type Outcome<T> = Result<T, Error>;
type Changes<'a> = &'a [(&'a str, &'a str)];

/// A rule with only the methods that the release asked for.
struct Rule;

impl TrustRegionRule for Rule {
    fn accepts(&self, trial: &Trial) -> bool {
        trial.ratio() > 0.0
    }

    fn next(&self, region: Region, _: &Trial) -> Region {
        region
    }
}

#[rustfmt::skip]
const _: fn() = || {
    fields!(IndirectReport: final_mass_kg f64, costates [f64; 7], residual f64, hamiltonian_drift f64,
        switching_error f64, smoothing f64, iterations usize, arcs usize, switching_function Vec<[f64; 2]>);
    fields!(ExportOptions: step_s Option<f64>, epoch Option<String>);
    fields!(Iteration: mesh usize, nodes usize, cost f64, final_mass_kg f64, defect f64, virtual_control f64,
        ratio Option<f64>, radius Option<f64>, step_weight f64, step_taken f64);
    fields!(ScvxReport: final_mass_kg f64, nodes usize, iterations usize, relaxation_gap f64, throttle Vec<[f64; 2]>,
        history Vec<Iteration>);
    fields!(Region: radius f64, step_weight f64);
    fields!(Trial: predicted f64, actual f64);
    fields!(ShapeReport: delta_v_km_s f64, peak_acceleration_m_s2 f64, peak_throttle f64, revolutions f64, terms usize,
        phases Option<[Phase; 3]>);
    fields!(Phase: days f64, revolutions f64, delta_v_km_s f64);
    fields!(Settings: method Method, threads Option<usize>, seed u64, time_limit Option<Duration>,
        observer Option<Observer>, guess Option<Guess>, trust_region Option<Arc<dyn TrustRegionRule>>);
    fields!(Timing: total f64, discretization f64, clarabel f64, shooting f64);
    fields!(Candidate: revolutions f64, estimate Option<f64>);
    fields!(Solution: status Status, reason Option<String>, method Method, flight Option<Flight>, timing Timing,
        problem Problem, candidates Vec<Candidate>, scvx Option<ScvxReport>, indirect Option<IndirectReport>,
        shape Option<ShapeReport>);
    fields!(Verification: flies bool, faults Vec<String>, flight Option<Flight>);
    fields!(Study: title String, passed bool, summary Row, rows Vec<Row>, details Vec<Row>);
    fields!(ShootingPlan: coordinates Vec<String>, smoothing Vec<String>, jacobian Vec<String>, start Vec<String>,
        runs usize);
    fields!(SweepPlan: vary Vec<String>, independent bool, shard Option<(usize, usize)>, folder Option<PathBuf>);
    fields!(TrustRegionPlan: variants Vec<String>, nodes Vec<usize>, independent_variable Vec<String>,
        perturbations usize, perturbation_size f64);
    fields!(Sample: time_s f64, position_km [f64; 3], velocity_km_s [f64; 3], mass_kg f64, thrust_n [f64; 3],
        throttle f64);
    fields!(Miss: position_km f64, velocity_km_s f64, relative f64);
    fields!(Burn: start_days f64, end_days f64, delta_v_km_s f64);
    fields!(Flight: final_mass_kg f64, propellant_kg f64, delta_v_km_s f64, time_of_flight_days f64, revolutions f64,
        miss Miss, peak_throttle f64, burns Vec<Burn>);
    fields!(Progress: stage &'static str, revolutions f64, iteration usize, points Option<(usize, usize)>);
    traits!(Error: Clone, Debug, Eq, std::error::Error, Unwinds);
    traits!(IndirectReport: Clone, Debug, PartialEq, Serialize, DeserializeOwned, Unwinds);
    traits!(ExportOptions: Clone, Debug, Default, PartialEq, Unwinds);
    traits!(ExportFormat: Copy, Debug, Eq, FromStr<Err = Error>, Unwinds);
    traits!(Problem: Clone, Debug, Serialize, DeserializeOwned, FromStr<Err = Error>, Unwinds);
    traits!(Iteration: Copy, Debug, PartialEq, Serialize, DeserializeOwned, Unwinds);
    traits!(ScvxReport: Clone, Debug, PartialEq, Serialize, DeserializeOwned, Unwinds);
    traits!(Region: Copy, Debug, PartialEq, Unwinds);
    traits!(Trial: Copy, Debug, PartialEq, Unwinds);
    traits!(ShapeReport: Copy, Debug, PartialEq, Serialize, DeserializeOwned, Unwinds);
    traits!(Phase: Copy, Debug, PartialEq, Serialize, DeserializeOwned, Unwinds);
    traits!(Guess: Clone, Debug, Unwinds);
    traits!(Method: Copy, Debug, Default, Eq, Serialize, DeserializeOwned, FromStr<Err = Error>, Unwinds);
    traits!(Settings: Clone, Default, Debug);
    traits!(Status: Copy, Debug, Eq, Serialize, DeserializeOwned, Display, Unwinds);
    traits!(Timing: Copy, Debug, Default, PartialEq, Serialize, DeserializeOwned, Unwinds);
    traits!(Candidate: Copy, Debug, PartialEq, Serialize, DeserializeOwned, Unwinds);
    traits!(Solution: Clone, Debug, Serialize, DeserializeOwned, Display, Unwinds);
    traits!(Verification: Clone, Debug, Serialize, Display, Unwinds);
    traits!(Study: Clone, Debug, PartialEq, Serialize, DeserializeOwned, Display, Unwinds);
    traits!(Row: Clone, Debug, Default, PartialEq, Serialize, DeserializeOwned, Unwinds);
    traits!(ShootingPlan: Clone, Debug, PartialEq, Default, Unwinds);
    traits!(SweepPlan: Clone, Debug, Default, Unwinds);
    traits!(TrustRegionPlan: Clone, Debug, PartialEq, Default, Unwinds);
    traits!(Sample: Copy, Debug, PartialEq, Unwinds);
    traits!(Path: Clone, Debug, Unwinds);
    traits!(Miss: Copy, Debug, PartialEq, Serialize, DeserializeOwned, Unwinds);
    traits!(Burn: Copy, Debug, PartialEq, Serialize, DeserializeOwned, Unwinds);
    traits!(Flight: Clone, Debug, PartialEq, Serialize, DeserializeOwned, Unwinds);
    traits!(Progress: Copy, Debug, Display, Unwinds);
    let _: fn(&Problem, &Settings) -> Outcome<Solution> = solve;
    let _: fn(&Problem, f64, &Settings) -> Outcome<Study> = validate;
    let _: fn(&Problem, &SweepPlan, &Settings) -> Outcome<Study> = sweep;
    let _: fn(&[Problem], &ShootingPlan, &Settings) -> Outcome<Study> = bench_shooting;
    let _: fn(&[Problem], &TrustRegionPlan, &Settings) -> Outcome<Study> = bench_trust_region;
    let _: fn(&FilePath, Option<&FilePath>) -> Outcome<PathBuf> = write_report;
    let _: fn(String, Changes) -> Outcome<Problem> = Problem::open;
    let _: Option<&'static str> = Problem::examples().next();
    let _: fn(&str) -> Outcome<&'static str> = Problem::example_text;
    let _: fn(&Problem, Changes) -> Outcome<Problem> = Problem::with;
    let _: fn() -> String = Problem::schema;
    let _: fn(&Problem) -> &str = Problem::name;
    let _: [fn(&Solution) -> String; 2] = [Solution::to_json, Solution::iteration_table];
    let _: fn(&str) -> Outcome<Solution> = Solution::from_json;
    let _: fn(String) -> Outcome<Solution> = Solution::load;
    let _: fn(&Solution, String) -> Outcome<()> = Solution::save;
    let _: fn(&Solution) -> Outcome<String> = Solution::to_html;
    let _: fn(&Solution) -> Outcome<Path> = Solution::path;
    let _: fn(&Solution) -> Verification = Solution::verify;
    let _: fn(&Solution, ExportFormat, &ExportOptions) -> Outcome<String> = Solution::export;
    let _: fn(&Solution, ExportFormat, &ExportOptions, String) -> Outcome<()> = Solution::save_export;
    let _: fn(&Verification) -> String = Verification::to_json;
    let _: fn(&Solution) -> Outcome<Guess> = Guess::of;
    let _: fn(String) -> Outcome<Guess> = Guess::load;
    let _: [fn(&Study) -> String; 3] = [Study::to_json, Study::to_csv, Study::to_html];
    let _: fn(&str) -> Outcome<Study> = Study::from_json;
    let _: fn(&Study, String) -> Outcome<()> = Study::save;
    let _: fn(&Row, &str) -> Option<f64> = Row::number;
    let _: for<'a> fn(&'a Row, &str) -> Option<&'a str> = Row::text;
    let _: fn(&Row, &str) -> bool = Row::flag;
    let _: fn(&Path) -> f64 = Path::duration_s;
    let _: fn(&Path, f64) -> Option<Sample> = Path::at;
    let _: fn(&Path) -> Vec<Sample> = Path::samples;
    let _: fn(&Sample) -> Option<[f64; 2]> = Sample::steering_deg;
    let _: fn(&Sample) -> [f64; 11] = Sample::columns;
    let _: [fn(f64) -> Region; 2] = [Region::with_radius, Region::with_step_weight];
    let _: fn(&Trial) -> f64 = Trial::ratio;
    let _: Region = (Arc::new(Rule) as Arc<dyn TrustRegionRule>).first();
    let _: Observer = Arc::new(|_: &Progress| true);
    let _ = [Method::Auto, Method::Scvx, Method::Indirect, Method::Shape];
    let _ = [Status::Optimal, Status::Feasible, Status::NotFound];
    let _ = [ExportFormat::Oem, ExportFormat::Csv];
};

/// The lines of a list in `tests/released`, in words.
fn listed(text: &str) -> impl Iterator<Item = Vec<&str>> {
    text.lines().map(|line| line.split(' ').collect())
}

#[test]
fn every_command_keeps_its_flags() {
    for words in listed(include_str!("../released/flags.txt")) {
        let (command, flags) = words.split_at(words.iter().position(|word| word.starts_with('-')).unwrap());
        let help = ionarc(&std::env::temp_dir(), &[command, &["--help"]].concat()).out;
        let offered: Vec<_> =
            help.lines().flat_map(|line| line.split([' ', ',']).filter(|word| !word.is_empty()).take(2)).collect();
        assert!(flags.iter().all(|flag| offered.contains(flag)), "{words:?}\n{help}");
    }
}

#[test]
fn every_key_keeps_its_choices_and_every_example_its_name() {
    let schema: Value = serde_json::from_str(&Problem::schema()).unwrap();
    for words in listed(include_str!("../released/keys.txt")) {
        let key = words[0].split('.').fold(&schema, |table, name| &table["properties"][name]);
        let choices = key["anyOf"][0]["enum"].as_array().cloned().unwrap_or_default();
        assert!(key.is_object() && words[1..].iter().all(|&word| choices.contains(&word.into())), "{words:?}");
    }
    assert!(include_str!("../released/examples.txt").lines().all(|name| Problem::example_text(name).is_ok()));
}
