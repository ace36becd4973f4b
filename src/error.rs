//! The one error type of the crate.

use std::fmt;

/// The result of anything that can refuse its input or run out of budget.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A line of an input file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
#[non_exhaustive]
pub struct Location {
    /// The file's name as it was given.
    pub file: String,
    /// The line, counted from 1.
    pub line: u32,
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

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
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), location: None }
    }

    pub(crate) fn refused(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Refused, message)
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
