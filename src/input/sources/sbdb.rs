//! JPL's Small-Body Database: a table from its query tool, or JSON from either of its APIs.

use super::fields::{choose, column_name, delimited, json_text, number, overflows, rounding};
use super::record::{Phase, Record};
use crate::astro::time::Scale;
use crate::astro::{AU_KM, dates};
use crate::error::{Error, excerpt, roughly};
use crate::numerics::vector::{norm, split};
use serde_json::Value;

const NAMES: [&str; 6] = ["full_name", "fullname", "name", "pdes", "des", "spkid"];
/// Rounding is noted where it moves the body by this share of its distance, ten times the miss that is allowed.
const NOTED_ROUNDING: f64 = 1e-5;
/// From this eccentricity on, the time of perihelion places a body better than a rounded mean anomaly does.
const NEARLY_PARABOLIC: f64 = 0.9;

/// The fields of one object that have a value, by their column's name.
struct Fields(Vec<(String, String)>);

impl Fields {
    fn new<'a>(pairs: impl IntoIterator<Item = (&'a str, String)>) -> Self {
        Self(
            pairs
                .into_iter()
                .filter(|pair| !pair.1.trim().is_empty())
                .map(|(name, value)| (column_name(name), value))
                .collect(),
        )
    }

    fn get(&self, name: &str) -> Option<&str> {
        self.0.iter().find(|field| field.0 == name).map(|field| field.1.trim())
    }

    fn named(self) -> (Vec<String>, Self) {
        (NAMES.iter().filter_map(|name| self.get(name)).map(str::to_owned).collect(), self)
    }

    fn number(&self, name: &str) -> Result<f64, Error> {
        let missing = || {
            Error::new(format!("the SBDB export gives no `{name}` for this body"))
                .help("export e, a, q, i, om, w, ma and epoch, in full precision")
        };
        number(self.get(name).ok_or_else(missing)?, name)
    }

    /// An epoch from its Julian date, its modified one or its calendar date.
    fn epoch(&self, stem: &str) -> Option<Result<f64, Error>> {
        let days = |name: &str, label: &str| {
            Some(number(self.get(name)?, name).and_then(|days| dates::parse(&format!("{label}{days}"), Scale::Tdb)))
        };
        let date = || self.get(&format!("{stem}_cal")).map(|date| dates::parse(&date.replace(',', "."), Scale::Tdb));
        days(stem, "").or_else(|| days(&format!("{stem}_mjd"), "")).or_else(date)
    }

    fn record(&self) -> Result<Record, Error> {
        if let Some(equinox) = self.get("equinox").filter(|equinox| !equinox.eq_ignore_ascii_case("J2000")) {
            return Err(Error::new(format!("the elements refer to the equinox {}, not J2000", excerpt(equinox))));
        }
        let (eccentricity, angles) = (self.number("e")?, [self.number("i")?, self.number("om")?, self.number("w")?]);
        let distance =
            || if self.get("q").is_some() { self.number("q") } else { Ok(self.number("a")? * (1.0 - eccentricity)) };
        let phase = match (self.epoch("epoch"), self.epoch("tp")) {
            (Some(epoch), passage)
                if passage.is_none() || self.get("ma").is_some() && eccentricity < NEARLY_PARABOLIC =>
            {
                let semi_major =
                    if self.get("a").is_some() { self.number("a")? } else { distance()? / (1.0 - eccentricity) };
                Phase::Mean { semi_major, anomaly: self.number("ma")?, epoch: epoch? }
            }
            (_, Some(passage)) => Phase::Perihelion { distance: distance()?, epoch: passage? },
            _ => {
                let error =
                    Error::new("the SBDB export has no epoch, so it does not say where on its orbit the body is");
                return Err(error.help("export the column `epoch` with `ma`, or `tp`"));
            }
        };
        let used: &[_] = if matches!(phase, Phase::Mean { .. }) { &["i", "om", "w", "ma"] } else { &["i", "om", "w"] };
        let record = Record::heliocentric(eccentricity, angles, phase)?;
        let distance_km = norm(&split(&record.first_entry().1).0);
        Ok(Record { notes: self.rounding_note(used, distance_km).into_iter().collect(), ..record })
    }

    /// What the last digits of the elements leave open of the body's place. `angles` are those that were used.
    fn rounding_note(&self, angles: &[&str], distance_km: f64) -> Option<String> {
        let open = |name: &str| self.get(name).map_or(0.0, rounding);
        let size = open(if self.get("a").is_some() { "a" } else { "q" }) * AU_KM / distance_km;
        let share = angles.iter().map(|name| open(name).to_radians()).fold(size.hypot(open("e")), f64::hypot);
        (share > NOTED_ROUNDING).then(|| {
            format!(
                "The file's elements have so few digits that the body may be {} km off at their epoch, and more at \
                 other dates. Ask the SBDB for full precision (`full-prec=1`).",
                roughly(share * distance_km)
            )
        })
    }
}

/// Reads a table, unless the text has no header with the elements `e` and `i`.
pub fn read_table(text: &str, wanted: Option<&str>) -> Option<Result<Record, Error>> {
    let (header, rows) = delimited(text, &["e", "i"])?;
    let columns: Vec<_> = header.iter().map(column_name).collect();
    let name_columns: Vec<_> =
        NAMES.iter().filter_map(|name| columns.iter().position(|column| column == name)).collect();
    let objects = rows.map(|row| {
        (
            name_columns
                .iter()
                .filter_map(|&column| row.get(column))
                .map(|name| name.trim_matches([' ', '"']).to_owned())
                .collect(),
            row,
        )
    });
    Some(choose(objects, wanted).and_then(|row| {
        if overflows(&header, &row) {
            let error = Error::new(format!("the body's row has {} fields, and the header {}", row.len(), header.len()));
            return Err(error.help("with decimal commas, separate the columns by semicolons"));
        }
        if let Some(twice) = ["e", "a", "q", "i", "om", "w", "ma", "epoch", "tp"]
            .iter()
            .find(|name| columns.iter().filter(|column| column == name).count() > 1)
        {
            return Err(Error::new(format!("the header has the column `{twice}` twice")));
        }
        Fields::new(header.iter().zip(row.iter().map(str::to_owned))).record()
    }))
}

pub fn read_json(json: &Value, wanted: Option<&str>) -> Result<Record, Error> {
    if let Some((names, rows)) = json["fields"].as_array().zip(json["data"].as_array()) {
        let fields = |row: &Value| {
            Fields::new(names.iter().filter_map(Value::as_str).zip(row.as_array().into_iter().flatten().map(json_text)))
                .named()
        };
        return choose(rows.iter().map(fields), wanted)?.record();
    }
    if let Some(message) = json["message"].as_str().filter(|_| json["orbit"].is_null()) {
        let error = Error::new(format!("the file is an error reply from JPL: \"{}\"", excerpt(message)));
        return Err(error.help("ask again, for one body by its number or designation"));
    }
    let elements = json["orbit"]["elements"]
        .as_array()
        .ok_or_else(|| Error::new("the JSON is not from the SBDB: it has no `orbit.elements`"))?;
    let elements =
        elements.iter().filter_map(|element| Some((element["name"].as_str()?, json_text(&element["value"]))));
    let facts = ["object", "orbit"]
        .iter()
        .filter_map(|key| json[key].as_object())
        .flatten()
        .map(|(key, value)| (key.as_str(), json_text(value)));
    choose([Fields::new(elements.chain(facts)).named()], wanted)?.record()
}
