//! The edits that are tried: what a person would check, one statement at a time.

mod arguments;
mod costs;
mod literals;
mod names;
pub(super) mod numbers;
pub(super) mod statements;

use super::draft::{Candidate, Draft, Splice};
use super::slip::Slip;
use super::vocabulary::Vocabulary;
use crate::diagnose::explain::fixes::Deed;
use crate::syntax::{Anatomy, Directive, Span, StatementKind, examine};

/// A message names the literal around a change if that is no longer than this.
const CONTEXT: usize = 44;
/// A fact with more tokens than this is a table, of which only the rows in a conflict are edited.
const TABLE: usize = 400;

/// Breaks a tie between two edits of one kind.
const NUDGE: f64 = 0.25;

/// Collects the edits of one statement.
struct Editor<'e, 't, 'a> {
    entry: usize,
    anatomy: &'e Anatomy<'t, 'a>,
    vocabulary: &'e Vocabulary,
    /// If there are any, only these parts are edited.
    rows: Vec<Span>,
    found: Vec<Candidate>,
}

/// The edits within an entry. `cited` are the atoms of it that a conflict has. Costs decide no answer set,
/// so their statements are edited only `with_costs`.
pub(super) fn within(
    draft: &Draft<'_>,
    entry: usize,
    vocabulary: &Vocabulary,
    cited: &[String],
    with_costs: bool,
) -> Vec<Candidate> {
    let statement = &draft.entries[entry];
    let is_cost = with_costs && !costs::costs(&statement.tree()).is_empty();
    let mut found = examine(statement.text, |anatomy| {
        let mut editor = Editor { entry, anatomy, vocabulary, rows: Vec::new(), found: Vec::new() };
        let is_constant = matches!(anatomy.tree.directive(), Some(Directive::Const { .. }));
        if matches!(statement.kind, StatementKind::Other | StatementKind::Opaque) && !is_constant && !is_cost
        {
            return Vec::new();
        }

        editor.rename();
        if statement.kind == StatementKind::Fact && anatomy.tokens.len() > TABLE {
            editor.rows = statements::rows_with(anatomy, cited);
            if editor.rows.is_empty() {
                return editor.found;
            }
        }
        editor.change_costs();
        editor.change_numbers();
        editor.change_arguments();
        editor.change_literals();
        editor.drop_members();
        editor.found
    });

    match statement.kind {
        StatementKind::Fact => found.push(draft.removal(Slip::DropFact, entry)),
        StatementKind::Opaque | StatementKind::Other | StatementKind::External if !is_cost => {}
        _ => found.push(draft.removal(Slip::DropRule, entry)),
    }
    found
}

impl Editor<'_, '_, '_> {
    fn is_in_a_row(&self, span: Span) -> bool {
        self.rows.is_empty()
            || self.rows.iter().any(|row| row.start() <= span.end() && span.start() <= row.end())
    }

    fn push(&mut self, slip: Slip, deed: Deed, edits: impl IntoIterator<Item = (Span, String)>) {
        let splices: Vec<_> =
            edits.into_iter().map(|(span, text)| Splice { entry: self.entry, span, text }).collect();
        if splices.iter().all(|splice| self.is_in_a_row(splice.span)) {
            self.found.push(Candidate::new(slip, deed, splices));
        }
    }

    fn replace(&mut self, slip: Slip, span: Span, text: impl Into<String>) {
        let text = text.into();
        // gringo wraps such a number around.
        let is_too_wide = text.parse::<i64>().is_ok_and(|number| i32::try_from(number).is_err());
        if self.is_in_a_row(span) && self.anatomy.text(span) != text && !is_too_wide {
            self.push(slip, change(self.anatomy, span, &text), [(span, text)]);
        }
    }

    fn insert(&mut self, slip: Slip, offset: usize, text: impl Into<String>) {
        self.replace(slip, Span::new(offset, offset), text);
    }

    /// Does some editing, whose edits cost this much more than others of their kinds.
    fn dearer(&mut self, extra: f64, edit: impl FnOnce(&mut Self)) {
        let before = self.found.len();
        edit(self);
        for candidate in &mut self.found[before..] {
            candidate.cost += extra;
        }
    }

    fn is_fact(&self) -> bool {
        self.anatomy.tree.kind() == StatementKind::Fact
    }
}

/// Tells a replacement by the literal, the constant's definition or the term that it is in.
fn change(anatomy: &Anatomy<'_, '_>, span: Span, text: &str) -> Deed {
    let literals = anatomy.literals.iter().map(|placed| placed.span);
    let definition = match anatomy.tree.directive() {
        Some(Directive::Const { value, .. }) => Some(anatomy.tokens[1].span.to(value.span())),
        _ => None,
    };
    let aggregates = anatomy.aggregates.iter().map(|braced| braced.span);
    let bounds = anatomy.aggregates.iter().map(|it| Span::new(it.core.end() - 1, it.bounded.end()));
    let is_context = |around: &Span| {
        around.start() <= span.start() && span.end() <= around.end() && around.range().len() <= CONTEXT
    };
    let around = literals.chain(definition).chain(aggregates).chain(bounds).find(is_context).unwrap_or(span);

    let source = anatomy.tree.source;
    let new = [&source[around.start()..span.start()], text, &source[span.end()..around.end()]].concat();
    match anatomy.text(around) {
        "" => Deed::Add(new),
        old if new.is_empty() => Deed::Remove(old.to_owned()),
        old => Deed::Change { old: old.to_owned(), new },
    }
}

/// What goes with one item of a list, so that its separator goes too. The list has at least two.
fn with_separator(items: &[Span], index: usize) -> Span {
    match items.get(index + 1) {
        Some(next) => Span::new(items[index].start(), next.start()),
        None => Span::new(items[index - 1].end(), items[index].end()),
    }
}
