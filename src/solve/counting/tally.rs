//! The count, the marginals and the samples of a finished search.

use num_bigint::BigUint;

use super::samples::Samples;
use super::{Request, Tally};
use crate::base::{Budget, Result};
use crate::count::formula::Meaning;
use crate::count::number::{Number, random_below};
use crate::count::search::CachedSearch;

pub(super) fn tally(search: CachedSearch<Number>, request: &Request, budget: &Budget) -> Result<Tally> {
    let count = search.lower_bound().into_big();
    let mut tally = Tally { count: count.clone(), ..Tally::default() };
    if !request.needs_record() || count == BigUint::ZERO {
        return Ok(tally);
    }

    let (formula, record) = search.into_formula_and_record();
    let counts = record.into_counts::<Number>(budget)?;
    if request.marginals {
        let marginals = counts.marginals(formula.variable_count());
        let marginal = |meaning: &Meaning| match *meaning {
            Meaning::Constant(value) => &count * u8::from(value),
            Meaning::Literal(lit) if lit.is_positive() => marginals[lit.atom().index()].to_big(),
            Meaning::Literal(lit) => &count - marginals[lit.atom().index()].to_big(),
        };
        tally.marginals = formula.meanings.iter().map(marginal).collect();
    }

    if request.samples > 0 {
        let mut rng = fastrand::Rng::with_seed(request.seed);
        let draw = move |wanted, budget: &Budget| {
            let mut samples = Vec::new();
            for _ in 0..wanted {
                budget.check()?;
                let drawn =
                    counts.walk(|first, both| random_below(&both.to_big(), &mut rng) < first.to_big());
                samples.extend(formula.answer_set(&drawn));
            }
            Ok(samples)
        };
        tally.samples = Samples::new(request, draw, budget)?;
    }
    Ok(tally)
}
