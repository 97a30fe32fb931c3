//! A user's guess: an earlier result, or a table like `trajectory.csv`.

use super::result_file::locate;
use crate::error::Error;
use crate::input::file::text::read_file;
use crate::input::sources::fields::{column_name, delimited, number, overflows};
use crate::mission::limits::MAX_RESULT_BYTES;
use crate::solve::solution::Solution;
use crate::solve::warm_start::Guess;
use crate::trajectory::path::Sample;
use std::path::Path;

/// The columns that a table needs. The mass and the thrust may be left out.
const NEEDED: usize = 7;

impl Guess {
    /// The trajectory of a solution.
    pub fn of(solution: &Solution) -> Result<Self, Error> {
        let rows = solution.path()?.samples().iter().map(Sample::columns).collect();
        Ok(Self { rows, trajectory: solution.trajectory.clone().map(Into::into) })
    }

    /// Reads a `result.json`, the folder that holds one, or a CSV file with the columns of `trajectory.csv`.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = locate(path.as_ref());
        let text = read_file(&path, MAX_RESULT_BYTES)?;
        let guess = if text.trim_start().starts_with('{') {
            Solution::from_json(&text).and_then(|solution| Self::of(&solution))
        } else {
            Self::of_table(&text)
        };
        guess.map_err(|error| error.at(path.display().to_string()))
    }

    fn of_table(text: &str) -> Result<Self, Error> {
        let needed = &Sample::COLUMNS[..NEEDED];
        let (header, records) = delimited(text, needed)
            .ok_or_else(|| Error::new(format!("a guess needs a header with the columns {}", needed.join(", "))))?;
        let places = Sample::COLUMNS.map(|name| header.iter().position(|column| column_name(column) == name));
        let row = |record: &csv::StringRecord| {
            let mut row = [0.0; 11];
            row[NEEDED] = f64::NAN;
            for (index, place) in places.iter().enumerate().filter_map(|(index, place)| Some((index, (*place)?))) {
                row[index] = number(record.get(place).unwrap_or_default(), Sample::COLUMNS[index])?;
            }
            if overflows(&header, record) {
                Err(Error::new("there are more fields than in the header"))
            } else {
                Ok(row)
            }
        };
        let numbered = |(index, record): (usize, _)| {
            row(&record).map_err(|error| error.within(&format!("row {} of the guess", index + 1)))
        };
        records.enumerate().map(numbered).collect::<Result<_, _>>().map(|rows| Self { rows, trajectory: None })
    }
}
