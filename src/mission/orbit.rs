//! An orbit with some elements left free: a family of states, and the parameters that pick one of them.
//!
//! Where both elements of a pair are free (the eccentricity with the periapsis, the inclination with the node), the
//! parameters are the pair's equinoctial form, which stays regular on a circle and in the reference plane.

use super::bounds::Bounds;
use crate::astro::frame::{Frame, unwrap_near};
use crate::astro::kepler::{Elements, conic_state, eccentricity_vector, equinoctial_axes, nodal_axes};
use crate::astro::mean_elements::Zonals;
use crate::dynamics::{Chart, Equinoctial};
use crate::numerics::real::Real;
use crate::numerics::vector::{cross, dot, norm, split};
use std::f64::consts::PI;

/// A free eccentricity stays below this, so that a given semi-major axis still describes an ellipse.
const MAX_FREE_ECCENTRICITY: f64 = 0.99;
/// The flight-path angle of an escape stays below this, short of a straight climb.
const MAX_CLIMB: f64 = 1.5;
/// A first phase on an open orbit stays within this share of the angle of its asymptotes.
const ASYMPTOTE_SHARE: f64 = 0.999;

/// A first size stays within this share of the greatest that can be Sun-synchronous.
const SYNCHRONOUS_SHARE: f64 = 0.97;

/// What is given of an orbit's size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Size {
    Free,
    SemiMajor(f64),
    /// A radius.
    Periapsis(f64),
    Apoapsis(f64),
    /// C3, of zero or more, with all else in the plane free. The parameters there are the logarithm of the radius, the
    /// flight-path angle and the phase, since those of a conic would leave most phases beyond its asymptotes.
    Escape(f64),
}

/// Classical elements, `None` where free.
#[derive(Clone, Debug, PartialEq)]
pub struct Orbit {
    pub size: Size,
    pub eccentricity: Option<f64>,
    pub inclination: Option<f64>,
    pub node: Option<f64>,
    pub periapsis: Option<f64>,
    pub true_anomaly: Option<f64>,
    /// The rates of a given node and periapsis, which are those of time zero.
    pub precession: [f64; 2],
    /// The harmonics under which the elements are mean ones. Otherwise they osculate.
    pub mean: Option<Zonals>,
    /// Where the size or the shape is free, the harmonics and the rate of the node from which the inclination follows.
    pub synchronous: Option<(Zonals, f64)>,
    /// The frame that a wholly free plane is measured from.
    pub reference: Frame,
}

impl Orbit {
    pub const FREE: Self = Self {
        size: Size::Free,
        eccentricity: None,
        inclination: None,
        node: None,
        periapsis: None,
        true_anomaly: None,
        precession: [0.0; 2],
        mean: None,
        synchronous: None,
        reference: Frame::PARENT,
    };

    /// The semi-latus rectum, as far as it is given: a free eccentricity counts as zero.
    pub fn semi_latus(&self) -> Option<f64> {
        let e = self.eccentricity.unwrap_or(0.0);
        self.size.semi_latus(|| e, e * e)
    }

    /// The radius of the periapsis of a closed orbit at its highest, if that is bounded.
    pub fn highest_periapsis(&self) -> Option<f64> {
        Some(self.semi_latus()? / (1.0 + self.eccentricity.unwrap_or(0.0))).filter(|&radius| radius > 0.0)
    }

    /// The greatest distance from the centre that it allows.
    pub fn farthest(&self) -> f64 {
        match (self.size, self.eccentricity) {
            (Size::SemiMajor(a), e) if a > 0.0 => a * (1.0 + e.unwrap_or(1.0)),
            (Size::Periapsis(radius), Some(e)) if e < 1.0 => radius * (1.0 + e) / (1.0 - e),
            (Size::Apoapsis(radius), _) => radius,
            _ => f64::INFINITY,
        }
    }

    /// Whether it is any conic at all, open ones too.
    pub fn is_wholly_free(&self) -> bool {
        *self == Self { reference: self.reference, ..Self::FREE }
    }

    /// Whether the eccentricity vector is a parameter. An apsis has a corner on the circle in those terms.
    fn has_free_vector(&self) -> bool {
        self.eccentricity.is_none() && self.periapsis.is_none() && matches!(self.size, Size::Free | Size::SemiMajor(_))
    }

