//! A solution in a few lines, for people.

use super::burns::burn_table;
use super::constraints::{goal, sentences};
use super::elements::{element_table, has_mean_elements};
use super::end_orbits::end_orbits;
use super::phases::{phase_table, phases};
use super::quantities::{residual, speed};
use super::stops::{alternative_table, stop_table};
use super::table::significant;
use crate::astro::frame::Reference;
use crate::astro::time::{self, Scale};
use crate::error::printable;
use crate::solve::solution::{Optimality, Solution, Verification, Witness};
use crate::trajectory::verdict::{Flight, Miss};
use crate::watch::Estimate;
use std::fmt;

/// A summary lists the burns up to so many, and otherwise only the first and the last few.
const LISTED_BURNS: usize = 16;
const LISTED_ALTERNATIVES: usize = 5;

/// The figures of a flight, each with its label.
pub fn figures(flight: &Flight) -> Vec<(&'static str, String)> {
    let launch = flight.launch_mass_kg.map(|mass_kg| ("launch mass", format!("{} kg", significant(mass_kg, 9))));
    let always = [
        ("final mass", format!("{} kg", significant(flight.final_mass_kg, 9))),
        ("propellant", format!("{} kg", significant(flight.propellant_kg, 7))),
        ("delta-v", speed(flight.delta_v_km_s, 7)),
        ("flight time", format!("{} days", significant(flight.time_of_flight_days, 7))),
        ("revolutions", format!("{:.3}", flight.revolutions)),
        ("miss", miss(&flight.miss)),
    ];
    launch.into_iter().chain(always).collect()
}

/// What the arrival leaves free, as a flyby does the velocity, is missed by nothing and is left out.
fn miss(miss: &Miss) -> String {
    let parts = [residual(miss.position_km), residual(miss.velocity_km_s).map(|length| length + "/s")];
    let parts = Vec::from_iter(parts.into_iter().flatten());
    format!("{}, flown again", if parts.is_empty() { "none".into() } else { parts.join(", ") })
}

fn iterations(count: usize) -> String {
    format!("{count} iteration{}", if count == 1 { "" } else { "s" })
}

fn write_figures(out: &mut fmt::Formatter<'_>, figures: &[(&str, String)]) -> fmt::Result {
    figures.iter().try_for_each(|(label, value)| writeln!(out, "  {label:<12} {value}"))
}

impl Solution {
    /// The dates of the ends, each with its label.
    pub(crate) fn dates(&self) -> Vec<(&'static str, String)> {
        ["departure", "arrival"]
            .into_iter()
            .zip(self.epochs().into_iter().flatten().map(|epoch| time::format(epoch, Scale::Utc, 0)))
            .collect()
    }

    /// The frame and the centre of all states, with its label.
    pub(crate) fn frame(&self) -> Vec<(&'static str, String)> {
        let mission = &self.problem.mission;
        let centre = printable(mission.centre.label());
        let frame = match (mission.centre.frame, mission.origin) {
            (Reference::BodyEquator(_), Some(origin)) => format!("the equator of {centre} on {}", time::day(origin)),
            (Reference::BodyEquator(_), None) => format!("the equator of {centre} at J2000"),
            _ => format!("{} about {centre}", mission.frame_name()),
        };
        vec![("frame", frame)]
    }

