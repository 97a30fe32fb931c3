//! The folder of a result: writing it, reading it back, and writing its report again.

use super::{files, report, result_file, trajectory_csv};
use crate::error::Error;
use crate::input::file::text::read_file;
use crate::mission::limits::MAX_RESULT_BYTES;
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
        let texts = [
            (report::FILE.into(), report::of_solution(self, &samples).html()),
            ("trajectory.csv".into(), trajectory_csv::render(&samples)),
            ("result.json".into(), self.to_json()),
        ];
        files::write_all(folder.as_ref(), &texts)
    }

    /// The text of `report.html`.
    pub fn to_html(&self) -> Result<String, Error> {
        Ok(report::of_solution(self, &self.samples()?).html())
    }

    fn samples(&self) -> Result<Vec<Sample>, Error> {
        Ok(if self.flight.is_some() { self.path()?.samples() } else { Vec::new() })
    }
}

/// Writes the report of a stored result or study, and each of its figures as SVG. Gives the page's path.
///
/// `stored` is the JSON file or the folder that holds it. The files go into `folder`, or else beside it.
pub fn write_report(stored: &Path, folder: Option<&Path>) -> Result<PathBuf, Error> {
    let texts = match Stored::load(stored)? {
        Stored::Study(study) => report::of_study(&study).files(),
        Stored::Solution(solution) => report::of_solution(&solution, &solution.samples()?).files(),
    };
    let path = result_file::locate(stored);
    let folder = folder.or(path.parent()).unwrap_or(Path::new(""));
    files::write_all(folder, &texts).map(|()| folder.join(report::FILE))
}

/// What a stored JSON file holds.
pub enum Stored {
    /// A solution that has just been flown again, if it has a trajectory.
    Solution(Box<Solution>),
    /// A study.
    Study(Box<Study>),
}

impl Stored {
    /// Reads the file, or the one in a folder.
    pub fn load(path: &Path) -> Result<Self, Error> {
        let path = result_file::locate(path);
        let text = read_file(&path, MAX_RESULT_BYTES)?;
        let read = || {
            if result_file::check_version(&text)?.is_some() {
                return Ok(Self::Study(Box::new(Study::from_json(&text)?)));
            }
            let solution = Solution::from_json(&text)?;
            solution.flight.as_ref().map(|_| solution.verified()).transpose()?;
            Ok(Self::Solution(Box::new(solution)))
        };
        read().map_err(|error: Error| error.at(path.display().to_string()))
    }
}
