//! Our dual numbers and integrator against `num-dual` and `ivp`, on a discretization and on a shot with its Jacobian.
//!
//! The crates get the loosest tolerance at which they are as accurate as we are, for the values and for the derivatives
//! apart. They are also told about where the switches of the shot lie, which we have to find.

use criterion::Criterion;
use ionarc::Problem;
use ionarc::internal::kernels::{self, Job, Outputs};
use ivp::ivp::FirstOrderSystem;
use ivp::methods::DOP853;
use ivp::solout::{ControlFlag, SolOut};
use nalgebra::SVector;
use num_dual::{Derivative, Dual, DualNum, DualSVec, DualSVec64};
use std::array::from_fn;
use std::marker::PhantomData;

/// The tolerance of the solution that errors are measured from.
const EXACT: f64 = 1e-14;

/// A number that `ivp` can carry as its value followed by its slopes.
trait Scalar: DualNum<Primitive = f64> + Copy {
    const WIDTH: usize;
    fn read(flat: &[f64]) -> Self;
    fn write(self, flat: &mut [f64]);
}

impl Scalar for f64 {
    const WIDTH: usize = 1;
    fn read(flat: &[f64]) -> Self {
        flat[0]
    }
    fn write(self, flat: &mut [f64]) {
        flat[0] = self;
    }
}

impl<const N: usize> Scalar for DualSVec64<N> {
    const WIDTH: usize = N + 1;
    fn read(flat: &[f64]) -> Self {
        Self::new(flat[0], Derivative::some(SVector::from_column_slice(&flat[1..=N])))
    }
    fn write(self, flat: &mut [f64]) {
        flat[0] = self.re;
        flat[1..=N].copy_from_slice(self.eps.0.unwrap_or(SVector::zeros()).as_slice());
    }
}

struct System<T, F, const N: usize>(F, PhantomData<T>);

impl<T: Scalar, F: Fn(f64, &[T; N]) -> [T; N], const N: usize> FirstOrderSystem for System<T, F, N> {
    fn derivative(&self, at: f64, flat: &[f64], rates: &mut [f64]) {
        let own = self.0(at, &from_fn(|i| T::read(&flat[T::WIDTH * i..])));
        own.into_iter().zip(rates.chunks_mut(T::WIDTH)).for_each(|(rate, slot)| rate.write(slot));
    }
}

struct Last(Vec<f64>);

impl SolOut for Last {
    fn solout(&mut self, _: f64, _: &mut f64, y: &mut [f64], _: Option<&ivp::dense::StepInterpolant>) -> ControlFlag {
        self.0.copy_from_slice(y);
        ControlFlag::Continue
    }
}

fn flatten<T: Scalar>(numbers: &[T]) -> Vec<f64> {
    let mut flat = vec![0.0; T::WIDTH * numbers.len()];
    numbers.iter().zip(flat.chunks_mut(T::WIDTH)).for_each(|(number, slot)| number.write(slot));
    flat
}

fn integrate<T: Scalar, const N: usize>(
    rate: impl Fn(f64, &[T; N]) -> [T; N],
    start: [T; N],
    [from, to]: [f64; 2],
    tolerance: f64,
) -> [T; N] {
    let start = flatten(&start);
    // Like ours, it tries a whole segment in one step.
    let method = DOP853::builder().dense_output(false).first_step((to - from).min(1.0)).build();
    let mut last = Last(start.clone());
    method
        .solve(&System(rate, PhantomData), from, &start, to, tolerance.into(), tolerance.into(), Some(&mut last))
        .expect("a sound arc");
    from_fn(|i| T::read(&last.0[T::WIDTH * i..]))
}

