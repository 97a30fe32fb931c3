//! Reads an end's `periodic` table: a member of a family, or a state that is corrected until its coast repeats.

use super::file::section::Section;
use crate::astro::DAY_S;
use crate::dynamics::periodic::family::Family;
use crate::dynamics::periodic::{PeriodicOrbit, close};
use crate::error::{Error, to_digits};
use crate::mission::end::BoundaryCondition;
use crate::mission::named_orbit::NamedOrbit;
use crate::mission::units::Units;
use std::f64::consts::TAU;
use std::sync::Arc;

/// The keys that pick a member. Each has a unit for messages, that unit in seconds or kilometres, and the digits that
/// tell members apart.
const FIGURES: [(&str, &str, f64, usize); 4] = [
    ("period", "_days", DAY_S, 8),
    ("jacobi", "", 1.0, 10),
    ("amplitude", "_km", 1.0, 7),
    ("periapsis", "_km", 1.0, 7),
];

pub struct PeriodicReader<'a> {
    pub table: Section<'a>,
    pub mass_ratio: f64,
    pub units: Units,
    /// The canonical minimum distances from the primaries.
    pub radii: [f64; 2],
}

impl PeriodicReader<'_> {
    /// With a phase, the condition is a state.
    pub fn read(&self) -> Result<(BoundaryCondition, NamedOrbit), Error> {
        let (name, orbit) = match self.table.exactly_one_of(&["family", "state"])? {
            "family" => self.family().and_then(|(name, family)| Ok((name.clone(), self.member(&name, family)?)))?,
            _ => ("periodic orbit".into(), self.corrected()?),
        };
        let orbit = Arc::new(orbit);
        let condition = match self.table.number("phase") {
            Some(share) => BoundaryCondition::State(orbit.state(TAU * share)),
            None => BoundaryCondition::Periodic(orbit.clone()),
        };
        Ok((condition, NamedOrbit { name, orbit }))
    }

    fn family(&self) -> Result<(String, Family), Error> {
        let (table, kind) = (&self.table, self.table.text("family").unwrap_or_default());
        if kind != "halo" && table.has("branch") {
            return Err(table.invalid("branch", "is for a halo; this family lies in the primaries' plane"));
        }
        if kind == "dro" {
            return match table.has("point") {
                true => Err(table.invalid("point", "is not for a distant retrograde orbit, which circles a primary")),
                false => Ok(("distant retrograde orbit".into(), Family::DistantRetrograde)),
            };
        }
        let point = ["l1", "l2", "l3"].into_iter().position(|name| table.text("point") == Some(name));
        let point = point.ok_or_else(|| table.missing("point"))?;
        if kind == "lyapunov" {
            return Ok((format!("L{} Lyapunov orbit", point + 1), Family::Lyapunov { point }));
        }
        let branch = table.text("branch").ok_or_else(|| table.missing("branch"))?;
        Ok((format!("L{} {branch}ern halo", point + 1), Family::Halo { point, is_north: branch == "north" }))
    }

    /// In seconds or kilometres.
    fn figure(&self, stem: &str, orbit: &PeriodicOrbit) -> f64 {
        match stem {
            "period" => orbit.period * self.units.time_s,
            "jacobi" => orbit.jacobi_constant(),
            "amplitude" => orbit.amplitude() * self.units.length_km,
            _ => orbit.periapsis(1) * self.units.length_km,
        }
    }

    fn member(&self, name: &str, family: Family) -> Result<PeriodicOrbit, Error> {
        let (table, stem) = (&self.table, self.table.exactly_one_of(&FIGURES.map(|figure| figure.0))?);
        let members = family.members(self.mass_ratio, self.radii).ok_or_else(|| {
            table.invalid("family", &format!("has no {name} in this system that is clear of both primaries"))
        })?;
        let mut found = members.matching(&|orbit| self.figure(stem, orbit), table.required(stem)?);
        let (given, others): (Vec<_>, Vec<_>) = FIGURES.into_iter().partition(|figure| figure.0 == stem);
        match found.orbits.len() {
            1 => Ok(found.orbits.remove(0)),
            0 => {
                let (_, unit, factor, digits) = given[0];
                let [least, most] = found.range.map(|value| to_digits(value / factor, digits));
                let range = format!("in this family `{stem}{unit}` runs from {least} to {most}");
                Err(table.invalid(stem, &format!("fits no {name}: {range}")).help(
                    "a family ends where it touches a primary; any other orbit is given by `state` and `period_days`",
                ))
            }
            count => {
                let describe = |orbit: &PeriodicOrbit| {
                    let keys = others.iter().map(|&(stem, unit, factor, digits)| {
                        format!("{stem}{unit} = {}", to_digits(self.figure(stem, orbit) / factor, digits))
                    });
                    format!("one with {}", Vec::from_iter(keys).join(", "))
                };
                let choices = Vec::from_iter(found.orbits.iter().map(describe)).join("; ");
                Err(table
                    .invalid(stem, &format!("fits {count} {name}s: {choices}"))
                    .help("give one of these figures in its place"))
            }
        }
    }

    fn corrected(&self) -> Result<PeriodicOrbit, Error> {
        let table = &self.table;
        if let Some(stem) = ["point", "branch", "jacobi", "amplitude", "periapsis"].iter().find(|stem| table.has(stem))
        {
            return Err(table.invalid(stem, "is for a `family`").help("a `state` takes `period_days` and `phase`"));
        }
        let (state, period) = (table.numbers("state").unwrap_or_default(), table.required("period")?);
        let orbit = close(self.mass_ratio, state, period / self.units.time_s).ok_or_else(|| {
            table.invalid("state", "is not near a periodic orbit with about this period").help(format!(
                "the state is rotating, barycentric and dimensionless, and this system's unit of time is {} days",
                to_digits(self.units.days(1.0), 7)
            ))
        })?;
        for (index, primary) in ["larger", "smaller"].into_iter().enumerate() {
            let [nearest, least] = [orbit.periapsis(index), self.radii[index]].map(|own| own * self.units.length_km);
            if nearest < least {
                let [nearest, least] = [nearest, least].map(|km| to_digits(km, 7));
                let complaint = format!("passes {nearest} km from the centre of the {primary} primary");
                return Err(table.error(&format!("{complaint}, below the minimum radius of {least} km")));
            }
        }
        Ok(orbit)
    }
}
