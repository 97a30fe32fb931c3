//! The frames that follow the Earth's axis, by the IAU 1976 precession and 1980 nutation, each within EME2000.

use super::DAY_S;
use super::frame::Frame;
use super::time::J2000_JD;
use crate::numerics::vector::{along, turned};

pub fn mean_of_date(epoch: f64) -> Frame {
    Frame(sofars::pnp::pmat76(J2000_JD, epoch / DAY_S))
}

pub fn true_of_date(epoch: f64) -> Frame {
    Frame(sofars::pnp::pnm80(J2000_JD, epoch / DAY_S))
}

/// TEME, the frame of SGP4. Its first axis lies east of the true equinox by the equation of the equinoxes.
pub fn true_equator_mean_equinox(epoch: f64) -> Frame {
    let (axes, angle) = (true_of_date(epoch).0, sofars::erst::eqeq94(J2000_JD, epoch / DAY_S));
    Frame(Frame::PARENT.0.map(|axis| along(&axes, &turned(&axis, angle))))
}
