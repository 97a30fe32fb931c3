//! Keeps signals from ending the command between the first and the last file of a result.
//!
//! A handler that cannot be set leaves the usual behaviour, in which each file is still whole or absent.

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};

/// Holds back Ctrl-C until `work` is done. A second one ends the command at once.
pub fn uninterrupted<R>(work: impl FnOnce() -> R) -> R {
    let (may_end, caught) = (Arc::new(AtomicBool::new(false)), Arc::new(AtomicUsize::new(0)));
    for signal in [SIGINT, SIGTERM] {
        let _ = flag::register_conditional_default(signal, may_end.clone())
            .and_then(|_| flag::register(signal, may_end.clone()))
            .and_then(|_| flag::register_usize(signal, caught.clone(), signal as usize));
    }
    let outcome = work();
    may_end.store(true, SeqCst);
    if let signal @ 1.. = caught.load(SeqCst) {
        let _ = low_level::emulate_default_handler(signal as i32);
    }
    outcome
}

/// Makes a file that outgrows the user's size limit a failed write, as on a full disk.
pub fn survive_size_limit() {
    #[cfg(unix)]
    let _ = flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
}
