//! The kernel engine: CaDiCaL searches the completion, and a propagator adds what the completion lacks.
//!
//! Loops are never broken here. Unfounded sets are found during search, `#edge` cycles and exceeded sums
//! likewise, and a total assignment is checked for minimality on the loops that have a head cycle.

mod acyclicity;
mod guide;
mod propagator;
mod sums;
mod unfounded;

use std::cell::RefCell;
use std::rc::Rc;

use cadical_sys::Learner;

use super::Tally;
use super::minimality::Minimality;
use super::sat::Sat;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::kernel::normal::{Completion, Purpose, completion, cyclic_edges, expand_weights, shift};
use crate::program::{Edge, Heuristic, Lit, Loops, Rules};
use acyclicity::Acyclicity;
use guide::Guide;
use propagator::{Hook, Propagator};
use sums::{Limit, Sums};
use unfounded::Unfounded;

/// Atoms are false unless something derives them, so that is the better first guess.
const OPTIONS: &[(&str, i32)] = &[("phase", 0)];

/// For the search for answer sets, as opposed to the many small questions of other commands. Most variables
/// stand for bodies or for the gates of a sum, and CaDiCaL's defaults spend too long on those.
const SEARCH_OPTIONS: &[(&str, i32)] = &[
    ("phase", 0),
    // Bumping the reasons of a learnt clause draws the decisions to the gates.
    ("bumpreason", 0),
    // Local search and the lucky phases cannot see loops, and break the definitions of gates.
    ("walk", 0),
    ("lucky", 0),
    // By default, simplifying takes more than half of the first seconds.
    ("inprobeint", 500),
    ("elimint", 10_000),
    // The stable mode restarts, and lets scores fade, about as fast as clasp does.
    ("reluctantint", 64),
    ("scorefactor", 920),
];

/// An incremental solver for the answer sets of any ground program.
pub(crate) struct Engine {
    sat: Sat,
    atom_count: usize,
    propagator: Option<Rc<RefCell<Propagator>>>,
}

impl Engine {
    pub fn new(rules: &Rules, edges: &[Edge], budget: &Budget) -> Result<Self> {
        Self::build(Sat::new(budget, OPTIONS), rules, Vec::new(), edges, &[], budget)
    }

    /// For a long search.
    pub fn guided(rules: &Rules, edges: &[Edge], hints: &[Heuristic], budget: &Budget) -> Result<Self> {
        let sat = Sat::new(budget, SEARCH_OPTIONS);
        let Some((rest, limits)) = sums::split_off(rules) else {
            return Self::build(sat, rules, Vec::new(), edges, hints, budget);
        };
        let engine = Self::build(sat, &rest, limits, edges, hints, budget)?;
        Ok(Self { atom_count: rules.atom_count(), ..engine })
    }

    fn build(
        mut sat: Sat,
        rules: &Rules,
        limits: Vec<Limit>,
        edges: &[Edge],
        hints: &[Heuristic],
        budget: &Budget,
    ) -> Result<Self> {
        let atom_count = rules.atom_count();
        let rewritten = plain_and_shifted(rules);
        let rules = rewritten.as_ref().unwrap_or(rules);
        budget.check()?;

        let loops = Loops::new(rules);
        if rules.iter().any(|rule| rule.is_disjunction()) {
            // With head cycles, search is several times as fast if it decides atoms before bodies.
            sat.solver.set("reverse", 1);
        }
        let completion = load_completion(&mut sat, rules, &loops, budget)?;

        let edges = cyclic_edges(edges);
        if loops.is_empty() && limits.is_empty() && edges.is_empty() && hints.is_empty() {
            return Ok(Self { sat, atom_count, propagator: None });
        }

        let guide = Guide::new(hints, atom_count);
        for lit in guide.standing_preferences() {
            sat.solver.phase(lit.number());
        }

        let always = sat.fresh();
        sat.add([always]);
        let unfounded = Unfounded::new(rules, &loops, &completion);
        let minimality = Minimality::for_head_cycles(rules, &loops, &completion.body_from_rule, budget);
        let acyclicity = Acyclicity::new(&edges, always);
        let sums = Sums::new(limits, always as usize);
        let propagator = Propagator::new(always as usize, sums, unfounded, acyclicity, minimality, guide);
        let shared = connect(&mut sat, propagator);
        Ok(Self { sat, atom_count, propagator: Some(shared) })
    }

    /// Has its work added to `tally` when it ends.
    pub fn counted_in(mut self, tally: &Tally) -> Self {
        self.sat.tally = Some(tally.clone());
        self
    }

    /// Whether there is an answer set in which all the assumptions hold.
    pub fn solve(&mut self, assumptions: &[Lit]) -> Result<bool> {
        let found = self.sat.solve(assumptions.iter().map(|lit| lit.number()));
        self.check_propagator().and(found)
    }

