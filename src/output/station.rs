//! A flight near the stationary orbit as the ground sees it: its longitude and latitude, and the box that holds them.
//!
//! The box is found from the constraints' values, not from their text: the spacecraft is moved in one angle until a
//! constraint that names that angle breaks. So any way of writing a bound serves.

use super::instants::inputs_of;
use crate::astro::body_fixed::BodyFixed;
use crate::astro::frame::unwrap_near;
use crate::mission::Mission;
use crate::mission::constraint::{Constraint, Relation};
use crate::numerics::root::bracketed_root;
use crate::numerics::vector::{cross, norm, scale, sub, turned};
use crate::trajectory::path::Sample;

/// The names of the two angles in a formula.
const ANGLES: [&str; 2] = ["longitude_deg", "latitude_deg"];
/// A flight is near the stationary orbit while it moves over the ground by less than this share of its speed.
const NEARLY_STATIONARY: f64 = 0.2;
/// An edge is looked for from this many degrees away, at doubling distances, which end at 52 degrees.
const FIRST_PROBE_DEG: f64 = 1e-4;
const PROBES: i32 = 20;
/// The box is found at so many times.
const BOX_TIMES: usize = 400;

/// The least and the greatest longitude, and latitude, in degrees. An edge that nothing sets is NaN.
pub type Edges = [[f64; 2]; 2];

pub struct Station {
    /// The seconds since departure, and the longitude and the latitude in degrees.
    pub track: Vec<(f64, [f64; 2])>,
    pub boxes: Vec<(f64, Edges)>,
}

impl Station {
    /// Unless the flight has no dates, or is not near the stationary orbit of a planet or moon all the way.
    pub fn of(mission: &Mission, samples: &[Sample], delay_s: f64) -> Option<Self> {
        let body = mission.centre.known.filter(|_| mission.centre.is_planet_or_moon())?;
        let body = BodyFixed::new(body, mission.centre.frame, mission.origin? + delay_s, 1.0, 0.0);
        let ground = Ground { mission, body, delay_s, first: samples.first()? };
        if !samples.iter().all(|sample| ground.is_nearly_stationary(sample)) {
            return None;
        }
        let mut track: Vec<(f64, [f64; 2])> = Vec::new();
        for sample in samples {
            let [longitude, latitude] = ground.angles(sample);
            let before = track.last().map_or(longitude, |last| last.1[0].to_radians());
            track.push((sample.time_s, [unwrap_near(longitude, before), latitude].map(f64::to_degrees)));
        }
        let thinned = (0..samples.len()).step_by(samples.len().div_ceil(BOX_TIMES)).chain([samples.len() - 1]);
        let boxes = thinned.map(|index| (track[index].0, ground.edges(&samples[index], track[index].1))).collect();
        Some(Self { track, boxes })
    }
}

struct Ground<'a> {
    mission: &'a Mission,
    /// On a clock of seconds since departure.
    body: BodyFixed,
    delay_s: f64,
    first: &'a Sample,
}

impl Ground<'_> {
    fn is_nearly_stationary(&self, sample: &Sample) -> bool {
        let spin = scale(&self.body.axes(sample.time_s).0[2], self.body.spin);
        let over_ground = sub(&sample.velocity_km_s, &cross(&spin, &sample.position_km));
        norm(&over_ground) < NEARLY_STATIONARY * norm(&sample.velocity_km_s)
    }

    /// In radians.
    fn angles(&self, sample: &Sample) -> [f64; 2] {
        let [x, y, z] = self.body.axes(sample.time_s).vector_from_parent(&sample.position_km);
        [y.atan2(x), z.atan2(x.hypot(y))]
    }

    /// Whether a relation holds at this time, and names this angle but not the other.
    fn bounds(&self, relation: &Relation, angle: usize, time_s: f64) -> bool {
        let (text, unit_s) = (&self.mission.statements[relation.statement].text, self.mission.units.time_s);
        let names =
            |name: &str| text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').any(|word| word == name);
        let window = relation.span.window(self.delay_s / unit_s);
        window.is_some_and(|[from, to]| (from..=to).contains(&((self.delay_s + time_s) / unit_s)))
            && names(ANGLES[angle])
            && !names(ANGLES[1 - angle])
    }

    fn edges(&self, sample: &Sample, place_deg: [f64; 2]) -> Edges {
        let axes = self.body.axes(sample.time_s);
        let margin = |angle: usize, offset_deg: f64| {
            let (mut moved, mut place_deg) = (*sample, place_deg);
            place_deg[angle] += offset_deg;
            let [longitude, latitude] = place_deg.map(f64::to_radians);
            let outward = axes.vector_to_parent(&turned(&[latitude.cos(), 0.0, latitude.sin()], longitude));
            moved.position_km = scale(&outward, norm(&sample.position_km));
            let inputs = inputs_of(self.mission, self.delay_s, self.first, &moved);
            let relations = self.mission.relations.iter().filter(|own| self.bounds(own, angle, sample.time_s));
            relations.map(|own| Constraint::Stated(own).margin(&inputs)).fold(f64::INFINITY, f64::min)
        };
        [0, 1].map(|angle| {
            [-1.0, 1.0].map(|sense| place_deg[angle] + sense * room(|offset| margin(angle, sense * offset)))
        })
    }
}

/// The offset at which a margin runs out, or NaN. A flight may lie a hair beyond the edge that it touches.
fn room(margin: impl Fn(f64) -> f64) -> f64 {
    let mut inside = (0.0, margin(0.0));
    for offset in (0..PROBES).map(|doublings| FIRST_PROBE_DEG * 2f64.powi(doublings)) {
        let probe = (offset, margin(offset));
        if probe.1 < inside.1.min(0.0) {
            return if inside.1 > 0.0 { bracketed_root(&margin, inside, probe) } else { inside.0 };
        }
        inside = probe;
    }
    f64::NAN
}
