//! A grounder that is a Python library is reached through a script of ours, which this module runs.

use std::io::Write;

use super::keeper::{self, Finished};
use crate::base::{Budget, Error, Result};

/// The script gets the path of a file with the request. Gives its output and its messages.
pub(crate) fn run(script: &str, request: &[u8], budget: &Budget) -> Result<(Vec<u8>, String)> {
    let mut file = tempfile::NamedTempFile::new()?;
    file.write_all(request)?;
    let python = super::server::interpreter().unwrap_or_else(|| "python3".into());
    let words = [python.clone(), "-c".into(), script.into(), file.path().into()];

    let Finished { output, status, messages } = keeper::run(&words, budget, |_| Ok(()))?;
    match status {
        0 => Ok((output, messages)),
        126 | 127 => {
            Err(Error::usage(format!("this grounder needs Python, and {} cannot be run", python.display())))
        }
        _ => Err(Error::refused(format!("the grounder failed (exit status: {status}):\n{messages}"))),
    }
}
