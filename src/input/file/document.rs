//! A problem file whose keys and values are known to be well formed, with its overrides applied.

use super::keys::{DATE_KEYS, PROBLEM};
use super::schema::{Domain, Key, Kind};
use super::syntax::{Entry, Raw};
use crate::error::{Error, excerpt};
use serde::Deserialize;
use serde_json::{Map, Value};
use std::collections::HashMap;

/// The checked content of a problem file: keys in lower case, numbers in the units that the user chose.
#[derive(Clone, Debug)]
pub struct Document {
    file: String,
    pub(super) root: Map<String, Value>,
    /// The line and column of each dotted key.
    positions: HashMap<String, (usize, usize)>,
}

impl Document {
    pub fn parse(text: &str, file: &str, overrides: &[(&str, &str)]) -> Result<Self, Error> {
        Self::check(Raw::parse(text, file)?, file, overrides)
    }

    pub fn from_json(json: &Value, file: &str, overrides: &[(&str, &str)]) -> Result<Self, Error> {
        Self::check(Raw::deserialize(json).map_err(|cause| Error::new(cause.to_string()))?, file, overrides)
    }

    pub fn to_json(&self) -> Value {
        Value::Object(self.root.clone())
    }

    /// Puts a value in its standard form into the table at a dotted path; null removes the key.
    pub fn insert(&mut self, table: &str, key: &str, value: Value) {
        let mut names = table.split('.');
        let outer = names.next().and_then(|name| self.root.get_mut(name));
        let table = names.fold(outer, |own, name| match numbered(name) {
            Some(index) => own?.get_mut(index),
            None => own?.get_mut(name),
        });
        if let Some(table) = table.and_then(Value::as_object_mut) {
            if value.is_null() {
                table.shift_remove(key)
            } else {
                table.insert(key.to_owned(), value)
            };
        }
    }

    /// Gives each date the text that `change` has for it, if any.
    pub fn change_dates(&mut self, change: impl Fn(&str) -> Option<String>) {
        let mut left = Vec::from_iter(self.root.values_mut().map(|value| (false, value)));
        while let Some((is_date, value)) = left.pop() {
            match value {
                Value::Object(table) => {
                    left.extend(table.iter_mut().map(|(key, own)| (DATE_KEYS.contains(&key.as_str()), own)))
                }
                Value::Array(items) => left.extend(items.iter_mut().map(|item| (is_date, item))),
                Value::String(date) if is_date => *date = change(date).unwrap_or_else(|| date.clone()),
                _ => {}
            }
        }
    }

    fn check(raw: Raw, file: &str, overrides: &[(&str, &str)]) -> Result<Self, Error> {
        let Raw::Table(mut entries) = raw else {
            return Err(Error::new(format!("a problem is a table, not {}", raw.describe())).at(file));
        };
        for (key, value) in overrides {
            let path: Vec<_> = key.split('.').map(normal_key).collect();
            set(&mut entries, PROBLEM, "", &path, Raw::parse_value(value))?;
        }
        let mut document = Self { file: file.to_owned(), root: Map::new(), positions: HashMap::new() };
        document.root = document.check_table(&entries, PROBLEM, "")?;
        Ok(document)
    }

    fn check_table(
        &mut self,
        entries: &[Entry],
        keys: &'static [Key],
        path: &str,
    ) -> Result<Map<String, Value>, Error> {
        let mut table = Map::new();
        for entry in entries.iter().filter(|entry| entry.value != Raw::Null && entry.key != "$schema") {
            let name = normal_key(&entry.key);
            let dotted = join(path, &name);
            self.positions.extend(entry.position.map(|position| (dotted.clone(), position)));
            let place = self.place(&dotted);
            let (key, factor) = Key::find(keys, &name).ok_or_else(|| unknown_key(&name, keys, path).at(&place))?;
            if let Some((twin, _)) = key.spellings().find(|(spelling, _)| table.contains_key(spelling)) {
                return Err(Error::new(format!("`{}` repeats `{twin}`", entry.key)).help("keep one of them").at(place));
            }
            let value = match (key.kind, &entry.value) {
                (Kind::Table(inner) | Kind::ChoiceOr(_, inner), Raw::Table(entries)) => {
                    Value::Object(self.check_table(entries, inner, &dotted)?)
                }
                (Kind::Tables(most, inner), Raw::List(items)) if items.len() <= most => {
                    self.check_tables(items, inner, &dotted)?
                }
                (Kind::NamedNumbers(most), Raw::Table(entries)) if entries.len() <= most => {
                    self.check_numbers(entries, &dotted)?
                }
                (kind, raw) => kind.check(raw, &dotted, factor).map_err(|error| error.at(place))?,
            };
            table.insert(name, value);
        }
        Ok(table)
    }

