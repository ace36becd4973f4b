//! Works around a fault of gringo 5.8, which loses rules in a recursion through a conditional head.
//!
//! When a recursive component starts, gringo marks a predicate's known atoms as old only if an ordinary
//! rule of the component defines it. If just a conditional head does, joins with those atoms are missed:
//! `a. x :- a. y :- x, a. a : z :- y.` loses `y`. So each such predicate gets a rule that never fires.

use std::collections::BTreeSet;
use std::fmt;

use crate::source::ProgramPart;
use crate::syntax::{Head, Literal, NodeKind, Predicate, Tree};

const NEVER: &str = "__aspkern_never";

/// It displays as the rules to ground along with the statements that it has seen. Mostly there are none.
#[derive(Default)]
pub(super) struct IdleRules<'a> {
    /// Each with its part, as only what is grounded together counts.
    predicates: BTreeSet<(ProgramPart, Predicate<'a>)>,
}

impl<'a> IdleRules<'a> {
    pub fn see(&mut self, statement: &Tree<'a>, part: &ProgramPart) {
        let Head::Disjunction(elements) = &statement.head else { return };
        // In a disjunction, gringo may make conditions of intervals, pools and calls.
        let has_several_values = || {
            let mut parts = elements.iter().flat_map(|element| &element.subject).flat_map(Literal::subterms);
            parts.any(|part| part.has_several_values() || part.kind() == NodeKind::Call)
        };
        if elements.iter().any(|element| element.condition.is_some())
            || elements.len() > 1 && has_several_values()
        {
            self.predicates
                .extend(statement.defined_predicates().into_iter().map(|name| (part.clone(), name)));
        }
    }
}

impl fmt::Display for IdleRules<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (part, predicate) in &self.predicates {
            let atom = predicate.general_atom();
            writeln!(f, "{} {atom} :- {atom}, {NEVER}. #defined {NEVER}/0.", part.header())?;
        }
        Ok(())
    }
}
