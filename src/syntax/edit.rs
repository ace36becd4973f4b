//! Changes to a text by span, which leave the rest of it as it was.

use std::borrow::Cow;

use super::token::Span;

/// All spans refer to the original text, and must not overlap.
pub(crate) struct Edits<'a> {
    source: &'a str,
    replacements: Vec<(Span, String)>,
}

/// Leads from an edited text back to the original.
#[derive(Debug)]
pub(crate) struct Origins(Vec<Move>);

/// What a replacement stands for, and where it stands.
#[derive(Debug)]
struct Move {
    old: Span,
    new: Span,
}

impl Origins {
    /// What a span has come from. Part of a replacement has come from all that it replaces.
    pub fn of(&self, edited: Span) -> Span {
        let last_before =
            |offset: usize| self.0[..self.0.partition_point(|it| it.new.start() < offset)].last();
        let start = last_before(edited.start() + 1).map_or(edited.start(), |Move { old, new }| {
            edited.start().checked_sub(new.end()).map_or(old.start(), |beyond| old.end() + beyond)
        });
        let end = last_before(edited.end())
            .map_or(edited.end(), |Move { old, new }| old.end() + edited.end().saturating_sub(new.end()));
        Span::new(start, end.max(start))
    }

    /// Where a byte of the original that no edit has replaced stands now. Text inserted at it comes after.
    pub fn moved(&self, offset: usize) -> usize {
        let earlier = &self.0[..self.0.partition_point(|it| it.old.start() < offset)];
        earlier.last().map_or(offset, |Move { old, new }| new.end() + offset.saturating_sub(old.end()))
    }
}

impl<'a> Edits<'a> {
    pub fn new(source: &'a str) -> Self {
        Self { source, replacements: Vec::new() }
    }

    pub fn replace(&mut self, span: Span, text: impl Into<String>) {
        self.replacements.push((span, text.into()));
    }

    /// Insertions at one place keep their order.
    pub fn insert(&mut self, offset: usize, text: impl Into<String>) {
        self.replace(Span::new(offset, offset), text);
    }

    /// Replaces, and keeps the later lines at their numbers. `text` must be one line.
    pub fn replace_in_lines(&mut self, span: Span, text: String) {
        let line_ends = "\n".repeat(span.of(self.source).matches('\n').count());
        self.replace(span, text + &line_ends);
    }

    fn in_order(&self) -> Vec<&(Span, String)> {
        let mut replacements: Vec<_> = self.replacements.iter().collect();
        replacements.sort_by_key(|(span, _)| *span);
        replacements
    }

    pub fn origins(&self) -> Origins {
        let (mut copied, mut written) = (0, 0);
        let mut moves = Vec::new();
        for &(span, ref text) in self.in_order() {
            let from = written + span.start() - copied;
            (copied, written) = (span.end(), from + text.len());
            moves.push(Move { old: span, new: Span::new(from, written) });
        }
        Origins(moves)
    }

    /// As [`Origins::of`].
    pub fn original(&self, edited: Span) -> Span {
        self.origins().of(edited)
    }

    pub fn apply(&self) -> Cow<'a, str> {
        if self.replacements.is_empty() {
            return Cow::Borrowed(self.source);
        }
        Cow::Owned(self.apply_within(Span::new(0, self.source.len())))
    }

    /// The new text of a part of the source that has all the edits in it.
    pub fn apply_within(&self, part: Span) -> String {
        let mut edited = String::with_capacity(part.range().len());
        let mut copied = part.start();
        for (span, text) in self.in_order() {
            edited.push_str(&self.source[copied..span.start()]);
            edited.push_str(text);
            copied = span.end();
        }
        edited + &self.source[copied..part.end()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edits_may_come_in_any_order_and_leave_the_rest() {
        let mut edits = Edits::new("a :- b. % é\nc(\n1).");
        edits.replace_in_lines(Span::new(13, 19), "d.".into());
        edits.insert(6, ", x");
        edits.insert(6, ", y");
        edits.replace(Span::new(0, 1), "head");
        assert_eq!(edits.apply(), "head :- b, x, y. % é\nd.\n");
    }

    #[test]
    fn a_span_of_the_edited_text_leads_back_to_the_original() {
        let mut edits = Edits::new("ab cd ef");
        edits.replace(Span::new(3, 5), "12345");
        let original = |start, end| edits.original(Span::new(start, end)).of("ab cd ef");
        assert_eq!(
            [original(0, 2), original(4, 6), original(9, 11), original(0, 10)],
            ["ab", "cd", "ef", "ab cd e"]
        );
    }
}
