//! An outside command runs under a keeper, so that it cannot outlive us and its exit status is always known.
//!
//! A shell leads a new process group, starts the command in it, and then waits on a pipe from us. If that
//! pipe closes early, even because we were killed, it kills the group. The status comes after the command's
//! output, since `wait` gives none in a process that ignores SIGCHLD.

use std::ffi::OsString;
use std::io::{self, Read, Seek, Write};
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use super::pipe;
use crate::base::budget::{Budget, group_resident_bytes};
use crate::base::error::{Error, ErrorKind, Result, cause_of};

/// How much of what a command prints to standard error is passed on.
const MAX_MESSAGE_BYTES: u64 = 1 << 16;

const SCRIPT: &str = r#"
{ (exec "$@"); printf '\n%d' $?; } </dev/null &
exec >/dev/null
read -r _ && wait || kill -KILL 0
"#;

pub(super) struct Finished {
    pub output: Vec<u8>,
    /// As a shell gives it: 126 or 127 if the command could not be run, and above 128 after a signal.
    pub status: u8,
    pub messages: String,
}

/// `inspect` sees each chunk of output, and can end the command with an error.
pub(super) fn run(
    words: &[OsString],
    budget: &Budget,
    mut inspect: impl FnMut(&[u8]) -> Result<()>,
) -> Result<Finished> {
    let mut log = tempfile::tempfile().map_err(no_temporary_file)?;
    let mut shell = Command::new("/bin/sh")
        .args(["-c", SCRIPT, "sh"])
        .args(words)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(log.try_clone()?)
        .process_group(0)
        .spawn()
        .map_err(|error| Error::budget(format!("cannot start the grounder process: {error}")))?;
    let (mut lifeline, stdout) = shell.stdin.take().zip(shell.stdout.take()).expect("both are piped");

    let mut output = Vec::new();
    let phase = budget.phase("waiting for the grounder");
    let memory = || {
        let bytes = group_resident_bytes(shell.id());
        phase.update(|| format!("waiting for the grounder, which holds {} MB", bytes >> 20));
        bytes
    };
    let outcome = pipe::read_all(stdout, memory, budget, |chunk| {
        inspect(chunk)?;
        output.try_reserve(chunk.len()).map_err(|_| pipe::too_long())?;
        output.extend_from_slice(chunk);
        Ok(())
    });
    match outcome {
        Ok(()) => drop(lifeline.write_all(b"\n")),
        // A process that our host has forked meanwhile would keep the pipe open.
        Err(_) => pipe::kill_group(shell.id()),
    }
    drop(lifeline);
    let _ = shell.wait();
    outcome?;

    let last_line = output.split_off(memchr::memrchr(b'\n', &output).unwrap_or(0));
    let status = String::from_utf8_lossy(&last_line).trim().parse();
    let status = status.map_err(|_| Error::refused("the grounder was killed before it had finished"))?;
    let mut messages = Vec::new();
    log.rewind()?;
    log.take(MAX_MESSAGE_BYTES).read_to_end(&mut messages)?;
    Ok(Finished { output, status, messages: String::from_utf8_lossy(&messages).trim().to_owned() })
}

pub(super) fn no_temporary_file(error: io::Error) -> Error {
    let (folder, cause) = (std::env::temp_dir(), cause_of(&error));
    let message = format!(
        "cannot write a temporary file for the grounder in {}: {cause}; set TMPDIR to another folder",
        folder.display()
    );
    Error::new(ErrorKind::Output, message)
}
