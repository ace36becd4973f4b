//! Finds a minimal conflict: constraints and whole definitions of atoms that have no answer set, even when
//! every other atom may be chosen freely.
//!
//! Unlike deleting rules, freeing atoms is monotone. So each member gets a switch, and the engine's failed
//! assumptions say which switches matter.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::Budget;
use crate::error::Result;
use crate::program::{Atom, Edge, Lists, Lit, Program, Rule, Rules};
use crate::solve::Engine;

/// The engine sets every assumption again after each restart, so at first members share their switches.
const FIRST_SWITCHES: usize = 2000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Member {
    Constraint(usize),
    Edge(usize),
    Definition(Atom),
}

/// A program with what is needed to cut pieces out of it.
pub(crate) struct Cutter<'a> {
    program: &'a Program,
    pub rules_from_head: Lists<u32>,
}

/// Some members as a program of their own, in which every other atom is a choice.
pub(crate) struct Excerpt {
    pub rules: Rules,
    pub edges: Vec<Edge>,
    /// By atom here: the program's atom, if it is one.
    pub atoms: Vec<Option<Atom>>,
    /// By rule here: the program's rule, if it is one.
    pub sources: Vec<Option<usize>>,
    local: FxHashMap<Atom, Atom>,
}

impl Excerpt {
    fn admit(&mut self, atom: Atom) -> Atom {
        *self.local.entry(atom).or_insert_with(|| {
            self.atoms.resize(self.rules.atom_count(), None);
            self.atoms.push(Some(atom));
            self.rules.fresh()
        })
    }

    pub fn find(&self, lit: Lit) -> Option<Lit> {
        self.local.get(&lit.atom()).map(|&atom| lit.on(atom))
    }

    /// Adds a rule of the program, which applies only while `switch` holds.
    fn add(&mut self, index: usize, rule: Rule<'_>, switch: Option<Lit>) {
        let head: Vec<_> = rule.head.iter().map(|&atom| self.admit(atom)).collect();
        let body: Vec<_> =
            rule.weighted_body().map(|(lit, weight)| (lit.on(self.admit(lit.atom())), weight)).collect();
        match (rule.sum, switch) {
            (None, _) => self.rules.add(rule.choice, head, body.into_iter().map(|term| term.0).chain(switch)),
            (Some(sum), None) => self.rules.add_sum(rule.choice, head, sum.bound, body),
            (Some(sum), Some(switch)) => {
                let reached = self.rules.fresh();
                self.rules.add_sum(false, [reached], sum.bound, body);
                self.rules.add(rule.choice, head, [reached.positive(), switch]);
            }
        }
        self.sources.resize(self.rules.len() - 1, None);
        self.sources.push(Some(index));
    }
}

impl<'a> Cutter<'a> {
    pub fn new(program: &'a Program) -> Self {
        Self { program, rules_from_head: program.rules.rules_from_head() }
    }

    /// All the members that can take part in a conflict.
    pub fn everything(&self) -> Vec<Member> {
        let rules = &self.program.rules;
        let constraints =
            (0..rules.len()).filter(|&index| rules.get(index).is_constraint()).map(Member::Constraint);
        let conditions: Vec<_> =
            self.program.edges.iter().filter_map(|edge| edge.condition).map(Lit::atom).collect();
        let is_needed = crate::reduce::needed(rules, &conditions);
        let definitions = rules.atoms().filter(|atom| is_needed[atom.index()]).map(Member::Definition);
        constraints.chain((0..self.program.edges.len()).map(Member::Edge)).chain(definitions).collect()
    }

    /// The rules that these members consist of, in order.
    pub fn rules_of(&self, members: &[Member]) -> Vec<usize> {
        let mut indices = Vec::new();
        for member in members {
            match *member {
                Member::Constraint(index) => indices.push(index),
                Member::Definition(atom) => {
                    indices.extend(self.rules_from_head[atom.index()].iter().map(|&index| index as usize))
                }
                Member::Edge(_) => {}
            }
        }
        indices.sort_unstable();
        indices.dedup();
        indices
    }

    pub fn excerpt(&self, members: &[Member]) -> Excerpt {
        self.switched(members, 0, |_| None)
    }

