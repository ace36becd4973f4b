//! Finds unfounded sets during search, with source pointers (Simons, Niemelä and Soininen 2002; Gebser,
//! Kaufmann and Schaub 2012).
//!
//! A *loop* is a component of the positive dependency graph that holds a cycle; only its atoms matter here.
//! Each rule for such an atom is a *support*, which *needs* the atoms of its positive body on that loop. An
//! atom's *source* is one support whose body is not false and whose needs got their sources earlier, so
//! sources never run in a circle. They survive backtracking, which makes no body false.
//!
//! Every atom without a source is false or waits in the queue `doubtful`, to be given one or be made false.
//! A disjunction counts as a source for each of its atoms, which leaves the rest to the minimality check.
//!
//! # Example
//!
//! `a` and `b` form a loop:
//!
//! ```text
//! { c; d }.
//! a :- c.     % s0 needs nothing
//! a :- b.     % s1 needs b
//! b :- a.     % s2 needs a
//! b :- d.     % s3 needs nothing
//! ```
//!
//! A support can become a source when it *lacks* nothing, that is, when all that it needs has a source.
//!
//! ```text
//!                               source of    lacking
//!                               a    b       s1  s2    doubtful
//! 0  at the start               -    -       1   1     a b
//! 1  propagation                s0   s2      0   0
//! 2  d becomes false            s0   s2      0   0
//! 3  c becomes false            -    -       1   1     a b
//! 4  a and b become false       -    -       1   1
//! 5  search takes back 4 and 3  -    -       1   1     b a
//! 6  propagation                s0   s2      0   0
//! ```
//!
//! 1. `a` takes s0. Then s2 lacks nothing, so `give_source` goes on to make it the source of `b`.
//! 2. s3 is no atom's source, so there is nothing to do. This is what makes the method cheap.
//! 3. s0 is lost. `withdraw` takes the source of `a`, and that of `b`, which leant on it. The completion
//!    would still let the two hold each other up.
//! 4. `grow_set` starts from `a`. Its one support that is not false needs `b`, and that of `b` needs `a`, so
//!    `{a, b}` is unfounded. s0 and s3 need no member, so their bodies are the reason that `falsify_set`
//!    gives: the clauses are `-a | c | d` and `-b | c | d`. Once false, the atoms leave the queue.
//! 5. Nothing is restored. Atoms that lose their values and have no source join the queue again, latest first.
//! 6. `d` is still false, so `b` cannot take s3. The set grows from `b` to `a`, which takes s0. That gives `b`
//!    a source too, so nothing is implied.

use std::collections::VecDeque;

use super::{Assignment, Implication, Propagator, Reason, slot};
use crate::base::Lists;
use crate::kernel::normal::Completion;
use crate::program::{Atom, Loops, Rules};

const NONE: u32 = u32::MAX;

/// A rule as seen from one head atom.
struct Support {
    head: u32,
    /// The solver's literal for the rule's body.
    body: i32,
    /// How many of the atoms that it needs from the loop have no source.
    lacking: u32,
}

/// A support for each head atom on a loop, and by support the atoms that it needs from that loop.
fn supports_and_needs(
    rules: &Rules,
    loops: &Loops,
    completion: &Completion,
    local: impl Fn(Atom) -> u32,
) -> (Vec<Support>, Lists<u32>) {
    let heads_on_loops = || {
        let heads = rules
            .iter()
            .enumerate()
            .flat_map(|(index, rule)| rule.head.iter().map(move |&head| (index, head)));
        heads.filter(|&(_, head)| loops.of(head).is_some())
    };

    let needs = Lists::build(heads_on_loops().count(), |lists| {
        for (support, (index, head)) in heads_on_loops().enumerate() {
            for atom in rules.get(index).positive_body() {
                if loops.of(atom) == loops.of(head) {
                    lists.add(support, local(atom));
                }
            }
        }
    });

    let support = |((index, head), needs): ((usize, Atom), &[u32])| Support {
        head: local(head),
        body: completion.body_from_rule[index],
        lacking: needs.len() as u32,
    };
    let supports = heads_on_loops().zip(needs.iter()).map(support).collect();
    (supports, needs)
}

