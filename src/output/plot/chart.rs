//! Charts of lines, dots and arrows.

use super::axis::Axis;
use super::frame::Frame;
use super::{Figure, GLOBE_COLOUR, WIDTH, label};

const RIGHT_MARGIN: f64 = 20.0;
const LEGEND_LINE: f64 = 18.0;
const LETTER_WIDTH: f64 = 6.4;
/// The lines above and below its point at which a label is tried, until it covers no other.
const LABEL_LINES: [f64; 8] = [-1.0, 1.0, -2.0, 2.0, -3.0, 3.0, -4.0, 4.0];
/// A point is left out of a line if the line passes this near it anyway.
const TOLERANCE: f64 = 0.12;
/// A line that takes more characters than this is drawn thin.
const CROWDED: usize = 25_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Line,
    Bold,
    Dashes,
    Dots,
    LineWithDots,
    /// The points are tails and heads in turn.
    Arrows,
}

pub struct Series {
    /// Empty for no entry in the legend.
    pub name: String,
    pub colour: &'static str,
    pub style: Style,
    /// A point that is not finite breaks a line.
    pub points: Vec<[f64; 2]>,
}

impl Series {
    pub fn new(name: &str, colour: &'static str, style: Style, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self { name: name.into(), colour, style, points: points.into_iter().collect() }
    }

    fn draw(&self, points: &[[f64; 2]]) -> String {
        let colour = self.colour;
        let stroke = |path: String, extra: &str| {
            let width = if self.style == Style::Bold {
                3.2
            } else if path.len() > CROWDED {
                0.45
            } else if self.style == Style::Arrows {
                0.9
            } else {
                1.6
            };
            format!(
                "<path d=\"{path}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\" stroke-linejoin=\"round\"{extra}/>"
            )
        };
        let dots = || {
            points
                .iter()
                .filter(|point| is_finite(point))
                .map(|[x, y]| format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"3\" fill=\"{colour}\"/>"))
                .collect::<String>()
        };
        match self.style {
            Style::Line | Style::Bold => stroke(polyline(points), ""),
            Style::Dashes => stroke(polyline(points), " stroke-dasharray=\"5 3\""),
            Style::Dots => dots(),
            Style::LineWithDots => stroke(polyline(points), "") + &dots(),
            Style::Arrows => stroke(points.chunks_exact(2).map(|pair| arrow(pair[0], pair[1])).collect(), ""),
        }
    }
}

fn is_finite(point: &[f64; 2]) -> bool {
    point.iter().all(|x| x.is_finite())
}

fn arrow([x, y]: [f64; 2], [to_x, to_y]: [f64; 2]) -> String {
    let heading = (to_y - y).atan2(to_x - x);
    let barb = |turn: f64| {
        format!("M{to_x:.1} {to_y:.1}l{:.1} {:.1}", -4.5 * (heading + turn).cos(), -4.5 * (heading + turn).sin())
    };
    format!("M{x:.1} {y:.1}L{to_x:.1} {to_y:.1}{}{}", barb(0.45), barb(-0.45))
}

/// The path through the points, less those that would not show.
fn polyline(points: &[[f64; 2]]) -> String {
    let mut path = String::new();
    for run in points.split(|point| !is_finite(point)).filter(|run| run.len() > 1) {
        let (mut kept, mut pending) = (vec![0], vec![run.len() - 1]);
        while let (Some(&from), Some(&to)) = (kept.last(), pending.last()) {
            let chord = [run[to][0] - run[from][0], run[to][1] - run[from][1]];
            let distance = |index: usize| {
                let offset = [run[index][0] - run[from][0], run[index][1] - run[from][1]];
                let along = ((offset[0] * chord[0] + offset[1] * chord[1])
                    / (chord[0].powi(2) + chord[1].powi(2) + 1e-12))
                    .clamp(0.0, 1.0);
                (offset[0] - along * chord[0]).hypot(offset[1] - along * chord[1])
            };
            // Long runs are halved first, which keeps the work near linear on a spiral.
            let farthest = if to - from > 256 {
                Some(from.midpoint(to))
            } else {
                (from + 1..to)
                    .max_by(|&a, &b| distance(a).total_cmp(&distance(b)))
                    .filter(|&index| distance(index) > TOLERANCE)
            };
            match farthest {
                Some(index) => pending.push(index),
                None => kept.extend(pending.pop()),
            }
        }
        path.extend(kept.iter().enumerate().map(|(count, &index)| {
            format!("{}{:.1} {:.1}", if count == 0 { 'M' } else { ' ' }, run[index][0], run[index][1])
        }));
    }
    path
}

pub struct Chart {
    pub axes: [Axis; 2],
    pub series: Vec<Series>,
    /// Whether a unit is as long on both axes.
    pub is_to_scale: bool,
    /// Text that stands beside a point.
    pub labels: Vec<([f64; 2], String)>,
    /// The centre and the radius of each body, on a chart that is to scale. They lie under the lines.
    pub discs: Vec<([f64; 2], f64)>,
}

