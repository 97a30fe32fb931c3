//! The pictures of a trajectory in a plane.

use super::axis::Axis;
use super::chart::{Chart, Series, Style};
use super::{COLOURS, Figure};
use crate::dynamics::origin::Origin;
use crate::numerics::vector::{norm, sub};
use crate::output::phases::Phase;
use crate::output::scene::{Scene, View};
use crate::trajectory::control::Trajectory;

const CLOSE_UP_TITLES: [&str; 2] = ["Near the departure", "Near the arrival"];

/// The parts of a scene in the order of drawing, each with its name, colour and style.
pub fn layers(scene: &Scene) -> Vec<(&'static str, &'static str, Style, &[[f64; 3]])> {
    vec![
        ("coast", COLOURS[0], Style::Line, &scene.coasts),
        ("thrust", COLOURS[1], Style::Line, &scene.burns),
        ("spiral about a planet", COLOURS[3], Style::Bold, &scene.spirals),
        ("departure orbit", COLOURS[2], Style::Dashes, &scene.orbits[0]),
        ("arrival orbit", COLOURS[6], Style::Dashes, &scene.orbits[1]),
        ("stops' orbits", COLOURS[7], Style::Dashes, &scene.stop_orbits),
        ("", "#7a2e00", Style::Arrows, &scene.arrows),
        ("", COLOURS[2], Style::Dots, &scene.ends[..1]),
        ("", COLOURS[6], Style::Dots, &scene.ends[1..]),
        ("stop", COLOURS[3], Style::Dots, &scene.stops),
        (if scene.view == View::Rotating { "primary" } else { "" }, COLOURS[4], Style::Dots, &scene.bodies),
        ("libration point", COLOURS[3], Style::Dots, &scene.libration_points),
    ]
}

/// What lies within a radius of a centre.
fn chart(scene: &Scene, (centre, radius): ([f64; 3], f64)) -> Chart {
    let shown =
        |point: &[f64; 3]| if norm(&sub(point, &centre)) < radius { [point[0], point[1]] } else { [f64::NAN; 2] };
    let layers = layers(scene).into_iter().filter(|layer| layer.2 != Style::Arrows || radius.is_infinite());
    let series = layers.map(|(name, colour, style, points)| Series::new(name, colour, style, points.iter().map(shown)));
    let [x, y] = ["x", "y"].map(|name| Axis::linear(&format!("{name} ({})", scene.unit)));
    let labels = scene.labels.iter().map(|(place, text)| (shown(place), text.clone())).collect();
    let discs = scene.globes.iter().map(|(centre, radius)| (shown(centre), *radius)).collect();
    Chart { is_to_scale: true, labels, discs, ..Chart::new(x, y, series) }
}

/// The whole trajectory, and a close-up of each end about a primary that has no phase of its own.
pub fn figures(scene: &Scene) -> Vec<Figure> {
    let title = match scene.view {
        View::Inertial => "Trajectory from above",
        View::Rotating => "Trajectory in the rotating frame",
        View::OrbitPlane => "Trajectory from the pole of its orbit",
    };
    let close_up = |side: usize| {
        Some(chart(scene, scene.close_ups[side]?).figure(["escape", "capture"][side], CLOSE_UP_TITLES[side]))
    };
    let whole = chart(scene, (scene.centre, f64::INFINITY)).figure("trajectory", title);
    [whole].into_iter().chain((0..2).filter_map(close_up)).collect()
}

/// A phase about its own body, if it is a spiral, and a close-up where its first or last turns are too small to see.
pub fn spiral(phase: &Phase, trajectory: &Trajectory) -> Option<Vec<Figure>> {
    let side = phase.side?;
    let scene = Scene::of_spiral(phase, side, trajectory);
    let view = match scene.view {
        View::OrbitPlane => "from the pole of its orbit",
        _ if phase.mission.about.as_ref().is_some_and(Origin::is_planet) => "from above the equator",
        _ => "in non-rotating axes",
    };
    let whole =
        chart(&scene, (scene.centre, f64::INFINITY)).figure(phase.name(), &format!("{}, {view}", phase.title()));
    let (name, title) = (format!("{}-close-up", phase.name()), format!("{}, {view}", CLOSE_UP_TITLES[side]));
    let close_up = scene.close_ups[side].map(|view| chart(&scene, view).figure(&name, &title));
    Some([whole].into_iter().chain(close_up).collect())
}
