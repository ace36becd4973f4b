//! Finds a minimal conflict: constraints and whole definitions of atoms that have no answer set, even when
//! every other atom may be chosen freely.
//!
//! Unlike deleting rules, freeing atoms is monotone. So each member gets a switch, and the engine's failed
//! assumptions say which switches matter.
//!
//! # Example
//!
//! This program has five members: its constraint, and the definitions of its four atoms. That of `r` has no
//! rule, and so says that `r` is false. While a switch is off, its member's rules do not apply and its atom
//! is a choice.
//!
//! ```text
//! program           member       with switches
//! :- s.             constraint   :- s, on0.
//! p :- not p, q.    p            p :- not p, q, on1.    { p } :- not on1.
//! q :- not r.       q            q :- not r, on2.       { q } :- not on2.
//!                   r                                   { r } :- not on3.
//! { s }.            s            { s }.                 { s } :- not on4.
//!                                { on0 }. { on1 }. { on2 }. { on3 }. { on4 }.
//! ```
//!
//! The first search assumes every switch. Each later one leaves out the last switch that is still open. If
//! an answer set appears, that member is necessary, and its switch is on for good. If none does, its switch
//! is off for good, as is each that the engine did not blame. The engine may blame more than it must; say
//! that here it blames `on0` too.
//!
//! ```text
//! assumed               left out   outcome                   so
//! on0 on1 on2 on3 on4              none; on4 is not blamed   s goes
//! on0 on1 on2           on3        answer set { r }          r is necessary
//! on0 on1               on2        answer set { }            q is necessary
//! on0                   on1        answer set { q }          p is necessary
//!                       on0        none                      the constraint goes
//! ```
//!
//! The definitions of `p`, `q` and `r` are left. As freeing is monotone, a member that was necessary stays
//! so when others go, and one pass is enough.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::config::Config;
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::graph::Lists;
use crate::ground::query::any_of;
use crate::program::{Atom, Edge, Lit, Program, Rule, Rules};
use crate::solve::Engine;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Member {
    Constraint(usize),
    Edge(usize),
    Definition(Atom),
}

impl Member {
    pub fn defined(&self) -> Option<Atom> {
        if let Self::Definition(atom) = self { Some(*atom) } else { None }
    }
}

/// A program with what is needed to cut pieces out of it.
pub(crate) struct Cutter<'a> {
    program: &'a Program,
    pub config: &'a Config,
    rules_from_head: Lists<u32>,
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

/// By defined atom of an excerpt: the switch of its definition, if that has one.
type SwitchFromAtom = FxHashMap<Atom, Option<Atom>>;

impl Excerpt {
    fn new(switches: usize) -> Self {
        Self {
            rules: Rules::new(switches),
            edges: Vec::new(),
            atoms: Vec::new(),
            sources: Vec::new(),
            local: FxHashMap::default(),
        }
    }

    fn admit(&mut self, atom: Atom) -> Atom {
        *self.local.entry(atom).or_insert_with(|| {
            self.atoms.resize(self.rules.atom_count(), None);
            self.atoms.push(Some(atom));
            self.rules.fresh()
        })
    }

