//! Decides whether one side shows something that the other cannot, by counterexample-guided refinement.
//!
//! A *candidate* is an answer set of the first side. The second side is asked for a *match*: an answer set
//! with the same values of the *observables*, which are what the sides are compared on. A candidate without a
//! match is a difference, and so is one whose least costs on the two sides differ. If none is left to try, the
//! first side is included in the second.
//!
//! Strategies rule out many candidates at once. The second side's *hidden guesses* are the atoms that, with
//! the observables, decide all its others (see `evaluator`). A *strategy* has each follow a literal of the
//! first side that agreed with it in the latest matches, or else keep its value from the last one. A
//! candidate *defeats* the strategy if those guesses give no match or a dearer one, and only one that defeats
//! all strategies can be a difference. With no hidden guesses and no head cycles, one strategy settles the matter.
//!
//! Three methods take turns: *refined* candidates, which defeat the strategies; *plain* ones, which need not,
//! and are enough for few answer sets; and the counter's search for one that defeats the first strategy,
//! which copes where CaDiCaL cannot tell that two loops derive the same. `induction` has its turns too.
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
//! `g` has the history of `p`, and `h` that of `not q`, so the strategy has them follow those literals. (The
//! first strategy would prefer a *counterpart*, which is a partner or a namesake.) The *miter* is the program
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

use super::cancel::cancelled;
use super::cheapest::Priced;
use super::config::CONFIG;
use super::costs::{Costs, Value};
use super::evaluator::{Evaluator, FailingCopy};
use super::induction::{Implication, Induction};
use super::side::{Side, pinned};
use super::strategy::Strategist;
use crate::base::{Budget, Result, unless_stopped};
use crate::program::{Atom, Lit, Loops, Rules};
use crate::solve::{Engine, Problem};

pub(super) enum Outcome {
    Included,
    /// The values of the reported literals in a candidate that is a difference.
    Difference(Vec<bool>),
}

/// One side after reduction.
struct Reduced {
    problem: Problem,
    /// By observable: the literal that holds when it does.
    literals: Vec<Lit>,
    costs: Costs,
}

impl Reduced {
    fn new(side: &Side<'_>, reported: &[Lit], budget: &Budget) -> Result<Self> {
        let visible = side.kept_atoms().into_iter().chain(reported.iter().map(|lit| lit.atom())).collect();
        let (problem, _) = Problem::new(&side.rules, &side.edges, visible, budget)?;
        Ok(Self {
            literals: side.literals.iter().map(|&lit| problem.kept(lit)).collect(),
            costs: side.costs.substituted(|atom| Value::Like(problem.kept(atom.positive()))),
            problem,
        })
    }

    fn engine(&self, budget: &Budget) -> Result<Engine> {
        let mut engine = Engine::new(&self.problem.rules, &self.problem.edges, budget)?;
        for lit in self.literals.iter().copied().chain(self.costs.atoms().map(Atom::positive)) {
            engine.freeze(lit);
        }
        Ok(engine)
    }

    fn cheapest(&self, engine: &mut Engine, observed: &[bool], budget: &Budget) -> Result<Option<Vec<bool>>> {
        let priced = Priced { rules: &self.problem.rules, edges: &self.problem.edges, costs: &self.costs };
        priced.cheapest_with(engine, &pinned(&self.literals, observed), budget)
    }
}

pub(super) struct Inclusion<'a> {
    first: Reduced,
    second: Reduced,
    /// Literals of the first side.
    reported: Vec<Lit>,
    budget: &'a Budget,
    /// How long a search for a least cost may take.
    patience: Duration,
    evaluator: Evaluator,
    /// These take turns. The first learns from the cheapest answer set that shows the same as a candidate, which
    /// tells what corresponds. The second learns from the candidate itself, as that is what defeats a strategy.
    strategists: [Strategist; 2],
    strategy_count: usize,
    /// Finds candidates in the first side alone.
    plain: Engine,
    /// Finds candidates in the miter, once there is a strategy.
    refined: Option<Engine>,
    /// Finds matches in the second side.
    judge: Engine,
    /// The first side with a failing copy for each strategy.
    miter: Rules,
    /// Clauses that exclude the candidates which the second side has matched.
    matched: Vec<Vec<Lit>>,
    /// How many refined candidates there have been since the last strategy was added.
    since_rebuild: usize,
    /// The miter with just the first strategy, until the counter has found a candidate that defeats it.
    to_count: Option<Rules>,
    /// That on the loops of the first strategy's copy, until it is done.
    induction: Option<Induction>,
}

