//! The states and costates along a rough trajectory, from which the shooting equations take their first unknowns.

use crate::formulation::{BoundaryParameters, Formulation};
use crate::indirect::equations::hamiltonian::{COSTATES, MASS, MASS_COSTATE, Point, costate_unit, switching};
use crate::indirect::equations::propagate::Step;
use crate::indirect::proximal::switches::SwitchTerms;
use crate::indirect::roots::newton::LegRoot;
use crate::numerics::order::Sort;
use crate::trajectory::burns::{IDLE, Setting, switches};

use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::numerics::real::part;
use crate::numerics::vector::norm;
use crate::trajectory::initial_guess::{InitialGuess, Waypoint};

/// A wrong sign of S at an end that is smaller than this is rounding.
const WRONG_END: f64 = 1e-7;
/// The distance from a switch within which a peak of S is near it, and the multiple of the usual S at a switch by which
/// it stands apart from it all the same.
const SEED_ROOM: f64 = 0.2;
const APART: f64 = 30.0;

#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub at: f64,
    pub point: Point<f64>,
    pub throttle: f64,
    /// Whether the engine may be on.
    pub is_clear: bool,
}

impl Sample {
    pub fn time(&self, formulation: &Formulation) -> f64 {
        formulation.independent.swap(self.at, &part(&self.point, 0)).0
    }
}

#[derive(Clone, Debug)]
pub struct Reference {
    pub boundary: BoundaryParameters,
    pub samples: Vec<Sample>,
    /// Whether each throttle holds up to the next sample, rather than blending into that of the next.
    is_stepped: bool,
    /// The places and heights of the peaks of S that have the wrong sign, the highest first.
    pub peaks: Vec<(f64, f64)>,
    /// The ends at which S has the wrong sign, and more so than at the nearest switch.
    wrong_ends: [bool; 2],
    /// The root mean square of S at the switches.
    pub imbalance: f64,
}

impl Reference {
    pub fn of_guess(formulation: &Formulation, guess: &InitialGuess) -> Self {
        let (engine, unit) = (&formulation.mission.engine, costate_unit(formulation.mission));
        let ends = formulation.mission.schedule.times(&guess.boundary.parameters);
        let sample = |waypoint: &Waypoint| {
            let x = formulation.coordinates_of(&waypoint.state, waypoint.longitude);
            let ((at, state), mut point) = (formulation.independent.swap(waypoint.time, &x), [waypoint.mass; 14]);
            point[..MASS].copy_from_slice(&state);
            let costates = formulation.coordinates.costates_of_cartesian(&x, &part(&waypoint.costates, 0));
            point[COSTATES..MASS_COSTATE].copy_from_slice(&costates.map(|costate| costate * unit));
            point[MASS_COSTATE] = waypoint.costates[6] * unit / engine.exhaust_speed;
            let position = formulation.frame.vector_to_parent(&part(&waypoint.state, 0));
            let is_clear = formulation.mission.forced_coasts.margin(waypoint.time, &position, ends) > 0.0;
            let limit = engine.thrust(norm(&part(&waypoint.state, 0)), waypoint.mass);
            Sample { at, point, throttle: (norm(&waypoint.acceleration) * waypoint.mass / limit).min(1.0), is_clear }
        };
        Self {
            boundary: guess.boundary.clone(),
            samples: guess.waypoints.iter().map(sample).collect(),
            is_stepped: false,
            peaks: Vec::new(),
            wrong_ends: [false; 2],
            imbalance: 0.0,
        }
    }

    /// The steps of the shots of a root that was found.
    pub fn of_root(LegRoot { system, x, shots }: &LegRoot) -> Self {
        let formulation = system.conditions.formulation;
        let sample = |&Step { span: [at, _], start: point, throttle, is_clear, .. }: &Step| Sample {
            at,
            point,
            throttle: throttle.setting(switching(formulation, at, &point)),
            is_clear,
        };
        let mut samples: Vec<_> = shots.iter().flat_map(|shot| &shot.steps).map(sample).collect();
        let mut peaks = Vec::from_iter(shots.iter().flat_map(|shot| &shot.steps).filter_map(|step| step.peak));
        peaks.extend(wrong_edges(formulation, &samples).into_iter().filter(|_| system.law.smoothing() == 0.0));
        peaks.order_by(|a, b| b.1.total_cmp(&a.1));
        let last = &shots[shots.len() - 1];
        samples.push(Sample { at: last.last().span[1], point: last.end, ..sample(last.last()) });
        let is_stepped = system.law.smoothing() == 0.0;
        let is_wrong = |inward: &mut dyn Iterator<Item = &Sample>| {
            let wrong = |sample: &Sample, throttle: f64| {
                switching(formulation, sample.at, &sample.point) * (1.0 - 2.0 * throttle)
            };
            let Some(end) = inward.next().filter(|end| end.is_clear) else { return false };
            let mut others = inward.filter(|sample| sample.throttle != end.throttle);
            wrong(end, end.throttle) > others.next().map_or(0.0, |switch| wrong(switch, end.throttle)).max(WRONG_END)
        };
        let ends = [is_wrong(&mut samples.iter()), is_wrong(&mut samples.iter().rev())];
        let wrong_ends = [DEPARTURE, ARRIVAL].map(|side| is_stepped && ends[side] && !system.conditions.cut[side]);
        let imbalance = imbalance_at_switches(formulation, &samples);
        Self { boundary: system.boundary(x), samples, is_stepped, peaks, wrong_ends, imbalance }
    }

