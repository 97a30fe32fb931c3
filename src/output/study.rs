//! A study as text, CSV and JSON.

use super::readable::{heading, readable};
use super::result_file::{FORMAT_VERSION, check_version};
use super::table::{Cell, Table};
use super::{files, json, report};
use crate::error::{Error, printable};
use crate::study::{Kind, Row, Study};
use serde::Serialize;
use serde_json::Value;
use std::fmt;
use std::path::Path;

const SHOWN_ROWS: usize = 120;
/// The switches of a validation that its text shows.
const SHOWN_DETAILS: usize = 24;
const PRINTED_COLUMNS: [&str; 13] = [
    "rank",
    "variant",
    "independent_variable",
    "mesh",
    "converged",
    "converged_over_longitude",
    "converged_over_time",
    "converged_three_body",
    "accurate",
    "quick",
    "iterations",
    "seconds",
    "gap",
];

/// A value as a cell, with the digits that its column deserves. Lists and tables have none.
pub fn cell(key: &str, value: &Value) -> Option<Cell> {
    let digits = match key {
        _ if key.ends_with("mass_kg") => 9,
        "revolutions" => 5,
        _ if key.starts_with("difference") => 3,
        _ if key.contains('.') || ["_days", "_kg", "_km_s", "_value"].iter().any(|unit| key.ends_with(unit)) => 7,
        _ => 3,
    };
    Some(match value {
        Value::Null => Cell::Empty,
        Value::Bool(flag) => Cell::text(flag),
        Value::String(text) => Cell::text(text),
        Value::Number(number) => {
            number.as_u64().map_or(Cell::number(number.as_f64(), digits), |count| Cell::Count(count as usize))
        }
        Value::Array(_) | Value::Object(_) => return None,
    })
}

/// The rows as a table of the first row's columns.
pub fn table(rows: &[Row]) -> Table {
    let is_plain = |key: &&str| rows.iter().all(|row| row.0.get(*key).is_none_or(|value| cell(key, value).is_some()));
    let keys: Vec<_> = rows.iter().take(1).flat_map(|row| row.0.keys()).map(String::as_str).filter(is_plain).collect();
    let cells = |row: &Row| {
        keys.iter().map(|key| row.0.get(*key).and_then(|value| cell(key, value)).unwrap_or(Cell::Empty)).collect()
    };
    Table::new(&keys, rows.iter().map(cells))
}

#[derive(Serialize)]
struct Stored<'a> {
    format_version: u64,
    #[serde(flatten)]
    study: &'a Study,
}

impl Study {
    /// The whole study as a JSON document.
    pub fn to_json(&self) -> String {
        json::render(&Stored { format_version: FORMAT_VERSION, study: self })
    }

    /// Reads what [`Study::to_json`] wrote.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        check_version(text)?;
        serde_json::from_str(text)
            .map_err(|cause| Error::new(format!("the study is damaged or of another kind: {cause}")))
    }

    /// The main table as CSV.
    pub fn to_csv(&self) -> String {
        table(&self.rows).to_csv()
    }

    /// The text of `report.html`.
    pub fn to_html(&self) -> String {
        report::of_study(self).html()
    }

    /// Writes `study.json`, `study.csv`, `report.html` and any `details.csv` into a folder, which is made if need be.
    pub fn save(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        // The shards of a sweep share a folder.
        let stem = self
            .summary
            .text("shard")
            .map_or("study".into(), |shard| format!("study-{}", shard.replace(['/', '\\'], "-")));
        let mut texts = vec![(format!("{stem}.csv"), self.to_csv()), (format!("{stem}.json"), self.to_json())];
        texts.extend((!self.details.is_empty()).then(|| ("details.csv".to_owned(), table(&self.details).to_csv())));
        texts.extend((stem == "study").then(|| (report::FILE.into(), self.to_html())));
        files::write_all(folder.as_ref(), &texts)
    }

    /// The figures of the summary that have a value, each with its key.
    pub(crate) fn figures(&self) -> Vec<(&str, String)> {
        let shown = |(key, value): (&'_ String, &Value)| {
            cell(key, value).filter(|cell| *cell != Cell::Empty).map(|cell| cell.shown())
        };
        self.summary.0.iter().filter_map(|entry| Some((entry.0.as_str(), shown(entry)?))).collect()
    }

    /// Some of the study's rows as people read them. A sweep's headings are the problem's own keys, and stay.
    pub(crate) fn shown(&self, rows: &[Row]) -> Table {
        match self.kind {
            Kind::Sweep => table(rows).without_empty_columns().with_last("reason"),
            _ => readable(table(rows)),
        }
    }

    /// The main table on a terminal. That of trust regions leaves its lesser columns to the report.
    fn printed(&self) -> Table {
        if self.kind != Kind::TrustRegion {
            return self.shown(&self.rows).without("reason");
        }
        let columns = |row: &Row| {
            Row(PRINTED_COLUMNS.iter().filter_map(|&key| Some((key.to_owned(), row.0.get(key)?.clone()))).collect())
        };
        self.shown(&self.rows.iter().map(columns).collect::<Vec<_>>())
    }

    /// The title, and for a validation its verdict.
    fn headline(&self) -> String {
        match (self.kind, self.passed) {
            (Kind::Validation, true) => format!("{}: the methods agree", printable(&self.title)),
            (Kind::Validation, false) => format!("{}: the methods do not agree", printable(&self.title)),
            _ => printable(&self.title),
        }
    }
}

/// The text that the command line prints.
impl fmt::Display for Study {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "{}", self.headline())?;
        let label = |key: &str| if self.kind == Kind::Sweep { key.to_owned() } else { heading(key) };
        let figures: Vec<_> = self.figures().into_iter().map(|(key, value)| (label(key), value)).collect();
        let width = figures.iter().map(|figure| figure.0.len()).max().unwrap_or(0);
        figures.iter().try_for_each(|(key, value)| writeln!(out, "  {key:<width$}  {value}"))?;
        if !self.rows.is_empty() {
            write!(out, "\n{}", self.printed().abridged(SHOWN_ROWS).to_text())?;
        }
        if self.kind == Kind::Validation && !self.details.is_empty() {
            write!(out, "\n{}", self.shown(&self.details).abridged(SHOWN_DETAILS).to_text())?;
        }
        Ok(())
    }
}
