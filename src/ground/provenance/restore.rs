//! Puts back the literals that gringo took out of ground rules because it knew their values.

use std::collections::{BTreeMap, BTreeSet};

use super::opened::{Aggregate, Condition, Form, Opened};
use super::{Origin, Traced};
use crate::base::Budget;
use crate::program::{Atom, Lit, Rule};

/// What the ground rules of one instance lack.
#[derive(Default)]
pub(crate) struct Known {
    /// Body literals that are true: facts, and negated atoms that nothing derives.
    pub literals: Vec<Lit>,
    /// Facts that decided which elements its aggregates and conditions have.
    pub context: BTreeSet<Atom>,
    /// Those among them that are elements themselves.
    pub counted: BTreeSet<Atom>,
}

impl Traced<'_> {
    /// The instance behind a rule. Pools and intervals can give several, and then it is the one with its atoms.
    pub fn opened(&self, index: usize, budget: &Budget) -> Option<Opened> {
        let Origin::Instance(instance) = self.origins[index] else { return None };
        budget.check().ok()?;
        let matcher = self.matcher();
        let mut all = matcher.instances(instance.statement, &self.values(instance), budget)?;
        if all.len() < 2 {
            return all.pop();
        }

        let rule = self.program.rules.get(index);
        let own: BTreeSet<_> =
            rule.atoms().filter_map(|atom| matcher.domain.find(self.program.name(atom)?)).collect();
        let view = matcher.settled_view();
        let is_blocked = |opened: &Opened| opened.body.iter().any(|&it| view(it) == Some(false));
        all.into_iter().min_by_key(|opened| {
            (is_blocked(opened), std::cmp::Reverse(opened.atoms().filter(|atom| own.contains(atom)).count()))
        })
    }

    fn known_parts(&mut self, opened: &Opened) -> Known {
        let matcher = self.matcher();
        let settled = |condition: &Condition| matcher.domain.settled(condition.lit.atom());
        let is_fact = |condition: &&Condition| settled(condition) == Some(true);

        let holding = opened.body.iter().filter(|it| it.is_plain() && it.given(settled(it)) == Some(true));
        let literals = holding.filter_map(|condition| self.own(condition.lit)).collect();
        let mut facts = |conditions: Vec<&Condition>| {
            conditions.into_iter().filter(is_fact).filter_map(|it| Some(self.own(it.lit)?.atom())).collect()
        };

        let elements = |is_wanted: fn(Form) -> bool| {
            opened.all_aggregates().filter(move |it| is_wanted(it.form)).flat_map(Aggregate::elements)
        };
        let in_head = opened.options().iter().map(|option| &option.conditions);
        Known {
            literals,
            context: facts(elements(|_| true).chain(in_head).flatten().collect()),
            counted: facts(
                elements(|form| form != Form::Tuples).filter_map(|element| element.first()).collect(),
            ),
        }
    }

    /// Puts the known literals back into these rules, and gives what is known of each.
    pub fn restore(&mut self, indices: &[usize], budget: &Budget) -> BTreeMap<usize, Known> {
        let mut known = BTreeMap::new();
        for &index in indices {
            if let Some(opened) = self.opened(index, budget) {
                known.insert(index, self.known_parts(&opened));
            }
        }

        let mut rules = self.program.rules.emptied_with_room();
        for (index, rule) in self.program.rules.iter().enumerate() {
            match known.get(&index).filter(|_| rule.sum.is_none()) {
                Some(known) => rules.push(Rule { body: &[rule.body, &known.literals].concat(), ..rule }),
                None => rules.push(rule),
            }
        }
        self.program.rules = rules;
        known
    }
}
