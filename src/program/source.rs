//! The files that a program came from.
//!
//! Lines are numbered through all files together, so that one `u32` places a rule, and so that gringo,
//! which is handed nameless text, reports positions that can be mapped back.

use std::ops::Range;

use super::ProgramPart;
use crate::error::Location;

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
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Sources {
    files: Vec<Source>,
    lines: u32,
}

impl Sources {
    /// Adds a file and returns its index.
    pub fn add(&mut self, name: String, text: String) -> usize {
        let first_line = self.lines + 1;
        // One spare line, because gringo places an unexpected end of file after the last one.
        self.lines += memchr::memchr_iter(b'\n', text.as_bytes()).count() as u32 + 2;
        self.files.push(Source { name, text, first_line, parts: Vec::new(), incmode: None });
        self.files.len() - 1
    }

    pub fn files(&self) -> &[Source] {
        &self.files
    }

    pub fn file_mut(&mut self, index: usize) -> &mut Source {
        &mut self.files[index]
    }

    /// A copy in which one file has another text, with its statements at the same bytes.
    pub fn with_text(&self, file: usize, text: &str) -> Self {
        let mut edited = Self::default();
        for (index, source) in self.files.iter().enumerate() {
            edited.add(source.name.clone(), if index == file { text } else { &source.text }.to_owned());
            edited.files[index].parts = source.parts.clone();
            edited.files[index].incmode = source.incmode.clone();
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
