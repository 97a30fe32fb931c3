//! The terms in which keys are declared, and the check of a value against its declaration.

use super::syntax::Raw;
use crate::astro::{AU_KM, DAY_S, dates};
use crate::error::{Error, excerpt};
use serde_json::{Value, json};

/// So short a word is like another by chance, as "nrho" is like "dro". It gets all the choices, and no suggestion.
const ABBREVIATION_LETTERS: usize = 4;

/// The suffixes that a key may carry, each with its factor to kilometres, seconds, radians or newtons.
pub type Units = &'static [(&'static str, f64)];

pub const PLAIN: Units = &[("", 1.0)];
pub const LENGTH: Units = &[("_km", 1.0), ("_au", AU_KM)];
pub const SPEED: Units = &[("_km_s", 1.0)];
pub const ANGLE: Units = &[("_deg", std::f64::consts::PI / 180.0), ("_rad", 1.0)];
pub const FORCE: Units = &[("_n", 1.0), ("_mn", 1e-3)];
pub const MASS: Units = &[("_kg", 1.0)];
pub const DURATION: Units = &[("_days", DAY_S), ("_hours", 3600.0), ("_s", 1.0)];
pub const SHORT_DURATION: Units = &[("_minutes", 60.0), ("_s", 1.0), ("_hours", 3600.0), ("_days", DAY_S)];

