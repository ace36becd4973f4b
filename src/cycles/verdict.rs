//! What can be said about the answer sets of a reduced program without any search.

use super::{Cycle, Links};
use crate::program::{Lit, Rule, Rules};
use crate::reduce::Reduction;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// The well-founded model makes a constraint's body true: there is no answer set.
    ViolatedConstraint,
    /// Nothing is left after reduction: there is exactly one.
    Stratified,
    /// An odd cycle without a handle: there is none.
    BareOddCycle(Cycle),
    /// No odd cycle and no constraint: there is at least one (Fages 1994).
    NoOddCycle,
    /// No even cycle through negation: there is at most one (You and Yuan 1994).
    NoEvenCycle,
}

impl Verdict {
    pub fn consistency(&self) -> Option<bool> {
        match self {
            Verdict::ViolatedConstraint | Verdict::BareOddCycle(_) => Some(false),
            Verdict::Stratified | Verdict::NoOddCycle => Some(true),
            Verdict::NoEvenCycle => None,
        }
    }
}

/// `has_edges` says that `#edge` statements, which act as constraints, come on top of the rules.
pub(crate) fn verdicts(reduction: &Reduction, has_edges: bool) -> Vec<Verdict> {
    let core = &reduction.core;
    if reduction.has_failed() {
        return vec![Verdict::ViolatedConstraint];
    }
    if core.is_empty() && !has_edges {
        return vec![Verdict::Stratified];
    }
    if let Some(cycle) = bare_odd_cycle(core) {
        return vec![Verdict::BareOddCycle(cycle)];
    }
    let is_unconstrained = !has_edges && !core.iter().any(|rule| rule.is_constraint());
    // Shifting a disjunction could add odd cycles, but without negation a minimal model is an answer set.
    let is_covered = !core.iter().any(|rule| rule.is_disjunction())
        || core.iter().all(|rule| rule.body.iter().copied().all(Lit::is_positive));
    let no_odd = is_unconstrained && is_covered && Links::new(core, |_, _, _| true).odd_cycles().is_empty();
    let no_even = core.iter().all(|rule| rule.is_normal() || rule.is_constraint()) && {
        let is_even_through_negation =
            |cycle: &Cycle| !cycle.is_odd() && cycle.0.iter().any(|link| link.literal.is_negative());
        // Only a complete listing proves anything.
        Links::of_normal_rules(core, true).list(core.atoms(), 0, is_even_through_negation).1
    };
    [(no_odd, Verdict::NoOddCycle), (no_even, Verdict::NoEvenCycle)]
        .into_iter()
        .filter(|entry| entry.0)
        .map(|entry| entry.1)
        .collect()
}

fn bare_odd_cycle(rules: &Rules) -> Option<Cycle> {
    let rules_from_head = rules.rules_from_head();
    let is_bare = |_, rule: Rule<'_>, _| {
        rule.is_normal() && rule.body.len() == 1 && rules_from_head[rule.head[0].index()].len() == 1
    };
    Links::new(rules, is_bare).odd_cycles().into_iter().next()
}
