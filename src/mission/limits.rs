//! The limits on the size of a problem. Each is far above real use, and exists so that a slip is refused at once.

pub const MEGABYTE: u64 = 1 << 20;

pub const MAX_PROBLEM_BYTES: u64 = MEGABYTE;
pub const MAX_RESULT_BYTES: u64 = 512 * MEGABYTE;
pub const MAX_REVOLUTIONS: usize = 5_000;
pub const MAX_STOPS: usize = 100;
/// The orders of bodies that `[assists]` may allow, and the assists of one.
pub const MAX_ORDERS: usize = 2_000;
pub const MAX_ASSISTS: usize = 10;
pub const MAX_NODES: usize = 200_000;
/// The runs of a benchmark, or the points of a sweep.
pub const MAX_RUNS: usize = 250_000;
/// A catalogue of bodies. All of MPCORB takes 300 MB.
pub const MAX_CATALOGUE_BYTES: u64 = 1024 * MEGABYTE;
/// A file of space weather. All of CelesTrak's takes 3 MB.
pub const MAX_WEATHER_BYTES: u64 = 64 * MEGABYTE;
/// The work of a shape grows as the cube of its terms.
pub const MAX_SHAPE_TERMS: usize = 120;
pub const MAX_SHAPE_REVOLUTIONS: f64 = 40.0;
/// The kernels of a problem, the segments of one, and the states that are taken of one body.
pub const MAX_KERNELS: usize = 100;
pub const MAX_KERNEL_SEGMENTS: usize = 1_000_000;
pub const MAX_KERNEL_SAMPLES: usize = 20_000;
pub const MAX_SOURCE_NOTES: usize = 20;
/// The revolutions over which a body is integrated from its own epoch to the departure.
pub const MAX_CARRIED_REVOLUTIONS: usize = 20_000;
/// The thrusters of an engine, the rows of its throttle table, and the coefficients of a polynomial.
pub const MAX_THRUSTERS: usize = 32;
pub const MAX_THROTTLE_ROWS: usize = 500;
pub const MAX_COEFFICIENTS: usize = 12;
/// The degree of a gravity field. The work of each evaluation grows as its square.
pub const MAX_DEGREE: usize = 360;
/// The constraints, the forces and the parameters that a user may state.
pub const MAX_CONSTRAINTS: usize = 40;
pub const MAX_FORCES: usize = 10;
pub const MAX_PARAMETERS: usize = 200;
/// The cones that the bounds on the thrust's direction amount to. The work of choosing among them grows as their cube.
pub const MAX_CONES: usize = 16;
