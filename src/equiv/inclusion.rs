//! Decides whether one side shows something that the other cannot, by counterexample-guided refinement.
//!
//! Candidates come from the first side's answer sets, and the second side is asked for each. An answer set
//! that it comes up with is turned into a *strategy* for its hidden guesses: copy an atom of the first side
//! that has so far agreed, or else keep the value. From then on a candidate must defeat that strategy too.
//! With no hidden guesses, one strategy settles the matter.
//!
//! Three methods take turns: plain candidates, which is enough for few answer sets; candidates that defeat
//! the strategies; and the counter's search, which copes with loops that CaDiCaL cannot relate.

use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use super::evaluator::Evaluator;
use super::induction::proved_implications;
use super::side::Side;
use crate::budget::Budget;
use crate::error::{Result, unless_stopped};
use crate::program::{Atom, Lit, Loops, Rules};
use crate::solve::{Engine, Problem};

/// How many varied candidates are tried before any strategy. Their answers show which atoms agree.
const SAMPLES: u32 = 48;
/// Search returns this often to look at the clock.
const CONFLICTS: i32 = 3000;
/// The most that all strategies together may add, and how much is rebuilt for each candidate at most.
const MAX_SIZE: usize = 4_000_000;
const REBUILT_COPIES: usize = 30;

pub(super) enum Outcome {
    Included,
    /// Values of the observables that only the first side has.
    Difference(Vec<bool>),
}

/// One side after reduction.
pub(super) struct Reduced<'p> {
    problem: Problem,
    literals: Vec<Lit>,
    atom_from_name: FxHashMap<&'p str, Atom>,
    names: Vec<Option<&'p str>>,
}

impl<'p> Reduced<'p> {
    /// `forbidden` are observables that must be false.
    pub fn new(side: &Side<'p>, forbidden: &[usize], budget: &Budget) -> Result<Self> {
        let mut rules = side.rules.clone();
        forbidden.iter().for_each(|&index| rules.add_constraint([side.literals[index]]));
        let (problem, _) = Problem::new(
            &rules,
            &side.program.edges,
            side.literals.iter().map(|lit| lit.atom()).collect(),
            budget,
        )?;
        let names: Vec<_> = problem.source_atoms.iter().map(|&atom| side.program.name(atom)).collect();
        let atom_from_name =
            names.iter().zip(0..).filter_map(|(name, atom)| Some(((*name)?, Atom(atom)))).collect();
        Ok(Self {
            literals: side.literals.iter().map(|&lit| problem.kept(lit)).collect(),
            problem,
            atom_from_name,
            names,
        })
    }

    fn engine(&self, budget: &Budget) -> Result<Engine> {
        let mut engine = Engine::new(&self.problem.rules, &self.problem.edges, budget)?;
        self.literals.iter().for_each(|&lit| engine.freeze(lit));
        Ok(engine)
    }
}

pub(super) struct Inclusion<'a> {
    first: &'a Reduced<'a>,
    second: &'a Reduced<'a>,
    budget: &'a Budget,
    evaluator: Evaluator,
    /// Candidates without and with the strategies, and the second side.
    plain: Engine,
    refined: Option<Engine>,
    judge: Engine,
    /// The first side with a failing copy for each strategy.
    miter: Rules,
    always: Lit,
    /// Clauses that exclude the candidates which the second side has matched.
    matched: Vec<Vec<Lit>>,
    since_rebuild: usize,
    /// By atom of each side: its values in the latest matches, a bit each.
    histories: [Vec<u64>; 2],
    history_len: u32,
    /// The miter with just the first strategy, until the counter has shown it to be of no use.
    to_count: Option<Rules>,
}

impl<'a> Inclusion<'a> {
    pub fn new(first: &'a Reduced<'a>, second: &'a Reduced<'a>, budget: &'a Budget) -> Result<Self> {
        let mut miter = first.problem.rules.clone();
        Ok(Self {
            evaluator: Evaluator::new(&second.problem, &second.literals),
            plain: first.engine(budget)?,
            refined: None,
            judge: second.engine(budget)?,
            always: miter.define([]).positive(),
            miter,
            matched: Vec::new(),
            since_rebuild: 0,
            histories: [first, second].map(|side| vec![0; side.problem.rules.atom_count()]),
            history_len: 0,
            to_count: None,
            first,
            second,
            budget,
        })
    }

    /// Tries a few candidates that differ widely, as long as they come easily.
    pub fn sample(&mut self, slice: Duration) -> Result<Option<Outcome>> {
        let (mut rng, start) = (fastrand::Rng::with_seed(0), Instant::now());
        for round in (0..SAMPLES).take_while(|_| start.elapsed() < slice) {
            // The first candidates are as small as search makes them, which reads best in a counterexample.
            self.first
                .problem
                .rules
                .atoms()
                .filter(|_| round > 1)
                .for_each(|atom| self.plain.prefer(atom.with_value(rng.bool())));
            match self.plain.solve_within(&[], CONFLICTS)? {
                None => break,
                Some(false) => return Ok(Some(Outcome::Included)),
                Some(true) => {
                    let values = self.plain.values();
                    if let Some(outcome) = self.judge(&values)? {
                        return Ok(Some(outcome));
                    }
                }
            }
        }
        self.plain.forget_preferences();
        Ok(None)
    }

