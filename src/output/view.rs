//! The report's view of a trajectory in three dimensions, which `view.js` draws.

use super::plot;
use super::scene::Scene;
use crate::numerics::vector::{norm, sub};
use serde_json::json;

/// A line of more points than the first number is thinned, so that the view holds about the second.
const LONG_LINE: usize = 4000;
const VIEW_POINTS: usize = 40_000;
/// The points that are kept lie at most this far apart as seen from the origin, in radians.
const MAX_GAP: f64 = 0.12;
/// The size of the scene, in the whole numbers that the script takes.
const RESOLUTION: f64 = 1e3;

/// The element that draws a scene on the page's canvas.
pub fn script(scene: &Scene) -> String {
    let points = plot::trajectory::layers(scene).into_iter().flat_map(|layer| layer.3);
    let size = points.map(|point| norm(&sub(point, &scene.centre))).fold(0.0, f64::max);
    let globe = |(centre, radius): &([f64; 3], f64)| {
        let centre = sub(centre, &scene.centre).map(|x| RESOLUTION * x / size);
        json!({ "colour": plot::GLOBE_COLOUR, "centre": centre, "radius": RESOLUTION * radius / size })
    };
    let globes: serde_json::Value = scene.globes.iter().map(globe).collect();
    format!("<script>{}showView({}, {globes});</script>", include_str!("view.js"), layers(scene, size))
}

/// The layers, as JSON that holds no text of the user's.
fn layers(scene: &Scene, size: f64) -> serde_json::Value {
    let length: f64 = [&scene.coasts, &scene.burns]
        .iter()
        .flat_map(|line| line.windows(2))
        .map(|pair| norm(&sub(&pair[1], &pair[0])).max(0.0))
        .sum();
    let layer = |&(_, colour, style, points): &(_, _, _, &[[f64; 3]])| {
        let (mut kept, mut last) = (Vec::new(), [f64::NAN; 3]);
        for (index, point) in points.iter().enumerate() {
            let is_inner = points.len() > LONG_LINE && points.get(index + 1).is_some_and(|next| next[0].is_finite());
            if !(is_inner && norm(&sub(point, &last)) < (length / VIEW_POINTS as f64).min(MAX_GAP * norm(point))) {
                kept.push(
                    point[0]
                        .is_finite()
                        .then(|| sub(point, &scene.centre).map(|x| (RESOLUTION * x / size).round() as i32)),
                );
                last = *point;
            }
        }
        json!({ "colour": colour, "style": format!("{style:?}"), "points": kept })
    };
    plot::trajectory::layers(scene).iter().map(layer).collect()
}
