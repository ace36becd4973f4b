//! The files that a program came from.
//!
//! Lines are numbered through all files together, so that one `u32` places a rule, and so that gringo,
//! which is handed nameless text, reports positions that can be mapped back.

use std::ops::Range;
use std::sync::Arc;

use super::ProgramPart;
use crate::base::error::Location;

/// One input file after decoding: UTF-8, with line feeds only.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    /// The name as the user gave it.
    pub name: String,
    /// Empty for aspif and smodels, which are not worth quoting.
    pub text: String,
    /// The overall number of this file's first line.
    pub first_line: u32,
    /// In order, the bytes from which on the text is in another part. Before the first, it is in the base part.
    pub parts: Vec<(usize, ProgramPart)>,
    /// The bytes of its `#include <incmode>.`
    pub incmode: Option<Range<usize>>,
    /// The file's own bytes, unless they are just the text.
    pub saved: Option<Arc<[u8]>>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Sources {
    files: Vec<Source>,
    lines: u32,
}

impl Sources {
    /// Adds a file and returns its index.
    pub fn add(&mut self, name: String, text: String) -> usize {
        self.push(Source::new(name, text))
    }

    /// The same for a file whose parts are known. It gets its overall lines here.
    pub fn push(&mut self, source: Source) -> usize {
        let first_line = self.lines + 1;
        // One spare line, because gringo places an unexpected end of file after the last one.
        self.lines += memchr::memchr_iter(b'\n', source.text.as_bytes()).count() as u32 + 2;
        self.files.push(Source { first_line, ..source });
        self.files.len() - 1
    }

    pub fn files(&self) -> &[Source] {
        &self.files
    }

    /// A copy with new texts for some bytes of some files. They come in order, and leave `#program` and
    /// `#include` alone.
    pub fn spliced<'t>(&self, splices: impl IntoIterator<Item = (usize, Range<usize>, &'t str)>) -> Self {
        let splices: Vec<_> = splices.into_iter().collect();
        let mut edited = Self::default();
        for (index, source) in self.files.iter().enumerate() {
            let own =
                || splices.iter().filter(|(file, ..)| *file == index).map(|(_, bytes, text)| (bytes, text));
            let (mut text, mut copied) = (String::with_capacity(source.text.len()), 0);
            for (bytes, new) in own() {
                text.extend([&source.text[copied..bytes.start], new]);
                copied = bytes.end;
            }
            text.push_str(&source.text[copied..]);

            let moved = |offset: usize| {
                let earlier = own().filter(|(bytes, _)| bytes.start < offset);
                earlier.fold(offset, |offset, (bytes, new)| offset + new.len() - bytes.len())
            };
            edited.add(source.name.clone(), text);
            edited.files[index].parts =
                source.parts.iter().map(|(offset, part)| (moved(*offset), part.clone())).collect();
            edited.files[index].incmode =
                source.incmode.as_ref().map(|bytes| moved(bytes.start)..moved(bytes.end));
        }
        edited
    }

    /// Each place where a part starts.
    pub fn parts(&self) -> impl Iterator<Item = (&Source, usize, &ProgramPart)> {
        self.files.iter().flat_map(|file| file.parts.iter().map(move |(offset, part)| (file, *offset, part)))
    }

    /// The first file that includes `<incmode>`.
    pub fn incmode(&self) -> Option<&Source> {
        self.files.iter().find(|file| file.incmode.is_some())
    }

    /// The index of the file that holds an overall line.
    pub fn index_at(&self, line: u32) -> Option<usize> {
        self.files.partition_point(|file| file.first_line <= line).checked_sub(1)
    }

    pub fn file_at(&self, line: u32) -> Option<&Source> {
        self.index_at(line).map(|index| &self.files[index])
    }

    pub fn locate(&self, line: u32) -> Option<Location> {
        self.file_at(line).map(|file| Location { file: file.name.clone(), line: line - file.first_line + 1 })
    }
}

impl Source {
    pub fn new(name: String, text: String) -> Self {
        Self { name, text, first_line: 1, parts: Vec::new(), incmode: None, saved: None }
    }

    /// The line within this file, from 1, that holds a byte.
    pub fn line_at(&self, offset: usize) -> u32 {
        memchr::memchr_iter(b'\n', &self.text.as_bytes()[..offset]).count() as u32 + 1
    }

    #[inline]
    pub fn part_at(&self, offset: usize) -> &ProgramPart {
        let earlier = &self.parts[..self.parts.partition_point(|&(start, _)| start <= offset)];
        earlier.last().map_or(ProgramPart::BASE, |(_, part)| part)
    }

    pub fn locate(&self, offset: usize) -> Location {
        Location { file: self.name.clone(), line: self.line_at(offset) }
    }
}