    /// Gives nothing if that many conflicts do not decide it.
    pub fn solve_within(&mut self, assumptions: &[Lit], conflicts: i32) -> Result<Option<bool>> {
        let found = self.sat.solve_within(assumptions.iter().map(|lit| lit.number()), Some(conflicts));
        self.check_propagator().and(found)
    }

    /// A minimality check that was cut short has let a model through unchecked.
    fn check_propagator(&self) -> Result<()> {
        self.propagator.as_ref().and_then(|shared| shared.borrow().failure.clone()).map_or(Ok(()), Err)
    }

    /// Whether a literal holds in the answer set just found.
    pub fn holds(&mut self, lit: Lit) -> bool {
        self.sat.holds(lit.number())
    }

    /// The answer set just found, by atom.
    pub fn values(&mut self) -> Vec<bool> {
        (1..=self.atom_count as i32).map(|variable| self.sat.holds(variable)).collect()
    }

    /// Whether an assumption was among the reasons why there was no answer set.
    pub fn is_to_blame(&mut self, assumption: Lit) -> bool {
        self.sat.solver.failed(assumption.number())
    }

    /// Rules out the answer sets in which none of these literals holds.
    pub fn require_any(&mut self, literals: impl IntoIterator<Item = Lit>) {
        self.sat.add(literals.into_iter().map(Lit::number));
    }

    /// The atoms, and the engine's own variables after them.
    pub fn variable_count(&self) -> usize {
        self.sat.variable_count()
    }

    /// Adds one that may be true or false, and can be used like an atom.
    pub fn add_variable(&mut self) {
        self.sat.fresh();
    }

    /// Shows `learner` the clauses that are learnt from now on.
    pub fn report_to(&mut self, learner: impl Learner + 'static) {
        self.sat.solver.connect_learner(learner);
    }

    /// Makes search try this literal first.
    pub fn prefer(&mut self, lit: Lit) {
        self.sat.solver.phase(lit.number());
    }

    pub fn forget_preferences(&mut self) {
        for variable in 1..=self.atom_count as i32 {
            self.sat.solver.unphase(variable);
        }
    }

    /// Keeps a literal that will be assumed or constrained later from being simplified away.
    pub fn freeze(&mut self, lit: Lit) {
        self.sat.solver.freeze(lit.number());
    }

    /// Whether the literal has been found to hold in every answer set that is left.
    pub fn is_fixed(&self, lit: Lit) -> bool {
        self.sat.solver.fixed(lit.number()) > 0
    }
}

/// The rules without weight bodies, and with disjunctions only on head cycles. Nothing if they can stay.
fn plain_and_shifted(rules: &Rules) -> Option<Rules> {
    let has_sums = rules.iter().any(|rule| rule.sum.is_some());
    let plain = if has_sums { expand_weights(rules, &Loops::new(rules), Purpose::Search) } else { None };
    shift(plain.as_ref().unwrap_or(rules)).or(plain)
}

fn load_completion(sat: &mut Sat, rules: &Rules, loops: &Loops, budget: &Budget) -> Result<Completion> {
    sat.reserve(rules.atom_count());

    // Loading takes far longer than making the clauses, so once time is up they are passed over.
    let mut loaded = 0;
    let mut in_time = Ok(());
    let load = |clause: &[i32]| {
        if in_time.is_ok() {
            sat.solver.clause6(clause);
            loaded += 1;
            in_time = budget.check_at(loaded);
        }
    };
    let completion = completion(rules, Purpose::Search, |atom| loops.of(atom).is_some(), load);
    in_time?;

    sat.reserve(completion.variables as usize);
    Ok(completion)
}

fn connect(sat: &mut Sat, propagator: Propagator) -> Rc<RefCell<Propagator>> {
    let observed = propagator.observed();
    let shared = Rc::new(RefCell::new(propagator));
    sat.solver.connect_external_propagator(Hook(Rc::clone(&shared)));
    for variable in observed {
        sat.solver.add_observed_var(variable);
    }
    shared
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Generator, answer_sets_with_edges, for_each_seed, random_edges};

    #[test]
    fn it_enumerates_exactly_the_answer_sets() {
        for_each_seed(8000, |rng| {
            let rules =
                Generator { negation: rng.f64() * 0.5, sums: rng.f64() * 0.6, ..Generator::ANY }.rules(rng);
            let edges = if rng.u8(..4) == 0 { random_edges(&rules, rng) } else { Vec::new() };
            let budget = &Budget::default();
            let engine = if rng.bool() {
                Engine::new(&rules, &edges, budget)
            } else {
                Engine::guided(&rules, &edges, &[], budget)
            };
            let mut engine = engine.unwrap();
            let mut found = Vec::new();
            while engine.solve(&[]).unwrap() {
                let values = engine.values();
                engine.require_any(rules.atoms().map(|atom| atom.with_value(!values[atom.index()])));
                found.push(values);
            }
            found.sort();
            assert_eq!(found, answer_sets_with_edges(&rules, &edges));
        });
    }
}
