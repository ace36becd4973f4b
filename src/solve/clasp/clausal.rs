//! Turns into clauses what clasp need not see as rules. Its own translation builds a graph of all rules
//! first, which for a large and easy program takes longer than the search.
//!
//! An atom that is on no loop and has no weight body is defined by its completion. To clasp's rules it is a
//! free choice, and to the clauses so is every other atom.

use crate::kernel::normal::{Purpose, completion};
use crate::program::{Atom, Loops, Rule, Rules};

pub(super) struct Clausal {
    /// Over the same atoms.
    pub rules: Rules,
    /// Each ends with a 0.
    pub clauses: Vec<i32>,
    /// The atoms, and after them one for each body that needs it.
    pub variables: usize,
}

/// There must be no disjunction, and no choice with a weight body.
pub(super) fn split_off_clauses(rules: &Rules) -> Clausal {
    let loops = Loops::new(rules);
    let heads_of_sums = rules.iter().filter(|rule| rule.sum.is_some()).flat_map(|rule| rule.head).copied();
    let needs_rules = rules.mask(rules.atoms().filter(|&atom| loops.of(atom).is_some()).chain(heads_of_sums));

    let for_clasp = defining(rules, |atom| needs_rules[atom.index()], |constraint| constraint.sum.is_some());
    let plain = defining(rules, |atom| !needs_rules[atom.index()], |constraint| constraint.sum.is_none());

    let mut clauses = Vec::new();
    let add = |clause: &[i32]| clauses.extend(clause.iter().chain([&0]));
    let variables = completion(&plain, Purpose::Search, |_| false, add).variables as usize;
    Clausal { rules: for_clasp, clauses, variables }
}

/// The rules for the wanted atoms, a free choice of all others, and the wanted constraints.
fn defining(rules: &Rules, is_wanted: impl Fn(Atom) -> bool, wants: impl Fn(Rule<'_>) -> bool) -> Rules {
    let mut part = rules.emptied();
    part.add(true, rules.atoms().filter(|&atom| !is_wanted(atom)), []);

    for rule in rules.iter() {
        let heads = || rule.head.iter().copied().filter(|&atom| is_wanted(atom));
        if rule.choice && heads().next().is_some() {
            part.add(true, heads(), rule.body.iter().copied());
        } else if heads().next().is_some() || rule.is_constraint() && wants(rule) {
            part.push(rule);
        }
    }
    part
}
