//! Finds the origins of a few rules of a large program without grounding it again.
//!
//! The markers make gringo several times slower. A rule without an aggregate has the user's own atoms, so the
//! matcher can find an instance that says just the same.

use std::collections::BTreeSet;

use super::opened::{Head, Opened};
use super::{Origin, Traced, statements};
use crate::base::Budget;
use crate::program::{Lit, Program, Rule};

impl<'p> Traced<'p> {
    /// Only its facts have their origins.
    pub fn unmarked(source: &'p Program) -> Self {
        let mut traced = Self { statements: statements(source).into(), ..Self::unplaced(source) };
        for (rule, origin) in source.rules.iter().zip(&mut traced.origins).take(source.written) {
            if rule.is_normal() && rule.body.is_empty() && source.name(rule.head[0]).is_some() {
                *origin = Origin::Fact;
            }
        }
        traced
    }

    /// Gives these rules of an unmarked program their origins. Nothing if one of them has none that is certain.
    pub fn match_origins(&mut self, indices: &[usize], budget: &Budget) -> Option<()> {
        for &index in indices {
            if self.origins[index] == Origin::Auxiliary {
                budget.check().ok()?;
                let opened = self.instance_like(self.source.rules.get(index), budget)?;
                self.origins[index] = Origin::Instance(self.instance_of(&opened)?);
            }
        }
        Some(())
    }

    fn instance_like(&self, rule: Rule<'_>, budget: &Budget) -> Option<Opened> {
        let matcher = self.matcher();
        (rule.sum.is_none() && rule.atoms().all(|atom| self.source.name(atom).is_some())).then_some(())?;
        let is_open = |lit: &Lit| matcher.domain.settled(lit.atom()) != Some(lit.is_positive());
        let body: BTreeSet<_> = rule.body.iter().copied().filter(is_open).collect();

        let instances = match rule.head {
            [] => matcher.constraints_with(&body, budget)?,
            [first, ..] => matcher.definition(*first, budget)?.instances,
        };
        instances.into_iter().find(|opened| {
            let Head::Atoms { is_choice, options } = &opened.head else { return false };
            let is_allowed = |&atom| {
                options
                    .iter()
                    .any(|it| it.atom == atom && !it.conditions.iter().map(|it| &it.lit).any(is_open))
            };
            *is_choice == rule.choice
                && opened.aggregates.is_empty()
                && (rule.choice || options.len() == rule.head.len())
                && rule.head.iter().all(is_allowed)
                && opened.body.iter().all(|it| it.is_plain())
                && opened.body.iter().map(|it| it.lit).filter(is_open).collect::<BTreeSet<_>>() == body
        })
    }
}
