//! Evaluates a stratified program above given atoms, which turns a core's answer set into the source's.

use crate::program::{Atom, Lists, Rules};

pub(crate) struct Expander {
    /// Sorted by stratum.
    rules: Rules,
    /// Runs of `rules`, each with whether it is one recursive stratum.
    runs: Vec<(std::ops::Range<usize>, bool)>,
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
        let mut order = Vec::with_capacity(expansion.len());
        for (index, rule) in expansion.iter().enumerate() {
            let own = stratum(rule.forced_head().ok_or(index)?);
            if rule.body.iter().any(|lit| lit.is_negative() && stratum(lit.atom()) == own) {
                return Err(index);
            }
            order.push((own, index));
        }
        order.sort_unstable();
        let mut rules = expansion.emptied();
        let mut runs: Vec<(std::ops::Range<usize>, bool)> = Vec::new();
        for group in order.chunk_by(|a, b| a.0 == b.0) {
            let (start, recursive) = (rules.len(), strata.cyclic[group[0].0]);
            group.iter().for_each(|&(_, index)| rules.push(expansion.get(index)));
            match runs.last_mut() {
                Some((run, false)) if !recursive => run.end = rules.len(),
                _ => runs.push((start..rules.len(), recursive)),
            }
        }
        let recursive_uses = Lists::build(rules.atom_count(), |pairs| {
            for (index, rule) in rules.iter().enumerate() {
                let inner = rule.positive_body().filter(|&atom| stratum(atom) == stratum(rule.head[0]));
                inner.for_each(|atom| pairs.add(atom.index(), index as u32));
            }
        });
        Ok(Self { missing: vec![0; rules.len()], rules, runs, recursive_uses })
    }

    /// Sets the value of every atom that the expansion defines.
    pub fn expand(&mut self, values: &mut [bool]) {
        self.rules.iter().for_each(|rule| values[rule.head[0].index()] = false);
        let mut derived = Vec::new();
        for (run, recursive) in &self.runs {
            for index in run.clone() {
                let rule = self.rules.get(index);
                if *recursive {
                    let held = rule.weighted_body().filter(|(lit, _)| lit.holds(values));
                    self.missing[index] = rule.bound() - held.map(|(_, weight)| weight).sum::<i64>();
                    derived.extend((self.missing[index] <= 0).then_some(rule.head[0]));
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
                    derived.extend((self.missing[index as usize] <= 0).then_some(rule.head[0]));
                }
            }
        }
    }
}
