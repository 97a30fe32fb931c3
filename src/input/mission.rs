//! Turns a checked document into a mission, and refuses what is incomplete or contradictory.

use super::burns::read_burn_rules;
use super::centre::read_centre;
use super::drag::refuse_drag;
use super::elements::RADIUS_ROUNDING;
use super::end::EndReader;
use super::engine::read_engine;
use super::file::keys::END_TABLES;
use super::file::section::Section;
use super::forces::{read_forces, refuse_sunlight};
use super::formulas::{read_formulas, say_what_is_wanted};
use super::launcher::read_launcher;
use super::planet_orbit::add_planets;
use super::three_body::System;
use super::times::Times;
use super::tour::read_tour;
use crate::astro::bodies::SUN;
use crate::astro::ephemeris::Ephemeris;
use crate::astro::frame::Frame;
use crate::astro::planets::Planet;
use crate::dynamics::forces::{AnyForce, Forces, Primaries};
use crate::error::Error;
use crate::mission::centre::Centre;
use crate::mission::constraint::MinimumRadius;
use crate::mission::end::{ARRIVAL, BoundaryCondition, DEPARTURE, End};
use crate::mission::forced_coasts::{ForcedCoasts, Shadow};
use crate::mission::model::{CentralBody, Model, TwoPrimaries};
use crate::mission::named_orbit::NamedOrbit;
use crate::mission::track::Track;
use crate::mission::units::Units;
use crate::mission::{ANY_ORBIT, Mission, Objective};
use crate::numerics::vector::{cross, norm, split, sub};
use std::sync::Arc;

/// Canonical sizes beyond these come from a wrong unit: a flight time, the ratio of the two ends, and a coordinate.
const LEAST_DURATION: f64 = 1e-9;
const SIZE_RATIOS: std::ops::Range<f64> = 1e-8..1e8;
const MAX_COORDINATE: f64 = 1e8;

/// What `[central_body]` or `[three_body]` decides.
struct Setting {
    units: Units,
    centre: Centre,
    model: Arc<dyn Model>,
    forces: Forces,
    ends: [End; 2],
    named_orbits: [Option<NamedOrbit>; 2],
    minimum_radii: Vec<MinimumRadius>,
}

pub fn check_tables(root: &Section) -> Result<(), Error> {
    let field = root.one_of(&["central_body", "three_body"])?.unwrap_or("central_body");
    match [field, "spacecraft", "departure", "arrival"]
        .iter()
        .find(|&&stem| !(root.has(stem) || stem == "arrival" && say_what_is_wanted(root)))
    {
        Some(absent) => Err(root
            .error(&format!("needs a [{absent}] table"))
            .help("`ionarc example earth-mars` prints a whole file")),
        None => Ok(()),
    }
}

pub fn read_mission(root: &Section) -> Result<Mission, Error> {
    let (spacecraft, transfer) = (root.table("spacecraft"), root.table("transfer"));
    let (launcher, mut times) = (read_launcher(root)?, Times::read(root)?);
    let mass_kg = match &launcher {
        Some(launcher) => launcher.most_kg(),
        None => spacecraft.required("mass")?,
    };
    let Setting { units, centre, model, forces, ends, named_orbits, minimum_radii } = match root.has("three_body") {
        true => read_two_primaries(root, &times, mass_kg)?,
        false => read_central_body(root, &mut times, mass_kg)?,
    };
    let coasts = times
        .coasts(&transfer)?
        .into_iter()
        .map(|(anchor, span)| (anchor, span.map(|seconds| seconds / units.time_s)))
        .collect();
    let mut mission = Mission {
        units,
        model,
        forces,
        engine: read_engine(root, &centre, &units)?,
        objective: root.get("objective").unwrap_or(Objective::MinFuel),
        ends,
        named_orbits,
        forced_coasts: ForcedCoasts { shadow: read_shadow(&transfer, &centre, &mut times, units)?, coasts },
        schedule: times.schedule.scaled(units.time_s),
        origin: times.origin,
        minimum_radii,
        dry_mass: spacecraft.number("dry_mass").unwrap_or(0.0) / units.mass_kg,
        burn_rules: None,
        statements: Vec::new(),
        relations: Vec::new(),
        pointing: Vec::new(),
        goal: None,
        aim: Vec::new(),
        revolutions: transfer.get("revolutions"),
        longest_spirals: END_TABLES
            .map(|end| root.table(end).number("max_spiral").map(|seconds| seconds / units.time_s)),
        centre,
        tour: None,
        about: None,
    };
    if let Some(launcher) = &launcher {
        if matches!(mission.ends[DEPARTURE].condition, BoundaryCondition::Orbit(_)) {
            return Err(root.table("departure").error("has free elements, so a launcher cannot leave from it"));
        }
        mission.ends[DEPARTURE].excess_speed = launcher.max_excess_speed_km_s / units.speed_km_s();
    }
    mission.tour = read_tour(root, &mission, launcher.as_ref())?.map(Arc::new);
    mission.burn_rules = read_burn_rules(root, &mission)?;
    if mission.dry_mass > mission.unspent_mass() {
        let changes = if mission.unspent_mass() == 1.0 { "" } else { " with the changes at the stops" };
        return Err(spacecraft.invalid("dry_mass", &format!("is above the mass at departure{changes}")));
    }
    if mission.schedule.duration[1] < LEAST_DURATION {
        return Err(transfer
            .invalid("time_of_flight", "is next to nothing against the orbits' periods")
            .help("check its unit"));
    }
    refer_free_planes(&mut mission);
    check_ends(root, &mission)?;
    read_formulas(root, &mut mission, &mut times)?;
    Ok(mission)
}

