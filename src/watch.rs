//! The caller's hold on a running solve: a deadline, a way to stop it, and reports of progress.

use serde::{Deserialize, Serialize};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

/// The share of a time limit that is kept for making a trajectory fly.
const LATE_SHARE: f64 = 0.2;
/// The figures of the orbit-averaged transfer. They have not been flown.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The velocity change of all burns.
    pub delta_v_km_s: f64,
    /// The time from departure to arrival.
    pub time_of_flight_days: f64,
    /// The revolutions, with their fraction.
    pub revolutions: f64,
    /// Whether the problem asks for a place along the orbit that the figures do not pay for.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) leaves_out_phase: bool,
}

/// What a solve is doing.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The method at work: `averaged`, `search`, `scvx`, `indirect` or `shape`.
    pub stage: &'static str,
    /// The revolutions of the candidate at hand.
    pub revolutions: f64,
    /// The iteration within this stage; in a search, the legs that the tours have so far.
    pub iteration: usize,
    /// In a sweep, the points that are done and those in all.
    pub points: Option<(usize, usize)>,
    /// What the averaged problem gives, once it has been solved.
    pub estimate: Option<Estimate>,
}

/// Called from any thread as a solve goes on. Returning `false` stops it: a solve then gives what it has
/// proven, and a study gives an error.
pub type Observer = Arc<dyn Fn(&Progress) -> bool + Send + Sync>;

/// The parts of a solve whose time is kept.
#[derive(Clone, Copy)]
pub(crate) enum Part {
    Discretization,
    Clarabel,
    Shooting,
    Averaged,
    Search,
}

#[derive(Default)]
pub(crate) struct Watch {
    deadline: Option<Instant>,
    time_limit: Duration,
    observer: Option<Observer>,
    stopped: Arc<AtomicBool>,
    pub estimate: OnceLock<Estimate>,
    nanoseconds: [AtomicU64; 5],
}

impl Watch {
    pub fn new(time_limit: Option<Duration>, observer: Option<Observer>, stopped: Arc<AtomicBool>) -> Self {
        Self {
            deadline: time_limit.and_then(|limit| Instant::now().checked_add(limit)),
            time_limit: time_limit.unwrap_or_default(),
            observer,
            stopped,
            ..Self::default()
        }
    }

    /// Runs `work`, and adds its time to that of a part.
    pub fn timed<R>(&self, part: Part, work: impl FnOnce() -> R) -> R {
        let (start, result) = (Instant::now(), work());
        self.nanoseconds[part as usize].fetch_add(start.elapsed().as_nanos() as u64, Relaxed);
        result
    }

    /// The time of a part so far, on all threads.
    pub fn seconds(&self, part: Part) -> f64 {
        Duration::from_nanos(self.nanoseconds[part as usize].load(Relaxed)).as_secs_f64()
    }

    /// Reports progress, and says whether to go on.
    pub fn proceed(&self, stage: &'static str, revolutions: f64, iteration: usize) -> bool {
        if self.observer.as_ref().is_some_and(|observer| {
            !observer(&Progress { stage, revolutions, iteration, points: None, estimate: self.estimate.get().copied() })
        }) {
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
        self.has_used(1.0 - LATE_SHARE)
    }

    /// Whether more than this share of a time limit has passed.
    pub fn has_used(&self, share: f64) -> bool {
        self.seconds_left() < (1.0 - share) * self.time_limit.as_secs_f64() || self.is_over()
    }

    pub fn seconds_left(&self) -> f64 {
        self.deadline.map_or(f64::INFINITY, |end| end.saturating_duration_since(Instant::now()).as_secs_f64())
    }
}

impl std::fmt::Display for Progress {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.points.iter().try_for_each(|(done, all)| write!(out, "{done} of {all} points; "))?;
        match self.stage {
            "search" => write!(out, "search: at leg {}", self.iteration + 1)?,
            stage => write!(out, "{stage}: {:.1} revolutions, iteration {}", self.revolutions, self.iteration)?,
        }
        self.estimate.iter().try_for_each(|estimate| write!(out, "; estimated, not flown: {estimate}"))
    }
}
