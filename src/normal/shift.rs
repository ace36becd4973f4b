//! Shifts disjunctions: `a ; b :- B.` becomes `a :- B, not b.` and `b :- B, not a.`
//!
//! That is sound unless the two lie on one positive loop (Ben-Eliyahu and Dechter 1994). Atoms that do stay
//! together, so any disjunction that is left has its whole head on one loop.

use crate::program::{Atom, Lit, Loops, Rules};

/// Longer disjunctions are halved first, which costs n log n in place of n².
const DIRECT_GROUPS: usize = 5;

/// The bodies of disjunctions must be plain.
pub(crate) fn shift(rules: &Rules) -> Option<Rules> {
    rules.iter().any(|rule| rule.is_disjunction()).then_some(())?;
    let loops = Loops::new(rules);
    let mut rewritten = rules.emptied();
    for rule in rules.iter() {
        if rule.is_disjunction() {
            let mut head = rule.head.to_vec();
            head.sort_by_key(|&atom| loops.of(atom));
            let groups: Vec<_> =
                head.chunk_by(|&a, &b| loops.of(a).is_some() && loops.of(a) == loops.of(b)).collect();
            shift_groups(&mut rewritten, &groups, rule.body);
        } else {
            rewritten.push(rule);
        }
    }
    Some(rewritten)
}

fn shift_groups(rules: &mut Rules, groups: &[&[Atom]], body: &[Lit]) {
    let none_of = |groups: &[&[Atom]]| groups.concat().into_iter().map(Atom::negative);
    if groups.len() <= DIRECT_GROUPS {
        for (i, group) in groups.iter().enumerate() {
            let others = none_of(&groups[..i]).chain(none_of(&groups[i + 1..]));
            rules.add(false, group.iter().copied(), body.iter().copied().chain(others));
        }
        return;
    }
    let (left, right) = groups.split_at(groups.len() / 2);
    for (half, other) in [(left, right), (right, left)] {
        let falls_here = rules.define(body.iter().copied().chain(none_of(other)));
        shift_groups(rules, half, &[falls_here.positive()]);
    }
}