    fn check_numbers(&mut self, entries: &[Entry], path: &str) -> Result<Value, Error> {
        let mut table = Map::new();
        for entry in entries.iter().filter(|entry| entry.value != Raw::Null) {
            let name = normal_key(&entry.key);
            let dotted = join(path, &excerpt(&name));
            self.positions.extend(entry.position.map(|position| (dotted.clone(), position)));
            let number = Kind::Number(Domain::Any)
                .check(&entry.value, &dotted, 1.0)
                .map_err(|error| error.at(self.place(&dotted)))?;
            if table.insert(name, number).is_some() {
                return Err(
                    Error::new(format!("`{dotted}` is given twice, in any letter case")).at(self.place(&dotted))
                );
            }
        }
        Ok(Value::Object(table))
    }

    fn check_tables(&mut self, items: &[Raw], keys: &'static [Key], path: &str) -> Result<Value, Error> {
        let check = |(index, item): (usize, &Raw)| {
            let own = format!("{path}.{}", index + 1);
            let Raw::Table(entries) = item else {
                return Err(
                    Error::new(format!("`{own}` must be a table, not {}", item.describe())).at(self.place(path))
                );
            };
            self.positions.extend(entries.first().and_then(|first| Some((own.clone(), first.position?))));
            self.check_table(entries, keys, &own).map(Value::Object)
        };
        items.iter().enumerate().map(check).collect()
    }

    pub(super) fn place(&self, dotted: &str) -> String {
        self.positions.get(dotted).map_or(self.file.clone(), |(line, column)| format!("{}:{line}:{column}", self.file))
    }
}

/// The index of the table that has this number in its list.
fn numbered(number: &str) -> Option<usize> {
    number.parse::<usize>().ok()?.checked_sub(1)
}

fn normal_key(key: &str) -> String {
    key.trim().to_lowercase()
}

pub(super) fn join(path: &str, name: &str) -> String {
    if path.is_empty() { name.to_owned() } else { format!("{path}.{name}") }
}

fn unknown_key(name: &str, keys: &'static [Key], path: &str) -> Error {
    let within = if path.is_empty() { "at the top level".to_owned() } else { format!("in [{path}]") };
    let error = Error::new(format!("unknown key `{}` {within}", excerpt(name)));
    let home =
        PROBLEM.iter().find(|table| matches!(table.kind, Kind::Table(inner) if Key::find(inner, name).is_some()));
    match home {
        _ if Key::find(PROBLEM, name).is_some() => error.help("it belongs at the top, before the first table"),
        Some(table) => error.help(format!("it belongs in [{}]", table.stem)),
        None => error.suggest(name, &keys.iter().flat_map(Key::spellings).map(|(name, _)| name).collect::<Vec<_>>()),
    }
}

/// Puts `value` at `rest`, in place of the same quantity in whatever unit.
fn set(entries: &mut Vec<Entry>, keys: &'static [Key], path: &str, rest: &[String], value: Raw) -> Result<(), Error> {
    let name = &rest[0];
    let (key, _) = Key::find(keys, name).ok_or_else(|| unknown_key(name, keys, path))?;
    let is_same =
        |entry: &Entry| Key::find(keys, &normal_key(&entry.key)).is_some_and(|(other, _)| other.stem == key.stem);
    let index = entries.iter().position(is_same).unwrap_or_else(|| {
        entries.push(Entry { key: name.clone(), position: None, value: Raw::Null });
        entries.len() - 1
    });
    if rest.len() == 1 {
        entries[index] = Entry { key: name.clone(), position: None, value };
        return Ok(());
    }
    let slot = &mut entries[index].value;
    if *slot == Raw::Null && value != Raw::Null {
        *slot = Raw::Table(Vec::new());
    }
    match (key.kind, slot) {
        (Kind::Table(inner) | Kind::ChoiceOr(_, inner), Raw::Table(entries)) => {
            set(entries, inner, &join(path, name), &rest[1..], value)
        }
        (Kind::NamedNumbers(_), Raw::Table(entries)) if rest.len() == 2 => {
            entries.retain(|entry| normal_key(&entry.key) != rest[1]);
            entries.push(Entry { key: rest[1].clone(), position: None, value });
            Ok(())
        }
        (Kind::Table(_) | Kind::ChoiceOr(..) | Kind::NamedNumbers(_), Raw::Null) => Ok(()),
        (Kind::Tables(_, inner), slot) => {
            let (items, path) = (if let Raw::List(items) = slot { &mut items[..] } else { &mut [] }, join(path, name));
            let count = items.len();
            match numbered(&rest[1]).and_then(|index| items.get_mut(index)) {
                Some(Raw::Table(entries)) if rest.len() > 2 => {
                    set(entries, inner, &join(&path, &rest[1]), &rest[2..], value)
                }
                _ => Err(Error::new(format!(
                    "`{path}.{}` names no key of the {count} {path}",
                    excerpt(&rest[1..].join("."))
                ))
                .help(format!(
                    "they are numbered from 1, as in `{path}.1.{}`",
                    if path == "stops" { "epoch" } else { inner[inner.len() - 1].stem }
                ))),
            }
        }
        _ => {
            Err(Error::new(format!("`{}` is not a table, so it has no key `{}`", join(path, name), excerpt(&rest[1]))))
        }
    }
}
