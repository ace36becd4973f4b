//! Follows `#heuristic` statements: atoms with a positive level are decided first, the highest first, and
//! with the sign that is asked for. Of an atom's statements whose conditions hold, the one with the highest
//! priority counts (Gebser et al. 2013). `init`, `factor` and negative levels are left to clasp.

use std::cmp::Reverse;

use super::{Assignment, Propagator};
use crate::program::{Atom, Heuristic, Lit, Modifier};

#[derive(Default)]
pub(in crate::solve) struct DomainHeuristic {
    /// By atom, the highest priority first.
    hints: Vec<Vec<Heuristic>>,
    /// Each atom with each positive level that it can have, the highest first.
    ranking: Vec<(Atom, i32)>,
    /// No earlier entry of the ranking can be decided now.
    next: usize,
    /// By atom: the first entry of the ranking that a change of its value may revive.
    first_affected: Vec<usize>,
}

fn level(hint: &Heuristic) -> Option<i32> {
    matches!(hint.modifier, Modifier::Level | Modifier::True | Modifier::False).then_some(hint.bias)
}

fn sign(hint: &Heuristic) -> Option<bool> {
    match hint.modifier {
        Modifier::True | Modifier::False => Some(hint.modifier == Modifier::True),
        Modifier::Sign => Some(hint.bias > 0),
        _ => None,
    }
}

impl DomainHeuristic {
    pub fn new(hints: &[Heuristic], atom_count: usize) -> Self {
        if hints.is_empty() {
            return Self::default();
        }
        let mut by_priority: Vec<_> = hints.iter().rev().copied().collect();
        by_priority.sort_by_key(|hint| Reverse(hint.priority));
        let mut hints = vec![Vec::new(); atom_count];
        for &hint in &by_priority {
            hints[hint.atom.index()].push(hint);
        }

        let levels = by_priority.iter().filter_map(|hint| Some((hint.atom, level(hint)?)));
        let mut ranking: Vec<_> = levels.filter(|&(_, level)| level > 0).collect();
        ranking.sort_unstable_by_key(|&(atom, level)| (Reverse(level), atom));
        ranking.dedup();

        let mut first_affected = vec![usize::MAX; atom_count];
        for (position, &(atom, _)) in ranking.iter().enumerate().rev() {
            let conditions = hints[atom.index()].iter().filter_map(|hint| hint.condition).map(Lit::atom);
            for affecting in conditions.chain([atom]) {
                first_affected[affecting.index()] = position;
            }
        }
        Self { hints, ranking, next: 0, first_affected }
    }

    /// The signs that always apply, for when CaDiCaL picks the atom itself.
    pub fn unconditional_signs(&self) -> impl Iterator<Item = Lit> {
        self.hints.iter().filter_map(|hints| {
            let mut unconditional = hints.iter().filter(|hint| hint.condition.is_none());
            unconditional.find_map(|hint| Some(hint.atom.with_value(sign(hint)?)))
        })
    }
}

impl Propagator for DomainHeuristic {
    fn watched(&self) -> Vec<i32> {
        let hints = self.hints.iter().flatten();
        hints
            .flat_map(|hint| hint.condition.into_iter().chain([hint.atom.positive()]))
            .map(Lit::number)
            .collect()
    }

    fn notify(&mut self, literal: i32) {
        self.next = self.next.min(self.first_affected[literal.unsigned_abs() as usize - 1]);
    }

    fn undo(&mut self, literal: i32) {
        self.notify(literal);
    }

    fn decide(&mut self, assignment: &Assignment) -> Option<i32> {
        while let Some(&(atom, ranked_level)) = self.ranking.get(self.next) {
            let applies =
                |hint: &&Heuristic| hint.condition.is_none_or(|lit| assignment.is_true(lit.number()));
            let applicable = || self.hints[atom.index()].iter().filter(applies);
            if assignment.is_open(atom.positive().number())
                && applicable().find_map(level) == Some(ranked_level)
            {
                return Some(atom.with_value(applicable().find_map(sign).unwrap_or(false)).number());
            }
            self.next += 1;
        }
        None
    }
}
