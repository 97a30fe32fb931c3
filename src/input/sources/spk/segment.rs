//! The state within one SPK segment, for each data type that is read.

use super::daf::{Daf, Summary};
use super::differences;
use crate::astro::frame::Reference;
use crate::error::Error;
use crate::numerics::chebyshev;
use crate::numerics::dual::Jet;
use crate::numerics::real::Real;

/// NAIF's codes of the frames J2000 and ECLIPJ2000.
const FRAMES: [(i32, Reference); 2] = [(1, Reference::Equatorial), (17, Reference::Ecliptic)];
/// The differences of each component in a record of type 1.
const TYPE_1_TERMS: usize = 15;
/// The longest record, and the most differences or points of interpolation. SPICE's own limits are lower.
const MAX_RECORD_WORDS: usize = 2000;
const MAX_TERMS: usize = 64;

pub struct Segment<'a> {
    pub daf: &'a Daf,
    pub summary: &'a Summary,
}

impl Segment<'_> {
    /// The target's state about the segment's centre, in the equatorial frame.
    pub fn state(&self, epoch: f64) -> Result<[f64; 6], Error> {
        let Summary { target, frame, data_type, .. } = *self.summary;
        let Some((_, reference)) = FRAMES.iter().find(|known| known.0 == frame) else {
            let cause = format!("body {target} is in frame {frame}, and only 1 (J2000) and 17 (ECLIPJ2000) are read");
            return Err(self.daf.error(&cause));
        };
        let state = match data_type {
            1 | 21 => self.integrated(epoch)?,
            2 | 3 => self.chebyshev(epoch)?,
            8 | 9 | 12 | 13 => self.interpolated(epoch)?,
            _ => {
                let cause =
                    format!("body {target} has type {data_type}, and only 1, 2, 3, 8, 9, 12, 13 and 21 are read");
                return Err(self.daf.error(&cause));
            }
        };
        if !state.iter().all(|x| x.is_finite()) {
            return Err(self.daf.damaged());
        }
        Ok(reference.convert(&state, Reference::Equatorial))
    }

    fn words(&self, first: usize, count: usize) -> Result<Vec<f64>, Error> {
        self.daf.words(self.summary, first, count)
    }

    /// The last words, which describe the rest.
    fn trailer<const N: usize>(&self) -> Result<[f64; N], Error> {
        let words = self.words(self.summary.length.saturating_sub(N), N)?;
        Ok(std::array::from_fn(|i| words[i]))
    }

    /// A count that the file gives, which lies from one to `most` in any sound file.
    fn count(&self, word: f64, most: usize) -> Result<usize, Error> {
        if (1.0..=most as f64).contains(&word) { Ok(word as usize) } else { Err(self.daf.damaged()) }
    }

    /// How many of the `count` rising epochs that start at the word `first` lie before `epoch`.
    fn epochs_before(&self, first: usize, count: usize, epoch: f64) -> Result<usize, Error> {
        let (mut low, mut high) = (0, count);
        while low < high {
            let middle = low.midpoint(high);
            if self.words(first + middle, 1)?[0] < epoch { low = middle + 1 } else { high = middle }
        }
        Ok(low)
    }

    /// Types 1 and 21: records, and then the epoch at which each ends.
    fn integrated(&self, epoch: f64) -> Result<[f64; 6], Error> {
        let [terms, records] = self.trailer()?;
        let terms = if self.summary.data_type == 1 { TYPE_1_TERMS } else { self.count(terms, MAX_TERMS)? };
        let (length, records) = (differences::record_length(terms), self.count(records, self.summary.length)?);
        let index = self.epochs_before(records * length, records, epoch)?.min(records - 1);
        Ok(differences::state(&self.words(index * length, length)?, terms, epoch))
    }

    /// Types 2 and 3: even intervals, each with its middle, its half length, and series for the position. In type 3
    /// the velocity has its own.
    fn chebyshev(&self, epoch: f64) -> Result<[f64; 6], Error> {
        let [start, interval, length, records] = self.trailer()?;
        let (length, records) = (self.count(length, MAX_RECORD_WORDS)?, self.count(records, self.summary.length)?);
        let series = if self.summary.data_type == 2 { 3 } else { 6 };
        let terms = self.count((length.saturating_sub(2) / series) as f64, length)?;
        let record = self.words((((epoch - start) / interval) as usize).min(records - 1) * length, length)?;
        let x = (Jet::<f64, 1>::variable(epoch, 0) - record[0]) * record[1].recip();
        let sum = |index: usize| chebyshev::sum(&record[2 + index * terms..][..terms], x);
        Ok(std::array::from_fn(|i| if i < series { sum(i).value } else { sum(i - 3).slope[0] }))
    }

    /// Types 8 and 9 (Lagrange) and 12 and 13 (Hermite): states, at even steps or followed by their epochs.
    fn interpolated(&self, epoch: f64) -> Result<[f64; 6], Error> {
        let [start, step, window, states] = self.trailer()?;
        let (states, is_even) = (self.count(states, self.summary.length)?, matches!(self.summary.data_type, 8 | 12));
        let window = self.count(window + 1.0, MAX_TERMS)?.min(states);
        let epochs = |first: usize, count: usize| match is_even {
            true => Ok((first..first + count).map(|index| start + step * index as f64).collect()),
            false => self.words(6 * states + first, count),
        };
        let before = if is_even {
            ((epoch - start) / step).ceil() as usize
        } else {
            self.epochs_before(6 * states, states, epoch)?
        };
        // An even window is centred on the interval, and an odd one on the nearer of its ends.
        let mut middle = before.min(states - 1);
        if window % 2 == 1 && middle > 0 {
            let around = epochs(middle - 1, 2)?;
            middle -= usize::from(epoch - around[0] < around[1] - epoch);
        }
        let first = middle.saturating_sub(window / 2).min(states - window);
        let times: Vec<_> = epochs(first, window)?.iter().map(|time| time - epoch).collect();
        let rows = self.words(6 * first, 6 * window)?;
        let column = |index: usize| rows.iter().skip(index).step_by(6).copied().collect::<Vec<_>>();
        Ok(std::array::from_fn(|i| match self.summary.data_type {
            8 | 9 => newton(&times, &column(i), None).value,
            _ if i < 3 => newton(&times, &column(i), Some(&column(i + 3))).value,
            _ => newton(&times, &column(i - 3), Some(&column(i))).slope[0],
        }))
    }
}

/// The value and the slope at time zero of the polynomial through `values`, and with these `slopes` if there are any.
fn newton(times: &[f64], values: &[f64], slopes: Option<&[f64]>) -> Jet<f64, 1> {
    let repeated = |list: &[f64]| -> Vec<f64> {
        list.iter().flat_map(|&x| std::iter::repeat_n(x, 1 + usize::from(slopes.is_some()))).collect()
    };
    let (times, mut divided) = (repeated(times), repeated(values));
    for order in 1..times.len() {
        for i in (order..times.len()).rev() {
            divided[i] = match slopes {
                Some(slopes) if order == 1 && i % 2 == 1 => slopes[i / 2],
                _ => (divided[i] - divided[i - 1]) / (times[i] - times[i - order]),
            };
        }
    }
    let now = Jet::variable(0.0, 0);
    times.iter().zip(&divided).rev().fold(Jet::constant(0.0), |sum, (&time, &term)| sum * (now - time) + term)
}
