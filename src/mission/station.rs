//! A place on the stationary orbit: the state at any time that has the place's mean longitude, and no mean drift,
//! eccentricity or inclination.
//!
//! The means are taken over the day before and the day after, with the weight w = (1 - |s|) / 2 pi at s days from now.
//! Unlike that of one day, it also removes the Moon's terms, whose period is a little longer. To first order in the
//! forces, which are taken along the undisturbed circle, an element that changes at the rate F is then off its mean by
//! minus the integral of sign(s) (1 - |s|)^2 F / 2. The longitude also gathers the changes of the mean motion.

use super::units::Units;
use crate::astro::DAY_S;
use crate::astro::bodies::Body;
use crate::astro::body_fixed::BodyFixed;
use crate::astro::ephemeris::Motion;
use crate::astro::frame::{Frame, Reference, orbit_axes};
use crate::dynamics::forces::{Forces, Situation};
use crate::dynamics::short_periodic::{slow_rates, with_true_longitude};
use crate::dynamics::{ANGLE, Cartesian, Chart, Equinoctial};
use crate::numerics::polynomial::GAUSS;
use crate::numerics::vector::{along, cross, join, resolve, scale, split, turned};
use std::f64::consts::{PI, TAU};

/// The panels of a day, with Gauss's four-point rule on each. They follow the Moon's term of four cycles in a day.
const PANELS: usize = 8;
/// The equinoctial elements of the undisturbed circle, in units of its radius.
const CIRCLE: [f64; 6] = [1.0, 0.0, 0.0, 0.0, 0.0, 0.0];

#[derive(Debug)]
pub struct Station {
    body: BodyFixed,
    /// The body's rate against the stars, and the radius of the undisturbed circle.
    spin: f64,
    radius: f64,
    longitude: f64,
    forces: Forces,
    units: Units,
    /// The epoch of the mission's time zero.
    origin: f64,
}

impl Station {
    pub fn new(
        body: &'static Body,
        longitude: f64,
        forces: Forces,
        frame: Reference,
        units: Units,
        origin: f64,
    ) -> Self {
        let spin = body.spin_deg_day.to_radians() / DAY_S * units.time_s;
        let body = BodyFixed::new(body, frame, origin, units.time_s, 0.0);
        Self { body, spin, radius: (spin * spin).cbrt().recip(), longitude, forces, units, origin }
    }

    /// The first axis points to the place, and the second along its motion.
    fn axes(&self, time: f64) -> Frame {
        let Frame(fixed) = self.body.axes(time);
        let (outward, normal) =
            (along(&fixed, &turned(&Frame::PARENT.0[0], self.longitude)), scale(&fixed[2], self.spin.signum()));
        Frame([outward, cross(&normal, &outward), normal])
    }

    /// The canonical state of equinoctial elements along these axes, in units of the radius.
    fn cartesian(&self, axes: &Frame, elements: &[f64; 6]) -> [f64; 6] {
        let (position, velocity) = split(&axes.state_to_parent(&Equinoctial::to_cartesian(elements)));
        join(&scale(&position, self.radius), &scale(&velocity, self.radius.sqrt().recip()))
    }

    /// The change of the slow elements in a radian of the circle, at an angle after a time.
    fn rates(&self, time: f64, axes: &Frame, angle: f64) -> [f64; 6] {
        let mut elements = CIRCLE;
        elements[ANGLE] = angle;
        let (x, time) = (&self.cartesian(axes, &elements), time + angle / self.spin.abs());
        let pull = self.forces.acceleration::<Cartesian, f64>(&Situation { time, x, mass: 1.0, frame: &Frame::PARENT });
        slow_rates(&elements, &scale(&resolve(&orbit_axes(x), &pull), self.radius * self.radius))
    }
}

impl Motion for Station {
    fn state(&self, epoch: f64) -> [f64; 6] {
        let time = (epoch - self.origin) / self.units.time_s;
        let (axes, mut slow) = (self.axes(time), CIRCLE);
        for (panel, (place, weight)) in (0..PANELS).flat_map(|panel| GAUSS.map(|point| (panel, point))) {
            let (days, span) = ((panel as f64 + place) / PANELS as f64, TAU * weight / PANELS as f64);
            let (left, share) = (1.0 - days, (1.0 - days) * span / TAU);
            for sign in [-1.0, 1.0] {
                let rates = self.rates(time, &axes, sign * TAU * days);
                (0..6).for_each(|i| slow[i] -= 0.5 * sign * left * left * rates[i] * span);
                // The mean motion falls by 3/2 of the growth in size, which must cancel the longitude's own mean rate.
                slow[0] += rates[ANGLE] * share / 1.5;
                // A steady pull along the orbit bends the longitude's path, and the second term takes that out of its mean.
                slow[ANGLE] += 1.5 * rates[0] * (TAU / 6.0 * left.powi(3) * span - PI * PI / 3.0 * share);
            }
        }
        self.units.physical(&self.cartesian(&axes, &with_true_longitude(&slow)))
    }
}
