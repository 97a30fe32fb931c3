//! Runs long work without the GIL, and stops it on Ctrl-C.

use crate::raise;
use crate::rule::{Calls, Rule};
use ionarc::{Error, Settings, internal};
use pyo3::prelude::*;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::time::Duration;

/// How often the waiting thread lets Python handle its signals.
const SIGNAL_PERIOD: Duration = Duration::from_millis(50);

#[derive(FromPyObject)]
pub struct Run {
    method: String,
    threads: Option<usize>,
    seed: u64,
    time_limit: Option<f64>,
    rule: Option<Py<PyAny>>,
}

impl Run {
    pub fn settings(&self) -> PyResult<Settings> {
        let limit = |seconds: f64| {
            let limit = Duration::try_from_secs_f64(seconds).ok().filter(|limit| !limit.is_zero());
            limit.ok_or_else(|| raise(format!("`time_limit` must be a number of seconds above zero, not {seconds}")))
        };
        let mut settings = Settings::default();
        settings.method = self.method.parse().map_err(raise)?;
        // A count makes a pool for this run. The global one would hang in a process that was forked after its start.
        settings.threads = self.threads.or_else(|| Some(std::thread::available_parallelism().map_or(1, usize::from)));
        (settings.seed, settings.time_limit) = (self.seed, self.time_limit.map(limit).transpose()?);
        Ok(settings)
    }

    /// Does `work` on other threads, since only this one can run Python's signal handlers.
    pub fn of<R: Send>(&self, py: Python, work: impl FnOnce(&Settings) -> Result<R, Error> + Send) -> PyResult<R> {
        let (mut settings, is_wanted) = (self.settings()?, Arc::new(AtomicBool::new(true)));
        let flag = is_wanted.clone();
        let calls: Option<Calls> = self.rule.as_ref().map(|calls| calls.extract(py)).transpose()?;
        let rule = calls.map(|calls| Arc::new(Rule::new(calls)));
        let watched = rule.clone();
        settings.trust_region = rule.clone().map(|rule| rule as _);
        settings.observer =
            Some(Arc::new(move |_| flag.load(Relaxed) && !watched.as_ref().is_some_and(|rule| rule.has_failed())));
        let outcome = py.detach(|| {
            std::thread::scope(|scope| {
                let (sender, receiver) = mpsc::channel();
                scope.spawn(move || drop(sender.send(internal::on_threads(&settings, work))));
                loop {
                    match receiver.recv_timeout(SIGNAL_PERIOD) {
                        Ok(outcome) => return outcome.map_err(raise),
                        Err(mpsc::RecvTimeoutError::Timeout) => {}
                        Err(cause) => return Err(raise(cause)),
                    }
                    // A daemon thread may outlive the interpreter.
                    let signals = Python::try_attach(|py| py.check_signals()).unwrap_or(Ok(()));
                    signals.inspect_err(|_| is_wanted.store(false, Relaxed))?;
                }
            })
        });
        rule.map_or(Ok(()), |rule| rule.check()).and(outcome)
    }
}
