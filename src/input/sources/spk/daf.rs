//! NAIF's double-precision array file: records of 1024 bytes, with a linked list of summaries of its arrays.

use crate::error::Error;
use crate::mission::limits::MAX_KERNEL_SEGMENTS;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

const RECORD_BYTES: usize = 1024;
const RECORD_WORDS: usize = RECORD_BYTES / 8;
/// The summary of an SPK segment has two doubles and six integers, which take five words.
const SUMMARY_SHAPE: [i32; 2] = [2, 6];
const SUMMARY_WORDS: usize = 5;
/// A record of summaries opens with the numbers of the next and the previous one, and with its count.
const CONTROL_WORDS: usize = 3;

/// What the file says of one segment.
#[derive(Clone, Copy, Debug)]
pub struct Summary {
    /// The first and the last epoch.
    pub span: [f64; 2],
    pub target: i32,
    pub centre: i32,
    pub frame: i32,
    pub data_type: i32,
    /// Where its words start in the file, counted from zero, and how many they are.
    pub offset: usize,
    pub length: usize,
}

pub struct Daf {
    file: File,
    path: PathBuf,
    is_big_endian: bool,
    pub summaries: Vec<Summary>,
}

impl Daf {
    pub fn open(path: &Path) -> Result<Self, Error> {
        let failure = |cause| Error::io("read the SPK kernel", path, &cause);
        let (file, mut head) = (File::open(path).map_err(failure)?, Vec::new());
        (&file).take(RECORD_BYTES as u64).read_to_end(&mut head).map_err(failure)?;
        let words = file.metadata().map_err(failure)?.len() as usize / 8;
        let mut daf = Self { file, path: path.to_owned(), is_big_endian: false, summaries: Vec::new() };
        daf.check_kind(&head)?;
        // Old files do not name their byte order, but the known shape of a summary shows it in all.
        daf.is_big_endian = daf.integer(&head[8..]) != SUMMARY_SHAPE[0];
        if [daf.integer(&head[8..]), daf.integer(&head[12..])] != SUMMARY_SHAPE {
            return Err(daf.error("it is a SPICE file, but not of ephemerides"));
        }
        let (mut record, mut visited) = (daf.integer(&head[76..]) as usize, 0);
        while record != 0 {
            record = daf.read_summaries(record, words)?;
            visited += 1;
            if visited.max(daf.summaries.len()) > MAX_KERNEL_SEGMENTS {
                return Err(daf.error(&format!("it has more than the limit of {MAX_KERNEL_SEGMENTS} segments")));
            }
        }
        Ok(daf)
    }

    fn check_kind(&self, head: &[u8]) -> Result<(), Error> {
        let text = String::from_utf8_lossy(head);
        if text.contains("KPL/MK") || text.contains("KERNELS_TO_LOAD") {
            return Err(self.error("it is a meta-kernel").help("list its .bsp files: kernel = [\"a.bsp\", \"b.bsp\"]"));
        }
        if text.starts_with("DAFETF") {
            return Err(self.error("it is in SPICE's transfer format").help("convert it with NAIF's `tobin`"));
        }
        match text.starts_with("DAF/SPK") || text.starts_with("NAIF/DAF") {
            true if head.len() == RECORD_BYTES => Ok(()),
            true => Err(self.damaged()),
            false if text.starts_with("DAF/") || text.starts_with("KPL/") => {
                Err(self.error("it is a SPICE file, but not of ephemerides"))
            }
            false => Err(self.error("it is not an SPK file").help("a table or a catalogue is an end's `file`")),
        }
    }

    /// Adds the summaries of a record, counted from one, and gives the number of the next.
    fn read_summaries(&mut self, record: usize, file_words: usize) -> Result<usize, Error> {
        let bytes = self.bytes((record - 1).saturating_mul(RECORD_WORDS), RECORD_WORDS)?;
        let (next, count) = (self.double(&bytes), self.double(&bytes[16..]));
        for summary in bytes[8 * CONTROL_WORDS..].chunks_exact(8 * SUMMARY_WORDS).take(count as usize) {
            let span = [self.double(summary), self.double(&summary[8..])];
            let [target, centre, frame, data_type, first, last] =
                std::array::from_fn(|i| self.integer(&summary[16 + 4 * i..]));
            if !(0 < first && first <= last && last as usize <= file_words && span[0] <= span[1]) {
                return Err(self.damaged());
            }
            let (offset, length) = (first as usize - 1, (last - first) as usize + 1);
            self.summaries.push(Summary { span, target, centre, frame, data_type, offset, length });
        }
        Ok(next as usize)
    }

    /// So many words of a segment, from one on.
    pub fn words(&self, summary: &Summary, first: usize, count: usize) -> Result<Vec<f64>, Error> {
        if first.saturating_add(count) > summary.length {
            return Err(self.damaged());
        }
        Ok(self.bytes(summary.offset + first, count)?.chunks_exact(8).map(|word| self.double(word)).collect())
    }

    fn bytes(&self, first_word: usize, words: usize) -> Result<Vec<u8>, Error> {
        let (mut file, mut bytes) = (&self.file, vec![0; 8 * words]);
        let start = SeekFrom::Start((first_word as u64).saturating_mul(8));
        file.seek(start).and_then(|_| file.read_exact(&mut bytes)).map_err(|_| self.damaged())?;
        Ok(bytes)
    }

    fn double(&self, bytes: &[u8]) -> f64 {
        let word = std::array::from_fn(|i| bytes[i]);
        if self.is_big_endian { f64::from_be_bytes(word) } else { f64::from_le_bytes(word) }
    }

    fn integer(&self, bytes: &[u8]) -> i32 {
        let word = std::array::from_fn(|i| bytes[i]);
        if self.is_big_endian { i32::from_be_bytes(word) } else { i32::from_le_bytes(word) }
    }

    pub fn error(&self, cause: &str) -> Error {
        Error::new(format!("cannot use the SPK kernel {}: {cause}", self.path.display()))
    }

    pub fn damaged(&self) -> Error {
        self.error("it is damaged or cut short")
    }
}
