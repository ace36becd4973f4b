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
pub(crate) mod words;
