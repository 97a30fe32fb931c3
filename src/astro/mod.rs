//! Elements, Kepler's equation, frames, epochs, bodies and ephemerides; gravity fields and the air.

pub mod atmosphere;
pub mod bodies;
pub mod body_fixed;
pub mod conic_arc;
pub mod dates;
pub mod earth_frames;
pub mod eclipse;
pub mod egm96;
pub mod ephemeris;
pub mod frame;
pub mod harmonics;
pub mod kepler;
pub mod mean_elements;
pub mod orientation;
mod planet_tables;
pub mod planets;
pub mod satellite;
pub mod solar_system;
pub mod space_weather;
pub mod thermosphere;
pub mod time;

/// The astronomical unit (IAU 2012).
pub const AU_KM: f64 = 149_597_870.7;
/// Standard gravity, which turns a specific impulse into an exhaust speed.
pub const STANDARD_GRAVITY_KM_S2: f64 = 9.806_65e-3;
pub const DAY_S: f64 = 86_400.0;
