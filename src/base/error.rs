//! The one error type of the crate.

use std::fmt;

pub use crate::base::diagnostic::Location;
use crate::base::diagnostic::{Colour, Diagnostic, Severity};
use crate::base::printable::printable;

pub(crate) const USE_PROB: &str = "use `aspkern prob` on this program; for a free choice, write `{ a }.`";

/// The result of anything that can refuse its input or run out of budget.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input is malformed, unreadable, or outside what the operation takes.
    Refused,
    /// The options do not make sense.
    Usage,
    /// A time, memory or size budget ran out before the answer was known.
    Budget,
    /// The work was stopped from outside.
    Interrupted,
    /// Writing a result failed.
    Output,
    /// Whoever read the result has gone away.
    ClosedPipe,
    /// A result failed aspkern's own verification. This is a bug.
    Internal,
}

/// A failure with its cause and, where there is one, its place in the input.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}{message}", location.as_ref().map_or(String::new(), |at| format!("{at}: ")))]
pub struct Error {
    kind: ErrorKind,
    message: String,
    location: Option<Location>,
    /// What the message was rendered from, if it quotes the input.
    diagnostics: Vec<Diagnostic>,
    /// Whether the work would never end, so that no budget is large enough.
    pub(crate) is_endless: bool,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self {
            kind,
            message: printable(&message.into()).into_owned(),
            location: None,
            diagnostics: Vec::new(),
            is_endless: false,
        }
    }

    pub(crate) fn refused(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Refused, message)
    }

    /// A refusal with the first diagnostic as its cause and place.
    pub(crate) fn diagnosed(diagnostics: Vec<Diagnostic>) -> Self {
        let first = diagnostics.first();
        let others = diagnostics.iter().skip(1).map(|other| other.render(Colour::Off));
        let parts: Vec<_> =
            first.map(|first| first.render_body(Colour::Off)).into_iter().chain(others).collect();
        let location = first.and_then(|first| first.location.clone());
        Self { location, diagnostics, ..Self::refused(parts.join("\n")) }
    }

    /// Adds a clause to the cause, before any text that it quotes.
    pub(crate) fn and(mut self, clause: &str) -> Self {
        let Some(first) = self.diagnostics.first_mut() else {
            return Self { message: format!("{}; {clause}", self.message), ..self };
        };
        first.message = format!("{}; {clause}", first.message);
        Self::diagnosed(self.diagnostics).with_kind(self.kind)
    }

    pub(crate) fn with_kind(self, kind: ErrorKind) -> Self {
        Self { kind, ..self }
    }

    pub(crate) fn endless(self) -> Self {
        Self { kind: ErrorKind::Budget, is_endless: true, ..self }
    }

    pub(crate) fn diagnostics(&self) -> Vec<Diagnostic> {
        if self.diagnostics.is_empty() {
            return vec![Diagnostic::new(Severity::Error, &self.message).at(self.location.clone())];
        }
        self.diagnostics.clone()
    }

    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Usage, message)
    }

    pub(crate) fn budget(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Budget, message)
    }

    pub(crate) fn internal(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Internal, format!("{message}; this is a bug in aspkern, please report it"))
    }

    pub(crate) fn at(mut self, location: impl Into<Option<Location>>) -> Self {
        self.location = location.into();
        self
    }

    /// Whether the work was cut short, as opposed to having failed.
    pub(crate) fn is_stop(&self) -> bool {
        matches!(self.kind, ErrorKind::Budget | ErrorKind::Interrupted)
    }

    /// For the Python package alone, and no part of the public interface.
    #[doc(hidden)]
    pub fn is_about_a_probability(&self) -> bool {
        self.diagnostics.first().is_some_and(|first| first.advice.as_deref() == Some(USE_PROB))
    }

    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The cause, without the location.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Where in the input the cause is.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_ref()
    }
}

/// Gives nothing if the work was cut short, for results that are optional.
pub(crate) fn unless_stopped<T>(outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(error) if error.is_stop() => Ok(None),
        outcome => outcome.map(Some),
    }
}

/// Without the name of a temporary file, which the error of one has at its end.
pub(crate) fn cause_of(error: &std::io::Error) -> String {
    error.to_string().split(" at path ").next().unwrap_or_default().to_owned()
}

/// Readers name their file themselves, so a bare I/O error is always about output.
impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        let kind = match error.kind() {
            std::io::ErrorKind::BrokenPipe => ErrorKind::ClosedPipe,
            _ => ErrorKind::Output,
        };
        Self::new(kind, format!("cannot write the result: {error}"))
    }
}
