//! A gravity field in ICGEM's format, of 2011 or version 2.0. Coefficients that vary in time are taken at one epoch.

use super::fields::number;
use crate::astro::bodies::Body;
use crate::astro::harmonics::{Term, indices, normalization};
use crate::astro::time::{self, CENTURY_S};
use crate::error::{Error, excerpt};
use std::collections::BTreeMap;
use std::f64::consts::TAU;

/// A field's gravitational parameter is within this share of its body's, with or without the moons.
const GM_TOLERANCE: f64 = 0.02;
const YEAR_S: f64 = CENTURY_S / 100.0;
/// A line of data starts with its key, the degree, the order, C and S.
const LEADING_FIELDS: usize = 5;

struct Header {
    radius_km: f64,
    gm_km3_s2: f64,
    degree: f64,
    is_normalized: bool,
    /// The fields that give the errors of C and S.
    error_fields: usize,
    /// Whether each line that varies holds for a span of its own, as in version 2.0.
    has_spans: bool,
}

impl Header {
    /// Free text may come before the keywords, so the last line that is one of them and a value counts.
    fn read(lines: &[&str]) -> Result<Self, Error> {
        let value = |names: &[&str]| {
            lines.iter().rev().find_map(|line| {
                let mut words = line.split_whitespace();
                let is_named = words.next().is_some_and(|key| names.iter().any(|name| key.eq_ignore_ascii_case(name)));
                words.next().filter(|_| is_named).map(str::to_lowercase)
            })
        };
        let required = |names: &[&str]| {
            number(&value(names).ok_or_else(|| Error::new(format!("the header lacks `{}`", names[0])))?, names[0])
        };
        if let Some(kind) = value(&["product_type"]).filter(|kind| kind != "gravity_field") {
            return Err(Error::new(format!("the file is of the type \"{}\", not a gravity field", excerpt(&kind))));
        }
        Ok(Self {
            radius_km: required(&["radius"])? / 1e3,
            gm_km3_s2: required(&["earth_gravity_constant", "gravity_constant"])? / 1e9,
            degree: required(&["max_degree"])?,
            is_normalized: match value(&["norm"]).as_deref() {
                None | Some("fully_normalized") => true,
                Some("unnormalized") => false,
                Some(other) => {
                    let error = Error::new(format!("`norm` cannot be \"{}\"", excerpt(other)));
                    return Err(error.suggest(other, &["fully_normalized", "unnormalized"]));
                }
            },
            error_fields: if matches!(value(&["errors"]).as_deref(), None | Some("no")) { 0 } else { 2 },
            has_spans: value(&["format"]).is_some_and(|format| format == "icgem2.0"),
        })
    }
}

/// What the lines so far say of one harmonic.
#[derive(Default)]
struct Sum {
    coefficients: [f64; 2],
    has_constant: bool,
    /// The epoch from which its variations count.
    reference: Option<f64>,
}

impl Sum {
    fn add(&mut self, fields: &[&str], header: &Header, epoch: f64) -> Result<(), Error> {
        let key = fields[0].to_lowercase();
        let (is_constant, is_periodic) = (key.starts_with("gfc"), key == "acos" || key == "asin");
        let date_fields = if key != "gfc" && header.has_spans { 2 } else { usize::from(key == "gfct") };
        let trailing = date_fields + usize::from(is_periodic);
        if fields.len() < LEADING_FIELDS + header.error_fields + trailing {
            return Err(Error::new("the line is cut short"));
        }
        let dates = fields[fields.len() - trailing..][..date_fields].iter().map(|field| date(field));
        match dates.collect::<Result<Vec<_>, _>>()?[..] {
            [from, to] if !(from..to).contains(&epoch) => return Ok(()),
            [from, ..] => self.reference = Some(from),
            [] => {}
        }
        let years = || {
            let unreferred = || Error::new(format!("`{key}` follows no `gfct` of its degree and order"));
            self.reference.map(|reference| (epoch - reference) / YEAR_S).ok_or_else(unreferred)
        };
        let phase = || Ok::<_, Error>(TAU * years()? / number(fields[fields.len() - 1], "period")?);
        let factor = match &*key {
            "trnd" | "dot" => years()?,
            "acos" => phase()?.cos(),
            "asin" => phase()?.sin(),
            _ if self.has_constant => return Err(Error::new("its degree and order were given before")),
            _ => 1.0,
        };
        self.has_constant |= is_constant;
        self.coefficients[0] += factor * number(fields[3], "C")?;
        self.coefficients[1] += factor * number(fields[4], "S")?;
        match self.coefficients.iter().all(|own| own.abs() <= 1.0) {
            true => Ok(()),
            false => Err(Error::new("a coefficient comes to more than one, which no body has")),
        }
    }
}

