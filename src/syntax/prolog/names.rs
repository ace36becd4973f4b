//! Writes what clingo cannot spell as terms with reserved names, such as `0.5` as `__p_dec("0.5")`, and reads it back.

use super::operators::{ARGUMENT, infix};
use crate::syntax::{self, Edits, Kind, NodeKind, Subterm};

/// No name of the user's may start like this.
pub(crate) const PREFIX: &str = "__p_";

/// `P::a` is this function of `P` and `a`.
pub(crate) const ANNOTATED: &str = "__p_at";
pub(crate) const DECIMAL: &str = "__p_dec";
/// The name of an arithmetic function as a string, and then its arguments.
pub(crate) const OPERATION: &str = "__p_op";
/// A quoted atom is this, and its bytes in hexadecimal.
const QUOTED: &str = "__p_q";
/// Before a variable such as `_x`, which gringo would take for a constant.
pub(crate) const VARIABLE: &str = "_V__p_";
/// The functions for a negated query, with their spellings.
pub(crate) const NEGATIONS: [(&str, &str); 2] = [("__p_naf", "\\+"), ("__p_not", "not ")];

/// Before the name of a predicate with negated heads, for its plain heads and for its negated ones.
pub(crate) const FOR: &str = "__p_for_";
pub(crate) const AGAINST: &str = "__p_against_";
/// The start of the predicate for the cases of a probabilistic rule.
pub(crate) const CASES: &str = "__p_some_case_";
/// An atom of this says where Prolog would stop with an error. It has the number of the place, and the cause.
pub(crate) const FAULT: &str = "__p_fault";
/// How the cause starts if a predicate has no clauses.
pub(crate) const UNDEFINED: &str = "no rule or fact defines ";

/// The functions that gringo calls back for, in clingo's language.
pub(crate) const VALUE: &str = "__p_value";
pub(crate) const COMPARE: &str = "__p_compare";
pub(crate) const ORDER: &str = "__p_order";
pub(crate) const GUARD: &str = "__p_guard";
/// In ProbLog's language, these give the result of a built-in if it has one, and the cause if it has none.
pub(crate) const TRY: &str = "__p_try";
pub(crate) const WHY: &str = "__p_why";

pub(crate) fn operation(name: &str, arguments: &[String]) -> String {
    let arguments: String = arguments.iter().map(|argument| format!(",{argument}")).collect();
    format!("{OPERATION}({name:?}{arguments})")
}

/// The name and the arguments of what `operation` has written.
pub(crate) fn operation_parts<'t, 'a>(term: Subterm<'t, 'a>) -> Option<(&'a str, Vec<Subterm<'t, 'a>>)> {
    let is_operation = term.kind() == NodeKind::Function && term.token() == OPERATION;
    let mut arguments = term.only_child().filter(|_| is_operation)?.children();
    let name = match arguments.first()?.text().trim_matches('"') {
        "/\\\\" => "/\\",
        "\\\\/" => "\\/",
        "\\\\" => "\\",
        name => name,
    };
    arguments.remove(0);
    Some((name, arguments))
}

pub(crate) fn decimal(digits: &str) -> String {
    format!("{DECIMAL}(\"{digits}\")")
}

/// Equal numbers become equal terms. A sign stays outside, as that of a whole number does.
pub(crate) fn decimal_term(written: &str) -> String {
    if let Some(size) = written.strip_prefix('-') {
        return format!("-{}", decimal_term(size));
    }
    let value = written.parse::<f64>().ok().filter(|value| value.is_normal());
    let is_zero =
        written.split(['e', 'E']).next().is_some_and(|digits| digits.trim_matches(['0', '.']).is_empty());
    decimal(&value.or(is_zero.then_some(0.0)).map_or_else(|| written.to_owned(), shortest))
}

/// The shortest digits of a number, as ProbLog prints them.
fn shortest(value: f64) -> String {
    let digits = format!("{value:?}");
    let parts = digits
        .split_once('e')
        .and_then(|(mantissa, exponent)| Some((mantissa, exponent.parse::<i32>().ok()?)));
    parts.map_or_else(|| digits.clone(), |(mantissa, exponent)| format!("{mantissa}e{exponent:+03}"))
}

