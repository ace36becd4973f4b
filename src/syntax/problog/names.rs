//! How what clingo cannot spell is kept in its terms, and spelled again.

use crate::syntax::{self, Edits, NodeKind, Subterm};

/// No name of the user's may start like this.
pub(crate) const PREFIX: &str = "__p_";

/// `P::a` is this function of `P` and `a`.
pub(crate) const ANNOTATED: &str = "__p_at";
pub(crate) const DECIMAL: &str = "__p_dec";
/// The name of an arithmetic function as a string, and then its arguments.
pub(super) const OPERATION: &str = "__p_op";
/// A quoted atom is this, and its bytes in hexadecimal.
const QUOTED: &str = "__p_q";
/// Before a variable such as `_x`, which gringo would take for a constant.
pub(super) const VARIABLE: &str = "_V__p_";
/// The functions for a negated query, with their spellings.
pub(super) const NEGATIONS: [(&str, &str); 2] = [("__p_naf", "\\+"), ("__p_not", "not ")];

/// The functions that gringo calls back for.
pub(super) const VALUE: &str = "__p_value";
pub(super) const ORDER: &str = "__p_order";
pub(super) const SAME: &str = "__p_same";
pub(super) const GUARD: &str = "__p_guard";

pub(super) fn decimal(digits: &str) -> String {
    format!("{DECIMAL}(\"{digits}\")")
}

/// Equal numbers become equal terms.
pub(super) fn decimal_term(written: &str) -> String {
    let value = written.parse::<f64>().ok().filter(|value| value.is_normal());
    let is_zero =
        written.split(['e', 'E']).next().is_some_and(|digits| digits.trim_matches(['0', '.']).is_empty());
    decimal(
        &value.or(is_zero.then_some(0.0)).map_or_else(|| written.to_owned(), |value| format!("{value:?}")),
    )
}

pub(super) fn quoted_term(written: &str) -> String {
    let content = written[1..written.len() - 1].replace("''", "\\'");
    let is_name = content.starts_with(|first: char| first.is_ascii_lowercase())
        && content.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    if is_name && content != "not" {
        return content;
    }
    content.bytes().fold(QUOTED.to_owned(), |name, byte| name + &format!("{byte:02x}"))
}

fn unquoted(name: &str) -> Option<String> {
    let digits = name.strip_prefix(QUOTED)?;
    let byte = |at: usize| u8::from_str_radix(digits.get(at..at + 2)?, 16).ok();
    let bytes: Option<Vec<_>> = (0..digits.len()).step_by(2).map(byte).collect();
    Some(format!("'{}'", String::from_utf8(bytes?).ok()?))
}

/// The atom, if the term is a negated one.
pub(crate) fn negated<'t, 'a>(term: Subterm<'t, 'a>) -> Option<Subterm<'t, 'a>> {
    let is_negation =
        term.kind() == NodeKind::Function && NEGATIONS.iter().any(|(name, _)| *name == term.token());
    term.only_child()?.only_child().filter(|_| is_negation)
}

/// The text, with the terms in it as the user would write them.
pub(crate) fn restored(text: &str) -> String {
    if !text.contains(PREFIX) {
        return text.to_owned();
    }

    let text = &text.replace(VARIABLE, "");
    let mut edits = Edits::new(text);
    let mut done = 0;
    for (start, _) in text.match_indices(PREFIX) {
        let tokens: Vec<_> = syntax::tokens(&text[start..]).take(8).collect();
        let words: Vec<_> = tokens.iter().map(|token| token.span.of(&text[start..])).collect();
        let (count, spelling) = match words[..] {
            _ if start < done => continue,
            [DECIMAL, "(", digits, ")", ..] => (4, digits.trim_matches('"').to_owned()),
            [OPERATION, "(", "\"/\"", ",", above, ",", below, ")"] => (8, format!("{above}/{below}")),
            [name, ..] => (1, unquoted(name).unwrap_or_else(|| name.to_owned())),
            [] => continue,
        };
        done = start + tokens[count - 1].span.end();
        edits.replace(syntax::Span::new(start, done), spelling);
    }

    let text = edits.apply();
    let negation = |(name, sign): &(&str, &str)| {
        Some(format!("{sign}{}", text.strip_prefix(name)?.strip_prefix('(')?.strip_suffix(')')?))
    };
    NEGATIONS.iter().find_map(negation).unwrap_or_else(|| text.to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn terms_are_spelled_again_as_they_were() {
        let term =
            format!("__p_naf({}({},{}))", quoted_term("'It''s é'"), decimal_term("0.50"), quoted_term("'b'"));
        assert_eq!(restored(&term), "\\+'It\\'s é'(0.5,b)");
        assert_eq!(decimal_term("1e-900"), decimal("1e-900"));
        assert_eq!(decimal_term("0.00"), decimal("0.0"));
    }
}
