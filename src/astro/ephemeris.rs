//! Where a body is at an epoch, in kilometres and seconds.

use super::frame::Reference;
use super::kepler::coast;
use super::planets::Planet;
use crate::numerics::vector::{norm, split};
use std::sync::Arc;

/// An epoch, and the state then.
pub type Entry = (f64, [f64; 6]);

/// A body that a model moves.
pub trait Motion: std::fmt::Debug + Send + Sync + std::panic::RefUnwindSafe {
    fn state(&self, epoch: f64) -> [f64; 6];
}

#[derive(Clone, Debug)]
pub enum Ephemeris {
    /// A planet about the Sun, given in this frame.
    Planet(Planet, Reference),
    /// States in the order of their epochs, about a centre with this gravitational parameter.
    Table(Vec<Entry>, f64),
    Model(Arc<dyn Motion>),
}

impl Ephemeris {
    pub fn state(&self, epoch: f64) -> [f64; 6] {
        match self {
            Self::Planet(planet, frame) => Reference::Ecliptic.convert(&planet.state(epoch), *frame),
            Self::Table(entries, gm_km3_s2) => interpolate(entries, *gm_km3_s2, epoch),
            Self::Model(motion) => motion.state(epoch),
        }
    }
}

/// What must be added to the two-body orbit through one entry to bring it to the next: the coefficients of the
/// square and of the cube of the share of the interval.
fn correction(&(start, first): &Entry, &(end, last): &Entry, gm_km3_s2: f64) -> [[f64; 3]; 2] {
    let reached = coast(&first, gm_km3_s2, end - start);
    let gaps = [0, 1, 2].map(|i| (last[i] - reached[i], (last[i + 3] - reached[i + 3]) * (end - start)));
    [gaps.map(|(offset, drift)| 3.0 * offset - drift), gaps.map(|(offset, drift)| drift - 2.0 * offset)]
}

/// The two-body orbit through the entry before, plus the cubic that brings it to the entry after.
pub fn interpolate(entries: &[Entry], gm_km3_s2: f64, epoch: f64) -> [f64; 6] {
    let next = entries.partition_point(|entry| entry.0 <= epoch);
    let before = &entries[next.saturating_sub(1)];
    let mut state = coast(&before.1, gm_km3_s2, epoch - before.0);
    if let Some(after) = entries.get(next).filter(|_| next > 0) {
        let (span, [square, cube]) = (after.0 - before.0, correction(before, after, gm_km3_s2));
        let done = (epoch - before.0) / span;
        for i in 0..3 {
            state[i] += done * done * (square[i] + done * cube[i]);
            state[i + 3] += done * (2.0 * square[i] + 3.0 * done * cube[i]) / span;
        }
    }
    state
}

/// An estimate of how far interpolation between two entries is off, in kilometres, at the worst of some epochs.
///
/// The error is the first term that the cubic lacks, `c s^2 (1 - s)^2`. Its size c follows from the two terms before
/// it: as the next of their geometric series, or as what gravity makes of them over the angle between the entries.
pub fn interpolation_error(before: &Entry, after: &Entry, gm_km3_s2: f64, epochs: [f64; 2]) -> f64 {
    let (span, [square, cube]) = (after.0 - before.0, correction(before, after, gm_km3_s2).map(|term| norm(&term)));
    let radius = norm(&split(&before.1).0).min(norm(&split(&after.1).0));
    let angle_square = span * span * gm_km3_s2 / radius.powi(3);
    // The gravity gradient of 2 gm / r^3 makes a square term grow a quartic one, of a twelfth of their product.
    let quartic = (cube * (cube / square).min(1.0)).max(square.max(cube) * (angle_square / 6.0).min(4.0));
    let done = ((before.0.midpoint(after.0).max(epochs[0]).min(epochs[1]) - before.0) / span).clamp(0.0, 1.0);
    quartic * (done * (1.0 - done)).powi(2)
}
