//! Finds the cheapest answer set with given values of some literals. Its cost is the one that is compared.

use super::config::CONFIG;
use super::costs::Costs;
use crate::base::{Budget, Error, Result};
use crate::program::{Atom, Edge, Lit, Objective, Program, Rules};
use crate::solve::{Engine, SolveOptions, solve};

/// A program with costs.
#[derive(Clone, Copy)]
pub(super) struct Priced<'a> {
    pub rules: &'a Rules,
    pub edges: &'a [Edge],
    pub costs: &'a Costs,
}

impl Priced<'_> {
    /// An answer set with the least cost in which the literals hold, by atom and verified.
    pub fn cheapest(self, pins: &[Lit], budget: &Budget) -> Result<Option<Vec<bool>>> {
        let mut rules = self.rules.clone();
        for &lit in pins {
            rules.add_constraint([!lit]);
        }
        let objectives = objectives(self.costs, &mut rules);
        let program = Program { rules, objectives, edges: self.edges.to_vec(), ..Program::default() };

        let mut search = solve(&program, &SolveOptions::default(), budget)?;
        let mut best = None;
        while search.advance()? {
            best = Some(search.values()[..self.rules.atom_count()].to_vec());
        }
        if !program.objectives.is_empty() && !search.is_exhausted() {
            budget.check()?;
            return Err(Error::internal("the search for the least cost stopped for no reason"));
        }
        Ok(best)
    }

    /// The same from an engine that has these rules. The literals mostly decide the cost, and the engine shows that
    /// far sooner than an optimizer starts. `budget` limits only the optimizer.
    pub fn cheapest_with(
        self,
        engine: &mut Engine,
        pins: &[Lit],
        budget: &Budget,
    ) -> Result<Option<Vec<bool>>> {
        if !engine.solve(pins)? {
            return Ok(None);
        }
        let mut best = engine.values();
        if self.costs.is_constant() || self.descend(engine, pins, &mut best)? {
            return Ok(Some(best));
        }
        self.cheapest(pins, budget)
    }

    /// A cheaper answer set avoids some penalty of each one so far. Says whether there is none left that does.
    fn descend(self, engine: &mut Engine, pins: &[Lit], best: &mut Vec<bool>) -> Result<bool> {
        engine.add_variable();
        let switch = Atom(engine.variable_count() as u32 - 1);
        let assumptions = [pins, &[switch.positive()]].concat();

        let (mut latest, mut is_left) = (best.clone(), None);
        for _ in 0..CONFIG.descents {
            let penalties = self.costs.0.iter().flat_map(|level| level.penalties());
            let avoided = penalties.filter(|(lit, _)| lit.holds(&latest)).map(|(lit, _)| !lit);
            engine.require_any(avoided.chain([switch.negative()]));
            is_left = engine.solve_within(&assumptions, CONFIG.descent_conflicts)?;
            if is_left != Some(true) {
                break;
            }
            latest = engine.values();
            if self.costs.value(&latest) < self.costs.value(best) {
                best.clone_from(&latest);
            }
        }
        engine.require_any([switch.negative()]);
        Ok(is_left == Some(false))
    }
}

/// clasp adds the weights of equal literals in 32 bits. So in a wider sum, each share of a weight is put on an
/// atom of its own, which must be chosen if the literal holds.
fn objectives(costs: &Costs, rules: &mut Rules) -> Vec<Objective> {
    const MOST: i64 = i32::MAX as i64;
    let mut objectives = Vec::new();
    for (level, rank) in costs.0.iter().filter(|level| !level.terms.is_empty()).zip(0..) {
        let is_wide = level.penalties().map(|(_, weight)| weight).sum::<i64>() > MOST;
        let mut terms = Vec::new();
        for (lit, weight) in level.penalties() {
            for start in (0..weight).step_by(MOST as usize) {
                let payer = if is_wide { consequence_of(lit, rules) } else { lit };
                terms.push((payer, (weight - start).min(MOST) as i32));
            }
        }
        objectives.push(Objective { priority: -rank, terms });
    }
    objectives
}

fn consequence_of(lit: Lit, rules: &mut Rules) -> Lit {
    let atom = rules.fresh();
    rules.add(true, [atom], []);
    rules.add_constraint([lit, atom.negative()]);
    atom.positive()
}
