//! A surface in position and time, g = 0, near one point of a shot: the edge of the shadow, or a minimum radius.
//!
//! Where a path crosses or touches one, the costates jump by a multiple of the gradient of g. The thrust does not act
//! on the position at once, so the primer vector and the switching function are the same on both sides.

use super::hamiltonian::Point;
use crate::dynamics::forces::{Forces, Situation};
use crate::formulation::Formulation;

use crate::mission::forced_coasts::Cone;
use crate::numerics::dual::Jet;
use crate::numerics::real::{Real, part};

/// The engine stops this far outside the shadow, in radians. A flight may be a millionth ahead of its shot.
pub const SHADOW_GUARD: f64 = 2e-6;
/// The share of a minimum radius that a touching path keeps free, for the same reason.
const RADIUS_HEADROOM: f64 = 3e-7;
/// The step of the differences that give second derivatives, which only steer Newton's method.
const DIFFERENCE_STEP: f64 = 1e-7;
const TIME: usize = 6;

#[derive(Clone, Copy)]
pub enum Surface {
    Shadow(Cone),
    /// The mission's minimum radius of this index.
    Sphere(usize),
}

impl Surface {
    /// g, which is positive outside.
    pub fn level<T: Real>(&self, formulation: &Formulation, time: T, x: &[T; 6]) -> T {
        let position = part(&formulation.state_to_problem(&formulation.coordinates.cartesian_of(x), time), 0);
        match self {
            Self::Shadow(cone) => cone.margin(time, &position) - SHADOW_GUARD,
            Self::Sphere(index) => {
                let sphere = &formulation.mission.minimum_radii[*index];
                sphere.distance(&position, time) - sphere.radius * (1.0 + RADIUS_HEADROOM)
            }
        }
    }

    fn local(&self, formulation: &Formulation, place: &[f64; 7]) -> Local<f64> {
        let variables: [_; 7] = std::array::from_fn(|i| Jet::<f64, 7>::variable(place[i], i));
        let level = self.level(formulation, variables[TIME], &part(&variables, 0));
        let motion = formulation.coordinates.rates(&Forces::default(), &Situation::steady(&part(place, 0)), &[0.0; 3]);
        let rate = (0..6).fold(level.slope[TIME], |sum, i| sum + level.slope[i] * motion[i]);
        Local { level: level.value, gradient: level.slope, rate }
    }

    pub fn at(&self, formulation: &Formulation, at: f64, point: &Point<f64>) -> Local<f64> {
        self.local(formulation, &place_of(formulation, at, point))
    }

    /// The surface to first order about a point.
    pub fn expansion(&self, formulation: &Formulation, at: f64, point: &Point<f64>) -> Expansion {
        let place = place_of(formulation, at, point);
        let moved = |axis: usize| std::array::from_fn(|i| place[i] + DIFFERENCE_STEP * f64::from(i == axis));
        Expansion {
            centre: self.local(formulation, &place),
            neighbours: std::array::from_fn(|axis| self.local(formulation, &moved(axis))),
        }
    }
}

/// The six coordinates, and then the time.
fn place_of<T: Real>(formulation: &Formulation, at: T, point: &Point<T>) -> [T; 7] {
    let (time, x) = formulation.independent.swap(at, &part(point, 0));
    std::array::from_fn(|i| if i == TIME { time } else { x[i] })
}

/// g, its gradient by the coordinates and the time, and its rate in time along the path.
#[derive(Clone, Copy)]
pub struct Local<T> {
    pub level: T,
    pub gradient: [T; 7],
    pub rate: T,
}

pub struct Expansion {
    pub centre: Local<f64>,
    neighbours: [Local<f64>; 7],
}

impl Expansion {
    /// At the point itself, with the derivatives that it carries.
    pub fn at<T: Real>(&self, formulation: &Formulation, at: T, point: &Point<T>) -> Local<T> {
        let change = place_of(formulation, at, point).map(|x| x - x.value());
        let linear = |value: f64, slope: &dyn Fn(usize) -> f64| {
            (0..7).fold(T::constant(value), |sum, axis| sum + change[axis] * slope(axis))
        };
        let differenced = |of: &dyn Fn(&Local<f64>) -> f64| {
            linear(of(&self.centre), &|axis| (of(&self.neighbours[axis]) - of(&self.centre)) / DIFFERENCE_STEP)
        };
        Local {
            level: linear(self.centre.level, &|axis| self.centre.gradient[axis]),
            gradient: std::array::from_fn(|i| differenced(&|local| local.gradient[i])),
            rate: differenced(&|local| local.rate),
        }
    }
}
