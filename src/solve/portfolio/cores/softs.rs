//! One level of the costs as soft literals, each of which costs its weight where it fails.
//!
//! A core is a set of soft literals that cannot all hold. Its least weight is paid for certain, so it is taken off
//! each of them, and a new soft literal says that no more than one fails (OLL: Andres, Kaufmann, Matheis and Schaub
//! 2012). When that literal is in a core, the next one says that no more than two fail. The counting is `rustsat`'s
//! totalizer.
//!
//! # Example
//!
//! The soft literals `a`, `b` and `c` weigh 3, 2 and 2, and they are a core. Then 2 is paid, `a` still weighs 1,
//! and "at most one of the three fails" weighs 2. Every answer set costs the same as before.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;
use rustsat::encodings::card::{BoundUpper, BoundUpperIncremental, Totalizer};
use rustsat::instances::{BasicVarManager, Cnf, ManageVars};
use rustsat::types as sat;

use crate::base::{Error, Result};
use crate::program::{Atom, Lit, Objective};
use crate::solve::Solver;

/// That no more than `most` of the soft literals of an earlier core fail.
#[derive(Clone, Copy)]
struct Limit {
    counter: usize,
    most: usize,
}

#[derive(Clone, Copy)]
struct Soft {
    weight: i64,
    limit: Option<Limit>,
}

#[derive(Default)]
pub(super) struct SoftLiterals {
    soft_from_lit: FxHashMap<Lit, Soft>,
    /// The same literals, the heaviest first as of the last release.
    order: Vec<Lit>,
    counters: Vec<Totalizer>,
    /// Limits that have a weight and no literal yet. Cores among the other soft literals are cheaper to find, so
    /// those come first (Berg and Järvisalo 2017).
    held_back: Vec<(Limit, i64)>,
    /// What every answer set costs at least.
    pub paid: i64,
}

fn to_sat(lit: Lit) -> sat::Lit {
    sat::Lit::new(lit.atom().0, lit.is_negative())
}

fn from_sat(lit: sat::Lit) -> Lit {
    Atom(lit.vidx32()).with_value(lit.is_pos())
}

impl SoftLiterals {
    pub fn new(level: &Objective) -> Self {
        let mut softs = Self::default();
        let mut cost_from_atom = std::collections::BTreeMap::<Atom, i64>::new();
        for &(lit, weight) in &level.terms {
            let weight = i64::from(weight);
            *cost_from_atom.entry(lit.atom()).or_default() +=
                if lit.is_positive() { weight } else { -weight };
            softs.paid += if lit.is_positive() { 0 } else { weight };
        }

        for (atom, cost) in cost_from_atom {
            softs.paid += cost.min(0);
            if cost != 0 {
                softs.add(atom.with_value(cost < 0), Soft { weight: cost.abs(), limit: None });
            }
        }
        softs.sort();
        softs
    }

    fn add(&mut self, lit: Lit, soft: Soft) {
        match self.soft_from_lit.get_mut(&lit) {
            Some(known) => known.weight += soft.weight,
            None => {
                self.soft_from_lit.insert(lit, soft);
                self.order.push(lit);
            }
        }
    }

    fn sort(&mut self) {
        self.order.sort_by_cached_key(|lit| Reverse(self.soft_from_lit[lit].weight));
    }

    pub fn weight(&self, lit: Lit) -> i64 {
        self.soft_from_lit.get(&lit).map_or(0, |soft| soft.weight)
    }

    pub fn at_least(&self, weight: i64) -> Vec<Lit> {
        self.order.iter().copied().filter(|&lit| self.weight(lit) >= weight).collect()
    }

    pub fn heaviest_below(&self, weight: i64) -> Option<i64> {
        self.soft_from_lit.values().map(|soft| soft.weight).filter(|&own| own < weight).max()
    }

    pub fn has_held_back(&self) -> bool {
        !self.held_back.is_empty()
    }

    pub fn pay(&mut self, core: &[Lit]) {
        let least = core.iter().map(|&lit| self.weight(lit)).min().expect("the core is not empty");
        self.paid += least;

        for lit in core {
            let soft = self.soft_from_lit.get_mut(lit).expect("a core consists of soft literals");
            soft.weight -= least;
            if let Some(Limit { counter, most }) = soft.limit {
                self.held_back.push((Limit { counter, most: most + 1 }, least));
            }
        }
        self.forget(|weight| weight == 0);

        if core.len() > 1 {
            self.held_back.push((Limit { counter: self.counters.len(), most: 1 }, least));
            self.counters.push(core.iter().map(|&lit| to_sat(!lit)).collect());
        }
    }

    /// Takes out the soft literals with such a weight, and gives them.
    pub fn forget(&mut self, is_meant: impl Fn(i64) -> bool) -> Vec<Lit> {
        let softs = &mut self.soft_from_lit;
        let gone: Vec<_> = self.order.extract_if(.., |lit| is_meant(softs[lit].weight)).collect();
        for lit in &gone {
            softs.remove(lit);
        }
        gone
    }

    /// Turns the limits that were held back into soft literals, and gives those.
    pub fn release(&mut self, solver: &mut dyn Solver) -> Result<Vec<Lit>> {
        let mut released = Vec::new();
        for (limit, weight) in std::mem::take(&mut self.held_back) {
            if let Some(lit) = self.encode(limit, solver)? {
                self.add(lit, Soft { weight, limit: Some(limit) });
                released.push(lit);
            }
        }
        self.sort();
        Ok(released)
    }

    /// A literal that enforces the limit. Nothing if it cannot be passed.
    fn encode(&mut self, limit: Limit, solver: &mut dyn Solver) -> Result<Option<Lit>> {
        let counter = &mut self.counters[limit.counter];
        let mut variables = BasicVarManager::from_next_free(sat::Var::new(solver.atom_count() as u32));
        let mut clauses = Cnf::new();
        counter
            .encode_ub_change(limit.most..=limit.most, &mut clauses, &mut variables)
            .map_err(|_| Error::budget("there is no memory left for counting"))?;

        while solver.atom_count() < variables.n_used() as usize {
            solver.add_atom()?;
        }
        for clause in clauses {
            solver.require_any(&clause.into_iter().map(from_sat).collect::<Vec<_>>())?;
        }

        let enforcing =
            counter.enforce_ub(limit.most).map_err(|_| Error::internal("a limit is not encoded"))?;
        Ok(enforcing.first().copied().map(from_sat))
    }
}
