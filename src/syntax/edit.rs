//! Changes to a text by span, which leave the rest of it as it was.

use std::borrow::Cow;

use super::token::Span;

/// All spans refer to the original text, and must not overlap.
pub(crate) struct Edits<'a> {
    source: &'a str,
    replacements: Vec<(Span, String)>,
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

    /// Overwrites with spaces, so that all offsets and line numbers stay as they are.
    pub fn blank(&mut self, span: Span) {
        let spaces = span.of(self.source).bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' });
        self.replace(span, spaces.collect::<String>());
    }

    pub fn apply(mut self) -> Cow<'a, str> {
        if self.replacements.is_empty() {
            return Cow::Borrowed(self.source);
        }
        self.replacements.sort_by_key(|&(span, _)| span);

        let mut edited = String::with_capacity(self.source.len());
        let mut copied = 0;
        for (span, text) in &self.replacements {
            edited.push_str(&self.source[copied..span.start()]);
            edited.push_str(text);
            copied = span.end();
        }
        edited.push_str(&self.source[copied..]);
        Cow::Owned(edited)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edits_may_come_in_any_order_and_leave_the_rest() {
        let mut edits = Edits::new("a :- b. % é\nc(\n1).");
        edits.blank(Span::new(13, 19));
        edits.insert(6, ", x");
        edits.insert(6, ", y");
        edits.replace(Span::new(0, 1), "head");
        assert_eq!(edits.apply(), "head :- b, x, y. % é\n  \n   ");
    }
}
