//! The sources of initial guesses, a file for each.

mod averaged;
mod coarse_mesh;
mod connections;
mod count_search;
mod dates;
mod escapes;
mod given;
mod more_thrust;
mod more_time;
mod multi_start;
mod revolutions;
mod second_try;
mod shape;
pub mod source;
mod tangential;

/// For a solve that keeps to its guess.
pub const LOCAL_SOURCES: &[&dyn source::Source] = &[&given::Given];

/// For a mission that is solved in phases, whether or not it keeps to its guess.
pub const PHASED_SOURCES: &[&dyn source::Source] =
    &[&escapes::Escapes, &connections::Connections, &shape::Shape, &given::Given];

/// In the order in which they are tried. Each says itself whether it is still wanted after those before.
pub const SOURCES: &[&dyn source::Source] = &[
    &averaged::AveragedDuals,
    &tangential::Tangential,
    &coarse_mesh::CoarseMesh,
    &revolutions::Revolutions,
    &dates::Dates,
    &connections::Connections,
    &shape::Shape,
    &more_time::MoreTime,
    &more_thrust::MoreThrust,
    &given::Given,
];
