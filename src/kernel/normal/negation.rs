//! Replaces each positive literal `b` by `not b'`, where `b'` is true exactly when `b` is not.
//!
//! The result's answer sets are the input's supported models, so positive loops must have been broken.

use crate::program::{Atom, Rules};

/// All rules must be normal. A complement is made only where the program has none.
pub(super) fn negate_positive_literals(rules: &Rules) -> Option<Rules> {
    if !rules.iter().any(|rule| rule.positive_body().next().is_some()) {
        return None;
    }

    let mut complement_from_atom = existing_complements(rules);
    let mut rewritten = rules.emptied_with_room();
    let mut body = Vec::new();
    for rule in rules.iter() {
        for &lit in rule.body {
            if lit.is_negative() {
                body.push(lit);
            } else {
                let complement =
                    complement_from_atom[lit.atom().index()].get_or_insert_with(|| rewritten.define([!lit]));
                body.push(complement.negative());
            }
        }
        rewritten.add_normal(rule.head[0], body.drain(..));
    }
    Some(rewritten)
}

/// By atom. If the only rule for `a` is `a :- not b.`, each of the two is a complement of the other.
fn existing_complements(rules: &Rules) -> Vec<Option<Atom>> {
    let mut rule_count = vec![0u8; rules.atom_count()];
    for rule in rules.iter() {
        let count = &mut rule_count[rule.head[0].index()];
        *count = (*count + 1).min(2);
    }

    let mut complement_from_atom: Vec<Option<Atom>> = vec![None; rules.atom_count()];
    for rule in rules.iter() {
        if let (&[head], &[lit]) = (rule.head, rule.body)
            && lit.is_negative()
            && rule_count[head.index()] == 1
        {
            complement_from_atom[head.index()] = Some(lit.atom());
            complement_from_atom[lit.atom().index()].get_or_insert(head);
        }
    }
    complement_from_atom
}
