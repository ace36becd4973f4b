//! Writes results to files and streams.
//!
//! The result for `-o out.lp` first goes to a temporary file beside out.lp. When the command has succeeded, all such
//! files are renamed together. No output may replace an input or another output, even under another name. The module
//! `overwrite` also protects programs that are not inputs.

use std::collections::HashSet;
use std::fs::{File, Metadata, OpenOptions, Permissions};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use super::content::Content;
use super::overwrite::refuse_program;
use super::process::staged;
use super::status::BesideStatus;
use super::watchdog;
use crate::base::error::{Error, ErrorKind, Result, cause_of};

/// As many symbolic links in a row as Linux follows.
const MAX_LINKS: usize = 40;

/// A regular file, whichever name or descriptor leads to it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Identity {
    device: u64,
    inode: u64,
}

impl Identity {
    fn of(metadata: io::Result<Metadata>) -> Option<Self> {
        let metadata = metadata.ok().filter(Metadata::is_file)?;
        Some(Self { device: metadata.dev(), inode: metadata.ino() })
    }

    fn of_descriptor(descriptor: BorrowedFd<'_>) -> Option<Self> {
        Self::of(duplicate(descriptor).and_then(|file| file.metadata()))
    }
}

fn duplicate(descriptor: BorrowedFd<'_>) -> io::Result<File> {
    descriptor.try_clone_to_owned().map(File::from)
}

#[derive(Default)]
pub(super) struct Outputs {
    /// Whether the time limit can end the process at any moment. A stream then gets its result whole or not at all.
    has_time_limit: bool,
    inputs: HashSet<Identity>,
    /// The file that [`Self::check`] has already looked into.
    checked: Option<PathBuf>,
    /// The places of the staged files, and the files that are there now.
    places: HashSet<PathBuf>,
    replaced: HashSet<Identity>,
    /// The files behind the streams that have been written to.
    appended: HashSet<Identity>,
}

pub(super) fn unwritable(path: &Path, error: &io::Error) -> Error {
    Error::new(ErrorKind::Output, format!("cannot write {}: {}", path.display(), cause_of(error)))
}

fn given_twice(path: &Path) -> Error {
    Error::usage(format!("{} is given for two different outputs", path.display()))
}

impl Outputs {
    /// `last` is known now, though other outputs are written before it.
    pub fn new(last: Option<&Path>, has_time_limit: bool) -> Self {
        let replaced =
            last.filter(|path| !is_descriptor(path)).and_then(|path| Identity::of(path.metadata()));
        Self { has_time_limit, replaced: replaced.into_iter().collect(), ..Self::default() }
    }

    /// Keeps these input files from being overwritten. `-` is standard input.
    pub fn protect(&mut self, inputs: impl IntoIterator<Item = impl AsRef<Path>>) {
        self.inputs.extend(inputs.into_iter().filter_map(|input| match input.as_ref() == Path::new("-") {
            true => Identity::of_descriptor(io::stdin().as_fd()),
            false => Identity::of(input.as_ref().metadata()),
        }));
    }

    /// Writes a result that is known. `-` is standard output.
    pub fn write(
        &mut self,
        content: Content,
        path: &Path,
        write: impl FnOnce(&mut dyn Write) -> Result<()>,
    ) -> Result<()> {
        match self.open_stream(path)? {
            None => write_buffered(content, self.stage_for(content, path)?, write),
            Some(stream) if self.has_time_limit => {
                let mut whole = Vec::new();
                write(&mut content.screened(&mut whole, stream.is_terminal()))?;
                watchdog::start_delivering();
                Ok(BesideStatus::new(stream).write_all(&whole)?)
            }
            Some(stream) => write_buffered(content, stream, write),
        }
    }

    /// Writes a result while it is being found. `write` itself must see to the limits.
    pub fn write_live<T>(
        &mut self,
        content: Content,
        path: &Path,
        write: impl FnOnce(&mut dyn Write) -> Result<T>,
    ) -> Result<T> {
        // Opening a named pipe waits for its reader.
        let file = match self.open_stream(path)? {
            None => self.stage_for(content, path)?,
            Some(stream) => stream,
        };
        watchdog::start_delivering();
        write_buffered(content, file, write)
    }

    /// Refuses now what would be refused after all the work.
    pub fn check(&mut self, content: Content, path: &Path) -> Result<()> {
        self.checked = Some(path.to_owned());
        let is_stream =
            path == Path::new("-") || is_descriptor(path) || standard_stream_behind(path).is_some();
        if is_stream { Ok(()) } else { refuse_program(path, content) }
    }

    fn stage_for(&mut self, content: Content, path: &Path) -> Result<File> {
        if self.checked.as_deref() != Some(path) {
            refuse_program(path, content)?;
        }
        Ok(self.stage(path)?.0)
    }

