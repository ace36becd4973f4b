//! What every other module needs: limits, errors, messages about the user's text, graph algorithms, and
//! libclingo's C interface.

pub(crate) mod budget;
pub(crate) mod clingo;
pub(crate) mod configuration;
pub(crate) mod diagnostic;
pub(crate) mod error;
pub(crate) mod graph;
pub(crate) mod hash;
pub(crate) mod lock;
pub(crate) mod place;
pub(crate) mod printable;
pub(crate) mod spelling;
pub(crate) mod words;

pub(crate) use budget::Budget;
pub(crate) use diagnostic::{Colour, Diagnostic, Mark, Severity};
pub(crate) use error::{Error, ErrorKind, Location, Result, unless_stopped};
pub(crate) use graph::{Components, Lists, Partition};
pub(crate) use lock::Lock;
pub(crate) use place::{Place, Span};
