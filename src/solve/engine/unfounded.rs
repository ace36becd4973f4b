//! Finds unfounded sets during search, with source pointers (Simons, Niemelä and Soininen 2002; Gebser,
//! Kaufmann and Schaub 2012).
//!
//! An atom with a source has a rule whose body is not false and whose atoms on the same loop got their
//! sources earlier. Sources survive backtracking. Every atom without one is false or waits in `doubtful`.
//! A disjunction counts as a source for each of its atoms, which leaves the rest to the minimality check.

use std::collections::VecDeque;
use std::rc::Rc;

use super::propagator::{Assignment, Implication, slot};
use crate::normal::Completion;
use crate::program::{Atom, Lists, Loops, Rules};

const NONE: u32 = u32::MAX;

/// A rule as seen from one head atom.
struct Support {
    head: u32,
    body: i32,
    /// How many of the atoms that it needs from the loop have no source.
    lacking: u32,
}

/// Atoms are numbered by their position in `variables`.
pub(super) struct Unfounded {
    variables: Vec<i32>,
    atom_from_variable: Vec<u32>,
    supports: Vec<Support>,
    needs: Lists<u32>,
    supports_from_head: Lists<u32>,
    supports_from_need: Lists<u32>,
    /// By literal: the supports whose body it makes false.
    falsified_by: Lists<u32>,
    source: Vec<u32>,
    /// Sources whose body has become false since the last propagation.
    lost: Vec<u32>,
    doubtful: VecDeque<u32>,
    is_doubtful: Vec<bool>,
    in_set: Vec<bool>,
    set: Vec<u32>,
    todo: Vec<u32>,
}

impl Unfounded {
    pub fn new(rules: &Rules, loops: &Loops, completion: &Completion) -> Self {
        let variables: Vec<_> = rules
            .atoms()
            .filter(|&atom| loops.of(atom).is_some())
            .map(|atom| atom.positive().number())
            .collect();
        let mut atom_from_variable = vec![NONE; completion.variables as usize + 2];
        variables.iter().zip(0..).for_each(|(&variable, atom)| atom_from_variable[variable as usize] = atom);
        let local = |atom: Atom| atom_from_variable[atom.index() + 1];
        let pairs = || {
            let heads = rules
                .iter()
                .enumerate()
                .flat_map(|(index, rule)| rule.head.iter().map(move |&head| (index, head)));
            heads.filter(|&(_, head)| loops.of(head).is_some())
        };
        let needs = Lists::build(pairs().count(), |lists| {
            for (support, (index, head)) in pairs().enumerate() {
                let inner = rules.get(index).positive_body().filter(|&atom| loops.of(atom) == loops.of(head));
                inner.for_each(|atom| lists.add(support, local(atom)));
            }
        });
        let support = |((index, head), needs): ((usize, Atom), &[u32])| Support {
            head: local(head),
            body: completion.body_from_rule[index],
            lacking: needs.len() as u32,
        };
        let supports: Vec<_> = pairs().zip(needs.iter()).map(support).collect();
        let each = || supports.iter().zip(0..);
        let count = variables.len();
        Self {
            supports_from_head: Lists::build(count, |lists| {
                each().for_each(|(support, id)| lists.add(support.head as usize, id))
            }),
            supports_from_need: Lists::build(count, |lists| {
                needs
                    .iter()
                    .zip(0..)
                    .for_each(|(needs, id)| needs.iter().for_each(|&need| lists.add(need as usize, id)));
            }),
            falsified_by: Lists::build(2 * atom_from_variable.len(), |lists| {
                each().for_each(|(support, id)| lists.add(slot(-support.body), id))
            }),
            source: vec![NONE; count],
            lost: Vec::new(),
            doubtful: (0..count as u32).collect(),
            is_doubtful: vec![true; count],
            in_set: vec![false; count],
            set: Vec::new(),
            todo: Vec::new(),
            variables,
            atom_from_variable,
            supports,
            needs,
        }
    }

    pub fn observed(&self) -> impl Iterator<Item = i32> {
        self.variables.iter().copied().chain(self.supports.iter().map(|support| support.body))
    }

    #[inline]
    pub fn assigned(&mut self, literal: i32) {
        for &id in &self.falsified_by[slot(literal)] {
            if self.source[self.supports[id as usize].head as usize] == id {
                self.lost.push(id);
            }
        }
    }

    #[inline]
    pub fn unassigned(&mut self, literal: i32) {
        let atom = self.atom_from_variable[literal.unsigned_abs() as usize];
        if atom != NONE && self.source[atom as usize] == NONE {
            self.doubt(atom);
        }
    }

