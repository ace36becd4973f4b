//! The numeric format of lparse and smodels, with clasp's extensions.

mod read;
mod write;

pub(crate) use read::read;
pub(crate) use write::write;
