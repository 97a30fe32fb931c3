//! The points of a sweep: one or two axes, each `KEY=FROM..TO:COUNT`.

use crate::astro::dates;
use crate::astro::time::{self, Scale};
use crate::error::{Error, excerpt};
use crate::study::check_runs;
use serde_json::{Value, json};

/// The start of a flight-time axis that stands for the minimum time.
const MINIMUM_TIME: &str = "min";
const FLIGHT_TIME: &str = "transfer.time_of_flight_";

#[derive(Clone, Debug)]
pub struct Axis {
    pub key: String,
    /// NaN until the minimum time is known, if the axis starts there.
    from: f64,
    to: f64,
    pub count: usize,
    /// For an axis of dates, their time scale.
    scale: Option<Scale>,
    pub starts_at_minimum_time: bool,
}

impl Axis {
    pub fn parse(text: &str) -> Result<Self, Error> {
        let failure = |why: &str| {
            let error = Error::new(format!("the axis `{}` {why}", excerpt(text)));
            error.help("write KEY=FROM..TO:COUNT, such as transfer.time_of_flight_days=200..400:21")
        };
        let (key, rest) = text.split_once('=').ok_or_else(|| failure("has no `=`"))?;
        let (range, count) = rest.rsplit_once(':').ok_or_else(|| failure("has no count"))?;
        let count = count
            .trim()
            .parse()
            .ok()
            .filter(|&count| count > 0)
            .ok_or_else(|| failure("needs a whole count above zero"))?;
        let (from, to) = range.split_once("..").ok_or_else(|| failure("has no range"))?;
        let key = key.trim().to_lowercase();
        let starts_at_minimum_time = from.trim().eq_ignore_ascii_case(MINIMUM_TIME) && key.starts_with(FLIGHT_TIME);
        let number = |text: &str| {
            text.trim()
                .parse()
                .ok()
                .filter(|number: &f64| number.is_finite())
                .ok_or_else(|| failure("has an end that is not a number"))
        };
        let (from, to, scale) = if key.ends_with(".epoch") {
            let [(from, scale), (to, other)] = [dates::parse_reading(from)?, dates::parse_reading(to)?];
            if scale.zip(other).is_some_and(|(scale, other)| scale != other) {
                return Err(failure("has its ends in two time scales"));
            }
            (from, to, scale.or(other).or(Some(Scale::Utc)))
        } else {
            (if starts_at_minimum_time { f64::NAN } else { number(from)? }, number(to)?, None)
        };
        if count == 1 && from != to {
            return Err(failure("has one point, but two different ends"));
        }
        Ok(Self { key, from, to, count, scale, starts_at_minimum_time })
    }

    pub fn is_flight_time(&self) -> bool {
        self.key.starts_with(FLIGHT_TIME)
    }

    /// Starts a flight-time axis at so many days.
    pub fn start_at(&mut self, days: f64) -> Result<(), Error> {
        self.from = days
            * [("hours", 24.0), ("_s", crate::astro::DAY_S)]
                .iter()
                .find(|unit| self.key.ends_with(unit.0))
                .map_or(1.0, |unit| unit.1);
        if self.from < self.to {
            Ok(())
        } else {
            Err(Error::new(format!("the axis ends at {}, before the minimum time of {:.6}", self.to, self.from)))
        }
    }

    fn value(&self, step: usize) -> Value {
        let exact = self.from + (self.to - self.from) * step as f64 / (self.count - 1).max(1) as f64;
        match self.scale {
            Some(scale) => json!(format!("{} {}", time::calendar(exact, 0), scale.name())),
            // Rounding takes off the last bits, so that 0.3 is not 0.30000000000000004.
            None => json!(format!("{exact:.14e}").parse().unwrap_or(exact)),
        }
    }
}

/// The axes together. Points are numbered with the last axis running fastest.
pub struct Grid(pub Vec<Axis>);

impl Grid {
    pub fn parse(axes: &[String]) -> Result<Self, Error> {
        let axes: Vec<_> = axes.iter().map(|axis| Axis::parse(axis)).collect::<Result<_, _>>()?;
        match &axes[..] {
            [_] => {}
            [first, second]
                if first.key != second.key && !first.starts_at_minimum_time && !second.starts_at_minimum_time => {}
            _ => {
                return Err(Error::new(
                    "a sweep varies one key, or two different ones; only a single axis can start at `min`",
                ));
            }
        }
        check_runs(&axes.iter().map(|axis| axis.count).collect::<Vec<_>>()).map(|()| Self(axes))
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|axis| axis.count).product()
    }

    /// The distance between the numbers of neighbours along an axis.
    fn stride(&self, axis: usize) -> usize {
        self.0[axis + 1..].iter().map(|axis| axis.count).product()
    }

    fn step(&self, point: usize, axis: usize) -> usize {
        point / self.stride(axis) % self.0[axis].count
    }

    /// Each key with its value at a point.
    pub fn values(&self, point: usize) -> Vec<(&str, Value)> {
        self.0
            .iter()
            .enumerate()
            .map(|(index, axis)| (axis.key.as_str(), axis.value(self.step(point, index))))
            .collect()
    }

    /// The same, as overrides of the base problem.
    pub fn changes(&self, point: usize) -> Vec<(String, String)> {
        self.values(point).into_iter().map(|(key, value)| (key.to_owned(), value.to_string())).collect()
    }

    /// The points before and after one along an axis.
    pub fn neighbours(&self, point: usize, axis: usize) -> [Option<usize>; 2] {
        let (step, stride) = (self.step(point, axis), self.stride(axis));
        [(step > 0).then(|| point - stride), (step + 1 < self.0[axis].count).then(|| point + stride)]
    }

    /// The runs of at most `length` points along the last axis.
    pub fn chains(&self, length: usize) -> Vec<std::ops::Range<usize>> {
        let width = self.0[self.0.len() - 1].count;
        let of_row =
            |row: usize| (0..width).step_by(length).map(move |first| row + first..row + (first + length).min(width));
        (0..self.len()).step_by(width).flat_map(of_row).collect()
    }
}
