//! Puts the components' samples together into answer sets of the source, and verifies them.

use super::Request;
use super::components::Counted;
use crate::base::{Budget, Error, Result};
use crate::kernel::reduce::Expander;
use crate::program::{Edge, Rules};
use crate::solve::{Checker, Problem};

/// The first batch is drawn before the count is known, so it is small. The others grow quickly, since a component
/// that is enumerated is gone through again for each.
const FIRST_BATCH: usize = 1000;
const GROWTH: usize = 8;

/// About the most memory that one batch takes.
const BATCH_BYTES: usize = 16 << 20;
/// What a sample takes beside its atoms, while an enumeration looks for it.
const BYTES_PER_POSITION: usize = 16;

fn largest_batch(problem: &Problem) -> usize {
    (BATCH_BYTES / (problem.rules.atom_count() + BYTES_PER_POSITION)).max(1)
}

impl Request {
    /// Asks for this many samples of a problem in all.
    pub(super) fn with_samples(self, total: usize, problem: &Problem) -> Self {
        let samples = total.min(FIRST_BATCH).min(largest_batch(problem));
        Self { samples, has_further_batches: total > samples, ..self }
    }
}

pub(crate) struct Sampler<'a> {
    /// Of the source.
    pub(super) rules: &'a Rules,
    pub(super) edges: &'a [Edge],
    pub(super) problem: &'a Problem,
    pub(super) expansion: &'a Rules,
    /// Nothing if there is no answer set.
    pub(super) components: Option<Vec<Counted>>,
    pub(super) total: usize,
}

impl Sampler<'_> {
    /// Hands each sample to `take`, by atom.
    pub fn draw(self, budget: &Budget, mut take: impl FnMut(&[bool]) -> Result<()>) -> Result<()> {
        let Some(mut components) = self.components.filter(|_| self.total > 0) else { return Ok(()) };
        let mut expander =
            Expander::new(self.expansion).map_err(|_| Error::internal("the expansion is not stratified"))?;
        let checker = Checker::new(self.rules);
        let mut values = vec![false; self.expansion.atom_count()];

        let phase = budget.phase("drawing samples");
        let mut batch = 0..Request::default().with_samples(self.total, self.problem).samples;
        for number in 0..self.total {
            budget.check()?;
            phase.update(|| format!("drawing samples: {number} of {}", self.total));
            if number == batch.end {
                let len = (GROWTH * batch.len()).min(largest_batch(self.problem)).min(self.total - number);
                batch = number..number + len;
                components.iter_mut().try_for_each(|it| it.tally.samples.refill(len, budget))?;
            }

            for Counted { piece, tally } in &components {
                let drawn = &tally.samples.batch[(number - batch.start) * piece.atoms.len()..];
                for (atom, &value) in piece.atoms.iter().zip(drawn) {
                    values[self.problem.source_atoms[atom.index()].index()] = value;
                }
            }
            expander.expand(&mut values);
            checker.verify(self.rules, self.edges, &values, budget)?;
            take(&values)?;
        }
        Ok(())
    }
}
