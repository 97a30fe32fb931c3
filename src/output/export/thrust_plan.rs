//! The burns as a table of times and directions.

use super::source::{ExportOptions, Source};
use crate::astro::DAY_S;
use crate::astro::frame::{Frame, Reference};
use crate::astro::time::{self, Scale};
use crate::error::Error;
use crate::numerics::vector::{norm, unit};
use crate::output::table::{Cell, Table};
use crate::solve::solution::Solution;

/// The usual steps of a thrust plan in its longest burn.
const PLAN_STEPS: f64 = 50.0;
/// A step that falls within this share of one before a burn's end is that end.
const STEP_ROUNDING: f64 = 1e-6;
/// At this share inside a burn the thrust has a direction, even where it ramps from nothing.
const INSET: f64 = 1e-7;
/// The column that names the body which the angles refer to, where that is now a planet and now the Sun.
const CENTRE: &str = "centre";

impl Solution {
    pub(super) fn to_thrust_plan(&self, options: &ExportOptions) -> Result<String, Error> {
        if options.time_scale.is_some() {
            return Err(Error::new("a time scale is for a CCSDS message; a thrust plan is dated in UTC"));
        }
        let source = Source::new(self, options)?;
        let longest_s = source.burns.iter().map(|burn| (burn.end_days - burn.start_days) * DAY_S).fold(0.0, f64::max);
        let step_s = options.step_s.unwrap_or(longest_s / PLAN_STEPS);
        // Another tool does not know a body's equator of this date.
        let mission = &self.problem.mission;
        let (axes, frame) = match mission.centre.frame {
            Reference::BodyEquator(axes) => (axes, Reference::Equatorial.name()),
            _ => (Frame::PARENT, mission.frame_name()),
        };
        let rows = source.burns.iter().enumerate().flat_map(|(index, burn)| {
            let ([start, end], source) = ([burn.start_days, burn.end_days].map(|days| days * DAY_S), &source);
            // Even steps would skip whole revolutions of a spiral.
            let steps_s = if options.step_s.is_none() && source.stretches.len() > 1 {
                let times_s = source.segment_times(start, end);
                times_s[1..times_s.len() - 1].to_vec()
            } else {
                let count = ((end - start) / step_s - STEP_ROUNDING).ceil() as usize;
                (1..count).map(|step| start + step as f64 * step_s).collect()
            };
            let steps = steps_s.into_iter().map(|time_s| ("steer", time_s));
            [("on", start)].into_iter().chain(steps).chain([("off", end)]).map(move |(event, time_s)| {
                let inside = source.at(time_s.max(start + INSET * (end - start)).min(end - INSET * (end - start)));
                let date = source
                    .epoch
                    .map_or(Cell::Empty, |epoch| Cell::text(time::calendar(Scale::Utc.reading(epoch + time_s), 3)));
                let angles = inside.steering_deg().unwrap_or([f64::NAN; 2]);
                let numbers = [
                    &[time_s, norm(&inside.thrust_n)][..],
                    &axes.vector_to_parent(&unit(&inside.thrust_n)),
                    &angles,
                    &[source.at(time_s).mass_kg],
                ]
                .concat();
                let cells = [Cell::Count(index + 1), Cell::text(event), date]
                    .into_iter()
                    .chain(numbers.into_iter().map(|number| Cell::number(number, 17)));
                let origin = source.stretch_at(inside.time_s).origin.as_ref();
                let centre = origin.map_or(mission.centre.label(), |origin| origin.name);
                cells.chain([frame, centre].map(Cell::text)).collect()
            })
        });
        let header = [
            "burn",
            "event",
            "date_utc",
            "time_s",
            "thrust_n",
            "direction_x",
            "direction_y",
            "direction_z",
            "in_plane_deg",
            "out_of_plane_deg",
            "mass_kg",
            "frame",
            CENTRE,
        ];
        let table = Table::new(&header, rows);
        Ok(if mission.orbits_a_planet() { table } else { table.without(CENTRE) }.to_csv())
    }
}
