//! The minimality check for a loop with a head cycle: a second, incremental SAT solver looks for an
//! unfounded set inside the candidate (Koch, Leone and Pfeifer 2003; Gebser, Kaufmann and Schaub 2013).
//!
//! # Example
//!
//! The candidate `{a, b, c}` satisfies the completion of this program, and each atom has a source. The check
//! asks for some atoms to drop such that the rules whose bodies hold in the candidate stay satisfied:
//!
//! ```text
//! a ; b.         kept(a) or kept(b)
//! a :- b.        kept(b) implies not dropped(a)
//! b :- a, c.     kept(a) and kept(c) imply not dropped(b)
//! c :- b.        kept(b) implies not dropped(c)
//! ```
//!
//! The one solution drops `{b, c}`, so that set is unfounded. Only the disjunction could derive a member
//! without needing one, and `a` satisfies it already. So the search learns `-a | -b` and `-a | -c`.
//!
//! The clauses of the check are made once. Assumptions give it the candidate, and switch on the rules whose
//! bodies hold apart from the loop.

mod loop_formulas;
mod widening;

use rustc_hash::FxHashMap;

use super::{Assignment, Propagator};
use crate::base::configuration::configuration;
use crate::base::{Budget, Lists, Result};
use crate::program::{Atom, Lit, Loops, Rules};
use crate::solve::sat::Sat;
use widening::Widening;

configuration! {
    /// The tuned numbers of the check, which are part of each engine's configuration.
    #[derive(Copy)]
    pub(in crate::solve) struct Config {
        /// CaDiCaL's options. The checks are many and mostly easy, and each has much in common with the one before.
        options: &'static [(&'static str, i32)] = &[("lucky", 0), ("ilb", 1)],
        /// Each solver has a fixed cost, so the loops share at most this many. A union is checked just as well.
        max_solvers: usize = 32,
        /// For how many atoms of an unfounded set a clause is learnt.
        clauses_per_set: usize = 4,
        /// One attempt to widen an unfounded set may take this many conflicts.
        widening_conflicts: i32 = 100,
        /// After widening has failed, at most this many rejected candidates pass before it is tried again.
        max_widening_pause: u32 = 16,
    }
}

/// A rule within the loop. Atoms are positions in the loop's list.
struct Part {
    heads: Vec<usize>,
    needs: Vec<usize>,
    /// The body in the search.
    body: i32,
    /// The variable of the check that switches it on. Rules share it if their bodies differ only in needs.
    switch: i32,
}

/// A set that is unfounded within a candidate.
struct Unfounded {
    /// By atom.
    in_set: Vec<bool>,
    /// Further switches with which it still is, sorted.
    switched: Vec<i32>,
}

pub(in crate::solve) struct Minimality {
    config: Config,
    sat: Sat,
    variables: Vec<i32>,
    parts: Vec<Part>,
    parts_from_head: Lists<u32>,
    /// The assumptions of the last candidate that was minimal. The next one often differs only elsewhere.
    passed: Vec<i32>,
    widening: Widening,
}

/// In the check, each atom is in the candidate or not, and if it is, it is dropped or kept.
fn in_candidate(atom: usize) -> i32 {
    3 * atom as i32 + 1
}

fn dropped(atom: usize) -> i32 {
    3 * atom as i32 + 2
}

fn kept(atom: usize) -> i32 {
    3 * atom as i32 + 3
}

impl Part {
    /// While the rule is switched on, it stays satisfied without the dropped atoms.
    fn clause(&self) -> impl Iterator<Item = i32> {
        // A rule with one head only objects to dropping it, which also covers a choice not taken.
        let satisfied =
            self.heads.iter().map(|&head| if self.heads.len() == 1 { -dropped(head) } else { kept(head) });
        satisfied.chain(self.needs.iter().map(|&need| -kept(need))).chain([-self.switch])
    }
}

impl Minimality {
    /// The rules must be shifted, so that each disjunction lies within one loop. Those with a head on such a
    /// loop need a plain body, and a literal for it.
    pub fn for_head_cycles(
        rules: &Rules,
        loops: &Loops,
        body_from_rule: &[i32],
        config: Config,
        budget: &Budget,
    ) -> Vec<Box<dyn Propagator>> {
        let mut cyclic: Vec<_> = rules
            .iter()
            .filter(|rule| rule.is_disjunction())
            .filter_map(|rule| loops.of(rule.head[0]))
            .collect();
        cyclic.sort_unstable();
        cyclic.dedup();
        if cyclic.is_empty() {
            return Vec::new();
        }

        let members = loops.members();
        let rules_from_head = rules.rules_from_head();
        let batch = cyclic.len().div_ceil(config.max_solvers);
        let check = |ids: &[usize]| -> Box<dyn Propagator> {
            let mut atoms: Vec<_> = ids.iter().flat_map(|&id| &members[id]).copied().collect();
            atoms.sort_unstable();
            Box::new(Self::new(rules, &rules_from_head, &atoms, body_from_rule, config, budget))
        };
        cyclic.chunks(batch).map(check).collect()
    }