    /// Gives each method about this long.
    pub fn advance(&mut self, slice: Duration) -> Result<Option<Outcome>> {
        for is_refined in [true, false] {
            let start = Instant::now();
            while start.elapsed() < slice {
                if is_refined && (self.refined.is_none() || self.is_due_for_rebuild()) {
                    self.add_strategy()?;
                }
                let engine = self.refined.as_mut().filter(|_| is_refined).unwrap_or(&mut self.plain);
                let outcome = match engine.solve_within(&[], CONFLICTS)? {
                    None => None,
                    Some(false) => Some(Outcome::Included),
                    Some(true) => {
                        let values = engine.values();
                        self.since_rebuild += usize::from(is_refined);
                        self.judge(&values)?
                    }
                };
                if outcome.is_some() {
                    return Ok(outcome);
                }
            }
        }
        let Some(miter) = &self.to_count else { return Ok(None) };
        // The counter starts afresh each time, and is the main hope where there are positive loops.
        let share = if Loops::new(miter).is_empty() { 2 } else { 8 };
        match unless_stopped(crate::count::some_answer_set(
            miter,
            &self.first.problem.edges,
            &self.budget.clone().with_time_limit(share * slice),
        ))? {
            None => self.budget.check().map(|()| None),
            Some(None) => Ok(Some(Outcome::Included)),
            Some(Some(values)) => {
                self.to_count = None;
                self.judge(&values)
            }
        }
    }

    fn is_due_for_rebuild(&self) -> bool {
        self.since_rebuild * REBUILT_COPIES * self.evaluator.size() >= self.miter.size()
            && self.miter.size() + self.evaluator.size() <= MAX_SIZE
    }

    /// Asks the second side for an answer set that shows the same as this one of the first.
    fn judge(&mut self, values: &[bool]) -> Result<Option<Outcome>> {
        let observed: Vec<_> = self.first.literals.iter().map(|lit| lit.holds(values)).collect();
        let pinned = |literals: &[Lit]| {
            literals.iter().zip(&observed).map(|(&lit, &holds)| lit.with_value(holds)).collect::<Vec<_>>()
        };
        if !self.judge.solve(&pinned(&self.second.literals))? {
            return Ok(Some(Outcome::Difference(observed)));
        }
        for (history, values) in self.histories.iter_mut().zip([values, &self.judge.values()]) {
            history.iter_mut().zip(values).for_each(|(bits, &value)| *bits = *bits << 1 | u64::from(value));
        }
        self.history_len = (self.history_len + 1).min(u64::BITS);
        let other: Vec<_> = pinned(&self.first.literals)
            .into_iter()
            .filter(|&lit| !self.plain.is_fixed(lit))
            .map(|lit| !lit)
            .collect();
        self.refined
            .iter_mut()
            .chain([&mut self.plain])
            .for_each(|engine| engine.require_any(other.iter().copied()));
        self.matched.push(other);
        Ok(None)
    }

    /// For each hidden guess of the second side, the literal of the first that it follows.
    fn strategy(&self, trusts_names: bool) -> Vec<Lit> {
        let mask = u64::MAX.checked_shr(u64::BITS - self.history_len).unwrap_or(0);
        let mut literal_from_history = FxHashMap::from_iter([(0, !self.always), (mask, self.always)]);
        for (atom, &bits) in self.first.problem.rules.atoms().zip(&self.histories[0]) {
            literal_from_history.entry(bits & mask).or_insert(atom.positive());
            literal_from_history.entry(!bits & mask).or_insert(atom.negative());
        }
        let namesake = |atom: Atom| {
            Some(self.first.atom_from_name.get((*self.second.names.get(atom.index())?)?)?.positive())
        };
        // A guess without a namesake is often just the complement of one that has one.
        let mut by_name: FxHashMap<Atom, Lit> = FxHashMap::default();
        for rule in self.second.problem.rules.iter().filter(|rule| trusts_names && rule.is_normal()) {
            if let &[lit] = rule.body {
                by_name.extend(
                    namesake(lit.atom())
                        .map(|other| (rule.head[0], if lit.is_positive() { other } else { !other })),
                );
            }
        }
        let follow = |&atom: &Atom| {
            let bits = self.histories[1].get(atom.index()).map_or(0, |bits| bits & mask);
            let latest = if bits & 1 == 1 { self.always } else { !self.always };
            let named = namesake(atom).filter(|_| trusts_names).or(by_name.get(&atom).copied());
            named.or(literal_from_history.get(&bits).copied()).unwrap_or(latest)
        };
        self.evaluator.guessed.iter().map(follow).collect()
    }

    fn add_strategy(&mut self) -> Result<()> {
        let (is_first, edges) = (self.refined.is_none(), &self.first.problem.edges);
        let guesses = self.strategy(is_first);
        let offset = self.evaluator.add_failing_copy(&mut self.miter, &self.first.literals, &guesses);
        if is_first {
            self.to_count = Some(self.miter.clone());
            let namesakes = self.second.atom_from_name.iter().filter_map(|(name, atom)| {
                Some((*self.first.atom_from_name.get(name)?, Atom(offset + atom.0)))
            });
            let mut candidates: Vec<_> =
                namesakes.flat_map(|(a, b)| [(a, b.positive()), (b, a.positive())]).collect();
            candidates.sort_unstable();
            // Without the demand for failure, counterexamples to the induction are easy to find.
            let undemanding =
                self.miter.filtered(|rule| !rule.is_constraint() || rule.atoms().all(|atom| atom.0 < offset));
            for (atom, implied) in proved_implications(&undemanding, edges, &candidates, self.budget)? {
                self.miter.add_constraint([atom.positive(), !implied]);
            }
        }
        let mut engine = Engine::new(&self.miter, edges, self.budget)?;
        self.first.literals.iter().for_each(|&lit| engine.freeze(lit));
        self.matched.iter().for_each(|clause| engine.require_any(clause.iter().copied()));
        (self.refined, self.since_rebuild) = (Some(engine), 0);
        Ok(())
    }
}
