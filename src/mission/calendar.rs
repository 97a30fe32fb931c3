//! The dates of a tour. Every epoch, leg time, stay and flight time is a range on the time from one event to another.
//!
//! Such ranges chain like distances in a graph, so the shortest paths give all that they imply together.

use super::schedule::Schedule;

/// The least canonical time of a phase, so that its mesh does not fold.
const LEAST_PHASE: f64 = 1e-3;
/// The mission's time zero, as an event. Each leg then has one for its start and one for its end.
pub const ORIGIN: usize = 0;

pub const fn start_of(leg: usize) -> usize {
    2 * leg + 1
}

pub const fn end_of(leg: usize) -> usize {
    2 * leg + 2
}

/// A stated range on the time from one event to another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    pub events: [usize; 2],
    pub range: [f64; 2],
}

#[derive(Clone, Debug)]
pub struct Calendar {
    pub spans: Vec<Span>,
    /// The most time that can pass from each event to each other.
    most: Vec<Vec<f64>>,
}

impl Calendar {
    /// The calendar of so many legs, with no ranges yet.
    pub fn new(legs: usize) -> Self {
        let events = end_of(legs - 1) + 1;
        let row = |from: usize| (0..events).map(|to| if from == to { 0.0 } else { f64::INFINITY }).collect();
        Self { spans: Vec::new(), most: (0..events).map(row).collect() }
    }

    /// A schedule over so many phases that follow each other at once, unless it has no time for them.
    pub fn of_phases(schedule: &Schedule, count: usize) -> Option<Self> {
        let (mut calendar, [first, last]) = (Self::new(count), [start_of(0), end_of(count - 1)]);
        let whole = [
            ([ORIGIN, first], schedule.departure),
            ([first, last], schedule.duration),
            ([ORIGIN, last], schedule.arrival),
        ];
        let own = (0..count).map(|leg| ([start_of(leg), end_of(leg)], [LEAST_PHASE, f64::INFINITY]));
        let links = (1..count).map(|leg| ([end_of(leg - 1), start_of(leg)], [0.0; 2]));
        whole
            .into_iter()
            .chain(own)
            .chain(links)
            .try_for_each(|(events, range)| calendar.confine(events, range, 0.0))
            .ok()?;
        Some(calendar)
    }

    /// The last event: the arrival.
    pub fn arrival(&self) -> usize {
        self.most.len() - 1
    }

    /// The least and the most time from one event to another that all the ranges allow.
    pub fn range(&self, from: usize, to: usize) -> [f64; 2] {
        [-self.most[to][from], self.most[from][to]]
    }

    /// Adds a range, moved by up to `slack` if the others need that. If it contradicts them, gives what they allow.
    pub fn confine(&mut self, events: [usize; 2], [least, most]: [f64; 2], slack: f64) -> Result<(), [f64; 2]> {
        let allowed = self.range(events[0], events[1]);
        if least > allowed[1] + slack || most < allowed[0] - slack {
            return Err(allowed);
        }
        let range = if least == most {
            [least.max(allowed[0]).min(allowed[1]); 2]
        } else {
            [least.min(allowed[1]), most.max(allowed[0])]
        };
        self.shorten(events[0], events[1], range[1]);
        self.shorten(events[1], events[0], -range[0]);
        self.spans.push(Span { events, range });
        Ok(())
    }

    fn shorten(&mut self, from: usize, to: usize, length: f64) {
        let onward = self.most[to].clone();
        for (event, row) in self.most.iter_mut().enumerate() {
            let reached = row[from] + length;
            if reached >= row[to] {
                continue;
            }
            row.iter_mut().zip(&onward).for_each(|(most, onward)| *most = most.min(reached + onward));
            // Rounding must not make an event come before itself.
            row[event] = 0.0;
        }
    }

    /// The same calendar, with its origin moved to the time `origin`.
    pub fn counted_from(&self, origin: f64) -> Self {
        self.mapped(|[from, to], time| time - origin * (f64::from(from == ORIGIN) - f64::from(to == ORIGIN)))
    }

    pub fn scaled(&self, unit: f64) -> Self {
        self.mapped(|_, time| time / unit)
    }

    fn mapped(&self, moved: impl Fn([usize; 2], f64) -> f64) -> Self {
        let row = |(from, row): (usize, &Vec<f64>)| (0..row.len()).map(|to| moved([from, to], row[to])).collect();
        let span = |span: &Span| Span { range: span.range.map(|time| moved(span.events, time)), ..*span };
        Self { spans: self.spans.iter().map(span).collect(), most: self.most.iter().enumerate().map(row).collect() }
    }

    /// The range of the next event, after the origin and some events at these times.
    pub fn next_range(&self, times: &[f64]) -> [f64; 2] {
        let [least, most] =
            times.iter().enumerate().fold([f64::NEG_INFINITY, f64::INFINITY], |range, (event, time)| {
                let [least, most] = self.range(event, times.len());
                [range[0].max(time + least), range[1].min(time + most)]
            });
        [least.min(most), most]
    }

    /// The allowed times of all events, the origin first, that are in turn the nearest to `times`.
    pub fn nearest(&self, times: &[f64]) -> Vec<f64> {
        let mut allowed = vec![0.0];
        for time in &times[1..] {
            let [least, most] = self.next_range(&allowed);
            allowed.push(time.max(least).min(most));
        }
        allowed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_chain_and_contradict() {
        let mut calendar = Calendar::new(2);
        let spans = [([0, 1], [100.0, 110.0]), ([1, 2], [5.0, 50.0]), ([2, 3], [3.0, 3.0]), ([3, 4], [10.0, 99.0])];
        spans.into_iter().for_each(|(events, range)| calendar.confine(events, range, 0.0).unwrap());
        calendar.confine([1, 4], [0.0, 30.0], 0.0).unwrap();
        assert_eq!((calendar.range(1, 2), calendar.range(0, 3)), ([5.0, 17.0], [108.0, 130.0]));
        assert_eq!(calendar.confine([0, 4], [141.0, 150.0], 0.5), Err([118.0, 140.0]));
        assert_eq!(calendar.nearest(&[0.0, 90.0, 200.0, 0.0, 0.0]), [0.0, 100.0, 117.0, 120.0, 130.0]);
        assert_eq!(calendar.counted_from(100.0).scaled(2.0).range(0, 3), [4.0, 15.0]);
    }
}
