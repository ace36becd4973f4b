//! The program as the user wrote it.

mod files;
mod part;

pub(crate) use files::{Source, Sources};
pub(crate) use part::ProgramPart;
