//! The one table that a file's segments give. A segment serves its usable times from its own rows alone, which include
//! those outside these times; where segments overlap, the one that starts later counts.

use crate::astro::ephemeris::{Entry, interpolate};
use crate::astro::time::told_apart;
use crate::error::Error;
use crate::input::file::section::Section;
use crate::input::notes::sparse_rows;
use crate::numerics::order::Sort;

/// Epochs that differ by less are one instant, written in two ways.
const ROUNDING_S: f64 = 5e-4;
/// A date may be this far outside the usable times, since a flight time counts in TDB, from which UTC swings.
const DATE_SLACK_S: f64 = 0.01;
/// Where segments meet, the later starts this much early and the earlier ends as much before that. So an impulse
/// between them is not spread over a step, and no rounding puts the date of the joint within it.
const JOINT_S: f64 = 1e-4;
/// A segment also meets one that starts a second after it ends, as files with whole seconds have it.
const LONGEST_JOINT_S: f64 = 1.5;

#[derive(Debug)]
pub struct Segment {
    /// At least one, in the order of their epochs.
    pub rows: Vec<Entry>,
    /// The first and the last epoch that it serves, within those of its rows.
    pub usable: [f64; 2],
}

impl Segment {
    pub fn whole(rows: Vec<Entry>) -> Self {
        Self { usable: [rows.first(), rows.last()].map(|row| row.map_or(f64::NAN, |row| row.0)), rows }
    }
}

/// The part of a segment that no other overrides.
#[derive(Clone, Copy)]
struct Piece<'a> {
    rows: &'a [Entry],
    span: [f64; 2],
}

impl<'a> Piece<'a> {
    /// Its rows, between a state at each end of its span.
    fn entries(self, gm_km3_s2: f64) -> impl Iterator<Item = Entry> + use<'a> {
        let [from, to] = self.span;
        let inner = self.rows.partition_point(|row| row.0 <= from + ROUNDING_S);
        let inner = self.rows[inner..].iter().copied().take_while(move |row| row.0 < to - ROUNDING_S);
        let at = |epoch: f64| (epoch, interpolate(self.rows, gm_km3_s2, epoch));
        [at(from)].into_iter().chain(inner).chain((to > from).then(|| at(to)))
    }

    /// The two rows that an end of its span falls between, unless it is at a row.
    fn cut(self, epoch: f64) -> Option<&'a [Entry]> {
        let next = self.rows.partition_point(|row| row.0 < epoch - ROUNDING_S);
        self.rows.get(next.checked_sub(1)?..=next).filter(|pair| pair[1].0 > epoch + ROUNDING_S)
    }
}

/// The pieces of segments, in the order of time.
fn pieces(segments: &[Segment]) -> Vec<Piece<'_>> {
    let mut sorted = Vec::from_iter(segments);
    sorted.order_by(|a, b| a.usable[0].total_cmp(&b.usable[0]));
    let (mut pieces, mut begun) = (Vec::<Piece>::new(), Vec::new());
    for (index, &segment) in sorted.iter().enumerate() {
        let (mut now, next) = (segment.usable[0], sorted.get(index + 1).map_or(f64::INFINITY, |next| next.usable[0]));
        begun.push(segment);
        // Until the next begins, each that ends gives way to those that it had overridden.
        while let Some(&latest) = begun.last() {
            let end = latest.usable[1].min(next);
            if end > now + ROUNDING_S || std::ptr::eq(latest, segment) {
                pieces.pop_if(|last| last.span[0] > now - ROUNDING_S);
                pieces.push(Piece { rows: &latest.rows, span: [now, end] });
                now = end;
            }
            if begun.pop_if(|latest| latest.usable[1] <= next).is_none() {
                break;
            }
        }
    }
    pieces
}

