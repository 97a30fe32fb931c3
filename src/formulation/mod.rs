//! A mission as a method marches through it: in a working frame, a coordinate set and an independent variable.
//!
//! Marching in longitude, the fast angle is the independent variable and time takes its place among the six states.

pub mod aim;
pub mod legs;
pub mod line;
pub mod link;
pub mod options;
pub mod phases;
mod pointing;

use crate::astro::frame::orbit_axes;
use crate::astro::frame::{Frame, unwrap_near};
use crate::dynamics::forces::Situation;
use crate::dynamics::steering::Face;
use crate::dynamics::{ANGLE, Coordinates, Equinoctial};
use crate::formula::compiled::{Inputs, Instant, SLACK, inputs, instant};
use crate::mission::Mission;
use crate::mission::burn_rules::HeldIn;
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::numerics::real::{Real, part};
use crate::numerics::vector::{add, along, norm, resolve};
use serde::Deserialize;
use std::f64::consts::TAU;

/// The most by which a longitude may miss the one that its phase was turned for. Beyond an asymptote it is off by pi.
const PHASE_RIPPLE: f64 = 0.1;
/// The corrections that remove the ripple, down to this.
const PHASE_CORRECTIONS: usize = 4;
const PHASE_ROUNDING: f64 = 1e-9;

/// The independent variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum IndependentVariable {
    Longitude,
    Time,
}

impl IndependentVariable {
    /// Turns time and coordinates into the independent variable and the states, and also back again.
    #[inline(always)]
    pub fn swap<T: Real>(self, at: T, state: &[T; 6]) -> (T, [T; 6]) {
        let mut swapped = *state;
        match self {
            Self::Longitude => (std::mem::replace(&mut swapped[ANGLE], at), swapped),
            Self::Time => (at, swapped),
        }
    }

    /// Turns the rates of the coordinates in time into those of the states, and gives the rate of time.
    ///
    /// Where the longitude does not advance the rates are NaN, which stops an integration.
    #[inline(always)]
    pub fn pace<T: Real>(self, rates: &[T; 6]) -> ([T; 6], T) {
        match self {
            Self::Longitude => {
                let pace = rates[ANGLE].recip() * if rates[ANGLE].value() > 0.0 { 1.0 } else { f64::NAN };
                ([rates[0] * pace, rates[1] * pace, rates[2] * pace, rates[3] * pace, rates[4] * pace, pace], pace)
            }
            Self::Time => (*rates, T::constant(1.0)),
        }
    }
}

/// One choice of all that the ends leave free, including the number of revolutions between them.
#[derive(Clone, Debug, PartialEq)]
pub struct BoundaryParameters {
    pub parameters: Vec<f64>,
    /// The true longitudes of the ends in the working frame, not wrapped. Between two primaries, those of the
    /// primaries themselves.
    pub longitudes: [f64; 2],
}

impl BoundaryParameters {
    pub fn sweep(&self) -> f64 {
        self.longitudes[ARRIVAL] - self.longitudes[DEPARTURE]
    }

    pub fn revolutions(&self) -> f64 {
        self.sweep() / TAU
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Formulation<'a> {
    pub mission: &'a Mission,
    pub frame: Frame,
    pub coordinates: Coordinates,
    pub independent: IndependentVariable,
    /// The share of its scale by which each of the user's constraints is loosened.
    pub slack: f64,
    /// The face of the pointing bounds that the thrust is kept on. Without one it takes the best.
    pub face: Option<Face>,
}

impl<'a> Formulation<'a> {
    pub fn new(mission: &'a Mission, coordinates: Coordinates, independent: IndependentVariable) -> Self {
        Self { mission, frame: mission.working_frame(), coordinates, independent, slack: 0.0, face: None }
    }

    /// The same mission in equinoctial elements over time.
    pub fn in_elements(&self) -> Self {
        Self { coordinates: Coordinates::Equinoctial, independent: IndependentVariable::Time, ..*self }
    }

    /// The coordinates of a Cartesian state of the working frame, with the fast angle near `longitude`.
    pub fn coordinates_of<T: Real>(&self, state: &[T; 6], longitude: f64) -> [T; 6] {
        let mut x = self.coordinates.of_cartesian(state);
        if self.coordinates.has_angle() {
            x[ANGLE] = unwrap_near(x[ANGLE], longitude);
        }
        x
    }

    /// The time and the coordinates of an end whose longitude is near `longitude`.
    pub fn timed_end<T: Real>(&self, side: usize, parameters: &[T], longitude: f64) -> (T, [T; 6]) {
        let (state, time) = self.mission.end(side, parameters);
        (time, self.coordinates_of(&self.frame.state_from_parent(&state), longitude))
    }

    /// The independent variable and the states at an end.
    pub fn end(&self, side: usize, boundary: &BoundaryParameters) -> (f64, [f64; 6]) {
        let (time, x) = self.timed_end(side, &boundary.parameters, boundary.longitudes[side]);
        self.independent.swap(time, &x)
    }

    /// The boundary parameters with these parameters whose longitudes are nearest to `longitudes`.
    pub fn place(&self, parameters: Vec<f64>, longitudes: [f64; 2]) -> BoundaryParameters {
        if !self.mission.model.has_elements() {
            return BoundaryParameters { longitudes: self.mission.schedule.times(&parameters), parameters };
        }
        let longitude = |side: usize| self.in_elements().timed_end(side, &parameters, longitudes[side]).1[ANGLE];
        BoundaryParameters { longitudes: [longitude(DEPARTURE), longitude(ARRIVAL)], parameters }
    }

