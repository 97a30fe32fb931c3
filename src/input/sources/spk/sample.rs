//! Tables of states from the problem's kernels.

use super::kernels::Kernels;
use super::names::{self, SOLAR_SYSTEM_BARYCENTRE};
use crate::astro::bodies::SUN;
use crate::astro::ephemeris::Entry;
use crate::astro::frame::Reference;
use crate::astro::{DAY_S, planets};
use crate::error::{Error, excerpt};
use crate::input::file::section::Section;
use crate::input::times::Times;
use crate::mission::centre::Centre;
use crate::mission::limits::MAX_KERNEL_SAMPLES;
use crate::numerics::vector::{norm, split};
use std::path::Path;

/// The step between samples: at most this angle of the body's orbit, and at most two days, which follows the Moon's
/// pull on the Earth to about a kilometre.
const STEP_ANGLE: f64 = 0.05;
const MAX_STEP_S: f64 = 2.0 * DAY_S;
/// A flight time with no upper limit is sampled over so many steps: twenty years of a planet.
const OPEN_STEPS: f64 = 3652.5;
/// The planets that lie thousands of kilometres from the barycentre of their system.
const DOUBLE_PLANETS: [i32; 2] = [399, 999];
/// An error lists so many of a kernel's bodies.
const LISTED_BODIES: usize = 20;

/// The problem's kernels, and its centre within them.
pub struct Sampler<'a> {
    kernels: Kernels,
    body_table: Section<'a>,
    centre: &'a Centre,
}

/// A body of the kernels, as seen from the problem's centre.
pub struct Tie<'a> {
    sampler: &'a Sampler<'a>,
    target: i32,
    observer: i32,
    /// Whether the observer is the solar system's barycentre, in place of the Sun.
    is_barycentric: bool,
    /// The epochs between which it is known.
    pub span: [f64; 2],
    pub notes: Vec<String>,
}

impl<'a> Sampler<'a> {
    pub fn open(body_table: Section<'a>, centre: &'a Centre, folder: &Path) -> Result<Self, Error> {
        let kernels = Kernels::open(body_table.texts("kernel").into_iter().map(|path| folder.join(path)))?;
        Ok(Self { kernels, body_table, centre })
    }

    /// The number under which a body is held. A planetary kernel has only the barycentre of an outer planet's system.
    fn held(&self, code: i32) -> Option<i32> {
        [code].into_iter().chain(names::barycentre_of(code)).find(|&code| self.kernels.hold(code))
    }

    pub fn holds(&self, name: &str) -> bool {
        names::code(name).and_then(|code| self.held(code)).is_some()
    }

    /// The number of the body that `stem` of `table` names.
    fn find(&self, table: &Section, stem: &str, name: &str, notes: &mut Vec<String>) -> Result<i32, Error> {
        let code = names::code(name).ok_or_else(|| {
            let complaint = format!("is \"{}\", neither a known body nor a NAIF number", excerpt(name));
            table.invalid(stem, &complaint).help(self.contents()).suggest_if_near(name, &names::all())
        })?;
        let held = self.held(code).ok_or_else(|| {
            table
                .invalid(stem, &format!("is \"{}\", which the kernel does not hold", excerpt(name)))
                .help(self.contents())
        })?;
        if held != code && DOUBLE_PLANETS.contains(&code) {
            notes
                .push(format!("The kernel lacks {}, so the barycentre with its moon stands in for it.", excerpt(name)));
        }
        Ok(held)
    }

    fn contents(&self) -> String {
        let codes: Vec<_> = self.kernels.targets().map(|code| code.to_string()).collect();
        let more = if codes.len() > LISTED_BODIES { " and more" } else { "" };
        format!("the kernel holds the bodies {}{more}", codes[..codes.len().min(LISTED_BODIES)].join(", "))
    }

    /// The body that `stem` of `table` names.
    pub fn tie(&self, table: &Section, stem: &str, name: &str) -> Result<Tie<'_>, Error> {
        let mut notes = Vec::new();
        let target = self.find(table, stem, name, &mut notes)?;
        let is_barycentric = self.centre.is(SUN.name) && !self.kernels.hold(SUN.naif);
        let observer = match is_barycentric {
            true => SOLAR_SYSTEM_BARYCENTRE,
            false => self.find(&self.body_table, "name", self.centre.label(), &mut notes)?,
        };
        if target == observer {
            return Err(table.invalid(stem, "is the central body itself"));
        }
        let mut span = self.kernels.span(target, observer).ok_or_else(|| {
            let complaint =
                format!("is \"{}\", which the kernel does not tie to {}", excerpt(name), self.centre.label());
            table.invalid(stem, &complaint).help("list a planetary kernel too: kernel = [\"de440s.bsp\", ...]")
        })?;
        if is_barycentric {
            span = [span[0].max(planets::CLOSE[0]), span[1].min(planets::CLOSE[1])];
            notes.push(
                "The kernel lacks the Sun, whose place comes from the built-in planets, to about 2000 km.".into(),
            );
        }
        Ok(Tie { sampler: self, target, observer, is_barycentric, span, notes })
    }
}

impl Tie<'_> {
    fn entry(&self, epoch: f64) -> Result<Entry, Error> {
        let (epoch, frame) = (epoch.max(self.span[0]).min(self.span[1]), self.sampler.centre.frame);
        let state =
            Reference::Equatorial.convert(&self.sampler.kernels.state(self.target, self.observer, epoch)?, frame);
        Ok((epoch, if self.is_barycentric { planets::about_sun(&state, frame, epoch) } else { state }))
    }

    fn step(&self, entry: &Entry) -> f64 {
        let (position, velocity) = split(&entry.1);
        (STEP_ANGLE * norm(&position) / norm(&velocity)).min(MAX_STEP_S)
    }

    /// The last epoch that is sampled for a flight with no upper limit that leaves at this one.
    pub fn open_end(&self, departure: f64) -> Result<f64, Error> {
        Ok(self.span[1].min(departure + OPEN_STEPS * self.step(&self.entry(departure)?)))
    }

    /// Refuses an end that can lie outside the kernel, and closes a range of flight times that is open.
    pub fn confine(&self, times: &mut Times, end: &Section, side: usize) -> Result<(), Error> {
        let mut valid = self.span;
        if times.schedule.span(side)[1].is_infinite() {
            valid[1] = self.open_end(times.origin.unwrap_or(0.0) + times.schedule.departure[1])?;
        }
        times.confine(end, side, valid, "the kernel")
    }

    /// A span with a radian of the body's orbit on either side, for series that are fitted across its ends.
    pub fn widened(&self, [first, last]: [f64; 2]) -> Result<[f64; 2], Error> {
        let margin = self.step(&self.entry(first)?) / STEP_ANGLE;
        Ok([first - margin, last + margin])
    }

    /// States from one epoch to another, closer together where the body turns faster.
    pub fn entries(&self, table: &Section, [first, last]: [f64; 2]) -> Result<Vec<Entry>, Error> {
        let (mut entries, last) = (vec![self.entry(first)?], last.min(self.span[1]));
        while let Some(entry) = entries.last().filter(|entry| entry.0 < last) {
            if entries.len() >= MAX_KERNEL_SAMPLES {
                return Err(table.error(&format!(
                    "has a range of dates that needs more than the limit of {MAX_KERNEL_SAMPLES} states from the kernel"
                )));
            }
            let steps = ((last - entry.0) / self.step(entry)).ceil();
            entries.push(self.entry(if steps > 1.0 { entry.0 + (last - entry.0) / steps } else { last })?);
        }
        Ok(entries)
    }
}
