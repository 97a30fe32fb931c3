//! The forces that a plan assumes, as the keywords of a CCSDS message, so that its reader can fly it under the same.

use super::ccsds::{ascii, number};
use crate::astro::bodies::SUN;
use crate::input::drag::DRAG_COEFFICIENT;
use crate::input::forces::REFLECTIVITY;
use crate::mission::centre::Centre;
use crate::problem::Problem;
use serde_json::Value;

pub struct ForceModel<'a> {
    centre: &'a Centre,
    /// The problem with the keys of its file.
    stated: Value,
}

impl<'a> ForceModel<'a> {
    pub fn of(problem: &'a Problem) -> Self {
        Self { centre: &problem.mission.centre, stated: serde_json::to_value(problem).unwrap_or_default() }
    }

    /// The area and the coefficient of drag under these keywords, if there is drag.
    pub fn drag_keywords(&self, keywords: [&str; 2]) -> String {
        self.surface(keywords, ["drag_area_m2", "drag_coefficient"], DRAG_COEFFICIENT)
    }

    /// The same for solar pressure.
    pub fn solar_keywords(&self, keywords: [&str; 2]) -> String {
        self.surface(keywords, ["solar_area_m2", "reflectivity"], REFLECTIVITY)
    }

    fn surface(&self, keywords: [&str; 2], keys: [&str; 2], usual_coefficient: f64) -> String {
        let [area_m2, coefficient] = keys.map(|key| self.stated["spacecraft"][key].as_f64());
        area_m2.map_or(String::new(), |area_m2| {
            let [area, coefficient] = [area_m2, coefficient.unwrap_or(usual_coefficient)].map(number);
            format!("{} = {area} [m**2]\n{} = {coefficient}\n", keywords[0], keywords[1])
        })
    }

    /// The lines of an OCM's perturbations. What the standard has no keyword or no name for is a comment.
    pub fn perturbations(&self) -> String {
        let comments = self.remarks().into_iter().map(|remark| format!("COMMENT {remark}\n"));
        comments.chain(self.keywords().into_iter().map(|line| line + "\n")).collect()
    }

    /// The same as comments alone, for a message that has no such keywords.
    pub fn comments(&self) -> String {
        self.remarks().into_iter().chain(self.keywords()).map(|line| format!("COMMENT {line}\n")).collect()
    }

    fn remarks(&self) -> Vec<String> {
        let zonals = self.centre.zonals.iter().zip(2..).filter(|own| *own.0 != 0.0 && !self.centre.has_field);
        let zonals = zonals.map(|(value, degree)| format!("J{degree} is {value:e}"));
        let air = &self.stated["central_body"]["atmosphere"];
        let air = (self.centre.has_atmosphere && air["model"].is_null()).then(|| words(air));
        let own_forces = self.stated["forces"].as_array().into_iter().flatten();
        zonals
            .chain(air.map(|air| format!("The density depends on the altitude alone: {air}")))
            .chain(own_forces.map(|force| format!("A further force has {}", words(force))))
            .collect()
    }

    /// In the order of the standard.
    fn keywords(&self) -> Vec<String> {
        let (centre, body) = (self.centre, &self.stated["central_body"]);
        let (air, has_sunlight) = (&body["atmosphere"], self.stated["spacecraft"]["solar_area_m2"].is_number());
        let has_shadow = has_sunlight && !centre.is(SUN.name);
        let others = Some(&body["third_bodies"]).filter(|names| names.is_string() || names[0].is_string());
        let steady = |key: &str, unit: &str| {
            air[key].as_f64().filter(|_| air["indices"].is_null()).map(|value| format!("{} [{unit}]", number(value)))
        };
        let values = [
            ("ATMOSPHERIC_MODEL", air["model"].as_str().map(|name| name.to_uppercase().replace('-', ""))),
            ("GRAVITY_MODEL", field(&body["gravity"])),
            ("EQUATORIAL_RADIUS", centre.radius_km.map(|radius_km| format!("{} [km]", number(radius_km)))),
            ("GM", Some(format!("{} [km**3/s**2]", number(centre.gm_km3_s2)))),
            ("N_BODY_PERTURBATIONS", others.map(|names| words(names).to_uppercase())),
            ("SHADOW_MODEL", has_shadow.then(|| "DUAL_CONE".into())),
            ("SHADOW_BODIES", centre.known.filter(|_| has_shadow).map(|body| body.name.to_uppercase())),
            ("SRP_MODEL", has_sunlight.then(|| "CANNONBALL".into())),
            ("SW_DATA_SOURCE", air["indices"].is_array().then(|| file_name(&air["space_weather"]))),
            ("FIXED_GEOMAG_AP", steady("ap", "nT")),
            ("FIXED_F10P7", steady("f107", "SFU")),
            ("FIXED_F10P7_MEAN", steady("f107", "SFU")),
        ];
        values.into_iter().filter_map(|(keyword, value)| Some(format!("{keyword} = {}", value?))).collect()
    }
}

/// The name of a gravity field, and after a colon its degree and order.
fn field(gravity: &Value) -> Option<String> {
    let degree = gravity["degree"].as_f64()?;
    let name = if gravity["coefficients"].is_null() { "EGM-96".into() } else { file_name(&gravity["file"]) };
    Some(format!("{}: {degree}D {}O", name.replace(':', " "), gravity["order"].as_f64().unwrap_or(degree)))
}

/// Without its folders, which mean nothing to the reader. Data that the problem lists itself are `UNKNOWN`.
fn file_name(path: &Value) -> String {
    ascii(path.as_str().and_then(|path| path.rsplit(['/', '\\']).next()).unwrap_or_default())
}

/// A value of the problem, as one line.
fn words(value: &Value) -> String {
    ascii(&match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => Vec::from_iter(items.iter().map(words)).join(", "),
        Value::Object(table) => {
            Vec::from_iter(table.iter().map(|(key, own)| format!("{key} {}", words(own)))).join(", ")
        }
        _ => value.to_string(),
    })
}
