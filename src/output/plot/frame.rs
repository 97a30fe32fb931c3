//! The frame that two axes make: where a point lies in it, and its grid.

use super::axis::Axis;
use super::{WIDTH, label, upright_label};

/// The room of a tick along each axis.
const TICK_ROOM: [f64; 2] = [64.0, 36.0];

/// Two axes around a rectangle of the figure.
pub struct Frame<'a> {
    pub axes: &'a [Axis; 2],
    /// The lower left and the upper right corner.
    pub corners: [[f64; 2]; 2],
}

impl Frame<'_> {
    /// The room that the axes take to the left and below.
    pub const MARGINS: [f64; 2] = [76.0, 44.0];

    pub fn place(&self, point: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|i| self.corners[0][i] + self.axes[i].share(point[i]) * (self.corners[1][i] - self.corners[0][i]))
    }

    /// The grid, the ticks and the titles.
    pub fn draw(&self) -> String {
        let [[left, bottom], [right, top]] = self.corners;
        let (mut grid, mut texts) = (String::new(), String::new());
        for (value, text) in self.axes[0].ticks(((right - left) / TICK_ROOM[0]).max(6.0).floor()) {
            let x = self.place([value, 1.0])[0];
            grid += &format!("M{x:.1} {top}V{}", bottom + 4.0);
            texts += &label([x, bottom + 18.0], "middle", &text);
        }
        for (value, text) in
            self.axes[1].ticks(((bottom - top) / TICK_ROOM[1]).min(if right > WIDTH { 12.0 } else { 8.0 }))
        {
            let y = self.place([1.0, value])[1];
            grid += &format!("M{} {y:.1}H{right}", left - 4.0);
            texts += &label([left - 7.0, y + 4.5], "end", &text);
        }
        texts += &label([left.midpoint(right), bottom + 37.0], "middle", &self.axes[0].title);
        texts += &upright_label([14.0, top.midpoint(bottom)], &self.axes[1].title);
        format!(
            "<path d=\"{grid}\" stroke=\"#e2e2e2\" fill=\"none\"/><path d=\"M{left} {top}H{right}V{bottom}H{left}Z\" stroke=\"#555\" fill=\"none\"/>{texts}"
        )
    }
}
