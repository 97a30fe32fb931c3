//! The gravity of a body's spherical harmonics, in its own axes. Its radius and gravitational parameter are one.
//!
//! The potential is the sum of `C V + S W` over fully normalized solid harmonics `V + iW = P(sin lat) exp(i m lon) /
//! r^(n + 1)`, which follow from a recursion in Cartesian coordinates that has no singularity at the poles. A derivative
//! of one is a sum of those of the next degree (Cunningham 1970). So the acceleration and its gradient are such series
//! too, whose coefficients are worked out once.

/// A degree whose pull is below this share of the central one is lost in the rounding of an integrator's step.
const NEGLIGIBLE: f64 = 1e-15;

/// One harmonic, with its fully normalized C and S.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Term {
    pub degree: usize,
    pub order: usize,
    pub coefficients: [f64; 2],
}

/// The degree and the order of each harmonic up to these, from the second degree on.
pub fn indices(degree: usize, order: usize) -> impl Iterator<Item = (usize, usize)> {
    (2..=degree).flat_map(move |n| (0..=n.min(order)).map(move |m| (n, m)))
}

/// A fully normalized harmonic over the plain one, whose coefficient is so many times the normalized one.
pub fn normalization(degree: usize, order: usize) -> f64 {
    let first = (if order == 0 { 1.0 } else { 2.0 } * (2 * degree + 1) as f64).sqrt();
    (degree - order + 1..=degree + order).fold(first, |factor, k| factor / (k as f64).sqrt())
}

/// C and S by the order and then the degree.
struct Series(Vec<Vec<[f64; 2]>>);

impl Series {
    fn zero(degrees: usize, orders: usize) -> Self {
        Self(vec![vec![[0.0; 2]; degrees]; orders])
    }

    /// The derivatives along the three axes.
    fn slopes(&self) -> [Self; 3] {
        let mut slopes = [(); 3].map(|()| Self::zero(self.0[0].len() + 1, self.0.len() + 1));
        for (order, column) in self.0.iter().enumerate() {
            for (degree, &[cosine, sine]) in column.iter().enumerate().skip(order) {
                let (n, m, sine) = (degree as f64, order as f64, if order == 0 { 0.0 } else { sine });
                let root = |product: f64| (product * (2.0 * n + 1.0) / (2.0 * n + 3.0)).sqrt();
                let mut add = |axis: usize, order: usize, factor: f64, pair: [f64; 2]| {
                    (0..2).for_each(|i| slopes[axis].0[order][degree + 1][i] += factor * pair[i]);
                };
                let up = root((n + m + 1.0) * (n + m + 2.0) * if order == 0 { 0.5 } else { 0.25 });
                add(0, order + 1, -up, [cosine, sine]);
                add(1, order + 1, up, [sine, -cosine]);
                add(2, order, -root((n - m + 1.0) * (n + m + 1.0)), [cosine, sine]);
                if order > 0 {
                    let down = root((n - m + 1.0) * (n - m + 2.0) * if order == 1 { 0.5 } else { 0.25 });
                    add(0, order - 1, down, [cosine, sine]);
                    add(1, order - 1, down, [sine, -cosine]);
                }
            }
        }
        slopes
    }
}

/// A solid harmonic's coefficients in some series, and the factors of the recursion to the next degree.
#[derive(Debug)]
struct Entry<const SERIES: usize> {
    coefficients: [[f64; 2]; SERIES],
    factors: [f64; 2],
}

/// The harmonics of one order, from the sectoral one up.
#[derive(Debug)]
struct Column<const SERIES: usize> {
    entries: Vec<Entry<SERIES>>,
    /// The factor from its sectoral harmonic to that of the next order.
    sectoral_factor: f64,
}

/// Series that are summed together.
#[derive(Debug)]
struct Table<const SERIES: usize>(Vec<Column<SERIES>>);

impl<const SERIES: usize> Table<SERIES> {
    /// The last of the series is the longest.
    fn new(series: [&Series; SERIES]) -> Self {
        let longest = &series[SERIES - 1].0;
        let entry = |degree: usize, order: usize| {
            let (n, m) = (degree as f64 + 1.0, order as f64);
            let common = (2.0 * n + 1.0) / (n * n - m * m);
            let before = if degree == order { 0.0 } else { ((n - 1.0).powi(2) - m * m) / (2.0 * n - 3.0) };
            let pair = |own: &Series| own.0.get(order).and_then(|column| column.get(degree)).copied();
            Entry {
                coefficients: series.map(|own| pair(own).unwrap_or_default()),
                factors: [(common * (2.0 * n - 1.0)).sqrt(), (common * before).sqrt()],
            }
        };
        let column = |order: usize| Column {
            entries: (order..longest[0].len()).map(|degree| entry(degree, order)).collect(),
            sectoral_factor: if order == 0 { 3.0 } else { (2 * order + 3) as f64 / (2 * order + 2) as f64 }.sqrt(),
        };
        Self((0..longest.len()).map(column).collect())
    }

    /// The sums up to a degree.
    fn sums(&self, position: &[f64; 3], degree: usize) -> [f64; SERIES] {
        let inverse_square = position.iter().map(|x| x * x).sum::<f64>().recip();
        let [x, y, z] = position.map(|own| own * inverse_square);
        let (mut sums, mut sectoral) = ([[0.0; 2]; SERIES], [inverse_square.sqrt(), 0.0]);
        for (order, column) in self.0.iter().enumerate().take(degree + 1) {
            let (mut now, mut before) = (sectoral, [0.0; 2]);
            for entry in &column.entries[..column.entries.len().min(degree + 1 - order)] {
                for i in 0..SERIES {
                    let (sum, pair) = (sums[i], entry.coefficients[i]);
                    sums[i] = [sum[0] + pair[0] * now[0], sum[1] + pair[1] * now[1]];
                }
                let (rise, fall) = (entry.factors[0] * z, entry.factors[1] * inverse_square);
                (now, before) = ([rise * now[0] - fall * before[0], rise * now[1] - fall * before[1]], now);
            }
            let [v, w] = sectoral.map(|own| own * column.sectoral_factor);
            sectoral = [x * v - y * w, x * w + y * v];
        }
        sums.map(|[cosines, sines]| cosines + sines)
    }
}