pub(crate) fn quoted_term(written: &str) -> String {
    let content = written[1..written.len() - 1].replace("''", "\\'");
    let is_name = content.starts_with(|first: char| first.is_ascii_lowercase())
        && content.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    if is_name && content != "not" {
        return content;
    }
    content.bytes().fold(QUOTED.to_owned(), |name, byte| name + &format!("{byte:02x}"))
}

pub(crate) fn unquoted(name: &str) -> Option<String> {
    let digits = name.strip_prefix(QUOTED)?;
    let byte = |at: usize| u8::from_str_radix(digits.get(at..at + 2)?, 16).ok();
    let bytes: Option<Vec<_>> = (0..digits.len()).step_by(2).map(byte).collect();
    Some(format!("'{}'", String::from_utf8(bytes?).ok()?))
}

/// Whether the term stands for a decimal or for one with an operator, and so for no atom.
pub(crate) fn is_value(term: Subterm<'_, '_>) -> bool {
    term.unsigned_atom().is_some_and(|it| matches!(it.token(), DECIMAL | OPERATION))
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
        let tokens: Vec<_> = syntax::tokens(&text[start..]).take(4).collect();
        let words: Vec<_> = tokens.iter().map(|token| token.span.of(&text[start..])).collect();
        let (count, spelling) = match words[..] {
            _ if start < done => continue,
            [DECIMAL, "(", digits, ")", ..] => (4, digits.trim_matches('"').to_owned()),
            [OPERATION | TRY | VALUE | COMPARE | ORDER | GUARD, "(", ..]
                if let Some((len, spelling)) = leading_operation(&text[start..]) =>
            {
                done = start + len;
                edits.replace(
                    syntax::Span::new(start - usize::from(text[..start].ends_with('@')), done),
                    spelling,
                );
                continue;
            }
            [name, ..] if let Some(stem) = name.strip_prefix(FOR) => (1, format!("{stem}_p")),
            [name, ..] if let Some(stem) = name.strip_prefix(AGAINST) => (1, format!("{stem}_n")),
            [name, ..] if name.starts_with(CASES) => (1, name[PREFIX.len()..].to_owned()),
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

/// The length of the operation or the call with which the text starts, and the same in Prolog's notation.
fn leading_operation(text: &str) -> Option<(usize, String)> {
    let mut depth = 0;
    let mut tokens = syntax::tokens(text).skip(1);
    let last = tokens.find(|token| {
        depth += i32::from(token.kind == Kind::OpenParen) - i32::from(token.kind == Kind::CloseParen);
        depth <= 0
    })?;
    let len = last.span.end();
    let term = syntax::parse_term(&text[..len])?;
    if term.root().token() == OPERATION {
        return Some((len, in_notation(term.root(), ARGUMENT)));
    }
    let arguments =
        term.root().only_child()?.children().into_iter().skip(usize::from(term.root().token() == TRY));
    match &Vec::from_iter(arguments.map(|it| in_notation(it, ARGUMENT)))[..] {
        [left, right] => Some((len, format!("compare({left},{right})"))),
        values => Some((len, values.concat())),
    }
}

/// It gets parentheses if its priority is above `most`.
fn in_notation(term: Subterm<'_, '_>, most: u16) -> String {
    let Some((name, arguments)) = operation_parts(term) else { return restored(term.text()) };
    match (infix(name), &arguments[..]) {
        (Some([own, before, after]), &[left, right]) => {
            let gap = if name.starts_with(char::is_alphabetic) { " " } else { "" };
            let text = format!("{}{gap}{name}{gap}{}", in_notation(left, before), in_notation(right, after));
            if own > most { format!("({text})") } else { text }
        }
        (_, []) => name.to_owned(),
        _ => format!(
            "{name}({})",
            Vec::from_iter(arguments.iter().map(|&it| in_notation(it, ARGUMENT))).join(",")
        ),
    }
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
