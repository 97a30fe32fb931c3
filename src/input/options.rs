//! Reads the optional `[scvx]`, `[indirect]` and `[shape]` tables.

use super::file::section::Section;
use crate::dynamics::Coordinates;
use crate::error::Error;
use crate::formulation::IndependentVariable;
use crate::formulation::options::{
    Differentiation, Form, IndirectOptions, RatioRule, ScvxOptions, SearchOptions, ShapeOptions, Smoothing,
    StatedRanges, StatedUnits,
};
use crate::mission::Mission;

/// The most starts that are drawn for a revolution count, unless the problem says.
const STARTS: usize = 24;

pub fn read_scvx(table: &Section, mission: &Mission) -> Result<ScvxOptions, Error> {
    let base = match table.text("preset") {
        Some("thesis-mars") => ScvxOptions::thesis(mission, 30.0, 1e-3, 500.0 / 1000.0),
        Some(_) => ScvxOptions::thesis(mission, 5.0, 5e-3, 2500.0 / 4000.0),
        None => ScvxOptions::usual(mission),
    };
    let coordinates = read_coordinates(table, base.coordinates)?;
    let nodes = table.get("nodes").or(base.nodes);
    let options = ScvxOptions {
        coordinates,
        independent: read_independent(table, coordinates, base.independent)?,
        nodes,
        refine: table.get("refine").unwrap_or(nodes.is_none()),
        mesh_tolerance: table.number("mesh_tolerance"),
        variant: table.get("trust_region").unwrap_or(base.variant),
        tolerance: table.number("tolerance").or(base.tolerance),
        max_iterations: table.get("max_iterations").unwrap_or(base.max_iterations),
        penalty: table.number("penalty").or(base.penalty),
        radius: table.numbers("radius").unwrap_or(base.radius),
        step_weight: table.number("step_weight"),
        ratio: RatioRule {
            thresholds: table.numbers("ratio_thresholds").unwrap_or(base.ratio.thresholds),
            shrink: table.number("shrink_factor").unwrap_or(base.ratio.shrink),
            grow: table.number("grow_factor").unwrap_or(base.ratio.grow),
            least_radius: table.number("least_radius").unwrap_or(base.ratio.least_radius),
        },
        index_scale: table.number("index_scale").unwrap_or(base.index_scale),
        index_clip: table.numbers("index_clip"),
        guess: table.get("guess").or(base.guess),
        thesis_units: table.get("units").map_or(base.thesis_units, |units: StatedUnits| units.of(mission)),
        mesh: table.get("mesh").unwrap_or(base.mesh),
        guess_mass_ratio: table.number("guess_mass_ratio").or(base.guess_mass_ratio),
        keeps_first_step: table.get("keep_first_step").unwrap_or(base.keeps_first_step),
        baseline: table.get("baseline").unwrap_or(base.baseline),
        linearization: table.get("linearization").unwrap_or(base.linearization),
    };
    let clip = options.index_clip.unwrap_or_default();
    for (stem, list) in [("ratio_thresholds", &options.ratio.thresholds[..]), ("index_clip", &clip)] {
        if !list.is_sorted() {
            return Err(table.invalid(stem, "must be in rising order"));
        }
    }
    Ok(options)
}

pub fn read_indirect(table: &Section, mission: &Mission) -> Result<IndirectOptions, Error> {
    let coordinates = read_coordinates(table, mission.model.coordinates()[1])?;
    Ok(IndirectOptions {
        coordinates,
        independent: read_independent(table, coordinates, IndependentVariable::Longitude)?,
        smoothing: table.get("smoothing").unwrap_or(Smoothing::L2),
        first_smoothing: table.number("first_smoothing"),
        last_smoothing: table.number("last_smoothing").unwrap_or(0.0),
        jacobian: table.get("jacobian").unwrap_or(Differentiation::Stm),
        shooting: table.get("shooting"),
        start: table.get("start"),
        start_scale: table.number("start_scale").unwrap_or(1.0),
        stated_ranges: read_ranges(table)?,
        starts: table.get("starts").unwrap_or(STARTS),
    })
}

fn read_ranges(table: &Section) -> Result<Option<StatedRanges>, Error> {
    table.one_of(&["start_scale", "start_range"])?;
    let Some(costates) = table.numbers("start_range") else {
        let stray = ["start_mass_range", "start_length"].into_iter().find(|stem| table.has(stem));
        return stray.map_or(Ok(None), |stem| Err(table.invalid(stem, "needs `start_range`")));
    };
    let mass_costate = table.numbers("start_mass_range").unwrap_or([0.0, 1.0]);
    Ok(Some(StatedRanges { costates, mass_costate, length_km: table.number("start_length") }))
}

pub fn read_shape(table: &Section) -> ShapeOptions {
    let (form, is_limited) = (table.get("form").unwrap_or(Form::Free), table.get("limited").unwrap_or(true));
    ShapeOptions {
        form,
        terms: table.get("terms"),
        fit: table.get("fit"),
        intervals: table.get("intervals"),
        is_limited,
    }
}

/// The model's own coordinates give way to others only if they have a fast angle. Otherwise they are Cartesian.
fn read_coordinates(table: &Section, usual: Coordinates) -> Result<Coordinates, Error> {
    match table.get("coordinates") {
        given if usual.has_angle() => Ok(given.unwrap_or(usual)),
        Some(Coordinates::Cartesian) | None => Ok(usual),
        Some(_) => Err(table.invalid("coordinates", "must be \"cartesian\" in a three-body problem")),
    }
}

fn read_independent(
    table: &Section,
    coordinates: Coordinates,
    usual: IndependentVariable,
) -> Result<IndependentVariable, Error> {
    match table.get("independent_variable") {
        Some(IndependentVariable::Longitude) if !coordinates.has_angle() => {
            Err(table.invalid("independent_variable", "must be \"time\" in Cartesian coordinates"))
        }
        Some(independent) => Ok(independent),
        None => Ok(if coordinates.has_angle() { usual } else { IndependentVariable::Time }),
    }
}

pub fn read_search(root: &Section, mission: &Mission) -> Result<SearchOptions, Error> {
    let table = root.table("search");
    if root.has("search") && mission.tour.is_none() {
        return Err(table.error("is for a tour: a mission with stops, assists or a launcher"));
    }
    Ok(SearchOptions { effort: table.number("effort").unwrap_or(1.0), tour: table.get("tour") })
}
