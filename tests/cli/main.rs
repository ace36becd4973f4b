//! The command, run as a user would run it.

mod clingo;
mod compare;
mod explain;
mod faults;
mod formats;
mod grounder;
mod input;
mod manual;
mod overview;
mod paper;
mod solve;
mod support;
