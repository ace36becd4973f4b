//! Joins source texts into the one block that gringo is given.
//!
//! gringo resolves constants after each block that it is given. Only with all files in one block does an
//! `[override]` in a later file reach the definitions in an earlier one, as it does in clingo.

use std::borrow::Cow;

use super::Placed;
use super::conditional_heads::idle_rules;
use crate::format::text::{Kind, Lexer};

/// Each text starts at its overall line, unless the texts before it reach further.
pub(super) fn join(texts: &[Placed<'_>]) -> String {
    let mut block = String::new();
    let mut line = 1;
    for (first_line, text) in texts {
        let padding = (*first_line as usize).saturating_sub(line);
        block.extend(std::iter::repeat_n('\n', padding));
        block.push_str(&without_octals(text));

        // The next file must not complete a statement or close a comment. gringo reports the early end.
        if !ends_after_a_statement(text) {
            return block;
        }
        block.push('\n');
        line += padding + memchr::memchr_iter(b'\n', text.as_bytes()).count() + 1;
    }
    block + &idle_rules(texts.iter().map(|(_, text)| text.as_ref()))
}

/// gringo 5.8.2 takes no 0 among octal digits, and 5.8.3 does. In hexadecimal they take no more room.
pub(super) fn without_octals(original: &str) -> Cow<'_, str> {
    let mut text = Cow::Borrowed(original);
    let tokens = Lexer::new(if original.contains("0o") { original } else { "" });
    for token in tokens.filter(|token| token.kind == Kind::Number) {
        if let Some(Ok(value)) = token.text.strip_prefix("0o").map(|digits| u64::from_str_radix(digits, 8)) {
            let respelled = format!("{value:<#width$x}", width = token.text.len());
            text.to_mut().replace_range(token.start..token.end(), &respelled);
        }
    }
    text
}

fn ends_after_a_statement(text: &str) -> bool {
    let (mut last, mut awaits_brackets) = (".", false);
    for token in Lexer::new(text) {
        last = token.text;
        awaits_brackets = matches!(last, ":~" | "#heuristic") || awaits_brackets && last != "]";
    }
    matches!(last, "." | "]") && !awaits_brackets
}
