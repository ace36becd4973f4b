//! Grounds with a command of the user's choice.

use std::ffi::OsString;
use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::conditional_heads::idle_rules;
use super::keeper::{self, Finished};
use super::{hidden_names, screen, too_large};
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::format::aspif::{self, Names};
use crate::format::{Format, decode};
use crate::input::Content;
use crate::program::{Grounding, Program};

const OUTPUT_NAME: &str = "<grounder output>";
/// The start of the name of the file that we add to the user's.
const ADDITIONS: &str = "aspkern-additions-";
/// How much of the grounder's messages is passed on.
const MAX_MESSAGE_BYTES: u64 = 1 << 16;

/// The grounder gets the `given` files, and reads the `included` ones itself.
pub(crate) fn outside(
    command: &str,
    given: &[Content],
    included: &[Content],
    settings: &Grounding,
    budget: &Budget,
) -> Result<Program> {
    let words = shlex::split(command).filter(|words| !words.is_empty());
    let words = words.ok_or_else(|| Error::usage(format!("--grounder needs a command, not `{command}`")))?;
    let mut copies = Vec::new();
    let paths =
        given.iter().map(|content| readable_path(content, &mut copies)).collect::<Result<Vec<_>>>()?;

    let mut arguments: Vec<OsString> = words.iter().map(Into::into).collect();
    arguments.extend(settings.constants.iter().flat_map(|constant| ["-c".into(), constant.into()]));
    arguments.extend(paths.iter().map(Into::into));
    let mut run = match additions(given.iter().chain(included), settings)? {
        Some(file) => Run::with_additions(&arguments, file.path(), settings, budget)?,
        None => Run::new(&arguments, settings, budget)?,
    };
    for (content, path) in given.iter().zip(&paths) {
        run.messages = run.messages.replace(&path.display().to_string(), &content.name);
    }

    let mut program = run.into_program(command, budget)?;
    program.files_read.extend(words.iter().map(PathBuf::from).filter(|word| word.is_file()));
    Ok(program)
}

/// A file with our own statements, if any are needed.
fn additions<'a>(
    contents: impl Iterator<Item = &'a Content>,
    settings: &Grounding,
) -> Result<Option<NamedTempFile>> {
    let originals: Vec<_> = contents.map(|content| String::from_utf8_lossy(&content.bytes)).collect();
    let texts: Vec<_> = originals.iter().map(|text| screen::without_scripts(text)).collect();
    let texts = || texts.iter().map(AsRef::as_ref);

    let mut statements = idle_rules(texts());
    if settings.names_hidden_atoms {
        let has_script = texts().zip(&originals).any(|(text, original)| text != original);
        statements += &hidden_names::request(texts(), !has_script);
    }
    if statements.is_empty() {
        return Ok(None);
    }

    let mut file = tempfile::Builder::new().prefix(ADDITIONS).suffix(".lp").tempfile()?;
    file.write_all(statements.as_bytes())?;
    Ok(Some(file))
}

struct Run {
    finished: Finished,
    messages: String,
}

impl Run {
    fn new(arguments: &[OsString], settings: &Grounding, budget: &Budget) -> Result<Self> {
        let mut log = tempfile::tempfile()?;
        let mut lines = 0;
        let finished = keeper::run(arguments, log.try_clone()?, budget, |chunk| {
            lines += memchr::memchr_iter(b'\n', chunk).count() as u64;
            // An atom may take a line for its output and one for its name, and those do not count.
            let lines_per_statement = if settings.names_hidden_atoms { 3 } else { 2 };
            if lines / lines_per_statement > settings.limit { Err(too_large(settings)) } else { Ok(()) }
        })?;

        let mut messages = Vec::new();
        log.rewind()?;
        log.take(MAX_MESSAGE_BYTES).read_to_end(&mut messages)?;
        Ok(Self { finished, messages: String::from_utf8_lossy(&messages).trim().to_owned() })
    }

    /// A command that is no gringo, or that cannot reach our file, is run again without it.
    fn with_additions(
        arguments: &[OsString],
        file: &Path,
        settings: &Grounding,
        budget: &Budget,
    ) -> Result<Self> {
        let mut run = Self::new(&[arguments, &[file.into()]].concat(), settings, budget)?;
        if !run.has_failed() && !run.has_echoed() {
            let about_the_user = run.messages.split("\n\n").filter(|message| !message.contains(ADDITIONS));
            run.messages = about_the_user.collect::<Vec<_>>().join("\n\n");
            return Ok(run);
        }
        Self::new(arguments, settings, budget)
    }

    fn has_failed(&self) -> bool {
        // `python -m clingo` exits with 0 even after an error.
        self.finished.status != 0 || self.messages.contains("*** ERROR")
    }

    /// Whether the output ends in our statements, where aspif ends in a 0.
    fn has_echoed(&self) -> bool {
        self.finished.output.trim_ascii_end().ends_with(b".")
    }

    fn into_program(self, command: &str, budget: &Budget) -> Result<Program> {
        let Self { finished: Finished { output, status }, messages } = &self;
        if matches!(status, 126 | 127) {
            let cause = messages.rsplit("exec: ").next().unwrap_or_default();
            return Err(Error::usage(format!("cannot run the grounder `{command}`: {cause}")));
        }
        if self.has_failed() {
            let cause = format!("the grounder `{command}` failed (exit status: {status}):\n{messages}");
            return Err(Error::refused(cause));
        }

        let output = decode::read(OUTPUT_NAME, &output[..], 0)?;
        if Format::detect(&output) != Format::Aspif {
            return Err(Error::refused(format!(
                "the grounder `{command}` did not write aspif; with clingo, add --mode=gringo\n{messages}"
            )));
        }
        let mut program = aspif::read(OUTPUT_NAME, &output, Names::Terms, budget)?;
        if !messages.is_empty() {
            program.warnings.push(self.messages);
        }
        Ok(program)
    }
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
