//! `result.json`: a solution, and the version of its format.

use super::json;
use crate::astro::time::{self, Scale};
use crate::astro::{AU_KM, STANDARD_GRAVITY_KM_S2};
use crate::error::{Error, excerpt};
use crate::input::file::text::read_file;
use crate::mission::Mission;
use crate::mission::limits::MAX_RESULT_BYTES;
use crate::solve::solution::{Solution, Status};
use crate::trajectory::control::{Phase, Trajectory};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};
use std::path::{Path, PathBuf};

pub const FORMAT_VERSION: u64 = 1;

/// The keys of a flight, which a result with no trajectory holds as null so that scripts always find them.
const FLIGHT_KEYS: [&str; 8] = [
    "final_mass_kg",
    "propellant_kg",
    "delta_v_km_s",
    "time_of_flight_days",
    "revolutions",
    "miss",
    "peak_throttle",
    "burns",
];

#[derive(Serialize)]
struct Stored<'a> {
    format_version: u64,
    #[serde(flatten)]
    solution: &'a Solution,
    reference: Value,
    #[serde(flatten)]
    absent: Map<String, Value>,
}

#[derive(Deserialize)]
struct Header {
    format_version: Option<u64>,
    study: Option<String>,
}

/// Whether JSON fails only at its very end. A cut within a number is reported as a fault of that number.
fn is_cut_short(text: &str, cause: &serde_json::Error) -> bool {
    let end = (text.lines().count(), text.lines().last().map_or(0, str::len));
    cause.is_eof()
        || cause.is_syntax()
            && text.starts_with('{')
            && !text.trim_end().ends_with('}')
            && (cause.line(), cause.column()) >= end
}

/// Checks that `text` is whole JSON in a format that this release knows. Gives its kind if it is a study.
pub fn check_version(text: &str) -> Result<Option<String>, Error> {
    let header: Header = serde_json::from_str(text).map_err(|cause| match is_cut_short(text, &cause) {
        true => Error::new("the result is cut short").help("solve the problem again"),
        false => Error::new(format!("this is not an ionarc result: {cause}"))
            .help("`ionarc solve PROBLEM --out DIR` writes one"),
    })?;
    match header.format_version {
        Some(FORMAT_VERSION) => Ok(header.study),
        Some(version) => {
            Err(Error::new(format!("the result has format {version}, and this release reads format {FORMAT_VERSION}")))
        }
        None => Err(Error::new("this is not an ionarc result: it has no `format_version`")),
    }
}

/// Checks that the phases of a well-formed trajectory are whole arcs in turn, each about a body of the problem.
fn check_phases(mission: &Mission, trajectory: &Trajectory) -> Result<(), Error> {
    let is_edge = |time_s: f64| time_s == 0.0 || trajectory.arcs.iter().any(|arc| arc.time_s.last() == Some(&time_s));
    let mut reached = 0.0;
    for (index, Phase { centre, span_s: [start, end] }) in trajectory.phases.iter().enumerate() {
        let fault = if mission.origin_named(centre).is_none() {
            format!("is about \"{}\", which the problem lacks", excerpt(centre))
        } else if ![reached, *start, *end].is_sorted() {
            "has times that do not go forward from the phase before it".into()
        } else if !(is_edge(*start) && is_edge(*end)) {
            "does not start and end where arcs do".into()
        } else {
            reached = *end;
            continue;
        };
        return Err(Error::new(format!("the result is damaged: phase {index} of the trajectory {fault}")));
    }
    let mut planets = mission.ends.iter().filter_map(|end| Some(end.planet()?.name));
    match planets.find(|planet| trajectory.phases.iter().all(|phase| phase.centre != *planet)) {
        Some(planet) => Err(Error::new(format!("the result is damaged: the trajectory has no phase about {planet}"))),
        None => Ok(()),
    }
}

/// The file itself, or the result or study in a folder.
pub fn locate(path: &Path) -> PathBuf {
    let [result, study] = ["result.json", "study.json"].map(|name| path.join(name));
    if !path.is_dir() {
        path.to_owned()
    } else if study.is_file() && !result.is_file() {
        study
    } else {
        result
    }
}

impl Solution {
    /// The epochs of departure and arrival, if the problem has dates and a trajectory was found.
    pub(crate) fn epochs(&self) -> Option<[f64; 2]> {
        let (origin, trajectory) = (self.problem.mission.origin?, self.trajectory.as_ref()?);
        Some([0.0, trajectory.duration_s()].map(|seconds| origin + trajectory.delay_s + seconds))
    }

    /// What the numbers refer to. All of it follows from the problem, so it is not read back.
    fn reference(&self) -> Value {
        let (centre, epochs) = (
            &self.problem.mission.centre,
            self.epochs().map(|epochs| epochs.map(|epoch| time::format(epoch, Scale::Tdb, 6))),
        );
        json!({
            "frame": self.problem.mission.frame_name(),
            "axes_in_eme2000": self.problem.mission.model.has_elements().then(|| centre.frame.axes().0),
            "centre": centre.name,
            "time_scale": Scale::Tdb.name(),
            "departure_epoch": epochs.as_ref().map(|epochs| &epochs[0]),
            "arrival_epoch": epochs.as_ref().map(|epochs| &epochs[1]),
            "gm_km3_s2": centre.gm_km3_s2,
            "radius_km": centre.radius_km,
            "j2": centre.zonals[0],
            "j3": centre.zonals[1],
            "j4": centre.zonals[2],
            "mass_ratio": self.problem.mission.forces.mass_ratio(),
            "g0_km_s2": STANDARD_GRAVITY_KM_S2,
            "au_km": AU_KM,
        })
    }

    /// The text of `result.json`.
    pub fn to_json(&self) -> String {
        let absent =
            FLIGHT_KEYS.iter().filter(|_| self.flight.is_none()).map(|&key| (key.to_owned(), Value::Null)).collect();
        json::render(&Stored { format_version: FORMAT_VERSION, solution: self, reference: self.reference(), absent })
    }

    /// The same less the control and the methods' histories, which for a long spiral take megabytes.
    pub(crate) fn figures_json(&self) -> String {
        Self { trajectory: None, scvx: None, indirect: None, ..self.clone() }.to_json()
    }

    /// Reads the text of a `result.json`. Use [`Solution::verify`] to learn whether it is true.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        if check_version(text)?.is_some() {
            return Err(Error::new("this is a study, which holds no trajectory"));
        }
        let solution: Self = serde_json::from_str(text)
            .map_err(|cause| Error::new(format!("the result is damaged or of another kind: {cause}")))?;
        match (&solution.flight, &solution.trajectory, solution.status) {
            (None, None, Status::NotFound | Status::Estimate) => Ok(solution),
            (Some(_), Some(trajectory), Status::Optimal | Status::Feasible) => {
                trajectory.check_form()?;
                check_phases(&solution.problem.mission, trajectory)?;
                Ok(solution)
            }
            _ => {
                Err(Error::new("the result is damaged: its status, its figures and its trajectory do not go together"))
            }
        }
    }

    /// Reads a `result.json`, the folder that holds one, or standard input for `-`.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = locate(path.as_ref());
        Self::from_json(&read_file(&path, MAX_RESULT_BYTES)?).map_err(|error| error.at(path.display().to_string()))
    }
}
