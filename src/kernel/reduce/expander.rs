//! Evaluates a stratified program above given atoms, which turns a core's answer set into the source's.

use std::ops::Range;

use crate::base::{Components, Lists};
use crate::program::{Atom, Rules};

/// Rules that are evaluated together: one recursive stratum, or any number of others.
struct Run {
    rules: Range<usize>,
    is_recursive: bool,
}

pub(crate) struct Expander {
    /// Sorted by stratum.
    rules: Rules,
    runs: Vec<Run>,
    /// For each atom, the rules of its own stratum that have it in the positive body.
    recursive_uses: Lists<u32>,
    /// By rule, while its stratum is evaluated.
    missing: Vec<i64>,
}

impl Expander {
    /// Fails with the index of a rule that guesses, constrains, or lies on a cycle through negation.
    pub fn new(expansion: &Rules) -> Result<Self, usize> {
        let strata = expansion.strata();
        let stratum = |atom: Atom| strata.of(atom.index());
        let order = order_by_stratum(expansion, &strata)?;

        let mut rules = expansion.emptied();
        let mut runs: Vec<Run> = Vec::new();
        for group in order.chunk_by(|(a, _), (b, _)| a == b) {
            let start = rules.len();
            for &(_, index) in group {
                rules.push(expansion.get(index));
            }

            let (own, _) = group[0];
            let is_recursive = strata.cyclic[own];
            match runs.last_mut() {
                Some(run) if !run.is_recursive && !is_recursive => run.rules.end = rules.len(),
                _ => runs.push(Run { rules: start..rules.len(), is_recursive }),
            }
        }

        let recursive_uses = Lists::inverted_index(
            rules.atom_count(),
            || rules.iter(),
            |rule| {
                rule.positive_body()
                    .filter(move |&atom| stratum(atom) == stratum(rule.head[0]))
                    .map(Atom::index)
            },
        );
        Ok(Self { missing: vec![0; rules.len()], rules, runs, recursive_uses })
    }

    /// Sets the value of every atom that the expansion defines.
    pub fn expand(&mut self, values: &mut [bool]) {
        for rule in self.rules.iter() {
            values[rule.head[0].index()] = false;
        }

        let mut derived = Vec::new();
        for run in &self.runs {
            for index in run.rules.clone() {
                let rule = self.rules.get(index);
                if run.is_recursive {
                    let held = rule.weighted_body().filter(|(lit, _)| lit.holds(values));
                    self.missing[index] = rule.bound() - held.map(|(_, weight)| weight).sum::<i64>();
                    if self.missing[index] <= 0 {
                        derived.push(rule.head[0]);
                    }
                } else if rule.body_holds(values) {
                    values[rule.head[0].index()] = true;
                }
            }

            while let Some(atom) = derived.pop() {
                if std::mem::replace(&mut values[atom.index()], true) {
                    continue;
                }
                for &index in &self.recursive_uses[atom.index()] {
                    let rule = self.rules.get(index as usize);
                    self.missing[index as usize] -= rule.weight_of(atom.positive());
                    if self.missing[index as usize] <= 0 {
                        derived.push(rule.head[0]);
                    }
                }
            }
        }
    }
}

/// The stratum and index of each rule, sorted. Fails as [`Expander::new`] does.
fn order_by_stratum(rules: &Rules, strata: &Components) -> Result<Vec<(usize, usize)>, usize> {
    let mut order = Vec::with_capacity(rules.len());
    for (index, rule) in rules.iter().enumerate() {
        let own = strata.of(rule.forced_head().ok_or(index)?.index());
        if rule.body.iter().any(|lit| lit.is_negative() && strata.of(lit.atom().index()) == own) {
            return Err(index);
        }
        order.push((own, index));
    }
    order.sort_unstable();
    Ok(order)
}
