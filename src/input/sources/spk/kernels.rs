//! Several kernels as one tree of bodies, in which each segment ties a target to a centre for a time.
//!
//! As in SPICE, where segments overlap the later one counts, and a later file goes before an earlier one.

use super::daf::Daf;
use super::segment::Segment;
use crate::astro::time;
use crate::error::Error;
use std::collections::BTreeMap;
use std::path::PathBuf;

/// No real tree is deeper: a probe of a moon of a planet of the barycentre has four links.
const MAX_LINKS: usize = 20;

pub struct Kernels {
    files: Vec<Daf>,
    /// For each target, the file and the place in it of each segment, in the order of loading.
    segments: BTreeMap<i32, Vec<(usize, usize)>>,
}

impl Kernels {
    pub fn open(paths: impl Iterator<Item = PathBuf>) -> Result<Self, Error> {
        let files = paths.map(|path| Daf::open(&path)).collect::<Result<Vec<_>, _>>()?;
        let mut segments = BTreeMap::<_, Vec<_>>::new();
        for (file, daf) in files.iter().enumerate() {
            for (place, summary) in daf.summaries.iter().enumerate() {
                segments.entry(summary.target).or_default().push((file, place));
            }
        }
        Ok(Self { files, segments })
    }

    pub fn targets(&self) -> impl Iterator<Item = i32> {
        self.segments.keys().copied()
    }

    /// Whether a body is the target or the centre of any segment.
    pub fn hold(&self, body: i32) -> bool {
        self.files.iter().flat_map(|daf| &daf.summaries).any(|summary| [summary.target, summary.centre].contains(&body))
    }

    /// The segments of a target, with the one that counts most first.
    fn of(&self, target: i32) -> impl Iterator<Item = Segment<'_>> {
        let places = self.segments.get(&target).into_iter().flatten().rev();
        places.map(|&(file, place)| Segment { daf: &self.files[file], summary: &self.files[file].summaries[place] })
    }

    /// The segments that lead from a body towards the root, at an epoch or else at any.
    fn links(&self, body: i32, epoch: Option<f64>) -> Vec<Segment<'_>> {
        let link = |target: i32| {
            let covers = |span: [f64; 2]| epoch.is_none_or(|epoch| (span[0]..=span[1]).contains(&epoch));
            self.of(target).find(|segment| covers(segment.summary.span))
        };
        std::iter::successors(link(body), |last| link(last.summary.centre)).take(MAX_LINKS).collect()
    }

    /// The links of two bodies up to the first body that they share.
    fn route(&self, bodies: [i32; 2], epoch: Option<f64>) -> Option<[Vec<Segment<'_>>; 2]> {
        let [mut up, mut down] = bodies.map(|body| self.links(body, epoch));
        let passed = |body: i32, links: &[Segment]| -> Vec<_> {
            [body].into_iter().chain(links.iter().map(|link| link.summary.centre)).collect()
        };
        let others = passed(bodies[1], &down);
        let (ups, downs) = (passed(bodies[0], &up).iter().enumerate())
            .find_map(|(ups, body)| Some((ups, others.iter().position(|other| other == body)?)))?;
        up.truncate(ups);
        down.truncate(downs);
        Some([up, down])
    }

    /// The first and the last epoch at which `target` is known from `observer`, unless nothing ties them together.
    /// There may be gaps between.
    pub fn span(&self, target: i32, observer: i32) -> Option<[f64; 2]> {
        let hull = |link: &Segment| {
            let spans = self.of(link.summary.target).map(|segment| segment.summary.span);
            spans.fold(link.summary.span, |hull, span| [hull[0].min(span[0]), hull[1].max(span[1])])
        };
        let route = self.route([target, observer], None)?;
        let always = [f64::NEG_INFINITY, f64::INFINITY];
        Some(route.iter().flatten().map(hull).fold(always, |all, span| [all[0].max(span[0]), all[1].min(span[1])]))
    }

    /// The state of `target` about `observer`, in the equatorial frame.
    pub fn state(&self, target: i32, observer: i32, epoch: f64) -> Result<[f64; 6], Error> {
        let route = self.route([target, observer], Some(epoch)).ok_or_else(|| {
            Error::new(format!("the kernel has a gap on {}, for body {target} about body {observer}", time::day(epoch)))
        })?;
        let mut state = [0.0; 6];
        for (links, sign) in route.iter().zip([1.0, -1.0]) {
            for link in links {
                state.iter_mut().zip(link.state(epoch)?).for_each(|(sum, part)| *sum += sign * part);
            }
        }
        Ok(state)
    }
}
