//! Picks a literal that an answer set pays for, and finds the atoms that are the fewest rules away from it.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use fastrand::Rng;

use crate::base::Lists;
use crate::program::{Atom, Lit};
use crate::solve::Problem;

pub(super) struct RuleGraph<'a> {
    problem: &'a Problem,
    /// Sorted.
    pub deciding: Vec<Atom>,
    rules_from_atom: Lists<u32>,
    largest_link: usize,
}

impl<'a> RuleGraph<'a> {
    pub fn new(problem: &'a Problem, largest_link: usize) -> Self {
        let rules = &problem.rules;
        let rules_from_atom =
            Lists::inverted_index(rules.atom_count(), || rules.iter(), |rule| rule.atoms().map(Atom::index));
        Self { problem, deciding: rules.deciding_atoms(), rules_from_atom, largest_link }
    }

    /// One of the literals that the answer set pays for on these levels, the dearer the likelier.
    pub fn paid_literal(&self, values: &[bool], among: RangeInclusive<usize>, rng: &mut Rng) -> Option<Lit> {
        let mut levels = Vec::new();
        for level in &self.problem.objectives[among] {
            let dear =
                level.terms.iter().map(|&(lit, weight)| (lit.with_value(weight > 0), weight.unsigned_abs()));
            let paid: Vec<_> = dear.filter(|&(lit, weight)| weight > 0 && lit.holds(values)).collect();
            if !paid.is_empty() {
                levels.push(paid);
            }
        }

        let paid = rng.choice(levels)?;
        let mut ticket = rng.u64(..paid.iter().map(|&(_, weight)| u64::from(weight)).sum::<u64>());
        for (lit, weight) in paid {
            match ticket.checked_sub(u64::from(weight)) {
                Some(rest) => ticket = rest,
                None => return Some(lit),
            }
        }
        None
    }

    /// Up to `count` wanted atoms that are the fewest rules away from `start`.
    pub fn around(&self, start: Atom, count: usize, is_wanted: &[bool], rng: &mut Rng) -> Vec<Atom> {
        let rules = &self.problem.rules;
        let mut is_seen = rules.mask([start]);
        let mut is_crossed = vec![false; rules.len()];

        let mut frontier = VecDeque::from([start]);
        let mut found = Vec::new();
        while found.len() < count
            && let Some(atom) = frontier.pop_front()
        {
            found.extend(is_wanted[atom.index()].then_some(atom));
            let known = frontier.len();
            for &index in &self.rules_from_atom[atom.index()] {
                let rule = rules.get(index as usize);
                if std::mem::replace(&mut is_crossed[index as usize], true)
                    || rule.head.len() + rule.body.len() > self.largest_link && rng.u8(..8) > 0
                {
                    continue;
                }
                frontier
                    .extend(rule.atoms().filter(|next| !std::mem::replace(&mut is_seen[next.index()], true)));
            }

            for position in known..frontier.len() {
                frontier.swap(position, rng.usize(known..=position));
            }
        }
        found
    }
}
