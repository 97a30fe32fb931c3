//! Reads `central_body.gravity`: which spherical harmonics act.

use super::file::section::Section;
use crate::astro::bodies::{Body, EARTH};
use crate::astro::egm96;
use crate::astro::harmonics::{Term, indices, normalization};
use crate::error::Error;
use crate::mission::centre::Centre;
use crate::mission::limits::MAX_DEGREE;
use std::collections::BTreeMap;

/// A field's radius is within this share of its body's. Beyond that it is another body's, or in another unit.
const RADIUS_TOLERANCE: f64 = 0.1;

pub struct Gravity {
    pub body: &'static Body,
    pub radius_km: f64,
    pub terms: Vec<Term>,
}

impl Gravity {
    /// J2, J3 and J4 for another radius.
    pub fn zonals(&self, radius_km: f64) -> [f64; 3] {
        [2, 3, 4].map(|degree| {
            let term = self.terms.iter().find(|term| (term.degree, term.order) == (degree, 0));
            let factor = -normalization(degree, 0) * (self.radius_km / radius_km).powi(degree as i32);
            term.map_or(0.0, |term| term.coefficients[0] * factor)
        })
    }
}

/// The degree and the order that `gravity` asks for.
pub fn extent(gravity: &Section) -> Result<[usize; 2], Error> {
    let degree = gravity.get("degree").ok_or_else(|| gravity.missing("degree"))?;
    match gravity.get("order").unwrap_or(degree) {
        order if order > degree => Err(gravity.invalid("order", &format!("is above the degree, {degree}"))),
        order => Ok([degree, order]),
    }
}

/// The body that a field turns with.
pub fn turning_body(table: &Section, centre: &Centre) -> Result<&'static Body, Error> {
    let unknown = || table.invalid("gravity", "turns with the body, so it needs a planet or the Moon, by its `name`");
    centre.known.filter(|_| centre.is_planet_or_moon()).ok_or_else(unknown)
}

/// The field of `[central_body]`, unless it has none or its file is still to be read.
pub fn read_gravity(table: &Section, centre: &Centre) -> Result<Option<Gravity>, Error> {
    let gravity = table.table("gravity");
    if !table.has("gravity") {
        return Ok(None);
    }
    let (body, [degree, order]) = (turning_body(table, centre)?, extent(&gravity)?);
    if gravity.has("coefficients") {
        let radius_km = gravity.required("radius")?;
        if (radius_km / body.radius_km - 1.0).abs() > RADIUS_TOLERANCE {
            let complaint = format!("is {radius_km:.6e} km, and that of {} is {} km", body.name, body.radius_km);
            return Err(gravity.invalid("radius", &complaint));
        }
        return Ok(Some(Gravity { body, radius_km, terms: listed_terms(&gravity, degree, order)? }));
    }
    let help = "name an ICGEM file as `file`";
    if gravity.has("radius") {
        Err(gravity.invalid("radius", "has no effect without `coefficients`"))
    } else if gravity.has("file") {
        Ok(None)
    } else if *body != EARTH {
        Err(table.invalid("gravity", &format!("is built in only for the Earth, not for {}", body.name)).help(help))
    } else if degree > egm96::DEGREE {
        let complaint = format!("is {degree}, beyond the built-in field, which ends at degree {}", egm96::DEGREE);
        Err(gravity.invalid("degree", &complaint).help(help))
    } else {
        let terms = egm96::terms().filter(|term| term.degree <= degree && term.order <= order).collect();
        Ok(Some(Gravity { body, radius_km: egm96::RADIUS_KM, terms }))
    }
}

fn listed_terms(gravity: &Section, degree: usize, order: usize) -> Result<Vec<Term>, Error> {
    let mut listed = BTreeMap::new();
    for (row, [n, m, cosine, sine]) in gravity.rows("coefficients").into_iter().enumerate() {
        let fault = |what: &str| Err(gravity.invalid("coefficients", &format!("has in row {} {what}", row + 1)));
        if n.fract() != 0.0 || m.fract() != 0.0 || !(2.0..=MAX_DEGREE as f64).contains(&n) || !(0.0..=n).contains(&m) {
            return fault(&format!("no whole degree from 2 to {MAX_DEGREE} with a whole order up to it"));
        }
        if cosine.abs().max(sine.abs()) > 1.0 {
            return fault("a coefficient above one, which no body has");
        }
        if listed.insert((n as usize, m as usize), [cosine, sine]).is_some() {
            return fault("a degree and an order for the second time");
        }
    }
    let term = |(degree, order)| match listed.get(&(degree, order)) {
        Some(&coefficients) => Ok(Term { degree, order, coefficients }),
        None => Err(gravity.invalid("coefficients", &format!("has no row of degree {degree} and order {order}"))),
    };
    indices(degree, order).map(term).collect()
}