    fn doubt(&mut self, atom: u32) {
        if !std::mem::replace(&mut self.is_doubtful[atom as usize], true) {
            self.doubtful.push_back(atom);
        }
    }

    /// Gives the implications of one unfounded set that is not false yet, if there is one.
    pub fn propagate(&mut self, assignment: &Assignment, implied: &mut Vec<Implication>) {
        while let Some(id) = self.lost.pop() {
            let Support { head, body, .. } = self.supports[id as usize];
            if self.source[head as usize] == id && assignment.is_false(body) {
                self.withdraw(head);
            }
        }
        while let Some(&atom) = self.doubtful.front() {
            if self.source[atom as usize] == NONE && !assignment.is_false(self.variables[atom as usize]) {
                self.grow_set(atom, assignment);
                self.falsify_set(assignment, implied);
                if !implied.is_empty() {
                    return;
                }
            }
            self.doubtful.pop_front();
            self.is_doubtful[atom as usize] = false;
        }
    }

    fn withdraw(&mut self, start: u32) {
        self.source[start as usize] = NONE;
        self.todo.push(start);
        while let Some(atom) = self.todo.pop() {
            self.doubt(atom);
            for &id in &self.supports_from_need[atom as usize] {
                let support = &mut self.supports[id as usize];
                support.lacking += 1;
                if self.source[support.head as usize] == id {
                    self.source[support.head as usize] = NONE;
                    self.todo.push(support.head);
                }
            }
        }
    }

    fn found(&mut self, start: u32, source: u32, assignment: &Assignment) {
        self.source[start as usize] = source;
        self.todo.push(start);
        let mut next = 0;
        while let Some(&atom) = self.todo.get(next) {
            next += 1;
            for &id in &self.supports_from_need[atom as usize] {
                let support = &mut self.supports[id as usize];
                support.lacking -= 1;
                if support.lacking == 0
                    && self.source[support.head as usize] == NONE
                    && !assignment.is_false(support.body)
                {
                    self.source[support.head as usize] = id;
                    self.todo.push(support.head);
                }
            }
        }
        self.todo.clear();
    }

    /// Collects what `start` could lean on, giving sources where it can, until `start` has one or nothing
    /// is left. In that case the members without a source are unfounded.
    fn grow_set(&mut self, start: u32, assignment: &Assignment) {
        self.set.push(start);
        self.in_set[start as usize] = true;
        let mut next = 0;
        while let Some(&atom) = self.set.get(next).filter(|_| self.source[start as usize] == NONE) {
            next += 1;
            if self.source[atom as usize] != NONE {
                continue;
            }
            let is_open = |&&id: &&u32| !assignment.is_false(self.supports[id as usize].body);
            let open = self.supports_from_head[atom as usize].iter().filter(is_open);
            if let Some(&id) = open.clone().find(|&&id| self.supports[id as usize].lacking == 0) {
                self.found(atom, id, assignment);
                continue;
            }
            for &need in open.flat_map(|&id| &self.needs[id as usize]) {
                if self.source[need as usize] == NONE
                    && !std::mem::replace(&mut self.in_set[need as usize], true)
                {
                    self.set.push(need);
                }
            }
        }
        let is_founded = self.source[start as usize] != NONE;
        self.set.retain(|&atom| {
            self.in_set[atom as usize] = !is_founded && self.source[atom as usize] == NONE;
            self.in_set[atom as usize]
        });
    }

    /// Each member is false unless a body that needs no member is true.
    fn falsify_set(&mut self, assignment: &Assignment, implied: &mut Vec<Implication>) {
        if self.set.is_empty() {
            return;
        }
        let supports = self.set.iter().flat_map(|&atom| &self.supports_from_head[atom as usize]);
        let external =
            supports.filter(|&&id| !self.needs[id as usize].iter().any(|&need| self.in_set[need as usize]));
        let mut bodies: Vec<_> = external.map(|&id| self.supports[id as usize].body).collect();
        bodies.sort_unstable();
        bodies.dedup();
        let reason: Rc<[i32]> = bodies.into();
        let members = || self.set.iter().map(|&atom| self.variables[atom as usize]);
        match members().find(|&variable| assignment.is_true(variable)) {
            Some(variable) => implied.push((-variable, reason)),
            None => implied.extend(
                members()
                    .filter(|&variable| !assignment.is_false(variable))
                    .rev()
                    .map(|variable| (-variable, Rc::clone(&reason))),
            ),
        }
        self.set.drain(..).for_each(|atom| self.in_set[atom as usize] = false);
    }
}
