//! Picks what each hidden guess of the second side follows on the first, from the matches so far. See `inclusion`.

use rustc_hash::FxHashMap;

use crate::program::{Atom, Lit, Program, Rules};
use crate::solve::Problem;

#[derive(Clone)]
pub(super) struct Strategist {
    /// By atom of the second side: its namesake and its partner on the first, as far as it has them.
    known: Vec<[Option<Atom>; 2]>,
    /// By atom of each side: its values in the latest matches, a bit each, with the last one lowest.
    histories: [Vec<u64>; 2],
    /// The bits of a history that are in use.
    mask: u64,
}

impl Strategist {
    /// The problems are reductions of the programs, whose atoms `partners` speaks of.
    pub fn new(problems: [&Problem; 2], programs: [&Program; 2], partners: &[Option<Atom>]) -> Self {
        let [first, second] = problems;
        let named = first
            .source_atoms
            .iter()
            .zip(0..)
            .filter_map(|(&atom, here)| Some((programs[0].name(atom)?, Atom(here))));
        let atom_from_name: FxHashMap<_, _> = named.collect();
        let known = |&atom: &Atom| {
            let namesake = programs[1].name(atom).and_then(|name| atom_from_name.get(name).copied());
            let partner = partners.get(atom.index()).and_then(|partner| first.find((*partner)?.positive()));
            [namesake, partner.map(Lit::atom)]
        };
        Self {
            known: second.source_atoms.iter().map(known).collect(),
            histories: problems.map(|problem| vec![0; problem.rules.atom_count()]),
            mask: 0,
        }
    }

    pub fn record_match(&mut self, answer_sets: [&[bool]; 2]) {
        for (history, values) in self.histories.iter_mut().zip(answer_sets) {
            for (bits, &value) in history.iter_mut().zip(values) {
                *bits = *bits << 1 | u64::from(value);
            }
        }
        self.mask = self.mask << 1 | 1;
    }

    /// An atom that the evaluator has added has none, and counts as false.
    fn history(&self, side: usize, lit: Lit) -> u64 {
        let bits = self.histories[side].get(lit.atom().index()).copied().unwrap_or(0);
        self.mask & if lit.is_positive() { bits } else { !bits }
    }

    fn known(&self, atom: Atom) -> impl Iterator<Item = Atom> {
        self.known.get(atom.index()).into_iter().flatten().flatten().copied()
    }

    /// The namesake or partner that has agreed with the atom in each match.
    fn agreeing(&self, atom: Atom) -> Option<Atom> {
        self.known(atom).find(|first| self.history(0, first.positive()) == self.history(1, atom.positive()))
    }

    fn counterpart(&self, atom: Atom) -> Option<Atom> {
        self.agreeing(atom).or_else(|| self.known(atom).next())
    }

    /// The first side's literals by their histories, other than the constant ones.
    fn literal_from_history(&self) -> FxHashMap<u64, Lit> {
        let atoms = (0..self.histories[0].len() as u32).map(Atom).rev();
        let literals = atoms.clone().map(Atom::negative).chain(atoms.map(Atom::positive));
        let by_history = literals.map(|lit| (self.history(0, lit), lit));
        by_history.filter(|&(bits, _)| bits != 0 && bits != self.mask).collect()
    }

    /// Atoms of the second side, each with the one of the first that it most likely equals.
    pub fn counterparts(&self) -> impl Iterator<Item = (Atom, Atom)> {
        let literal_from_history = self.literal_from_history();
        (0..self.known.len() as u32).map(Atom).filter_map(move |atom| {
            let alike =
                literal_from_history.get(&self.history(1, atom.positive())).filter(|lit| lit.is_positive());
            Some((atom, self.agreeing(atom).or(alike.map(|lit| lit.atom())).or(self.counterpart(atom))?))
        })
    }

    /// For each guess of the `second` side, the literal of the miter that it follows. The first strategy trusts a
    /// counterpart that has not agreed, since a guess that the observables leave open has no reason to.
    pub fn strategy(
        &self,
        guessed: &[Atom],
        is_first: bool,
        second: &Rules,
        observables: [&[Lit]; 2],
        miter: &mut Rules,
    ) -> Vec<Lit> {
        let always = miter.define([]).positive();
        let literal_from_history = self.literal_from_history();
        let defined = if is_first { self.defined_by_counterparts(second) } else { FxHashMap::default() };
        let needing = observables_that_need(second, observables);

        let mut follow = |atom: Atom| {
            let trusted = if is_first { self.counterpart(atom) } else { self.agreeing(atom) };
            if let Some(lit) = trusted.map(Atom::positive).or(defined.get(&atom).copied()) {
                return lit;
            }
            let bits = self.history(1, atom.positive());
            let union =
                |literals: &&Vec<Lit>| literals.iter().fold(0, |bits, &lit| bits | self.history(0, lit));
            if let Some(literals) = needing.get(&atom).filter(|literals| union(literals) == bits) {
                let any = miter.fresh();
                literals.iter().for_each(|&lit| miter.add_normal(any, [lit]));
                return any.positive();
            }
            literal_from_history.get(&bits).copied().unwrap_or(always.with_value(bits & 1 == 1))
        };
        guessed.iter().map(|&atom| follow(atom)).collect()
    }

    /// For the heads of the second side's rules with one body literal: that literal on the first side. A
    /// guess without a counterpart is often just the complement of one that has one.
    fn defined_by_counterparts(&self, second: &Rules) -> FxHashMap<Atom, Lit> {
        let mut literal_from_head = FxHashMap::default();
        for rule in second.iter().filter(|rule| rule.is_normal()) {
            if let &[lit] = rule.body
                && let Some(other) = self.counterpart(lit.atom())
            {
                literal_from_head.insert(rule.head[0], lit.on(other));
            }
        }
        literal_from_head
    }
}

/// By atom of the second side: the observables, as literals of the first, that cannot be derived without it. In
/// `{ in(C,R) : room(R) } = 1 :- held(C).` a hidden `held(C)` holds just if some `in(C,R)` does.
fn observables_that_need(second: &Rules, observables: [&[Lit]; 2]) -> FxHashMap<Atom, Vec<Lit>> {
    let defining = second.rules_from_head();
    let mut needing = FxHashMap::<_, Vec<_>>::default();
    for (&first, own) in observables[0].iter().zip(observables[1]) {
        let rules = || defining[own.atom().index()].iter().map(|&index| second.get(index as usize));
        let premises = rules().take(1).flat_map(|rule| rule.positive_body());
        for premise in premises.filter(|premise| rules().all(|rule| rule.needs(premise.positive()))) {
            needing.entry(premise).or_default().push(first.with_value(own.is_positive()));
        }
    }
    needing
}
