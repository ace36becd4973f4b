//! The well-founded model (Van Gelder, Ross and Schlipf 1991), exact for normal programs.
//!
//! Counters propagate truth and falsity in linear time. Atoms on positive loops also point to a rule that
//! founds them, so an unfounded set is looked for only where such a rule has died, lowest stratum first.
//!
//! Extended rules are read so that every answer set agrees with the result: a choice or a disjunction can
//! support its atoms but never forces one, a disjunction with a true atom supports no other, and
//! constraints play no part.
//!
//! # Example
//!
//! ```text
//! 1  a :- not c.    3  b :- a.        5  d :- e, not a.    7  u :- c, not u.
//! 2  a :- b.        4  c :- not d.    6  e :- d.
//! ```
//!
//! The positive loops are {a, b} and {d, e}, and all atoms but `u` lie in one stratum. There is no fact and
//! every atom has a rule, so at first the counters find nothing. The atoms on loops start out doubtful and
//! without a source. A rule can be a source if its body can still hold without the atoms of its loop that
//! have none. For a plain body that means that it is not dead and that all those atoms have a source.
//!
//! ```text
//!                                                            sources       settled
//! found       1 needs nothing from its loop, and 3 only a.   a: 1, b: 3
//!             5 waits for e, and 6 for d.                    a: 1, b: 3    not d, not e
//! propagate   5 and 6 die. 4 misses nothing any more.        a: 1, b: 3    c
//!             1 dies. a still has 2, but is doubtful.        a: 1, b: 3
//! withdraw    a has no other rule from outside its loop.     b: 3
//!             Nor has b, whose source leans on a.            none
//! found       2 waits for b, and 3 for a.                    none          not a, not b
//! propagate   2 and 3 die.                                   none
//! ```
//!
//! Now no atom is doubtful. Rule 7 is alive and still misses `not u`, so `u` stays undefined.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::base::{Components, Lists};
use crate::program::{Atom, Lit, Loops, Rule, Rules};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Truth {
    True,
    False,
    Undefined,
}

impl Truth {
    /// The truth of a literal.
    #[inline]
    pub fn of(lit: Lit, truth_from_atom: &[Truth]) -> Truth {
        match (truth_from_atom[lit.atom().index()], lit.is_positive()) {
            (Truth::True, false) => Truth::False,
            (Truth::False, false) => Truth::True,
            (truth, _) => truth,
        }
    }
}

impl From<bool> for Truth {
    fn from(value: bool) -> Self {
        if value { Truth::True } else { Truth::False }
    }
}

pub(crate) fn well_founded(rules: &Rules) -> Vec<Truth> {
    well_founded_with(rules, Loops::new(rules))
}

pub(super) fn well_founded_with(rules: &Rules, loops: Loops) -> Vec<Truth> {
    let mut state = State::new(rules, loops);
    loop {
        state.propagate();
        if !state.falsify_unfounded() {
            return state.truth;
        }
    }
}

const NO_SOURCE: u32 = u32::MAX;
/// The slack of a rule that supports nothing any more.
const DEAD: i64 = -1;

struct State<'a> {
    rules: &'a Rules,
    rules_from_literal: Lists<u32>,
    rules_from_head: Lists<u32>,
    truth: Vec<Truth>,
    /// Literals that hold and have not been propagated.
    pending: Vec<Lit>,
    /// By rule: the weight that must still become true, and the weight that may still become false.
    missing: Vec<i64>,
    slack: Vec<i64>,
    /// By atom: how many of its rules are not dead.
    live_rules: Vec<u32>,
    /// A tight program needs none.
    sources: Option<Sources>,
}

struct Sources {
    loops: Loops,
    strata: Components,
    /// The source of each atom, or [`NO_SOURCE`].
    rule_from_atom: Vec<u32>,
    /// By rule: the loop that runs through it, and the weight of that loop's atoms in its body that are
    /// neither false nor founded.
    loop_from_rule: Vec<Option<u32>>,
    unfounded_weight: Vec<i64>,
    /// By atom: how many of its rules, from the first, are known to be dead or inside its loop.
    searched: Vec<u32>,
    /// Atoms whose source is missing or may no longer found them, each after its stratum.
    doubtful: BinaryHeap<Reverse<(u32, Atom)>>,
}

