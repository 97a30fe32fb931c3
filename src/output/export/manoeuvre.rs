//! A burn as a CCSDS message gives it: stretches of constant thrust, in the local axes or in inertial ones.

use super::source::{LEAST_ARC_S, Source};
use crate::astro::DAY_S;
use crate::astro::frame::orbit_axes;
use crate::mission::burn_rules::HeldIn;
use crate::numerics::polynomial::GAUSS;
use crate::numerics::real::largest;
use crate::numerics::vector::{add, angle_between, join, norm, resolve, scale};
use crate::trajectory::path::Sample;
use crate::trajectory::verdict::Burn;

/// A burn holds its direction if that moves by no more than this angle in radians, and its thrust likewise by this share.
const HELD: f64 = 1e-5;

/// A part of a burn, with the constant thrust that gives the same impulse.
pub struct Slice {
    pub span_s: [f64; 2],
    /// In the manoeuvre's axes; inertial ones are those of the problem's frame.
    pub thrust_n: [f64; 3],
    pub propellant_kg: f64,
}

pub struct Manoeuvre {
    pub span_s: [f64; 2],
    pub delta_v_km_s: f64,
    /// The axes in which its direction moves less, and the greatest angle between that and its first direction there.
    pub axes: HeldIn,
    pub swing: f64,
    pub least_throttle: f64,
    /// The least and the greatest thrust.
    pub thrust_range_n: [f64; 2],
    /// The times within it between which the thrust is smooth.
    knots_s: Vec<f64>,
}

/// One for each burn.
pub fn manoeuvres(source: &Source) -> Vec<Manoeuvre> {
    let knots_s = Vec::from_iter(source.path.samples().iter().map(|sample| sample.time_s));
    source.burns.iter().map(|burn| Manoeuvre::new(source, burn, &knots_s)).collect()
}

impl Manoeuvre {
    fn new(source: &Source, burn: &Burn, knots_s: &[f64]) -> Self {
        let span_s = [burn.start_days, burn.end_days].map(|days| days * DAY_S);
        let samples = Vec::from_iter(quadrature(source, knots_s, span_s).into_iter().map(|point| point.1));
        let swing = |axes: HeldIn| {
            let thrusts = Vec::from_iter(samples.iter().map(|sample| thrust_in(axes, sample)));
            largest(thrusts.iter().map(|thrust| angle_between(thrust, &thrusts[0])))
        };
        let [local, inertial] = [HeldIn::Local, HeldIn::Inertial].map(|axes| (axes, swing(axes)));
        // A steered burn is given in the local axes, as operators read it.
        let (axes, swing) = if inertial.1 < local.1.min(HELD) { inertial } else { local };
        let thrusts = || samples.iter().map(|sample| norm(&sample.thrust_n));
        Self {
            span_s,
            delta_v_km_s: burn.delta_v_km_s,
            axes,
            swing,
            least_throttle: samples.iter().map(|sample| sample.throttle).fold(1.0, f64::min),
            thrust_range_n: [thrusts().fold(f64::INFINITY, f64::min), largest(thrusts())],
            knots_s: between(knots_s, span_s),
        }
    }

    pub fn holds_its_direction(&self) -> bool {
        self.swing <= HELD
    }

    pub fn is_at_full_thrust(&self) -> bool {
        self.least_throttle >= 1.0 - HELD
    }

    pub fn has_steady_thrust(&self) -> bool {
        self.thrust_range_n[0] >= (1.0 - HELD) * self.thrust_range_n[1]
    }

    pub fn slice(&self, source: &Source, span_s: [f64; 2]) -> Slice {
        let thrust_n = quadrature(source, &self.knots_s, span_s)
            .iter()
            .fold([0.0; 3], |sum, (share, sample)| add(&sum, &scale(&thrust_in(self.axes, sample), *share)));
        Slice {
            span_s,
            thrust_n,
            propellant_kg: source.at(span_s[0]).mass_kg - source.path.reaching(span_s[1]).mass_kg,
        }
    }

    /// The whole burn if its thrust is constant, and otherwise a slice for each step of the ephemeris.
    pub fn slices(&self, source: &Source) -> Vec<Slice> {
        let is_constant = self.holds_its_direction() && self.has_steady_thrust();
        let slices = |span_s: [f64; 2]| {
            let times_s = if is_constant { span_s.to_vec() } else { source.segment_times(span_s[0], span_s[1]) };
            Vec::from_iter(times_s.windows(2).map(|pair| self.slice(source, [pair[0], pair[1]])))
        };
        // The mass and the local axes jump at a stop.
        between(&source.path.stops_s, self.span_s).windows(2).flat_map(|pair| slices([pair[0], pair[1]])).collect()
    }
}

fn thrust_in(axes: HeldIn, sample: &Sample) -> [f64; 3] {
    match axes {
        HeldIn::Local => resolve(&orbit_axes(&join(&sample.position_km, &sample.velocity_km_s)), &sample.thrust_n),
        HeldIn::Inertial => sample.thrust_n,
    }
}

/// The ends of a span, and between them those of some sorted times that lie clear of each other.
fn between(times_s: &[f64], [start, end]: [f64; 2]) -> Vec<f64> {
    let inner = &times_s[times_s.partition_point(|&time_s| time_s < start)..];
    let mut edges = vec![start];
    for &time_s in inner.iter().take_while(|&&time_s| time_s < end - LEAST_ARC_S) {
        if time_s > edges[edges.len() - 1] + LEAST_ARC_S {
            edges.push(time_s);
        }
    }
    edges.push(end);
    edges
}

/// The points of Gauss's rule between the knots, each with its share of the span. None lies on a switch.
fn quadrature(source: &Source, knots_s: &[f64], span_s: [f64; 2]) -> Vec<(f64, Sample)> {
    let points = |pair: &[f64]| {
        let length_s = pair[1] - pair[0];
        GAUSS
            .map(|(place, weight)| (weight * length_s / (span_s[1] - span_s[0]), source.at(pair[0] + place * length_s)))
    };
    between(knots_s, span_s).windows(2).flat_map(points).collect()
}
