//! Output files, which are written beside their places and moved there together when all has gone well.

use std::fs::{File, OpenOptions, Permissions};
use std::io::{self, BufWriter, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempPath;

use crate::error::{Error, ErrorKind, Result};

/// Each unfinished file with its place. Whoever ends the process empties this, which deletes them.
static STAGED: Mutex<Vec<(TempPath, PathBuf)>> = Mutex::new(Vec::new());

pub(super) fn staged() -> MutexGuard<'static, Vec<(TempPath, PathBuf)>> {
    STAGED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Deletes the unfinished files, unless someone is just handling them.
pub(super) fn try_discard() {
    STAGED.try_lock().iter_mut().for_each(|staged| staged.clear());
}

#[derive(Default)]
pub(super) struct Outputs {
    inputs: Vec<PathBuf>,
}

pub(super) fn unwritable(path: &Path, error: &io::Error) -> Error {
    // The error of a temporary file would name that file too.
    let cause = error.to_string();
    Error::new(
        ErrorKind::Output,
        format!("cannot write {}: {}", path.display(), cause.split(" at path ").next().unwrap_or_default()),
    )
}

impl Outputs {
    /// Keeps an input file from being overwritten.
    pub fn protect(&mut self, input: &Path) {
        self.inputs.extend(input.canonicalize());
    }

    /// `-` is standard output.
    pub fn write<T>(&mut self, path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
        let is_stream =
            ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"].iter().any(|prefix| path.starts_with(prefix))
                || path.metadata().is_ok_and(|metadata| !metadata.is_file());
        let file = if path == Path::new("-") {
            File::from(io::stdout().as_fd().try_clone_to_owned()?)
        } else if is_stream {
            OpenOptions::new().append(true).open(path).map_err(|error| unwritable(path, &error))?
        } else {
            self.stage(path)?.0
        };
        let mut out = BufWriter::with_capacity(1 << 16, file);
        let result = write(&mut out)?;
        out.flush()?;
        Ok(result)
    }

    /// A new, empty file that will take the place of `path`, and where it is until then.
    pub fn stage(&mut self, path: &Path) -> Result<(File, PathBuf)> {
        let fail = |error: io::Error| unwritable(path, &error);
        let place = path.canonicalize().or_else(|_| {
            let folder =
                path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
            Ok(folder.canonicalize()?.join(path.file_name().ok_or(io::ErrorKind::InvalidFilename)?))
        });
        let place: PathBuf = place.map_err(fail)?;
        if self.inputs.contains(&place) {
            return Err(Error::usage(format!("{} is an input, and will not be overwritten", path.display())));
        }
        let mut staged = staged();
        if staged.iter().any(|entry| entry.1 == place) {
            return Err(Error::usage(format!("{} is given for two different outputs", path.display())));
        }
        let mut builder = tempfile::Builder::new();
        builder.prefix(".aspkern-").permissions(Permissions::from_mode(0o666));
        let (file, temporary) =
            builder.tempfile_in(place.parent().unwrap_or(&place)).map_err(fail)?.into_parts();
        if let Ok(existing) = place.metadata() {
            OpenOptions::new()
                .append(true)
                .open(&place)
                .and_then(|_| file.set_permissions(existing.permissions()))
                .map_err(fail)?;
        }
        let until_then = temporary.to_path_buf();
        staged.push((temporary, place));
        Ok((file, until_then))
    }

    pub fn commit(&mut self) -> Result<()> {
        staged().drain(..).try_for_each(|(temporary, place)| {
            temporary.persist(&place).map_err(|error| unwritable(&place, &error.error))
        })
    }
}