impl Sources {
    fn new(rules: &Rules, loops: Loops) -> Option<Self> {
        if loops.is_empty() {
            return None;
        }

        let strata = rules.strata();
        let loop_from_rule: Vec<_> =
            rules.iter().map(|rule| loops.through(rule).map(|id| id as u32)).collect();
        let inner_weight = |(rule, id): (Rule<'_>, &Option<u32>)| {
            let is_inner = |lit: Lit| {
                lit.is_positive() && id.is_some_and(|id| loops.of(lit.atom()) == Some(id as usize))
            };
            rule.weighted_body().filter(|&(lit, _)| is_inner(lit)).map(|(_, weight)| weight).sum()
        };

        let on_loops = rules.atoms().filter(|&atom| loops.of(atom).is_some());
        Some(Self {
            rule_from_atom: vec![NO_SOURCE; rules.atom_count()],
            unfounded_weight: rules.iter().zip(&loop_from_rule).map(inner_weight).collect(),
            searched: vec![0; rules.atom_count()],
            doubtful: on_loops.map(|atom| Reverse((strata.of(atom.index()) as u32, atom))).collect(),
            loops,
            strata,
            loop_from_rule,
        })
    }

    /// Whether the atom lies on the loop that runs through the rule.
    fn is_inner(&self, rule: u32, atom: Atom) -> bool {
        self.loop_from_rule[rule as usize].is_some_and(|id| self.loops.of(atom) == Some(id as usize))
    }

    fn has_source(&self, atom: Atom) -> bool {
        self.rule_from_atom[atom.index()] != NO_SOURCE
    }

    /// The next doubtful atom, unless it lies in another stratum.
    fn pop_doubtful(&mut self, stratum: u32) -> Option<Atom> {
        let &Reverse((lowest, atom)) = self.doubtful.peek()?;
        if lowest != stratum {
            return None;
        }
        self.doubtful.pop();
        Some(atom)
    }
}

impl<'a> State<'a> {
    fn new(rules: &'a Rules, loops: Loops) -> Self {
        let rules_from_head = rules.rules_from_head();
        let mut state = Self {
            rules,
            rules_from_literal: rules.rules_from_literal(|rule| !rule.head.is_empty()),
            truth: vec![Truth::Undefined; rules.atom_count()],
            pending: Vec::new(),
            missing: rules.iter().map(|rule| rule.bound()).collect(),
            slack: rules.iter().map(|rule| rule.slack().max(DEAD)).collect(),
            live_rules: rules_from_head.iter().map(|defining| defining.len() as u32).collect(),
            rules_from_head,
            sources: Sources::new(rules, loops),
        };

        for (index, rule) in rules.iter().enumerate() {
            if state.slack[index] == DEAD {
                for atom in rule.head {
                    state.live_rules[atom.index()] -= 1;
                }
            } else if rule.bound() == 0
                && let Some(head) = rule.forced_head()
            {
                state.assign(head.positive());
            }
        }
        for atom in rules.atoms() {
            if state.live_rules[atom.index()] == 0 {
                state.assign(atom.negative());
            }
        }
        state
    }

    fn assign(&mut self, lit: Lit) {
        if self.truth[lit.atom().index()] == Truth::Undefined {
            self.truth[lit.atom().index()] = lit.is_positive().into();
            self.pending.push(lit);
        }
    }

    fn propagate(&mut self) {
        while let Some(lit) = self.pending.pop() {
            self.advance_bodies_with(lit);
            self.weaken_bodies_with(!lit);
            if lit.is_positive() {
                self.kill_disjunctions_with(lit.atom());
            }
        }
    }

    /// For a literal that has become true.
    fn advance_bodies_with(&mut self, lit: Lit) {
        for i in 0..self.rules_from_literal[lit.index()].len() {
            let index = self.rules_from_literal[lit.index()][i] as usize;
            let rule = self.rules.get(index);
            self.missing[index] -= rule.weight_of(lit);
            if self.missing[index] <= 0
                && let Some(head) = rule.forced_head()
            {
                self.assign(head.positive());
            }
        }
    }

    /// For a literal that has become false.
    fn weaken_bodies_with(&mut self, lit: Lit) {
        for i in 0..self.rules_from_literal[lit.index()].len() {
            let index = self.rules_from_literal[lit.index()][i];
            let weight = self.rules.get(index as usize).weight_of(lit);
            // The slack is about to lose this weight, which must not count against the rule twice.
            if lit.is_positive()
                && let Some(sources) = &mut self.sources
                && sources.is_inner(index, lit.atom())
                && !sources.has_source(lit.atom())
            {
                sources.unfounded_weight[index as usize] -= weight;
            }
            self.weaken(index, weight);
        }
    }

    /// A disjunction with a true atom supports no other.
    fn kill_disjunctions_with(&mut self, atom: Atom) {
        for i in 0..self.rules_from_head[atom.index()].len() {
            let index = self.rules_from_head[atom.index()][i];
            if self.rules.get(index as usize).is_disjunction() {
                self.weaken(index, i64::MAX);
            }
        }
    }

