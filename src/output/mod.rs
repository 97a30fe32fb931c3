//! Results as text, pictures and files.

pub mod export;
mod files;
mod guess_file;
mod json;
mod plot;
mod report;
mod result_file;
mod scene;
mod study;
mod summary;
mod table;
mod trajectory_csv;

use crate::error::Error;
use crate::problem::file::text::read_file;
use crate::problem::limits::MAX_RESULT_BYTES;
use crate::solve::solution::Solution;
use crate::study::Study;
use crate::trajectory::path::Sample;
use std::path::{Path, PathBuf};

impl Solution {
    /// Writes `result.json`, `trajectory.csv` and `report.html` into a folder, which is made if need be.
    ///
    /// Each file is whole or is left as it was. With no trajectory, the table has only its header.
    pub fn save(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        let samples = self.samples()?;
        let page = report::of_solution(self, &samples).pop();
        let texts =
            [("trajectory.csv".into(), trajectory_csv::render(&samples)), ("result.json".into(), self.to_json())];
        files::write_all(folder.as_ref(), &page.into_iter().chain(texts).collect::<Vec<_>>())
    }

    fn samples(&self) -> Result<Vec<Sample>, Error> {
        Ok(if self.flight.is_some() { self.path()?.samples() } else { Vec::new() })
    }
}

/// Writes the report of a stored result or study, and each of its figures as SVG. Gives the page's path.
///
/// `stored` is the JSON file or the folder that holds it. The files go into `folder`, or else beside it.
pub fn write_report(stored: &Path, folder: Option<&Path>) -> Result<PathBuf, Error> {
    let path = result_file::locate(stored);
    let text = read_file(&path, MAX_RESULT_BYTES)?;
    let read = || match result_file::check_version(&text)? {
        Some(_study) => Ok(report::of_study(&Study::from_json(&text)?)),
        None => {
            let solution = Solution::from_json(&text)?;
            solution.flight.as_ref().map(|_| solution.verified()).transpose()?;
            Ok(report::of_solution(&solution, &solution.samples()?))
        }
    };
    let texts = read().map_err(|error: Error| error.at(path.display().to_string()))?;
    let folder = folder.or(path.parent()).unwrap_or(Path::new(""));
    files::write_all(folder, &texts).map(|()| folder.join("report.html"))
}