#[derive(Debug)]
pub struct Harmonics {
    acceleration: Table<3>,
    /// The acceleration, and the entries xx, xy, xz, yy and yz of its gradient.
    with_gradient: Table<8>,
    /// For each degree, the square of the radius beyond which it and all above it are negligible.
    reaches: Vec<f64>,
}

impl Harmonics {
    pub fn new(terms: &[Term]) -> Self {
        let (degree, order) = terms.iter().fold((0, 0), |(n, m), term| (term.degree.max(n), term.order.max(m)));
        let (mut potential, mut powers) = (Series::zero(degree + 1, order + 1), vec![0.0; degree + 1]);
        for term in terms {
            potential.0[term.order][term.degree] = term.coefficients;
            powers[term.degree] += term.coefficients.iter().map(|own| own * own).sum::<f64>();
        }
        // Over a sphere, the mean square of a degree's acceleration is (n + 1) (2n + 1) times its power.
        let reach = |(n, power): (usize, f64)| {
            (power * ((n + 1) * (2 * n + 1)) as f64 / (NEGLIGIBLE * NEGLIGIBLE)).powf((n.max(1) as f64).recip())
        };
        let mut reaches = Vec::from_iter(powers.into_iter().enumerate().map(reach));
        (0..degree).rev().for_each(|n| reaches[n] = reaches[n].max(reaches[n + 1]));
        let [x, y, z] = potential.slopes();
        let ([xx, xy, xz], [_, yy, yz]) = (x.slopes(), y.slopes());
        Self {
            acceleration: Table::new([&x, &y, &z]),
            with_gradient: Table::new([&x, &y, &z, &xx, &xy, &xz, &yy, &yz]),
            reaches,
        }
    }

    /// One more than the highest degree that counts at a position.
    fn degrees_at(&self, position: &[f64; 3]) -> usize {
        let square: f64 = position.iter().map(|x| x * x).sum();
        self.reaches.partition_point(|&reach| reach > square)
    }

    pub fn acceleration(&self, position: &[f64; 3]) -> [f64; 3] {
        self.acceleration.sums(position, self.degrees_at(position))
    }

    /// The acceleration and its gradient, which is symmetric and has no trace.
    pub fn with_gradient(&self, position: &[f64; 3]) -> ([f64; 3], [[f64; 3]; 3]) {
        let [x, y, z, xx, xy, xz, yy, yz] = self.with_gradient.sums(position, self.degrees_at(position) + 1);
        ([x, y, z], [[xx, xy, xz], [xy, yy, yz], [xz, yz, -xx - yy]])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;

    /// A point mass on the first axis has C = d^n P(0) / (2n + 1), with the normalized Legendre function P.
    fn point_mass(distance: f64, degree: usize) -> Harmonics {
        let term = |(degree, order): (usize, usize)| {
            let odd_over_even = |k: usize| (1..=k / 2).map(|j| 1.0 - 0.5 / j as f64).product::<f64>();
            let square = odd_over_even(degree - order) * odd_over_even(degree + order) / (2 * degree + 1) as f64;
            let sign = [1.0, 0.0, -1.0, 0.0][(degree - order) % 4];
            let cosine = sign * (square * if order == 0 { 1.0 } else { 2.0 }).sqrt() * distance.powi(degree as i32);
            Term { degree, order, coefficients: [cosine, 0.0] }
        };
        Harmonics::new(&Vec::from_iter(indices(degree, degree).map(term)))
    }

    #[test]
    fn a_series_of_high_degree_gives_a_point_mass_off_the_centre() {
        let (distance, field) = (0.9, point_mass(0.9, 360));
        for position in [[1.02f64, 0.05, -0.03], [0.0, 0.0, 1.01], [-0.5, 0.7, 0.6], [30.0, 20.0, 10.0]] {
            let size = |[x, y, z]: [f64; 3]| x.hypot(y).hypot(z);
            let (gap, radius) = ([position[0] - distance, position[1], position[2]], size(position));
            for i in 0..3 {
                let dipole = distance * (f64::from(i == 0) - 3.0 * position[0] * position[i] / (radius * radius));
                let rest = -gap[i] / size(gap).powi(3) + (position[i] - dipole) / radius.powi(3);
                assert_abs_diff_eq!(field.acceleration(&position)[i], rest, epsilon = 1e-11);
            }
        }
    }

    #[test]
    fn the_gradient_is_that_of_the_acceleration() {
        let term = |(degree, order)| Term { degree, order, coefficients: [(degree + order) as f64 / 9.0, -0.7] };
        let (field, position) = (Harmonics::new(&Vec::from_iter(indices(6, 4).map(term))), [0.9, -0.7, 0.8]);
        let (acceleration, gradient) = field.with_gradient(&position);
        assert_abs_diff_eq!(&acceleration[..], &field.acceleration(&position)[..], epsilon = 1e-14);
        for axis in 0..3 {
            let moved = |step: f64| std::array::from_fn(|i| position[i] + step * f64::from(i == axis));
            let [before, after] = [-1e-6, 1e-6].map(|step| field.acceleration(&moved(step)));
            (0..3).for_each(|i| assert_abs_diff_eq!(gradient[i][axis], (after[i] - before[i]) / 2e-6, epsilon = 1e-7));
        }
    }
}
