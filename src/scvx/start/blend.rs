//! First iterates between two primaries, where there are no slow elements to draw a line in.
//!
//! The departure is flown forward and the arrival backward, and the guess passes from one to the other.

use super::first_mesh::{Spacing, pinned, powered};
use crate::dynamics::coast::Coast;
use crate::formulation::{BoundaryParameters, Formulation};
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::mission::limits::MAX_NODES;

use crate::numerics::cumulative::Cumulative;
use crate::numerics::real::part;
use crate::numerics::vector::{add, blend, ease, join, norm, resolve, scale, sub};
use crate::scvx::mesh::iterate::{Iterate, Node};
use crate::trajectory::initial_guess::{InitialGuess, Waypoint};

/// The nodes for each radian of the fastest orbit that is possible where the guess is.
const NODES_PER_RADIAN: f64 = 3.5;
/// Enough to show the burns of a short transfer between libration points.
const LEAST_NODES: usize = 30;
/// The cells of the table from which the nodes are picked: for each unit of time, so that a close pass is seen, and
/// as many again whatever the time.
const CELLS_PER_TIME: f64 = 300.0;
const LEAST_CELLS: usize = 300;
/// The orbital rate is cut off here, lest a guess that grazes a primary draw all the nodes.
const MAX_RATE: f64 = 1e3;
/// A blend is kept so many radii from a primary, unless an end is nearer.
const CLEARANCE: f64 = 3.0;

/// One way to pass from the departure's orbit to the arrival's.
#[derive(Clone, Copy, Debug)]
pub struct Passage {
    /// The share of the flight at which it is half done, and the share that it takes.
    pub middle: f64,
    pub width: f64,
    /// How much faster than in truth both orbits are followed, which changes the revolutions on each.
    pub pace: f64,
}

const fn passage(middle: f64, width: f64, pace: f64) -> Passage {
    Passage { middle, width, pace }
}

/// Long blends and short patches, the likeliest first.
pub const PASSAGES: [Passage; 12] = [
    passage(0.5, 1.0, 1.0),
    passage(0.5, 0.3, 1.0),
    passage(0.3, 0.5, 1.0),
    passage(0.7, 0.5, 1.0),
    passage(0.5, 0.8, 0.75),
    passage(0.5, 0.8, 1.3),
    passage(0.15, 0.3, 1.0),
    passage(0.85, 0.3, 1.0),
    passage(0.35, 0.2, 0.8),
    passage(0.65, 0.2, 0.8),
    passage(0.35, 0.2, 1.25),
    passage(0.65, 0.2, 1.25),
];

pub fn from_coasts(
    formulation: &Formulation,
    boundary: &BoundaryParameters,
    spacing: Spacing,
    passage: Passage,
) -> Iterate {
    let (mission, [(start, first), (end, last)]) =
        (formulation.mission, [DEPARTURE, ARRIVAL].map(|side| formulation.end(side, boundary)));
    let span = passage.pace * (end - start);
    let (forward, backward) = (Coast::new(&mission.forces, first, span), Coast::new(&mission.forces, last, -span));
    lay_out(formulation, boundary, spacing, |fraction| {
        let done = (fraction - passage.middle) / passage.width + 0.5;
        let state = ease(&forward.at(fraction * span), &backward.at((1.0 - fraction) * span), done);
        let clear = mission.minimum_radii.iter().fold(part(&state, 0), |position, sphere| {
            let [offset, ends @ ..] =
                [position, part(&first, 0), part(&last, 0)].map(|position| sub(&position, &sphere.centre));
            let least = ends.iter().map(norm).fold(CLEARANCE * sphere.radius, f64::min);
            add(&sphere.centre, &scale(&offset, (least / norm(&offset)).max(1.0)))
        });
        Waypoint { state: join(&clear, &part(&state, 3)), mass: 1.0, ..Waypoint::default() }
    })
}

/// An initial guess of a similar transfer, stretched to the flight time and bent to meet the ends.
pub fn from_timed_guess(
    formulation: &Formulation,
    boundary: &BoundaryParameters,
    spacing: Spacing,
    initial: &InitialGuess,
) -> Iterate {
    let points = &initial.waypoints;
    let gaps = [(DEPARTURE, &points[0]), (ARRIVAL, &points[points.len() - 1])].map(|(side, own)| {
        let wanted = formulation.end(side, boundary).1;
        std::array::from_fn::<_, 6, _>(|i| wanted[i] - own.state[i])
    });
    lay_out(formulation, boundary, spacing, |fraction| {
        let time = points[0].time + fraction * initial.duration();
        let next = points.partition_point(|point| point.time <= time).clamp(1, points.len() - 1);
        let (before, after, gap) = (&points[next - 1], &points[next], blend(&gaps[0], &gaps[1], fraction));
        let within =
            if after.time > before.time { ((time - before.time) / (after.time - before.time)).min(1.0) } else { 0.0 };
        let state = blend(&before.state, &after.state, within);
        Waypoint {
            state: std::array::from_fn(|i| state[i] + gap[i]),
            acceleration: blend(&before.acceleration, &after.acceleration, within),
            ..*before
        }
    })
}

/// Puts nodes along a path, closer together near the primaries.
fn lay_out(
    formulation: &Formulation,
    boundary: &BoundaryParameters,
    spacing: Spacing,
    path: impl Fn(f64) -> Waypoint,
) -> Iterate {
    let (mission, [start, end]) = (formulation.mission, formulation.mission.schedule.times(&boundary.parameters));
    let cells = (CELLS_PER_TIME * (end - start)) as usize + LEAST_CELLS;
    let rate = |cell: usize| {
        let position = part(&path((cell as f64 + 0.5) / cells as f64).state, 0);
        if matches!(spacing, Spacing::Even(_)) {
            1.0
        } else {
            1.0 + mission.model.orbital_rate(&position).min(MAX_RATE)
        }
    };
    let rates = Cumulative::of((0..cells).map(rate));
    let natural = NODES_PER_RADIAN * rates.total() * (end - start) / cells as f64;
    let count =
        if let Spacing::Even(nodes) = spacing { nodes } else { (natural as usize).clamp(LEAST_NODES, MAX_NODES) };
    let node = |place: f64| {
        let (fraction, point) = (place / cells as f64, path(place / cells as f64));
        powered(
            formulation,
            Node::new(start + fraction * (end - start), &point.state, point.mass.ln()),
            &scale(
                &resolve(&formulation.coordinates.control_axes(&point.state), &point.acceleration),
                1.0 / mission.engine.rating,
            ),
        )
    };
    pinned(formulation, boundary, rates.even_places(count).map(node).collect())
}
