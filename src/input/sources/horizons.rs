//! JPL Horizons tables of vectors or of osculating elements, with labels, without them, or as CSV.

use super::fields::{choose, number};
use super::record::{BARYCENTRE, Record};
use crate::astro::ephemeris::Entry;
use crate::astro::frame::Reference;
use crate::astro::kepler::Elements;
use crate::astro::time::{Scale, from_julian_date};
use crate::astro::{AU_KM, DAY_S, bodies};
use crate::error::{Error, excerpt};
use crate::numerics::order::Sort;

/// Words, in upper case, by which a reply of Horizons that has no table is known.
pub const MARKS: [&str; 5] = ["HORIZONS", "MAJOR-BODIES", "NO MATCHES FOUND", "NO EPHEMERIS FOR", "TARGET BODY NAME"];
/// Words of the line in which such a reply says what went wrong.
const COMPLAINTS: [&str; 8] =
    ["no ephemeris", "no match", "multiple", "matching", "error", "cannot", "unknown", "bad "];

/// The values of one epoch, by their labels in upper case. The first is the Julian date.
type Values = Vec<(String, String)>;

/// The lines above the table.
struct Header<'a>(&'a [&'a str]);

impl Header<'_> {
    /// The last value under this label, without its source, in lower case.
    fn get(&self, label: &str) -> Option<String> {
        let value = self
            .0
            .iter()
            .rev()
            .filter_map(|line| line.split_once(':'))
            .find(|(key, _)| key.trim().eq_ignore_ascii_case(label))?
            .1;
        Some(value.split('{').next()?.trim().trim_end_matches([',', ';']).to_lowercase())
    }

    fn required(&self, label: &str) -> Result<String, Error> {
        self.get(label).ok_or_else(|| {
            Error::new(format!("the Horizons header has no line \"{label}\""))
                .help("save the whole output, of vectors or elements")
        })
    }

    fn unusable(label: &str, value: &str, remedy: &str) -> Error {
        Error::new(format!("the Horizons table has {label} \"{}\"", excerpt(value))).help(format!("ask for {remedy}"))
    }

    fn frame(&self) -> Result<Reference, Error> {
        // Older outputs name the frame and the plane on two lines.
        let text = [self.required("Reference frame")?, self.get("Coordinate systm").unwrap_or_default()].join(" ");
        match text.trim() {
            text if ["1950", "fk4", "date", "body"].iter().any(|word| text.contains(word)) => Err(text),
            text if text.contains("ecliptic") => Ok(Reference::Ecliptic),
            text if text.contains("icrf") => Ok(Reference::Equatorial),
            text => Err(text),
        }
        .map_err(|text| Self::unusable("the frame", text, "the ecliptic of J2000, or ICRF"))
    }

    /// The kilometres of a length and the seconds of a time.
    fn units(&self) -> Result<(f64, f64), Error> {
        let text = self.required("Output units")?;
        let known = [("au-d", AU_KM, DAY_S), ("km-s", 1.0, 1.0), ("km-d", 1.0, DAY_S)]
            .into_iter()
            .find(|units| text.starts_with(units.0));
        known.map(|units| (units.1, units.2)).ok_or_else(|| Self::unusable("the units", &text, "AU-D or KM-S"))
    }

    fn centre(&self) -> Result<String, Error> {
        if let Some(site) =
            self.get("Center-site name").filter(|site| !["body center", "geocentric"].contains(&site.as_str()))
        {
            return Err(Self::unusable("the observing site", &site, "the centre of a body, such as 500@399"));
        }
        if let Some(kind) = self.get("Output type").filter(|kind| !kind.contains("geometric")) {
            return Err(Self::unusable("the output type", &kind, "geometric states"));
        }
        let name = self.required("Center body name")?;
        Ok(if name.contains("(0)") { BARYCENTRE } else { name.split('(').next().unwrap_or_default().trim() }.to_owned())
    }
}

/// The error for a reply that has no table, with what it says.
fn refusal(lines: &[&str]) -> Error {
    let complaint = lines.iter().find(|line| COMPLAINTS.iter().any(|word| line.to_lowercase().contains(word)));
    let quoted: String = complaint.or(lines.last()).unwrap_or(&"").chars().take(160).collect();
    Error::new(format!("the reply from Horizons holds no table; it says \"{quoted}\""))
        .help("ask again, for the vectors or elements of one body")
}

