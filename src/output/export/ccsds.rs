//! What the CCSDS orbit data messages share (502.0-B-3, in KVN): a header, names, dates, and states in EME2000.

use super::source::{ExportOptions, Source};
use crate::astro::frame::Reference;
use crate::astro::time::{self, Scale};
use crate::error::{Error, excerpt, printable};
use crate::solve::solution::Solution;

const UNIX_EPOCH_MJD: f64 = 40_587.0;
/// A line of KVN has at most 254 characters, with its keyword.
const MAX_VALUE_CHARACTERS: usize = 200;
const DATE_DECIMALS: usize = 6;

/// A trajectory that a message can hold: it has dates, and a centre with a name.
pub struct Message<'a> {
    pub source: Source<'a>,
    /// The names of the spacecraft and of the centre, as values of keywords.
    pub object: String,
    pub centre: String,
    pub scale: Scale,
    kind: &'static str,
    epoch: f64,
    frame: Reference,
}

impl<'a> Message<'a> {
    /// `kind` is OEM, OCM or OPM, and `usual` is its time scale unless the options give one.
    pub fn new(
        solution: &Solution,
        options: &'a ExportOptions,
        kind: &'static str,
        usual: Scale,
    ) -> Result<Self, Error> {
        let name = options.time_scale.as_deref().map_or(usual.name(), str::trim);
        let scale = Scale::named(name).ok_or_else(|| {
            Error::new(format!("the time scale is UTC, TAI, TT, TDB or GPS, not `{}`", excerpt(name)))
        })?;
        let (source, centre) = (Source::new(solution, options)?, &solution.problem.mission.centre);
        if !solution.problem.mission.model.has_elements() {
            return Err(Error::new(format!("the rotating frame of a three-body problem has no place in an {kind}"))
                .help("use `trajectory.csv`, or --format csv"));
        }
        let epoch = source.epoch.ok_or_else(|| {
            Error::new(format!("an {kind} needs dates, and the problem has none"))
                .help("give the date of departure, such as --epoch 2030-01-01")
        })?;
        let centre_name = centre.name.as_deref().or(centre.known.map(|body| body.name)).ok_or_else(|| {
            Error::new(format!("an {kind} names its centre, and the problem does not")).help("give `central_body.name`")
        })?;
        let (object, frame) = (ascii(solution.problem.name()), centre.frame);
        Ok(Self { source, object, centre: ascii(centre_name).to_uppercase(), scale, kind, epoch, frame })
    }

    pub fn header(&self, version: &str) -> String {
        let now = std::time::UNIX_EPOCH.elapsed().map_or(0.0, |since| since.as_secs_f64())
            + time::from_modified_julian_date(UNIX_EPOCH_MJD);
        format!(
            "CCSDS_{}_VERS = {version}\nCREATION_DATE = {}\nORIGINATOR = ionarc\n",
            self.kind,
            time::calendar(now, 0)
        )
    }

    /// The keywords that say whose states an OEM or an OPM holds, and what they refer to: a planet, or the centre.
    pub fn metadata(&self, planet: Option<&str>) -> String {
        format!(
            "OBJECT_NAME = {}\nOBJECT_ID = UNKNOWN\nCENTER_NAME = {}\nREF_FRAME = EME2000\nTIME_SYSTEM = {}\n",
            self.object,
            planet.map_or(self.centre.clone(), str::to_uppercase),
            self.scale.name()
        )
    }

    /// The date of a time since departure.
    pub fn date(&self, time_s: f64) -> String {
        time::calendar(self.scale.reading(self.epoch + time_s), DATE_DECIMALS)
    }

    /// A state of the problem's frame in EME2000.
    pub fn state(&self, state: &[f64; 6]) -> [f64; 6] {
        self.frame.convert(state, Reference::Equatorial)
    }

    /// A vector of the problem's frame in EME2000.
    pub fn in_eme2000(&self, vector: &[f64; 3]) -> [f64; 3] {
        self.frame.axes().vector_to_parent(vector)
    }
}

/// With the sixteen digits that the standard allows.
pub fn number(value: f64) -> String {
    format!("{value:.15e}")
}

/// Text for a keyword's value, which the standard limits to one line of ASCII. A reader would take brackets for a unit.
pub fn ascii(text: &str) -> String {
    let allowed = |letter: char| match letter {
        '[' => '(',
        ']' => ')',
        _ if letter.is_ascii() && letter != '=' => letter,
        _ => '?',
    };
    let plain: String = printable(text).chars().take(MAX_VALUE_CHARACTERS).map(allowed).collect();
    if plain.trim().is_empty() { "UNKNOWN".into() } else { plain.trim().into() }
}