    /// The first atoms are switches, and a member counts only while its switch is on.
    fn switched(
        &self,
        members: &[Member],
        switches: usize,
        switch_of: impl Fn(usize) -> Option<Atom>,
    ) -> Excerpt {
        let mut excerpt = Excerpt {
            rules: Rules::new(switches),
            edges: Vec::new(),
            atoms: Vec::new(),
            sources: Vec::new(),
            local: FxHashMap::default(),
        };
        let mut switch_from_atom: FxHashMap<Atom, Option<Atom>> = FxHashMap::default();
        for (position, &member) in members.iter().enumerate() {
            let switch = switch_of(position);
            match member {
                Member::Constraint(index) => {
                    excerpt.add(index, self.program.rules.get(index), switch.map(Atom::positive))
                }
                Member::Edge(index) => {
                    let edge = self.program.edges[index];
                    let own = edge.condition.map(|lit| lit.on(excerpt.admit(lit.atom())));
                    let condition = switch.map_or(own, |switch| {
                        Some(excerpt.rules.define(own.into_iter().chain([switch.positive()])).positive())
                    });
                    excerpt.edges.push(Edge { condition, ..edge });
                }
                Member::Definition(atom) => _ = switch_from_atom.insert(excerpt.admit(atom), switch),
            }
        }
        let definitions: Vec<_> =
            members.iter().copied().filter(|member| matches!(member, Member::Definition(_))).collect();
        for index in self.rules_of(&definitions) {
            let rule = self.program.rules.get(index);
            let defined = |atom: &Atom| switch_from_atom.get(excerpt.local.get(atom)?).copied();
            let head: Vec<_> =
                rule.head.iter().copied().filter(|atom| !rule.choice || defined(atom).is_some()).collect();
            // A disjunction belongs to the definition of each of its atoms. A choice forces nothing, so it needs no switch.
            let switches: Option<Vec<_>> = rule.head.iter().filter_map(defined).collect();
            let conditions: Vec<_> = switches
                .filter(|_| !rule.choice)
                .map_or(vec![None], |all| all.into_iter().map(|switch| Some(switch.positive())).collect());
            let switch = if conditions == [None] {
                None
            } else {
                Some(crate::query::any_of(&conditions, &mut excerpt.rules))
            };
            excerpt.add(index, Rule { head: &head, ..rule }, switch);
        }
        excerpt.atoms.resize(excerpt.rules.atom_count(), None);
        for atom in excerpt
            .rules
            .atoms()
            .filter(|atom| atom.index() < switches || excerpt.atoms[atom.index()].is_some())
        {
            match switch_from_atom.get(&atom) {
                Some(None) => {}
                switch => excerpt.rules.add(true, [atom], switch.copied().flatten().map(Atom::negative)),
            }
        }
        excerpt.sources.resize(excerpt.rules.len(), None);
        excerpt
    }

    /// Whether these members leave no answer set.
    pub fn is_conflict(&self, members: &[Member], budget: &Budget) -> Result<bool> {
        let excerpt = self.excerpt(members);
        Ok(!Engine::new(&excerpt.rules, &excerpt.edges, budget)?.solve(&[])?)
    }

    /// Shrinks a conflict to a minimal one. If that fails, `members` is still a conflict.
    pub fn minimize(&self, members: &mut Vec<Member>, budget: &Budget) -> Result<()> {
        let mut switches = FIRST_SWITCHES;
        while members.len() > switches {
            let (before, group) = (members.len(), members.len().div_ceil(switches));
            let excerpt = self.switched(members, switches, |position| Some(Atom((position / group) as u32)));
            let mut engine = Engine::new(&excerpt.rules, &excerpt.edges, budget)?;
            let assumptions: Vec<_> = (0..switches as u32).map(|switch| Atom(switch).positive()).collect();
            confirm(engine.solve(&assumptions)?)?;
            let mut positions = 0..;
            members.retain(|_| {
                positions.next().is_some_and(|position| engine.is_to_blame(assumptions[position / group]))
            });
            switches *= if members.len() * 10 > before * 8 { 8 } else { 1 };
        }
        let mut necessary = FxHashSet::default();
        while members.len() > necessary.len() {
            self.delete_members(members, &mut necessary, budget)?;
        }
        Ok(())
    }

    /// Tries to do without each member in turn, until half of them are gone and a smaller engine pays.
    fn delete_members(
        &self,
        members: &mut Vec<Member>,
        necessary: &mut FxHashSet<Member>,
        budget: &Budget,
    ) -> Result<()> {
        let all = members.clone();
        let excerpt = self.switched(&all, all.len(), |position| {
            (!necessary.contains(&all[position])).then_some(Atom(position as u32))
        });
        let mut engine = Engine::new(&excerpt.rules, &excerpt.edges, budget)?;
        let mut open: Vec<_> = (0..all.len())
            .filter(|&position| !necessary.contains(&all[position]))
            .map(|position| Atom(position as u32).positive())
            .collect();
        open.iter().for_each(|&switch| engine.freeze(switch));
        // The first call leaves nothing out, and only serves to get a core.
        let mut candidate: Option<Lit> = None;
        loop {
            if engine.solve(&open)? {
                let Some(switch) = candidate else { return confirm(true) };
                necessary.insert(all[switch.atom().index()]);
                engine.require_any([switch]);
            } else {
                let dropped: Vec<_> =
                    open.extract_if(.., |switch| !engine.is_to_blame(*switch)).chain(candidate).collect();
                dropped.iter().for_each(|&switch| engine.require_any([!switch]));
                let dropped: FxHashSet<_> = dropped.iter().map(|switch| all[switch.atom().index()]).collect();
                members.retain(|member| !dropped.contains(member));
            }
            candidate = open.pop();
            if candidate.is_none() || all.len() > 64 && members.len() * 2 < all.len() {
                return Ok(());
            }
        }
    }
}

fn confirm(has_answer_set: bool) -> Result<()> {
    if has_answer_set {
        Err(crate::Error::internal("a conflict turned out to have an answer set"))
    } else {
        Ok(())
    }
}
