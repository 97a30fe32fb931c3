//! Writes files so that none is ever left half written.

use crate::error::Error;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

/// A file under a hidden name, removed again unless it is put in place.
struct Draft {
    hidden: PathBuf,
    path: PathBuf,
}

impl Draft {
    fn new(path: PathBuf, content: &str) -> Result<Self, Error> {
        static DRAFTS: AtomicUsize = AtomicUsize::new(0);
        let hidden = path.with_file_name(format!(
            ".ionarc-{}-{}.tmp",
            std::process::id(),
            DRAFTS.fetch_add(1, Ordering::Relaxed)
        ));
        let draft = Self { hidden, path };
        let written = std::fs::File::create(&draft.hidden)
            .and_then(|mut file| file.write_all(content.as_bytes()).and_then(|()| file.sync_data()));
        written.map_err(|cause| Error::io("write", &draft.path, &cause))?;
        Ok(draft)
    }

    fn commit(self) -> Result<(), Error> {
        std::fs::rename(&self.hidden, &self.path).map_err(|cause| Error::io("write", &self.path, &cause))
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        // Once committed there is nothing to remove, and a draft that stays behind does no harm.
        let _ = std::fs::remove_file(&self.hidden);
    }
}

fn make_folder(folder: &Path) -> Result<(), Error> {
    std::fs::create_dir_all(folder).map_err(|cause| Error::io("make the folder", folder, &cause))
}

/// Writes named files into a folder. None takes the place of an old one until all are on the disk.
pub fn write_all(folder: &Path, files: &[(String, String)]) -> Result<(), Error> {
    make_folder(folder)?;
    let drafts: Result<Vec<_>, _> =
        files.iter().map(|(name, content)| Draft::new(folder.join(name), content)).collect();
    drafts?.into_iter().try_for_each(Draft::commit)
}
