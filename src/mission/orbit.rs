//! An orbit with some elements left free: a family of states, and the parameters that pick one of them.
//!
//! Where both elements of a pair are free (the eccentricity with the periapsis, the inclination with the node), the
//! parameters are the pair's equinoctial form, which stays regular on a circle and in the reference plane.

use super::bounds::Bounds;
use crate::astro::frame::Frame;
use crate::astro::kepler::{Elements, conic_state, eccentricity_vector, equinoctial_axes, nodal_axes};
use crate::dynamics::{Chart, Equinoctial};
use crate::numerics::real::Real;
use crate::numerics::vector::{dot, split};
use std::f64::consts::PI;

/// A free eccentricity stays below this, so that a given semi-major axis still describes an ellipse.
const MAX_FREE_ECCENTRICITY: f64 = 0.99;

/// Classical elements, `None` where free.
#[derive(Clone, Debug, PartialEq)]
pub struct Orbit {
    pub semi_major: Option<f64>,
    pub eccentricity: Option<f64>,
    pub inclination: Option<f64>,
    pub node: Option<f64>,
    pub periapsis: Option<f64>,
    pub true_anomaly: Option<f64>,
    /// The frame that a wholly free plane is measured from.
    pub reference: Frame,
}

impl Orbit {
    /// The ranges of the parameters, in the order that [`Self::state`] takes them.
    pub fn bounds(&self) -> Vec<Bounds> {
        let pair = |size: Option<f64>, angle: Option<f64>, most: f64, both: &[Bounds]| match (size, angle) {
            (Some(_), Some(_)) => vec![],
            (Some(_), None) => vec![Bounds::UNBOUNDED],
            (None, Some(_)) => vec![Bounds::Interval(0.0, most)],
            (None, None) => both.to_vec(),
        };
        let mut bounds = pair(self.inclination, self.node, PI, &[Bounds::UNBOUNDED; 2]);
        let disc = [Bounds::Ball { dimensions: 2, radius: MAX_FREE_ECCENTRICITY }];
        bounds.extend(pair(self.eccentricity, self.periapsis, MAX_FREE_ECCENTRICITY, &disc));
        bounds.extend([self.semi_major, self.true_anomaly].iter().filter(|e| e.is_none()).map(|_| Bounds::UNBOUNDED));
        bounds
    }

    fn plane<T: Real>(&self, next: &mut impl FnMut() -> T) -> [[T; 3]; 2] {
        if self.inclination.is_none() && self.node.is_none() {
            return equinoctial_axes(next(), next()).map(|axis| self.reference.vector_to_parent(&axis));
        }
        let [inclination, node] = [self.inclination, self.node].map(|given| given.map_or_else(&mut *next, T::constant));
        nodal_axes(inclination, node)
    }

    /// The state for the parameters that `next` hands out.
    pub fn state<T: Real>(&self, next: &mut impl FnMut() -> T) -> [T; 6] {
        let plane = self.plane(next);
        let (shape, periapsis) = if self.eccentricity.is_none() && self.periapsis.is_none() {
            ([next(), next()], T::constant(0.0))
        } else {
            let [size, angle] =
                [self.eccentricity, self.periapsis].map(|given| given.map_or_else(&mut *next, T::constant));
            let (sin, cos) = angle.sin_cos();
            ([size * cos, size * sin], angle)
        };
        let semi_latus = match self.semi_major {
            Some(semi_major) => (shape[0] * shape[0] + shape[1] * shape[1] - 1.0) * -semi_major,
            None => next().exp(),
        };
        conic_state(semi_latus, shape, &plane, self.true_anomaly.map_or_else(next, |anomaly| periapsis + anomaly))
    }

    /// The parameters that take every free element from `state`.
    pub fn parameters_like(&self, state: &[f64; 6]) -> Vec<f64> {
        let elements = Elements::of(state);
        let mut parameters = match (self.inclination, self.node) {
            (Some(_), Some(_)) => vec![],
            (Some(_), None) => vec![elements.node],
            (None, Some(_)) => vec![elements.inclination],
            (None, None) => Equinoctial::from_cartesian(&self.reference.state_from_parent(state))[3..5].to_vec(),
        };
        let mut chosen = parameters.clone().into_iter();
        let plane = self.plane(&mut || chosen.next().unwrap_or_default());
        let in_plane = |vector: &[f64; 3]| plane.map(|axis| dot(vector, &axis));
        let (shape, [x, y]) = (in_plane(&eccentricity_vector(state)), in_plane(&split(state).0));
        let size = shape[0].hypot(shape[1]);
        let periapsis = self.periapsis.unwrap_or(shape[1].atan2(shape[0]));
        match (self.eccentricity, self.periapsis) {
            (Some(_), Some(_)) => {}
            (Some(_), None) => parameters.push(periapsis),
            (None, Some(_)) => parameters.push(size.min(MAX_FREE_ECCENTRICITY)),
            (None, None) => parameters.extend(shape.map(|part| part * (MAX_FREE_ECCENTRICITY / size).min(1.0))),
        }
        parameters.extend(self.semi_major.is_none().then(|| elements.semi_latus.ln()));
        if self.true_anomaly.is_none() {
            // An open orbit has no points beyond its asymptotes.
            let reach = self.eccentricity.filter(|&e| e >= 1.0).map_or(PI, |e| 0.999 * (-1.0 / e).acos());
            parameters
                .push(periapsis + crate::astro::frame::unwrap_near(y.atan2(x) - periapsis, 0.0).clamp(-reach, reach));
        }
        parameters
    }
}
