//! Bad input, and failed reads and writes. A transfer that is not found is a status, not an error.

use std::fmt;
use std::path::Path;

/// The characters of a user's text that are quoted, and those of a word that are compared with the known ones.
const QUOTED_CHARACTERS: usize = 60;
const COMPARED_CHARACTERS: usize = 64;
/// The likeness, from zero to one, from which a word is suggested. One that the user's word begins is given as much.
const SUGGESTED_LIKENESS: f64 = 0.5;

/// What is wrong, where, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct Error {
    message: String,
    place: Option<String>,
    /// A line, and the column in it.
    marked: Option<(String, usize)>,
    help: Option<String>,
    is_io: bool,
}

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), place: None, marked: None, help: None, is_io: false }
    }

    pub(crate) fn io(action: &str, path: &Path, cause: &std::io::Error) -> Self {
        Self { is_io: true, ..Self::new(format!("cannot {action} {}: {cause}", path.display())) }
    }

    /// Whether a file could not be read or written, as opposed to holding something wrong.
    pub(crate) fn is_io(&self) -> bool {
        self.is_io
    }

    pub(crate) fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Names the file, or the file and line, unless a place is already known.
    pub(crate) fn at(self, place: impl Into<String>) -> Self {
        Self { place: self.place.or(Some(place.into())), ..self }
    }

    /// Opens the message with the part of a file that it is about.
    pub(crate) fn within(self, part: &str) -> Self {
        Self { message: format!("in {part}, {}", self.message), ..self }
    }

    /// Opens the message with the subject of its sentence.
    pub(crate) fn about(self, subject: &str) -> Self {
        Self { message: format!("{subject} {}", self.message), ..self }
    }

    /// Shows a line of the user's text, with a mark under one column of it, counted from 1.
    pub(crate) fn marking(self, text: &str, column: usize) -> Self {
        let skipped = column.saturating_sub(QUOTED_CHARACTERS);
        let line: String = text.chars().skip(skipped).take(2 * QUOTED_CHARACTERS).collect();
        Self { marked: Some((line, column - skipped)), ..self }
    }

    /// Suggests the known word nearest to `word`, or lists them all if none is near.
    pub(crate) fn suggest(self, word: &str, known: &[impl AsRef<str>]) -> Self {
        let choices: Vec<_> = known.iter().map(AsRef::as_ref).collect();
        self.help(format!("the choices are {}", choices.join(", "))).suggest_if_near(word, known)
    }

    /// Suggests the known word nearest to `word` in place of any other help, if one is near.
    pub(crate) fn suggest_if_near(self, word: &str, known: &[impl AsRef<str>]) -> Self {
        let word: String = word.to_lowercase().chars().take(COMPARED_CHARACTERS).collect();
        let likeness = |candidate: &str| {
            let is_completion = word.len() > 2 && candidate.starts_with(&word);
            strsim::normalized_damerau_levenshtein(&word, candidate)
                + if is_completion { SUGGESTED_LIKENESS } else { 0.0 }
        };
        match known.iter().map(AsRef::as_ref).rev().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
            Some(nearest) if likeness(nearest) >= SUGGESTED_LIKENESS => self.help(format!("did you mean `{nearest}`?")),
            _ => self,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", printable(&self.message))?;
        if let Some(place) = &self.place {
            write!(out, "\n --> {}", printable(place))?;
        }
        if let Some((line, column)) = &self.marked {
            write!(out, "\n  | {}\n  | {:>column$}", printable(line), "^")?;
        }
        self.help.iter().try_for_each(|help| write!(out, "\nhelp: {}", printable(help)))
    }
}

/// The text on one line and free of control characters, so that it cannot steer a terminal or break a record.
pub(crate) fn printable(text: &str) -> String {
    let is_unsafe = |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{fffe}' | '\u{ffff}');
    text.chars().map(|c| if is_unsafe(c) { ' ' } else { c }).collect()
}

/// The start of a user's text, for quoting in a message.
pub(crate) fn excerpt(text: &str) -> String {
    match text.char_indices().nth(QUOTED_CHARACTERS) {
        Some((cut, _)) => format!("{}...", &text[..cut]),
        None => text.to_owned(),
    }
}

/// An estimate to its first digit, for a message: "0.03", "400", "2 million".
pub(crate) fn roughly(size: f64) -> String {
    let rounded: f64 = format!("{size:.0e}").parse().unwrap_or(size);
    match rounded {
        1e-4..1e6 => rounded.to_string(),
        1e6..1e12 => format!("{} million", rounded / 1e6),
        _ => format!("{rounded:e}"),
    }
}

/// A size to so many digits, for a message.
pub(crate) fn to_digits(size: f64, digits: usize) -> String {
    let rounded: f64 = format!("{size:.*e}", digits - 1).parse().unwrap_or(size);
    if (1e-4..1e9).contains(&rounded.abs()) || rounded == 0.0 { rounded.to_string() } else { format!("{rounded:e}") }
}
