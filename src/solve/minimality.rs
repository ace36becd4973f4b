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
//! a :- b.        dropped(a) implies dropped(b)
//! b :- a, c.     dropped(b) implies dropped(a) or dropped(c)
//! c :- b.        dropped(c) implies dropped(b)
//! ```
//!
//! The one solution drops `{b, c}`, so that set is unfounded. Only the disjunction could derive a member
//! without needing one, and `a` satisfies it already. So the search learns `-a | -b` and `-a | -c`.
//!
//! The clauses of the check are made once. Assumptions give it the candidate and switch on the rules.

use crate::budget::Budget;
use crate::error::Result;
use crate::program::{Atom, Lists, Loops, Rules};
use crate::solve::sat::Sat;

/// For how many atoms of an unfounded set a clause is learnt.
const CLAUSES_PER_SET: usize = 4;

/// A rule within the loop. Atoms are positions in the loop's list.
struct Part {
    heads: Vec<usize>,
    needs: Vec<usize>,
    /// The body in the search, and the variable that mirrors it in the check.
    body: i32,
    active: i32,
}

pub(super) struct Minimality {
    sat: Sat,
    variables: Vec<i32>,
    parts: Vec<Part>,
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
    /// While the rule is active, it stays satisfied without the dropped atoms.
    fn clause(&self) -> impl Iterator<Item = i32> {
        // A rule with one head only objects to dropping it, which also covers a choice not taken.
        let satisfied =
            self.heads.iter().map(|&head| if self.heads.len() == 1 { -dropped(head) } else { kept(head) });
        satisfied.chain(self.needs.iter().map(|&need| dropped(need))).chain([-self.active])
    }
}

impl Minimality {
    /// The rules must be shifted, so that each disjunction lies within one loop. Those with a head on such a
    /// loop need a plain body, and a literal for it.
    pub fn for_head_cycles(
        rules: &Rules,
        loops: &Loops,
        body_from_rule: &[i32],
        budget: &Budget,
    ) -> Vec<Self> {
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
        // Each solver has a fixed cost, so many loops share a few. Their union is checked just as well.
        let batch = cyclic.len().div_ceil(32);
        let check = |ids: &[usize]| {
            let mut atoms: Vec<_> = ids.iter().flat_map(|&id| &members[id]).copied().collect();
            atoms.sort_unstable();
            Self::new(rules, &rules_from_head, &atoms, body_from_rule, budget)
        };
        cyclic.chunks(batch).map(check).collect()
    }

    fn new(
        rules: &Rules,
        rules_from_head: &Lists<u32>,
        atoms: &[Atom],
        body_from_rule: &[i32],
        budget: &Budget,
    ) -> Self {
        let mut sat = Sat::new(budget, &[]);
        sat.reserve(3 * atoms.len());

        let position = |atom: Atom| atoms.binary_search(&atom).ok();
        let mut parts = Vec::new();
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
                let part = Part { heads, needs, body: body_from_rule[index as usize], active: sat.fresh() };
                sat.add(part.clause());
                parts.push(part);
            }
        }

        sat.add((0..atoms.len()).map(dropped));
        Self { sat, variables: atoms.iter().map(|atom| atom.positive().number()).collect(), parts }
    }

    /// The literals whose values the check reads.
    pub fn observed(&self) -> impl Iterator<Item = i32> {
        self.variables.iter().copied().chain(self.parts.iter().map(|part| part.body))
    }

    /// Clauses that all answer sets satisfy and this total assignment does not. None if it is minimal.
    pub fn violated_clauses(&mut self, holds: impl Fn(i32) -> bool) -> Result<Vec<Vec<i32>>> {
        // Unless a disjunction is satisfied twice over, the source pointers have said it all.
        if !self.is_satisfied_twice(&holds) {
            return Ok(Vec::new());
        }
        let Some(in_set) = self.unfounded_set(&holds)? else { return Ok(Vec::new()) };

        let escapes = self.escapes(&in_set, &holds);
        let members = (0..in_set.len()).filter(|&atom| in_set[atom]).take(CLAUSES_PER_SET);
        Ok(members.map(|atom| [&escapes[..], &[-self.variables[atom]]].concat()).collect())
    }

    /// Whether some rule has a true body and several true head atoms.
    fn is_satisfied_twice(&self, holds: impl Fn(i32) -> bool) -> bool {
        let true_heads = |part: &Part| part.heads.iter().filter(|&&head| holds(self.variables[head])).count();
        self.parts.iter().any(|part| holds(part.body) && true_heads(part) > 1)
    }

    /// By atom: whether it is in an unfounded set within the candidate, if there is such a set.
    fn unfounded_set(&mut self, holds: impl Fn(i32) -> bool) -> Result<Option<Vec<bool>>> {
        let candidate =
            self.variables.iter().enumerate().map(|(atom, &variable)| {
                if holds(variable) { in_candidate(atom) } else { -in_candidate(atom) }
            });
        let active = self.parts.iter().filter(|part| holds(part.body)).map(|part| part.active);
        if !self.sat.solve(candidate.chain(active))? {
            return Ok(None);
        }
        Ok(Some((0..self.variables.len()).map(|atom| self.sat.holds(dropped(atom))).collect()))
    }

    /// For each rule that could support the set from outside, a literal that is false now and must hold for
    /// it to do so.
    fn escapes(&self, in_set: &[bool], holds: impl Fn(i32) -> bool) -> Vec<i32> {
        let touches = |atoms: &[usize]| atoms.iter().any(|&atom| in_set[atom]);
        let mut escapes = Vec::new();
        for part in self.parts.iter().filter(|part| touches(&part.heads) && !touches(&part.needs)) {
            let other = part.heads.iter().find(|&&head| !in_set[head] && holds(self.variables[head]));
            escapes.push(match other {
                Some(&head) if holds(part.body) => -self.variables[head],
                _ => part.body,
            });
        }
        escapes.sort_unstable();
        escapes.dedup();
        escapes
    }
}
