//! Cycles and handles, as the paper defines them, and the checks of the two forms that rest on them.
//!
//! A cycle runs through negative literals of normal rules. `p :- not p, B.` lies on its self-loop and on
//! no other cycle.

mod check;
mod simple_path;
mod steps;
#[cfg(test)]
mod tests;

pub(crate) use check::{Check, Fault, Form, Witness, check, check_rules};
pub(crate) use steps::{Blocks, Steps, is_plain, is_self_loop};
