//! Figures as SVG, the same in a report and in a paper.

pub mod axis;
pub mod chart;
pub mod map;
pub mod nonlinearity;
pub mod solution;
pub mod study;

use crate::error::printable;

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
pub const COLOURS: [&str; 8] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333", "#999999"];
pub const WIDTH: f64 = 480.0;

pub struct Figure {
    /// The stem of its file.
    pub name: &'static str,
    pub title: String,
    pub svg: String,
}

impl Figure {
    fn new(name: &'static str, title: &str, height: f64, body: &str) -> Self {
        let svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {WIDTH} {height}\" width=\"{WIDTH}\" height=\"{height}\" role=\"img\" \
             font-family=\"Helvetica, Arial, sans-serif\" font-size=\"13\" fill=\"#222\"><title>{}</title>\
             <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>{body}</svg>\n",
            escape(title)
        );
        Self { name, title: title.into(), svg }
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
