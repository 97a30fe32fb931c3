//! TOML and JSON, read into one tree that keeps repeated keys and, for TOML, where each key stands.

use crate::error::{Error, excerpt};
use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use toml::de::{DeTable, DeValue};

/// A value as it was written.
#[derive(Clone, Debug, PartialEq)]
pub enum Raw {
    Null,
    Flag(bool),
    Number(f64),
    Text(String),
    List(Vec<Raw>),
    Table(Vec<Entry>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    pub key: String,
    /// The line and column of the key.
    pub position: Option<(usize, usize)>,
    pub value: Raw,
}

impl Raw {
    /// Reads a whole file, as JSON or as TOML.
    pub fn parse(text: &str, file: &str) -> Result<Self, Error> {
        if is_json(text) {
            return serde_json::from_str(text)
                .map_err(|cause| json_error(text, &cause).at(format!("{file}:{}:{}", cause.line(), cause.column())));
        }
        let lines = Lines::of(text);
        let table = DeTable::parse(text).map_err(|cause| {
            let (line, column) = lines.position(cause.span().map_or(0, |span| span.start));
            let quoted = text.lines().nth(line - 1).unwrap_or_default().trim();
            let error = Error::new(format!("invalid TOML: {}, in `{}`", cause.message(), excerpt(quoted)));
            explain(error, quoted).at(format!("{file}:{line}:{column}"))
        })?;
        Ok(Self::from_table(table.get_ref(), &lines))
    }

    /// Reads the value of an override: TOML if it is that, otherwise plain text. Nothing at all removes the key.
    pub fn parse_value(text: &str) -> Self {
        match DeValue::parse(text.trim()) {
            _ if text.trim().is_empty() => Self::Null,
            Ok(value) => Self::from_toml(value.get_ref(), &Lines(Vec::new())),
            Err(_) => Self::Text(text.trim().to_owned()),
        }
    }

    fn from_table(table: &DeTable, lines: &Lines) -> Self {
        let mut entries: Vec<_> = table.iter().collect();
        entries.sort_by_key(|(key, _)| key.span().start);
        let entries = entries.into_iter().map(|(key, value)| Entry {
            key: key.get_ref().to_string(),
            position: (!lines.0.is_empty()).then(|| lines.position(key.span().start)),
            value: Self::from_toml(value.get_ref(), lines),
        });
        Self::Table(entries.collect())
    }

    fn from_toml(value: &DeValue, lines: &Lines) -> Self {
        match value {
            DeValue::String(text) => Self::Text(text.to_string()),
            DeValue::Integer(whole) if whole.radix() != 10 => {
                Self::Number(i64::from_str_radix(whole.as_str(), whole.radix()).map_or(f64::NAN, |whole| whole as f64))
            }
            DeValue::Integer(whole) => Self::Number(whole.as_str().parse().unwrap_or(f64::NAN)),
            DeValue::Float(number) => Self::Number(number.as_str().parse().unwrap_or(f64::NAN)),
            DeValue::Boolean(flag) => Self::Flag(*flag),
            DeValue::Datetime(date) => Self::Text(date.to_string()),
            DeValue::Array(items) => {
                Self::List(items.iter().map(|item| Self::from_toml(item.get_ref(), lines)).collect())
            }
            DeValue::Table(table) => Self::from_table(table, lines),
        }
    }

    /// How to speak of the value in a message.
    pub fn describe(&self) -> String {
        match self {
            Self::Null => "null".into(),
            Self::Flag(flag) => flag.to_string(),
            Self::Number(number) => format!("{number:?}"),
            Self::Text(text) => format!("the text \"{}\"", excerpt(text)),
            Self::List(items) => format!("a list of {}", items.len()),
            Self::Table(_) => "a table".into(),
        }
    }
}

/// How a comment starts in JavaScript or in TOML. JSON has none.
const COMMENT_MARKS: [&str; 3] = ["//", "/*", "#"];

/// Whether a text opens with a brace, or with a list of tables, after any comments.
pub fn is_json(text: &str) -> bool {
    let mut rest = text.trim_start();
    while let Some(mark) = COMMENT_MARKS.iter().find(|mark| rest.starts_with(*mark)) {
        rest = rest.split_once(if *mark == "/*" { "*/" } else { "\n" }).map_or("", |parts| parts.1).trim_start();
    }
    rest.strip_prefix('[').unwrap_or(rest).trim_start().starts_with('{')
}

pub fn parse_json(text: &str) -> Result<serde_json::Value, Error> {
    serde_json::from_str(text).map_err(|cause| json_error(text, &cause))
}

fn json_error(text: &str, cause: &serde_json::Error) -> Error {
    let line = text.lines().nth(cause.line().saturating_sub(1)).unwrap_or_default();
    let rest = line.get(cause.column().saturating_sub(1)..).unwrap_or_default();
    if COMMENT_MARKS.iter().any(|mark| rest.starts_with(mark)) {
        return Error::new(format!("invalid JSON: line {} has a comment, which JSON does not allow", cause.line()))
            .help("remove it; a problem in TOML may have comments");
    }
    Error::new(format!("invalid JSON: {cause}"))
}

/// Adds help for the slips that word processors and other locales bring.
fn explain(error: Error, line: &str) -> Error {
    let has_decimal_comma =
        line.as_bytes().windows(3).any(|w| w[0].is_ascii_digit() && w[1] == b',' && w[2].is_ascii_digit());
    match line.chars().find(|c| matches!(c, '\u{a0}' | '\u{2018}'..='\u{201d}' | '\u{2212}' | '\u{2013}' | '\u{200b}'))
    {
        Some(odd) => error.help(format!("replace the character U+{:04X} by its plain ASCII form", odd as u32)),
        None if has_decimal_comma && !line.contains('[') => {
            error.help("write numbers with a decimal point and no commas")
        }
        None => error,
    }
}

/// The offset at which each line starts.
struct Lines(Vec<usize>);

impl Lines {
    fn of(text: &str) -> Self {
        Self(std::iter::once(0).chain(text.match_indices('\n').map(|(offset, _)| offset + 1)).collect())
    }

    fn position(&self, offset: usize) -> (usize, usize) {
        let line = self.0.partition_point(|&start| start <= offset);
        (line, offset - self.0[line - 1] + 1)
    }
}

impl<'de> Deserialize<'de> for Raw {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(RawVisitor)
    }
}

struct RawVisitor;

impl<'de> Visitor<'de> for RawVisitor {
    type Value = Raw;

    fn expecting(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str("a JSON value")
    }
    fn visit_unit<E: de::Error>(self) -> Result<Raw, E> {
        Ok(Raw::Null)
    }
    fn visit_bool<E: de::Error>(self, flag: bool) -> Result<Raw, E> {
        Ok(Raw::Flag(flag))
    }
    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Raw, E> {
        Ok(Raw::Number(number as f64))
    }
    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Raw, E> {
        Ok(Raw::Number(number as f64))
    }
    fn visit_f64<E: de::Error>(self, number: f64) -> Result<Raw, E> {
        Ok(Raw::Number(number))
    }
    fn visit_str<E: de::Error>(self, text: &str) -> Result<Raw, E> {
        Ok(Raw::Text(text.to_owned()))
    }
    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Raw, A::Error> {
        std::iter::from_fn(|| items.next_element().transpose()).collect::<Result<_, _>>().map(Raw::List)
    }
    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Raw, A::Error> {
        let entries = std::iter::from_fn(|| map.next_entry().transpose());
        let entries = entries.map(|entry| entry.map(|(key, value)| Entry { key, position: None, value }));
        entries.collect::<Result<_, _>>().map(Raw::Table)
    }
}
