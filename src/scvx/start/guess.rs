//! The first iterate: from a line in the equinoctial elements with the engine off, or from an initial guess.

use super::blend::{Passage, from_coasts, from_timed_guess};
pub use super::first_mesh::Spacing;
use super::first_mesh::{pinned, powered};
use crate::dynamics::{ANGLE, Coordinates};
use crate::formulation::line::{Line, closeness, time_per_radian};
use crate::formulation::options::Guess;
use crate::formulation::{BoundaryParameters, Formulation, IndependentVariable};
use crate::numerics::cumulative::Cumulative;
use crate::numerics::random::Random;
use crate::numerics::real::part;
use crate::numerics::vector::{along, blend, resolve};
use crate::scvx::export::points_of;
use crate::scvx::mesh::iterate::{Iterate, Node};
use crate::trajectory::initial_guess::InitialGuess;
use std::f64::consts::{PI, TAU};

/// The spacing of the first mesh follows the radius to this power: 0 is even in true anomaly, 1 in eccentric anomaly.
const APOAPSIS_BIAS: f64 = 0.75;
/// The points of the table from which the nodes are picked, for each node.
const OVERSAMPLING: usize = 3;
/// A line that would spend more is out of reach, and a lighter craft would only seem to make it.
const LEAST_LOG_MASS: f64 = -3.0;
/// The change of the longitude, or of the logarithm of the distance from a planet, from one node to the next near planets.
const PLANET_STEP: f64 = 0.25;

/// The guess at a fraction of the angle swept.
#[derive(Clone, Copy)]
struct Sample {
    elements: [f64; 6],
    log_mass: f64,
    /// Radial, transverse and normal, as a share of the engine's rating.
    push: [f64; 3],
}

/// A line, with each element put off it by two waves whose heights are drawn up to `disturbance`, if one is given.
pub fn from_line(
    formulation: &Formulation,
    boundary: &BoundaryParameters,
    spacing: Spacing,
    guess: Guess,
    disturbance: Option<(f64, Random)>,
) -> Iterate {
    if !formulation.mission.model.has_elements() {
        let shift = disturbance.map_or(0.0, |(height, mut random)| random.uniform(-height, height));
        return from_coasts(
            formulation,
            boundary,
            spacing,
            Passage { middle: 0.5 + shift, width: 1.0 - 2.0 * shift.abs(), pace: 1.0 },
        );
    }
    let straight = Line::new(formulation, boundary);
    let line = if guess == Guess::Line { straight } else { straight.timed() };
    let engine = &formulation.mission.engine;
    let log_mass = (-straight.delta_v().min(engine.rating * (line.times[1] - line.times[0])) / engine.exhaust_speed)
        .max(LEAST_LOG_MASS);
    let waves =
        disturbance.map(|(height, mut random)| [[0.0; 2]; 5].map(|pair| pair.map(|_| random.uniform(-height, height))));
    let sample = |fraction: f64| {
        let mut elements = line.at(fraction);
        if let Some(waves) = waves {
            let [size, rest @ ..] =
                waves.map(|[first, second]| first * (PI * fraction).sin() + second * (TAU * fraction).sin());
            // The room that the orbit has left before it opens limits the change of its shape.
            let room = closeness(&elements).min(1.0);
            elements[0] *= size.exp();
            (1..5).for_each(|i| elements[i] += room * rest[i - 1]);
        }
        Sample { elements, log_mass: fraction * log_mass, push: [0.0; 3] }
    };
    lay_out(
        formulation,
        boundary,
        spacing,
        guess == Guess::Line && formulation.independent == IndependentVariable::Time,
        sample,
    )
}

