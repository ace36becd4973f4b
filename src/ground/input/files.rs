//! Reads files, each once, and follows `#include` as gringo would.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::ops::Range;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use crate::base::budget::{Budget, reading_standard_input};
use crate::base::printable::printable_line;
use crate::base::{Error, Result};
use crate::ground::gringo;
use crate::program::Program;
use crate::program::format::{Content, Format, aspif};
use crate::source::{ProgramPart, Source, Sources};
use crate::syntax::{self, Directive, unquote};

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
                reading_standard_input(|| Content::read("-".into(), None, std::io::stdin().lock(), 0))
            }
            Origin::File(path) => {
                let name = path.display().to_string();
                let unreadable =
                    |error| Error::refused(format!("cannot read {}: {error}", printable_line(&name)));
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
    ///
    /// A file is read at the first `#include` that clingo meets, and starts in that statement's part. clingo goes
    /// through the given files from the last to the first, and through an included file at once.
    pub fn with_includes(&mut self, contents: Vec<Content>) -> Result<Sources> {
        let mut groups = Vec::new();
        for content in contents.into_iter().rev() {
            let mut group = vec![Text::new(content, ProgramPart::BASE)?];
            let mut open = vec![0];
            while let Some(&innermost) = open.last() {
                match self.next_included(&mut group[innermost])? {
                    Some(included) => {
                        open.push(group.len());
                        group.push(included);
                    }
                    None => _ = open.pop(),
                }
            }
            groups.push(group);
        }

        let mut sources = Sources::default();
        for text in groups.into_iter().rev().flatten() {
            sources.push(text.source);
        }
        Ok(sources)
    }

    /// Notes a file's parts up to the next file that it includes. As in clingo, the text after that `#include` is
    /// in the base part.
    fn next_included(&mut self, text: &mut Text) -> Result<Option<Text>> {
        let Text { source, folder, directives } = text;
        for (bytes, directive) in directives {
            match directive {
                FileDirective::Part(part) => source.parts.push((bytes.end, part)),
                FileDirective::Incmode => source.incmode = Some(bytes),
                FileDirective::Include(file) => {
                    let refuse = |cause: String| gringo::refusal(cause, source, bytes.clone());
                    if let Some(content) = self.read_included(&file, folder.as_deref(), refuse)? {
                        let included = Text::new(content, source.part_at(bytes.start))?;
                        source.parts.push((bytes.end, ProgramPart::BASE.clone()));
                        return Ok(Some(included));
                    }
                }
            }
        }
        Ok(None)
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

/// A file whose directives are being followed.
struct Text {
    source: Source,
    folder: Option<PathBuf>,
    /// Those that are still to come.
    directives: std::vec::IntoIter<(Range<usize>, FileDirective)>,
}

enum FileDirective {
    Part(ProgramPart),
    Incmode,
    Include(String),
}

impl Text {
    fn new(mut content: Content, part: &ProgramPart) -> Result<Self> {
        let saved = content.take_saved().map(Into::into);
        let folder = content.path.as_deref().and_then(Path::parent).map(Path::to_owned);
        let (name, text) = content.into_text()?;
        let parts = Vec::from_iter((!part.is_base()).then(|| (0, part.clone())));
        let directives = directives(&text).into_iter();
        Ok(Self { source: Source { saved, parts, ..Source::new(name, text) }, folder, directives })
    }
}

fn directives(text: &str) -> Vec<(Range<usize>, FileDirective)> {
    if !text.contains("#include") && !text.contains("#program") {
        return Vec::new();
    }
    let directive = |statement: syntax::Tree<'_>| {
        let directive = match statement.directive()? {
            Directive::Program { name, parameters } => {
                FileDirective::Part(ProgramPart::new(name, parameters))
            }
            Directive::IncludeBuiltIn("incmode") => FileDirective::Incmode,
            Directive::IncludeFile(name) => FileDirective::Include(unquote(name)),
            _ => return None,
        };
        Some((statement.span.range(), directive))
    };
    syntax::statements(text).filter_map(directive).collect()
}

fn includes_found(content: &Content) -> Vec<PathBuf> {
    let folder = content.path.as_deref().and_then(Path::parent);
    let found = |(_, directive)| match directive {
        FileDirective::Include(file) => find(Path::new(&file), folder).filter(|path| path.is_file()),
        _ => None,
    };
    directives(&String::from_utf8_lossy(&content.bytes)).into_iter().filter_map(found).collect()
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