    /// The ranges of the parameters, in the order that [`Self::state`] takes them.
    pub fn bounds(&self) -> Vec<Bounds> {
        let pair = |size: Option<f64>, angle: Option<f64>, range: Bounds| {
            [size.is_none().then_some(range), angle.is_none().then_some(Bounds::UNBOUNDED)].into_iter().flatten()
        };
        let tilt = if self.node.is_none() { Bounds::UNBOUNDED } else { Bounds::Interval(0.0, PI) };
        let mut bounds: Vec<_> = pair(self.inclination.or(self.synchronous.map(|_| 0.0)), self.node, tilt).collect();
        match self.size {
            Size::Escape(_) => bounds.extend([Bounds::UNBOUNDED, Bounds::Interval(-MAX_CLIMB, MAX_CLIMB)]),
            _ if self.is_wholly_free() => bounds.extend([Bounds::UNBOUNDED; 2]),
            _ if self.has_free_vector() => bounds.push(Bounds::Ball { dimensions: 2, radius: MAX_FREE_ECCENTRICITY }),
            _ => bounds.extend(pair(self.eccentricity, self.periapsis, Bounds::Interval(0.0, MAX_FREE_ECCENTRICITY))),
        }
        bounds.extend((self.size == Size::Free).then_some(Bounds::UNBOUNDED));
        bounds.extend(self.true_anomaly.is_none().then_some(Bounds::UNBOUNDED));
        bounds
    }

    /// The node and the periapsis at a time, where they are given.
    fn angles<T: Real>(&self, time: T) -> [Option<T>; 2] {
        let moved = |angle: f64, rate: f64| if rate == 0.0 { T::constant(angle) } else { time * rate + angle };
        [(self.node, 0), (self.periapsis, 1)].map(|(angle, i)| Some(moved(angle?, self.precession[i])))
    }

    fn plane<T: Real>(&self, next: &mut impl FnMut() -> T, node: Option<T>) -> [[T; 3]; 2] {
        if self.inclination.is_none() && node.is_none() {
            return equinoctial_axes(next(), next()).map(|axis| self.reference.vector_to_parent(&axis));
        }
        nodal_axes(self.inclination.map_or_else(&mut *next, T::constant), node.unwrap_or_else(next))
    }

    /// The state at a time, for the parameters that `next` hands out.
    pub fn state<T: Real>(&self, next: &mut impl FnMut() -> T, time: T) -> [T; 6] {
        let [node, periapsis] = self.angles(time);
        let node = node.or_else(|| self.synchronous.map(|_| next()));
        let plane = self.synchronous.is_none().then(|| self.plane(next, node));
        if let (Size::Escape(c3), Some(plane)) = (self.size, &plane) {
            return escape_state(c3, [next(), next(), next()], plane);
        }
        let (shape, eccentricity, periapsis) = if self.has_free_vector() {
            ([next(), next()], None, T::constant(0.0))
        } else {
            let (size, angle) =
                (self.eccentricity.map_or_else(&mut *next, T::constant), periapsis.unwrap_or_else(&mut *next));
            let (sin, cos) = angle.sin_cos();
            ([size * cos, size * sin], Some(size), angle)
        };
        let square = shape[0] * shape[0] + shape[1] * shape[1];
        let semi_latus = self.size.semi_latus(|| eccentricity.unwrap_or_else(|| square.sqrt()), square);
        let semi_latus = semi_latus.unwrap_or_else(|| next().exp());
        let synchronous = self
            .synchronous
            .zip(node)
            .map(|((zonals, rate), node)| nodal_axes(zonals.inclination_for(rate, semi_latus, square), node));
        let plane = plane.or(synchronous).unwrap_or([[T::constant(f64::NAN); 3]; 2]);
        let state =
            conic_state(semi_latus, shape, &plane, self.true_anomaly.map_or_else(next, |anomaly| periapsis + anomaly));
        self.mean.map_or(state, |zonals| zonals.osculating(&state))
    }

    /// The semi-latus rectum nearest to one, at which a circle can still keep up with the Sun.
    fn synchronous_size(&self, semi_latus: f64) -> f64 {
        let Some((zonals, rate)) = self.synchronous else { return semi_latus };
        semi_latus.min(SYNCHRONOUS_SHARE * (1.5 * zonals.0[0] / rate).abs().powf(2.0 / 7.0))
    }

