//! How to run a solve, as opposed to what to solve.

use super::warm_start::Guess;
use crate::error::{Error, excerpt};
use crate::indirect::Effort;
use crate::scvx::region::trust_region::TrustRegionRule;
use crate::watch::{Observer, Watch};
use serde::{Deserialize, Serialize};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

/// More threads than this is a slip, and would only exhaust the machine.
const MAX_THREADS: usize = 1024;

/// The way to a trajectory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// SCvx, and then the shooter from its duals.
    #[default]
    Auto,
    /// SCvx alone, on a refined mesh.
    Scvx,
    /// The shooter alone, from seeded starts.
    Indirect,
    /// A Fourier-series shape: a quick estimate, which flies if it keeps the limits.
    Shape,
    /// The orbit-averaged problem alone: an estimate for many revolutions, which is not flown.
    Averaged,
}

impl Method {
    /// Whether it can start from another trajectory.
    pub(crate) fn takes_guesses(self) -> bool {
        matches!(self, Self::Auto | Self::Scvx)
    }
}

impl std::str::FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let known = serde_json::from_value(name.trim().to_lowercase().into());
        known.map_err(|_| {
            Error::new(format!("unknown method `{}`", excerpt(name)))
                .suggest(name, &["auto", "scvx", "indirect", "shape", "averaged"])
        })
    }
}

/// The settings of a run. Start from the default and set the fields that you need.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Settings {
    /// The method.
    pub method: Method,
    /// The threads to use, or all cores. The count never changes an answer.
    pub threads: Option<usize>,
    /// The seed of whatever is drawn at random.
    pub seed: u64,
    /// The time after which a solve gives what it has.
    pub time_limit: Option<Duration>,
    /// Told of progress, and able to stop the run.
    pub observer: Option<Observer>,
    /// A trajectory for [`solve`](crate::solve) to start from. None is needed.
    pub guess: Option<Guess>,
    /// A rule to use in place of the one that `scvx.trust_region` names.
    pub trust_region: Option<Arc<dyn TrustRegionRule>>,
    /// Whether SCvx only goes on from the guess to the optimum nearest it, and searches for no other.
    pub(crate) is_local: bool,
    /// How long the shooter may go on before SCvx finishes alone.
    pub(crate) shooting_effort: Effort,
    /// Within a run, whether the observer has stopped it. All of its solves share this.
    pub(crate) stopped: Option<Arc<AtomicBool>>,
}

impl Settings {
    pub(crate) fn watch(&self) -> Watch {
        Watch::new(self.time_limit, self.observer.clone(), self.stopped.clone().unwrap_or_default())
    }

    /// Ends a study that was stopped, whose table would mislead.
    pub(crate) fn check_not_stopped(&self) -> Result<(), Error> {
        if self.watch().was_stopped() { Err(Error::new("the run was stopped")) } else { Ok(()) }
    }

    /// Runs `work` on the chosen threads, with settings that stay on them.
    pub(crate) fn install<R: Send>(&self, work: impl FnOnce(&Self) -> Result<R, Error> + Send) -> Result<R, Error> {
        let inner = Self { threads: None, stopped: Some(self.stopped.clone().unwrap_or_default()), ..self.clone() };
        let Some(threads) = self.threads else { return work(&inner) };
        if !(1..=MAX_THREADS).contains(&threads) {
            return Err(Error::new(format!("the number of threads must be from 1 to {MAX_THREADS}, not {threads}")));
        }
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let pool = pool.map_err(|cause| Error::new(format!("cannot start {threads} threads: {cause}")))?;
        pool.install(|| work(&inner))
    }
}

impl std::fmt::Debug for Settings {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = out.debug_struct("Settings");
        fields.field("method", &self.method).field("threads", &self.threads).field("seed", &self.seed);
        fields.field("time_limit", &self.time_limit).finish_non_exhaustive()
    }
}
