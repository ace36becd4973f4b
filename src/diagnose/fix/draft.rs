//! The statements that may be edited, and the edits that are tried on them.

use std::collections::BTreeMap;

use super::slip::Slip;
use crate::diagnose::explain::fixes::Deed;
use crate::ground::provenance;
use crate::program::Program;
use crate::source::{Rewrite, Sources, Statement};
use crate::syntax::{Edits, Span};

/// New text for some bytes of a statement. The span counts from the statement's start.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Splice {
    pub entry: usize,
    pub span: Span,
    pub text: String,
}

/// One or more edits that may be a fix.
#[derive(Clone, Debug)]
pub(super) struct Candidate {
    pub splices: Vec<Splice>,
    pub deeds: Vec<Deed>,
    /// The least likely kind among its edits.
    pub slip: Slip,
    /// What is known against it before it is tried. Less is better.
    pub cost: f64,
}

/// A program's statements, in the order of its files. An *entry* is an index among them.
pub(super) struct Draft<'p> {
    pub program: &'p Program,
    pub entries: Vec<&'p Statement<'p>>,
}

impl Candidate {
    pub fn new(slip: Slip, deed: Deed, splices: Vec<Splice>) -> Self {
        Self { splices, deeds: vec![deed], slip, cost: slip.price() }
    }

    /// Nothing if the two change the same text.
    pub fn joined(&self, other: &Self) -> Option<Self> {
        let overlap = |a: &Splice, b: &Splice| {
            let is_within = a.span.start() < b.span.end() && b.span.start() < a.span.end();
            a.entry == b.entry && (is_within || a == b)
        };
        if self.splices.iter().any(|own| other.splices.iter().any(|theirs| overlap(own, theirs))) {
            return None;
        }
        Some(Self {
            splices: [&self.splices[..], &other.splices].concat(),
            deeds: [&self.deeds[..], &other.deeds].concat(),
            slip: if self.slip.price() < other.slip.price() { other.slip } else { self.slip },
            cost: self.cost + other.cost,
        })
    }

    /// Nothing if there is none, or if two of them change the same text.
    pub fn all_of<'c>(candidates: impl IntoIterator<Item = &'c Self>) -> Option<Self> {
        let mut candidates = candidates.into_iter();
        let first = candidates.next()?.clone();
        candidates.try_fold(first, |all, next| all.joined(next))
    }

    pub fn touches(&self, entry: usize) -> bool {
        self.splices.iter().any(|splice| splice.entry == entry)
    }
}

impl<'p> Draft<'p> {
    /// Nothing if the program has no text that could be grounded again in the same way.
    pub fn new(program: &'p Program) -> Option<Self> {
        let is_regroundable = program.grounding.is_some() || program.output_lines.is_empty();
        (program.is_from_text && is_regroundable && !program.has_free_theory)
            .then(|| Self { program, entries: provenance::editable_statements(program) })
    }

    pub fn whole(&self, entry: usize) -> Span {
        Span::new(0, self.entries[entry].text.len())
    }

    /// By entry that changes: its new text, which may be several statements or none.
    pub fn rewritten(&self, splices: &[Splice]) -> BTreeMap<usize, String> {
        let mut edits_from_entry = BTreeMap::new();
        for Splice { entry, span, text } in splices {
            let edits =
                edits_from_entry.entry(*entry).or_insert_with(|| Edits::new(self.entries[*entry].text));
            edits.replace(*span, text);
        }
        edits_from_entry.into_iter().map(|(entry, edits)| (entry, edits.apply().into_owned())).collect()
    }

    /// `sources` with these texts for their entries. The files of those must be the draft's own.
    pub fn applied(&self, texts: &BTreeMap<usize, String>, sources: &Sources) -> Sources {
        let mut rewrite = Rewrite::new(sources);
        for (&entry, text) in texts {
            rewrite.replace(self.entries[entry].place, text);
        }
        rewrite.apply()
    }

    /// What stands before an entry on its line, if that is only blanks.
    pub fn indentation(&self, entry: usize) -> Option<&'p str> {
        let statement = &self.entries[entry];
        let before = &self.program.sources.files()[statement.place.file].text[..statement.place.span.start()];
        let code = before.trim_end_matches([' ', '\t']);
        (code.is_empty() || code.ends_with('\n')).then(|| &before[code.len()..])
    }

    /// A new statement before an entry, on a line of its own if that entry starts one.
    pub fn addition(&self, slip: Slip, entry: usize, statement: String) -> Candidate {
        let gap = self.indentation(entry).map_or(" ".into(), |blanks| format!("\n{blanks}"));
        let splice = Splice { entry, span: Span::new(0, 0), text: format!("{statement}{gap}") };
        Candidate::new(slip, Deed::AddStatement(statement), vec![splice])
    }

    pub fn removal(&self, slip: Slip, entry: usize) -> Candidate {
        let splice = Splice { entry, span: self.whole(entry), text: String::new() };
        Candidate::new(slip, Deed::DropStatement(self.entries[entry].text.to_owned()), vec![splice])
    }
}