impl Chart {
    pub fn new(x: Axis, y: Axis, series: impl IntoIterator<Item = Series>) -> Self {
        Self {
            axes: [x, y],
            series: series.into_iter().filter(|series| series.points.iter().any(is_finite)).collect(),
            is_to_scale: false,
            labels: Vec::new(),
            discs: Vec::new(),
        }
    }

    fn globes(&self, frame: &Frame) -> String {
        let globe = |&(centre, radius): &([f64; 2], f64)| {
            let [x, y] = frame.place(centre);
            let radius = frame.place([centre[0] + radius, centre[1]])[0] - x;
            format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius:.2}\" fill=\"{GLOBE_COLOUR}\"/>")
        };
        self.discs.iter().filter(|disc| is_finite(&disc.0)).map(globe).collect()
    }

    /// The labels, each with a line to its point. One for which there is no room is left out.
    fn callouts(&self, frame: &Frame) -> String {
        let ([[left, bottom], [right, top]], mut taken, mut svg) =
            (frame.corners, Vec::<[f64; 3]>::new(), String::new());
        for (point, text) in self.labels.iter().filter(|label| is_finite(&label.0)) {
            let ([x, y], width) = (frame.place(*point), LETTER_WIDTH * text.chars().count() as f64);
            // Away from the middle, where the other stops are, if it fits there.
            let goes_right =
                if x < left.midpoint(right) { x - width - LEGEND_LINE < left } else { x + width + LEGEND_LINE < right };
            let (foot, anchor) = if goes_right { (x + LEGEND_LINE, "start") } else { (x - LEGEND_LINE, "end") };
            let from = if goes_right { foot } else { foot - width };
            let is_free = |line: &f64| {
                let is_clear = |[first, last, other]: &[f64; 3]| {
                    (line - other).abs() >= 0.8 * LEGEND_LINE || *last < from || from + width < *first
                };
                (top + LEGEND_LINE..bottom).contains(line) && taken.iter().all(is_clear)
            };
            let Some(line) = LABEL_LINES.map(|lines| y + lines * LEGEND_LINE).into_iter().find(is_free) else {
                continue;
            };
            taken.push([from, from + width, line]);
            svg += &format!("<path d=\"M{x:.1} {y:.1}L{foot:.1} {line:.1}\" stroke=\"#888\" stroke-width=\"0.6\"/>");
            svg += &label([foot, line + 4.0], anchor, text);
        }
        svg
    }

    /// The legend, and its height.
    fn legend(&self) -> (String, f64) {
        let (mut svg, mut x, mut y) = (String::new(), Frame::MARGINS[0], 0.0);
        for series in self.series.iter().filter(|series| !series.name.is_empty()) {
            let width = 42.0 + LETTER_WIDTH * series.name.chars().count() as f64;
            if y == 0.0 || x + width > WIDTH {
                (x, y) = (Frame::MARGINS[0], y + LEGEND_LINE);
            }
            let sample: &[_] =
                if series.style == Style::Dots { &[[x + 10.0, y - 7.0]] } else { &[[x, y - 7.0], [x + 20.0, y - 7.0]] };
            svg += &(series.draw(sample) + &label([x + 26.0, y - 2.5], "start", &series.name));
            x += width;
        }
        (svg, y)
    }

    pub fn figure(mut self, name: &str, title: &str) -> Figure {
        let (legend, legend_height) = self.legend();
        let width = WIDTH - Frame::MARGINS[0] - RIGHT_MARGIN;
        let (top, height) = (legend_height + 10.0, if self.is_to_scale { width } else { 216.0 });
        let corners = |&(centre, radius): &([f64; 2], f64)| [-radius, radius].map(|offset| centre.map(|x| x + offset));
        let corners = Vec::from_iter(self.discs.iter().flat_map(corners));
        for (i, axis) in self.axes.iter_mut().enumerate() {
            axis.fit(
                self.series
                    .iter()
                    .flat_map(|series| &series.points)
                    .chain(&corners)
                    .filter(|point| is_finite(point))
                    .map(|point| point[i]),
                if i == 0 { 0.02 } else { 0.05 },
            );
        }
        if self.is_to_scale {
            let half = 0.52 * self.axes.iter().map(|axis| axis.range[1] - axis.range[0]).fold(0.0, f64::max);
            self.axes.iter_mut().for_each(|axis| {
                axis.range = [-half, half].map(|offset| axis.range[0].midpoint(axis.range[1]) + offset)
            });
        }
        let frame =
            Frame { axes: &self.axes, corners: [[Frame::MARGINS[0], top + height], [Frame::MARGINS[0] + width, top]] };
        let marks = self
            .series
            .iter()
            .map(|series| series.draw(&series.points.iter().map(|&point| frame.place(point)).collect::<Vec<_>>()));
        Figure::new(
            name,
            title,
            top + height + Frame::MARGINS[1],
            &(frame.draw() + &self.globes(&frame) + &marks.collect::<String>() + &self.callouts(&frame) + &legend),
        )
    }
}
