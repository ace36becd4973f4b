//! Collects the lines that the source pane must show, and the pieces of text that it must highlight.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::base::diagnostic::Location;
use crate::source::{Source, Sources};
use crate::syntax;
use crate::syntax::Predicate;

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
    /// The facts that have been marked.
    facts: BTreeSet<String>,
}

/// More facts than this would make the page too large.
const MAX_FACTS: usize = 1000;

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
        Self { files: sources.files().iter().map(file).collect(), facts: BTreeSet::new() }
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

    /// `changed` counts from the statement's start. If the fix only adds something, it is the empty place for that.
    pub fn change(&mut self, location: &Location, text: &str, changed: Range<usize>) {
        if let Some((file, start)) = self.start_of(location, text) {
            self.add(file, start + changed.start..start + changed.end, Strength::Changed);
        }
    }

    /// The file, and the bytes of each statement that starts on a line and defines one of these atoms or predicates.
    fn defining(&self, location: &Location, names: &[String]) -> Option<(usize, Vec<Range<usize>>)> {
        let (file, line) = self.find(location)?;
        let predicate = |name| Predicate::parse(name).unwrap_or_else(|| Predicate::of(name));
        let predicates: BTreeSet<_> = names.iter().map(String::as_str).map(predicate).collect();
        let on_line =
            syntax::statements(&self.files[file].source.text[line.start..]).take_while(|it| it.line == 1);
        let own = on_line.filter(|it| it.defined_predicates().iter().any(|it| predicates.contains(it)));
        Some((file, own.map(|it| line.start + it.span.start()..line.start + it.span.end()).collect()))
    }

    /// Marks the statements on a line that define these atoms or predicates: its rules, or else its first fact.
    pub fn definitions(&mut self, location: &Location, names: &[String], strength: Strength) {
        let Some((file, mut statements)) = self.defining(location, names) else { return };
        let is_rule = |bytes: &Range<usize>| self.files[file].source.text[bytes.clone()].contains(":-");
        if statements.iter().any(is_rule) {
            statements.retain(is_rule);
        } else {
            statements.truncate(1);
        }
        for bytes in statements {
            self.add(file, bytes, strength);
        }
    }

    /// Marks the atom as it is written, or else the first statement on the line for its predicate. Says whether there
    /// was room for that.
    pub fn fact(&mut self, location: &Location, atom: &str) -> bool {
        if self.facts.contains(atom) || self.facts.len() == MAX_FACTS {
            return self.facts.contains(atom);
        }
        self.facts.insert(atom.to_owned());

        let written = format!("{atom}.");
        if self.start_of(location, &written).is_some() {
            self.statement(location, &written, Strength::Supporting);
        } else if let Some((file, own)) = self.defining(location, &[atom.to_owned()]) {
            let is_it = |bytes: &&Range<usize>| {
                syntax::squeezed(&self.files[file].source.text[(*bytes).clone()]) == written
            };
            if let Some(bytes) = own.iter().find(is_it).or(own.first()) {
                self.add(file, bytes.clone(), Strength::Supporting);
            }
        }
        true
    }
}
