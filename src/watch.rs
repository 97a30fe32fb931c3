//! The caller's hold on a running solve: a deadline, a way to stop it, and reports of progress.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// What a solve is doing.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The method at work: `scvx`, `indirect` or `shape`.
    pub stage: &'static str,
    /// The turns of the candidate at hand.
    pub revolutions: f64,
    /// The iteration within this stage.
    pub iteration: usize,
    /// In a sweep, the points that are done and those in all.
    pub points: Option<(usize, usize)>,
}

/// Called from any thread as a solve goes on. Returning `false` stops it: a solve then gives what it has
/// proven, and a study gives an error.
pub type Observer = Arc<dyn Fn(&Progress) -> bool + Send + Sync>;

#[derive(Clone, Default)]
pub(crate) struct Watch {
    deadline: Option<Instant>,
    time_limit: Duration,
    observer: Option<Observer>,
    stopped: Arc<AtomicBool>,
}

impl Watch {
    pub fn new(time_limit: Option<Duration>, observer: Option<Observer>, stopped: Arc<AtomicBool>) -> Self {
        Self {
            deadline: time_limit.and_then(|limit| Instant::now().checked_add(limit)),
            time_limit: time_limit.unwrap_or_default(),
            observer,
            stopped,
        }
    }

    /// Reports progress, and says whether to go on.
    pub fn proceed(&self, stage: &'static str, revolutions: f64, iteration: usize) -> bool {
        if self
            .observer
            .as_ref()
            .is_some_and(|observer| !observer(&Progress { stage, revolutions, iteration, points: None }))
        {
            self.stopped.store(true, Relaxed);
        }
        !self.is_over()
    }

    pub fn was_stopped(&self) -> bool {
        self.stopped.load(Relaxed)
    }

    pub fn is_over(&self) -> bool {
        self.was_stopped() || self.seconds_left() <= 0.0
    }

    /// Whether what is left of the time should go into making a trajectory fly, rather than into improving it.
    pub fn is_late(&self) -> bool {
        self.seconds_left() < 0.4 * self.time_limit.as_secs_f64() || self.was_stopped()
    }

    pub fn seconds_left(&self) -> f64 {
        self.deadline.map_or(f64::INFINITY, |end| end.saturating_duration_since(Instant::now()).as_secs_f64())
    }
}

impl std::fmt::Display for Progress {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.points.iter().try_for_each(|(done, all)| write!(out, "{done} of {all} points; "))?;
        write!(out, "{}: {:.1} revolutions, iteration {}", self.stage, self.revolutions, self.iteration)
    }
}
