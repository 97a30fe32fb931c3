//! A filled map of a value over a grid, such as a porkchop.

use super::axis::{Axis, Frame};
use super::{Figure, WIDTH, label, upright_label};
use crate::numerics::vector::blend;

/// Points along the viridis colour scale, from the best value to the worst.
const SCALE: [[f64; 3]; 5] =
    [[253.0, 231.0, 37.0], [94.0, 201.0, 98.0], [33.0, 145.0, 140.0], [59.0, 82.0, 139.0], [68.0, 1.0, 84.0]];
const BANDS: usize = 16;
/// The scale ends at this quantile, so that a few costly points do not wash out the valley.
const TOP_QUANTILE: f64 = 0.9;
const MISSING: &str = "#e4e4e4";

fn colour(share: f64) -> String {
    let place = ((share * BANDS as f64).floor().clamp(0.0, BANDS as f64 - 1.0) + 0.5) / BANDS as f64 * 4.0;
    let [red, green, blue] =
        blend(&SCALE[place as usize], &SCALE[place as usize + 1], place.fract()).map(|part| part as u8);
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn rectangle([left, bottom]: [f64; 2], [right, top]: [f64; 2], fill: &str) -> String {
    format!(
        "<path d=\"M{left:.1} {bottom:.1}H{right:.1}V{top:.1}H{left:.1}Z\" fill=\"{fill}\" shape-rendering=\"crispEdges\"/>"
    )
}

/// The map of `cells`, each a point with its value if it has one. The least is ringed.
pub fn figure(
    name: &'static str,
    title: &str,
    mut axes: [Axis; 2],
    mut bar: Axis,
    cells: &[([f64; 2], Option<f64>)],
) -> Figure {
    let halves = [0, 1].map(|i| {
        let mut places: Vec<_> = cells.iter().map(|cell| cell.0[i]).collect();
        places.sort_by(f64::total_cmp);
        places.dedup();
        let half = places
            .first()
            .zip(places.last())
            .filter(|_| places.len() > 1)
            .map_or(0.5, |(first, last)| 0.5 * (last - first) / (places.len() - 1) as f64);
        axes[i].fit(places.iter().flat_map(|place| [place - half, place + half]), 0.0);
        half
    });
    let mut values: Vec<_> = cells.iter().filter_map(|cell| cell.1).collect();
    values.sort_by(f64::total_cmp);
    bar.fit(values.iter().copied().take((TOP_QUANTILE * values.len() as f64) as usize + 2), 0.0);
    let (top, bottom, right) = (28.0, 338.0, WIDTH - 92.0);
    let frame = Frame { axes: &axes, corners: [[Frame::MARGINS[0], bottom], [right, top]] };
    let mut body = frame.draw();
    for &([x, y], value) in cells {
        let fill = value.map_or(MISSING.into(), |value| colour(bar.share(value)));
        body +=
            &rectangle(frame.place([x - halves[0], y - halves[1]]), frame.place([x + halves[0], y + halves[1]]), &fill);
    }
    let ring = |[x, y]: [f64; 2]| {
        format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"5\" fill=\"none\" stroke=\"#000\" stroke-width=\"1.6\"/>")
    };
    if let Some(best) = cells.iter().find(|cell| cell.1.is_some() && cell.1 == values.first().copied()) {
        body += &(ring(frame.place(best.0))
            + &ring([82.0, 13.0])
            + &label([93.0, 17.5], "start", &format!("least, {:.4}", values[0])));
    }
    if values.len() < cells.len() {
        body += &(rectangle([230.0, 19.0], [242.0, 7.0], MISSING) + &label([248.0, 17.5], "start", "none found"));
    }
    let height = |share: f64| bottom + share * (top - bottom);
    for band in (0..BANDS).map(|band| band as f64 / BANDS as f64) {
        body += &rectangle(
            [right + 10.0, height(band)],
            [right + 24.0, height(band + 1.0 / BANDS as f64)],
            &colour(band + 1e-6),
        );
    }
    body.extend(
        bar.ticks(7.0)
            .iter()
            .map(|(value, text)| label([right + 28.0, height(bar.share(*value)) + 4.5], "start", text)),
    );
    body += &upright_label([WIDTH - 8.0, height(0.5)], &format!("{}; top band and above", bar.title));
    Figure::new(name, title, bottom + Frame::MARGINS[1], &body)
}
