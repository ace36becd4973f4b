//! Ground terms as gringo prints them. They are taken apart as strings, as no parser is needed for that.

use rustc_hash::FxHashMap;

use crate::program::{Builder, Lit, Show};
use crate::syntax::is_atom;

/// The text as a string term.
pub(crate) fn quote(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
}

/// The content of a string token.
pub(crate) fn unquote(token: &str) -> String {
    let mut characters = token[1..token.len() - 1].chars();
    let mut text = String::new();
    while let Some(character) = characters.next() {
        let escaped = if character == '\\' { characters.next() } else { None };
        text.push(escaped.map_or(character, |escaped| if escaped == 'n' { '\n' } else { escaped }));
    }
    text
}

/// Splits a row of terms at the separators that stand outside parentheses and strings.
pub(crate) fn split_terms(text: &str, is_separator: impl Fn(u8) -> bool) -> Vec<&str> {
    let (mut terms, mut start, mut depth, mut quoted, mut escaped) = (Vec::new(), 0, 0usize, false, false);
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            b'"' if !escaped => quoted = !quoted,
            _ if quoted => {}
            b'(' => depth += 1,
            b')' => depth = depth.saturating_sub(1),
            _ if depth == 0 && byte.is_ascii() && is_separator(byte) => {
                terms.push(&text[start..at]);
                start = at + 1;
            }
            _ => {}
        }
        escaped = byte == b'\\' && !escaped;
    }
    terms.push(&text[start..]);
    terms.retain(|term| !term.is_empty());
    terms
}

/// Orders text as a reader would, with `p(9)` before `p(10)`.
pub(crate) fn natural_order(a: &str, b: &str) -> std::cmp::Ordering {
    let (a, b) = (a.as_bytes(), b.as_bytes());
    let same = a.iter().zip(b).take_while(|(x, y)| x == y).count();
    let start = same - a[..same].iter().rev().take_while(|byte| byte.is_ascii_digit()).count();
    let digits = |text: &[u8]| text[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let by_length =
        if digits(a) > 0 && digits(b) > 0 { digits(a).cmp(&digits(b)) } else { std::cmp::Ordering::Equal };
    by_length.then_with(|| a[same..].cmp(&b[same..]))
}

/// A predicate: its name, with the `-` of classical negation, and its arity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Signature<'a> {
    pub name: &'a str,
    pub arity: usize,
}

impl<'a> Signature<'a> {
    pub fn of(atom: &'a str) -> Self {
        Self { name: Self::name_of(atom), arity: Self::arguments_of(atom).len() }
    }

    pub fn name_of(atom: &str) -> &str {
        atom.split('(').next().unwrap_or_default()
    }

    pub fn arguments_of(atom: &str) -> Vec<&str> {
        let inside = atom.split_once('(').and_then(|(_, rest)| rest.strip_suffix(')'));
        split_terms(inside.unwrap_or_default(), |byte| byte == b',')
    }

    /// Reads `name/arity`.
    pub fn parse(text: &'a str) -> Option<Self> {
        let (name, arity) = text.rsplit_once('/')?;
        (is_atom(name) && !name.contains('(')).then_some(Self { name, arity: arity.parse().ok()? })
    }
}

impl std::fmt::Display for Signature<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}/{}", self.name, self.arity)
    }
}

/// The numeric formats only say what to show. Shown text that is an atom, and that is shown once, becomes
/// the name of its condition, unless an atom already has that name.
pub(crate) fn name_shown_atoms(builder: &mut Builder) {
    let texts = std::mem::take(&mut builder.program.texts);
    let mut uses: FxHashMap<&str, u32> = FxHashMap::default();
    uses.reserve(builder.program.shows.len());
    for show in &builder.program.shows {
        *uses.entry(&texts[show.text]).or_default() += 1;
    }
    let mut has_repeats = uses.len() < builder.program.shows.len();
    for &name in builder.program.names.iter().filter(|name| !name.is_empty()) {
        *uses.entry(&texts[name]).or_default() += 1;
        has_repeats = true;
    }
    for index in 0..builder.program.shows.len() {
        let Show { text, condition } = builder.program.shows[index];
        if has_repeats && uses[&texts[text]] > 1 || !is_atom(&texts[text]) {
            continue;
        }
        let is_nameless =
            |lit: &Lit| builder.program.names.get(lit.atom().index()).is_none_or(|n| n.is_empty());
        let atom = match condition.filter(|lit| lit.is_positive()).filter(is_nameless) {
            Some(lit) => lit.atom(),
            None => builder.define(condition.as_slice()),
        };
        builder.set_name(atom, text);
        builder.program.shows[index].condition = condition.map(|_| atom.positive());
    }
    drop(uses);
    builder.program.texts = texts;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arity_ignores_commas_in_strings_and_inner_terms() {
        assert_eq!(Signature::of("-p(f(1,2),\"a,\\\")\",(3,))").to_string(), "-p/3");
        assert_eq!(Signature::of("p").to_string(), "p/0");
    }
}
