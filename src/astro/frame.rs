//! Rotations between frames, and the local axes of an orbit.

use crate::numerics::real::Real;
use crate::numerics::vector::{cross, join, norm, scale, split, unit};

/// A frame, as its three axes written in a parent frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame(pub [[f64; 3]; 3]);

impl Frame {
    pub const PARENT: Frame = Frame([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]);

    /// The frame with `pole` as its third axis and its first as near to `reference` as can be.
    pub fn with_pole(pole: &[f64; 3], reference: &[f64; 3]) -> Self {
        let z = unit(pole);
        let sideways = [unit(reference), Self::PARENT.0[0], Self::PARENT.0[1]].map(|toward| cross(&z, &toward));
        let y = unit(sideways.iter().find(|y| norm(y) > 1e-3).unwrap_or(&sideways[2]));
        Frame([cross(&y, &z), y, z])
    }

    /// Turned by half a revolution about its first axis.
    pub fn upside_down(&self) -> Self {
        Frame([self.0[0], scale(&self.0[1], -1.0), scale(&self.0[2], -1.0)])
    }

    pub fn vector_to_parent<T: Real>(&self, vector: &[T; 3]) -> [T; 3] {
        let [first, second, third] = &self.0;
        std::array::from_fn(|i| vector[0] * first[i] + vector[1] * second[i] + vector[2] * third[i])
    }

    pub fn vector_from_parent<T: Real>(&self, vector: &[T; 3]) -> [T; 3] {
        self.0.each_ref().map(|axis| vector[0] * axis[0] + vector[1] * axis[1] + vector[2] * axis[2])
    }

    pub fn state_to_parent<T: Real>(&self, state: &[T; 6]) -> [T; 6] {
        let (position, velocity) = split(state);
        join(&self.vector_to_parent(&position), &self.vector_to_parent(&velocity))
    }

    pub fn state_from_parent<T: Real>(&self, state: &[T; 6]) -> [T; 6] {
        let (position, velocity) = split(state);
        join(&self.vector_from_parent(&position), &self.vector_from_parent(&velocity))
    }
}

/// The inertial frames that states are given in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reference {
    /// Of J2000.
    Ecliptic,
    /// EME2000. It is taken as ICRF too, from which it differs by 0.02 arcseconds.
    Equatorial,
    /// A body's equator as it lies at one epoch, with its axes in EME2000.
    BodyEquator(Frame),
}

impl Reference {
    /// Its name in results: that of CCSDS and SPICE, where they have one.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ecliptic => "ECLIPJ2000",
            Self::Equatorial => "EME2000",
            Self::BodyEquator(_) => "BODY_EQUATOR",
        }
    }

    /// Its axes in EME2000.
    pub fn axes(self) -> Frame {
        match self {
            Self::Ecliptic => {
                // The obliquity of IAU 1976, which JPL's ecliptic elements refer to.
                let (sin, cos) = (84_381.448f64 / 3600.0).to_radians().sin_cos();
                Frame([[1.0, 0.0, 0.0], [0.0, cos, sin], [0.0, -sin, cos]])
            }
            Self::Equatorial => Frame::PARENT,
            Self::BodyEquator(frame) => frame,
        }
    }

    /// A state of this frame in another.
    pub fn convert(self, state: &[f64; 6], other: Self) -> [f64; 6] {
        if self == other { *state } else { other.axes().state_from_parent(&self.axes().state_to_parent(state)) }
    }
}

/// The radial, transverse and normal axes of a Cartesian state.
#[inline(always)]
pub fn orbit_axes<T: Real>(state: &[T; 6]) -> [[T; 3]; 3] {
    let (position, velocity) = split(state);
    let (radial, normal) = (unit(&position), unit(&cross(&position, &velocity)));
    [radial, cross(&normal, &radial), normal]
}

/// `angle` plus the whole revolutions that bring it nearest to `reference`.
pub fn unwrap_near<T: Real>(angle: T, reference: f64) -> T {
    use std::f64::consts::TAU;
    angle + TAU * ((reference - angle.value()) / TAU).round()
}
