//! Finds the atoms whose values a projection determines. With `b :- a.` and a projection on `a`, counting `b` too
//! gives the same count, and leaves more freedom in the order of the variables.

use crate::base::{Components, Lists};
use crate::program::{Atom, Lit, Rules};

/// An atom is determined if it is projected, if it is a copy or the complement of a determined atom, or if
/// its positive component is not guessed and depends only on determined atoms.
pub(crate) fn determined_atoms(rules: &Rules, projected: &[Atom]) -> Vec<bool> {
    let components = Components::new(&rules.dependency_graph(Lit::is_positive));
    let unit = |atom: Atom| components.of(atom.index());
    let members = Lists::from_pairs(components.len(), || rules.atoms().map(|atom| (unit(atom), atom)));
    let rules_from_head = rules.rules_from_head();

    let waiting_from_atom = waiting_units(rules, unit);
    let mut missing = vec![0u32; components.len()];
    for &unit in waiting_from_atom.iter().flatten() {
        missing[unit] += 1;
    }

    let mut is_determined = vec![false; rules.atom_count()];
    let mut todo: Vec<_> =
        rules.atoms().filter(|&atom| missing[unit(atom)] == 0).chain(projected.iter().copied()).collect();
    while let Some(atom) = todo.pop() {
        if std::mem::replace(&mut is_determined[atom.index()], true) {
            continue;
        }
        for &unit in &waiting_from_atom[atom.index()] {
            missing[unit] -= 1;
            if missing[unit] == 0 {
                todo.extend(&members[unit]);
            }
        }
        if let [index] = rules_from_head[atom.index()]
            && let rule = rules.get(index as usize)
            && rule.is_normal()
            && let [copied] = rule.body
        {
            todo.push(copied.atom());
        }
    }
    is_determined
}

/// By atom, the positive components that wait for it to be determined. A guessed atom waits for itself.
fn waiting_units(rules: &Rules, unit: impl Fn(Atom) -> usize) -> Lists<usize> {
    Lists::build(rules.atom_count(), |pairs| {
        for rule in rules.iter() {
            if let Some(head) = rule.forced_head() {
                for lit in rule.body.iter().filter(|lit| lit.is_negative() || unit(lit.atom()) != unit(head))
                {
                    pairs.add(lit.atom().index(), unit(head));
                }
            } else {
                for &head in rule.head {
                    pairs.add(head.index(), unit(head));
                }
            }
        }
    })
}
