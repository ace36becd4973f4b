//! clingo's own syntax: tokens, the reader for variable-free programs, and the writer.

mod hints;
mod lexer;
mod read;
mod statement;
mod term;
mod write;

pub(crate) use hints::hint;
pub(crate) use lexer::{Kind, Lexer, Token};
pub(crate) use read::read;
pub(crate) use statement::{Element, Literal, Outline, StatementKind, statement_spans};
pub(crate) use term::{
    Signature, canonical_term, is_atom, name_shown_atoms, natural_order, quote, split_terms, unquote,
};
pub(crate) use write::{rule_text, write};
