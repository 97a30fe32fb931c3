//! The problem: read from a file, validated, and scaled to canonical units.

use crate::astro::time::{self, Scale};
use crate::error::{Error, excerpt};
use crate::formulation::Formulation;
use crate::formulation::legs::Legs;
use crate::formulation::options::{IndirectOptions, ScvxOptions, SearchOptions, ShapeOptions};
use crate::input::assists::{Assists, read_assists};
use crate::input::examples::EXAMPLES;
use crate::input::file;
use crate::input::file::document::Document;
use crate::input::formulas::parameters::check_overrides;
use crate::input::mission::{check_tables, read_mission};
use crate::input::notes::read_notes;
use crate::input::options::{read_indirect, read_scvx, read_search, read_shape};
use crate::input::sources::detach::detach;
use crate::input::sources::outdated::forget_outdated;
use crate::input::sources::resolve::resolve;
use crate::mission::{Mission, limits};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::path::{Path, PathBuf};

/// The decimals of the seconds in a date that is written into a problem.
const DATE_DECIMALS: usize = 6;

/// A transfer to solve, known to be complete and consistent.
///
/// It is made from the text of a problem file, and serializes to the same keys.
#[derive(Clone, Debug)]
pub struct Problem {
    document: Document,
    /// What the paths in the document count from.
    pub(crate) folder: PathBuf,
    pub(crate) mission: Mission,
    /// What reading it showed that the user should know. Every solution starts with these.
    pub(crate) notes: Vec<String>,
    /// Those of a tour.
    pub(crate) legs: Option<Legs>,
    pub(crate) assists: Option<Assists>,
    pub(crate) search: SearchOptions,
    pub(crate) scvx: ScvxOptions,
    pub(crate) indirect: IndirectOptions,
    pub(crate) shape: ShapeOptions,
}

impl Problem {
    /// Reads a TOML or JSON file, standard input for `-`, or else the bundled problem of that name.
    ///
    /// `overrides` are applied as by [`Problem::with`], before anything is checked.
    pub fn open(source: impl AsRef<Path>, overrides: &[(&str, &str)]) -> Result<Self, Error> {
        let path = source.as_ref();
        let name = path.display().to_string();
        let text = if name == "-" || path.is_file() || path.components().count() > 1 || path.extension().is_some() {
            file::text::read_file(path, limits::MAX_PROBLEM_BYTES)?
        } else {
            Self::example_text(&name)?.to_owned()
        };
        let document = Document::parse(&text, if name == "-" { "standard input" } else { &name }, overrides)?;
        check_overrides(&document.root(), overrides)?;
        Self::new(document, path.parent().unwrap_or(Path::new("")))
    }

