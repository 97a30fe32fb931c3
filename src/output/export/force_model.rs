//! The forces that a plan assumes, as the keywords of a CCSDS message, so that its reader can fly it under the same.

use super::ccsds::{ascii, number};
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
        let (centre, body) = (self.centre, &self.stated["central_body"]);
        let zonals = centre.zonals.iter().zip(2..).filter(|own| *own.0 != 0.0);
        let zonals = zonals.map(|(value, degree)| format!("COMMENT J{degree} is {value:e}\n"));
        let air = centre.has_atmosphere.then(|| format!("COMMENT The atmosphere is {}\n", words(&body["atmosphere"])));
        let own_forces = self.stated["forces"].as_array().into_iter().flatten();
        let own_forces = own_forces.map(|force| format!("COMMENT A further force has {}\n", words(force)));
        let radius = centre.radius_km.map(|radius_km| format!("EQUATORIAL_RADIUS = {} [km]\n", number(radius_km)));
        let gm = format!("GM = {} [km**3/s**2]\n", number(centre.gm_km3_s2));
        let others = Some(&body["third_bodies"]).filter(|names| !(names.is_null() || **names == Value::Array(vec![])));
        let others = others.map(|names| format!("N_BODY_PERTURBATIONS = {}\n", words(names).to_uppercase()));
        zonals.chain(air).chain(own_forces).chain(radius).chain([gm]).chain(others).collect()
    }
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
