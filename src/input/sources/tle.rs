//! Two-line elements, with a line of the name above them or without.

use super::element_sets::{Chosen, latest, names};
use crate::astro::dates;
use crate::astro::satellite::ElementSet;
use crate::astro::time::Scale;
use crate::error::{Error, excerpt};

/// The columns of a line. Its last is the checksum.
const COLUMNS: usize = 69;
/// A line that has lost more than half of them is not known for one.
const LEAST_COLUMNS: usize = COLUMNS / 2;
/// The ephemeris type of SGP4-XP, whose fields mean something else.
pub const EXTENDED_TYPE: u8 = 4;

/// Whether it is the first or the second line of a set, as `digit` says.
fn is_line(line: &str, digit: &str) -> bool {
    let is_catalogue_number = |word: &str| {
        word.len() <= 6
            && word.chars().all(|c| c.is_ascii_alphanumeric())
            && word.contains(|c: char| c.is_ascii_digit())
    };
    let mut words = line.split_whitespace();
    line.len() >= LEAST_COLUMNS && words.next() == Some(digit) && words.next().is_some_and(is_catalogue_number)
}

fn filled_lines(text: &str) -> Vec<&str> {
    text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#')).collect()
}

/// The places of the second lines that follow a first.
fn second_lines(lines: &[&str]) -> impl Iterator<Item = usize> {
    (1..lines.len()).filter(|&second| is_line(lines[second - 1], "1") && is_line(lines[second], "2"))
}

pub fn is_list(text: &str) -> bool {
    second_lines(&filled_lines(text)).next().is_some()
}

pub fn read(text: &str, wanted: Option<&str>) -> Result<Chosen, Error> {
    let lines = filled_lines(text);
    let named = |second: usize| {
        let title = second.checked_sub(2).map(|index| lines[index]).filter(|line| !is_line(line, "2"));
        let title = title.map(|title| title.strip_prefix("0 ").unwrap_or(title));
        let number = lines[second].split_whitespace().nth(1).unwrap_or_default();
        (names(title, number), [lines[second - 1], lines[second]])
    };
    latest(second_lines(&lines).map(named), wanted, element_set)
}

/// The line's columns, if its checksum holds: the sum of its digits, with one for each minus sign, modulo ten.
fn checked(line: &str) -> Result<String, Error> {
    let line = line.replace('\u{a0}', " ");
    let Some(columns) = line.get(..COLUMNS).filter(|columns| columns.is_ascii()) else {
        let error = Error::new(format!("the TLE's line \"{}\" is not {COLUMNS} columns of ASCII", excerpt(&line)));
        return Err(error.help("copy it again with all its spaces"));
    };
    let (fields, stated) = columns.split_at(COLUMNS - 1);
    let sum = fields.chars().map(|c| c.to_digit(10).unwrap_or(u32::from(c == '-'))).sum::<u32>() % 10;
    if stated != sum.to_string() {
        let error = Error::new(format!(
            "line {} of the TLE has the checksum {stated}, and its digits give {sum}",
            &fields[..1]
        ));
        return Err(error.help("the line was changed or damaged; copy it again from its source"));
    }
    Ok(columns.to_owned())
}

fn element_set([first, second]: [&str; 2]) -> Result<ElementSet, Error> {
    let elements = sgp4::Elements::from_tle(None, checked(first)?.as_bytes(), checked(second)?.as_bytes())
        .map_err(|cause| Error::new(format!("the TLE cannot be read: {cause}")))?;
    if elements.ephemeris_type == EXTENDED_TYPE {
        return Err(Error::new("the TLE is for SGP4-XP, and only those for SGP4 are read"));
    }
    let angles = [elements.inclination, elements.right_ascension, elements.argument_of_perigee, elements.mean_anomaly];
    Ok(ElementSet {
        epoch: dates::parse(&elements.datetime.to_string(), Scale::Utc)?,
        mean_motion_rev_day: elements.mean_motion,
        eccentricity: elements.eccentricity,
        angles: angles.map(f64::to_radians),
        drag_term: elements.drag_term,
    })
}
