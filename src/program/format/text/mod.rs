//! Variable-free programs as text: the reader, the writer, and ground terms as gringo prints them.

mod read;
mod term;
mod write;

pub(crate) use read::read;
pub(crate) use term::{Signature, name_shown_atoms, natural_order, quote, split_terms, unquote};
pub(crate) use write::{rule_text, write};
