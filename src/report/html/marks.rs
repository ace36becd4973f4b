//! What the source pane has to show and to mark.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::diagnostic::Location;
use crate::format::text::Signature;
use crate::program::{Source, Sources};
use crate::syntax;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Strength {
    Linted,
    /// The argument uses it.
    Supporting,
    /// The contradiction is there.
    Guilty,
    /// The first fix changes it.
    Changed,
}

pub(super) struct Mark {
    pub bytes: Range<usize>,
    pub strength: Strength,
}

pub(super) struct MarkedFile<'p> {
    pub source: &'p Source,
    /// The bytes of each line, without its end.
    pub lines: Vec<Range<usize>>,
    pub marks: Vec<Mark>,
    /// The indices of the lines that something links to.
    pub kept: BTreeSet<usize>,
}

pub(super) struct Marks<'p> {
    pub files: Vec<MarkedFile<'p>>,
}

pub(super) fn line_id(file: usize, line_index: usize) -> String {
    format!("f{}-{}", file + 1, line_index + 1)
}

impl<'p> Marks<'p> {
    pub fn new(sources: &'p Sources) -> Self {
        let file = |source: &'p Source| {
            let mut start = 0;
            let line = |line: &str| {
                start += line.len();
                start - line.len()..start - usize::from(line.ends_with('\n'))
            };
            let lines = source.text.split_inclusive('\n').map(line).collect();
            MarkedFile { source, lines, marks: Vec::new(), kept: BTreeSet::new() }
        };
        Self { files: sources.files().iter().map(file).collect() }
    }

    /// The index of a place's file, and the bytes of its line. aspif and smodels are not kept, and have none.
    fn find(&self, location: &Location) -> Option<(usize, Range<usize>)> {
        let file = self.files.iter().position(|file| file.source.name == location.file)?;
        Some((file, self.files[file].lines.get((location.line as usize).checked_sub(1)?)?.clone()))
    }

    /// Gives the line's id in the page.
    pub fn keep(&mut self, location: &Location) -> Option<String> {
        let (file, _) = self.find(location)?;
        self.files[file].kept.insert(location.line as usize - 1);
        Some(line_id(file, location.line as usize - 1))
    }

    pub fn add(&mut self, file: usize, bytes: Range<usize>, strength: Strength) {
        self.files[file].marks.push(Mark { bytes, strength });
    }

    /// The file and the first byte of a statement that starts on a line.
    fn start_of(&self, location: &Location, statement: &str) -> Option<(usize, usize)> {
        let (file, line) = self.find(location)?;
        let text = &self.files[file].source.text;
        let window = &text[line.start..text.floor_char_boundary(line.end + statement.len())];
        let starts = window.match_indices(statement).map(|(at, _)| at);
        // `a.` is also the end of `b :- a.`
        let is_whole =
            |&at: &usize| window[..at].trim_end().chars().next_back().is_none_or(|it| ".]%".contains(it));
        let start = starts.clone().find(is_whole).or(starts.into_iter().next())?;
        Some((file, line.start + start))
    }

    pub fn statement(&mut self, location: &Location, text: &str, strength: Strength) {
        if let Some((file, start)) = self.start_of(location, text) {
            self.add(file, start..start + text.len(), strength);
        }
    }

    /// `changed` counts from the statement's start. If the fix only adds to it, the whole is marked.
    pub fn change(&mut self, location: &Location, text: &str, changed: Range<usize>) {
        match self.start_of(location, text) {
            Some((file, start)) if !changed.is_empty() => {
                self.add(file, start + changed.start..start + changed.end, Strength::Changed);
            }
            _ => self.statement(location, text, Strength::Guilty),
        }
    }

    /// Marks the atom as it is written, or else the first statement on the line for its predicate.
    pub fn fact(&mut self, location: &Location, atom: &str) {
        let Some((file, line)) = self.find(location) else { return };
        let text = &self.files[file].source.text[line.clone()];
        let written = format!("{atom}.");
        if text.contains(&written) {
            return self.statement(location, &written, Strength::Supporting);
        }

        let predicate = Signature::of(atom).to_string();
        let own: Vec<_> =
            syntax::statements(text).filter(|it| it.defined_predicates().contains(&predicate)).collect();
        if let Some(statement) = own.iter().find(|it| syntax::squeezed(it.text()) == written).or(own.first())
        {
            let span = statement.span;
            self.add(file, line.start + span.start()..line.start + span.end(), Strength::Supporting);
        }
    }
}
