//! Variable-free programs as text: the reader, the writer, and ground terms as gringo prints them.

mod read;
mod write;

pub(crate) use read::read;
pub(crate) use write::{rule_text, write};
