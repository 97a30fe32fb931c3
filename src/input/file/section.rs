//! Typed access to the tables of a checked document, and errors that point at their keys.

use super::document::{Document, join};
use super::keys::PROBLEM;
use super::schema::{Key, Kind};
use crate::astro::dates;
use crate::astro::time::Scale;
use crate::error::Error;
use serde::Deserialize;
use serde_json::{Map, Value};

impl Document {
    pub fn root(&self) -> Section<'_> {
        Section { document: self, path: String::new(), keys: PROBLEM, table: Some(&self.root), stop: None }
    }
}

/// One table of a document, present or not. Keys are asked for by their stem, and numbers come in base units.
#[derive(Clone)]
pub struct Section<'a> {
    document: &'a Document,
    path: String,
    keys: &'static [Key],
    table: Option<&'a Map<String, Value>>,
    /// In the root, the stop that stands in for the arrival.
    stop: Option<usize>,
}

impl<'a> Section<'a> {
    fn key(&self, stem: &str) -> &'static Key {
        self.keys.iter().find(|key| key.stem == stem).expect("the code asks only for declared keys")
    }

    fn entry(&self, stem: &str) -> Option<(String, &'a Value, f64)> {
        self.key(stem).spellings().find_map(|(name, factor)| self.table?.get(&name).map(|value| (name, value, factor)))
    }

    pub fn has(&self, stem: &str) -> bool {
        self.entry(stem).is_some()
    }

    /// Whether the table is absent, or has no other key than this.
    pub fn is_empty_but_for(&self, stem: &str) -> bool {
        self.table.map_or(0, Map::len) == usize::from(self.has(stem))
    }

    /// The key as the user spelled it, or in its usual unit.
    pub fn name(&self, stem: &str) -> String {
        self.entry(stem).map_or_else(|| format!("{stem}{}", self.key(stem).units[0].0), |entry| entry.0)
    }

    pub fn table(&self, stem: &str) -> Section<'a> {
        if let Some(stop) = self.stop.filter(|_| stem == "arrival") {
            return self.tables("stops").swap_remove(stop);
        }
        let keys = self.key(stem).kind.keys().unwrap_or_default();
        let table = self.entry(stem).and_then(|entry| entry.1.as_object());
        Section { document: self.document, path: join(&self.path, stem), keys, table, stop: None }
    }

    /// The tables of a list; none if it is not given.
    pub fn tables(&self, stem: &str) -> Vec<Section<'a>> {
        let (Kind::Tables(_, keys), Some((_, Value::Array(items), _))) = (self.key(stem).kind, self.entry(stem)) else {
            return Vec::new();
        };
        let own = |(index, item): (usize, &'a Value)| {
            let path = format!("{}.{}", join(&self.path, stem), index + 1);
            Section { document: self.document, path, keys, table: item.as_object(), stop: None }
        };
        items.iter().enumerate().map(own).collect()
    }

    /// The root with a stop as its arrival, so that whatever reads an end can read the stop.
    pub fn at_stop(&self, stop: Option<usize>) -> Section<'a> {
        Section { stop, ..self.clone() }
    }

    pub fn stop(&self) -> Option<usize> {
        self.stop
    }

    /// The dotted path of the table.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The value of a key as it is stored.
    pub fn value(&self, stem: &str) -> Option<&'a Value> {
        Some(self.entry(stem)?.1)
    }

    pub fn text(&self, stem: &str) -> Option<&'a str> {
        self.entry(stem)?.1.as_str()
    }

    /// A list of texts, or a single one; empty if it is not given.
    pub fn texts(&self, stem: &str) -> Vec<&'a str> {
        match self.entry(stem) {
            Some((_, Value::Array(items), _)) => items.iter().filter_map(Value::as_str).collect(),
            _ => self.text(stem).into_iter().collect(),
        }
    }

    /// The entries of a table whose names are the user's.
    pub fn named_numbers(&self, stem: &str) -> impl Iterator<Item = (&'a str, f64)> + use<'a> {
        let entries = self.value(stem).and_then(Value::as_object).into_iter().flatten();
        entries.filter_map(|(name, number)| Some((name.as_str(), number.as_f64()?)))
    }

    pub fn number(&self, stem: &str) -> Option<f64> {
        self.numbers::<1>(stem).map(|[number]| number)
    }

    /// A list of numbers. Where a single number may stand for the list, it is repeated.
    pub fn numbers<const N: usize>(&self, stem: &str) -> Option<[f64; N]> {
        let (_, value, factor) = self.entry(stem)?;
        Some(in_base_units(value, factor))
    }

    /// The first and the last epoch of a date or a window.
    pub fn epochs(&self, stem: &str) -> Option<[f64; 2]> {
        self.numbers(stem)
    }

    /// A list of lists of numbers or dates; empty if it is not given.
    pub fn rows<const N: usize>(&self, stem: &str) -> Vec<[f64; N]> {
        let Some((_, Value::Array(rows), factor)) = self.entry(stem) else { return Vec::new() };
        rows.iter().map(|row| in_base_units(row, factor)).collect()
    }

    /// A value without a unit, as the type that its declaration admits.
    pub fn get<T: Deserialize<'a>>(&self, stem: &str) -> Option<T> {
        T::deserialize(self.entry(stem)?.1).ok()
    }

    pub fn required(&self, stem: &str) -> Result<f64, Error> {
        self.number(stem).ok_or_else(|| self.missing(stem))
    }

    /// Which of several keys that exclude each other is given.
    pub fn one_of(&self, stems: &[&'static str]) -> Result<Option<&'static str>, Error> {
        let mut given = stems.iter().copied().filter(|stem| self.has(stem));
        match (given.next(), given.next()) {
            (Some(first), Some(second)) => Err(self
                .invalid(second, &format!("cannot be given with `{}`", self.name(first)))
                .help("keep one of them")),
            (first, _) => Ok(first),
        }
    }

    /// Like [`Self::one_of`], where one is needed.
    pub fn exactly_one_of(&self, stems: &[&'static str]) -> Result<&'static str, Error> {
        self.one_of(stems)?.ok_or_else(|| {
            let names: Vec<_> = stems.iter().map(|stem| format!("`{}`", self.name(stem))).collect();
            self.error(&format!("needs one of {}", names.join(", ")))
        })
    }

    pub fn missing(&self, stem: &str) -> Error {
        self.error(&format!("needs `{}`", self.name(stem))).help(self.key(stem).help)
    }

    /// An error about one key; `complaint` continues the sentence that its name begins.
    pub fn invalid(&self, stem: &str, complaint: &str) -> Error {
        let dotted = join(&self.path, &self.name(stem));
        Error::new(format!("`{dotted}` {complaint}")).at(self.document.place(&dotted))
    }

    /// An error in the text that a key holds, at a place in that.
    pub fn within(&self, stem: &str, place: &str, error: Error) -> Error {
        let dotted = join(&self.path, &self.name(stem));
        error.within(&format!("`{dotted}`{place}")).at(self.document.place(&dotted))
    }

    /// An error about the table as a whole.
    pub fn error(&self, complaint: &str) -> Error {
        let subject = if self.path.is_empty() { "the problem".to_owned() } else { format!("[{}]", self.path) };
        Error::new(format!("{subject} {complaint}")).at(self.document.place(&self.path))
    }
}

/// The numbers or dates of a list, or a single one repeated.
fn in_base_units<const N: usize>(value: &Value, factor: f64) -> [f64; N] {
    std::array::from_fn(|i| match value.get(i).unwrap_or(value) {
        Value::String(date) => dates::parse(date, Scale::Utc).unwrap_or(f64::NAN),
        number => number.as_f64().unwrap_or(f64::NAN) * factor,
    })
}
