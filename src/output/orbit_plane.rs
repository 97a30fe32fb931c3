//! A flight as it looks from the pole of its own orbit.
//!
//! The axes follow the plane as it precesses or is turned, with no spin about the pole. So every radius is true, and a
//! low orbit never seems to pass through its planet.

use crate::astro::frame::Frame;
use crate::numerics::vector::{cross, norm};
use crate::trajectory::path::Sample;

/// The axes at each sample. The first axis starts as near to that of the problem's frame as it can.
pub fn axes_along(samples: &[Sample]) -> Vec<Frame> {
    let follow = |axes: &mut Frame, sample: &Sample| {
        let pole = cross(&sample.position_km, &sample.velocity_km_s);
        if norm(&pole) > 0.0 {
            *axes = Frame::with_pole(&pole, &axes.0[0]);
        }
        Some(*axes)
    };
    samples.iter().scan(Frame::PARENT, follow).collect()
}

/// The sample with its vectors in these axes.
pub fn seen_in((sample, axes): (&Sample, &Frame)) -> Sample {
    let mut seen = *sample;
    for vector in [&mut seen.position_km, &mut seen.velocity_km_s, &mut seen.thrust_n] {
        *vector = axes.vector_from_parent(vector);
    }
    seen
}
