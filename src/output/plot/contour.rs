//! Contours of a value that is known at the corners of cells, by clipping each cell where its edges cross a level.

use crate::numerics::vector::blend;

/// A place in the figure, and the value there.
pub type Corner = ([f64; 2], f64);

/// The part of a cell at or above a level, and the pieces of the contour that bound it.
pub fn above(cell: &[Corner], level: f64) -> (Vec<[f64; 2]>, Vec<[[f64; 2]; 2]>) {
    let (mut outline, mut lines, mut exit) = (Vec::new(), Vec::new(), None);
    // Starting inside, each way out comes before the way back in.
    let Some(first) = cell.iter().position(|corner| corner.1 >= level) else { return (outline, lines) };
    for index in first..first + cell.len() {
        let [from, to] = [index, index + 1].map(|index| cell[index % cell.len()]);
        outline.extend((from.1 >= level).then_some(from.0));
        if (from.1 >= level) != (to.1 >= level) {
            let crossing = blend(&from.0, &to.0, (level - from.1) / (to.1 - from.1));
            outline.push(crossing);
            match exit.take() {
                Some(left) => lines.push([left, crossing]),
                None => exit = Some(crossing),
            }
        }
    }
    (outline, lines)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cell_is_cut_where_its_edges_reach_the_level() {
        let cell = [([0.0, 0.0], 0.0), ([1.0, 0.0], 4.0), ([1.0, 1.0], 2.0), ([0.0, 1.0], 0.0)];
        let (outline, lines) = above(&cell, 1.0);
        assert_eq!(outline, [[1.0, 0.0], [1.0, 1.0], [0.5, 1.0], [0.25, 0.0]]);
        assert_eq!(lines, [[[0.5, 1.0], [0.25, 0.0]]]);
        assert_eq!((above(&cell, 5.0).0.len(), above(&cell, 0.0).0.len()), (0, 4));
    }
}
