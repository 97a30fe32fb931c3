//! Epochs, their time scales, and the calendar.
//!
//! Inside, an epoch is seconds of TDB since J2000. A *reading* is what a clock of some scale shows, in seconds since
//! that clock showed 2000-01-01 12:00.

use super::DAY_S;

use hifitime::{Duration, Epoch, TimeScale};

pub const J2000_JD: f64 = 2_451_545.0;
const MJD_ZERO_JD: f64 = 2_400_000.5;
pub const CENTURY_S: f64 = 36_525.0 * DAY_S;
/// An epoch further from J2000 is a slip, and soon has no year of four digits.
pub const FARTHEST_EPOCH_S: f64 = 80.0 * CENTURY_S;
/// A message gives the times of epochs that are closer than this, and so many decimals if they are within a second.
const SHORT_SPAN_S: f64 = 2.0 * DAY_S;
const SHORT_SPAN_DECIMALS: usize = 3;
/// What tells a leap second from rounding.
const HALF_LEAP_S: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scale {
    Utc,
    Tai,
    Tt,
    Tdb,
    Gps,
}

impl Scale {
    const NAMES: [(&str, Scale); 9] = [
        ("UTC", Self::Utc),
        ("TAI", Self::Tai),
        ("TT", Self::Tt),
        ("TDB", Self::Tdb),
        ("GPS", Self::Gps),
        ("UT", Self::Utc),
        ("GMT", Self::Utc),
        ("Z", Self::Utc),
        ("TDT", Self::Tt),
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::NAMES.iter().find(|known| known.0.eq_ignore_ascii_case(name)).map(|known| known.1)
    }

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }

    fn noon(self) -> Epoch {
        let scales = [TimeScale::UTC, TimeScale::TAI, TimeScale::TT, TimeScale::TDB, TimeScale::GPST];
        Epoch::from_gregorian_at_noon(2000, 1, 1, scales[self as usize])
    }

    /// The epoch at which this scale's clock shows `reading`.
    pub fn epoch(self, reading: f64) -> f64 {
        if self == Self::Tdb { reading } else { (self.noon() + Duration::from_seconds(reading)).to_tdb_seconds() }
    }

    /// What this scale's clock shows at `epoch`.
    pub fn reading(self, epoch: f64) -> f64 {
        (0..2).fold(epoch, |reading, _| reading + (epoch - self.epoch(reading)))
    }
}

pub fn from_julian_date(julian_date: f64) -> f64 {
    (julian_date - J2000_JD) * DAY_S
}

pub fn from_modified_julian_date(days: f64) -> f64 {
    (days + (MJD_ZERO_JD - J2000_JD)) * DAY_S
}

/// The reading at a date with a fraction of a day. Dates before October 1582 are Julian, as astronomers write them.
pub fn from_calendar(year: i64, month: i64, day: f64) -> Option<f64> {
    let days_to = |year: i64, month: i64| {
        let (year_from_march, month_from_march) = (year + 4800 - i64::from(month < 3), (month + 9) % 12);
        let julian = (153 * month_from_march + 2) / 5 + 365 * year_from_march + year_from_march / 4 - 32_083;
        julian + if (year, month) > (1582, 9) { year_from_march / 400 - year_from_march / 100 + 38 } else { 0 }
    };
    if !((-4000..=9999).contains(&year) && (1..=12).contains(&month)) {
        return None;
    }
    let length = days_to(year + month / 12, month % 12 + 1) - days_to(year, month);
    (day >= 1.0 && day < length as f64 + 1.0).then(|| ((days_to(year, month) as f64 - J2000_JD) + day - 0.5) * DAY_S)
}

/// The day of its year on which a reading falls, from 1.
pub fn day_of_year(reading: f64) -> i32 {
    let near = 2000 + i64::from((100.0 * reading / CENTURY_S).floor() as i16);
    let mut starts = (near - 1..=near + 1).rev().filter_map(|year| from_calendar(year, 1, 1.0));
    starts.find(|&start| start <= reading).map_or(1, |start| 1 + ((reading - start) / DAY_S) as i32)
}

/// A reading as an ISO date and time, with so many decimals of a second.
pub fn calendar(reading: f64, decimals: usize) -> String {
    let tick = 10f64.powi(decimals as i32);
    let whole = (reading + 0.5 / tick).floor();
    let (year, month, day, hour, minute, second, _) =
        (Scale::Tai.noon() + Duration::from_seconds(whole)).to_gregorian_tai();
    let fraction = format!(".{:0decimals$}", ((reading - whole) * tick).round().clamp(0.0, tick - 1.0) as u64);
    format!(
        "{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}{}",
        if decimals > 0 { &fraction } else { "" }
    )
}

/// The day of an epoch, for messages.
pub fn day(epoch: f64) -> String {
    calendar(epoch.clamp(-2e11, 2e11), 0).split('T').next().unwrap_or_default().to_owned()
}

/// Some epochs for one message: their days, or their times in UTC if two of them are close.
pub fn told_apart<const N: usize>(epochs: [f64; N]) -> [String; N] {
    let are_within = |span_s: f64| (0..N).any(|i| (0..i).any(|j| (epochs[i] - epochs[j]).abs() < span_s));
    let (is_short, decimals) = (are_within(SHORT_SPAN_S), if are_within(1.0) { SHORT_SPAN_DECIMALS } else { 0 });
    epochs.map(|epoch| {
        if is_short && epoch.abs() < FARTHEST_EPOCH_S { format(epoch, Scale::Utc, decimals) } else { day(epoch) }
    })
}

/// An epoch in a time scale, as text that [`parse`](super::dates::parse) reads back. No reading of UTC falls
/// within a leap second, so that is given in TAI.
pub fn format(epoch: f64, scale: Scale, decimals: usize) -> String {
    let is_skipped = (scale.epoch(scale.reading(epoch)) - epoch).abs() > HALF_LEAP_S;
    let scale = if is_skipped { Scale::Tai } else { scale };
    format!("{} {}", calendar(scale.reading(epoch), decimals), scale.name())
}