/// The lines above the one table of a file, and those in it.
fn split_table<'a>(lines: &'a [&'a str]) -> Result<(&'a [&'a str], &'a [&'a str]), Error> {
    let marked = |mark: &str| -> Vec<_> {
        (0..lines.len()).filter(|&index| lines[index].to_uppercase().starts_with(mark)).collect()
    };
    match (&marked("$$SOE")[..], &marked("$$EOE")[..]) {
        ([], []) => Err(refusal(lines)),
        (&[start], &[end]) if start + 1 < end => Ok((&lines[..start], &lines[start + 1..end])),
        (starts @ [_, _, ..], _) => {
            Err(Error::new(format!("the file holds {} Horizons tables", starts.len()))
                .help("save each in its own file"))
        }
        _ => Err(Error::new("the Horizons table is empty or cut short: it needs rows between $$SOE and $$EOE")),
    }
}

pub fn read(text: &str, wanted: Option<&str>) -> Result<Record, Error> {
    let lines: Vec<_> = text.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
    let (above, table) = split_table(&lines)?;
    let header = Header(above);
    if above.iter().any(|line| line.starts_with("Date_")) {
        return Err(Error::new("the Horizons table is an observer table, of places on the sky")
            .help("ask for a vector table, or for osculating elements"));
    }
    choose([(vec![header.required("Target body name")?], ())], wanted)?;
    let (centre, frame, (length_km, time_s)) = (header.centre()?, header.frame()?, header.units()?);
    let heading = above.iter().rposition(|line| line.to_uppercase().starts_with("JD")).ok_or_else(|| {
        Error::new("the Horizons table has no column of Julian dates").help("ask for vectors or elements")
    })?;
    let columns = above[heading].to_uppercase();
    // Coordinate time is what Horizons called TDB before 2013.
    let scale = columns[2..].split([',', ';', ' ', '\t']).next();
    let scale = scale.and_then(|name| if name == "CT" { Some(Scale::Tdb) } else { Scale::named(name) });
    let scale = scale.ok_or_else(|| Header::unusable("the time column", &columns, "TDB"))?;
    let labels = above[heading + 1..].iter().take_while(|line| !line.starts_with('*'));
    let labels: Vec<_> = labels.flat_map(|line| line.split_whitespace()).map(str::to_uppercase).collect();
    let stated_gm = header
        .get("Keplerian GM")
        .map(|text| number(text.split(' ').next().unwrap_or_default(), "Keplerian GM"))
        .transpose()?;
    let gm_km3_s2 = stated_gm
        .map(|gm| gm * length_km.powi(3) / (time_s * time_s))
        .or(bodies::named(&centre).map(|body| body.gm_km3_s2));
    let entry = |values: Values| -> Result<Entry, Error> {
        let value = |label: &str| {
            let found = values.iter().find(|value| value.0 == label);
            number(
                &found
                    .ok_or_else(|| {
                        Error::new(format!("the Horizons table has no {label}"))
                            .help("ask for whole states, or elements")
                    })?
                    .1,
                label,
            )
        };
        let epoch = scale.epoch(from_julian_date(number(&values[0].1, "the Julian date")?).clamp(-1e12, 1e12));
        if !values.iter().any(|value| value.0 == "EC") {
            let [x, y, z, u, v, w] = ["X", "Y", "Z", "VX", "VY", "VZ"].map(value);
            let speed = length_km / time_s;
            return Ok((epoch, [x? * length_km, y? * length_km, z? * length_km, u? * speed, v? * speed, w? * speed]));
        }
        let [inclination, node, periapsis, true_anomaly] =
            [value("IN")?, value("OM")?, value("W")?, value("TA")?].map(f64::to_radians);
        let (eccentricity, gm_km3_s2) =
            (value("EC")?, gm_km3_s2.ok_or_else(|| Error::new("the Horizons header has no line \"Keplerian GM\""))?);
        let semi_latus = value("QR")? * length_km * (1.0 + eccentricity);
        Ok((
            epoch,
            Elements { semi_latus, eccentricity, inclination, node, periapsis, true_anomaly }.state_about(gm_km3_s2),
        ))
    };
    let mut entries = rows(table, &columns, &labels)?.into_iter().map(entry).collect::<Result<Vec<_>, _>>()?;
    entries.order_by(|a, b| a.0.total_cmp(&b.0));
    entries.dedup_by_key(|entry| entry.0);
    Ok(Record::new(centre, frame, entries))
}

/// `labels` are those that the header lists under the line of `columns`, for rows that have none of their own.
fn rows(lines: &[&str], columns: &str, labels: &[String]) -> Result<Vec<Values>, Error> {
    if let Some(delimiter) =
        [';', '\t', ','].into_iter().find(|&delimiter| columns.contains(delimiter) && !lines[0].contains('='))
    {
        let row = |line: &&str| {
            columns
                .split(delimiter)
                .zip(line.split(delimiter))
                .map(|(label, value)| (label.trim().into(), value.into()))
                .collect()
        };
        return Ok(lines.iter().map(row).collect());
    }
    let mut rows: Vec<Values> = Vec::new();
    for line in lines {
        let words: Vec<_> =
            line.split(|c: char| c == '=' || c.is_whitespace()).filter(|word| !word.is_empty()).collect();
        match rows.last_mut() {
            Some(row) if !line.contains('=') => {
                let unused = labels.iter().skip(row.len() - 1);
                if unused.len() < words.len() {
                    let error = Error::new("the Horizons table has more values without labels than its header names");
                    return Err(error.help("save the whole output, or ask for labels or for CSV"));
                }
                row.extend(unused.cloned().zip(words.into_iter().map(str::to_owned)));
            }
            Some(row) if line.starts_with(char::is_alphabetic) => {
                row.extend(words.chunks_exact(2).map(|pair| (pair[0].to_uppercase(), pair[1].into())))
            }
            _ => rows.push(vec![(String::new(), words.first().copied().unwrap_or_default().into())]),
        }
    }
    Ok(rows)
}