    pub fn span(&self) -> [f64; 2] {
        [self.samples[0].at, self.samples[self.samples.len() - 1].at]
    }

    /// Whether an inner sample is clear of any edge or switch, across which the equations of a node would jump.
    pub fn is_plain(&self, index: usize) -> bool {
        let [before, here] = [index - 1, index].map(|index| &self.samples[index]);
        let is_level = !self.is_stepped || before.throttle == here.throttle;
        is_level
            && before.is_clear == here.is_clear
            && (self.is_stepped || self.samples[index + 1].is_clear == here.is_clear)
    }

    /// The throttle below which a sample coasts.
    pub fn idle(&self) -> f64 {
        IDLE * self.samples.iter().map(|sample| sample.throttle).fold(0.0, f64::max)
    }

    /// Proximal terms centred on its burns.
    pub fn switch_terms(&self, weight: f64) -> SwitchTerms {
        let (samples, [first, last]) = (&self.samples, self.span());
        let radian = (last - first) / self.boundary.sweep().abs();
        let setting =
            |&Sample { at, throttle, is_clear: is_lit, .. }: &Sample| Setting { at, throttle, is_lit, radian };
        let places = switches(&Vec::from_iter(samples.iter().map(setting)), self.is_stepped);
        let mut terms = SwitchTerms::new(places, [first, last], radian, weight);
        terms.are_nodes &= samples.iter().all(|sample| sample.is_clear);
        for side in [DEPARTURE, ARRIVAL] {
            if self.wrong_ends[side] {
                terms = terms.with_end_seed(side, self.span()[side]);
            }
        }
        // A peak near a switch is reached by moving that switch, unless S comes back to zero between the two.
        let seed = |&(at, height): &(f64, f64)| (at, if height > APART * self.imbalance { 0.0 } else { SEED_ROOM });
        terms.with_seeds(self.peaks.iter().map(seed))
    }

    pub fn final_mass(&self) -> f64 {
        self.samples[self.samples.len() - 1].point[MASS]
    }

    /// The most by which S has the wrong sign at a sample, for the throttle on either side of it.
    pub fn switching_error(&self, formulation: &Formulation) -> f64 {
        let wrong = |pair: &[Sample]| {
            let values = [pair[0], pair[1]].map(|sample| switching(formulation, sample.at, &sample.point));
            values.map(|value| value * (1.0 - 2.0 * pair[0].throttle)).into_iter().fold(0.0, f64::max)
        };
        self.samples
            .windows(2)
            .filter(|pair| pair[0].is_clear)
            .map(wrong)
            .chain(self.peaks.iter().map(|peak| peak.1))
            .fold(0.0, f64::max)
    }
}

fn imbalance_at_switches(formulation: &Formulation, samples: &[Sample]) -> f64 {
    let switches =
        samples.windows(2).filter(|pair| pair[0].is_clear && pair[1].is_clear && pair[0].throttle != pair[1].throttle);
    let squares = Vec::from_iter(switches.map(|pair| switching(formulation, pair[1].at, &pair[1].point).powi(2)));
    (squares.iter().sum::<f64>() / squares.len().max(1) as f64).sqrt()
}

/// The edges of forced coasts towards which S goes further the wrong way, and by how much. Each is like a peak.
fn wrong_edges(formulation: &Formulation, samples: &[Sample]) -> Vec<(f64, f64)> {
    let wrong =
        |sample: &Sample, throttle: f64| switching(formulation, sample.at, &sample.point) * (1.0 - 2.0 * throttle);
    let at_edge = |three: &[Sample]| {
        let (lit, throttle) =
            if three[0].is_clear { (&three[0], three[0].throttle) } else { (&three[2], three[1].throttle) };
        let height = wrong(&three[1], throttle);
        (height > wrong(lit, throttle).max(WRONG_END)).then_some((three[1].at, height))
    };
    samples.windows(3).filter(|three| three[0].is_clear != three[1].is_clear).filter_map(at_edge).collect()
}
