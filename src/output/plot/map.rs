//! A contour map of a value over a grid, such as a porkchop. Each point tells its figures to a pointer that rests on it.

use super::axis::Axis;
use super::contour::{Corner, above};
use super::frame::Frame;
use super::{Figure, WIDE, escape, label, upright_label};
use crate::numerics::order::Sort;
use crate::numerics::vector::blend;
use crate::output::table::significant;

/// Points along the viridis colour scale, from the best value to the worst.
const SCALE: [[f64; 3]; 5] =
    [[253.0, 231.0, 37.0], [94.0, 201.0, 98.0], [33.0, 145.0, 140.0], [59.0, 82.0, 139.0], [68.0, 1.0, 84.0]];
const MISSING: &str = "#e4e4e4";
/// The most contours. They end at this quantile, so that a few costly points do not wash out the valley.
const LEVELS: f64 = 16.0;
const TOP_QUANTILE: f64 = 0.9;
/// The edges of the map: the top, the bottom and the right.
const EDGES: [f64; 3] = [32.0, 540.0, WIDE - 104.0];
/// A contour's label stays so far from the others, and a third of that from the edges.
const LABEL_ROOM: f64 = 60.0;
const LABELS_PER_LEVEL: usize = 2;
/// A grid of more points gives only every few of them a text, and one of fewer than the second shows them as dots.
const MAX_TOOLTIPS: usize = 20_000;
const MAX_DOTS: usize = 2_500;

/// One point of the grid.
pub struct Point {
    pub place: [f64; 2],
    pub value: Option<f64>,
    /// The lines that a pointer brings up.
    pub tooltip: Vec<String>,
}

/// The points in the figure's coordinates, by column and row.
struct Grid<'a> {
    lines: [Vec<f64>; 2],
    points: std::collections::BTreeMap<[usize; 2], &'a Point>,
}

impl<'a> Grid<'a> {
    fn new(points: &'a [Point], frame: &Frame) -> Self {
        let places: Vec<_> = points.iter().map(|point| frame.place(point.place)).collect();
        let lines = [0, 1].map(|i| {
            let mut line: Vec<_> = places.iter().map(|place| place[i]).collect();
            line.order_by(f64::total_cmp);
            line.dedup();
            line
        });
        let index = |place: &[f64; 2]| [0, 1].map(|i| lines[i].partition_point(|&line| line < place[i]));
        Self { points: places.iter().map(index).zip(points).collect(), lines }
    }

    fn place(&self, index: [usize; 2]) -> [f64; 2] {
        [0, 1].map(|i| self.lines[i][index[i]])
    }

    /// The outline of what is nearer to a point than to any other.
    fn tile(&self, index: [usize; 2], frame: &Frame) -> String {
        let [[left, right], [top, bottom]] = [0, 1].map(|i| {
            let (line, edges) = (&self.lines[i], frame.corners.map(|corner| corner[i]));
            let halfway = |other: Option<usize>| Some(line.get(other?)?.midpoint(line[index[i]]));
            [halfway(index[i].checked_sub(1)).unwrap_or(edges[i]), halfway(Some(index[i] + 1)).unwrap_or(edges[1 - i])]
        });
        format!("M{left:.1} {top:.1}H{right:.1}V{bottom:.1}H{left:.1}Z")
    }

    /// The corners of a cell that have a value, if at least three do.
    fn cell(&self, [x, y]: [usize; 2]) -> Option<Vec<Corner>> {
        let corner = |index: [usize; 2]| self.points.get(&index)?.value.map(|value| (self.place(index), value));
        let corners: Vec<_> = [[x, y], [x + 1, y], [x + 1, y + 1], [x, y + 1]].into_iter().filter_map(corner).collect();
        (corners.len() > 2).then_some(corners)
    }
}

/// The values of the contours, each with its text. Band k lies above k of them.
struct Levels(Vec<(f64, String)>);

impl Levels {
    fn new(mut bar: Axis, sorted: &[f64]) -> Self {
        bar.fit(sorted.iter().copied().take((TOP_QUANTILE * sorted.len() as f64) as usize + 2), 0.0);
        Self(
            bar.ticks(LEVELS)
                .into_iter()
                .filter(|level| sorted.first().is_some_and(|&least| level.0 > least))
                .collect(),
        )
    }

