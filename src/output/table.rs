//! Rows of cells, laid out as text for people or as CSV.

use crate::error::printable;

/// One value, kept with the way that people should see it.
#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    Empty,
    /// Stands for rows that are left out.
    Gap,
    Text(String),
    Count(usize),
    /// A share of one, shown as a percentage.
    Share(f64),
    /// A number, and its significant digits in a text table.
    Number(f64, usize),
    /// A number, and its decimals in a text table.
    Fixed(f64, usize),
}

impl Cell {
    pub fn number(value: impl Into<Option<f64>>, digits: usize) -> Self {
        value.into().filter(|value| value.is_finite()).map_or(Self::Empty, |value| Self::Number(value, digits))
    }

    pub fn text(text: impl ToString) -> Self {
        Self::Text(text.to_string())
    }

    pub fn shown(&self) -> String {
        match self {
            Self::Empty => "-".into(),
            Self::Gap => "...".into(),
            Self::Text(text) => printable(text),
            Self::Count(count) => count.to_string(),
            Self::Share(share) => format!("{:.0}%", 100.0 * share),
            Self::Number(value, digits) => significant(*value, *digits),
            Self::Fixed(value, decimals) => format!("{value:.decimals$}"),
        }
    }

    fn stored(&self) -> String {
        match self {
            Self::Empty => String::new(),
            // A spreadsheet would run text that opens like a formula.
            Self::Text(text) if text.trim_start().starts_with(['=', '+', '-', '@']) => format!("'{}", printable(text)),
            Self::Number(value, _) | Self::Fixed(value, _) => format!("{value:?}"),
            _ => self.shown(),
        }
    }
}

/// A number to so many significant digits, with an exponent only where that is shorter.
pub fn significant(value: f64, digits: usize) -> String {
    let magnitude = value.abs().log10().floor();
    match magnitude {
        _ if value == 0.0 => "0".into(),
        -3.0..9.0 => format!("{value:.*}", (digits as f64 - 1.0 - magnitude).max(0.0) as usize),
        _ => format!("{value:.*e}", digits - 1),
    }
}

#[derive(Clone, Debug, Default)]
pub struct Table {
    pub header: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

impl Table {
    pub fn new(header: &[&str], rows: impl IntoIterator<Item = Vec<Cell>>) -> Self {
        Self { header: header.iter().map(|name| name.to_string()).collect(), rows: rows.into_iter().collect() }
    }

    pub fn without(mut self, name: &str) -> Self {
        if let Some(column) = self.header.iter().position(|heading| heading == name) {
            self.header.remove(column);
            self.rows.iter_mut().for_each(|row| drop(row.remove(column)));
        }
        self
    }

    /// Without the columns in which no row has a value.
    pub fn without_empty_columns(self) -> Self {
        let is_empty = |column: &usize| self.rows.iter().all(|row| row[*column] == Cell::Empty);
        let empty: Vec<_> = (0..self.header.len()).filter(is_empty).map(|column| self.header[column].clone()).collect();
        empty.iter().fold(self, |table, name| table.without(name))
    }

    /// With this column, if it has it, after all others.
    pub fn with_last(mut self, name: &str) -> Self {
        if let Some(column) = self.header.iter().position(|heading| heading == name) {
            self.header[column..].rotate_left(1);
            self.rows.iter_mut().for_each(|row| row[column..].rotate_left(1));
        }
        self
    }

    /// The table cut down to its first and last rows, if it has more than `most`.
    pub fn abridged(mut self, most: usize) -> Self {
        if self.rows.len() > most {
            self.rows.splice(most / 4..self.rows.len() - most / 4, [vec![Cell::Gap; self.header.len()]]);
        }
        self
    }

    /// Whether a column holds text, which is aligned to the left.
    pub fn is_text(&self, column: usize) -> bool {
        self.rows.iter().any(|row| matches!(row[column], Cell::Text(_)))
    }

    pub fn to_text(&self) -> String {
        let body = self.rows.iter().map(|row| row.iter().map(Cell::shown).collect());
        let lines: Vec<Vec<String>> = std::iter::once(self.header.clone()).chain(body).collect();
        let columns: Vec<_> = (0..self.header.len())
            .map(|column| {
                (lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0), self.is_text(column))
            })
            .collect();
        let pad = |(cell, &(width, is_text)): (&String, &(usize, bool))| {
            let room = " ".repeat(width - cell.chars().count());
            if is_text { format!("  {cell}{room}") } else { format!("  {room}{cell}") }
        };
        lines
            .iter()
            .map(|line| line.iter().zip(&columns).map(pad).collect::<String>().trim_end().to_owned() + "\n")
            .collect()
    }

    pub fn to_csv(&self) -> String {
        let mut writer = csv::Writer::from_writer(Vec::new());
        let body = self.rows.iter().map(|row| row.iter().map(Cell::stored).collect());
        for record in std::iter::once(self.header.clone()).chain(body) {
            writer.write_record(&record).expect("every row has the header's length, and memory takes every write");
        }
        String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_are_dropped_and_moved_with_their_cells() {
        let rows =
            [vec![Cell::Empty, Cell::text("why"), Cell::Count(1)], vec![Cell::Empty, Cell::Empty, Cell::Count(2)]];
        let table = Table::new(&["mass", "reason", "estimate"], rows).without_empty_columns().with_last("reason");
        assert_eq!(table.to_csv(), "estimate,reason\n1,why\n2,\n");
    }
}
