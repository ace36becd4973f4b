//! Exact probabilities for ProbLog-style programs, under the credal semantics.

mod chances;
mod credal;
mod dyadic;
mod model;
mod number;
mod result;
mod rewrite;
mod source;
mod structure;
mod targets;
