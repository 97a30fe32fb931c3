//! The modified difference arrays of SPK types 1 and 21: the steps of JPL's integrator, as it took them.
//!
//! About the record's epoch the acceleration is `sum d[j] phi[j](t)`, where `phi[0] = 1` and
//! `phi[j + 1] = phi[j] (t + g[j - 1]) / g[j]`, with `g[-1] = 0`. It is integrated twice, term by term.

/// The words of a record with room for so many differences of each component.
pub fn record_length(terms: usize) -> usize {
    4 * terms + 11
}

/// The state at an epoch. A record holds its epoch, the steps g, each component's position and velocity, each
/// component's differences d, the highest order, and each component's order.
pub fn state(record: &[f64], terms: usize, epoch: f64) -> [f64; 6] {
    let (elapsed, steps, start) = (epoch - record[0], &record[1..=terms], &record[terms + 1..]);
    let orders = [0, 1, 2].map(|axis| (record[4 * terms + 8 + axis] as usize).min(terms));
    let mut state = [0.0; 6];
    for axis in 0..3 {
        (state[axis], state[axis + 3]) = (start[2 * axis] + elapsed * start[2 * axis + 1], start[2 * axis + 1]);
    }
    // The coefficients of phi in the share of the elapsed time.
    let mut phi = vec![1.0];
    for term in 0..orders.into_iter().max().unwrap_or(0) {
        let (mut once, mut twice) = (0.0, 0.0);
        for (power, coefficient) in (1..).map(f64::from).zip(&phi) {
            (once, twice) = (once + coefficient / power, twice + coefficient / (power * (power + 1.0)));
        }
        for axis in (0..3).filter(|&axis| term < orders[axis]) {
            let difference = start[6 + axis * terms + term];
            state[axis] += difference * twice * elapsed * elapsed;
            state[axis + 3] += difference * once * elapsed;
        }
        let shift = if term == 0 { 0.0 } else { steps[term - 1] };
        phi.push(0.0);
        for power in (0..phi.len()).rev() {
            let lower = if power == 0 { 0.0 } else { phi[power - 1] };
            phi[power] = (phi[power] * shift + lower * elapsed) / steps[term];
        }
    }
    state
}
