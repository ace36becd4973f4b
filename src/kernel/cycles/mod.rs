//! Cycles and handles, as the paper defines them, and the checks of the two forms that rest on them.
//!
//! A cycle runs through negative literals of normal rules. `p :- not p, B.` lies on its self-loop and on
//! no other cycle.

mod check;
mod handles;
mod listing;
mod signed;
mod simple_path;
mod steps;
#[cfg(test)]
mod tests;
mod verdict;

pub(crate) use check::{Check, Form, Witness, check, check_rules};
pub(crate) use handles::{Handle, HandleKind, handles};
pub(crate) use signed::{Cycle, Link, Links};
pub(crate) use steps::{Blocks, Steps, is_plain, is_self_loop};
pub(crate) use verdict::{Verdict, verdicts};
