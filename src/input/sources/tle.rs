//! Two-line elements, with a line of the name above them or without.

use super::element_sets::{Chosen, latest};
use super::identity::Identity;
use super::tle_columns::{COLUMNS, designator, element_set};
use crate::error::Error;

/// A line that has lost more than half of its columns is not known for one.
const LEAST_COLUMNS: usize = COLUMNS / 2;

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
        let number = lines[second].split_whitespace().nth(1);
        (Identity::new(number, title, designator(lines[second - 1]).as_deref()), [lines[second - 1], lines[second]])
    };
    latest(second_lines(&lines).map(named), wanted, element_set)
}