    /// Takes weight from what a body can reach.
    fn weaken(&mut self, index: u32, weight: i64) {
        let slack = &mut self.slack[index as usize];
        if *slack == DEAD {
            return;
        }
        *slack = (*slack - weight).max(DEAD);
        let died = *slack == DEAD;

        for &head in self.rules.get(index as usize).head {
            self.live_rules[head.index()] -= u32::from(died);
            if self.live_rules[head.index()] == 0 {
                self.assign(head.negative());
            } else if let Some(sources) = &mut self.sources
                && sources.rule_from_atom[head.index()] == index
                && (died || sources.is_inner(index, head))
            {
                // Even a weight body that can still hold may now lean on atoms that lean on this one.
                sources.doubtful.push(Reverse((sources.strata.of(head.index()) as u32, head)));
            }
        }
    }

    /// Founds the doubtful atoms of the lowest stratum anew, and says whether there were any.
    fn falsify_unfounded(&mut self) -> bool {
        let Some(mut sources) = self.sources.take() else { return false };
        let Some(&Reverse((stratum, _))) = sources.doubtful.peek() else { return false };

        let mut unfounded = Vec::new();
        while let Some(atom) = sources.pop_doubtful(stratum) {
            if sources.has_source(atom) {
                self.withdraw(&mut sources, atom, &mut unfounded);
            } else {
                unfounded.push(atom);
            }
        }

        for &atom in &unfounded {
            self.found(&mut sources, atom);
        }

        for atom in unfounded {
            if !sources.has_source(atom) {
                self.assign(atom.negative());
            }
        }
        self.sources = Some(sources);
        true
    }

    /// Takes the source from an atom and from all that lean on it, unless a rule from outside steps in.
    fn withdraw(&self, sources: &mut Sources, start: Atom, unfounded: &mut Vec<Atom>) {
        let mut todo = vec![start];
        while let Some(atom) = todo.pop() {
            if !sources.has_source(atom) || self.truth[atom.index()] != Truth::Undefined {
                continue;
            }
            if let Some(index) = self.next_outer_rule(sources, atom) {
                sources.rule_from_atom[atom.index()] = index;
                continue;
            }

            sources.rule_from_atom[atom.index()] = NO_SOURCE;
            unfounded.push(atom);
            for &index in &self.rules_from_literal[atom.positive().index()] {
                if sources.is_inner(index, atom) {
                    let rule = self.rules.get(index as usize);
                    sources.unfounded_weight[index as usize] += rule.weight_of(atom.positive());
                    let leans = |head: &&Atom| {
                        sources.rule_from_atom[head.index()] == index && sources.is_inner(index, **head)
                    };
                    todo.extend(rule.head.iter().filter(leans));
                }
            }
        }
    }

    /// A live rule for the atom from outside its loop. Dead rules stay dead, so the search never goes back.
    fn next_outer_rule(&self, sources: &mut Sources, atom: Atom) -> Option<u32> {
        let rest = &self.rules_from_head[atom.index()][sources.searched[atom.index()] as usize..];
        let is_outer = |&index: &u32| self.slack[index as usize] != DEAD && !sources.is_inner(index, atom);
        let position = rest.iter().position(is_outer);
        sources.searched[atom.index()] += position.unwrap_or(rest.len()) as u32;
        position.map(|position| rest[position])
    }

    fn wants_source(&self, sources: &Sources, atom: Atom) -> bool {
        !sources.has_source(atom) && self.truth[atom.index()] != Truth::False
    }

    /// Whether the body can hold without the unfounded atoms of this head atom's loop.
    fn can_found(&self, sources: &Sources, index: u32, atom: Atom) -> bool {
        let unfounded =
            if sources.is_inner(index, atom) { sources.unfounded_weight[index as usize] } else { 0 };
        self.slack[index as usize] >= unfounded
    }

    /// Gives an atom a source if one of its rules is founded, and then all that it founds in turn.
    fn found(&self, sources: &mut Sources, start: Atom) {
        if !self.wants_source(sources, start) {
            return;
        }
        let defining = &self.rules_from_head[start.index()];
        let Some(&first) = defining.iter().find(|&&index| self.can_found(sources, index, start)) else {
            return;
        };

        let mut todo = vec![(start, first)];
        while let Some((atom, source)) = todo.pop() {
            if !self.wants_source(sources, atom) {
                continue;
            }

            sources.rule_from_atom[atom.index()] = source;
            for &index in &self.rules_from_literal[atom.positive().index()] {
                if sources.is_inner(index, atom) {
                    let rule = self.rules.get(index as usize);
                    sources.unfounded_weight[index as usize] -= rule.weight_of(atom.positive());
                    let founded = rule.head.iter().filter(|&&head| {
                        sources.is_inner(index, head) && self.can_found(sources, index, head)
                    });
                    todo.extend(founded.map(|&head| (head, index)));
                }
            }
        }
    }
}
