//! Joins source texts into the one block that gringo is given.
//!
//! gringo resolves constants after each block that it is given. Only with all files in one block does an
//! `[override]` in a later file reach the definitions in an earlier one, as it does in clingo.
//!
//! The rewrites here keep every line and column in place, so gringo's messages fit the user's text.

use std::borrow::Cow;

use super::Placed;
use super::conditional_heads::IdleRules;
use crate::syntax::{self, Directive, Edits, Kind};

/// No program can end in this.
const DEAD_END: &str = "\n$";

/// Each text starts at its overall line, unless the texts before it reach further.
pub(super) fn join(texts: &[Placed<'_>]) -> String {
    let mut block = String::new();
    let mut idle_rules = IdleRules::default();
    let mut line = 1;
    for (first_line, text) in texts {
        let mut edits = Edits::new(text);
        let (mut is_cut_off, mut is_unfinished) = (false, false);
        for statement in syntax::statements(text) {
            // Each included file is a text of its own. gringo must still see one that interrupts a statement.
            if matches!(statement.directive(), Some(Directive::IncludeFile(_))) && !is_unfinished {
                edits.blank(statement.span);
            }
            idle_rules.see(&statement);
            is_cut_off = statement.is_cut_off();
            is_unfinished = statement.is_unfinished();
        }

        let padding = (*first_line as usize).saturating_sub(line);
        block.extend(std::iter::repeat_n('\n', padding));
        block.push_str(&without_octals(&edits.apply()));
        // The next file must not complete a statement or close a comment, and must not go missing either.
        if is_cut_off {
            return block + DEAD_END;
        }
        block.push('\n');
        line += padding + memchr::memchr_iter(b'\n', text.as_bytes()).count() + 1;
    }
    block + &idle_rules.to_string()
}

/// gringo 5.8.2 takes no 0 among octal digits, and 5.8.3 does. In hexadecimal they take no more room.
pub(crate) fn without_octals(text: &str) -> Cow<'_, str> {
    let mut edits = Edits::new(text);
    if text.contains("0o") {
        for token in syntax::tokens(text).filter(|token| token.kind == Kind::Number) {
            let number = token.span.of(text);
            if let Some(Ok(value)) = number.strip_prefix("0o").map(|digits| u64::from_str_radix(digits, 8)) {
                edits.replace(token.span, format!("{value:<#width$x}", width = number.len()));
            }
        }
    }
    edits.apply()
}
