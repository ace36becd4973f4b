//! Traces facts back to the statements that state or derive them.

use rustc_hash::FxHashMap;

use super::matcher::Matcher;
use super::opened::{Condition, Derivable, Head, Opened, Source};
use super::{Instance, Origin, Traced};
use crate::base::Budget;
use crate::program::{Atom, Grounding, Lit, Text};
use crate::syntax::Predicate;

impl Matcher<'_> {
    /// An instance that gives a fact from earlier facts, with the literals that it uses.
    pub fn derivation(&self, fact: Atom, budget: &Budget) -> Option<(Opened, Vec<Lit>)> {
        if let Some(statement) = self.statement_of(fact) {
            let options = vec![Derivable { atom: fact, conditions: Vec::new() }];
            let source = Source::Ground(Origin::Instance(Instance { statement, values: Text::default() }));
            return Some((
                Opened::new(source, Head::Atoms { is_choice: false, options }, Vec::new()),
                Vec::new(),
            ));
        }

        budget.check().ok()?;
        let rank = |atom: Atom| self.domain.fact_rank(atom);
        // Another grounder lists its facts by predicate, and not in the order in which it has found them.
        let is_in_order = self.program.grounding.as_ref().is_none_or(Grounding::is_embedded);
        let component = |atom: Atom| {
            let model = self.model()?;
            Some(model.dependencies().component(model.usage(Predicate::of(self.program.name(atom)?))?.id))
        };
        let is_below = |atom: Atom| component(atom) < component(fact);
        let is_earlier = |atom: Atom| rank(atom) < rank(fact) || !is_in_order && is_below(atom);
        let view = |condition: Condition| match condition.lit.atom() {
            atom if atom == fact => condition.given(Some(false)),
            atom => condition.given(self.domain.settled(atom).filter(|&holds| !holds || is_earlier(atom))),
        };
        let with_premises = |instance: Opened| {
            let mut premises = instance.violation_premises(&view);
            premises.retain(|lit| lit.atom() != fact);
            (instance, premises)
        };

        // That its body holds while the fact does not is no way to derive it.
        let reads_itself =
            |instance: &Opened| instance.body.iter().any(|condition| condition.lit.atom() == fact);
        let instances = self.supports(fact, budget)?.instances.into_iter();
        let forcing = instances.filter(|instance| {
            instance.is_forcing() && !reads_itself(instance) && instance.is_violated(&view)
        });
        let latest = |premises: &[Lit]| {
            premises.iter().filter(|lit| lit.is_positive()).map(|lit| rank(lit.atom())).max()
        };
        forcing.map(with_premises).min_by_key(|(_, premises)| (latest(premises), premises.len()))
    }
}

impl Traced<'_> {
    /// The instance that gives each of these facts, and all that they rest on. If time runs out, only the facts that are written
    /// out in the source have one.
    pub fn derivations(&mut self, mut facts: Vec<Atom>, budget: &Budget) -> FxHashMap<Atom, Instance> {
        let matcher = self.matcher();
        let mut found = FxHashMap::default();
        while let Some(fact) = facts.pop() {
            let own = self
                .program
                .name(fact)
                .filter(|_| !found.contains_key(&fact))
                .and_then(|name| matcher.domain.find(name));
            let Some((opened, premises)) = own.and_then(|own| matcher.derivation(own, budget)) else {
                continue;
            };
            let Some(instance) = self.instance_of(&opened) else { continue };

            let positive = premises.into_iter().filter(|lit| lit.is_positive());
            facts.extend(positive.filter_map(|lit| Some(self.own(lit)?.atom())));
            found.insert(fact, instance);
        }
        found
    }
}
