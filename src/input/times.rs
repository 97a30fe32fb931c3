//! Reads the epochs, the flight time and the forced coasts.

use super::calendar::{SLACK_S, read_calendar, schedule_to};
use super::file::section::Section;
use crate::astro::planets;
use crate::astro::time::{self, told_apart};
use crate::error::Error;
use crate::mission::Objective;
use crate::mission::end::ARRIVAL;
use crate::mission::forced_coasts::Anchor;
use crate::mission::schedule::Schedule;

/// A date in UTC may fall over a minute outside a table that starts on the same date in TDB.
const TABLE_MARGIN_S: f64 = 100.0;
/// A flight time that is open ends with the planets' closer table, but no sooner than this.
const OPEN_FLIGHT_S: f64 = 0.3 * time::CENTURY_S;

/// The schedule in seconds, and the epoch that it counts from if the problem has dates.
#[derive(Clone, Copy, Debug)]
pub struct Times {
    pub schedule: Schedule,
    pub origin: Option<f64>,
    /// Whether the problem leaves the flight time without a bound, so that any bound is that of a table.
    pub is_open: bool,
}

impl Times {
    fn new(schedule: Schedule, origin: Option<f64>) -> Self {
        Self { schedule, origin, is_open: schedule.span(ARRIVAL)[1].is_infinite() }
    }

    pub fn read(root: &Section) -> Result<Self, Error> {
        if let Some((calendar, origin)) = read_calendar(root)? {
            return Ok(Self::new(schedule_to(&calendar, root.stop()), origin));
        }
        let (transfer, tables) = (root.table("transfer"), [root.table("departure"), root.table("arrival")]);
        let [departure, arrival] = tables.each_ref().map(|table| table.epochs("epoch"));
        for (table, window) in tables.iter().zip([departure, arrival]) {
            if window.is_some_and(|[first, last]| first > last) {
                return Err(table.invalid("epoch", "must be in the order [first, last]"));
            }
        }
        let is_min_time = root.get("objective") == Some(Objective::MinTime);
        let duration = match transfer.numbers::<2>("time_of_flight") {
            Some([least, most]) if least > most => {
                return Err(transfer.invalid("time_of_flight", "must be in the order [least, most]"));
            }
            Some([_, 0.0]) => return Err(transfer.invalid("time_of_flight", "must be above zero")),
            Some(range) => range,
            None if is_min_time || departure.is_some() && arrival.is_some() => [0.0, f64::INFINITY],
            None => return Err(transfer.missing("time_of_flight")),
        };
        let departure = departure.or(arrival.map(|[first, last]| [first - duration[1], last - duration[0]]));
        if departure.is_some_and(|[first, _]| first.is_infinite()) {
            return Err(tables[0].missing("epoch"));
        }
        let origin = departure.map(|[first, _]| first);
        let since = |window: [f64; 2]| window.map(|epoch| epoch - origin.unwrap_or(0.0));
        let schedule = Schedule::new(
            departure.map_or([0.0; 2], since),
            duration,
            arrival.map_or(Schedule::ANY_TIME, since),
            SLACK_S,
        );
        let schedule = schedule.filter(|schedule| schedule.durations(schedule.departure[0])[1] > 0.0);
        let schedule = schedule.ok_or_else(|| {
            tables[1].invalid("epoch", "cannot be reached from the departure's epoch in the flight time")
        })?;
        if is_min_time && (duration[0] == duration[1] || schedule.is_fixed()) {
            return Err(root
                .invalid("objective", "asks for the minimum time, but the flight time is fixed")
                .help("give a range, or leave it out"));
        }
        Ok(Self::new(schedule, origin))
    }

    /// The epoch of time zero, which `stem` of `table` needs.
    pub fn origin_for(&self, table: &Section, stem: &str) -> Result<f64, Error> {
        self.origin.ok_or_else(|| {
            table.invalid(stem, "needs a date").help("give `epoch` in [departure], such as epoch = \"2033-01-01\"")
        })
    }

    /// Refuses an end that can lie outside `valid`, the epochs of its ephemeris. An open range is closed there instead.
    pub fn confine(&mut self, table: &Section, side: usize, valid: [f64; 2], source: &str) -> Result<(), Error> {
        let origin = self.origin.unwrap_or(0.0);
        if side == ARRIVAL && self.is_open && valid[1] > origin + self.schedule.departure[1] + self.schedule.duration[0]
        {
            self.schedule.duration[1] = self.schedule.duration[1].min(valid[1] - origin - self.schedule.departure[1]);
        }
        let [first, last] = self.schedule.span(side).map(|time| origin + time);
        let covered = valid[0] - TABLE_MARGIN_S..=valid[1] + TABLE_MARGIN_S;
        let Some(outside) = [first, last].into_iter().find(|epoch| !covered.contains(epoch)) else {
            return Ok(());
        };
        let [date, from, to] = told_apart([outside, valid[0], valid[1]]);
        Err(table.error(&format!("can fall on {date}, outside {source}, which runs from {from} to {to}")))
    }

    /// The same for the built-in planets, whose tables run for longer than any flight.
    pub fn confine_to_planets(&mut self, table: &Section, side: usize) -> Result<(), Error> {
        let last = self.origin.unwrap_or(0.0) + self.schedule.departure[1];
        if side == ARRIVAL && self.schedule.span(side)[1].is_infinite() {
            let most = (planets::CLOSE[1] - last).max(self.schedule.duration[0] + OPEN_FLIGHT_S);
            self.schedule.duration[1] = most.min(planets::VALID[1] - last).max(self.schedule.duration[0]);
        }
        self.confine(table, side, planets::VALID, "the built-in table of the planets")
    }

    /// The forced coasts, in seconds.
    pub fn coasts(&self, transfer: &Section) -> Result<Vec<(Anchor, [f64; 2])>, Error> {
        let positive = |stem: &str| transfer.number(stem).filter(|&seconds| seconds > 0.0);
        let mut coasts = Vec::from_iter(
            positive("coast_after_departure").map(|seconds| (Anchor::Departure, [f64::NEG_INFINITY, seconds])),
        );
        coasts.extend(positive("coast_before_arrival").map(|seconds| (Anchor::Arrival, [-seconds, f64::INFINITY])));
        for (stem, anchor) in [("coasts", Anchor::Departure), ("coast_epochs", Anchor::Calendar)]
            .into_iter()
            .filter(|key| transfer.has(key.0))
        {
            let origin = if anchor == Anchor::Calendar { self.origin_for(transfer, stem)? } else { 0.0 };
            for [from, to] in transfer.rows(stem) {
                if from >= to {
                    return Err(transfer.invalid(stem, "must hold pairs in the order [from, to]"));
                }
                coasts.push((anchor, [from - origin, to - origin]));
            }
        }
        Ok(coasts)
    }
}