    /// Adds a rule of the program, which applies only while `switch` holds.
    fn add(&mut self, index: usize, rule: Rule<'_>, switch: Option<Lit>) {
        let head: Vec<_> = rule.head.iter().map(|&atom| self.admit(atom)).collect();
        let body: Vec<_> =
            rule.weighted_body().map(|(lit, weight)| (lit.on(self.admit(lit.atom())), weight)).collect();

        match (rule.sum, switch) {
            (None, _) => {
                self.rules.add(rule.choice, head, body.into_iter().map(|(lit, _)| lit).chain(switch))
            }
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

    fn add_edge(&mut self, edge: Edge, switch: Option<Atom>) {
        let mut condition = edge.condition.map(|lit| lit.on(self.admit(lit.atom())));
        if let Some(switch) = switch {
            condition = Some(self.rules.define(condition.into_iter().chain([switch.positive()])).positive());
        }
        self.edges.push(Edge { condition, ..edge });
    }

    /// Adds a rule for the sake of those of its head atoms whose definitions are members.
    fn add_defining(&mut self, index: usize, rule: Rule<'_>, switch_from_atom: &SwitchFromAtom) {
        let defined = |atom: &Atom| switch_from_atom.get(self.local.get(atom)?).copied();
        if rule.choice {
            // A choice forces nothing, so it needs no switch.
            let head: Vec<_> = rule.head.iter().copied().filter(|atom| defined(atom).is_some()).collect();
            self.add(index, Rule { head: &head, ..rule }, None);
            return;
        }

        // A disjunction belongs to the definition of each of its atoms, so one without a switch keeps it on.
        let conditions: Option<Vec<_>> =
            rule.head.iter().filter_map(defined).map(|switch| Some(Some(switch?.positive()))).collect();
        let switch = conditions.map(|conditions| any_of(&conditions, &mut self.rules));
        self.add(index, rule, switch);
    }

    /// Makes a choice of each switch, and of each of the program's atoms while no definition binds it.
    fn free_atoms(&mut self, switches: usize, switch_from_atom: &SwitchFromAtom) {
        self.atoms.resize(self.rules.atom_count(), None);
        for atom in self.rules.atoms() {
            let is_helper = atom.index() >= switches && self.atoms[atom.index()].is_none();
            if is_helper {
                continue;
            }
            match switch_from_atom.get(&atom) {
                None => self.rules.add(true, [atom], []),
                Some(Some(switch)) => self.rules.add(true, [atom], [switch.negative()]),
                Some(None) => {}
            }
        }
        self.sources.resize(self.rules.len(), None);
    }
}

impl<'a> Cutter<'a> {
    pub fn new(program: &'a Program, config: &'a Config) -> Self {
        Self { program, config, rules_from_head: program.rules.rules_from_head() }
    }

    /// All the members that can take part in a conflict.
    pub fn everything(&self) -> Vec<Member> {
        let rules = &self.program.rules;
        let constraints =
            (0..rules.len()).filter(|&index| rules.get(index).is_constraint()).map(Member::Constraint);
        let conditions: Vec<_> =
            self.program.edges.iter().filter_map(|edge| edge.condition).map(Lit::atom).collect();
        let is_needed = crate::kernel::reduce::needed(rules, &conditions);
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
        let mut excerpt = Excerpt::new(switches);
        let mut switch_from_atom = SwitchFromAtom::default();
        for (position, &member) in members.iter().enumerate() {
            let switch = switch_of(position);
            match member {
                Member::Constraint(index) => {
                    excerpt.add(index, self.program.rules.get(index), switch.map(Atom::positive))
                }
                Member::Edge(index) => excerpt.add_edge(self.program.edges[index], switch),
                Member::Definition(atom) => {
                    switch_from_atom.insert(excerpt.admit(atom), switch);
                }
            }
        }

        let definitions: Vec<_> =
            members.iter().copied().filter(|member| matches!(member, Member::Definition(_))).collect();
        for index in self.rules_of(&definitions) {
            excerpt.add_defining(index, self.program.rules.get(index), &switch_from_atom);
        }
        excerpt.free_atoms(switches, &switch_from_atom);
        excerpt
    }

    /// Whether short searches show that a conflict is minimal. None of them has to refute it.
    pub fn needs_each(&self, members: &[Member], budget: &Budget) -> Result<bool> {
        let excerpt = self.switched(members, members.len(), |position| Some(Atom(position as u32)));
        let mut engine = Engine::new(&excerpt.rules, &excerpt.edges, budget)?;
        let switches: Vec<_> = (0..members.len() as u32).map(|switch| Atom(switch).positive()).collect();
        for &switch in &switches {
            engine.freeze(switch);
        }

        for &left_out in &switches {
            let assumptions: Vec<_> =
                switches.iter().map(|&it| if it == left_out { !it } else { it }).collect();
            if engine.solve_within(&assumptions, self.config.conflicts_for_member)? != Some(true) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Shrinks a conflict to a minimal one. If that fails, `members` is still a conflict.
    pub fn minimize(&self, members: &mut Vec<Member>, budget: &Budget) -> Result<()> {
        let mut switches = self.config.first_selectors;
        while members.len() > switches {
            let before = members.len();
            self.keep_blamed_groups(members, switches, budget)?;
            // Groups that are nearly all to blame are too coarse.
            if members.len() * 10 > before * 8 {
                switches *= 8;
            }
        }

        let mut necessary = FxHashSet::default();
        while members.len() > necessary.len() {
            self.delete_members(members, &mut necessary, budget)?;
        }
        Ok(())
    }

    /// Tries to do without each group in turn. A member goes with any of its groups, and stays if it has none.
    pub fn drop_groups(
        &self,
        members: &mut Vec<Member>,
        groups: &[BTreeSet<usize>],
        budget: &Budget,
    ) -> Result<()> {
        // Members of the same groups share a switch.
        let mut switch_from_groups = BTreeMap::new();
        for own in groups.iter().filter(|own| !own.is_empty()) {
            let next = Atom(switch_from_groups.len() as u32);
            switch_from_groups.entry(own).or_insert(next);
        }
        if switch_from_groups.is_empty() {
            return Ok(());
        }
        let all = members.clone();
        let switch_of = |position: usize| switch_from_groups.get(&groups[position]).copied();
        let excerpt = self.switched(&all, switch_from_groups.len(), switch_of);
        let mut engine = Engine::new(&excerpt.rules, &excerpt.edges, budget)?;

        let mut on: Vec<_> =
            switch_from_groups.iter().map(|(&own, switch)| (own, switch.positive())).collect();
        for &(_, switch) in &on {
            engine.freeze(switch);
        }
        let every_group: BTreeSet<_> = on.iter().flat_map(|(own, _)| own.iter().copied()).collect();
        for left_out in [None].into_iter().chain(every_group.into_iter().map(Some)) {
            let stays = |own: &BTreeSet<usize>| left_out.is_none_or(|group| !own.contains(&group));
            let assumptions: Vec<_> =
                on.iter().filter(|(own, _)| stays(own)).map(|&(_, switch)| switch).collect();
            let outcome = match left_out {
                None => Some(engine.solve(&assumptions)?),
                Some(_) if assumptions.len() < on.len() => {
                    engine.solve_within(&assumptions, self.config.conflicts_for_group)?
                }
                Some(_) => None,
            };
            if outcome == Some(false) {
                on.retain(|&(own, switch)| stays(own) && engine.is_to_blame(switch));
                let kept: FxHashSet<_> = on.iter().map(|(_, switch)| switch.atom()).collect();
                let positions =
                    (0..all.len()).filter(|&at| switch_of(at).is_none_or(|switch| kept.contains(&switch)));
                *members = positions.map(|position| all[position]).collect();
            }
        }
        Ok(())
    }

    /// One search in which neighbouring members share a switch.
    fn keep_blamed_groups(&self, members: &mut Vec<Member>, switches: usize, budget: &Budget) -> Result<()> {
        let group = members.len().div_ceil(switches);
        let excerpt = self.switched(members, switches, |position| Some(Atom((position / group) as u32)));
        let mut engine = Engine::new(&excerpt.rules, &excerpt.edges, budget)?;
        let assumptions: Vec<_> = (0..switches as u32).map(|switch| Atom(switch).positive()).collect();
        if engine.solve(&assumptions)? {
            return Err(no_conflict());
        }

        let blamed = (0..members.len()).filter(|position| engine.is_to_blame(assumptions[position / group]));
        *members = blamed.map(|position| members[position]).collect();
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
        for &switch in &open {
            engine.freeze(switch);
        }

        // The first call leaves nothing out, and only serves to get a core.
        let mut candidate: Option<Lit> = None;
        loop {
            if engine.solve(&open)? {
                let Some(switch) = candidate else { return Err(no_conflict()) };
                necessary.insert(all[switch.atom().index()]);
                engine.require_any([switch]);
            } else {
                let dropped: Vec<_> =
                    open.extract_if(.., |switch| !engine.is_to_blame(*switch)).chain(candidate).collect();
                for &switch in &dropped {
                    engine.require_any([!switch]);
                }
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

fn no_conflict() -> Error {
    Error::internal("a conflict turned out to have an answer set")
}
