//! Decides whether one side shows something that the other cannot, by counterexample-guided refinement.
//!
//! A *candidate* is an answer set of the first side. The second side is asked for a *match*: an answer set
//! with the same values of the *observables*, which are what the sides are compared on. A candidate without a
//! match is a difference. If none is left to try, the first side is included in the second.
//!
//! Strategies rule out many candidates at once. The second side's *hidden guesses* are the atoms that, with
//! the observables, decide all its others (see `evaluator`). A *strategy* has each follow a literal of the
//! first side that agreed with it in the latest matches, or else keep its value from the last one. A
//! candidate *defeats* the strategy if those guesses give no match, and only one that defeats all strategies
//! can be a difference. With no hidden guesses and no head cycles, one strategy settles the matter.
//!
//! Three methods take turns: *refined* candidates, which defeat the strategies; *plain* ones, which need not,
//! and are enough for few answer sets; and the counter's search for one that defeats the first strategy,
//! which copes where CaDiCaL cannot tell that two loops derive the same.
//!
//! # Example
//!
//! Take these as the sides after reduction, compared on `p` and `q`. The hidden guesses are `g` and `h`.
//!
//! ```text
//! first:  { p; q }.          second:  { g; h }.  p :- g.  q :- not h.
//! ```
//!
//! Say that sampling has time for three candidates. `judge` finds a match for each, rules the candidate out,
//! and appends each atom's value to its *history*, here for `p` and `q` of the first side, and `g` and `h`:
//!
//! ```text
//! candidate   match         p    q      g    h
//! {}          {h}           0    0      0    1
//! {p}         {g, h, p}     01   00     01   11
//! {p, q}      {g, p, q}     011  001    011  110
//! ```
//!
//! `g` has the history of `p`, and `h` that of `not q`, so `strategy` has them follow those literals. (The
//! first strategy would prefer an atom of the same name, but there is none.) The *miter* is the program
//! whose answer sets defeat the strategies. It starts as the first side, and `add_strategy` adds a copy of
//! the second, primed here, that reads `p` for `g` and `not q` for `h`, and has to fail:
//!
//! ```text
//! g' :- p.    h' :- not q.                   % from { g; h }.
//! p' :- p.    q' :- q.                       % from p :- g.  q :- not h.
//! fail :- p', not p.    fail :- not p', p.   % likewise q' against q, g' against p, h' against not q
//! :- not fail.
//! ```
//!
//! The miter has no answer set. So the strategy matches every candidate, even `{q}`, which was never tried,
//! and the first side is included.
//!
//! If the second side also had `:- not g, not h.`, the copy would have `fail :- not p, q.`, and `{q}` would
//! defeat the strategy. That proves nothing yet, as other guesses might match it. Here `judge` finds none,
//! so `{q}` is a difference. A match would have lengthened the histories, for a better strategy.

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
/// No strategy after the first may take the miter beyond about this size.
const MAX_SIZE: usize = 4_000_000;
/// A new strategy rebuilds the whole miter, so it waits for a refined candidate per this many copies in it.
const REBUILT_COPIES: usize = 30;

pub(super) enum Outcome {
    Included,
    /// Values of the observables that only the first side has.
    Difference(Vec<bool>),
}

/// One side after reduction.
pub(super) struct Reduced<'p> {
    problem: Problem,
    /// By observable: the literal that holds when it does.
    literals: Vec<Lit>,
    atom_from_name: FxHashMap<&'p str, Atom>,
    names: Vec<Option<&'p str>>,
}

impl<'p> Reduced<'p> {
    /// `forbidden` are observables that must be false.
    pub fn new(side: &Side<'p>, forbidden: &[usize], budget: &Budget) -> Result<Self> {
        let mut rules = side.rules.clone();
        for &index in forbidden {
            rules.add_constraint([side.literals[index]]);
        }
        let visible = side.literals.iter().map(|lit| lit.atom()).collect();
        let (problem, _) = Problem::new(&rules, &side.program.edges, visible, budget)?;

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
        for &lit in &self.literals {
            engine.freeze(lit);
        }
        Ok(engine)
    }
}

