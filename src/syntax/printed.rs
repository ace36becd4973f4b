//! Ground terms as gringo prints them, for the readers and writers that meet them as text.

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

/// The name of an atom, with the `-` of classical negation.
pub(crate) fn name_of(atom: &str) -> &str {
    atom.split('(').next().unwrap_or_default()
}

pub(crate) fn arguments_of(atom: &str) -> Vec<&str> {
    let inside = atom.split_once('(').and_then(|(_, rest)| rest.strip_suffix(')'));
    split_terms(inside.unwrap_or_default(), |byte| byte == b',')
}
