//! The command, run as a user would run it.

mod bodies;
mod caps;
mod clingo;
mod compare;
mod control_characters;
mod explain;
mod fixes;
mod flags;
mod formats;
mod grounder;
mod grounding;
mod input;
mod limits;
mod lint;
mod manual;
mod outputs;
mod overview;
mod paper;
mod prob;
mod questions;
mod signals;
mod solve;
mod steps;
mod summary;
mod support;
mod theory;