    /// Gives nothing for a file that is to be replaced.
    fn open_stream(&mut self, path: &Path) -> Result<Option<File>> {
        if path == Path::new("-") {
            return Ok(Some(duplicate(io::stdout().as_fd())?));
        }
        self.refuse_input(path)?;

        // Through a descriptor of its own, this output and what else goes there would overwrite each other.
        if let Some(standard) = standard_stream_behind(path) {
            return Ok(Some(standard?));
        }

        let identity = Identity::of(path.metadata());
        let is_special = path.exists() && identity.is_none();
        if !is_descriptor(path) && !is_special {
            return Ok(None);
        }
        if identity.is_some_and(|identity| self.replaced.contains(&identity)) {
            return Err(given_twice(path));
        }
        self.appended.extend(identity);
        OpenOptions::new().append(true).open(path).map(Some).map_err(|error| unwritable(path, &error))
    }

    fn refuse_input(&self, path: &Path) -> Result<()> {
        if Identity::of(path.metadata()).is_some_and(|identity| self.inputs.contains(&identity)) {
            return Err(Error::usage(format!("{} is an input, and will not be overwritten", path.display())));
        }
        Ok(())
    }

    /// A new, empty file that will take the place of `path`, and where it is until then.
    pub fn stage(&mut self, path: &Path) -> Result<(File, PathBuf)> {
        let fail = |error: io::Error| unwritable(path, &error);
        self.refuse_input(path)?;
        let (place, identity) = (place_of(path).map_err(fail)?, Identity::of(path.metadata()));
        let standard_output = Identity::of_descriptor(io::stdout().as_fd());
        let is_streamed_to =
            |identity| self.appended.contains(&identity) || standard_output == Some(identity);
        if identity.is_some_and(is_streamed_to) || !self.places.insert(place.clone()) {
            return Err(given_twice(path));
        }
        self.replaced.extend(identity);

        // The lock is taken first, so that the process cannot end between making the file and listing it.
        let mut staged = staged();
        let mut builder = tempfile::Builder::new();
        builder.prefix(".aspkern-").permissions(Permissions::from_mode(0o666));
        let (file, temporary) =
            builder.tempfile_in(place.parent().unwrap_or(&place)).map_err(fail)?.into_parts();
        if let Ok(existing) = place.metadata() {
            OpenOptions::new().append(true).open(&place).map_err(fail)?;
            file.set_permissions(existing.permissions()).map_err(fail)?;
        }

        let until_then = temporary.to_path_buf();
        staged.push((temporary, place));
        Ok((file, until_then))
    }

    /// Whether a result for `path` only appears with [`Self::commit`].
    pub fn is_replaced(&mut self, path: &Path) -> Result<bool> {
        let is_special = path.exists() && !path.is_file();
        Ok(!is_special && self.open_stream(path)?.is_none())
    }

    pub fn commit(&mut self) -> Result<()> {
        watchdog::start_delivering();
        for (temporary, place) in staged().drain(..) {
            temporary.persist(&place).map_err(|error| unwritable(&place, &error.error))?;
        }
        Ok(())
    }
}

fn is_descriptor(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"].iter().any(|prefix| path.starts_with(prefix))
}

/// Standard output or standard error, if it leads to this file.
fn standard_stream_behind(path: &Path) -> Option<io::Result<File>> {
    let (stdout, stderr, identity) = (io::stdout(), io::stderr(), Identity::of(path.metadata())?);
    let is_behind = |descriptor: &BorrowedFd<'_>| Identity::of_descriptor(*descriptor) == Some(identity);
    [stdout.as_fd(), stderr.as_fd()].into_iter().find(is_behind).map(duplicate)
}

fn write_buffered<T>(
    content: Content,
    file: File,
    write: impl FnOnce(&mut dyn Write) -> Result<T>,
) -> Result<T> {
    let is_terminal = file.is_terminal();
    let mut out = content.screened(BufWriter::with_capacity(1 << 16, BesideStatus::new(file)), is_terminal);
    let result = write(&mut out)?;
    out.flush()?;
    Ok(result)
}

/// The absolute name of the file that writing to `path` would reach, which need not exist yet.
fn place_of(path: &Path) -> io::Result<PathBuf> {
    let folder_of = |path: &Path| Path::new(".").join(path.parent().unwrap_or(path));
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(target) = path.read_link() else {
            let name = path.file_name().ok_or(io::ErrorKind::InvalidFilename)?;
            return Ok(folder_of(&path).canonicalize()?.join(name));
        };
        path = folder_of(&path).join(target);
    }
    Err(io::Error::from_raw_os_error(libc::ELOOP))
}
