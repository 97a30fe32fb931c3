//! The arguments of `ionarc bench`.

use crate::arguments::{Run, TableOutput};
use clap::{Args, Subcommand};
use ionarc::{Error, Problem, Settings, ShootingPlan, Study, TrustRegionPlan};
use std::path::PathBuf;

#[derive(Subcommand)]
pub enum Bench {
    /// Compare trust-region variants by convergence, iterations, time and the gap to the indirect mass; by default
    /// on a bundled suite of problems, which takes many minutes
    TrustRegion {
        /// Of proximal, fixed, ratio, tensor-index, sampled-index, penalized, augmented-lagrangian, relative-index,
        /// proximal-index [default: all]
        #[arg(long, value_delimiter = ',', value_name = "NAMES")]
        variants: Option<Vec<String>>,
        /// Node counts of even meshes [default: the first mesh of a solve]
        #[arg(long, value_delimiter = ',', value_name = "COUNTS")]
        nodes: Vec<usize>,
        /// Of longitude, time [default: as the problem says]
        #[arg(long, value_delimiter = ',', value_name = "NAMES")]
        independent_variable: Vec<String>,
        /// Seeded perturbations of the guess, run besides the guess itself [default: 0; 1 on the suite]
        #[arg(long, value_name = "N")]
        perturbations: Option<usize>,
        /// Their height in the equinoctial elements [default: 0.05; 0.2 on the suite]
        #[arg(long, value_name = "SIZE")]
        perturbation_size: Option<f64>,
        #[command(flatten)]
        common: Common,
    },
    /// Compare the shooter's settings by the share of seeded starts that converge
    #[command(mut_arg("problems", |problems| problems.required(true)))]
    Shooting {
        /// Of equinoctial, h-e, cartesian, spherical [default: equinoctial,h-e]
        #[arg(long, value_delimiter = ',', value_name = "NAMES")]
        coordinates: Option<Vec<String>>,
        /// Of l2, tanh, log [default: l2]
        #[arg(long, value_delimiter = ',', value_name = "NAMES")]
        smoothing: Option<Vec<String>>,
        /// Of stm, finite-difference [default: stm]
        #[arg(long, value_delimiter = ',', value_name = "NAMES")]
        jacobian: Option<Vec<String>>,
        /// Of duals, random, fixed-mass-costate, hypersphere, act, mact [default: all]
        #[arg(long, value_delimiter = ',', value_name = "NAMES")]
        start: Option<Vec<String>>,
        /// The starts of each combination [default: 20]
        #[arg(long, value_name = "N")]
        runs: Option<usize>,
        #[command(flatten)]
        common: Common,
    },
}

#[derive(Args)]
pub struct Common {
    /// Problem files, folders of them, or names of bundled problems
    #[arg(value_name = "PROBLEM")]
    problems: Vec<PathBuf>,
    #[command(flatten)]
    pub run: Run,
    #[command(flatten)]
    pub output: TableOutput,
}

impl Common {
    /// The problems, with each folder's TOML and JSON files in the order of their names; or else the suite.
    pub fn problems(&self) -> Result<Vec<Problem>, Box<dyn std::error::Error>> {
        if self.problems.is_empty() {
            let suite = TrustRegionPlan::suite().0;
            return Ok(suite.iter().map(|problem| problem.with(&self.run.overrides())).collect::<Result<_, _>>()?);
        }
        let mut paths = Vec::new();
        for path in &self.problems {
            if !path.is_dir() {
                paths.push(path.clone());
                continue;
            }
            let entries = path
                .read_dir()
                .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>, _>>());
            let mut files = entries.map_err(|cause| format!("cannot read {}: {cause}", path.display()))?;
            files.retain(|file| {
                file.extension()
                    .is_some_and(|ending| ["toml", "json"].iter().any(|known| ending.eq_ignore_ascii_case(known)))
            });
            if files.is_empty() {
                return Err(format!("{} holds no .toml or .json file", path.display()).into());
            }
            files.sort();
            paths.extend(files);
        }
        Ok(paths.iter().map(|path| self.run.open(path)).collect::<Result<_, _>>()?)
    }
}

impl Bench {
    pub fn common(&self) -> &Common {
        let (Self::TrustRegion { common, .. } | Self::Shooting { common, .. }) = self;
        common
    }

    pub fn run(&self, problems: &[Problem], settings: &Settings) -> Result<Study, Error> {
        match self {
            Self::TrustRegion { variants, nodes, independent_variable, perturbations, perturbation_size, common } => {
                let mut plan =
                    if common.problems.is_empty() { TrustRegionPlan::suite().1 } else { TrustRegionPlan::default() };
                plan.variants = variants.clone().unwrap_or(plan.variants);
                (plan.nodes, plan.independent_variable, plan.perturbations) =
                    (nodes.clone(), independent_variable.clone(), perturbations.unwrap_or(plan.perturbations));
                plan.perturbation_size = perturbation_size.unwrap_or(plan.perturbation_size);
                ionarc::bench_trust_region(problems, &plan, settings)
            }
            Self::Shooting { coordinates, smoothing, jacobian, start, runs, .. } => {
                let mut plan = ShootingPlan::default();
                plan.coordinates = coordinates.clone().unwrap_or(plan.coordinates);
                plan.smoothing = smoothing.clone().unwrap_or(plan.smoothing);
                plan.jacobian = jacobian.clone().unwrap_or(plan.jacobian);
                plan.start = start.clone().unwrap_or(plan.start);
                plan.runs = runs.unwrap_or(plan.runs);
                ionarc::bench_shooting(problems, &plan, settings)
            }
        }
    }
}
