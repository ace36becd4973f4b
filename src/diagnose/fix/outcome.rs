//! Turns a candidate into a fix: bytes of the user's files, and the statements as they would be.

use std::ops::Range;

use super::draft::{Candidate, Draft, Splice};
use crate::diagnose::explain::fixes::{Edit, Fix, Rewritten};
use crate::program::format::Saved;

/// How many bytes before it an edit records.
const CONTEXT: usize = 16;

pub(super) fn fix_from(candidate: &Candidate, draft: &Draft<'_>) -> Fix {
    let sources = &draft.program.sources;
    let mut splices: Vec<_> = candidate.splices.iter().collect();
    splices.sort_by_key(|splice| (splice.entry, splice.span));

    let mut edits: Vec<Edit> = Vec::new();
    // Where the last edit ends in its file's decoded text.
    let mut last_end = 0;
    for splice in splices {
        let source = &sources.files()[draft.entries[splice.entry].place.file];
        let (bytes, saved) = (bytes_of(splice, candidate, draft), Saved::of(source));
        let (start, end) = (saved.offset(bytes.start), saved.offset(bytes.end));
        let text = splice.text.replace('\n', saved.line_end());
        // Edits that touch become one, so that they can be applied in any order.
        let (earlier, old) = (&source.text[..bytes.start], &source.text[bytes.clone()]);
        match edits.last_mut().filter(|last| last.file == source.name && last.end >= start) {
            Some(last) => {
                (last.end, last.text) = (end.max(last.end), last.text.clone() + &text);
                last.old += source.text.get(last_end..bytes.end).unwrap_or_default();
                last_end = last_end.max(bytes.end);
            }
            None => {
                last_end = bytes.end;
                edits.push(Edit {
                    file: source.name.clone(),
                    line: source.line_at(bytes.start),
                    start,
                    end,
                    text,
                    column: earlier.chars().rev().take_while(|&character| character != '\n').count() + 1,
                    old: old.to_owned(),
                    before: earlier[earlier.ceil_char_boundary(earlier.len().saturating_sub(CONTEXT))..]
                        .to_owned(),
                });
            }
        }
    }

    let rewritten = draft.rewritten(&candidate.splices).into_iter().map(|(entry, new)| {
        let statement = &draft.entries[entry];
        Rewritten { location: statement.location(), old: statement.text.to_owned(), new }
    });
    Fix { deeds: candidate.deeds.clone(), edits, statements: rewritten.collect(), ..Fix::default() }
}

/// A statement that is dropped takes the blanks after it along, and its line if nothing else is on that.
fn bytes_of(splice: &Splice, candidate: &Candidate, draft: &Draft<'_>) -> Range<usize> {
    let statement = &draft.entries[splice.entry];
    let (start, end) = (
        statement.place.span.start() + splice.span.start(),
        statement.place.span.start() + splice.span.end(),
    );
    let is_alone = candidate.splices.iter().filter(|other| other.entry == splice.entry).count() == 1;
    if !splice.text.is_empty() || splice.span != draft.whole(splice.entry) {
        return start..end;
    }

    let text = &draft.program.sources.files()[statement.place.file].text;
    let rest = text[end..].trim_start_matches([' ', '\t']);
    let next = text.len() - rest.len();
    match draft.indentation(splice.entry).filter(|_| rest.starts_with('\n')) {
        Some(blanks) if is_alone => start - blanks.len()..next + 1,
        Some("") => start..next + 1,
        _ => start..next,
    }
}
