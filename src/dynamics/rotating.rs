//! The circular restricted three-body problem, in the frame that turns with the primaries about their barycentre.
//!
//! Their distance, their total mass and their rate are one, and both lie on the first axis. The control axes are the
//! frame's.

use super::cartesian::Cartesian;
use super::chart::{Chart, Place};
use crate::numerics::real::Real;
use crate::numerics::root::bracketed_root;
use crate::numerics::vector::{add, dot, norm, scale};

pub struct Rotating;

/// The place on the first axis and the share of the mass of each primary.
pub fn primaries(mass_ratio: f64) -> [(f64, f64); 2] {
    [(-mass_ratio, 1.0 - mass_ratio), (1.0 - mass_ratio, mass_ratio)]
}

/// How far out a primary with this share of the mass shapes the motion: a little beyond its Hill sphere.
pub fn reach(mass: f64) -> f64 {
    1.3 * (mass / 3.0).cbrt()
}

/// The rate of the circular orbit about each primary alone that passes through a position.
pub fn orbital_rates(mass_ratio: f64, &[x, y, z]: &[f64; 3]) -> [f64; 2] {
    primaries(mass_ratio).map(|(place, mass)| (mass / norm(&[x - place, y, z]).powi(3)).sqrt())
}

/// The place of the primary that would be circled faster, given the [`orbital_rates`] about both.
pub fn leading_place(mass_ratio: f64, [larger, smaller]: [f64; 2]) -> f64 {
    primaries(mass_ratio)[usize::from(smaller > larger)].0
}

/// The Jacobi constant, which a coast keeps.
pub fn jacobi_constant(mass_ratio: f64, &[x, y, z, u, v, w]: &[f64; 6]) -> f64 {
    let depth = |(place, mass): (f64, f64)| mass / norm(&[x - place, y, z]);
    x * x + y * y + 2.0 * primaries(mass_ratio).map(depth).iter().sum::<f64>() - (u * u + v * v + w * w)
}

#[inline(always)]
fn pull<T: Real>(x: &[T; 6], (place, mass): (f64, f64)) -> [T; 3] {
    let offset = [x[0] - place, x[1], x[2]];
    let square = dot(&offset, &offset);
    scale(&offset, (square * square.sqrt()).recip() * -mass)
}

/// The gravity of both primaries.
#[inline(always)]
pub fn attraction<T: Real>(mass_ratio: f64, x: &[T; 6]) -> [T; 3] {
    let [first, second] = primaries(mass_ratio);
    add(&pull(x, first), &pull(x, second))
}

/// L1 to L5.
pub fn libration_points(mass_ratio: f64) -> [[f64; 3]; 5] {
    let [(first, _), (second, _)] = primaries(mass_ratio);
    let force = |x: f64| x + attraction(mass_ratio, &[x, 0.0, 0.0, 0.0, 0.0, 0.0])[0];
    let near = 0.3 * (mass_ratio / 3.0).cbrt();
    let [l1, l2, l3] = [[first + 0.3, second - near], [second + near, 2.0], [-2.0, first - 0.3]]
        .map(|[a, b]| [bracketed_root(force, (a, force(a)), (b, force(b))), 0.0, 0.0]);
    [l1, l2, l3, [first + 0.5, 0.75f64.sqrt(), 0.0], [first + 0.5, -(0.75f64.sqrt()), 0.0]]
}

impl Chart for Rotating {
    const IS_HOT: bool = true;
    const IS_ROTATING: bool = true;

    /// Here the drift is only the frame's own; both primaries count as the disturbance.
    #[inline(always)]
    fn rates<T: Real>(x: &[T; 6], acceleration: &[T; 3]) -> [T; 6] {
        [x[3], x[4], x[5], x[0] + x[4] * 2.0 + acceleration[0], x[1] - x[3] * 2.0 + acceleration[1], acceleration[2]]
    }

    #[inline(always)]
    fn place<T: Real>(x: &[T; 6]) -> Place<T> {
        Cartesian::place(x)
    }

    fn to_cartesian<T: Real>(x: &[T; 6]) -> [T; 6] {
        *x
    }

    fn from_cartesian<T: Real>(state: &[T; 6]) -> [T; 6] {
        *state
    }

    fn control_axes<T: Real>(state: &[T; 6]) -> [[T; 3]; 3] {
        Cartesian::control_axes(state)
    }
}