/// An initial guess of a similar transfer, stretched to meet the ends and to make the revolutions of `boundary`.
pub fn from_guess(
    formulation: &Formulation,
    boundary: &BoundaryParameters,
    spacing: Spacing,
    initial: &InitialGuess,
) -> Iterate {
    if !formulation.mission.model.has_elements() {
        return from_timed_guess(formulation, boundary, spacing, initial);
    }
    let (line, rating) = (Line::new(formulation, boundary), formulation.mission.engine.rating);
    let rows: Vec<[f64; 10]> = initial
        .waypoints
        .iter()
        .map(|waypoint| {
            let [p, f, g, h, k, _] = Coordinates::Equinoctial.of_cartesian(&waypoint.state);
            let [x, y, z] = resolve(&Coordinates::Equinoctial.control_axes(&waypoint.state), &waypoint.acceleration);
            [p.ln(), f, g, h, k, waypoint.longitude, waypoint.mass.ln(), x / rating, y / rating, z / rating]
        })
        .collect();
    let row_at = |longitude: f64| {
        let next = rows.partition_point(|row| row[ANGLE] <= longitude).clamp(1, rows.len() - 1);
        let (before, after) = (&rows[next - 1], &rows[next]);
        blend(
            before,
            after,
            ((longitude - before[ANGLE]) / (after[ANGLE] - before[ANGLE]).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0),
        )
    };
    let own = [rows[0], rows[rows.len() - 1]];
    let gaps = [0, 1].map(|side| {
        [0, 1, 2, 3, 4].map(|i| if i == 0 { line.ends[side][0].ln() } else { line.ends[side][i] } - own[side][i])
    });
    let sample = |fraction: f64| {
        let longitude = boundary.longitudes[0] + fraction * boundary.sweep();
        let [alike] = blend(&[own[0][ANGLE]], &[own[1][ANGLE]], fraction);
        // The orbit is that of the same share of the way; the thrust that of the same place on the nearest revolution.
        let mut same_place = longitude + TAU * ((alike - longitude) / TAU).round();
        same_place += TAU * (f64::from(same_place < own[0][ANGLE]) - f64::from(same_place > own[1][ANGLE]));
        let (row, gap) = (row_at(alike), blend(&gaps[0], &gaps[1], fraction));
        let elements =
            [(row[0] + gap[0]).exp(), row[1] + gap[1], row[2] + gap[2], row[3] + gap[3], row[4] + gap[4], longitude];
        Sample { elements, log_mass: row[6], push: part(&row_at(same_place), 7) }
    };
    lay_out(formulation, boundary, spacing, false, sample)
}

/// A guess on some of its own waypoints. Those lie closer where it leaves a planet or nears one, since the pull of that
/// changes as much with each share of the distance as the Sun's does with each radian.
pub fn near_planets(formulation: &Formulation, initial: &InitialGuess) -> Iterate {
    let progress = |node: &Node| {
        let ((time, position), spheres) =
            (formulation.position(node.at, &node.orbit()), &formulation.mission.minimum_radii);
        let distances =
            spheres.iter().filter(|sphere| sphere.planet.is_some()).map(|sphere| sphere.distance(&position, time).ln());
        Vec::from_iter(distances.chain([formulation.independent.swap(node.at, &node.orbit()).1[ANGLE]]))
    };
    let mut nodes = points_of(formulation, initial);
    let last = nodes[nodes.len() - 1];
    let is_near =
        |a: &Node, b: &Node| progress(a).into_iter().zip(progress(b)).all(|(a, b)| (a - b).abs() < PLANET_STEP);
    nodes.dedup_by(|next, kept| next.at <= kept.at || next.at >= last.at || is_near(next, kept));
    nodes.push(last);
    pinned(formulation, &initial.boundary, nodes)
}

/// Picks the nodes, and gives each the time at which coasting would reach it, stretched to the flight time.
fn lay_out(
    formulation: &Formulation,
    boundary: &BoundaryParameters,
    spacing: Spacing,
    is_steady: bool,
    sample: impl Fn(f64) -> Sample,
) -> Iterate {
    let count = spacing.nodes(boundary.revolutions());
    let cells = OVERSAMPLING * count;
    let (mut weights, mut durations) = (Vec::new(), Vec::new());
    for cell in 0..cells {
        let elements = sample((cell as f64 + 0.5) / cells as f64).elements;
        let duration = if is_steady { 1.0 } else { time_per_radian(&elements) };
        durations.push(duration);
        weights.push(match (spacing, formulation.independent) {
            (Spacing::Even(_), IndependentVariable::Longitude) => 1.0,
            (Spacing::Even(_), IndependentVariable::Time) => duration,
            (Spacing::Natural | Spacing::Coarse, _) => Line::relative_radius(&elements).abs().powf(APOAPSIS_BIAS),
        });
    }
    let ([start, end], times) = (formulation.mission.schedule.times(&boundary.parameters), Cumulative::of(durations));
    let node = |place: f64| {
        let time = start + (end - start) * times.share_at(place);
        let Sample { elements: mut x, log_mass, mut push } = sample(place / cells as f64);
        if formulation.coordinates == Coordinates::Cartesian {
            x = Coordinates::Equinoctial.cartesian_of(&x);
            push = along(&Coordinates::Equinoctial.control_axes(&x), &push);
        }
        let (at, state) = formulation.independent.swap(time, &x);
        powered(formulation, Node::new(at, &state, log_mass), &push)
    };
    pinned(formulation, boundary, Cumulative::of(weights).even_places(count).map(node).collect())
}