/// The values that a number may take, in its base unit.
#[derive(Clone, Copy, Debug)]
pub enum Domain {
    Any,
    Positive,
    NotNegative,
    /// Both ends included.
    Within(f64, f64),
    /// Whole numbers, both ends included.
    Whole(usize, usize),
}

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    Text,
    /// One text, or a list of at most so many.
    Texts(usize),
    Flag,
    Choice(&'static [&'static str]),
    Number(Domain),
    /// A number, or true for the usual one.
    FlagOr(Domain),
    Numbers(usize, Domain),
    /// A list of one number or more, up to so many.
    Coefficients(usize),
    /// One number, or a list of so many.
    OneOr(usize, Domain),
    /// A list of lists of so many numbers.
    Rows(usize),
    Date,
    /// A date, or two.
    Window,
    /// A list of pairs of dates.
    Windows,
    Table(&'static [Key]),
    /// A list of at most so many tables, which are numbered from 1.
    Tables(usize, &'static [Key]),
    /// A table of at most so many numbers, under names of the user's.
    NamedNumbers(usize),
    /// One of some names, or a table.
    ChoiceOr(&'static [&'static str], &'static [Key]),
}

#[derive(Clone, Copy, Debug)]
pub struct Key {
    /// The name without its unit.
    pub stem: &'static str,
    pub units: Units,
    pub kind: Kind,
    pub help: &'static str,
}

impl Key {
    /// Each name of the key, with the factor of its unit.
    pub fn spellings(&self) -> impl Iterator<Item = (String, f64)> {
        self.units.iter().map(|(suffix, factor)| (format!("{}{suffix}", self.stem), *factor))
    }

    /// The key among `keys` that has this name, and the factor of its unit.
    pub fn find(keys: &'static [Key], name: &str) -> Option<(&'static Key, f64)> {
        keys.iter().find_map(|key| {
            let suffix = name.strip_prefix(key.stem)?;
            key.units.iter().find(|unit| unit.0 == suffix).map(|unit| (key, unit.1))
        })
    }
}

impl Domain {
    fn check(self, raw: &Raw, name: &str, factor: f64) -> Result<Value, Error> {
        let wanted = |what: &str| Error::new(format!("`{name}` must be {what}, not {}", raw.describe()));
        let &Raw::Number(number) = raw else {
            let is_quoted = matches!(raw, Raw::Text(text) if text.trim().parse::<f64>().is_ok());
            return Err(if is_quoted { wanted("a number").help("leave out the quotes") } else { wanted("a number") });
        };
        let base = number * factor;
        match self {
            _ if !base.is_finite() => Err(wanted("a finite number")),
            Self::Positive if base <= 0.0 => Err(wanted("above zero")),
            Self::NotNegative if base < 0.0 => Err(wanted("zero or more")),
            Self::Within(least, most) if !(least..=most).contains(&base) => {
                Err(wanted(&format!("from {} to {}", least / factor, most / factor)))
            }
            Self::Whole(least, most) if number.fract() != 0.0 || !(least as f64..=most as f64).contains(&number) => {
                Err(wanted(&format!("a whole number from {least} to {most}")))
            }
            Self::Whole(..) => Ok(json!(number as u64)),
            _ => Ok(json!(number)),
        }
    }
}

impl Kind {
    /// The keys of a kind that can be a table.
    pub fn keys(self) -> Option<&'static [Key]> {
        if let Self::Table(keys) | Self::ChoiceOr(_, keys) = self { Some(keys) } else { None }
    }

    /// The value in its standard form. Tables are the document's concern.
    pub(super) fn check(self, raw: &Raw, name: &str, factor: f64) -> Result<Value, Error> {
        match (self, raw) {
            (Self::Texts(most), Raw::List(items)) if items.len() <= most => {
                items.iter().map(|item| Self::Text.check(item, name, factor)).collect()
            }
            (Self::Text | Self::Texts(_), Raw::Text(text)) => Ok(json!(text)),
            (Self::Text | Self::Texts(_), Raw::Number(number)) => Ok(json!(number.to_string())),
            (Self::Date | Self::Window, Raw::Text(_) | Raw::Number(_)) => {
                let text = Self::Text.check(raw, name, factor)?;
                dates::parse_reading(text.as_str().unwrap_or_default()).map(|_| text)
            }
            (Self::Window, Raw::List(items)) if items.len() == 2 => {
                items.iter().map(|item| Self::Date.check(item, name, factor)).collect()
            }
            (Self::Windows, Raw::List(items)) if items.iter().all(|item| matches!(item, Raw::List(_))) => {
                items.iter().map(|item| Self::Window.check(item, name, factor)).collect()
            }
            (Self::Rows(count), Raw::List(items)) if items.iter().all(|item| matches!(item, Raw::List(_))) => {
                items.iter().map(|item| Self::Numbers(count, Domain::Any).check(item, name, factor)).collect()
            }
            (Self::Flag | Self::FlagOr(_), Raw::Flag(flag)) => Ok(json!(flag)),
            (Self::Choice(choices) | Self::ChoiceOr(choices, _), Raw::Text(text)) => {
                let word = text.trim().to_lowercase().replace(['_', ' '], "-");
                let compared = if word.len() > ABBREVIATION_LETTERS { word.as_str() } else { "" };
                let unknown =
                    || Error::new(format!("`{name}` cannot be \"{}\"", excerpt(text))).suggest(compared, choices);
                choices.contains(&word.as_str()).then(|| json!(word)).ok_or_else(unknown)
            }
            (Self::Numbers(count, domain) | Self::OneOr(count, domain), Raw::List(items)) if items.len() == count => {
                items.iter().map(|item| domain.check(item, name, factor)).collect()
            }
            (Self::Coefficients(most), Raw::List(items)) if (1..=most).contains(&items.len()) => {
                items.iter().map(|item| Domain::Any.check(item, name, factor)).collect()
            }
            (Self::Number(domain) | Self::FlagOr(domain), _)
            | (Self::OneOr(_, domain), Raw::Number(_) | Raw::Text(_)) => domain.check(raw, name, factor),
            _ => Err(Error::new(format!("`{name}` must be {}, not {}", self.describe(), raw.describe()))),
        }
    }

    fn describe(self) -> String {
        match self {
            Self::Text => "text in quotes".into(),
            Self::Texts(most) => format!("text in quotes, or a list of at most {most}"),
            Self::Flag => "true or false".into(),
            Self::Choice(choices) => format!("one of {}", choices.join(", ")),
            Self::Number(_) => "a number".into(),
            Self::Numbers(count, _) => format!("a list of {count} numbers"),
            Self::Coefficients(most) => format!("a list of 1 to {most} numbers"),
            Self::OneOr(count, _) => format!("a number or a list of {count}"),
            Self::Rows(count) => format!("a list of lists of {count} numbers"),
            Self::Date => "a date".into(),
            Self::Window => "a date or a list of two".into(),
            Self::Windows => "a list of pairs of dates".into(),
            Self::Table(_) => "a table".into(),
            Self::NamedNumbers(most) => format!("a table of at most {most} numbers"),
            Self::Tables(most, _) => format!("a list of at most {most} tables, each headed in double brackets"),
            Self::FlagOr(_) => "a number, true or false".into(),
            Self::ChoiceOr(choices, _) => format!("{} or a table", choices.join(", ")),
        }
    }
}