impl<'a> Inclusion<'a> {
    /// `partners` go by the atoms of the second side, and `reported` are literals of the first.
    pub fn new(
        sides: [&Side<'_>; 2],
        partners: &[Option<Atom>],
        reported: &[Lit],
        budget: &'a Budget,
    ) -> Result<Self> {
        let (first, second) =
            (Reduced::new(sides[0], reported, budget)?, Reduced::new(sides[1], &[], budget)?);
        let programs = sides.map(|side| side.program);
        let strategist = Strategist::new([&first.problem, &second.problem], programs, partners);
        Ok(Self {
            reported: reported.iter().map(|&lit| first.problem.kept(lit)).collect(),
            patience: CONFIG.least_cost_time,
            evaluator: Evaluator::new(&second.problem, &second.literals),
            strategists: [strategist.clone(), strategist],
            strategy_count: 0,
            plain: first.engine(budget)?,
            refined: None,
            judge: second.engine(budget)?,
            miter: first.problem.rules.clone(),
            matched: Vec::new(),
            since_rebuild: 0,
            to_count: None,
            induction: None,
            first,
            second,
            budget,
        })
    }

    /// Tries a few candidates that differ widely, as long as they come easily.
    pub fn sample(&mut self, slice: Duration) -> Result<Option<Outcome>> {
        let mut rng = fastrand::Rng::with_seed(0);
        let start = Instant::now();
        for round in (0..CONFIG.samples).take_while(|_| start.elapsed() < slice) {
            // The first candidates are as small as search makes them, which reads best in a counterexample.
            if round > 1 {
                for atom in self.first.problem.rules.atoms() {
                    self.plain.prefer(atom.with_value(rng.bool()));
                }
            }

            match self.plain.solve_within(&[], CONFIG.candidate_conflicts)? {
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
        if self.refined.is_none() {
            self.add_strategy()?;
        }
        for (atom, implied) in self.induce(slice.saturating_mul(4))? {
            self.refined.iter_mut().for_each(|refined| refined.require_any([atom.negative(), implied]));
        }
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
            if is_refined && self.is_due_for_rebuild() {
                self.add_strategy()?;
            }

            let engine = match &mut self.refined {
                Some(refined) if is_refined => refined,
                _ => &mut self.plain,
            };
            match engine.solve_within(&[], CONFIG.candidate_conflicts)? {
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
        match unless_stopped(crate::solve::counting::some_answer_set(
            miter,
            &self.first.problem.edges,
            &budget,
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
        self.since_rebuild * CONFIG.rebuilt_copies * self.evaluator.size() >= self.miter.size()
            && self.miter.size() + self.evaluator.size() <= CONFIG.miter_size
    }

    /// Puts a candidate off if its least costs take too long to find, as a strategy may do without them.
    fn judge(&mut self, values: &[bool]) -> Result<Option<Outcome>> {
        let budget = self.budget.clone().with_time_limit(self.patience);
        let outcome = unless_stopped(self.look_for_match(values, &budget))?;
        if outcome.is_none() {
            self.budget.check()?;
            self.patience *= 4;
        }
        Ok(outcome.flatten())
    }

    /// Asks the second side for an answer set that shows the same as this one of the first, at the same least cost.
    fn look_for_match(&mut self, values: &[bool], budget: &Budget) -> Result<Option<Outcome>> {
        let values_of =
            |literals: &[Lit], values: &[bool]| literals.iter().map(|lit| lit.holds(values)).collect();
        let observed: Vec<_> = values_of(&self.first.literals, values);
        let matching = self.second.cheapest(&mut self.judge, &observed, budget)?;
        let least = matching.as_ref().map(|matching| self.second.costs.value(matching));

        let mut own = values.to_vec();
        if !self.first.costs.is_constant()
            && least.as_ref().is_some_and(|least| *least <= self.first.costs.value(values))
        {
            // The counter does not know which candidates have been ruled out.
            let Some(cheapest) = self.first.cheapest(&mut self.plain, &observed, budget)? else {
                return Ok(None);
            };
            own = cheapest;
        }
        let Some(matching) = matching.filter(|_| least == Some(self.first.costs.value(&own))) else {
            return Ok(Some(Outcome::Difference(values_of(&self.reported, &own))));
        };
        self.strategists[0].record_match([&own, &matching]);
        self.strategists[1].record_match([values, &matching]);
        self.exclude(&observed);
        Ok(None)
    }

    /// Rules out all candidates with these values of the observables.
    fn exclude(&mut self, observed: &[bool]) {
        let open =
            pinned(&self.first.literals, observed).into_iter().filter(|&lit| !self.plain.is_fixed(lit));
        let clause: Vec<_> = open.map(|lit| !lit).collect();
        if let Some(refined) = &mut self.refined {
            refined.require_any(clause.iter().copied());
        }
        self.plain.require_any(clause.iter().copied());
        self.matched.push(clause);
    }

    fn add_strategy(&mut self) -> Result<()> {
        let is_first = self.refined.is_none();
        let observables = [&self.first.literals[..], &self.second.literals];
        let second = &self.second.problem.rules;
        let strategist = &self.strategists[self.strategy_count % 2];
        self.strategy_count += 1;
        let guesses =
            strategist.strategy(&self.evaluator.guessed, is_first, second, observables, &mut self.miter);
        let copy = self.evaluator.add_failing_copy(&mut self.miter, &self.first.literals, &guesses);

        if is_first {
            self.induction = self.induction_on(&copy)?;
        }
        self.fail_if_dearer(&copy)?;
        if is_first {
            self.to_count = Some(self.miter.clone());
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

    /// The miter without the demand that this copy fails, in which counterexamples to a lemma are easy to find.
    fn undemanding(&self, copy: &FailingCopy) -> Rules {
        self.miter.filtered(|rule| !rule.is_constraint() || rule.body != [copy.failure.negative()])
    }

    /// On the atoms of the copy and their counterparts.
    fn induction_on(&self, copy: &FailingCopy) -> Result<Option<Induction>> {
        let pairs = self.strategists[0].counterparts().map(|(own, first)| (Atom(copy.offset + own.0), first));
        let mut conjectures: Vec<_> =
            pairs.flat_map(|(a, b)| [(a, b.positive()), (b, a.positive())]).collect();
        conjectures.sort_unstable();
        Induction::new(&self.undemanding(copy), &self.first.problem.edges, conjectures, self.budget)
    }

    /// Gives the induction a turn. If it ends in that, what it has proved is added to the miter and given.
    fn induce(&mut self, slice: Duration) -> Result<Vec<Implication>> {
        let Some(induction) = &mut self.induction else { return Ok(Vec::new()) };
        let Some(implications) = induction.advance(slice)? else { return Ok(Vec::new()) };
        self.induction = None;
        for &(atom, implied) in &implications {
            self.miter.add_constraint([atom.positive(), !implied]);
        }
        Ok(implications)
    }

    fn fail_if_dearer(&mut self, copy: &FailingCopy) -> Result<()> {
        let mut excess =
            self.second.costs.substituted(|atom| Value::Like(copy.image(atom))).minus(&self.first.costs);
        if excess.atoms().count() > CONFIG.few_terms {
            // Terms that depend on a loop cancel only with what the induction proves.
            self.induce(Duration::MAX)?;
            let (rules, first) = (self.undemanding(copy), &self.first);
            excess = cancelled(&excess, &rules, &first.problem.edges, &first.literals, self.budget)?;
        }
        excess.derive_if_positive(copy.failure, &mut self.miter);
        Ok(())
    }
}