/// Gauss's equations in the equinoctial elements, for a radial, transverse and normal acceleration.
fn gauss<T: DualNum<Primitive = f64> + Copy>([p, f, g, h, k, longitude]: [T; 6], push: [T; 3]) -> [T; 6] {
    let ((sin, cos), root) = (longitude.sin_cos(), p.sqrt());
    let w = f * cos + g * sin + 1.0;
    let lever = root / w;
    let (radial, transverse, normal) = (root * push[0], lever * push[1], lever * push[2]);
    let (twist, tilt, ahead) =
        ((h * sin - k * cos) * normal, (h * h + k * k + 1.0) * normal * 0.5, (w + 1.0) * transverse);
    [
        p * transverse * 2.0,
        radial * sin + ahead * cos + f * transverse - g * twist,
        ahead * sin - radial * cos + g * transverse + f * twist,
        tilt * cos,
        tilt * sin,
        w * w / (p * root) + twist,
    ]
}

fn split<const N: usize>(numbers: &[DualSVec64<N>], outputs: &mut Outputs) {
    for flat in flatten(numbers).chunks(N + 1) {
        outputs[0].push(flat[0]);
        outputs[1].extend(&flat[1..]);
    }
}

fn discretization(job: &Job, tolerance: f64) -> Outputs {
    type T = DualSVec64<16>;
    let (nodes, mut outputs): (Vec<_>, _) = (job.inputs.chunks(12).collect(), Outputs::default());
    for pair in nodes.windows(2) {
        let variable = |value: f64, lane: usize| T::from_re(value).derivative(lane);
        let start = from_fn(|i| if i < 6 { variable(pair[0][i], i) } else { T::from_re(pair[0][i]) });
        let [first, last]: [[T; 5]; 2] = [0, 1].map(|side| from_fn(|i| variable(pair[side][7 + i], 6 + 5 * side + i)));
        let change: [T; 5] = from_fn(|i| last[i] - first[i]);
        let rate = |fraction: f64, x: &[T; 7]| {
            let held: [T; 5] = from_fn(|i| first[i] + change[i] * fraction);
            let rates = gauss([x[0], x[1], x[2], x[3], x[4], held[4]], from_fn(|i| held[i] * job.thrust));
            let pace = change[4] / rates[5];
            from_fn(|i| match i {
                5 => pace,
                6 => held[3] * pace * (-job.thrust / job.exhaust_speed),
                _ => rates[i] * pace,
            })
        };
        split(&integrate(rate, start, [0.0, 1.0], tolerance), &mut outputs);
    }
    outputs
}

/// The gradient of the costates times the rates, by the variables that these carry.
fn gradient<T: Scalar, const N: usize>(point: &[T; 14], rates: &[DualSVec<T, N>; 6]) -> [T; N] {
    let sum: DualSVec<T, N> = (0..6).map(|i| DualSVec::from_re(point[7 + i]) * rates[i]).sum();
    sum.eps.0.map_or([T::from(0.0); N], |slopes| from_fn(|i| slopes[i]))
}

/// The Hamiltonian's derivative by the acceleration, and its size.
fn leverage<T: Scalar>(longitude: T, point: &[T; 14]) -> ([T; 3], T) {
    let x = from_fn(|i| DualSVec::from_re(if i == 5 { longitude } else { point[i] }));
    let own = gradient(point, &gauss(x, from_fn(|i| DualSVec::<T, 3>::from_re(T::from(0.0)).derivative(i))));
    (own, (own[0] * own[0] + own[1] * own[1] + own[2] * own[2]).sqrt())
}

fn switching<T: Scalar>(longitude: T, point: &[T; 14]) -> T {
    leverage(longitude, point).1 / point[6] + point[13] - 1.0
}

impl Scalar for Dual<f64> {
    const WIDTH: usize = 2;
    fn read(flat: &[f64]) -> Self {
        Self::new(flat[0], flat[1])
    }
    fn write(self, flat: &mut [f64]) {
        flat[..2].copy_from_slice(&[self.re, self.eps]);
    }
}