/// The pieces that follow each other without a gap.
pub struct Stretch<'a> {
    pieces: Vec<Piece<'a>>,
    /// The first and the last epoch of all the segments, and whether the file rules out its own rows beyond each.
    pub whole: [f64; 2],
    is_closed: [bool; 2],
    /// The gap that follows it.
    pub gap: Option<[f64; 2]>,
}

impl<'a> Stretch<'a> {
    /// The last that begins by this epoch, or else the first.
    pub fn at(segments: &'a [Segment], epoch: f64) -> Self {
        let all = pieces(segments);
        let (first, last) = (all[0], all[all.len() - 1]);
        let runs = Vec::from_iter(all.chunk_by(|a, b| b.span[0] - a.span[1] <= LONGEST_JOINT_S));
        let index = runs.partition_point(|run| run[0].span[0] <= epoch + DATE_SLACK_S).saturating_sub(1);
        let mut pieces = runs[index].to_vec();
        for later in 1..pieces.len() {
            pieces[later].span[0] -= JOINT_S;
            pieces[later - 1].span[1] = pieces[later].span[0] - JOINT_S;
        }
        let end = pieces[pieces.len() - 1].span[1];
        // Only a file of one state gives one entry, which is carried to any date.
        if pieces[0].span[0] == end && (all.len() > 1 || first.rows.len() > 1) {
            pieces[0].span[0] -= JOINT_S;
        }
        Self {
            pieces,
            whole: [first.span[0], last.span[1]],
            is_closed: [
                first.rows[0].0 < first.span[0] - ROUNDING_S,
                last.rows[last.rows.len() - 1].0 > last.span[1] + ROUNDING_S,
            ],
            gap: runs.get(index + 1).map(|next| [end, next[0].span[0]]),
        }
    }

    /// Refuses an end whose `epochs` reach into the gap, or into times that the file says are not usable.
    pub fn check(&self, end: &Section, [first, last]: [f64; 2]) -> Result<(), Error> {
        if let Some([from, to]) = self.gap.filter(|gap| last > gap[0] + DATE_SLACK_S) {
            let [date, from, to] = told_apart([first.max(last.min(from.midpoint(to))), from, to]);
            let error =
                end.error(&format!("can fall on {date}, in a gap between the file's segments, from {from} to {to}"));
            return Err(error.help("keep its dates on one side of the gap"));
        }
        let is_outside = [first < self.whole[0] - DATE_SLACK_S, last > self.whole[1] + DATE_SLACK_S];
        let Some(side) = (0..2).find(|&side| is_outside[side] && self.is_closed[side]) else { return Ok(()) };
        let [date, from, to] = told_apart([[first, last][side], self.whole[0], self.whole[1]]);
        Err(end.error(&format!("can fall on {date}, outside the file's usable times, which run from {from} to {to}")))
    }

    /// The entries from the one before an epoch to the one after another: at least two, if there are two.
    pub fn around(&self, epochs: [f64; 2], gm_km3_s2: f64) -> Vec<Entry> {
        let entries = Vec::from_iter(self.pieces.iter().flat_map(|piece| piece.entries(gm_km3_s2)));
        let [from, to] = epochs.map(|epoch| entries.partition_point(|entry| entry.0 < epoch));
        let last = to.max(1).min(entries.len() - 1);
        entries[from.min(last).saturating_sub(1)..=last].to_vec()
    }

    /// A note, or an error, if an entry that serves these `epochs` is interpolated from rows too far apart. The entries
    /// alone would not show that.
    pub fn sparse_cut(&self, end: &Section, epochs: [f64; 2], gm_km3_s2: f64) -> Result<Option<String>, Error> {
        let mut note = None;
        for piece in &self.pieces {
            let served = [epochs[0].max(piece.span[0]), epochs[1].min(piece.span[1])];
            for pair in piece.span.into_iter().filter_map(|epoch| piece.cut(epoch)).filter(|_| served[0] <= served[1]) {
                note = note.or(sparse_rows(end, pair, gm_km3_s2, served)?);
            }
        }
        Ok(note)
    }
}
