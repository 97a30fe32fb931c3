//! The record of a sweep's points as they end, from which a killed sweep goes on.
//!
//! Each process appends lines of JSON to a file of its own, and reads those of all. The first line says which sweep
//! the file belongs to.

use super::point::Point;
use crate::error::Error;
use serde_json::Value;
use std::fs::{File, OpenOptions};
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};

pub struct Journal {
    path: PathBuf,
    file: File,
}

impl Journal {
    /// Opens this process's file in a folder, and gives the points that any file there holds.
    pub fn open(folder: &Path, name: &str, identity: &Value) -> Result<(Self, Vec<Point>), Error> {
        let path = folder.join(format!("{name}.jsonl"));
        let cannot = |action: &'static str| {
            let path = path.clone();
            move |cause: std::io::Error| Error::io(action, &path, &cause)
        };
        std::fs::create_dir_all(folder).map_err(cannot("make the folder of"))?;
        let (points, whole_bytes) = read_folder(folder, &path, identity)?;
        let file = OpenOptions::new().create(true).append(true).open(&path).map_err(cannot("open"))?;
        if let Err(std::fs::TryLockError::WouldBlock) = file.try_lock() {
            return Err(Error::new(format!("another sweep is writing {}", path.display())));
        }
        file.set_len(whole_bytes).map_err(cannot("write"))?;
        let journal = Self { path, file };
        if whole_bytes == 0 {
            journal.append(identity)?;
        }
        Ok((journal, points))
    }

    /// The points that a folder holds, if it exists. Nothing is written.
    pub fn recorded(folder: &Path, identity: &Value) -> Result<Vec<Point>, Error> {
        if folder.is_dir() { Ok(read_folder(folder, folder, identity)?.0) } else { Ok(Vec::new()) }
    }

    pub fn append(&self, record: &impl serde::Serialize) -> Result<(), Error> {
        let line = serde_json::to_string(record).unwrap_or_default() + "\n";
        let cannot = |cause: std::io::Error| Error::io("write", &self.path, &cause);
        let length = self.file.metadata().map_err(cannot)?.len();
        // On a full disk, a part of a line must not stay where a later one could follow it.
        (&self.file).write_all(line.as_bytes()).inspect_err(|_| drop(self.file.set_len(length))).map_err(cannot)
    }
}

impl Drop for Journal {
    fn drop(&mut self) {
        // Closing is not enough: a worker process that was forked meanwhile shares the lock.
        let _ = self.file.unlock();
    }
}

/// The points of all files in a folder, and the length of the whole lines of the file `own`.
fn read_folder(folder: &Path, own: &Path, identity: &Value) -> Result<(Vec<Point>, u64), Error> {
    let cannot = |cause: std::io::Error| Error::io("list the folder", folder, &cause);
    let (mut points, mut whole_bytes) = (Vec::new(), 0);
    for entry in folder.read_dir().map_err(cannot)? {
        let path = entry.map_err(cannot)?.path();
        let name = path.file_name().and_then(|name| name.to_str()).unwrap_or_default();
        if name.starts_with("points") && name.ends_with(".jsonl") {
            let bytes = read(&path, identity, &mut points)?;
            whole_bytes = if path == own { bytes } else { whole_bytes };
        }
    }
    Ok((points, whole_bytes))
}

/// Adds the points of a file, and gives the length of its whole lines. A last line that a kill cut short is left.
fn read(path: &Path, identity: &Value, points: &mut Vec<Point>) -> Result<u64, Error> {
    let cannot = |cause: std::io::Error| Error::io("read", path, &cause);
    let (mut reader, mut line, mut whole_bytes) = (BufReader::new(File::open(path).map_err(cannot)?), Vec::new(), 0);
    while reader.read_until(b'\n', &mut line).map_err(cannot)? > 0 && line.ends_with(b"\n") {
        if whole_bytes > 0 {
            points.push(
                serde_json::from_slice(&line)
                    .map_err(|cause| Error::new(format!("{} is damaged: {cause}", path.display())))?,
            );
        } else if serde_json::from_slice::<Value>(&line).ok().as_ref() != Some(identity) {
            return Err(Error::new(format!(
                "{} belongs to a sweep of another problem, grid or method",
                path.display()
            ))
            .help("use another folder"));
        }
        whole_bytes += std::mem::take(&mut line).len() as u64;
    }
    Ok(whole_bytes)
}
