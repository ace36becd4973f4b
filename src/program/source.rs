//! The files that a program came from.
//!
//! Lines are numbered through all files together, so that one `u32` places a rule, and so that gringo,
//! which is handed nameless text, reports positions that can be mapped back.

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
}

/// The settings that sources are grounded with.
#[derive(Clone, Debug)]
pub(crate) struct Grounding {
    /// Each as `name=value`.
    pub constants: Vec<String>,
    /// The most statements that the ground program may have.
    pub limit: u64,
    /// Names cost time, and work that only prints what is shown can do without.
    pub names_hidden_atoms: bool,
    /// Whether the program must be just as clingo would hand it to clasp, with the numbers of its atoms.
    pub is_as_in_clingo: bool,
    /// The values of clingo's `-W`, in order.
    pub warnings: Vec<String>,
}

impl Grounding {
    pub const DEFAULT_LIMIT: u64 = 20_000_000;
}

impl Default for Grounding {
    fn default() -> Self {
        Self {
            constants: Vec::new(),
            limit: Self::DEFAULT_LIMIT,
            names_hidden_atoms: true,
            is_as_in_clingo: false,
            warnings: Vec::new(),
        }
    }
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
        self.files.push(Source { name, text, first_line });
        self.files.len() - 1
    }

    pub fn files(&self) -> &[Source] {
        &self.files
    }

    /// The file that holds an overall line.
    pub fn file_at(&self, line: u32) -> Option<&Source> {
        self.files[..self.files.partition_point(|file| file.first_line <= line)].last()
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

    /// The byte at an overall line and a column from 1, or the nearest that the text has.
    pub fn offset(&self, line: u32, column: usize) -> usize {
        let mut line_starts =
            [0].into_iter().chain(memchr::memchr_iter(b'\n', self.text.as_bytes()).map(|at| at + 1));
        let start = line_starts.nth(line.saturating_sub(self.first_line) as usize).unwrap_or(self.text.len());
        self.text.floor_char_boundary((start + column.saturating_sub(1)).min(self.text.trim_end().len()))
    }

    pub fn locate(&self, offset: usize) -> Location {
        Location { file: self.name.clone(), line: self.line_at(offset) }
    }
}
