//! ProbLog's additions to clingo's language, as edits that turn them into plain clingo on the same lines.

mod arithmetic;
mod builtins;
mod lexer;
mod names;
