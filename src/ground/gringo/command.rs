//! This module runs a grounder of the user's choice on some files, and reads what it writes.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::keeper::{self, Finished, no_temporary_file};
use super::too_large;
use crate::base::budget::{Budget, Shortage};
use crate::base::{Diagnostic, Error, Result, Severity};
use crate::program::format::aspif::{self, NAME_TERM, Names};
use crate::program::format::{Content, Format, decode};
use crate::program::{Grounding, Program};

pub(crate) const OUTPUT_NAME: &str = "<grounder output>";
const PRINTING: &str = "if a script prints, let it print to standard error";

pub(super) struct Call<'a> {
    pub command: &'a str,
    pub given: &'a [Content],
    pub settings: &'a Grounding,
    pub budget: &'a Budget,
}

impl Call<'_> {
    fn words(&self) -> Result<Vec<String>> {
        let words = shlex::split(self.command).filter(|words| !words.is_empty());
        words.ok_or_else(|| Error::usage(format!("--grounder needs a command, not `{}`", self.command)))
    }

    /// The additions go at the end of a copy of the last file, so the command gets as many arguments as there
    /// are files, and a wrapper that takes just one works too.
    pub fn run(&self, additions: &str) -> Result<Finished> {
        let mut copies = Vec::new();
        let mut paths = Vec::new();
        for (position, content) in self.given.iter().enumerate() {
            let is_last = position + 1 == self.given.len();
            paths.push(
                readable_path(content, if is_last { additions } else { "" }, &mut copies)
                    .map_err(no_temporary_file)?,
            );
        }
        let mut arguments: Vec<OsString> = self.words()?.into_iter().map(Into::into).collect();
        arguments.extend(self.settings.constants.iter().flat_map(|constant| ["-c".into(), constant.into()]));
        // A command that is no gringo may not know the flag, and these two are obeyed without it.
        if self.settings.warnings.iter().any(|switch| switch != "all" && switch != "none") {
            arguments.extend(self.settings.warnings.iter().map(|switch| format!("--warn={switch}").into()));
        }
        arguments.extend(paths.iter().map(Into::into));

        let mut lines = 0;
        let mut finished = keeper::run(&arguments, self.budget, |chunk| {
            lines += memchr::memchr_iter(b'\n', chunk).count() as u64;
            // An atom may take a line for its output and one for its name, and those do not count.
            let lines_per_statement = if additions.is_empty() { 2 } else { 3 };
            if lines / lines_per_statement > self.settings.limit {
                Err(too_large(self.settings))
            } else {
                Ok(())
            }
        })?;

        for (content, path) in self.given.iter().zip(&paths) {
            finished.messages = finished.messages.replace(&path.display().to_string(), &content.name);
        }
        Ok(finished)
    }
}

impl Finished {
    fn has_failed(&self) -> bool {
        // `python -m clingo` exits with 0 even after an error.
        self.status != 0 || self.messages.contains("*** ERROR")
    }

    pub fn has_named_atoms(&self) -> bool {
        memchr::memmem::find(&self.output, NAME_TERM.as_bytes()).is_some()
    }

    pub fn has_written_aspif(&self) -> bool {
        !self.has_failed() && Format::detect(&self.output) == Format::Aspif
    }

    pub fn into_program(self, command: &str, budget: &Budget) -> Result<Program> {
        let Self { output, status, messages } = &self;
        if matches!(status, 126 | 127) {
            let cause = messages.rsplit("exec: ").next().unwrap_or_default();
            return Err(Error::usage(format!("cannot run the grounder `{command}`: {cause}")));
        }
        // A shell adds 128 to the number of a signal.
        if i32::from(*status) == 128 + libc::SIGXCPU {
            return Err(Shortage::ProcessorTime.into());
        }
        if self.has_failed() && ["bad_alloc", "MemoryError"].iter().any(|sign| messages.contains(sign)) {
            return Err(Error::from(Shortage::Refused).and(&format!("the grounder `{command}` needed more")));
        }
        if self.has_failed() {
            let cause = format!("the grounder `{command}` failed (exit status: {status}):\n{messages}");
            return Err(Error::refused(cause));
        }

        let output = decode::read(OUTPUT_NAME, &output[..], 0)?;
        if Format::detect(&output) != Format::Aspif {
            return Err(Error::refused(format!(
                "the grounder `{command}` did not write aspif; with clingo, add --mode=gringo, and {PRINTING}\n{messages}"
            )));
        }
        let mut program = aspif::read(OUTPUT_NAME, &output, Names::Terms, budget).map_err(|error| {
            if !error.message().starts_with("expected") {
                return error;
            }
            Error::refused(format!("{}; {PRINTING}", error.message())).at(error.location().cloned())
        })?;
        if !messages.is_empty() {
            program.warnings.push(Diagnostic::new(Severity::Verbatim, self.messages));
        }
        Ok(program)
    }
}

/// The file itself if it is saved as clean text and nothing is added, and otherwise a decoded copy.
fn readable_path(content: &Content, additions: &str, copies: &mut Vec<NamedTempFile>) -> io::Result<PathBuf> {
    let is_usable =
        |path: &&PathBuf| additions.is_empty() && std::fs::read(path).is_ok_and(|raw| raw == content.bytes);
    if let Some(path) = content.path.as_ref().filter(is_usable) {
        let looks_like_a_flag = path.to_string_lossy().starts_with('-');
        return Ok(if looks_like_a_flag { Path::new(".").join(path) } else { path.clone() });
    }

    // Includes are looked for beside the file, so then the copy goes there if it can.
    let may_include = memchr::memmem::find(&content.bytes, b"#include").is_some();
    let folder = content.path.as_deref().and_then(Path::parent).filter(|_| may_include);
    let mut builder = tempfile::Builder::new();
    builder.prefix(".aspkern-").suffix(".lp");
    let mut copy =
        folder.and_then(|folder| builder.tempfile_in(folder).ok()).map_or_else(|| builder.tempfile(), Ok)?;

    copy.write_all(&content.bytes)?;
    if !additions.is_empty() {
        write!(copy, "\n#program base.\n{additions}")?;
    }
    let path = copy.path().to_owned();
    copies.push(copy);
    Ok(path)
}
