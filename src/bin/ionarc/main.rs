//! The `ionarc` command: runs what the arguments ask for, and prints.

mod arguments;
mod bench;
mod progress;
mod signals;

use arguments::{Arguments, Command, Output, Run, TableOutput};
use clap::{CommandFactory, Parser};
use ionarc::{ExportOptions, Method, Problem, Settings, Solution, Status, Study, SweepPlan};
use signals::uninterrupted;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

/// Whether the command found what it was asked for, or the bad input that stopped it.
type Outcome = Result<bool, Box<dyn std::error::Error>>;

fn main() -> ExitCode {
    signals::survive_size_limit();
    match run(Arguments::parse().command) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::from(1),
        Err(error) => {
            note(&format!("error: {error}\n"));
            ExitCode::from(2)
        }
    }
}

fn run(command: Command) -> Outcome {
    match command {
        Command::Solve { problem, method, guess, verbose, run, output } => {
            solve(&problem, method, guess, verbose, &run, &output)
        }
        Command::Validate { problem, tolerance, run, output } => {
            let problem = run.open(&problem)?;
            show(
                &watched(&run, Method::Auto, &output.common, |settings| {
                    ionarc::validate(&problem, tolerance, settings)
                })?,
                &output,
            )
        }
        Command::Bench(bench) => {
            let (common, problems) = (bench.common(), bench.common().problems()?);
            show(
                &watched(&common.run, Method::Auto, &common.output.common, |settings| bench.run(&problems, settings))?,
                &common.output,
            )
        }
        Command::Sweep { problem, vary, method, independent, shard, run, output } => {
            let (problem, mut plan) = (run.open(&problem)?, SweepPlan::default());
            (plan.vary, plan.independent, plan.shard, plan.folder) =
                (vary, independent, shard, output.common.out.clone());
            show(&watched(&run, method, &output.common, |settings| ionarc::sweep(&problem, &plan, settings))?, &output)
        }
        Command::Verify { result, json } => {
            let verification = Solution::load(result)?.verify();
            print(&if json { verification.to_json() } else { verification.to_string() })?;
            Ok(verification.flies)
        }
        Command::Report { result, out } => {
            print(&format!("{}\n", uninterrupted(|| ionarc::write_report(&result, out.as_deref()))?.display()))?;
            Ok(true)
        }
        Command::Export { result, format, step, epoch, oem_version, time_scale, out } => {
            let (solution, mut options) = (Solution::load(result)?, ExportOptions::default());
            (options.step_s, options.epoch, options.oem_version, options.time_scale) =
                (step, epoch, oem_version, time_scale);
            let format = format.parse()?;
            match out {
                Some(folder) => uninterrupted(|| solution.save_export(format, &options, folder))?,
                None => print(&solution.export(format, &options)?)?,
            }
            Ok(true)
        }
        Command::Schema => Ok(print(&Problem::schema()).map(|()| true)?),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "ionarc", &mut script);
            Ok(print(&String::from_utf8_lossy(&script)).map(|()| true)?)
        }
        Command::Example { name: Some(name) } => Ok(print(Problem::example_text(&name)?).map(|()| true)?),
        Command::Example { name: None } => {
            for name in Problem::examples() {
                print(&format!("{name:<22} {}\n", Problem::example_text(name)?.parse::<Problem>()?.name()))?;
            }
            Ok(true)
        }
    }
}

fn solve(problem: &Path, method: Method, guess: Option<PathBuf>, verbose: bool, run: &Run, output: &Output) -> Outcome {
    let problem = run.open(problem)?;
    let guess = guess.map(ionarc::Guess::load).transpose()?;
    let solution = watched(run, method, output, |settings| {
        let mut settings = settings.clone();
        settings.guess = guess;
        ionarc::solve(&problem, &settings)
    })?;
    match (verbose, output.json) {
        (true, true) => note(&solution.iteration_table()),
        (true, false) => print(&(solution.iteration_table() + "\n"))?,
        (false, _) => {}
    }
    let saved = output.out.iter().try_for_each(|folder| uninterrupted(|| solution.save(folder)));
    print(&if output.json { solution.to_json() } else { solution.to_string() })?;
    saved?;
    if let Some(reason) = solution.reason.as_ref().filter(|_| output.json && solution.status == Status::NotFound) {
        note(&format!("not found: {reason}\n"));
    }
    Ok(solution.status != Status::NotFound)
}

/// Saves and prints a study.
fn show(study: &Study, output: &TableOutput) -> Outcome {
    let saved = output.common.out.iter().try_for_each(|folder| uninterrupted(|| study.save(folder)));
    print(&match (output.common.json, output.csv) {
        (true, _) => study.to_json(),
        (false, true) => study.to_csv(),
        (false, false) => study.to_string(),
    })?;
    Ok(saved.map(|()| study.passed)?)
}

/// Runs `work` with the settings of the command line and a progress display. A folder that cannot be made stops
/// it before it starts.
fn watched<R>(
    run: &Run,
    method: Method,
    output: &Output,
    work: impl FnOnce(&Settings) -> Result<R, ionarc::Error>,
) -> Result<R, Box<dyn std::error::Error>> {
    if let Some(folder) = &output.out {
        std::fs::create_dir_all(folder)
            .map_err(|cause| format!("cannot make the folder {}: {cause}", folder.display()))?;
    }
    let mut settings = run.settings(method);
    let _display = progress::Display::attach(&mut settings);
    Ok(work(&settings)?)
}

/// Writes to standard output. A reader that has left, such as `head`, is no fault.
fn print(text: &str) -> Result<(), String> {
    let mut out = std::io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => Err(format!("cannot write to standard output: {cause}")),
        _ => Ok(()),
    }
}

/// Writes to standard error, where a failure has nowhere left to be told.
fn note(text: &str) {
    let _ = std::io::stderr().write_all(text.as_bytes());
}
