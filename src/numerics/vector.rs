//! Three-vectors over any scalar.

use super::real::Real;

#[inline(always)]
pub fn dot<T: Real>(a: &[T; 3], b: &[T; 3]) -> T {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline(always)]
pub fn cross<T: Real>(a: &[T; 3], b: &[T; 3]) -> [T; 3] {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

#[inline(always)]
pub fn add<T: Real>(a: &[T; 3], b: &[T; 3]) -> [T; 3] {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
}

#[inline(always)]
pub fn sub<T: Real>(a: &[T; 3], b: &[T; 3]) -> [T; 3] {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

#[inline(always)]
pub fn scale<T: Real>(a: &[T; 3], factor: T) -> [T; 3] {
    [a[0] * factor, a[1] * factor, a[2] * factor]
}

#[inline(always)]
pub fn norm<T: Real>(a: &[T; 3]) -> T {
    dot(a, a).sqrt()
}

#[inline(always)]
pub fn unit<T: Real>(a: &[T; 3]) -> [T; 3] {
    scale(a, norm(a).recip())
}

/// The vector that has these components along the axes.
#[inline(always)]
pub fn along<T: Real>(axes: &[[T; 3]; 3], components: &[T; 3]) -> [T; 3] {
    let in_plane = add(&scale(&axes[0], components[0]), &scale(&axes[1], components[1]));
    add(&in_plane, &scale(&axes[2], components[2]))
}

/// The components of a vector along orthonormal axes.
#[inline(always)]
pub fn resolve<T: Real>(axes: &[[T; 3]; 3], vector: &[T; 3]) -> [T; 3] {
    [dot(&axes[0], vector), dot(&axes[1], vector), dot(&axes[2], vector)]
}

/// The position and velocity of a state.
#[inline(always)]
pub fn split<T: Real>(state: &[T; 6]) -> ([T; 3], [T; 3]) {
    ([state[0], state[1], state[2]], [state[3], state[4], state[5]])
}

/// The state with this position and velocity.
#[inline(always)]
pub fn join<T: Real>(position: &[T; 3], velocity: &[T; 3]) -> [T; 6] {
    [position[0], position[1], position[2], velocity[0], velocity[1], velocity[2]]
}

/// The angle between two vectors, accurate when it is small.
pub fn angle_between(a: &[f64; 3], b: &[f64; 3]) -> f64 {
    norm(&cross(a, b)).atan2(dot(a, b))
}

/// The point at `fraction` of the way from `a` to `b`.
pub fn blend<const N: usize>(a: &[f64; N], b: &[f64; N], fraction: f64) -> [f64; N] {
    std::array::from_fn(|i| a[i] + fraction * (b[i] - a[i]))
}

/// Like [`blend`], but it leaves `a` and reaches `b` with no slope, and stays there beyond 0 and 1.
pub fn ease<const N: usize>(a: &[f64; N], b: &[f64; N], fraction: f64) -> [f64; N] {
    let done = fraction.clamp(0.0, 1.0);
    blend(a, b, done * done * (3.0 - 2.0 * done))
}

/// The vector turned about the third axis.
pub fn turned<T: Real>(&[x, y, z]: &[T; 3], angle: T) -> [T; 3] {
    let (sin, cos) = angle.sin_cos();
    [x * cos - y * sin, x * sin + y * cos, z]
}
