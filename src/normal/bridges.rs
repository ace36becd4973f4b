//! The paper's bridge simplifications: a chain `l1 :- not l2. ... ln :- not a.` that leads to a rule is cut
//! short, to `not a` if its length is even and to `a` if it is odd.
//!
//! The paper looks only at the chain. Here its atoms must also have no other rule and lie on no cycle, and
//! an odd bridge keeps its last atom if `a` depends on the rule, as `a` could then close a positive loop.

use crate::cycles::{Steps, is_self_loop};
use crate::program::{Atom, Lit, Rules};
use crate::reduce::{Reduction, Rewrite, Step};

/// Where a bridge atom leads.
#[derive(Clone, Copy)]
struct Bridge {
    /// The atom that its own rule negates.
    next: Atom,
    /// The last atom of the chain, and the atom that this one negates.
    last: Atom,
    end: Atom,
    odd: bool,
}

/// The core must be a kernel. Bridge atoms go to the expansion.
pub(super) fn eliminate_bridges(reduction: &mut Reduction) {
    let rules = &reduction.core;
    let steps = Steps::new(rules);
    let bridges = find_bridges(rules, &steps);
    if bridges.iter().all(Option::is_none) {
        return;
    }
    let strata = rules.strata();
    let mut rewritten = rules.emptied();
    for rule in rules.iter() {
        let head = rule.head[0];
        if bridges[head.index()].is_some() {
            rewritten.push(rule);
            continue;
        }
        let mut body = rule.body.to_vec();
        for position in 0..body.len() {
            let first = body[position].atom();
            let Some(bridge) = bridges[first.index()] else { continue };
            let could_loop = strata.of(bridge.end.index()) == strata.of(head.index());
            let stops_short = bridge.odd && could_loop;
            let replacement: Lit =
                if stops_short { bridge.last.negative() } else { bridge.end.with_value(bridge.odd) };
            if replacement == body[position] {
                continue;
            }
            let and = is_self_loop(rule) || rule.body.len() > 1;
            reduction.trace.record(|| {
                let (mut before, mut after) = (rules.emptied(), rules.emptied());
                before.add_normal(head, body.iter().copied());
                let link = |atom: Atom| {
                    Some((atom, bridges[atom.index()].filter(|_| atom != replacement.atom())?.next))
                };
                for (atom, next) in std::iter::successors(link(first), |&(_, next)| link(next)) {
                    before.add_normal(atom, [next.negative()]);
                }
                after.add_normal(
                    head,
                    body.iter().map(|&lit| if lit == body[position] { replacement } else { lit }),
                );
                Step { rewrite: Rewrite::Bridge { and, odd: replacement.is_positive() }, before, after }
            });
            body[position] = replacement;
        }
        rewritten.add_normal(head, body);
    }
    reduction.core = rewritten.deduplicated();
    reduction.split();
}

fn find_bridges(rules: &Rules, steps: &Steps) -> Vec<Option<Bridge>> {
    let rules_from_head = rules.rules_from_head();
    let link = |atom: Atom| match rules_from_head[atom.index()] {
        [index] if !steps.is_on_cycle(atom) => {
            Some(rules.get(index as usize).body).filter(|body| body.len() == 1)
        }
        _ => None,
    };
    // A step never leads to a higher component, so this order meets each chain from its end.
    let mut links: Vec<_> = rules.atoms().filter_map(|atom| Some((atom, link(atom)?[0].atom()))).collect();
    links.sort_unstable_by_key(|(atom, _)| steps.components.of(atom.index()));
    let mut bridges: Vec<Option<Bridge>> = vec![None; rules.atom_count()];
    for (atom, next) in links {
        let longer = |rest: Bridge| Bridge { next, odd: !rest.odd, ..rest };
        bridges[atom.index()] =
            Some(bridges[next.index()].map_or(Bridge { next, last: atom, end: next, odd: true }, longer));
    }
    bridges
}
