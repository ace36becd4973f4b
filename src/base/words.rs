//! Small pieces of English, and text made safe for markup.

use crate::base::printable::printable;

/// `1234567` as `1,234,567`.
pub(crate) fn grouped(number: impl ToString) -> String {
    let digits = number.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

/// `1 rule`, `2 rules`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// The same for each of these counts that is not 0.
pub(crate) fn counted_unless_none<const N: usize>(counts: [(usize, &str); N]) -> Vec<String> {
    counts.into_iter().filter(|&(count, _)| count > 0).map(|(count, noun)| counted(count, noun)).collect()
}

/// At most `most` items, and how many more there are.
pub(crate) fn listed<S: AsRef<str>>(items: &[S], most: usize) -> String {
    let shown: Vec<_> = items.iter().take(most).map(AsRef::as_ref).collect();
    match items.len() - shown.len() {
        0 => shown.join(", "),
        more => format!("{} and {} more", shown.join(", "), grouped(more)),
    }
}

/// At most `width` characters, and dots if there were more.
pub(crate) fn shortened(text: &str, width: usize) -> String {
    text.char_indices().nth(width).map_or_else(|| text.to_owned(), |(end, _)| format!("{}...", &text[..end]))
}

/// Lines of at most `width` characters. If there would be more than `most`, the last ends in dots.
pub(crate) fn wrapped(text: &str, width: usize, most: usize) -> Vec<String> {
    let text = shortened(text, (most + 1) * width);
    let options = textwrap::Options::new(width).word_splitter(textwrap::WordSplitter::NoHyphenation);
    let mut lines: Vec<_> = textwrap::wrap(&text, options).into_iter().map(String::from).collect();
    if lines.len() > most {
        lines[most - 1] = shortened(&lines[most - 1..].join(" "), width - 3);
        lines.truncate(most);
    }
    lines
}

/// Text for the content or an attribute of an element in HTML or SVG. What XML cannot hold at all is replaced.
pub(crate) fn escape(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for character in printable(text).chars() {
        match character {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '"' => out.push_str("&quot;"),
            '\u{fffe}' | '\u{ffff}' => out.push('\u{fffd}'),
            _ => out.push(character),
        }
    }
    out
}
