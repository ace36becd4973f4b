//! Restates the sums over many-valued variables that are bounded on both sides, so that they propagate.
//!
//! A lower bound is a forbidden sum over negative literals. Its counter takes every open literal for one that
//! may still hold, although just one of each variable's can. With `x` and `y` from 1 to 3:
//!
//! ```text
//! x + y >= 5      forbids  not x1 + 2 not x2 + 3 not x3 + not y1 + 2 not y2 + 3 not y3 >= 8
//!                 and so   2 x1 + x2 + 2 y1 + y2 >= 2
//! ```
//!
//! Only the second form rules out `x1` and `y1` at once, and forces the last variable of an equation. It is
//! seen to be met later, so a bound that stands alone is left as it is, and makes more cache keys equal.
//!
//! Where several elements of an aggregate give one tuple, gringo sums an atom for "any of them". If they exclude
//! each other, that atom is their sum, and they take its place.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::substitute::add_if_reachable;
use crate::base::Lists;
use crate::program::{Atom, Lit, Rule, Rules};

/// Nothing if there is no such sum.
pub(super) fn restated(forbidden: &Rules) -> Option<Rules> {
    let is_general = |rule: &Rule<'_>| rule.sum.is_some() && !rule.is_at_most_one();
    let mut sums_from_scope = FxHashMap::<Vec<Atom>, usize>::default();
    for rule in forbidden.iter().filter(is_general) {
        *sums_from_scope.entry(rule.atoms().collect()).or_default() += 1;
    }
    sums_from_scope.retain(|_, count| *count > 1);
    if sums_from_scope.is_empty() {
        return None;
    }

    let groups = Groups::new(forbidden);
    let mut result = forbidden.emptied_with_room();
    for rule in forbidden.iter() {
        let is_two_sided = is_general(&rule) && sums_from_scope.contains_key(&Vec::from_iter(rule.atoms()));
        match is_two_sided.then(|| groups.restated(rule)).flatten() {
            Some(sum) => add_if_reachable(&mut result, &mut Vec::from_iter(sum.weights), sum.bound),
            None => result.push(rule),
        }
    }
    Some(result)
}

struct Sum {
    weights: BTreeMap<Lit, i64>,
    bound: i64,
}

impl Sum {
    fn add(&mut self, lit: Lit, weight: i64) {
        *self.weights.entry(lit).or_default() += weight;
    }

    fn has(&self, lit: Lit) -> bool {
        self.weights.contains_key(&lit) || self.weights.contains_key(&!lit)
    }

    /// Gives each member of a group what it adds by holding, beyond what any member would.
    fn rebase(&mut self, members: &[Lit]) {
        let mut gains = Vec::new();
        for &lit in members {
            let failing = self.weights.remove(&!lit).unwrap_or(0);
            gains.push(self.weights.remove(&lit).unwrap_or(0) - failing);
            self.bound -= failing;
        }

        let least = gains.iter().copied().min().unwrap_or(0);
        self.bound -= least;
        for (&lit, gain) in members.iter().zip(gains) {
            self.add(lit, gain - least);
        }
    }
}

/// The sets of literals of which exactly one holds. They may overlap.
struct Groups<'a> {
    members: Vec<&'a [Lit]>,
    groups_from_literal: Lists<u32>,
    /// By a literal that is in no group: the members of one group for which it holds.
    cases_from_union: FxHashMap<Lit, Vec<Lit>>,
}

impl<'a> Groups<'a> {
    fn new(forbidden: &'a Rules) -> Self {
        let plain = || forbidden.iter().filter(|rule| rule.sum.is_none()).map(|rule| rule.body);
        let is_forbidden: FxHashSet<_> = plain().collect();
        let is_total =
            |members: &&[Lit]| is_forbidden.contains(&Vec::from_iter(members.iter().map(|&lit| !lit))[..]);
        let members: Vec<_> =
            forbidden.iter().filter(Rule::is_at_most_one).map(|rule| rule.body).filter(is_total).collect();
        let literals = || members.iter().map(|group| group.iter().map(|lit| lit.index()));
        let groups_from_literal = Lists::inverted_index(2 * forbidden.atom_count(), literals, |own| own);

        let mut groups = Self { members, groups_from_literal, cases_from_union: FxHashMap::default() };
        for body in plain() {
            let Some((union, cases)) = groups.as_union(body) else { continue };
            let implies_union =
                |&case: &Lit| is_forbidden.contains(&[case.min(!union), case.max(!union)][..]);
            if cases.iter().all(implies_union) {
                groups.cases_from_union.insert(union, cases);
            }
        }
        groups
    }

    fn of(&self, lit: Lit) -> &[u32] {
        &self.groups_from_literal[lit.index()]
    }

    /// For a constraint that says that a literal needs one of some members of a group.
    fn as_union(&self, body: &[Lit]) -> Option<(Lit, Vec<Lit>)> {
        let union = *body.iter().find(|&&lit| self.of(!lit).is_empty())?;
        let cases: Vec<_> = body.iter().filter(|&&lit| lit != union).map(|&lit| !lit).collect();
        let holds_all = |group: &u32| cases.iter().all(|&case| self.of(case).contains(group));
        (self.of(union).is_empty() && self.of(*cases.first()?).iter().any(holds_all))
            .then_some((union, cases))
    }

    /// Nothing if no group has most of its members in the sum.
    fn restated(&self, rule: Rule<'_>) -> Option<Sum> {
        let mut sum = self.without_unions(rule);
        let of_either = |lit: Lit| self.of(lit).iter().chain(self.of(!lit)).copied();
        let mut touched: Vec<_> = sum.weights.keys().copied().flat_map(of_either).collect();
        touched.sort_unstable();
        touched.dedup();

        let mut taken = FxHashSet::default();
        for members in touched.into_iter().map(|group| self.members[group as usize]) {
            let is_mostly_in = 2 * members.iter().filter(|&&lit| sum.has(lit)).count() > members.len();
            if is_mostly_in && members.iter().all(|lit| !taken.contains(&lit.atom())) {
                taken.extend(members.iter().map(|lit| lit.atom()));
                sum.rebase(members);
            }
        }
        (!taken.is_empty()).then_some(sum)
    }

    fn without_unions(&self, rule: Rule<'_>) -> Sum {
        let mut sum = Sum { weights: BTreeMap::new(), bound: rule.bound() };
        for (lit, weight) in rule.weighted_body() {
            if let Some(cases) = self.cases_from_union.get(&lit) {
                for &case in cases {
                    sum.add(case, weight);
                }
            } else if let Some(cases) = self.cases_from_union.get(&!lit) {
                // All cases but one fail anyway.
                sum.bound += weight * (cases.len() as i64 - 1);
                for &case in cases {
                    sum.add(!case, weight);
                }
            } else {
                sum.add(lit, weight);
            }
        }
        sum
    }
}
