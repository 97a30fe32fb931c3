//! Motion about one body, in an inertial frame.

use super::interface::{Model, Route, Tolerances};
use crate::astro::frame::Frame;
use crate::dynamics::Coordinates;
use crate::numerics::vector::{add, cross, norm, split, unit};

/// The errors allowed over a whole flight, in the shooter's steps and in the stored control. An error in the orbit
/// grows into one along the track with every revolution, so each is divided by the angle swept. For the shooter, whose
/// errors add up over its steps besides, that angle has this power.
const SHOOTING_ERROR: f64 = 5e-8;
const SHOOTING_POWER: f64 = 1.5;
const CONTROL_ERROR: f64 = 1e-7;
/// Added to that angle, so that a short transfer is not integrated loosely.
const BASE_SWEEP: f64 = 10.0;
/// Below the first a tolerance only meets rounding. Above the second the error would show in the final mass.
const SHOOTING_TOLERANCES: [f64; 2] = [1e-13, 1e-10];
/// The errors of all of SCvx's segments add up to the miss.
const RESTORATION_TOLERANCE: f64 = 1e-12;
/// The passage to or from a spiral magnifies errors up to millions of times, so these are near rounding.
const PHASE_TOLERANCES: Tolerances = Tolerances { shooting: 1e-13, restoration: 2e-14, control: 2e-11 };
/// In slow elements an arc stays nearly linear over a couple of revolutions, or over a small share of a long spiral.
const ARCS_PER_REVOLUTION: f64 = 0.5;
const MAX_ARCS: usize = 128;
/// Orbits whose normals add up to less than this are opposed, and have no plane between them.
const OPPOSED: f64 = 1e-6;

#[derive(Debug)]
pub struct CentralBody {
    /// Whether a force is tied to the third axis of the frame.
    pub has_axis: bool,
    /// Whether it is that of a spiral which a passage follows or precedes.
    pub is_phase: bool,
}

impl Model for CentralBody {
    fn route(&self) -> Route {
        Route::Revolutions
    }

    fn frame_name(&self) -> Option<&'static str> {
        None
    }

    /// Both ends are prograde in it, and as little inclined as can be. It turns with the problem, so a rotated problem
    /// gives the same answer. With J2 it keeps the body's axis, about which the orbits precess.
    fn working_frame(&self, ends: &[[f64; 6]; 2]) -> Frame {
        let ends = ends.map(|state| split(&state));
        let [first, last] = ends.map(|(position, velocity)| unit(&cross(&position, &velocity)));
        let (between, departure) = (add(&first, &last), ends[0].0);
        let pole = if self.has_axis {
            [0.0, 0.0, 1f64.copysign(between[2])]
        } else if norm(&between) > OPPOSED {
            between
        } else {
            cross(&first, &departure)
        };
        Frame::with_pole(&pole, &departure)
    }

    fn coordinates(&self) -> [Coordinates; 2] {
        [Coordinates::Equinoctial; 2]
    }

    fn is_unstable(&self) -> bool {
        false
    }

    fn tolerances(&self, sweep: f64) -> Tolerances {
        if self.is_phase {
            return PHASE_TOLERANCES;
        }
        Tolerances {
            shooting: (SHOOTING_ERROR / (BASE_SWEEP + sweep.abs()).powf(SHOOTING_POWER))
                .clamp(SHOOTING_TOLERANCES[0], SHOOTING_TOLERANCES[1]),
            restoration: RESTORATION_TOLERANCE,
            control: CONTROL_ERROR / (BASE_SWEEP + sweep),
        }
    }

    fn shooting_arcs(&self, revolutions: f64) -> usize {
        ((ARCS_PER_REVOLUTION * revolutions) as usize).min(MAX_ARCS)
    }

    fn typical_delta_v(&self) -> Option<f64> {
        self.is_phase.then_some(1.0)
    }

    fn orbital_rate(&self, position: &[f64; 3]) -> f64 {
        norm(position).powf(-1.5)
    }

    fn orbit_centre(&self, _: &[f64; 3]) -> f64 {
        0.0
    }

    fn miss_speed(&self, target_speed: f64) -> f64 {
        target_speed
    }
}
