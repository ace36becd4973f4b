//! Grounds with a command of the user's choice.

use std::io::{Read, Seek, Write};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::NamedTempFile;

use super::{process, too_large};
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::format::aspif::{self, Names};
use crate::format::{Format, decode};
use crate::input::Content;
use crate::program::{Grounding, Program};

const OUTPUT_NAME: &str = "<grounder output>";

pub(crate) fn outside(
    command: &str,
    contents: &[Content],
    settings: &Grounding,
    budget: &Budget,
) -> Result<Program> {
    let words = shlex::split(command).filter(|words| !words.is_empty());
    let words = words.ok_or_else(|| Error::usage(format!("--grounder needs a command, not `{command}`")))?;
    let mut copies = Vec::new();
    let paths =
        contents.iter().map(|content| readable_path(content, &mut copies)).collect::<Result<Vec<_>>>()?;
    let mut log = tempfile::tempfile()?;
    let mut child = Command::new(&words[0])
        .args(&words[1..])
        .args(settings.constants.iter().flat_map(|constant| ["-c", constant]))
        .args(&paths)
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(log.try_clone()?)
        .process_group(0)
        .spawn()
        .map_err(|error| Error::usage(format!("cannot run the grounder `{}`: {error}", words[0])))?;
    let mut lines = 0;
    let output = process::read_all(child.stdout.take().expect("it is piped"), child.id(), budget, |chunk| {
        lines += memchr::memchr_iter(b'\n', chunk).count() as u64;
        // An atom may take an output statement beside its rule, and those do not count.
        if lines / 2 > settings.limit { Err(too_large(settings)) } else { Ok(()) }
    });
    if output.is_err() {
        process::kill_group(&child);
    }
    let status = child.wait()?;
    let output = decode::read(OUTPUT_NAME, &output?[..], 0)?;
    let mut messages = Vec::new();
    log.rewind().and_then(|()| log.take(1 << 16).read_to_end(&mut messages))?;
    let mut messages = String::from_utf8_lossy(&messages).trim().to_owned();
    for (content, path) in contents.iter().zip(&paths) {
        messages = messages.replace(&path.display().to_string(), &content.name);
    }
    // `python -m clingo` exits with 0 even after an error.
    if !status.success() || messages.contains("*** ERROR") {
        return Err(Error::refused(format!("the grounder `{command}` failed ({status}):\n{messages}")));
    }
    if Format::detect(&output) != Format::Aspif {
        return Err(Error::refused(format!(
            "the grounder `{command}` did not write aspif; with clingo, add --mode=gringo\n{messages}"
        )));
    }
    let mut program = aspif::read(OUTPUT_NAME, &output, Names::Output, budget)?;
    program.warnings.extend(Some(messages).filter(|messages| !messages.is_empty()));
    Ok(program)
}

/// The file itself if it is saved as clean text, and otherwise a decoded copy. The copy goes beside the
/// file if it can, so that relative includes are still found.
fn readable_path(content: &Content, copies: &mut Vec<NamedTempFile>) -> Result<PathBuf> {
    if let Some(path) =
        content.path.as_ref().filter(|path| std::fs::read(path).is_ok_and(|raw| raw == content.bytes))
    {
        return Ok(if path.to_string_lossy().starts_with('-') {
            Path::new(".").join(path)
        } else {
            path.clone()
        });
    }
    let beside =
        content.path.as_deref().and_then(Path::parent).and_then(|folder| NamedTempFile::new_in(folder).ok());
    let mut copy = beside.map_or_else(NamedTempFile::new, Ok)?;
    copy.write_all(&content.bytes)?;
    let path = copy.path().to_owned();
    copies.push(copy);
    Ok(path)
}
