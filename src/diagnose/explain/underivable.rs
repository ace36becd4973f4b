//! Follows a needed atom that nothing derives down to what was missing.

use std::collections::BTreeSet;

use super::case::Case;
use super::conflict::Cutter;
use super::result::{Attempt, Underivable};
use crate::ground::provenance::Origin;
use crate::ground::provenance::matcher::{Lack, Wanted};
use crate::kernel::reduce::{Truth, well_founded};
use crate::program::{Atom, Lit};
use crate::syntax::StatementKind;

const MAX_ATOMS: usize = 3;
const MAX_ATTEMPTS: usize = 6;

impl Case<'_> {
    pub(super) fn underivable(&self) -> Vec<Underivable> {
        let cutter = Cutter::new(&self.traced.program);
        let needed = self.needed_but_false(&cutter);
        if needed.is_empty() {
            return Vec::new();
        }
        let truth = well_founded(&self.traced.program.rules);
        needed.into_iter().take(MAX_ATOMS).map(|atom| self.follow(atom, &cutter, &truth)).collect()
    }

    /// The atoms whose definitions alone make them false, and which the conflict needs to be true. One that would
    /// merely switch a rule off is not needed.
    fn needed_but_false(&self, cutter: &Cutter<'_>) -> Vec<Atom> {
        let (traced, rules) = (&self.traced, &self.traced.program.rules);
        let defined: BTreeSet<_> = self.defined().collect();
        let excerpt = cutter.excerpt(&self.members);
        let own_truth = well_founded(&excerpt.rules);
        let truth = |lit: Lit| excerpt.find(lit).map(|lit| Truth::of(lit, &own_truth));

        // A constraint wants its literals false. An atom passes what is wanted of it on to its rules' bodies.
        let mut todo = Vec::new();
        for &index in self.rules.iter().rev().filter(|&&index| rules.get(index).is_constraint()) {
            let is_bound = matches!(traced.origins[index], Origin::Instance(it) if traced.statements[it.statement].kind == StatementKind::Rule);
            let body = rules.get(index).body.iter().rev();
            todo.extend(body.filter(|lit| !is_bound || !traced.is_visible(lit.atom())).map(|&lit| !lit));
        }

        let mut seen = BTreeSet::new();
        let mut needed = Vec::new();
        while let Some(wanted) = todo.pop() {
            let atom = wanted.atom();
            if !defined.contains(&atom) || !seen.insert(wanted) {
                continue;
            }

            let is_visible = traced.is_visible(atom);
            let definition = &cutter.rules_from_head[atom.index()];
            let bodies = definition.iter().map(|&index| rules.get(index as usize).body);
            if wanted.is_positive() && truth(wanted) == Some(Truth::False) && is_visible {
                needed.push(atom);
            } else if wanted.is_negative() {
                todo.extend(bodies.filter(|body| !is_visible || body.len() == 1).flatten().map(|&lit| !lit));
            } else if !is_visible || definition.len() == 1 {
                todo.extend(bodies.flatten());
            }
        }
        needed
    }

    /// Goes from an atom to the one that its closest rule lacks, until one has no ground rule.
    fn follow(&self, start: Atom, cutter: &Cutter<'_>, truth: &[Truth]) -> Underivable {
        let traced = &self.traced;
        let body = |index: u32| traced.program.rules.get(index as usize).body;
        let failing =
            |index: u32| body(index).iter().copied().filter(|&lit| Truth::of(lit, truth) == Truth::False);
        let distance = |index: &u32| (failing(*index).count(), std::cmp::Reverse(body(*index).len()));

        let mut result =
            Underivable { atom: traced.label(start), attempts: Vec::new(), undefined: None, similar: None };
        let mut atom = start;
        let mut seen = BTreeSet::new();
        while seen.insert(atom) && result.attempts.len() < MAX_ATTEMPTS {
            let Some(closest) = cutter.rules_from_head[atom.index()].iter().copied().min_by_key(distance)
            else {
                self.follow_source(atom, &mut result);
                break;
            };

            let failed = failing(closest).find(|lit| traced.is_visible(lit.atom()));
            result.attempts.push(Attempt {
                atom: traced.label(atom),
                location: traced.location(traced.origins[closest as usize]),
                failed: failed.map(|lit| traced.literal_label(lit)),
                is_too_early: false,
            });
            let Some(next) = failed.filter(|lit| lit.is_positive()) else { break };
            atom = next.atom();
        }
        result
    }

    /// For an atom without a ground rule: the statement that came nearest to giving it one, and so on.
    fn follow_source(&self, atom: Atom, result: &mut Underivable) {
        let (traced, matcher) = (&self.traced, self.traced.matcher());
        let mut wanted = Wanted::read(&traced.label(atom));
        let mut seen = BTreeSet::new();
        while let Some(miss) = matcher.misses(&wanted).into_iter().find(|miss| seen.insert(miss.statement)) {
            let failed = match &miss.lack {
                Lack::Atom(next) => Some(next.text.clone()),
                Lack::Test(comparison) => Some(comparison.clone()),
                Lack::Blocked(fact) => matcher.domain.name(*fact).map(|name| format!("not {name}")),
                Lack::Later(_) | Lack::External => None,
            };
            let location = Some(traced.statements[miss.statement].location());
            let is_too_early = matches!(miss.lack, Lack::Later(_));
            result.attempts.push(Attempt { atom: wanted.text, location, failed, is_too_early });
            match miss.lack {
                Lack::Atom(next) if result.attempts.len() < MAX_ATTEMPTS => wanted = next,
                _ => return,
            }
        }

        // What is left is a rule that fails at an aggregate, or no rule at all.
        match self.near_misses.iter().find(|miss| miss.atom == atom && seen.is_empty()) {
            Some(miss) => {
                let location = traced.location(Origin::Instance(miss.instance));
                result.attempts.push(Attempt {
                    atom: wanted.text,
                    location,
                    failed: None,
                    is_too_early: false,
                });
            }
            None => (result.similar, result.undefined) = (matcher.similar(&wanted), Some(wanted.text)),
        }
    }
}
