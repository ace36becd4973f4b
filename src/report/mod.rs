//! Puts results into words and pictures. Nothing here computes anything new.

pub(crate) mod answers;
pub(crate) mod check;
pub(crate) mod explanation;
pub(crate) mod trace;
mod words;

pub(crate) use words::{abridged, counted, grouped, listed};
