//! Keeps the control characters in a user's text away from terminals, which would obey them.
//!
//! Each is replaced by one character, so that columns stay in place: by its symbol, as `␛` for ESC, or by `�`.

use std::borrow::Cow;

/// It includes the characters that change the direction of text, as they can make a line read as another.
fn is_control(character: char) -> bool {
    character.is_control() || matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Tabs and line feeds only lay text out.
pub(crate) fn is_unprintable(character: char) -> bool {
    is_control(character) && !matches!(character, '\t' | '\n')
}

fn symbol(control: char) -> char {
    match control {
        '\0'..='\x1f' => char::from_u32(0x2400 + u32::from(control)).unwrap_or(char::REPLACEMENT_CHARACTER),
        '\x7f' => '␡',
        _ => char::REPLACEMENT_CHARACTER,
    }
}

fn replaced(text: &str, is_replaced: fn(char) -> bool) -> Cow<'_, str> {
    if !text.contains(is_replaced) {
        return text.into();
    }
    text.chars().map(|character| if is_replaced(character) { symbol(character) } else { character }).collect()
}

pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    replaced(text, is_unprintable)
}

/// Also without tabs and line feeds, as for the name of a file.
pub(crate) fn printable_line(text: &str) -> Cow<'_, str> {
    replaced(text, is_control)
}
