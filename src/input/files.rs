//! Reads files, each once, and follows `#include` as gringo would.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::format::text::unquote;
use crate::format::{Content, Format, aspif, decode};
use crate::ground;
use crate::program::{Program, Sources};
use crate::syntax::{self, Directive, Span};

#[derive(Clone, Debug)]
pub(crate) enum Origin {
    File(PathBuf),
    Text { name: String, bytes: Vec<u8> },
}

impl Origin {
    pub fn read(&self) -> Result<Content> {
        match self {
            Origin::Text { name, bytes } => {
                Ok(Content { name: name.clone(), path: None, bytes: decode::read(name, &bytes[..], 0)? })
            }
            Origin::File(path) if path == Path::new("-") => Ok(Content {
                name: "-".into(),
                path: None,
                bytes: decode::read("-", std::io::stdin().lock(), 0)?,
            }),
            Origin::File(path) => {
                let name = path.display().to_string();
                let unreadable = |error| Error::refused(format!("cannot read {name}: {error}"));
                let file = File::open(path).map_err(unreadable)?;
                let metadata = file.metadata().map_err(unreadable)?;

                let bytes = decode::read(&name, file, metadata.len())?;
                Ok(Content { name, path: metadata.is_file().then(|| path.clone()), bytes })
            }
        }
    }
}

/// Reads a regular file of cleanly saved aspif piece by piece. Such files are the largest input there is.
/// Gives nothing for any other file, and for one with a fault, which is then read whole.
pub(super) fn stream_plain_aspif(path: &Path, budget: &Budget) -> Result<Option<Program>> {
    if path == Path::new("-") || !path.is_file() {
        return Ok(None);
    }
    let Ok(file) = File::open(path) else { return Ok(None) };
    let mut file = BufReader::with_capacity(1 << 16, file);
    if !file.fill_buf().is_ok_and(|start| Format::detect(start) == Format::Aspif) {
        return Ok(None);
    }

    let mut stream = aspif::Stream::new(&path.display().to_string(), aspif::Names::Output);
    loop {
        budget.check()?;
        let Ok(bytes) = file.fill_buf() else { return Ok(None) };
        if bytes.is_empty() {
            return Ok(stream.finish().ok());
        }
        let needs_decoding = memchr::memchr3(b'\r', 0, 0x1a, bytes).is_some();
        if needs_decoding || stream.feed(bytes).is_err() {
            return Ok(None);
        }
        let len = bytes.len();
        file.consume(len);
    }
}

#[derive(Default)]
pub(super) struct Reader {
    seen: FxHashSet<PathBuf>,
}

impl Reader {
    /// Gives nothing for a file that has been read before.
    pub fn read(&mut self, origin: &Origin) -> Result<Option<Content>> {
        match origin {
            Origin::File(path) if !self.seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())) => {
                Ok(None)
            }
            _ => origin.read().map(Some),
        }
    }

    pub fn into_paths(self) -> impl Iterator<Item = PathBuf> {
        self.seen.into_iter()
    }

    /// The regular files that an outside grounder will include. It reports those that it cannot read.
    pub fn included_by(&mut self, given: &[Content]) -> Vec<Content> {
        let mut todo: Vec<_> = given.iter().flat_map(includes_found).collect();
        let mut included = Vec::new();
        while let Some(path) = todo.pop() {
            if let Ok(Some(content)) = self.read(&Origin::File(path)) {
                todo.extend(includes_found(&content));
                included.push(content);
            }
        }
        included
    }

    /// The given texts, each followed by those that it includes.
    pub fn with_includes(&mut self, mut contents: Vec<Content>) -> Result<Sources> {
        let mut sources = Sources::default();
        contents.reverse();
        while let Some(content) = contents.pop() {
            let folder = content.path.as_deref().and_then(Path::parent).map(Path::to_owned);
            let (name, text) = content.into_text()?;
            let index = sources.add(name, text);
            let source = &sources.files()[index];
            ground::refuse_unsupported(source)?;

            for Include { file, span } in includes(&source.text).into_iter().rev() {
                let refuse = |cause: String| ground::refusal(cause, source, span);
                let path = find(Path::new(&file), folder.as_deref())
                    .ok_or_else(|| refuse(format!("cannot find the included file \"{file}\"")))?;
                let Some(included) = self.read(&Origin::File(path))? else { continue };
                if Format::detect(&included.bytes) != Format::Lp {
                    return Err(refuse(format!(
                        "only text can be included, and {} is numeric",
                        included.name
                    )));
                }
                contents.push(included);
            }
        }
        Ok(sources)
    }
}

struct Include {
    file: String,
    span: Span,
}

fn includes(text: &str) -> Vec<Include> {
    if !text.contains("#include") {
        return Vec::new();
    }
    let include = |statement: syntax::Statement<'_>| match statement.directive()? {
        Directive::IncludeFile(name) => Some(Include { file: unquote(name), span: statement.span }),
        _ => None,
    };
    syntax::statements(text).filter_map(include).collect()
}

fn includes_found(content: &Content) -> Vec<PathBuf> {
    let folder = content.path.as_deref().and_then(Path::parent);
    let includes = includes(&String::from_utf8_lossy(&content.bytes));
    let found = includes.iter().filter_map(|include| find(Path::new(&include.file), folder));
    found.filter(|path| path.is_file()).collect()
}

/// gringo looks in the working folder, beside the including file, and then along `CLINGOPATH`.
fn find(file: &Path, folder: Option<&Path>) -> Option<PathBuf> {
    let search_path = std::env::var_os("CLINGOPATH").unwrap_or_default();
    let folders = [PathBuf::new()]
        .into_iter()
        .chain(folder.map(Path::to_owned))
        .chain(std::env::split_paths(&search_path));
    folders.map(|folder| folder.join(file)).find(|path| path.exists())
}
