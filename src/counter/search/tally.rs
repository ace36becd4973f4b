//! What a search has found: a lower bound while it runs, and at the end the count, marginals and samples.

use num_bigint::BigUint;

use super::Search;
use crate::budget::Budget;
use crate::count::{Tally, Wishes};
use crate::counter::formula::Meaning;
use crate::counter::number::Number;
use crate::error::Result;

impl Search {
    /// The solutions seen so far. An unfinished branch only counts if no subproblem of it is still untouched.
    pub fn lower_bound(&self) -> BigUint {
        let mut inner = Number::ZERO;
        let mut inner_end = 0;
        for frame in self.frames.iter().rev() {
            let current =
                if inner_end == frame.end { frame.product.clone().times(inner) } else { Number::ZERO };
            inner = frame.sum.clone().plus(current);
            inner_end = frame.end;
        }
        self.total.clone().unwrap_or(inner).into_big()
    }

    /// The result of a finished search.
    pub fn tally(&self, wishes: &Wishes, budget: &Budget) -> Result<Tally> {
        let count = self.lower_bound();
        let mut tally = Tally { count: count.clone(), ..Tally::default() };
        let Some(record) = &self.record else { return Ok(tally) };
        if count == BigUint::ZERO {
            return Ok(tally);
        }

        let meanings = &self.plan.formula.meanings;
        let variables = self.plan.ends.len();
        if wishes.marginals {
            let marginals = record.marginals(variables);
            let marginal = |meaning: &Meaning| match *meaning {
                Meaning::Constant(value) => &count * u8::from(value),
                Meaning::Literal(lit) if lit.is_positive() => marginals[lit.atom().index()].clone(),
                Meaning::Literal(lit) => &count - &marginals[lit.atom().index()],
            };
            tally.marginals = meanings.iter().map(marginal).collect();
        }

        let mut rng = fastrand::Rng::with_seed(wishes.seed);
        for _ in 0..wishes.samples {
            budget.check()?;
            let holds = record.sample(variables, &mut rng);
            let value = |meaning: &Meaning| match *meaning {
                Meaning::Constant(value) => value,
                Meaning::Literal(lit) => holds(lit),
            };
            tally.samples.extend(meanings.iter().map(value));
        }
        Ok(tally)
    }
}