/// The rates of the states and costates by the longitude.
fn field<T: Scalar>(job: &Job, is_on: bool, longitude: f64, point: &[T; 14]) -> [T; 14] {
    let (zero, longitude) = (T::from(0.0), T::from(longitude));
    let (mut push, mut flow, mut mass_slope) = ([zero; 3], 0.0, zero);
    if is_on {
        let ((own, size), inverse_mass) = (leverage(longitude, point), point[6].recip());
        let factor = inverse_mass / size * -job.thrust;
        (push, flow, mass_slope) =
            (own.map(|x| x * factor), job.thrust, size * inverse_mass * inverse_mass * job.thrust);
    }
    let x = from_fn(|i| DualSVec::<T, 6>::from_re(if i == 5 { longitude } else { point[i] }).derivative(i));
    let rates = gauss(x, push.map(DualSVec::from_re));
    let (slopes, pace) = (gradient(point, &rates), rates[5].re.recip());
    from_fn(|i| match i {
        0..5 => rates[i].re * pace,
        5 => pace,
        6 => pace * (-flow / job.exhaust_speed),
        13 => mass_slope * pace * (-1.0 / job.exhaust_speed),
        _ => -slopes[i - 7] * pace,
    })
}

fn shot<T: Scalar>(job: &Job, mut point: [T; 14], tolerance: f64) -> [T; 14] {
    let edges = &job.inputs[14..];
    let mut is_on = switching(T::from(edges[0]), &point).re() > 0.0;
    for (arc, span) in edges.windows(2).enumerate() {
        if arc > 0 {
            // One Newton step to the true switch, which also gives the jump of the derivatives.
            let here = point.map(|x| x.re());
            let [old, new] = [is_on, !is_on].map(|is_on| field(job, is_on, span[0], &here));
            let rate = switching(Dual::new(span[0], 1.0), &from_fn(|i| Dual::new(here[i], old[i]))).eps;
            let delay = switching(T::from(span[0]), &point) * (-1.0 / rate);
            (point, is_on) = (from_fn(|i| point[i] + delay * (old[i] - new[i])), !is_on);
        }
        point = integrate(|at, point| field(job, is_on, at, point), point, [span[0], span[1]], tolerance);
    }
    point
}

/// A plain shot at the first tolerance, and one with derivatives by the costates at the second.
fn shot_and_jacobian(job: &Job, [for_values, for_slopes]: [f64; 2]) -> Outputs {
    let start: [f64; 14] = from_fn(|i| job.inputs[i]);
    let constants = start.map(DualSVec64::<7>::from_re);
    let seeded = from_fn(|i| if i < 7 { constants[i] } else { constants[i].derivative(i - 7) });
    let mut outputs = Outputs::default();
    split(&shot(job, seeded, for_slopes), &mut outputs);
    outputs[0] = shot(job, start, for_values).to_vec();
    outputs
}

/// The largest difference, against the largest of the exact numbers.
fn error(numbers: &[f64], exact: &[f64]) -> f64 {
    assert_eq!(numbers.len(), exact.len());
    let largest = |values: &mut dyn Iterator<Item = f64>| values.fold(0.0, |most: f64, x| most.max(x.abs()));
    largest(&mut numbers.iter().zip(exact).map(|(a, b)| a - b)) / largest(&mut exact.iter().copied())
}

pub fn compare(criterion: &mut Criterion, problem: &Problem) {
    kernels::visit_jobs(problem, &mut |name, job| {
        let theirs = |tolerances: [f64; 2]| match name {
            "shot" => shot_and_jacobian(job, tolerances),
            _ => discretization(job, tolerances[0].min(tolerances[1])),
        };
        let (exact, ours) = (theirs([EXACT; 2]), (job.ours)());
        let errors = [0, 1].map(|part| error(&ours[part], &exact[part]));
        assert!(errors[0] < 1e-5 && errors[1] < 1e-2, "the two do different jobs: {errors:?}");
        let tolerances = [0, 1].map(|part| {
            let mut tolerances = (2..28).map(|step| 10f64.powf(-0.5 * f64::from(step)));
            tolerances
                .find(|&tolerance| error(&theirs([tolerance; 2])[part], &exact[part]) <= errors[part])
                .unwrap_or(EXACT)
        });
        let [value, slope] = errors;
        println!("{name}: our errors are {value:.1e} and {slope:.1e}; ivp matches them at {tolerances:?}");
        criterion.bench_function(&format!("crates/{name}/ours"), |bencher| bencher.iter(job.ours));
        criterion.bench_function(&format!("crates/{name}/theirs"), |bencher| bencher.iter(|| theirs(tolerances)));
    });
}
