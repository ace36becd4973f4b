//! Exact probabilities for ProbLog-style programs, under the credal semantics.

mod chances;
mod circuit;
mod credal;
mod dyadic;
mod encode;
mod exclusive;
mod model;
mod number;
mod result;
mod rewrite;
mod source;
mod structure;
mod tables;
mod targets;
