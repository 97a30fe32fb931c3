//! Reads the dates of a tour: every `epoch`, `leg_days` and `stay_days`, and the time of flight.

use super::file::section::Section;
use crate::astro::{DAY_S, time};
use crate::error::Error;
use crate::mission::calendar::{Calendar, ORIGIN, end_of, start_of};
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::mission::schedule::Schedule;

/// Dates and times that are all fixed may disagree by so many seconds, as leap seconds make them.
pub const SLACK_S: f64 = 5.0;
const ANY_DURATION: [f64; 2] = [0.0, f64::INFINITY];

/// The calendar in seconds from the earliest departure, and the epoch of that if there are dates; unless the problem
/// is no tour.
pub fn read_calendar(root: &Section) -> Result<Option<(Calendar, Option<f64>)>, Error> {
    let (root, stops) = (&root.at_stop(None), root.tables("stops"));
    let (departure, arrival, transfer) = (root.table("departure"), root.table("arrival"), root.table("transfer"));
    if departure.has("leg") {
        return Err(departure.invalid("leg", "belongs where the leg ends: in a stop, or in [arrival]"));
    }
    if let Some(table) = stops.iter().chain([&arrival]).find(|table| table.has("max_declination")) {
        return Err(table.invalid("max_declination", "belongs in [departure]"));
    }
    if stops.is_empty() && !root.has("launcher") && !root.has("assists") && !departure.has("max_declination") {
        let stray =
            arrival.invalid("leg", "is for a mission with [[stops]]").help("give `transfer.time_of_flight_days`");
        return if arrival.has("leg") { Err(stray) } else { Ok(None) };
    }
    if root.has("three_body") && !stops.is_empty() {
        return Err(root.invalid("stops", "need a [central_body]: there are no tours between two primaries"));
    }
    let ends: Vec<_> = stops.iter().chain([&arrival]).collect();
    // Counting from a date of the problem keeps the digits that a fixed date needs.
    let zero = [&departure].into_iter().chain(ends.iter().copied()).find_map(|table| Some(table.epochs("epoch")?[0]));
    let mut reader = Reader { calendar: Calendar::new(ends.len()), zero: zero.unwrap_or(0.0) };
    reader.add(&departure, "epoch", [ORIGIN, start_of(0)], zero.is_none().then_some([0.0; 2]))?;
    for (leg, table) in ends.iter().enumerate() {
        reader.add(table, "leg", [start_of(leg), end_of(leg)], Some(ANY_DURATION))?;
        reader.add(table, "epoch", [ORIGIN, end_of(leg)], None)?;
        if leg < stops.len() {
            reader.add(table, "stay", [end_of(leg), start_of(leg + 1)], Some([0.0; 2]))?;
        }
    }
    let whole = [start_of(0), reader.calendar.arrival()];
    reader.add(&transfer, "time_of_flight", whole, None)?;
    let (calendar, first) = (&reader.calendar, reader.calendar.range(ORIGIN, start_of(0))[0]);
    if calendar.range(whole[0], whole[1])[1].is_infinite() {
        let help = "give `transfer.time_of_flight_days`, or `leg_days` for each leg, or an `epoch` at both ends";
        return Err(root.error("puts no limit on the time that the tour takes").help(help));
    }
    Ok(Some((calendar.counted_from(first), zero.map(|zero| zero + first))))
}

/// Each end and each stop, as the stop that [`Section::at_stop`] takes and a side.
pub fn places(root: &Section) -> impl Iterator<Item = (Option<usize>, usize)> + use<> {
    let stops = (0..root.tables("stops").len()).map(|stop| (Some(stop), ARRIVAL));
    [(None, DEPARTURE), (None, ARRIVAL)].into_iter().chain(stops)
}

/// The schedule of a single leg that has the tour's departure, and whose arrival can lie wherever the spacecraft can be
/// at a stop, or else at the tour's arrival.
pub fn schedule_to(calendar: &Calendar, stop: Option<usize>) -> Schedule {
    let [first, last] = stop.map_or([calendar.arrival(); 2], |stop| [end_of(stop), start_of(stop + 1)]);
    let from = |event: usize| {
        let most = calendar.range(event, last)[1];
        [calendar.range(event, first)[0].min(most), most]
    };
    let latest = calendar.range(ORIGIN, start_of(0))[1].max(0.0);
    Schedule { departure: [0.0, latest], duration: from(start_of(0)), arrival: from(ORIGIN) }
}

struct Reader {
    calendar: Calendar,
    /// The epoch of the calendar's origin.
    zero: f64,
}

impl Reader {
    /// Adds the range that a key states, or else the usual one if there is one.
    fn add(&mut self, table: &Section, stem: &str, events: [usize; 2], usual: Option<[f64; 2]>) -> Result<(), Error> {
        let is_date = stem == "epoch";
        let stated = table.numbers::<2>(stem).map(|range| range.map(|own| if is_date { own - self.zero } else { own }));
        let Some(range) = stated.or(usual) else { return Ok(()) };
        if range[0] > range[1] {
            let order = if is_date { "[first, last]" } else { "[least, most]" };
            return Err(table.invalid(stem, &format!("must be in the order {order}")));
        }
        self.calendar.confine(events, range, SLACK_S).map_err(|[least, most]| {
            let (word, limit) = if range[1] < least { ("least", least) } else { ("most", most) };
            let allowed = match (is_date, word) {
                (true, "least") => format!("{} at the earliest", time::day(self.zero + limit)),
                (true, _) => format!("{} at the latest", time::day(self.zero + limit)),
                (false, _) => format!("{:.3} days at {word}", limit / DAY_S),
            };
            table.invalid(stem, &format!("cannot be met: the dates and times before it allow {allowed}"))
        })
    }
}