/// Atoms are numbered by their position in `variables`.
pub(in crate::solve) struct Unfounded {
    /// The solver's variables for the atoms on loops.
    variables: Vec<i32>,
    atom_from_variable: Vec<u32>,
    supports: Vec<Support>,
    /// By support.
    needs: Lists<u32>,
    supports_from_head: Lists<u32>,
    supports_from_need: Lists<u32>,
    /// By literal: the supports whose body it makes false.
    falsified_by: Lists<u32>,
    /// By atom: a support, or `NONE`.
    source: Vec<u32>,
    /// Sources whose body has become false since the last propagation.
    lost: Vec<u32>,
    doubtful: VecDeque<u32>,
    is_doubtful: Vec<bool>,
    in_set: Vec<bool>,
    /// What `grow_set` hands to `falsify_set`: an unfounded set, or nothing.
    set: Vec<u32>,
    /// Atoms whose gain or loss of a source has yet to reach the supports that need them.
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
        for (&variable, atom) in variables.iter().zip(0..) {
            atom_from_variable[variable as usize] = atom;
        }

        let count = variables.len();
        let slots = 2 * atom_from_variable.len();
        let local = |atom: Atom| atom_from_variable[atom.index() + 1];
        let (supports, needs) = supports_and_needs(rules, loops, completion, local);
        let all = || supports.iter();

        Self {
            supports_from_head: Lists::inverted_index(count, all, |support| [support.head as usize]),
            supports_from_need: needs.transposed(count),
            falsified_by: Lists::inverted_index(slots, all, |support| [slot(-support.body)]),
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

    fn doubt(&mut self, atom: u32) {
        if !std::mem::replace(&mut self.is_doubtful[atom as usize], true) {
            self.doubtful.push_back(atom);
        }
    }

    /// Takes away the source of `start`, and every source that leant on it.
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

    /// Gives `start` a source, and then every atom that was only waiting for that.
    fn give_source(&mut self, start: u32, source: u32, assignment: &Assignment) {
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
    /// is left. Leaves `set` empty in the first case, and else with the members that have no source.
    fn grow_set(&mut self, start: u32, assignment: &Assignment) {
        self.set.push(start);
        self.in_set[start as usize] = true;
        let mut next = 0;
        while let Some(&atom) = self.set.get(next).filter(|_| self.source[start as usize] == NONE) {
            next += 1;
            if self.source[atom as usize] != NONE {
                continue;
            }

            let is_usable = |&&id: &&u32| !assignment.is_false(self.supports[id as usize].body);
            let usable = self.supports_from_head[atom as usize].iter().filter(is_usable);
            if let Some(&id) = usable.clone().find(|&&id| self.supports[id as usize].lacking == 0) {
                self.give_source(atom, id, assignment);
                continue;
            }

            for &need in usable.flat_map(|&id| &self.needs[id as usize]) {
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

    /// Each member is false unless a body that needs no member is true. All such bodies are false, or
    /// `grow_set` would have made one a source.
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
        let reason = Reason::Eager(bodies.into());

        let members = || self.set.iter().map(|&atom| self.variables[atom as usize]);
        // A true member is a conflict, and one is enough. The caller pops implications, hence `rev`.
        match members().find(|&variable| assignment.is_true(variable)) {
            Some(variable) => implied.push((-variable, reason)),
            None => implied.extend(
                members()
                    .filter(|&variable| !assignment.is_false(variable))
                    .rev()
                    .map(|variable| (-variable, reason.clone())),
            ),
        }

        for atom in self.set.drain(..) {
            self.in_set[atom as usize] = false;
        }
    }
}

impl Propagator for Unfounded {
    fn watched(&self) -> Vec<i32> {
        self.variables.iter().copied().chain(self.supports.iter().map(|support| support.body)).collect()
    }

    fn notify(&mut self, literal: i32) {
        for &id in &self.falsified_by[slot(literal)] {
            if self.source[self.supports[id as usize].head as usize] == id {
                self.lost.push(id);
            }
        }
    }

    fn undo(&mut self, literal: i32) {
        let atom = self.atom_from_variable[literal.unsigned_abs() as usize];
        if atom != NONE && self.source[atom as usize] == NONE {
            self.doubt(atom);
        }
    }

    /// Gives the implications of one unfounded set that is not false yet, if there is one.
    fn propagate(&mut self, assignment: &Assignment, implied: &mut Vec<Implication>) {
        while let Some(id) = self.lost.pop() {
            // Search may have backtracked since, or an earlier withdrawal may have taken this source too.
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
                    // The atom stays queued, as search may backtrack before it has become false.
                    return;
                }
            }
            self.doubtful.pop_front();
            self.is_doubtful[atom as usize] = false;
        }
    }
}