fn read_two_primaries(root: &Section, times: &Times, mass_kg: f64) -> Result<Setting, Error> {
    refuse_drag(&root.table("spacecraft"))?;
    refuse_sunlight(&root.table("spacecraft"))?;
    let system = System::read(root, mass_kg)?;
    let ((ends, named_orbits), mass_ratio) = (system.ends(root, times)?, system.mass_ratio);
    Ok(Setting {
        units: system.units,
        centre: system.centre,
        model: Arc::new(TwoPrimaries { mass_ratio }),
        forces: Forces(vec![AnyForce::Primaries(Primaries { mass_ratio })]),
        ends,
        named_orbits,
        minimum_radii: system.minimum_radii,
    })
}

fn read_central_body(root: &Section, times: &mut Times, mass_kg: f64) -> Result<Setting, Error> {
    let centre = read_centre(&root.table("central_body"), times.origin)?;
    let units = choose_units(root, &centre, *times, mass_kg)?;
    let mut forces = read_forces(root, &centre, times, units)?;
    let mut reader = EndReader { root, centre: &centre, times, units, forces: &forces };
    let ends = [reader.read(DEPARTURE)?, reader.read(ARRIVAL)?];
    let minimum_km = root.table("transfer").number("min_radius").or(centre.radius_km).filter(|&radius| radius > 0.0);
    let mut minimum_radii = minimum_km
        .iter()
        .map(|km| MinimumRadius { centre: [0.0; 3], planet: None, radius: km / units.length_km })
        .collect();
    add_planets(&ends, &units, &mut forces, &mut minimum_radii);
    let model = Arc::new(CentralBody { has_axis: centre.has_axis(), is_phase: false });
    Ok(Setting { units, centre, model, forces, ends, named_orbits: [None, None], minimum_radii })
}

/// The canonical length is the geometric mean of the sizes of the two ends.
fn choose_units(root: &Section, centre: &Centre, mut times: Times, mass_kg: f64) -> Result<Units, Error> {
    let mut reader = EndReader {
        root,
        centre,
        times: &mut times,
        units: Units::new(centre.gm_km3_s2, centre.gm_km3_s2.cbrt(), mass_kg),
        forces: &Forces::default(),
    };
    let sizes: Vec<_> = [reader.size_km(DEPARTURE)?, reader.size_km(ARRIVAL)?].into_iter().flatten().collect();
    let (Some(first), Some(last)) = (sizes.first(), sizes.last()) else {
        return Err(root.table("departure").table("keplerian").missing("a"));
    };
    let units = Units::new(centre.gm_km3_s2, first.sqrt() * last.sqrt(), mass_kg);
    if !(units.force_n().is_normal() && SIZE_RATIOS.contains(&(first / last))) {
        return Err(root.error("has sizes too far apart to compute with").help("check the units of the two ends"));
    }
    Ok(units)
}

fn read_shadow(transfer: &Section, centre: &Centre, times: &mut Times, units: Units) -> Result<Option<Shadow>, Error> {
    if transfer.get("eclipses") != Some(true) {
        return Ok(None);
    }
    let planet = centre
        .known
        .and_then(Planet::of)
        .ok_or_else(|| transfer.invalid("eclipses", "needs a planet or the Moon as the central body, by its `name`"))?;
    if centre.has_axis() && !centre.has_polar_frame() {
        return Err(transfer.invalid("eclipses", "can go with J2 only in the frame \"body-equator\""));
    }
    let origin = times.origin_for(transfer, "eclipses")?;
    [DEPARTURE, ARRIVAL].into_iter().try_for_each(|side| times.confine_to_planets(transfer, side))?;
    Ok(Some(Shadow {
        body: Track { ephemeris: Ephemeris::Planet(planet, centre.frame).into(), origin, units },
        body_radius: centre.radius_km.unwrap_or(0.0) / units.length_km,
        sun_radius: SUN.radius_km / units.length_km,
    }))
}

/// Measures a wholly free plane from that of the other end, far from where its parameters are singular.
fn refer_free_planes(mission: &mut Mission) {
    for side in [DEPARTURE, ARRIVAL] {
        let (position, velocity) = split(&mission.ends[1 - side].resting(&ANY_ORBIT, 0.0));
        if let BoundaryCondition::Orbit(orbit) = &mut mission.ends[side].condition {
            orbit.reference = Frame::with_pole(&cross(&position, &velocity), &position);
        }
    }
}

fn check_ends(root: &Section, mission: &Mission) -> Result<(), Error> {
    for (side, state) in mission.typical_states().iter().enumerate() {
        let table = root.table(END_TABLES[side]);
        if !state.iter().all(|x| x.abs() < MAX_COORDINATE) {
            return Err(table.error("has numbers too far apart to compute with").help("check their units"));
        }
        for sphere in mission.minimum_radii.iter().filter(|sphere| sphere.planet.is_none()) {
            let farthest = match &mission.ends[side].condition {
                BoundaryCondition::Orbit(orbit) => orbit.farthest(),
                BoundaryCondition::Around { origin, orbit }
                    if origin.place() == Some(sphere.centre[0]) && orbit.true_anomaly.is_none() =>
                {
                    orbit.farthest() * origin.length
                }
                _ => norm(&sub(&split(state).0, &sphere.centre)),
            };
            if farthest < sphere.radius * (1.0 - RADIUS_ROUNDING) {
                let [found, least] = [farthest, sphere.radius].map(|radius| radius * mission.units.length_km);
                let error = table
                    .error(&format!("is {found:.6e} km from the centre, below the minimum radius of {least:.6e} km"));
                return Err(
                    error.help("distances count from the centre of the body; `transfer.min_radius_km` or `three_body.radii_km` sets the minimum radius")
                );
            }
        }
    }
    Ok(())
}
