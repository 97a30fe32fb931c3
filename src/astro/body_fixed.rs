//! The axes that turn with a body, on a mission's clock: a frame that follows its pole, and an even spin within that.

use super::DAY_S;
use super::bodies::Body;
use super::frame::{Frame, Reference};
use super::orientation::{rotation, spin_frame};
use crate::numerics::chebyshev::Piecewise;
use crate::numerics::vector::{add, cross, resolve, scale};
use std::sync::Arc;

/// A piece of the path of a body's axes follows the shortest period of nutation.
const PIECE_S: f64 = 4.0 * DAY_S;

#[derive(Clone, Debug)]
pub struct BodyFixed {
    /// The first and the third axis of the frame in which it spins.
    pub equinox: Arc<Piecewise>,
    pub pole: Arc<Piecewise>,
    /// The angle of the prime meridian at time zero, and its rate.
    pub first_rotation: f64,
    pub spin: f64,
}

impl BodyFixed {
    /// Within `frame`, on a clock that counts units of `time_s` from the epoch `origin`. It is quick from the time
    /// `earliest` on.
    pub fn new(body: &'static Body, frame: Reference, origin: f64, time_s: f64, earliest: f64) -> Self {
        let (frame, length, [first_rotation, rate]) = (frame.axes(), PIECE_S / time_s, rotation(body, origin));
        let [equinox, pole] = [0, 2].map(|index| {
            let axis = move |time| resolve(&frame.0, &spin_frame(body, origin + time * time_s).0[index]);
            Arc::new(Piecewise::new(axis, earliest - length, length))
        });
        Self { equinox, pole, first_rotation, spin: rate * time_s }
    }

    /// The first axis is the prime meridian, and the third the north pole.
    pub fn axes(&self, time: f64) -> Frame {
        let (equinox, pole) = (self.equinox.at(time), self.pole.at(time));
        let (sin, cos) = (self.first_rotation + self.spin * time).sin_cos();
        let meridian = add(&scale(&equinox, cos), &scale(&cross(&pole, &equinox), sin));
        Frame([meridian, cross(&pole, &meridian), pole])
    }
}
