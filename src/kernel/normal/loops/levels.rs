//! Level numbers in binary (Janhunen 2004): each true atom guesses in which round it is derived.
//!
//! A true atom needs a support whose atoms all have lower levels, which rules out unfounded loops. No
//! support may allow a lower level than the one guessed, and false atoms have level 0, so each answer set
//! has exactly one numbering.
//!
//! # Example
//!
//! ```text
//! a :- x.    a :- b.    b :- y.    b :- a.
//! ```
//!
//! The rules stay, and `b` gets these further ones, as does `a`. Its level has the digits `b0` and `b1`, and
//! each comparison stands for a few rules over the digits.
//!
//! ```text
//! { b0; b1 } :- b.     :- b, not on_time.
//!
//! on_time :- y.                               % from b :- y.
//! :- y, b0.    :- y, b1.
//!
//! on_time :- a, level(a) + 1 ≤ level(b).      % from b :- a.
//! :- a, level(a) + 1 < level(b).
//! ```
//!
//! With `x` alone, `a` has level 0. Then `b` is not on time at level 0 and too late at 2 or 3, so it has
//! level 1. With neither `x` nor `y`, `a` and `b` cannot hold each other up: each would have to lie one
//! level above the other.

use rustc_hash::FxHashMap;

use super::{Support, System};
use crate::kernel::config::CONFIG;
use crate::program::{Atom, Lit, Rules};

/// What the size of the encoding depends on.
#[derive(Clone, Copy, Default)]
pub(super) struct Measure {
    pub atoms: usize,
    pub supports: usize,
    pub needs: usize,
}

impl Measure {
    /// An estimate of rules plus literals in the kernel.
    pub fn size(&self) -> usize {
        digits(self.atoms) * (18 * self.atoms + 10 * self.needs) + 5 * self.supports + 6 * self.needs
    }
}

/// Enough digits for `atoms` itself, so that adding 1 to a level never wraps round.
fn digits(atoms: usize) -> usize {
    (usize::BITS - atoms.leading_zeros()) as usize
}

pub(super) fn write(system: &System, rules: &mut Rules) {
    let width = digits(system.atoms.len());
    let levels: Vec<Vec<Atom>> =
        system.atoms.iter().map(|_| (0..width).map(|_| rules.fresh()).collect()).collect();
    let successors: Vec<_> = levels.iter().map(|level| successor(level, rules)).collect();

    for ((&atom, level), supports) in system.atoms.iter().zip(&levels).zip(&system.supports) {
        rules.add(true, level.iter().copied(), [atom.positive()]);
        let on_time = rules.fresh();
        rules.add_constraint([atom.positive(), on_time.negative()]);

        let mut head = Head { level, on_time, comparison_from_need: FxHashMap::default() };
        for support in supports {
            let needs = support.needs.iter().map(|&need| system.atoms[need as usize].positive());
            let body: Vec<Lit> = needs.chain(support.condition).collect();
            rules.add_normal(atom, body.iter().copied());
            if support.needs.is_empty() {
                head.require_level_zero(&body, rules);
            } else {
                head.require_next_level(support, &body, &successors, rules);
            }
        }
    }
}

/// What the supports of one atom share.
struct Head<'a> {
    level: &'a [Atom],
    /// Whether some support derives the atom by its level.
    on_time: Atom,
    /// The level of a needed atom, plus 1, against `level`.
    comparison_from_need: FxHashMap<u32, Comparison>,
}

impl Head<'_> {
    /// For a support that needs no atom of the loop.
    fn require_level_zero(&self, body: &[Lit], rules: &mut Rules) {
        rules.add_normal(self.on_time, body.iter().copied());
        for digit in self.level {
            rules.add_constraint(body.iter().copied().chain([digit.positive()]));
        }
    }

    /// The level is at most one above the highest of the needed atoms, and on time if it is just that.
    fn require_next_level(
        &mut self,
        support: &Support,
        body: &[Lit],
        successors: &[Vec<Lit>],
        rules: &mut Rules,
    ) {
        let comparisons = &mut self.comparison_from_need;
        for &need in &support.needs {
            comparisons
                .entry(need)
                .or_insert_with(|| Comparison::new(&successors[need as usize], self.level, rules));
        }

        let below = support.needs.iter().map(|need| comparisons[need].below.positive());
        rules.add_constraint(body.iter().copied().chain(below));

        let at_most: Vec<_> = match support.needs[..] {
            // The constraint has excluded "below", and equal digits are among the covered ones.
            [need] => comparisons[&need].covered.clone(),
            _ => support
                .needs
                .iter()
                .filter_map(|need| Some(comparisons.get_mut(need)?.at_most(rules)))
                .collect(),
        };
        rules.add_normal(self.on_time, body.iter().copied().chain(at_most));
    }
}

/// The digits of the number plus 1, lowest first.
fn successor(digits: &[Atom], rules: &mut Rules) -> Vec<Lit> {
    let mut result = vec![digits[0].negative()];
    let mut carry = digits[0];
    for digit in &digits[1..] {
        let neither = rules.define([digit.negative(), carry.negative()]);
        carry = rules.define([digit.positive(), carry.positive()]);
        result.push(rules.define([neither.negative(), carry.negative()]).positive());
    }
    result
}

/// How a number x compares with a number y.
struct Comparison {
    /// x < y.
    below: Atom,
    /// A body that holds if every digit that is set in x is set in y.
    covered: Vec<Lit>,
    at_most: Option<Atom>,
}

impl Comparison {
    fn new(x: &[Lit], y: &[Atom], rules: &mut Rules) -> Self {
        let below = rules.fresh();
        let mut covered: Vec<Lit> = Vec::new();
        for (position, (&x, y)) in x.iter().zip(y).enumerate().rev() {
            rules.add_normal(below, covered.iter().copied().chain([!x, y.positive()]));
            covered.push(rules.define([x, y.negative()]).negative());
            if covered.len() >= CONFIG.level_digit_group && position > 1 {
                covered = vec![rules.define(covered).positive()];
            }
        }
        Self { below, covered, at_most: None }
    }

    /// x ≤ y.
    fn at_most(&mut self, rules: &mut Rules) -> Lit {
        let atom = self.at_most.get_or_insert_with(|| {
            let above = rules.fresh();
            let covered = rules.define(self.covered.iter().copied());
            rules.add_normal(above, [covered.negative(), self.below.negative()]);
            above
        });
        atom.negative()
    }
}
