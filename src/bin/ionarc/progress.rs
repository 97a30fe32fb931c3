//! One line of progress on a terminal, once a run has taken a while.

use indicatif::{ProgressBar, ProgressStyle};
use ionarc::{Progress, Settings};
use std::io::IsTerminal;
use std::sync::Arc;
use std::time::Duration;

const QUIET_START: Duration = Duration::from_millis(400);

/// The line, which is wiped when this is dropped.
pub struct Display(ProgressBar);

impl Display {
    /// Makes runs with these settings show their progress, if standard error is a terminal.
    pub fn attach(settings: &mut Settings) -> Self {
        if !std::io::stderr().is_terminal() {
            return Self(ProgressBar::hidden());
        }
        let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}")
            .unwrap_or_else(|_| ProgressStyle::default_spinner());
        let bar = ProgressBar::new_spinner().with_style(style);
        let line = bar.clone();
        settings.observer = Some(Arc::new(move |progress: &Progress| {
            if line.elapsed() > QUIET_START {
                line.set_message(progress.to_string());
                line.tick();
            }
            true
        }));
        Self(bar)
    }
}

impl Drop for Display {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
