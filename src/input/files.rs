//! Reads files, each once, and follows `#include` as gringo would.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::format::text::unquote;
use crate::format::{Content, Format, aspif};
use crate::ground;
use crate::program::{Program, ProgramPart, Source, Sources};
use crate::syntax::{self, Directive};

#[derive(Clone, Debug)]
pub(crate) enum Origin {
    File(PathBuf),
    Text { name: String, bytes: Vec<u8> },
}

impl Origin {
    pub fn read(&self) -> Result<Content> {
        match self {
            Origin::Text { name, bytes } => Content::read(name.clone(), None, &bytes[..], 0),
            Origin::File(path) if path == Path::new("-") => {
                Content::read("-".into(), None, std::io::stdin().lock(), 0)
            }
            Origin::File(path) => {
                let name = path.display().to_string();
                let unreadable = |error| Error::refused(format!("cannot read {name}: {error}"));
                let file = File::open(path).map_err(unreadable)?;
                let metadata = file.metadata().map_err(unreadable)?;

                Content::read(name, metadata.is_file().then(|| path.clone()), file, metadata.len())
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
        let needs_decoding = memchr::memchr2(b'\r', 0, bytes).is_some();
        if needs_decoding || stream.feed(bytes).is_err() {
            return Ok(None);
        }
        let len = bytes.len();
        file.consume(len);
    }
}

#[derive(Clone, Default)]
pub(super) struct Reader {
    seen: FxHashSet<PathBuf>,
    /// What is read from a pipe would be missing for an outside grounder.
    is_for_regular_files: bool,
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

    /// What an outside grounder will read, if we can tell.
    pub fn sources_of(&self, given: &[Content]) -> Result<Sources> {
        Self { is_for_regular_files: true, ..self.clone() }.with_includes(given.to_vec())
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
    pub fn with_includes(&mut self, contents: Vec<Content>) -> Result<Sources> {
        let mut sources = Sources::default();
        let mut todo: Vec<_> =
            contents.into_iter().rev().map(|content| (content, ProgramPart::BASE.clone())).collect();
        while let Some((mut content, part)) = todo.pop() {
            let saved = content.take_saved();
            let folder = content.path.as_deref().and_then(Path::parent).map(Path::to_owned);
            let (name, text) = content.into_text()?;
            let index = sources.add(name, text);
            let source = sources.file_mut(index);
            source.saved = saved.map(Into::into);
            if !part.is_base() {
                source.parts.push((0, part));
            }
            todo.extend(self.follow_directives(source, folder.as_deref())?.into_iter().rev());
        }
        Ok(sources)
    }

    /// Finds a file's parts, and gives the files that it includes. As in clingo, each of those starts in the
    /// part of its `#include`, and the text after that is in the base part.
    fn follow_directives(
        &mut self,
        source: &mut Source,
        folder: Option<&Path>,
    ) -> Result<Vec<(Content, ProgramPart)>> {
        let mut included = Vec::new();
        if !source.text.contains("#include") && !source.text.contains("#program") {
            return Ok(included);
        }

        for statement in syntax::statements(&source.text) {
            let span = statement.span;
            match statement.directive() {
                Some(Directive::Program { name, parameters }) => {
                    source.parts.push((span.end(), ProgramPart::new(name, parameters)));
                }
                Some(Directive::IncludeBuiltIn("incmode")) => source.incmode = Some(span.range()),
                Some(Directive::IncludeFile(name)) => {
                    let refuse = |cause: String| ground::refusal(cause, source, span.range());
                    if let Some(content) = self.read_included(&unquote(name), folder, refuse)? {
                        included.push((content, source.part_at(span.start()).clone()));
                        source.parts.push((span.end(), ProgramPart::BASE.clone()));
                    }
                }
                _ => {}
            }
        }
        Ok(included)
    }

    fn read_included(
        &mut self,
        file: &str,
        folder: Option<&Path>,
        refuse: impl Fn(String) -> Error,
    ) -> Result<Option<Content>> {
        let path = find(Path::new(file), folder)
            .filter(|path| path.is_file() || !self.is_for_regular_files)
            .ok_or_else(|| refuse(format!("cannot find the included file \"{file}\"")))?;
        match self.read(&Origin::File(path))? {
            Some(content) if Format::detect(&content.bytes) != Format::Lp => {
                Err(refuse(format!("only text can be included, and {} is numeric", content.name)))
            }
            content => Ok(content),
        }
    }
}

fn includes(text: &str) -> Vec<String> {
    if !text.contains("#include") {
        return Vec::new();
    }
    let include = |statement: syntax::Statement<'_>| match statement.directive()? {
        Directive::IncludeFile(name) => Some(unquote(name)),
        _ => None,
    };
    syntax::statements(text).filter_map(include).collect()
}

fn includes_found(content: &Content) -> Vec<PathBuf> {
    let folder = content.path.as_deref().and_then(Path::parent);
    let includes = includes(&String::from_utf8_lossy(&content.bytes));
    let found = includes.iter().filter_map(|file| find(Path::new(file), folder));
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
