//! The columns of a TLE's two lines. Only the fields that SGP4 uses are read, so the others may be blank.

use crate::astro::DAY_S;
use crate::astro::satellite::ElementSet;
use crate::astro::time::{Scale, from_calendar};
use crate::error::{Error, excerpt};
use std::ops::Range;

/// The columns of a line. Its last is the checksum.
pub const COLUMNS: usize = 69;
/// The ephemeris type of SGP4-XP, whose fields mean something else.
pub const EXTENDED_TYPE: &str = "4";
/// A year of two digits is this one or one of the 99 after it.
const FIRST_YEAR: i64 = 1957;

// Columns count from zero here.
const CATALOGUE_NUMBER: Range<usize> = 2..7;
const DESIGNATOR: Range<usize> = 9..17;
const YEAR: Range<usize> = 18..20;
const DAY: Range<usize> = 20..32;
const SECOND_DERIVATIVE: Range<usize> = 44..52;
const DRAG_TERM: Range<usize> = 53..61;
const EPHEMERIS_TYPE: Range<usize> = 62..63;
const ANGLES: [(&str, Range<usize>); 4] =
    [("inclination", 8..16), ("node", 17..25), ("argument of perigee", 34..42), ("mean anomaly", 43..51)];
const ECCENTRICITY: Range<usize> = 26..33;
const MEAN_MOTION: Range<usize> = 52..63;
/// The blanks between the fields of each line.
const BLANKS: [&[usize]; 2] = [&[1, 8, 17, 32, 43, 52, 61, 63], &[1, 7, 16, 25, 33, 42, 51]];

struct Line {
    text: String,
    /// Where the fields end that a second digit of their exponent has made a column wider.
    widened: Vec<usize>,
}

impl Line {
    /// The first or the second line of a set, by its `index`, if it is whole.
    fn checked(text: &str, index: usize) -> Result<Self, Error> {
        let mut line = Self { text: text.replace('\u{a0}', " "), widened: Vec::new() };
        for field in [SECOND_DERIVATIVE, DRAG_TERM].into_iter().filter(|_| index == 0) {
            let end = line.place(field.end);
            if let Some([b'-', b'0'..=b'9', b'0'..=b'9']) = line.text.as_bytes().get(end - 2..=end) {
                line.widened.push(field.end);
            }
        }
        let width = line.place(COLUMNS);
        let damaged = |fault: String| {
            Error::new(format!("line {} of the TLE {fault}", index + 1))
                .help("the line was changed or damaged; copy it again from its source, with all its spaces")
        };
        let Some(columns) = line.text.get(..width).filter(|columns| columns.is_ascii()) else {
            return Err(damaged(format!("is not {width} columns of ASCII: \"{}\"", excerpt(&line.text))));
        };
        if let Some(column) = BLANKS[index].iter().map(|&blank| line.place(blank)).find(|&i| &columns[i..=i] != " ") {
            return Err(damaged(format!("has a field out of place: column {} is not blank", column + 1)));
        }
        // The checksum is the sum of the digits, with one for each minus sign, modulo ten.
        let (fields, stated) = columns.split_at(width - 1);
        let sum = fields.chars().map(|c| c.to_digit(10).unwrap_or(u32::from(c == '-'))).sum::<u32>() % 10;
        if stated != sum.to_string() {
            return Err(damaged(format!("has the checksum \"{stated}\" in column {width}, and its digits give {sum}")));
        }
        Ok(line)
    }

    /// Where a column of the standard layout is in this line.
    fn place(&self, column: usize) -> usize {
        column + self.widened.iter().filter(|&&end| end <= column).count()
    }

    fn field(&self, columns: Range<usize>) -> &str {
        &self.text[self.place(columns.start)..self.place(columns.end)]
    }

    fn read<T>(&self, name: &str, columns: Range<usize>, parse: fn(&str) -> Option<T>) -> Result<T, Error> {
        let ([first, last], field) = ([self.place(columns.start) + 1, self.place(columns.end)], self.field(columns));
        parse(field).ok_or_else(|| {
            let fault = if field.trim().is_empty() { "is blank".into() } else { format!("cannot be \"{field}\"") };
            Error::new(format!("the TLE's {name}, in columns {first} to {last} of line {}, {fault}", &self.text[..1]))
        })
    }
}

fn decimal(field: &str) -> Option<f64> {
    field.trim().parse().ok().filter(|value: &f64| value.is_finite())
}

/// Digits that follow a decimal point which is not written. Blanks before them stand for zeros.
fn fraction(field: &str) -> Option<f64> {
    let digits = field.trim_start();
    let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    is_number.then(|| decimal(&format!("0.{}", field.replace(' ', "0"))))?
}

/// A fraction and its power of ten: "-11606-4" is -0.11606e-4. A blank is a plus sign.
fn exponential(field: &str) -> Option<f64> {
    let (mantissa, exponent) = field.split_at(field.rfind(['-', '+', ' '])?);
    let size = fraction(mantissa.strip_prefix(['-', '+', ' ']).unwrap_or(mantissa))?;
    let sign = if mantissa.starts_with('-') { -1.0 } else { 1.0 };
    Some(sign * size * 10f64.powi(exponent.trim().parse::<i8>().ok()?.into()))
}

fn full_year(digits: &str) -> Option<i64> {
    Some(FIRST_YEAR + (i64::from(digits.trim().parse::<u8>().ok()?) - FIRST_YEAR).rem_euclid(100))
}

/// The international designator of a first line, as an OMM writes it: "26001A" is 2026-001A.
pub fn designator(first: &str) -> Option<String> {
    let field: String = first.chars().take(DESIGNATOR.end).skip(DESIGNATOR.start).collect();
    let (year, launch) = field.trim().split_at_checked(YEAR.len())?;
    Some(format!("{}-{launch}", full_year(year)?))
}

fn epoch(first: &Line) -> Result<f64, Error> {
    let (year, day) = (first.read("year", YEAR, full_year)?, first.read("day", DAY, decimal)?);
    let [start, end] = [year, year + 1].map(|year| from_calendar(year, 1, 1.0).unwrap_or(f64::NAN));
    let reading = start + (day - 1.0) * DAY_S;
    if !(start..end).contains(&reading) {
        return Err(Error::new(format!("the TLE's epoch is day {day} of {year}, which is not in the calendar")));
    }
    Ok(Scale::Utc.epoch(reading))
}

pub fn element_set([first, second]: [&str; 2]) -> Result<ElementSet, Error> {
    let (first, second) = (Line::checked(first, 0)?, Line::checked(second, 1)?);
    let [one, other] = [&first, &second].map(|line| line.field(CATALOGUE_NUMBER).trim());
    if one.trim_start_matches('0') != other.trim_start_matches('0') {
        return Err(Error::new(format!("the TLE's lines are of two satellites, {one} and {other}")));
    }
    if first.field(EPHEMERIS_TYPE) == EXTENDED_TYPE {
        return Err(Error::new("the TLE is for SGP4-XP, and only those for SGP4 are read"));
    }
    let [inclination, node, perigee, anomaly] = ANGLES.map(|(name, columns)| second.read(name, columns, decimal));
    Ok(ElementSet {
        epoch: epoch(&first)?,
        mean_motion_rev_day: second.read("mean motion", MEAN_MOTION, decimal)?,
        eccentricity: second.read("eccentricity", ECCENTRICITY, fraction)?,
        angles: [inclination?, node?, perigee?, anomaly?].map(f64::to_radians),
        drag_term: first.read("drag term B*", DRAG_TERM, exponential)?,
    })
}
