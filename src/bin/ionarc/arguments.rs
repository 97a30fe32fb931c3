//! The command line.

use crate::bench::Bench;
use clap::{Args, Parser, Subcommand};
use ionarc::{Error, Method, Problem, Settings};
use std::path::{Path, PathBuf};
use std::time::Duration;

/// Minimum-fuel low-thrust trajectories, flown again and checked for optimality.
#[derive(Parser)]
#[command(
    version,
    after_help = "Start with: ionarc solve earth-mars\nExit status: 0 a trajectory that flies (or the estimate asked for), 1 none found, 2 bad input."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Find the best trajectory, fly it again and check it for optimality
    Solve {
        /// A TOML or JSON file, - for standard input, or the name of a bundled problem
        problem: PathBuf,
        /// auto (SCvx, then the indirect check), scvx, indirect, shape, or averaged (an unflown estimate)
        #[arg(long, default_value = "auto")]
        method: Method,
        /// Start from an earlier result, or from a CSV file with the columns of trajectory.csv
        #[arg(long, value_name = "FILE")]
        guess: Option<PathBuf>,
        /// Also print the initial guesses and revolution counts tried, and the table of iterations
        #[arg(short, long)]
        verbose: bool,
        #[command(flatten)]
        run: Run,
        #[command(flatten)]
        output: Output,
    },
    /// Compare SCvx at full accuracy with the indirect optimum; exit 1 if they differ
    Validate {
        /// A TOML or JSON file, - for standard input, or the name of a bundled problem
        problem: PathBuf,
        /// The greatest relative gap between the final masses
        #[arg(long, default_value_t = 1e-4)]
        tolerance: f64,
        #[command(flatten)]
        run: Run,
        #[command(flatten)]
        output: TableOutput,
    },
    /// Compare trust-region variants, or settings of the shooter
    #[command(subcommand)]
    Bench(Bench),
    /// Solve over a grid of one or two keys: a Pareto front, or a porkchop
    Sweep {
        /// A TOML or JSON file, - for standard input, or the name of a bundled problem
        problem: PathBuf,
        /// A key and its values, numbers or dates; a flight time may start at min, the minimum time
        #[arg(long, required = true, value_name = "KEY=FROM..TO:COUNT")]
        vary: Vec<String>,
        /// auto (SCvx, then the indirect check), scvx, indirect, shape, or averaged (an unflown estimate)
        #[arg(long, default_value = "auto")]
        method: Method,
        /// Give each point a cold start, rather than its neighbour as a guess
        #[arg(long)]
        independent: bool,
        /// Do only part I of N; a last run without it, on the same --out, joins the parts
        #[arg(long, value_name = "I/N", value_parser = parse_shard)]
        shard: Option<(usize, usize)>,
        #[command(flatten)]
        run: Run,
        #[command(flatten)]
        output: TableOutput,
    },
    /// Fly a stored result again
    Verify {
        /// A result.json, or the folder that holds it
        result: PathBuf,
        /// Print one JSON document in place of the summary
        #[arg(long)]
        json: bool,
    },
    /// Write the HTML report of a stored result or study, and its figures as SVG
    Report {
        /// A result.json or study.json, or the folder that holds it
        result: PathBuf,
        /// The folder to write into [default: beside the result]
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
    },
    /// Give a stored result to another tool
    Export {
        /// A result.json, or the folder that holds it
        result: PathBuf,
        /// CCSDS: oem (the ephemeris), ocm (with the burns too) or opm (burns that hold a direction); csv for a thrust plan
        #[arg(long, value_parser = ["oem", "ocm", "opm", "csv"], ignore_case = true)]
        format: String,
        /// The time between rows: seconds, or a number with s, min, h or d
        #[arg(long, value_name = "TIME", value_parser = parse_step)]
        step: Option<f64>,
        /// The date of departure, for a problem that has no dates
        #[arg(long, value_name = "DATE")]
        epoch: Option<String>,
        /// The version of an OEM: 2.0, or 1.0 as GMAT needs [default: 2.0]
        #[arg(long, value_name = "VERSION")]
        oem_version: Option<String>,
        /// The time scale of a CCSDS message: utc (as GMAT needs), tdb, tai, tt or gps [default: tdb for oem, else utc]
        #[arg(long, value_name = "SCALE")]
        time_scale: Option<String>,
        /// Write a file into this folder, in place of standard output
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
    },
    /// List the bundled problems, or print one
    Example {
        /// The problem to print
        name: Option<String>,
    },
    /// Print the JSON Schema of problem files, for an editor
    Schema,
    /// Print the script that completes these commands in a shell
    Completions {
        /// The shell
        #[arg(ignore_case = true)]
        shell: clap_complete::Shell,
    },
}

/// What every command that solves takes.
#[derive(Args)]
pub struct Run {
    /// Override a key of the problem, such as transfer.revolutions=5; an empty value removes it
    #[arg(long, value_name = "KEY=VALUE", value_parser = parse_override)]
    set: Vec<(String, String)>,
    /// The threads to use [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// The seed of whatever is drawn at random
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Stop each solve after this long
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    time_limit: Option<Duration>,
}

#[derive(Args)]
pub struct Output {
    /// Print one JSON document in place of the summary
    #[arg(long)]
    pub json: bool,
    /// Write the result's files into this folder
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
}

#[derive(Args)]
pub struct TableOutput {
    /// Print the table as CSV
    #[arg(long, conflicts_with = "json")]
    pub csv: bool,
    #[command(flatten)]
    pub common: Output,
}

impl Run {
    pub fn open(&self, problem: &Path) -> Result<Problem, Error> {
        Problem::open(problem, &self.overrides())
    }

    pub fn overrides(&self) -> Vec<(&str, &str)> {
        self.set.iter().map(|(key, value)| (key.as_str(), value.as_str())).collect()
    }

    pub fn settings(&self, method: Method) -> Settings {
        let mut settings = Settings::default();
        (settings.method, settings.threads, settings.seed, settings.time_limit) =
            (method, self.threads, self.seed, self.time_limit);
        settings
    }
}

fn parse_override(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(key, value)| (key.to_owned(), value.to_owned())).ok_or("write it as KEY=VALUE")
}

fn parse_shard(text: &str) -> Result<(usize, usize), &'static str> {
    text.split_once('/')
        .and_then(|(part, parts)| part.parse().ok().zip(parts.parse().ok()))
        .ok_or("write it as I/N, such as 1/8")
}

fn parse_step(text: &str) -> Result<f64, &'static str> {
    let units = [("min", 60.0), ("h", 3600.0), ("d", 86_400.0), ("s", 1.0), ("", 1.0)];
    let seconds =
        units.iter().find_map(|(suffix, unit)| Some(text.strip_suffix(suffix)?.trim().parse::<f64>().ok()? * unit));
    seconds
        .filter(|seconds| seconds.is_normal() && *seconds > 0.0)
        .ok_or("write a time above zero, such as 600, 6h or 1d")
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.filter(|seconds| !seconds.is_zero()).ok_or("it must be a number of seconds above zero")
}
