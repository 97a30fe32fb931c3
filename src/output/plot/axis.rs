//! An axis: its range and its ticks.

use crate::astro::{DAY_S, time};

/// The share of the usual ticks that fit when each is a whole date.
const DAY_TICKS: f64 = 0.58;
/// With a greater step an axis reaches a thousandth in a few ticks, so its smaller ones get no exponent either.
const FINEST_DECIMAL_STEP: f64 = 1.5e-4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spacing {
    Linear,
    /// Linear, with ticks only at whole numbers.
    Counts,
    Logarithmic,
    /// Clock readings in seconds, shown as dates.
    Dates,
}

#[derive(Clone, Debug)]
pub struct Axis {
    pub title: String,
    pub spacing: Spacing,
    /// In the drawn coordinate, which for a logarithmic axis is the exponent.
    pub range: [f64; 2],
}

impl Axis {
    pub fn new(title: &str, spacing: Spacing) -> Self {
        Self { title: title.into(), spacing, range: [0.0, 1.0] }
    }

    pub fn linear(title: &str) -> Self {
        Self::new(title, Spacing::Linear)
    }

    fn drawn(&self, value: f64) -> f64 {
        if self.spacing == Spacing::Logarithmic { value.log10() } else { value }
    }

    /// Sets the range to hold the values, with this share to spare on each side.
    pub fn fit(&mut self, values: impl Iterator<Item = f64>, spare: f64) {
        let drawn = values.map(|value| self.drawn(value)).filter(|value| value.abs() < 1e200);
        let [least, most] =
            drawn.fold([f64::INFINITY, f64::NEG_INFINITY], |[least, most], value| [least.min(value), most.max(value)]);
        let is_flat = most - least <= 1e-6 * most.abs().max(least.abs()) + 1e-12 && self.spacing != Spacing::Dates
            || most == least;
        let room = if is_flat {
            (0.05 * most.abs()).max(if most.abs() < 1e-9 { 0.5 } else { 0.0 })
        } else {
            spare * (most - least)
        };
        self.range = if least <= most { [least - room, most + room] } else { [0.0, 1.0] };
    }

    /// How far along the axis a value lies.
    pub fn share(&self, value: f64) -> f64 {
        (self.drawn(value) - self.range[0]) / (self.range[1] - self.range[0])
    }

    /// At most about `count` round values, each with its text.
    pub fn ticks(&self, count: f64) -> Vec<(f64, String)> {
        let [least, most] = self.range;
        let multiples = |step: f64| {
            ((least / step - 1e-9).ceil() as i64..=(most / step + 1e-9).floor() as i64)
                .take(100)
                .map(move |index| index as f64 * step)
        };
        let rough = (most - least) / count;
        let power = 10f64.powf(rough.log10().floor());
        let step = power * [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= rough).unwrap_or(10.0);
        match self.spacing {
            Spacing::Dates => self.date_ticks(count),
            Spacing::Logarithmic if most - least > 2.5 => multiples(step.max(1.0))
                .map(|exponent| (10f64.powf(exponent), number(10f64.powf(exponent), 10f64.powf(exponent))))
                .collect(),
            Spacing::Logarithmic if most - least > 0.7 => {
                let decades = (least.floor() as i32..=most.ceil() as i32).map(|exponent| 10f64.powi(exponent));
                let ticks = decades.flat_map(|decade| {
                    [1.0, 2.0, 5.0].map(|factor| (factor * decade, number(factor * decade, decade)))
                });
                ticks.filter(|tick| (0.0..=1.0).contains(&self.share(tick.0))).collect()
            }
            Spacing::Logarithmic => {
                Self { range: self.range.map(|exponent| 10f64.powf(exponent)), ..Self::linear("") }.ticks(count)
            }
            Spacing::Counts => multiples(step.max(1.0)).map(|value| (value, number(value, 1.0))).collect(),
            Spacing::Linear => multiples(step).map(|value| (value, number(value, step))).collect(),
        }
    }

    /// Ticks on the first of a month or of a year, or over a short span on whole days.
    fn date_ticks(&self, count: f64) -> Vec<(f64, String)> {
        let [least, most] = self.range;
        let (days, text) = ((most - least) / DAY_S, |reading: f64, length: usize| {
            time::calendar(reading, 0).chars().take(length).collect::<String>()
        });
        if days < 100.0 {
            let readings = (0..count as i32).map(|index| {
                ((least / DAY_S + 0.5).ceil() - 0.5 + f64::from(index) * (days / (DAY_TICKS * count)).ceil()) * DAY_S
            });
            return readings.filter(|&reading| reading <= most).map(|reading| (reading, text(reading, 10))).collect();
        }
        let step = [1, 2, 3, 6, 12, 24, 60, 120, 240, 600]
            .into_iter()
            .find(|&months| months as f64 * 30.4 * (count - 0.5) > days)
            .unwrap_or(12_000);
        let first = (24_000.0 + 12.0 * least / (365.25 * DAY_S)) as i64 / step - 1;
        let readings = (first..first + count as i64 + 3)
            .filter_map(|index| time::from_calendar(index * step / 12, index * step % 12 + 1, 1.0));
        readings
            .filter(|reading| (least..=most).contains(reading))
            .map(|reading| (reading, text(reading, if step < 12 { 7 } else { 4 })))
            .collect()
    }
}

/// A tick's text, with the digits that tell it from the next one `step` away.
fn number(value: f64, step: f64) -> String {
    let digits = |size: f64| (size.log10() + 1e-9).floor();
    match value.abs() {
        0.0 => "0".into(),
        size if size < 1e6 && (size >= 1e-3 || step > FINEST_DECIMAL_STEP) => {
            format!("{value:.*}", (-digits(step)).clamp(0.0, 9.0) as usize)
        }
        size => format!("{value:.*e}", (digits(size) - digits(step)).clamp(0.0, 9.0) as usize),
    }
    .replace('-', "\u{2212}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_axis_across_a_thousandth_keeps_one_notation() {
        let ticks = Axis { range: [0.0, 0.0018], ..Axis::linear("") }.ticks(6.0);
        assert_eq!(Vec::from_iter(ticks.iter().map(|tick| tick.1.as_str())), ["0", "0.0005", "0.0010", "0.0015"]);
    }
}
