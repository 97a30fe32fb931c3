//! The states of a flight as an OEM and an OCM give them: a segment for each burn and each coast about each centre, so
//! that nothing is interpolated across a switch.

use super::ccsds::{Message, number};
use super::source::{LEAST_ARC_S, Source};
use crate::astro::DAY_S;
use crate::numerics::order::Sort;
use crate::numerics::vector::{norm, split};
use crate::trajectory::path::Stretch;

/// The usual step of an ephemeris, in radians of orbit. Interpolation of this degree is then good to about 1e-9.
const STEP_ANGLE: f64 = 0.04;
pub const DEGREE: usize = 7;
/// A last step may be so much longer than the others, rather than leave a sliver after it.
const LAST_STEP_STRETCH: f64 = 1.001;

pub struct Segment {
    /// "Burn" or "Coast".
    pub activity: &'static str,
    /// The planet that its states are about, in place of the problem's centre.
    pub planet: Option<&'static str>,
    pub dates: [String; 2],
    /// Each a date, a position and a velocity.
    pub lines: String,
}

pub fn segments(message: &Message) -> Vec<Segment> {
    let source = &message.source;
    let segment = |start: f64, end: f64| {
        let stretch = source.stretch_at(start.midpoint(end));
        let line = |time_s: f64| {
            let sample = if time_s < end { source.at(time_s) } else { source.path.reaching(time_s) };
            let state = message.state(&source.path.state_about(stretch, &sample));
            format!("{} {}\n", message.date(time_s), state.map(number).join(" "))
        };
        Segment {
            activity: if source.at(start.midpoint(end)).throttle > 0.0 { "Burn" } else { "Coast" },
            planet: stretch.origin.as_ref().map(|origin| origin.name),
            dates: [start, end].map(|time_s| message.date(time_s)),
            lines: source.segment_times(start, end).into_iter().map(line).collect(),
        }
    };
    source.segment_edges().windows(2).map(|pair| segment(pair[0], pair[1])).collect()
}

impl Source<'_> {
    /// The times at which a segment starts or ends: both ends of the flight, the switches, the stops and the changes of centre.
    fn segment_edges(&self) -> Vec<f64> {
        let duration_s = self.path.duration_s();
        let switches = self.burns.iter().flat_map(|burn| [burn.start_days, burn.end_days]).map(|days| days * DAY_S);
        let mut edges: Vec<_> = [0.0]
            .into_iter()
            .chain(
                switches
                    .chain(self.stretches.iter().map(|stretch| stretch.span_s[0]))
                    .filter(|&time_s| time_s < duration_s - LEAST_ARC_S),
            )
            .chain([duration_s])
            .collect();
        // The state jumps at a stop, so an edge that is merged with one must lie exactly on it.
        let stops_s = &self.path.stops_s;
        edges.retain(|edge| stops_s.iter().all(|stop| (edge - stop).abs() >= LEAST_ARC_S));
        edges.extend(stops_s);
        edges.order_by(f64::total_cmp);
        edges.dedup_by(|later, earlier| *later - *earlier < LEAST_ARC_S);
        edges
    }

    /// The times of one segment of an ephemeris: enough to interpolate, and with no tiny last step.
    pub fn segment_times(&self, start: f64, end: f64) -> Vec<f64> {
        let (mut times, mut now) = (vec![start], start);
        while now < end {
            let sample = self.at(now);
            // A body that has just been left still bends the cruise, so the step follows whichever is passed fastest.
            let about = |stretch: &Stretch| {
                let (position, velocity) = split(&self.path.state_about(stretch, &sample));
                STEP_ANGLE * norm(&position) / norm(&velocity)
            };
            let natural = self.stretches.iter().map(about).fold(f64::INFINITY, f64::min);
            let step = self.options.step_s.unwrap_or(natural.max(LEAST_ARC_S)).min((end - start) / (DEGREE + 1) as f64);
            now = if end - now <= LAST_STEP_STRETCH * step { end } else { now + step.min(0.5 * (end - now)) };
            times.push(now);
        }
        times
    }
}
