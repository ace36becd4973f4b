//! Picks the variable to branch on, by what branching on it has gained before (pseudocosts: Bénichou and
//! others 1971).

use crate::program::{Atom, Lit};

/// A value that is nearer to 0 or 1 counts as whole.
const WHOLE: f64 = 1e-5;

/// Lets the other branch decide where one gains nothing.
const LEAST_GAIN: f64 = 1e-6;

#[derive(Clone, Copy, Default)]
struct Record {
    /// By how much the bound rose, for each unit that the literal had to rise.
    total: f64,
    trials: u32,
}

impl Record {
    fn mean(self) -> Option<f64> {
        (self.trials > 0).then(|| self.total / f64::from(self.trials))
    }
}

pub(super) struct Pseudocosts {
    by_literal: Vec<Record>,
    overall: Record,
}

pub(super) fn is_fractional(value: f64) -> bool {
    value > WHOLE && value < 1.0 - WHOLE
}

impl Pseudocosts {
    pub fn new(variables: usize) -> Self {
        Self { by_literal: vec![Record::default(); 2 * variables], overall: Record::default() }
    }

    /// A literal that had this value was made true.
    pub fn record(&mut self, lit: Lit, value: f64, gain: f64) {
        for record in [&mut self.by_literal[lit.index()], &mut self.overall] {
            record.total += gain.max(0.0) / (1.0 - value).max(WHOLE);
            record.trials += 1;
        }
    }

    pub fn trials(&self, variable: Atom) -> u32 {
        let trials = |lit: Lit| self.by_literal[lit.index()].trials;
        trials(variable.positive()).min(trials(variable.negative()))
    }

    /// The product of what its two branches promise.
    pub fn promise(&self, variable: Atom, value: f64) -> f64 {
        let rate = |lit: Lit| self.by_literal[lit.index()].mean().or(self.overall.mean()).unwrap_or(1.0);
        let gain = |lit: Lit, distance: f64| (rate(lit) * distance).max(LEAST_GAIN);
        gain(variable.positive(), 1.0 - value) * gain(variable.negative(), value)
    }

    /// The variables with fractional values, the most promising first.
    pub fn ranking(&self, point: &[f64]) -> Vec<Atom> {
        let fractional = point.iter().zip((0..).map(Atom)).filter(|&(&value, _)| is_fractional(value));
        let mut ranked: Vec<_> =
            fractional.map(|(&value, variable)| (self.promise(variable, value), variable)).collect();
        ranked.sort_by(|(a, _), (b, _)| b.total_cmp(a));
        ranked.into_iter().map(|(_, variable)| variable).collect()
    }
}
