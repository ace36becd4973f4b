//! Puts the user's file names and line numbers into gringo's messages.

use super::screen::theory_refusal;
use crate::error::Error;
use crate::format::text::hint;
use crate::program::Sources;

/// What gringo calls text that has no file.
const NAMELESS: &str = "<block>:";
const SHOWN_ERRORS: usize = 5;
const MAX_QUOTE: usize = 400;

fn leading_number(text: &str) -> Option<(u32, &str)> {
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit());
    Some((text[..text.len() - rest.len()].parse().ok()?, rest))
}

/// Splits `line:column[-[line:]column]` off a message, and keeps the first line and column.
fn position(text: &str) -> Option<(u32, u32, &str)> {
    let (line, rest) = leading_number(text)?;
    let (column, rest) = leading_number(rest.strip_prefix(':')?)?;
    Some((line, column, &rest[rest.find(": ")?..]))
}

pub(super) fn relocate(message: &str, sources: &Sources) -> String {
    let relocated = message.trim_end().lines().map(|text| {
        let place = |(line, column, rest)| Some(format!("{}:{column}{rest}", sources.locate(line)?));
        shorten(
            &text
                .strip_prefix(NAMELESS)
                .and_then(position)
                .and_then(place)
                .unwrap_or_else(|| text.to_owned()),
        )
    });
    relocated.collect::<Vec<_>>().join("\n")
}

fn shorten(text: &str) -> String {
    match text.char_indices().nth(MAX_QUOTE) {
        Some((end, _)) => format!("{} ...", &text[..end]),
        None => text.to_owned(),
    }
}

/// The first error as the cause, with a hint if there is one, and then a few of the others.
pub(super) fn refusal(messages: &[String], sources: &Sources) -> Error {
    let mut errors = messages.iter().filter(|message| message.contains("error: "));
    let Some(first) = errors.next() else {
        return Error::refused(format!(
            "gringo failed: {}",
            relocate(messages.last().map_or("", |m| m), sources)
        ));
    };
    if first.lines().next().is_some_and(|cause| cause.contains("theory atom")) {
        return theory_refusal(sources);
    }
    let Some((line, _, rest)) = first.strip_prefix(NAMELESS).and_then(position) else {
        return Error::refused(relocate(first, sources));
    };
    let cause = relocate(rest.trim_start_matches(": error: "), sources);
    let mut location = sources.locate(line);
    let is_syntax = cause.starts_with("syntax error") || cause.starts_with("lexer error");
    let (Some(source), Some(at), true) = (sources.file_at(line), location.as_mut(), is_syntax) else {
        let others = errors.take(SHOWN_ERRORS - 1).map(|error| relocate(error, sources));
        return Error::refused([cause].into_iter().chain(others).collect::<Vec<_>>().join("\n")).at(location);
    };
    // gringo places an unexpected end of the file after its last line.
    at.line = at.line.min(source.text.trim_end().lines().count().max(1) as u32);
    let quoted = source.text.lines().nth(at.line as usize - 1).unwrap_or_default();
    let advice = if cause.contains("<EOF>") { hint(&source.text) } else { hint(quoted) };
    // Its lexer reports a character outside ASCII byte by byte, which helps no one.
    let cause = advice.map_or(cause, |advice| format!("syntax error: {advice}"));
    Error::refused(format!("{cause}\n  {}", shorten(quoted.trim()))).at(location)
}
