//! The coast beside a body at either end of a rendezvous, along which every date costs the same.
//!
//! It is cut off, so that the date is unique. But where S rises above zero along it, a burn there would gain, and the
//! coast is put back as far as that burn.

use super::reference::{Reference, Sample};
use crate::formulation::Formulation;
use crate::indirect::equations::hamiltonian::{Point, field, switching};
use crate::indirect::equations::throttle::Throttle;
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::mission::forced_coasts::Anchor;
use crate::numerics::integrator::quick_step;
use crate::numerics::real::part;

/// Dates that the schedule moves by less than this are ones that it allows.
const SAME_DATE: f64 = 1e-9;
/// The steps along a coast that is put back, and the most of them: three revolutions.
const STEP: f64 = 0.05;
const MAX_STEPS: usize = 380;
/// The gain of a burn goes as the square of S, so a lower peak than this is not worth one.
const LEAST_PEAK: f64 = 1e-3;

/// The length of the forced coast that adjoins an end.
fn forced(formulation: &Formulation, side: usize) -> f64 {
    let anchor = if side == DEPARTURE { Anchor::Departure } else { Anchor::Arrival };
    let coasts = formulation.mission.forced_coasts.coasts.iter();
    let adjoining = coasts.filter(|coast| coast.0 == anchor && coast.1[side].is_infinite());
    adjoining.map(|coast| coast.1[1 - side].abs()).fold(0.0, f64::max)
}

impl Reference {
    /// The parameters of the dates with one end at a sample, if the schedule allows that.
    fn dates_at(&self, formulation: &Formulation, side: usize, sample: &Sample) -> Option<Vec<f64>> {
        let schedule = &formulation.mission.schedule;
        let mut times = schedule.times(&self.boundary.parameters);
        times[side] = sample.time(formulation);
        let dates = schedule.parameters_like(times);
        schedule.times(&dates).iter().zip(times).all(|(a, b)| (a - b).abs() < SAME_DATE).then_some(dates)
    }

    /// Moves an end of the boundary along some samples, to the dates of the last.
    fn move_end(&mut self, formulation: &Formulation, side: usize, along: &[Sample], dates: &[f64]) {
        let mut boundary = self.boundary.clone();
        boundary.parameters[..dates.len()].copy_from_slice(dates);
        for sample in along {
            let state = formulation.cartesian(sample.at, &part(&sample.point, 0)).1;
            boundary.longitudes[side] = formulation.in_elements().coordinates_of(&state, boundary.longitudes[side])[5];
        }
        self.boundary = formulation.place(boundary.parameters, boundary.longitudes);
    }

    /// Cuts off the coast at one end, as far as the schedule allows.
    pub fn cut_end_coast(&mut self, formulation: &Formulation, side: usize) {
        let (mut inward, idle) = (self.samples.clone(), self.idle());
        if side == ARRIVAL {
            inward.reverse();
        }
        let Some(burning) = inward.iter().position(|sample| sample.throttle > idle) else { return };
        let has_room = |&index: &usize| {
            (inward[index].time(formulation) - inward[burning].time(formulation)).abs() >= forced(formulation, side)
        };
        let allowed = |index: usize| Some((index, self.dates_at(formulation, side, &inward[index])?));
        let Some((count, dates)) = (1..burning).rev().filter(has_room).find_map(allowed) else { return };
        self.samples.drain(if side == DEPARTURE { 0..count } else { inward.len() - count..inward.len() });
        self.move_end(formulation, side, &inward[..=count], &dates);
    }

    /// With the coast at one end put back over the first peak of S that is worth a burn, if the schedule allows one.
    pub fn with_end_coast(&self, formulation: &Formulation, side: usize) -> Option<Self> {
        let (mut sample, step) = match side {
            DEPARTURE => (self.samples[0], -STEP),
            _ => (self.samples[self.samples.len() - 1], STEP),
        };
        let rate = |at: f64, point: &Point<f64>| field(formulation, Throttle::Off, at, point);
        let (mut outward, mut dates, mut peak) = (Vec::new(), None, (0.0, LEAST_PEAK));
        for _ in (0..MAX_STEPS).filter(|_| forced(formulation, side) == 0.0) {
            let point = quick_step(&rate, sample.at, &sample.point, step);
            sample = Sample { at: sample.at + step, point, throttle: 0.0, is_clear: true };
            let value = switching(formulation, sample.at, &point);
            let allowed = self.dates_at(formulation, side, &sample);
            if allowed.is_none() || peak.1 > LEAST_PEAK && value < 0.0 {
                break;
            }
            (dates, peak) = (allowed, if value > peak.1 { (sample.at, value) } else { peak });
            outward.push(sample);
        }
        let (dates, mut longer) = (dates.filter(|_| peak.1 > LEAST_PEAK)?, self.clone());
        longer.move_end(formulation, side, &outward, &dates);
        if side == DEPARTURE {
            longer.samples.splice(..0, outward.into_iter().rev());
        } else {
            longer.samples[self.samples.len() - 1].throttle = 0.0;
            longer.samples.extend(outward);
        }
        longer.peaks.insert(0, peak);
        Some(longer)
    }
}
