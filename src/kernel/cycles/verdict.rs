//! Tells from the cycles of a reduced program, without any search, whether it has no answer set, at least one or at
//! most one.

use super::{Cycle, Links};
use crate::kernel::reduce::Reduction;
use crate::program::{Lit, Rule, Rules};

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

    let mut verdicts = Vec::new();
    if !has_edges && has_no_odd_cycle(core) {
        verdicts.push(Verdict::NoOddCycle);
    }
    if has_no_even_cycle(core) {
        verdicts.push(Verdict::NoEvenCycle);
    }
    verdicts
}

/// Also says no for rules that Fages' theorem does not cover.
fn has_no_odd_cycle(rules: &Rules) -> bool {
    let is_unconstrained = !rules.iter().any(|rule| rule.is_constraint());
    // Shifting a disjunction could add odd cycles, but without negation a minimal model is an answer set.
    let is_covered = !rules.iter().any(|rule| rule.is_disjunction())
        || rules.iter().all(|rule| rule.body.iter().copied().all(Lit::is_positive));
    is_unconstrained && is_covered && Links::new(rules, |_, _, _| true).odd_cycles().is_empty()
}

/// Also says no unless all are normal rules or constraints.
fn has_no_even_cycle(rules: &Rules) -> bool {
    if !rules.iter().all(|rule| rule.is_normal() || rule.is_constraint()) {
        return false;
    }

    let is_even_through_negation =
        |cycle: &Cycle| !cycle.is_odd() && cycle.0.iter().any(|link| link.literal.is_negative());
    // With room for none, the listing is only complete if there are none.
    let (_, is_complete) =
        Links::of_normal_rules(rules, true).list(rules.atoms(), 0, is_even_through_negation);
    is_complete
}

fn bare_odd_cycle(rules: &Rules) -> Option<Cycle> {
    let rules_from_head = rules.rules_from_head();
    let is_bare = |_, rule: Rule<'_>, _| {
        rule.is_normal() && rule.body.len() == 1 && rules_from_head[rule.head[0].index()].len() == 1
    };
    Links::new(rules, is_bare).odd_cycles().into_iter().next()
}
