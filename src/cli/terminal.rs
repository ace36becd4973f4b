//! Writes messages to standard error, and decides whether a stream gets colour.

use std::fmt::Display;
use std::io::{IsTerminal, Write};

use super::status::make_way;
use crate::base::printable::printable;
use crate::base::{Colour, Diagnostic};

/// Whether the terminal knows no escape sequences.
pub(super) fn is_dumb() -> bool {
    std::env::var_os("TERM").is_some_and(|name| name == "dumb")
}

/// Only a terminal gets colour, and not if `NO_COLOR` is set.
pub(super) fn colour_of(stream: &impl IsTerminal) -> Colour {
    let is_declined = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    if stream.is_terminal() && !is_declined && !is_dumb() { Colour::On } else { Colour::Off }
}

/// Writes a line to standard error, which may be closed.
pub(super) fn note(message: impl Display) {
    let _ = make_way(|| writeln!(std::io::stderr(), "{}", printable(&message.to_string())));
}

pub(super) fn show(diagnostic: &Diagnostic) {
    let _ = make_way(|| writeln!(std::io::stderr(), "{}", diagnostic.render(colour_of(&std::io::stderr()))));
}
