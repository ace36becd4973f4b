//! Rewrites the few kinds of rule on which the linked clasp 3.3.9 can give wrong answers.

use crate::normal::{Purpose, expand_weights, shift};
use crate::program::{Rule, Rules};

/// clasp adds weights in 32 bits, and cancels `a` against `not a`, which is wrong inside a positive loop.
fn has_unsafe_sum(rule: Rule<'_>) -> bool {
    let has_both_signs = || rule.body.windows(2).any(|pair| pair[0].atom() == pair[1].atom());
    rule.sum.is_some() && (rule.bound() + rule.slack() > i64::from(i32::MAX) || has_both_signs())
}

/// clasp loses answer sets when a weight body holds an atom of its rule's choice or disjunction.
fn needs_own_body(rule: Rule<'_>) -> bool {
    rule.sum.is_some() && (rule.choice || rule.is_disjunction())
}

pub(super) fn made_safe(rules: &Rules) -> Option<Rules> {
    rules
        .iter()
        .any(|rule| has_unsafe_sum(rule) || needs_own_body(rule) || rule.is_disjunction())
        .then_some(())?;
    let mut safe =
        expand_weights(&rules.filtered(has_unsafe_sum), Purpose::Unknown).unwrap_or_else(|| rules.emptied());
    for rule in rules.iter().filter(|&rule| !has_unsafe_sum(rule)) {
        if needs_own_body(rule) {
            let body = safe.fresh();
            safe.push(Rule { choice: false, head: &[body], ..rule });
            safe.add(rule.choice, rule.head.iter().copied(), [body.positive()]);
        } else {
            safe.push(rule);
        }
    }
    // Its own shifting both loses and invents answer sets.
    Some(shift(&safe).unwrap_or(safe))
}
