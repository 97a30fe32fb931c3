//! Where a body is at an epoch, in kilometres and seconds.

use super::frame::Reference;
use super::kepler::coast;
use super::planets::Planet;

/// An epoch, and the state then.
pub type Entry = (f64, [f64; 6]);

#[derive(Clone, Debug)]
pub enum Ephemeris {
    /// A planet about the Sun, given in this frame.
    Planet(Planet, Reference),
    /// States in the order of their epochs, about a centre with this gravitational parameter.
    Table(Vec<Entry>, f64),
}

impl Ephemeris {
    pub fn state(&self, epoch: f64) -> [f64; 6] {
        match self {
            Self::Planet(planet, frame) => Reference::Ecliptic.convert(&planet.state(epoch), *frame),
            Self::Table(entries, gm_km3_s2) => interpolate(entries, *gm_km3_s2, epoch),
        }
    }
}

/// The two-body orbit through the entry before, plus the cubic that brings it to the entry after.
fn interpolate(entries: &[Entry], gm_km3_s2: f64, epoch: f64) -> [f64; 6] {
    let next = entries.partition_point(|entry| entry.0 <= epoch);
    let (start, first) = entries[next.saturating_sub(1)];
    let mut state = coast(&first, gm_km3_s2, epoch - start);
    if let Some(&(end, last)) = entries.get(next).filter(|_| next > 0) {
        let (span, done, reached) =
            (end - start, (epoch - start) / (end - start), coast(&first, gm_km3_s2, end - start));
        for i in 0..3 {
            let (offset, drift) = (last[i] - reached[i], (last[i + 3] - reached[i + 3]) * span);
            let (square, cube) = (3.0 * offset - drift, drift - 2.0 * offset);
            state[i] += done * done * (square + done * cube);
            state[i + 3] += done * (2.0 * square + 3.0 * done * cube) / span;
        }
    }
    state
}