    /// The parameters that take every free element from `state`. Where one apsis is given, it is the other that is taken.
    pub fn parameters_like(&self, state: &[f64; 6], time: f64) -> Vec<f64> {
        let state = &self.mean.and_then(|zonals| zonals.mean(state)).unwrap_or(*state);
        let (elements, [node, periapsis]) = (Elements::of(state), self.angles(time));
        let inclination = self.inclination.or(self.synchronous.map(|_| elements.inclination));
        let mut parameters = match (inclination, node) {
            (Some(_), Some(_)) => vec![],
            (Some(_), None) => vec![elements.node],
            (None, Some(_)) => vec![elements.inclination],
            (None, None) => Equinoctial::from_cartesian(&self.reference.state_from_parent(state))[3..5].to_vec(),
        };
        let mut chosen = parameters.clone().into_iter();
        let plane = Self { inclination, ..self.clone() }.plane(&mut || chosen.next().unwrap_or_default(), node);
        let in_plane = |vector: &[f64; 3]| plane.map(|axis| dot(vector, &axis));
        let (position, velocity) = split(state);
        let (shape, [x, y]) = (in_plane(&eccentricity_vector(state)), in_plane(&position));
        if let Size::Escape(_) = self.size {
            let climb = dot(&position, &velocity).atan2(norm(&cross(&position, &velocity)));
            parameters.extend([norm(&position).ln(), climb.clamp(-MAX_CLIMB, MAX_CLIMB), y.atan2(x)]);
            return parameters;
        }
        let (size, apse) = (shape[0].hypot(shape[1]), periapsis.unwrap_or(shape[1].atan2(shape[0])));
        if self.is_wholly_free() {
            parameters.extend(shape);
        } else if self.has_free_vector() {
            parameters.extend(shape.map(|part| part * (MAX_FREE_ECCENTRICITY / size).min(1.0)));
        } else {
            let eccentricity = self.size.eccentricity_like(elements.semi_latus, size);
            parameters.extend(self.eccentricity.is_none().then_some(eccentricity.clamp(0.0, MAX_FREE_ECCENTRICITY)));
            parameters.extend(periapsis.is_none().then_some(apse));
        }
        parameters.extend((self.size == Size::Free).then(|| self.synchronous_size(elements.semi_latus).ln()));
        if self.true_anomaly.is_none() {
            // An open orbit has no points beyond its asymptotes.
            let reach = self.eccentricity.filter(|&e| e >= 1.0).map_or(PI, |e| ASYMPTOTE_SHARE * (-1.0 / e).acos());
            parameters.push(apse + unwrap_near(y.atan2(x) - apse, 0.0).clamp(-reach, reach));
        }
        parameters
    }
}

impl Size {
    /// For an eccentricity and its square, unless the size leaves it free.
    fn semi_latus<T: Real>(self, eccentricity: impl FnOnce() -> T, square: T) -> Option<T> {
        match self {
            Self::SemiMajor(semi_major) => Some((square - 1.0) * -semi_major),
            Self::Periapsis(radius) => Some((eccentricity() + 1.0) * radius),
            Self::Apoapsis(radius) => Some((eccentricity() - 1.0) * -radius),
            Self::Free | Self::Escape(_) => None,
        }
    }

    /// The eccentricity that keeps what this size leaves free of another orbit.
    fn eccentricity_like(self, semi_latus: f64, eccentricity: f64) -> f64 {
        let of_apsides =
            |inverse_low: f64, inverse_high: f64| (inverse_low - inverse_high) / (inverse_low + inverse_high);
        match self {
            Self::Periapsis(radius) => of_apsides(radius.recip(), (1.0 - eccentricity).max(0.0) / semi_latus),
            Self::Apoapsis(radius) => of_apsides((1.0 + eccentricity) / semi_latus, radius.recip()),
            _ => eccentricity,
        }
    }
}

fn escape_state<T: Real>(c3: f64, [log_radius, climb, phase]: [T; 3], plane: &[[T; 3]; 2]) -> [T; 6] {
    let (radius, (sin, cos), (rise, level)) = (log_radius.exp(), phase.sin_cos(), climb.sin_cos());
    let speed = (radius.recip() * 2.0 + c3).sqrt();
    let parts =
        [[cos * radius, sin * radius], [(rise * cos - level * sin) * speed, (rise * sin + level * cos) * speed]];
    std::array::from_fn(|i| plane[0][i % 3] * parts[i / 3][0] + plane[1][i % 3] * parts[i / 3][1])
}
