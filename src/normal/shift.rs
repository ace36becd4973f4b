//! Shifts disjunctions: `a ; b :- B.` becomes `a :- B, not b.` and `b :- B, not a.`
//!
//! That is sound unless the two lie on one positive loop (Ben-Eliyahu and Dechter 1994). Atoms that do stay
//! together, so any disjunction that is left has its whole head on one loop.

use rustc_hash::FxHashMap;

use crate::program::{Atom, Lit, Loops, Rules};

/// Longer disjunctions are halved first, which costs n log n in place of n².
const DIRECT_GROUPS: usize = 5;
const SHARED_USES: usize = 2;

/// The bodies of disjunctions must be plain.
pub(crate) fn shift(rules: &Rules) -> Option<Rules> {
    rules.iter().any(|rule| rule.is_disjunction()).then(|| shift_with(rules, &Loops::new(rules)))?
}

pub(super) fn shift_with(rules: &Rules, loops: &Loops) -> Option<Rules> {
    // A head that stands in many rules is shifted once, under an atom for "one of their bodies holds".
    let mut uses_from_head: FxHashMap<&[Atom], (usize, Option<Atom>)> = FxHashMap::default();
    rules
        .iter()
        .filter(|rule| rule.is_disjunction())
        .for_each(|rule| uses_from_head.entry(rule.head).or_default().0 += 1);
    (!uses_from_head.is_empty()).then_some(())?;
    let mut rewritten = rules.emptied_with_room();
    for rule in rules.iter() {
        let Some((uses, shared)) = rule.is_disjunction().then(|| uses_from_head.get_mut(rule.head)).flatten()
        else {
            rewritten.push(rule);
            continue;
        };
        let is_first = shared.is_none();
        let body = (*uses >= SHARED_USES).then(|| {
            let any_body = *shared.get_or_insert_with(|| rewritten.fresh());
            rewritten.add_normal(any_body, rule.body.iter().copied());
            [any_body.positive()]
        });
        if is_first {
            let mut head = rule.head.to_vec();
            head.sort_by_key(|&atom| loops.of(atom));
            let groups: Vec<_> =
                head.chunk_by(|&a, &b| loops.of(a).is_some() && loops.of(a) == loops.of(b)).collect();
            shift_groups(&mut rewritten, &groups, body.as_ref().map_or(rule.body, |shared| shared));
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
