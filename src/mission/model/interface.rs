//! What the methods and the pictures ask of the setting in which a mission flies.

use crate::astro::frame::Frame;
use crate::dynamics::Coordinates;

/// The kind of path that joins the two ends, which decides where initial guesses come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    /// Revolutions about one body, along which the osculating elements change slowly.
    Revolutions,
    /// A passage between two states, with no slow elements.
    Passage,
}

/// The accuracies that keep the miss at arrival within its bound, however the dynamics magnify an error.
#[derive(Clone, Copy, Debug)]
pub struct Tolerances {
    /// Of the shooter's last integrations.
    pub shooting: f64,
    /// Of SCvx's integrations while it closes its defects.
    pub restoration: f64,
    /// Of the stored control, as a share of its size.
    pub control: f64,
}

pub trait Model: std::fmt::Debug + Send + Sync + std::panic::RefUnwindSafe {
    fn route(&self) -> Route;

    /// The name of the frame, unless it is the inertial one that the problem states.
    fn frame_name(&self) -> Option<&'static str>;

    /// The frame that the methods work in, for ends like these.
    fn working_frame(&self, ends: &[[f64; 6]; 2]) -> Frame;

    /// The coordinates of SCvx and of the shooter, unless the problem asks for others.
    fn coordinates(&self) -> [Coordinates; 2];

    /// Whether errors grow exponentially, so that a defect must be closed where it arises.
    fn is_unstable(&self) -> bool;

    /// For a transfer that sweeps this angle.
    fn tolerances(&self, sweep: f64) -> Tolerances;

    /// The arcs of multiple shooting, for an initial guess of so many revolutions.
    fn shooting_arcs(&self, revolutions: f64) -> usize;

    /// The delta-v by which to scale SCvx, where no line of elements gives one.
    fn typical_delta_v(&self) -> Option<f64>;

    /// The rate of the fastest circular orbit that passes through a position.
    fn orbital_rate(&self, position: &[f64; 3]) -> f64;

    /// The place on the first axis of the body that such an orbit is about.
    fn orbit_centre(&self, position: &[f64; 3]) -> f64;

    /// The speed of which a miss in velocity is a share, for a target with this one.
    fn miss_speed(&self, target_speed: f64) -> f64;

    /// Whether osculating elements about the origin describe the motion.
    fn has_elements(&self) -> bool {
        self.route() == Route::Revolutions
    }
}
