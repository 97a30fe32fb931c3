//! The Minor Planet Center's one-line orbits, of asteroids (MPCORB) and of comets. Both have fixed columns, and TT.

use super::fields::{choose, number};
use super::record::{Phase, Record};
use crate::astro::time::{Scale, from_calendar};
use crate::error::Error;

/// The columns `first` to `last`, counted from one as the format's description does.
fn columns(line: &str, first: usize, last: usize) -> &str {
    line.get(first - 1..last.min(line.len())).unwrap_or_default().trim()
}

fn has_marks_at(line: &str, places: [usize; 4]) -> bool {
    places.iter().all(|place| matches!(line.as_bytes().get(place - 1), Some(b'.' | b',')))
}

fn is_asteroid(line: &str) -> bool {
    has_marks_at(line, [30, 41, 52, 63])
}

fn is_comet(line: &str) -> bool {
    has_marks_at(line, [25, 33, 43, 55])
}

/// Reads orbit lines, unless the text has none.
pub fn read(text: &str, wanted: Option<&str>) -> Option<Result<Record, Error>> {
    let mut lines = text.lines().filter(|line| is_asteroid(line) || is_comet(line)).peekable();
    lines.peek()?;
    let names = |line: &str| {
        if is_comet(line) {
            [columns(line, 103, 158), columns(line, 1, 12)]
        } else {
            [columns(line, 167, 194), columns(line, 1, 7)]
        }
        .map(str::to_owned)
    };
    Some(choose(lines.map(|line| (names(line).to_vec(), line)), wanted).and_then(record))
}

fn record(line: &str) -> Result<Record, Error> {
    let field = |first: usize, last: usize, name: &str| match line.len() >= last {
        true => number(columns(line, first, last), name),
        false => Err(Error::new(format!("the MPC line is cut short before its {name}"))),
    };
    let undated = || Error::new("the MPC line has a date that is not in the calendar");
    if is_comet(line) {
        let passage =
            from_calendar(field(15, 18, "year")? as i64, field(20, 21, "month")? as i64, field(23, 29, "day")?)
                .ok_or_else(undated)?;
        let phase =
            Phase::Perihelion { distance: field(31, 39, "perihelion distance")?, epoch: Scale::Tt.epoch(passage) };
        let angles = [field(72, 79, "inclination")?, field(62, 69, "node")?, field(52, 59, "argument of perihelion")?];
        return Record::heliocentric(field(42, 49, "eccentricity")?, angles, phase);
    }
    // A packed date is the century, two digits of the year, the month and the day, in base 36.
    let digits: Option<Vec<_>> = columns(line, 21, 25).chars().map(|c| c.to_digit(36).map(i64::from)).collect();
    let Some(&[century, decade, year, month, day]) = digits.as_deref() else { return Err(undated()) };
    let epoch =
        Scale::Tt.epoch(from_calendar(100 * century + 10 * decade + year, month, day as f64).ok_or_else(undated)?);
    let phase =
        Phase::Mean { semi_major: field(93, 103, "semi-major axis")?, anomaly: field(27, 35, "mean anomaly")?, epoch };
    let angles = [field(60, 68, "inclination")?, field(49, 57, "node")?, field(38, 46, "argument of perihelion")?];
    Record::heliocentric(field(71, 79, "eccentricity")?, angles, phase)
}
