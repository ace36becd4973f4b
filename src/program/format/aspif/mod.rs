//! The ASP intermediate format.

mod name_terms;
mod opposites;
mod read;
mod theory;
mod write;

pub(crate) use super::numeric::Lines;
pub(crate) use name_terms::{ALL_NAMED, NAME_TERM};
pub(crate) use read::{Names, Stream, THEORY_ADVICE, read};
pub(crate) use theory::{FREE, MARKER};
pub(crate) use write::write;

/// Starts the comments through which our own grounder process names hidden atoms too.
pub(crate) const NAME_COMMENT: &str = "name ";

/// The comment after each step of an incremental program.
pub(crate) const STEP_COMMENT: &str = "step";