    /// The names of the bundled problems.
    pub fn examples() -> impl Iterator<Item = &'static str> {
        EXAMPLES.iter().map(|example| example.0)
    }

    /// The commented file of a bundled problem.
    pub fn example_text(name: &str) -> Result<&'static str, Error> {
        let found = EXAMPLES.iter().find(|example| example.0.eq_ignore_ascii_case(name));
        found.map(|example| example.1).ok_or_else(|| {
            let error = Error::new(format!("no file or bundled problem is named `{}`", excerpt(name)));
            error.suggest(name, &Self::examples().collect::<Vec<_>>())
        })
    }

    /// This problem with some keys changed, such as `("transfer.revolutions", "5")`.
    ///
    /// A value is written as in TOML, text needs no quotes, and an empty value removes the key.
    pub fn with(&self, overrides: &[(&str, &str)]) -> Result<Self, Error> {
        let mut document = Document::from_json(&self.document.to_json(), "the changed problem", overrides)?;
        forget_outdated(&mut document, &self.document);
        check_overrides(&document.root(), overrides)?;
        Self::new(document, &self.folder)
    }

    pub(crate) fn changed(&self, overrides: &[(String, String)]) -> Result<Self, Error> {
        self.with(&overrides.iter().map(|(key, value)| (key.as_str(), value.as_str())).collect::<Vec<_>>())
    }

    /// The problem with these stops in place of `[assists]`, and with the options that this one has now.
    pub(crate) fn by_way_of(&self, stops: &[serde_json::Value]) -> Result<Self, Error> {
        let mut json = self.document.to_json();
        (json["assists"], json["stops"]) = (serde_json::Value::Null, stops.into());
        // The number of a tour counts among those of all orders.
        let mut document = Document::from_json(&json, "the chosen order", &[("search.tour", "")])?;
        forget_outdated(&mut document, &self.document);
        Ok(Self { scvx: self.scvx.clone(), indirect: self.indirect.clone(), ..Self::new(document, &self.folder)? })
    }

    /// The same transfer in the minimum time, with no bound on it.
    pub(crate) fn in_minimum_time(&self) -> Result<Self, Error> {
        let mut changes = vec![("objective", "min-time"), ("transfer.time_of_flight_s", ""), ("arrival.epoch", "")];
        changes.extend([("maximize", ""), ("minimize", "")]);
        // A problem that is dated only at arrival keeps the dates of departure that this gave it.
        let (mission, is_implied) = (&self.mission, !self.document.root().table("departure").has("epoch"));
        let window = mission.origin.filter(|_| is_implied).map(|origin| {
            let date = |delay: f64| time::format(origin + delay * mission.units.time_s, Scale::Tdb, DATE_DECIMALS);
            format!("{:?}", mission.schedule.departure.map(date))
        });
        changes.extend(window.as_deref().map(|window| ("departure.epoch", window)));
        self.with(&changes)
    }

    /// Whether the user has bounded the flight time. Otherwise any bound is that of an ephemeris.
    pub(crate) fn states_longest_time(&self) -> bool {
        let root = self.document.root();
        root.table("transfer").has("time_of_flight") || root.table("arrival").has("epoch")
    }

    /// The same problem, made so that none of these changes of it needs a file, as far as that can be.
    pub(crate) fn detached(&self, changes: impl Iterator<Item = Vec<(String, String)>>) -> Self {
        let document = detach(&self.document, &self.folder, changes);
        document.and_then(|document| Self::new(document, &self.folder).ok()).unwrap_or_else(|| self.clone())
    }

    /// The JSON Schema of problem files, for editors.
    pub fn schema() -> String {
        format!("{:#}\n", file::json_schema::of_problem())
    }

    /// The problem's `name`, or a stand-in.
    pub fn name(&self) -> &str {
        self.document.root().text("name").unwrap_or("Unnamed transfer")
    }

    /// The name of the body at the departure or at the arrival, if it has one.
    pub(crate) fn body(&self, side: usize) -> Option<String> {
        Some(excerpt(self.document.root().table(file::keys::END_TABLES[side]).text("body")?).to_string())
    }

    pub(crate) fn without_burn_rules(&self) -> Self {
        Self { mission: Mission { burn_rules: None, ..self.mission.clone() }, ..self.clone() }
    }

    /// The mission as SCvx marches through it.
    pub(crate) fn formulation(&self) -> Formulation<'_> {
        Formulation::new(&self.mission, self.scvx.coordinates, self.scvx.independent)
    }

    pub(crate) fn new(document: Document, folder: &Path) -> Result<Self, Error> {
        let problem = Self::without_notes(document, folder)?;
        // What is wrong with an assist shows in the order that has no other.
        for stop in problem.assists.iter().filter(|assists| assists.max_count > 0).flat_map(|assists| &assists.stops) {
            let body = stop["body"].as_str().unwrap_or_default();
            let refusal = |cause: Error| cause.within(&format!("[assists], with {body} as the one stop"));
            problem.by_way_of(std::slice::from_ref(stop)).map_err(refusal)?;
        }
        Ok(Self { notes: read_notes(&problem.document.root(), &problem.mission)?, ..problem })
    }

    fn without_notes(mut document: Document, folder: &Path) -> Result<Self, Error> {
        check_tables(&document.root())?;
        resolve(&mut document, folder)?;
        let root = document.root();
        let shape = read_shape(&root.table("shape"));
        let (assists, mission) = (read_assists(&root)?, read_mission(&root)?);
        let search = read_search(&root, &mission)?;
        let (scvx, indirect) =
            (read_scvx(&root.table("scvx"), &mission)?, read_indirect(&root.table("indirect"), &mission)?);
        Ok(Self {
            document,
            folder: std::path::absolute(folder.join(".")).unwrap_or_default(),
            legs: Legs::of(&mission),
            assists,
            mission,
            notes: Vec::new(),
            search,
            scvx,
            indirect,
            shape,
        })
    }
}

/// Reads the text of a TOML or JSON problem file.
impl std::str::FromStr for Problem {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        if text.len() as u64 > limits::MAX_PROBLEM_BYTES {
            return Err(Error::new("the problem is larger than the limit of 1 MB"));
        }
        Self::new(Document::parse(&file::text::decode(text.into())?, "the problem", &[])?, Path::new(""))
    }
}

impl Serialize for Problem {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.document.to_json().serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Problem {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let json = serde_json::Value::deserialize(deserializer)?;
        Document::from_json(&json, "the stored problem", &[])
            .and_then(|document| Self::new(document, Path::new("")))
            .map_err(serde::de::Error::custom)
    }
}

/// A problem within a result, which must keep the model that it was solved with. Where a default has changed,
/// the key is written out; a result that lacks it is from before the change, and gets the old default.
pub(crate) mod as_solved {
    use super::{Deserialize, Deserializer, Document, Error, Path, Problem, Serialize, Serializer, read_notes};
    use crate::input::changed_defaults::{Release, write_out};

    pub fn serialize<S: Serializer>(problem: &Problem, serializer: S) -> Result<S::Ok, S::Error> {
        let mut document = problem.document.clone();
        write_out(&mut document, Release::This);
        document.to_json().serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Problem, D::Error> {
        let read = |json| -> Result<Problem, Error> {
            let mut document = Document::from_json(&json, "the stored problem", &[])?;
            write_out(&mut document, Release::Earlier);
            let problem = Problem::without_notes(document, Path::new(""))?;
            // What is refused today may have been solved before.
            let notes = read_notes(&problem.document.root(), &problem.mission).unwrap_or_default();
            Ok(Problem { notes, ..problem })
        };
        read(serde_json::Value::deserialize(deserializer)?).map_err(serde::de::Error::custom)
    }
}