/// A date as `yyyymmdd`, with or without `.hhmm`. The time of day moves no coefficient by its last digit.
fn date(field: &str) -> Result<f64, Error> {
    let digits = field.split('.').next().filter(|day| day.len() == 8).and_then(|day| day.parse::<i64>().ok());
    let epoch = digits.and_then(|day| time::from_calendar(day / 10_000, day / 100 % 100, (day % 100) as f64));
    epoch.ok_or_else(|| Error::new(format!("\"{}\" is no date of the form yyyymmdd", excerpt(field))))
}

/// The field's radius in kilometres, and its harmonics up to a degree and an order.
pub fn read(text: &str, body: &Body, [degree, order]: [usize; 2], epoch: f64) -> Result<(f64, Vec<Term>), Error> {
    let is_end = |line: &str| line.trim_start().get(..11).is_some_and(|key| key.eq_ignore_ascii_case("end_of_head"));
    let Some(end) = text.lines().position(is_end) else {
        let error = Error::new("the file is no gravity field in ICGEM's format: it has no line `end_of_head`");
        return Err(error.help("ICGEM has the fields of the Earth, the Moon, Mars and Venus as .gfc files"));
    };
    let header = Header::read(&Vec::from_iter(text.lines().take(end)))?;
    if (header.gm_km3_s2 / body.gm_km3_s2 - 1.0).abs() > GM_TOLERANCE {
        return Err(Error::new(format!(
            "the field is of a body with a gravitational parameter of {:.6e} km^3/s^2, and that of {} is {:.6e}",
            header.gm_km3_s2, body.name, body.gm_km3_s2
        )));
    }
    if degree as f64 > header.degree {
        let complaint = format!("is {degree}, beyond the file's field, which ends at degree {}", header.degree);
        return Err(Error::new(format!("`central_body.gravity.degree` {complaint}")));
    }
    let mut sums = BTreeMap::<_, Sum>::new();
    for (index, line) in text.lines().enumerate().skip(end + 1) {
        let added = harmonic_of(line).and_then(|own| match own {
            Some((n, m)) if (2..=degree).contains(&n) && m <= order => {
                sums.entry((n, m)).or_default().add(&Vec::from_iter(line.split_whitespace()), &header, epoch)
            }
            _ => Ok(()),
        });
        added.map_err(|error| error.within(&format!("line {}", index + 1)))?;
    }
    let term = |(degree, order)| match sums.get(&(degree, order)) {
        Some(sum) if sum.has_constant => {
            let factor = if header.is_normalized { 1.0 } else { normalization(degree, order) };
            let coefficients = sum.coefficients.map(|own| own / factor);
            match coefficients.iter().all(|own| own.abs() <= 1.0) {
                true => Ok(Term { degree, order, coefficients }),
                false => Err(Error::new(format!("`norm` is \"unnormalized\", which degree {degree} is too large for"))),
            }
        }
        own => {
            let when = own.map_or(String::new(), |_| format!(" that hold on {}", time::day(epoch)));
            Err(Error::new(format!("the file has no coefficients of degree {degree} and order {order}{when}")))
        }
    };
    Ok((header.radius_km, indices(degree, order).map(term).collect::<Result<_, _>>()?))
}

/// The degree and the order of a line of data. As the format says, a line with another key is a comment.
fn harmonic_of(line: &str) -> Result<Option<(usize, usize)>, Error> {
    let mut fields = line.split_whitespace();
    let key = fields.next().unwrap_or_default();
    if !["gfc", "gfct", "trnd", "dot", "acos", "asin"].iter().any(|known| key.eq_ignore_ascii_case(known)) {
        return Ok(None);
    }
    match [(); 2].map(|()| fields.next().and_then(|field| field.parse().ok())) {
        [Some(degree), Some(order)] if order <= degree => Ok(Some((degree, order))),
        _ => Err(Error::new("a whole degree and a whole order up to it must follow the key")),
    }
}