    /// The boundary parameters with the free phase of one end turned so that they sweep an angle, unless the phase does
    /// not exist on an open orbit.
    pub fn swept(&self, mut boundary: BoundaryParameters, side: usize, sweep: f64) -> Option<BoundaryParameters> {
        let wanted = boundary.longitudes[1 - side] + if side == ARRIVAL { sweep } else { -sweep };
        let phase = self.mission.parameters_of(side).end - 1;
        // The longitude is the phase plus a constant of the plane, but for the ripple of mean elements.
        boundary.parameters[phase] += (wanted - boundary.longitudes[side]).rem_euclid(TAU);
        boundary.longitudes[side] = wanted;
        let mut boundary = self.place(boundary.parameters, boundary.longitudes);
        for _ in 0..PHASE_CORRECTIONS {
            // Each correction leaves a share of about J2 of the ripple.
            if (PHASE_ROUNDING..PHASE_RIPPLE).contains(&(wanted - boundary.longitudes[side]).abs()) {
                boundary.parameters[phase] += wanted - boundary.longitudes[side];
                boundary = self.place(boundary.parameters, boundary.longitudes);
            }
        }
        ((boundary.longitudes[side] - wanted).abs() < PHASE_RIPPLE).then_some(boundary)
    }

    /// The true longitude of a Cartesian state of the working frame that comes a little after one at `before`.
    pub fn longitude_after(&self, state: &[f64; 6], before: f64) -> f64 {
        if !self.mission.model.has_elements() {
            // The motion may run backward in the rotating frame, where the elements are singular.
            return unwrap_near(state[1].atan2(state[0]), before);
        }
        self.in_elements().coordinates_of(state, before + 1.0)[ANGLE]
    }

    /// The acceleration that the forces give at an end besides that of one central body, if there is one.
    pub fn disturbance(&self, boundary: &BoundaryParameters, side: usize) -> f64 {
        if !self.mission.model.has_elements() {
            return 0.0;
        }
        let (time, x) = self.in_elements().timed_end(side, &boundary.parameters, boundary.longitudes[side]);
        norm(&self.mission.forces.acceleration::<Equinoctial, f64>(&Situation {
            time,
            x: &x,
            mass: 1.0,
            frame: &self.frame,
        }))
    }

    /// A Cartesian state of the working frame as the problem has it, whatever body the phase is about.
    pub fn state_to_problem<T: Real>(&self, state: &[T; 6], time: T) -> [T; 6] {
        self.mission.state_to_problem(&self.frame.state_to_parent(state), time)
    }

    /// The distance from the problem's centre at some coordinates, on which the engine's power may depend.
    #[inline(never)]
    pub fn distance_from_centre<T: Real>(&self, time: T, x: &[T; 6]) -> T {
        let Some(planet) = self.mission.about.as_ref().filter(|origin| origin.is_planet()) else {
            return self.coordinates.radius(x);
        };
        let position = self.frame.vector_to_parent(&part(&self.coordinates.cartesian_of(x), 0));
        norm(&add(&part(&planet.state(time), 0), &planet.vector_to_problem(&position, time)))
    }

    /// The time and the position in the problem's frame.
    pub fn position<T: Real>(&self, at: T, state: &[T; 6]) -> (T, [T; 3]) {
        let (time, state) = self.cartesian(at, state);
        (time, part(&self.state_to_problem(&state, time), 0))
    }

    /// The inputs of a formula at a point, for a thrust in the chart's control axes, if that matters.
    pub fn inputs<T: Real>(
        &self,
        at: T,
        state: &[T; 6],
        mass: T,
        thrust: Option<[T; 3]>,
        first: &Instant<T>,
    ) -> Inputs<T> {
        let (time, state) = self.cartesian(at, state);
        let in_frame = |thrust: [T; 3]| {
            let thrust = self.frame.vector_to_parent(&along(&self.coordinates.control_axes(&state), &thrust));
            self.mission.about.as_ref().map_or(thrust, |origin| origin.direction_to_problem(&thrust, time))
        };
        let now = instant(time, &self.state_to_problem(&state, time), mass);
        let mut inputs = inputs(&now, first, &thrust.map_or([T::constant(0.0); 3], in_frame));
        inputs[SLACK] = T::constant(self.slack);
        inputs
    }

    /// The direction of a burn in the chart's control axes, from the axes in which it is held if there are such.
    #[inline(never)]
    pub fn aimed<T: Real>(&self, at: T, state: &[T; 6], direction: &[T; 3]) -> [T; 3] {
        T::vectorized(
            #[inline(always)]
            || match (self.mission.held_in(), self.coordinates.has_orbit_axes()) {
                (Some(HeldIn::Inertial), true) => resolve(&orbit_axes(&self.cartesian(at, state).1), direction),
                (Some(HeldIn::Local), false) => along(&orbit_axes(&self.cartesian(at, state).1), direction),
                _ => *direction,
            },
        )
    }

    /// The time and the Cartesian state in the working frame.
    pub fn cartesian<T: Real>(&self, at: T, state: &[T; 6]) -> (T, [T; 6]) {
        let (time, x) = self.independent.swap(at, state);
        (time, self.coordinates.cartesian_of(&x))
    }
}