    /// How the solution came about, each fact with its label.
    pub(crate) fn workings(&self) -> Vec<(&'static str, String)> {
        let scvx =
            self.scvx.iter().map(|scvx| ("SCvx", format!("{}, {} nodes", iterations(scvx.iterations), scvx.nodes)));
        let index = self.scvx.iter().flat_map(|scvx| &scvx.nonlinearity).map(|index| {
            let [clipped, binding] = index.shares().map(|share| 100.0 * share);
            ("index", format!("{clipped:.0}% of its factors clipped, {binding:.1}% of the box binding"))
        });
        let shooter = self
            .indirect
            .iter()
            .map(|found| ("shooter", format!("{}, residual {:.1e}", iterations(found.iterations), found.residual)));
        let shape = self.shape.iter().map(|shape| {
            let (delta_v, peak) = (speed(shape.delta_v_km_s, 5), significant(shape.peak_acceleration_m_s2, 4));
            (
                if self.flight.is_some() { "shape" } else { "estimate" },
                format!("{delta_v}, peak {peak} m/s^2, {} terms", shape.terms),
            )
        });
        let phases = ["escape", "arc", "capture"]
            .into_iter()
            .zip(self.shape.and_then(|shape| shape.phases).into_iter().flatten());
        let phases = phases.map(|(label, phase)| {
            let (days, revolutions, delta_v) =
                (significant(phase.days, 4), phase.revolutions, speed(phase.delta_v_km_s, 5));
            (label, format!("{days} days, {revolutions:.1} revolutions, {delta_v} in the shape"))
        });
        let estimate = self.estimate.iter().map(|estimate| ("estimate", format!("{estimate}, averaged and not flown")));
        let optimality = self.optimality.iter().map(|Optimality { by, gap }| {
            let by = if *by == Witness::Shooter { "the shooter" } else { "SCvx's duals" };
            ("optimality", format!("gap {gap:.1e} of the objective, by {by}"))
        });
        estimate
            .chain(shape)
            .chain(phases)
            .chain(scvx)
            .chain(index)
            .chain(shooter)
            .chain(optimality)
            .chain([("solved in", format!("{} s", significant(self.timing.total, 2)))])
            .collect()
    }
}

/// The summary that the command line prints.
impl fmt::Display for Solution {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "{}: {}", printable(self.problem.name()), self.status)?;
        self.reason.iter().try_for_each(|reason| writeln!(out, "  ({})", printable(reason)))?;
        self.notes.iter().try_for_each(|note| writeln!(out, "  note: {}", printable(note)))?;
        let Some(flight) = &self.flight else {
            return write_figures(out, &[end_orbits(self), self.workings()].concat());
        };
        write_figures(
            out,
            &[goal(self), self.dates(), figures(flight), end_orbits(self), self.frame(), self.workings()].concat(),
        )?;
        for (index, sentence) in sentences(self).iter().enumerate() {
            writeln!(out, "{}  {sentence}", if index == 0 { "\n" } else { "" })?;
        }
        if let Some(Ok(path)) = has_mean_elements(&self.problem.mission).then(|| self.path()) {
            let ends = [0.0, path.duration_s()].map(|time_s| path.nearest(time_s));
            write!(out, "\n{}", element_table(&self.problem.mission, ends.each_ref()).to_text())?;
        }
        let phases = phases(self);
        if !phases.is_empty() {
            write!(out, "\n{}", phase_table(&phases).to_text())?;
        }
        if !flight.stops.is_empty() {
            write!(out, "\n{}", stop_table(&flight.stops).to_text())?;
        }
        if !self.alternatives.is_empty() {
            writeln!(out, "\n  Other tours, estimated and not flown. `--set search.tour=N` solves one in full.")?;
            write!(
                out,
                "{}",
                alternative_table(&self.alternatives[..self.alternatives.len().min(LISTED_ALTERNATIVES)]).to_text()
            )?;
        }
        let burns = burn_table(&flight.burns, self.epochs().map(|epochs| epochs[0])).abridged(LISTED_BURNS);
        if burns.rows.is_empty() {
            writeln!(out, "\n  no burn is needed")
        } else {
            write!(out, "\n{}", burns.to_text())
        }
    }
}

impl fmt::Display for Estimate {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (delta_v, days) = (speed(self.delta_v_km_s, 4), significant(self.time_of_flight_days, 4));
        write!(out, "{delta_v}, {days} days, {:.1} revolutions", self.revolutions)?;
        if self.leaves_out_phase { write!(out, ", without the cost of phasing") } else { Ok(()) }
    }
}

impl fmt::Display for Verification {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "The trajectory {}.", if self.flies { "flies" } else { "does not hold" })?;
        self.faults.iter().try_for_each(|fault| writeln!(out, "  {fault}"))?;
        self.flight.iter().try_for_each(|flight| write_figures(out, &figures(flight)))
    }
}

impl Verification {
    /// The verification as a JSON document.
    pub fn to_json(&self) -> String {
        super::json::render(self)
    }
}
