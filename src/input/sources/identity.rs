//! Whose a set of elements is. The catalogue number identifies a satellite, whose name may change. Where the number is
//! missing or a placeholder, the name and the international designator must agree too.

use std::ops::RangeInclusive;

/// The numbers that operators and tools give to satellites which have none yet, besides zero.
const PLACEHOLDERS: RangeInclusive<u64> = 99_000..=99_999;
/// Alpha-5 writes the ten thousands of a number as one character. It skips I and O.
const ALPHA_5: &str = "0123456789ABCDEFGHJKLMNPQRSTUVWXYZ";
const ALPHA_5_UNIT: u64 = 10_000;
const ALPHA_5_LENGTH: usize = 5;
/// What CCSDS has a message say in place of a designator.
const UNKNOWN: &str = "UNKNOWN";

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Identity {
    pub number: Option<u64>,
    pub name: Option<String>,
    pub designator: Option<String>,
}

impl Identity {
    pub fn new(number: Option<&str>, name: Option<&str>, designator: Option<&str>) -> Self {
        let tidy = |text: Option<&str>| Some(text?.trim().to_owned()).filter(|text| !text.is_empty());
        let [number, designator] = [number, designator].map(|text| Some(tidy(text)?.to_uppercase()));
        Self {
            number: number.and_then(|text| catalogue_number(&text)),
            name: tidy(name),
            designator: designator.filter(|text| text != UNKNOWN),
        }
    }

    pub fn has_own_number(&self) -> bool {
        self.number.is_some_and(|number| number != 0 && !PLACEHOLDERS.contains(&number))
    }

    /// What all the sets of one satellite have in common.
    pub fn key(&self) -> Self {
        match self.has_own_number() {
            true => Self { number: self.number, ..Self::default() },
            false => Self { name: self.name.as_deref().map(str::to_uppercase), ..self.clone() },
        }
    }

    /// For messages, as in "90001 SAMPLE (2026-001A)".
    pub fn label(&self) -> String {
        let designator = self.designator.as_ref().map(|designator| format!("({designator})"));
        let parts = [self.number.map(|number| number.to_string()), self.name.clone(), designator];
        parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
    }

    /// All that a user may call it, with the label first.
    pub fn names(&self) -> impl Iterator<Item = String> + use<> {
        let numbers = [self.number.map(|number| number.to_string()), self.number.and_then(in_five_columns)];
        [Some(self.label()), self.name.clone(), self.designator.clone()].into_iter().chain(numbers).flatten()
    }
}

/// Reads a number in plain or in Alpha-5 form, or with the ".0" that a data frame gives it.
fn catalogue_number(text: &str) -> Option<u64> {
    text.trim_end_matches(".0").parse().ok().or_else(|| {
        let (first, rest) = text.split_at_checked(1).filter(|_| text.len() == ALPHA_5_LENGTH)?;
        Some(ALPHA_5.find(first)? as u64 * ALPHA_5_UNIT + rest.parse::<u64>().ok()?)
    })
}

/// A number as a TLE writes it, if it can.
fn in_five_columns(number: u64) -> Option<String> {
    let first = ALPHA_5.chars().nth((number / ALPHA_5_UNIT).try_into().ok()?)?;
    Some(format!("{first}{:04}", number % ALPHA_5_UNIT))
}
