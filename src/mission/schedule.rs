//! When the transfer may start and end: the departure time, the flight time and the arrival time, each in a range.

use super::bounds::Bounds;
use crate::numerics::real::Real;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Schedule {
    /// Only times from which the other two ranges can be met.
    pub departure: [f64; 2],
    /// The greatest may be infinite.
    pub duration: [f64; 2],
    pub arrival: [f64; 2],
}

impl Schedule {
    pub const ANY_TIME: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

    /// The schedule of these ranges, unless they contradict each other by more than `slack`.
    pub fn new(departure: [f64; 2], duration: [f64; 2], arrival: [f64; 2], slack: f64) -> Option<Self> {
        let [first, last] = [departure[0].max(arrival[0] - duration[1]), departure[1].min(arrival[1] - duration[0])];
        let first_allowed = first.min(departure[1]);
        (first <= last + slack).then_some(Self {
            departure: [first_allowed, last.max(first_allowed)],
            duration,
            arrival,
        })
    }

    pub fn scaled(&self, unit: f64) -> Self {
        let [departure, duration, arrival] =
            [self.departure, self.duration, self.arrival].map(|range| range.map(|time| time / unit));
        Self { departure, duration, arrival }
    }

    pub fn has_window(&self) -> bool {
        self.departure[0] < self.departure[1]
    }

    /// The least and the greatest flight time for one departure.
    pub fn durations<T: Real>(&self, departure: T) -> [T; 2] {
        let [early, late] = self.arrival.map(|arrival| -departure + arrival);
        let [least, most] = self.duration.map(T::constant);
        if self.duration[0] == self.duration[1] {
            return [least, most];
        }
        [
            if early.value() > least.value() { early } else { least },
            if late.value() < most.value() { late } else { most },
        ]
    }

    fn has_range(&self) -> bool {
        let [least, most] = self.durations(self.departure[0].midpoint(self.departure[1]));
        least < most
    }

    /// Where the range of flight times moves with the departure, the parameter is the way through that range, from
    /// zero to this width.
    fn moving_width(&self) -> Option<f64> {
        let width = (self.duration[1] - self.duration[0]).min(self.arrival[1] - self.arrival[0]);
        (self.has_window() && self.arrival != Self::ANY_TIME).then_some(width.min(self.arrival[1] - self.departure[0]))
    }

    pub fn is_fixed(&self) -> bool {
        !self.has_window() && !self.has_range()
    }

    pub fn bounds(&self) -> Vec<Bounds> {
        let [least, most] = self.moving_width().map_or(self.durations(self.departure[0]), |width| [0.0, width]);
        let window = self.has_window().then_some(Bounds::Interval(self.departure[0], self.departure[1]));
        window.into_iter().chain(self.has_range().then_some(Bounds::Interval(least, most))).collect()
    }

    /// The times of departure and arrival that the parameters pick.
    pub fn times<T: Real>(&self, parameters: &[T]) -> [T; 2] {
        let departure = if self.has_window() { parameters[0] } else { T::constant(self.departure[0]) };
        let [least, most] = self.durations(departure);
        let duration = match (self.has_range(), self.moving_width()) {
            (false, _) => least,
            (true, Some(width)) => least + (most - least) * parameters[1] * width.recip(),
            (true, None) => parameters[usize::from(self.has_window())],
        };
        [departure, departure + duration]
    }

    /// The parameters of the allowed times nearest to `times`.
    pub fn parameters_like(&self, times: [f64; 2]) -> Vec<f64> {
        let departure = times[0].max(self.departure[0]).min(self.departure[1]);
        let [least, most] = self.durations(departure);
        let duration = (times[1] - times[0]).max(least).min(most);
        let second =
            self.moving_width().map_or(duration, |width| ((duration - least) / (most - least) * width).max(0.0));
        self.has_window().then_some(departure).into_iter().chain(self.has_range().then_some(second)).collect()
    }

    /// The first and the last time at which an end can lie.
    pub fn span(&self, side: usize) -> [f64; 2] {
        if side == 0 {
            self.departure
        } else {
            [0, 1].map(|i| self.departure[i] + self.durations(self.departure[i])[i])
        }
    }
}
