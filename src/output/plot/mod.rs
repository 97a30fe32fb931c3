//! Figures as SVG, the same in a report and in a paper.

pub mod axis;
pub mod chart;
pub mod constraints;
mod contour;
mod frame;
pub mod map;
pub mod nonlinearity;
pub mod solution;
pub mod station;
pub mod study;
mod sweep;
pub mod trajectory;
mod trust_region;

use crate::error::printable;

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
pub const COLOURS: [&str; 8] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333", "#999999"];
/// Of a body that is drawn to scale: pale, so that lines show on it.
pub const GLOBE_COLOUR: &str = "#f3dfb0";
/// Of a figure that shares its row of a page with another, and of one that has it alone.
pub const WIDTH: f64 = 480.0;
pub const WIDE: f64 = 960.0;

pub struct Figure {
    /// The stem of its file.
    pub name: String,
    pub title: String,
    pub svg: String,
    pub is_wide: bool,
}

impl Figure {
    fn new(name: &str, title: &str, height: f64, body: &str) -> Self {
        Self::sized(name, title, [WIDTH, height], body)
    }

    fn sized(name: &str, title: &str, [width, height]: [f64; 2], body: &str) -> Self {
        let svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\" width=\"{width}\" height=\"{height}\" role=\"img\" \
             font-family=\"Helvetica, Arial, sans-serif\" font-size=\"13\" fill=\"#222\"><title>{}</title>\
             <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>{body}</svg>\n",
            escape(title)
        );
        Self { name: name.into(), title: title.into(), svg, is_wide: width > WIDTH }
    }
}

/// Text that stays text in HTML and SVG.
pub fn escape(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

fn label([x, y]: [f64; 2], anchor: &str, text: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{}</text>", escape(text))
}

fn upright_label([x, y]: [f64; 2], text: &str) -> String {
    format!("<text transform=\"translate({x:.1} {y:.1}) rotate(-90)\" text-anchor=\"middle\">{}</text>", escape(text))
}
