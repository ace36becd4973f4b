//! The costs of a side as linear sums, in a form in which equal terms cancel.

use crate::program::{Atom, Lit, Program, Rules};

/// A constant plus the weights of the true atoms. Each atom has one term, whose weight is not 0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Linear {
    pub constant: i64,
    /// Sorted.
    pub terms: Vec<(Atom, i64)>,
}

/// A sum for each priority that either program has, the highest first. Empty where costs are not compared.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Costs(pub Vec<Linear>);

/// What is known of an atom's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Value {
    Constant(bool),
    Like(Lit),
}

impl Linear {
    pub fn new(mut constant: i64, weighted: impl IntoIterator<Item = (Lit, i64)>) -> Self {
        let mut terms = Vec::new();
        for (lit, weight) in weighted {
            if lit.is_negative() {
                constant += weight;
            }
            terms.push((lit.atom(), if lit.is_positive() { weight } else { -weight }));
        }
        terms.sort_unstable();
        let merged = |same: &[(Atom, i64)]| (same[0].0, same.iter().map(|&(_, weight)| weight).sum());
        let terms = terms.chunk_by(|a, b| a.0 == b.0).map(merged).filter(|&(_, weight)| weight != 0);
        Self { constant, terms: terms.collect() }
    }

    fn weighted(&self, factor: i64) -> impl Iterator<Item = (Lit, i64)> {
        self.terms.iter().map(move |&(atom, weight)| (atom.positive(), factor * weight))
    }

    /// The terms with positive weights, which takes the opposite literal of each that has a negative one.
    pub fn penalties(&self) -> impl Iterator<Item = (Lit, i64)> {
        self.terms.iter().map(|&(atom, weight)| (atom.with_value(weight > 0), weight.abs()))
    }

    pub fn value(&self, values: &[bool]) -> i64 {
        let paid = self.terms.iter().filter(|(atom, _)| values[atom.index()]);
        self.constant + paid.map(|&(_, weight)| weight).sum::<i64>()
    }

    pub fn minus(&self, other: &Self) -> Self {
        Self::new(self.constant - other.constant, self.weighted(1).chain(other.weighted(-1)))
    }

    pub fn negated(&self) -> Self {
        Self::default().minus(self)
    }

    pub fn substituted(&self, value_of: impl Fn(Atom) -> Value) -> Self {
        let (mut constant, mut terms) = (self.constant, Vec::new());
        for &(atom, weight) in &self.terms {
            match value_of(atom) {
                Value::Constant(holds) => constant += i64::from(holds) * weight,
                Value::Like(lit) => terms.push((lit, weight)),
            }
        }
        Self::new(constant, terms)
    }

    /// A fresh atom that holds if the sum is greater than `bound`.
    pub fn exceeds(&self, bound: i64, rules: &mut Rules) -> Atom {
        let least = self.constant + self.terms.iter().map(|&(_, weight)| weight.min(0)).sum::<i64>();
        let atom = rules.fresh();
        rules.add_sum(false, [atom], bound + 1 - least, self.penalties());
        atom
    }
}

impl Costs {
    /// A priority that the program lacks costs nothing.
    pub fn of(program: &Program, priorities: &[i32]) -> Self {
        let level = |&priority: &i32| {
            let levels = program.objectives.iter().filter(|level| level.priority == priority);
            Linear::new(0, levels.flat_map(|level| &level.terms).map(|&(lit, weight)| (lit, weight.into())))
        };
        Self(priorities.iter().map(level).collect())
    }

    /// An atom comes once for each level that has it.
    pub fn atoms(&self) -> impl Iterator<Item = Atom> {
        self.0.iter().flat_map(|level| &level.terms).map(|&(atom, _)| atom)
    }

    pub fn is_constant(&self) -> bool {
        self.atoms().next().is_none()
    }

    pub fn is_zero(&self) -> bool {
        self.0.iter().all(|level| *level == Linear::default())
    }

    /// These compare as clingo compares costs.
    pub fn value(&self, values: &[bool]) -> Vec<i64> {
        self.0.iter().map(|level| level.value(values)).collect()
    }

    pub fn minus(&self, other: &Self) -> Self {
        Self(self.0.iter().zip(&other.0).map(|(own, other)| own.minus(other)).collect())
    }

    pub fn substituted(&self, value_of: impl Fn(Atom) -> Value) -> Self {
        Self(self.0.iter().map(|level| level.substituted(&value_of)).collect())
    }

    /// Derives `head` if the highest level that is not 0 is positive.
    pub fn derive_if_positive(&self, head: Atom, rules: &mut Rules) {
        let mut none_is_negative = Vec::new();
        for level in self.0.iter().filter(|level| **level != Linear::default()) {
            let is_positive = level.exceeds(0, rules).positive();
            rules.add_normal(head, none_is_negative.iter().copied().chain([is_positive]));
            if !std::ptr::eq(level, &self.0[self.0.len() - 1]) {
                none_is_negative.push(level.negated().exceeds(0, rules).negative());
            }
        }
    }
}
