//! The clauses that the search learns from an unfounded set. Each is a loop formula: a member of the set is
//! false unless some rule supports the set from outside.

use super::{Minimality, Part, Unfounded};
use crate::base::{Components, Lists};

impl Minimality {
    /// The set often holds many smaller ones, and those give shorter clauses.
    pub(super) fn clauses_against(&self, found: &Unfounded, holds: impl Fn(i32) -> bool) -> Vec<Vec<i32>> {
        let mut clauses = Vec::new();
        let sets = self.smallest_sets(found, &holds);
        for set in sets.iter().filter(|set| !set.is_empty()) {
            let external_supports = self.external_supports(set, &holds);
            let members = set.iter().take(self.config.clauses_per_set);
            clauses.extend(members.map(|&atom| [&external_supports[..], &[-self.variables[atom]]].concat()));
        }
        clauses
    }

    fn parts_for(&self, atom: usize) -> impl Iterator<Item = &Part> {
        self.parts_from_head[atom].iter().map(|&index| &self.parts[index as usize])
    }

    /// Disjoint unfounded sets within this one, each sorted, among empty lists.
    ///
    /// A member leans on another where only that keeps a rule from supporting it. Members that lean on each
    /// other and on no one else are unfounded by themselves.
    fn smallest_sets(&self, found: &Unfounded, holds: impl Fn(i32) -> bool) -> Lists<usize> {
        let in_set = &found.in_set;
        let counts = |part: &Part| holds(part.body) || found.switched.binary_search(&part.switch).is_ok();
        let members = || (0..in_set.len()).filter(|&atom| in_set[atom]);
        let has_other_head =
            |part: &Part| part.heads.iter().any(|&head| !in_set[head] && holds(self.variables[head]));
        let leans_on = Lists::build(in_set.len(), |pairs| {
            for atom in members() {
                for part in self.parts_for(atom).filter(|part| counts(part) && !has_other_head(part)) {
                    match part.needs.iter().find(|&&need| in_set[need]) {
                        Some(&need) => pairs.add(atom, need as u32),
                        None => assert!(!holds(part.body), "the set is unfounded"),
                    }
                }
            }
        });

        let components = Components::new(&leans_on);
        let mut is_closed = vec![true; components.len()];
        for atom in members() {
            let own = components.of(atom);
            is_closed[own] &= leans_on[atom].iter().all(|&other| components.of(other as usize) == own);
        }
        let by_component = || members().map(|atom| (components.of(atom), atom));
        Lists::from_pairs(components.len(), || by_component().filter(|&(own, _)| is_closed[own]))
    }

    /// For each rule that could support the set from outside, a literal that is false now and must hold for
    /// it to do so.
    fn external_supports(&self, set: &[usize], holds: impl Fn(i32) -> bool) -> Vec<i32> {
        let is_member = |atom: &usize| set.binary_search(atom).is_ok();
        let supports = set.iter().flat_map(|&atom| self.parts_for(atom));

        let mut external_supports = Vec::new();
        for part in supports.filter(|part| !part.needs.iter().any(is_member)) {
            let other = part.heads.iter().find(|head| !is_member(head) && holds(self.variables[**head]));
            external_supports.push(match other {
                Some(&head) if holds(part.body) => -self.variables[head],
                _ => part.body,
            });
        }
        external_supports.sort_unstable();
        external_supports.dedup();
        external_supports
    }
}
