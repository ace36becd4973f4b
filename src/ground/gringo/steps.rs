//! An incremental program at one horizon.
//!
//! clingo's loop grounds `base` and `check(0)`, and then `step(t)` and `check(t)` for t = 1, 2 and so on. A
//! rule only sees the atoms of its own step and of earlier ones, so the steps are grounded one by one here
//! too. The loop switches an external `query(t)` on for each call and off for good after it. At a fixed
//! horizon that comes to a fact for the last step, and no atom for the others.

use serde::{Deserialize, Serialize};

use crate::source::ProgramPart;
use crate::syntax::{Predicate, StatementKind, Tree};

const OWN_PART: &str = "__aspkern_step_";

/// The predicate with which clingo's loop tells a program that a step is the last.
pub(crate) const QUERY: Predicate<'static> = Predicate { name: "query", arity: 1, is_negated: false };

/// A part's name, and the value of its parameter if it has one.
pub(super) type Instance = (String, Option<u32>);

/// What is grounded together at this step.
pub(super) fn parts_at(step: u32) -> Vec<Instance> {
    let first = if step == 0 { ("base".into(), None) } else { ("step".into(), Some(step)) };
    vec![first, ("check".into(), Some(step)), (format!("{OWN_PART}{step}"), None)]
}

/// Each call of the grounder up to the last step, or the one call for a program without steps.
pub(super) fn schedule(last_step: Option<u32>) -> impl Iterator<Item = Vec<Instance>> {
    let parts = move |step| if last_step.is_some() { parts_at(step) } else { vec![("base".into(), None)] };
    (0..=last_step.unwrap_or(0)).map(parts)
}

/// A part for statements of our own, which is grounded at this step alone.
pub(crate) fn own_part(step: u32) -> ProgramPart {
    ProgramPart::new(&format!("{OWN_PART}{step}"), &[])
}

pub(super) fn is_own_part(part: &ProgramPart) -> bool {
    part.name().starts_with(OWN_PART)
}

pub(super) fn query_fact(last_step: u32) -> String {
    format!("{}\nquery({last_step}). #defined query/1.\n", own_part(last_step).header())
}

/// Many programs declare the external themselves, and the loop overrules them.
pub(super) fn declares_query(statement: &Tree<'_>, part: &ProgramPart) -> bool {
    let is_query = |parameter: &String| {
        statement
            .plain_head()
            .is_some_and(|atom| atom.written().replace(' ', "") == format!("query({parameter})"))
    };
    statement.kind() == StatementKind::External
        && part.first_step().is_some()
        && part.parameters.iter().any(is_query)
}

/// When clingo's loop ends: the constants `imin`, `imax` and `istop`.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Loop {
    /// How many steps there are at least, and at most.
    pub least: i64,
    pub most: i64,
    pub stop: Stop,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Stop {
    /// At a step with an answer set, without one, or with no verdict.
    At(Option<bool>),
    Never,
}

impl Loop {
    /// `was_satisfiable` is the verdict on the step before.
    pub fn goes_on(self, step: u32, was_satisfiable: Option<bool>) -> bool {
        let is_forced = step == 0 || i64::from(step) < self.least;
        i64::from(step) < self.most && (is_forced || self.stop != Stop::At(was_satisfiable))
    }
}
