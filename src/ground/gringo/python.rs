//! Runs a script of ours in Python, for a grounder that is a Python library.

use std::io::{Read, Seek, Write};

use super::keeper::{self, Finished};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};

/// How much of what the script prints is passed on.
const MAX_MESSAGE_BYTES: u64 = 1 << 16;

/// The script gets the path of a file with the request. Gives its output and its messages.
pub(crate) fn run(script: &str, request: &[u8], budget: &Budget) -> Result<(Vec<u8>, String)> {
    let mut file = tempfile::NamedTempFile::new()?;
    file.write_all(request)?;
    let python = super::server::interpreter().unwrap_or_else(|| "python3".into());
    let words = [python.clone(), "-c".into(), script.into(), file.path().into()];

    let mut log = tempfile::tempfile()?;
    let Finished { output, status } = keeper::run(&words, log.try_clone()?, budget, |_| Ok(()))?;
    let mut messages = Vec::new();
    log.rewind()?;
    log.take(MAX_MESSAGE_BYTES).read_to_end(&mut messages)?;
    let messages = String::from_utf8_lossy(&messages).trim().to_owned();
    match status {
        0 => Ok((output, messages)),
        126 | 127 => {
            Err(Error::usage(format!("this grounder needs Python, and {} cannot be run", python.display())))
        }
        _ => Err(Error::refused(format!("the grounder failed (exit status: {status}):\n{messages}"))),
    }
}