    fn new(
        rules: &Rules,
        rules_from_head: &Lists<u32>,
        atoms: &[Atom],
        body_from_rule: &[i32],
        config: Config,
        budget: &Budget,
    ) -> Self {
        let mut sat = Sat::new(budget, config.options);
        sat.reserve(3 * atoms.len());

        let position = |atom: Atom| atoms.binary_search(&atom).ok();
        let mut parts = Vec::new();
        let mut switch_from_rest = FxHashMap::<Vec<Lit>, i32>::default();
        for (own, &atom) in atoms.iter().enumerate() {
            sat.add([-dropped(own), in_candidate(own)]);
            sat.add([-kept(own), in_candidate(own)]);
            sat.add([-kept(own), -dropped(own)]);
            sat.add([-in_candidate(own), kept(own), dropped(own)]);

            for &index in &rules_from_head[atom.index()] {
                let rule = rules.get(index as usize);
                if rule.is_disjunction() && rule.head[0] != atom {
                    continue;
                }
                let heads = if rule.choice {
                    vec![own]
                } else {
                    rule.head.iter().filter_map(|&head| position(head)).collect()
                };
                let needs: Vec<_> = rule.positive_body().filter_map(position).collect();
                let is_need = |lit: &Lit| lit.is_positive() && position(lit.atom()).is_some();
                let rest = rule.body.iter().copied().filter(|lit| !is_need(lit)).collect();
                let switch = *switch_from_rest.entry(rest).or_insert_with(|| sat.fresh());

                let part = Part { heads, needs, body: body_from_rule[index as usize], switch };
                sat.add(part.clause());
                parts.push(part);
            }
        }

        sat.add((0..atoms.len()).map(dropped));

        let parts_from_head =
            Lists::inverted_index(atoms.len(), || parts.iter(), |part| part.heads.iter().copied());
        let variables = atoms.iter().map(|atom| atom.positive().number()).collect();
        Self {
            config,
            sat,
            variables,
            parts,
            parts_from_head,
            passed: Vec::new(),
            widening: Widening::default(),
        }
    }

    /// Whether some rule has a true body and several true head atoms.
    fn is_satisfied_twice(&self, holds: impl Fn(i32) -> bool) -> bool {
        let true_heads = |part: &Part| part.heads.iter().filter(|&&head| holds(self.variables[head])).count();
        self.parts.iter().any(|part| holds(part.body) && true_heads(part) > 1)
    }

    fn unfounded_set(&mut self, candidate: &Assignment) -> Result<Option<Unfounded>> {
        let holds = |literal| candidate.is_true(literal);
        let atoms =
            self.variables.iter().enumerate().map(|(atom, &variable)| {
                if holds(variable) { in_candidate(atom) } else { -in_candidate(atom) }
            });
        let mut switches: Vec<_> =
            self.parts.iter().filter(|part| holds(part.body)).map(|part| part.switch).collect();
        switches.sort_unstable();
        switches.dedup();
        let assumptions: Vec<_> = atoms.chain(switches).collect();

        if assumptions == self.passed || !self.sat.solve(assumptions.iter().copied())? {
            self.passed = assumptions;
            return Ok(None);
        }

        let found = Unfounded { in_set: self.dropped_atoms(), switched: Vec::new() };
        self.widened(found, &assumptions, candidate).map(Some)
    }

    fn dropped_atoms(&mut self) -> Vec<bool> {
        (0..self.variables.len()).map(|atom| self.sat.holds(dropped(atom))).collect()
    }
}

impl Propagator for Minimality {
    fn watched(&self) -> Vec<i32> {
        self.variables.iter().copied().chain(self.parts.iter().map(|part| part.body)).collect()
    }

    fn only_checks(&self) -> bool {
        true
    }

    fn check(&mut self, candidate: &Assignment) -> Result<Vec<Vec<i32>>> {
        let holds = |literal| candidate.is_true(literal);
        // Unless a disjunction is satisfied twice over, the source pointers have said it all.
        if !self.is_satisfied_twice(holds) {
            return Ok(Vec::new());
        }
        let Some(found) = self.unfounded_set(candidate)? else { return Ok(Vec::new()) };
        Ok(self.clauses_against(&found, holds))
    }
}