    fn band(&self, value: f64) -> usize {
        self.0.partition_point(|level| level.0 <= value)
    }

    fn fill(&self, band: usize, path: &str) -> String {
        let place = (band as f64 + 0.3) / (self.0.len() as f64 + 0.6) * (SCALE.len() - 1) as f64;
        let [red, green, blue] =
            blend(&SCALE[place as usize], &SCALE[place as usize + 1], place.fract()).map(|part| part as u8);
        if path.is_empty() {
            String::new()
        } else {
            format!("<path d=\"{path}\" fill=\"#{red:02x}{green:02x}{blue:02x}\" shape-rendering=\"crispEdges\"/>")
        }
    }
}

fn path(points: &[[f64; 2]]) -> String {
    let steps =
        points.iter().enumerate().map(|(index, [x, y])| format!("{}{x:.1} {y:.1}", if index == 0 { 'M' } else { ' ' }));
    steps.collect()
}

/// The ground on which nothing was found, and the tiles of the points that are in no cell.
fn ground(grid: &Grid, frame: &Frame, levels: &Levels) -> String {
    let [[left, bottom], [right, top]] = frame.corners;
    let is_alone = |[x, y]: [usize; 2]| {
        let firsts =
            [[0, 0], [1, 0], [0, 1], [1, 1]].map(|[back, up]| Some([x.checked_sub(back)?, y.checked_sub(up)?]));
        firsts.into_iter().flatten().all(|first| grid.cell(first).is_none())
    };
    let tile = |(&index, point): (&[usize; 2], &&Point)| {
        Some(levels.fill(levels.band(point.value.filter(|_| is_alone(index))?), &grid.tile(index, frame)))
    };
    format!("<path d=\"M{left} {top}H{right}V{bottom}H{left}Z\" fill=\"{MISSING}\"/>")
        + &grid.points.iter().filter_map(tile).collect::<String>()
}

/// The filled bands of the cells, the contours, and their labels clear of the `marks`.
fn contours(grid: &Grid, frame: &Frame, levels: &Levels, mut marks: Vec<[f64; 2]>) -> String {
    let (mut bands, mut lines) = (vec![String::new(); levels.0.len() + 1], vec![Vec::new(); levels.0.len()]);
    for cell in grid.points.keys().filter_map(|&first| grid.cell(first)) {
        let touched = cell.iter().map(|corner| levels.band(corner.1));
        let (lowest, highest) = (touched.clone().min().unwrap_or(0), touched.max().unwrap_or(0));
        for band in lowest..=highest {
            let (outline, pieces) = above(&cell, if band == lowest { f64::NEG_INFINITY } else { levels.0[band - 1].0 });
            bands[band] += &(path(&outline) + "Z");
            pieces.into_iter().for_each(|piece| lines[band - 1].push(piece));
        }
    }
    let fills: String = bands.iter().enumerate().map(|(band, outlines)| levels.fill(band, outlines)).collect();
    let strokes: String = lines.iter().flatten().map(|piece| path(piece)).collect();
    let mut labels = String::new();
    for (pieces, (_, text)) in (0..LABELS_PER_LEVEL).flat_map(|_| lines.iter().zip(&levels.0)) {
        let room = |place: &[f64; 2]| {
            let to_edges = frame.corners.iter().flat_map(|corner| [0, 1].map(|i| 3.0 * (place[i] - corner[i]).abs()));
            marks
                .iter()
                .map(|mark| (mark[0] - place[0]).hypot(mark[1] - place[1]))
                .chain(to_edges)
                .fold(f64::MAX, f64::min)
        };
        let middles = pieces.iter().map(|piece| blend(&piece[0], &piece[1], 0.5));
        if let Some([x, y]) =
            middles.max_by(|a, b| room(a).total_cmp(&room(b))).filter(|place| room(place) > LABEL_ROOM)
        {
            labels += &label([x, y + 4.0], "middle", text);
            marks.push([x, y]);
        }
    }
    format!(
        "{fills}<path d=\"{strokes}\" fill=\"none\" stroke=\"#000\" stroke-opacity=\".55\" stroke-width=\".8\"/>\
         <g font-size=\"12\" stroke=\"#fff\" stroke-width=\"3\" stroke-linejoin=\"round\" paint-order=\"stroke\">{labels}</g>"
    )
}