pub(super) struct Inclusion<'a> {
    first: &'a Reduced<'a>,
    second: &'a Reduced<'a>,
    budget: &'a Budget,
    evaluator: Evaluator,
    /// Finds candidates in the first side alone.
    plain: Engine,
    /// Finds candidates in the miter, once there is a strategy.
    refined: Option<Engine>,
    /// Finds matches in the second side.
    judge: Engine,
    /// The first side with a failing copy for each strategy.
    miter: Rules,
    /// A fact of the miter, for guesses that a strategy holds constant.
    always: Lit,
    /// Clauses that exclude the candidates which the second side has matched.
    matched: Vec<Vec<Lit>>,
    /// How many refined candidates there have been since the last strategy was added.
    since_rebuild: usize,
    /// By atom of each side: its values in the latest matches, a bit each, with the last one lowest.
    histories: [Vec<u64>; 2],
    history_len: u32,
    /// The miter with just the first strategy, until the counter has found a candidate that defeats it.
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
        let mut rng = fastrand::Rng::with_seed(0);
        let start = Instant::now();
        for round in (0..SAMPLES).take_while(|_| start.elapsed() < slice) {
            // The first candidates are as small as search makes them, which reads best in a counterexample.
            if round > 1 {
                for atom in self.first.problem.rules.atoms() {
                    self.plain.prefer(atom.with_value(rng.bool()));
                }
            }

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
            if let Some(outcome) = self.try_candidates(is_refined, slice)? {
                return Ok(Some(outcome));
            }
        }
        self.try_counter(slice)
    }

    /// Judges one candidate after another. Refined ones must defeat the strategies.
    fn try_candidates(&mut self, is_refined: bool, slice: Duration) -> Result<Option<Outcome>> {
        let start = Instant::now();
        while start.elapsed() < slice {
            if is_refined && (self.refined.is_none() || self.is_due_for_rebuild()) {
                self.add_strategy()?;
            }

            let engine = match &mut self.refined {
                Some(refined) if is_refined => refined,
                _ => &mut self.plain,
            };
            match engine.solve_within(&[], CONFLICTS)? {
                None => {}
                Some(false) => return Ok(Some(Outcome::Included)),
                Some(true) => {
                    let values = engine.values();
                    self.since_rebuild += usize::from(is_refined);
                    if let Some(outcome) = self.judge(&values)? {
                        return Ok(Some(outcome));
                    }
                }
            }
        }
        Ok(None)
    }

    /// Has the counter's search look for a candidate that defeats the first strategy.
    fn try_counter(&mut self, slice: Duration) -> Result<Option<Outcome>> {
        let Some(miter) = &self.to_count else { return Ok(None) };

        // The counter starts afresh each time, and is the main hope where there are positive loops.
        let slices = if Loops::new(miter).is_empty() { 2 } else { 8 };
        let budget = self.budget.clone().with_time_limit(slices * slice);
        match unless_stopped(crate::count::some_answer_set(miter, &self.first.problem.edges, &budget))? {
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
        let assumptions: Vec<_> = pinned(&self.second.literals, &observed).collect();
        if !self.judge.solve(&assumptions)? {
            return Ok(Some(Outcome::Difference(observed)));
        }

        let matching = self.judge.values();
        self.record_match([values, &matching]);
        self.exclude(&observed);
        Ok(None)
    }

    fn record_match(&mut self, answer_sets: [&[bool]; 2]) {
        for (history, values) in self.histories.iter_mut().zip(answer_sets) {
            for (bits, &value) in history.iter_mut().zip(values) {
                *bits = *bits << 1 | u64::from(value);
            }
        }
        self.history_len = (self.history_len + 1).min(u64::BITS);
    }

    /// Rules out all candidates with these values of the observables.
    fn exclude(&mut self, observed: &[bool]) {
        let open = pinned(&self.first.literals, observed).filter(|&lit| !self.plain.is_fixed(lit));
        let clause: Vec<_> = open.map(|lit| !lit).collect();
        if let Some(refined) = &mut self.refined {
            refined.require_any(clause.iter().copied());
        }
        self.plain.require_any(clause.iter().copied());
        self.matched.push(clause);
    }

    /// For each hidden guess of the second side, the literal of the first that it follows. Where names are
    /// trusted, they go before histories.
    fn strategy(&self, trusts_names: bool) -> Vec<Lit> {
        let mask = u64::MAX.checked_shr(u64::BITS - self.history_len).unwrap_or(0);
        let mut literal_from_history = FxHashMap::from_iter([(0, !self.always), (mask, self.always)]);
        for (atom, &bits) in self.first.problem.rules.atoms().zip(&self.histories[0]) {
            literal_from_history.entry(bits & mask).or_insert(atom.positive());
            literal_from_history.entry(!bits & mask).or_insert(atom.negative());
        }
        let by_name = if trusts_names { self.defined_by_namesakes() } else { FxHashMap::default() };

        let follow = |&atom: &Atom| {
            let bits = self.histories[1].get(atom.index()).map_or(0, |bits| bits & mask);
            let latest = if bits & 1 == 1 { self.always } else { !self.always };
            let named = self.namesake(atom).filter(|_| trusts_names).or(by_name.get(&atom).copied());
            named.or(literal_from_history.get(&bits).copied()).unwrap_or(latest)
        };
        self.evaluator.guessed.iter().map(follow).collect()
    }

    /// The first side's atom with the name that this one has on the second.
    fn namesake(&self, atom: Atom) -> Option<Lit> {
        let name = (*self.second.names.get(atom.index())?)?;
        Some(self.first.atom_from_name.get(name)?.positive())
    }

    /// For the heads of the second side's rules with one body literal: that literal on the first side. A
    /// guess without a namesake is often just the complement of one that has one.
    fn defined_by_namesakes(&self) -> FxHashMap<Atom, Lit> {
        let mut literal_from_head = FxHashMap::default();
        for rule in self.second.problem.rules.iter().filter(|rule| rule.is_normal()) {
            if let &[lit] = rule.body
                && let Some(other) = self.namesake(lit.atom())
            {
                literal_from_head.insert(rule.head[0], if lit.is_positive() { other } else { !other });
            }
        }
        literal_from_head
    }

    fn add_strategy(&mut self) -> Result<()> {
        let is_first = self.refined.is_none();
        let guesses = self.strategy(is_first);
        let offset = self.evaluator.add_failing_copy(&mut self.miter, &self.first.literals, &guesses);
        if is_first {
            self.to_count = Some(self.miter.clone());
            self.relate_namesakes(offset)?;
        }

        let mut engine = Engine::new(&self.miter, &self.first.problem.edges, self.budget)?;
        for &lit in &self.first.literals {
            engine.freeze(lit);
        }
        for clause in &self.matched {
            engine.require_any(clause.iter().copied());
        }
        self.refined = Some(engine);
        self.since_rebuild = 0;
        Ok(())
    }

    /// Adds to the miter what induction proves about namesakes in the first side and the copy at `offset`.
    fn relate_namesakes(&mut self, offset: u32) -> Result<()> {
        let namesakes =
            self.second.atom_from_name.iter().filter_map(|(name, atom)| {
                Some((*self.first.atom_from_name.get(name)?, Atom(offset + atom.0)))
            });
        let mut conjectures: Vec<_> =
            namesakes.flat_map(|(a, b)| [(a, b.positive()), (b, a.positive())]).collect();
        conjectures.sort_unstable();

        // Without the demand for failure, counterexamples to the induction are easy to find.
        let undemanding =
            self.miter.filtered(|rule| !rule.is_constraint() || rule.atoms().all(|atom| atom.0 < offset));
        let edges = &self.first.problem.edges;
        for (atom, implied) in proved_implications(&undemanding, edges, &conjectures, self.budget)? {
            self.miter.add_constraint([atom.positive(), !implied]);
        }
        Ok(())
    }
}

/// The literals that hold when a side's observables have these values.
fn pinned(literals: &[Lit], observed: &[bool]) -> impl Iterator<Item = Lit> {
    literals.iter().zip(observed).map(|(&lit, &holds)| lit.with_value(holds))
}