/// A dot at each point, and over it a tile that cannot be seen and holds its tooltip.
fn tooltips(grid: &Grid, frame: &Frame) -> String {
    let dotted = grid.points.keys().filter(|_| grid.points.len() <= MAX_DOTS);
    let dots: String = dotted.map(|&index| path(&[grid.place(index)]) + "h0").collect();
    let tooltip = |(&index, point): (&[usize; 2], &&Point)| {
        let lines: Vec<_> = point.tooltip.iter().map(|line| escape(line)).collect();
        format!("<path d=\"{}\"><title>{}</title></path>", grid.tile(index, frame), lines.join("\n"))
    };
    format!(
        "<path d=\"{dots}\" stroke=\"#000\" stroke-opacity=\".3\" stroke-width=\"2\" stroke-linecap=\"round\"/>\
         <g class=\"tooltips\" fill=\"none\" pointer-events=\"all\">{}</g>",
        grid.points.iter().step_by(grid.points.len().div_ceil(MAX_TOOLTIPS).max(1)).map(tooltip).collect::<String>()
    )
}

fn colour_bar(levels: &Levels, title: &str) -> String {
    let [top, bottom, right] = EDGES;
    let height = |band: usize| bottom + (top - bottom) * band as f64 / (levels.0.len() + 1) as f64;
    let swatch = |band: usize| {
        levels.fill(band, &format!("M{} {:.1}h16V{:.1}h-16Z", right + 12.0, height(band), height(band + 1)))
    };
    let texts = levels
        .0
        .iter()
        .enumerate()
        .map(|(below, level)| label([right + 33.0, height(below + 1) + 4.5], "start", &level.1));
    (0..=levels.0.len()).map(swatch).chain(texts).collect::<String>()
        + &upright_label([WIDE - 8.0, top.midpoint(bottom)], title)
}

fn ring([x, y]: [f64; 2]) -> String {
    format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"5\" fill=\"#fff\" stroke=\"#000\" stroke-width=\"1.8\"/>")
}

/// The map of a grid's points, of which the least is ringed. The first two lines of a tooltip say where its point is.
pub fn figure(name: &'static str, title: &str, mut axes: [Axis; 2], bar: Axis, points: &[Point]) -> Figure {
    (0..2).for_each(|i| axes[i].fit(points.iter().map(|point| point.place[i]), 0.0));
    let mut values: Vec<_> = points.iter().filter_map(|point| point.value).collect();
    values.order_by(f64::total_cmp);
    let ([top, bottom, right], left) = (EDGES, Frame::MARGINS[0]);
    let frame = Frame { axes: &axes, corners: [[left, bottom], [right, top]] };
    let (grid, levels) = (Grid::new(points, &frame), Levels::new(bar.clone(), &values));
    let best = points.iter().find(|point| point.value.is_some() && point.value == values.first().copied());
    let marks = best.map(|best| frame.place(best.place));
    let mut body =
        frame.draw() + &ground(&grid, &frame, &levels) + &contours(&grid, &frame, &levels, Vec::from_iter(marks));
    if let Some((best, mark)) = best.zip(marks) {
        let place = best.tooltip.iter().take(2).map(String::as_str).collect::<Vec<_>>().join(", ");
        let text = format!("least, {}, at {place}", significant(values[0], 5));
        body += &[
            ring(mark),
            ring([left + 6.0, 15.0]),
            label([left + 17.0, 19.5], "start", &text),
            colour_bar(&levels, &bar.title),
        ]
        .concat();
    }
    if values.len() < points.len() {
        body += &format!("<path d=\"M{} 9h12v12h-12Z\" fill=\"{MISSING}\"/>", right - 84.0);
        body += &label([right, 19.5], "end", "none found");
    }
    Figure::sized(name, title, [WIDE, bottom + Frame::MARGINS[1]], &(body + &tooltips(&grid, &frame)))
}
