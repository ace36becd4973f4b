//! Puts back the literals that gringo took out of ground rules because it knew their values.

use std::collections::{BTreeMap, BTreeSet};

use super::probe::{ANSWER, Probe, premise, term};
use super::{Instance, Origin, Traced, tuple};
use crate::budget::Budget;
use crate::error::Result;
use crate::format::text::Literal;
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

/// A literal whose atom has a name once the variables have values.
fn is_nameable(literal: &Literal<'_>) -> bool {
    literal.is_atom() && (literal.negations == 0 || literal.negations == 1 && !literal.has_anonymous())
}

impl Traced<'_> {
    /// For each instance, in order.
    pub fn known_parts(&mut self, instances: &[Instance], budget: &Budget) -> Result<Vec<Known>> {
        let mut probe = Probe::default();
        for (number, instance) in instances.iter().enumerate() {
            probe.add(
                &format!(
                    "{ANSWER}_instance({number},{},{})",
                    instance.statement, &self.program.texts[instance.values]
                ),
                &[],
            );
        }
        for statement in instances.iter().map(|instance| instance.statement).collect::<BTreeSet<_>>() {
            let outline = self.statements[statement].outline();
            probe.reads(outline.premises());
            let instance = format!("{ANSWER}_instance(__Number,{statement},{})", tuple(&outline.variables));
            for (position, literal) in
                outline.body.iter().enumerate().filter(|(_, literal)| is_nameable(literal))
            {
                let matched = (literal.negations == 0).then(|| premise(literal));
                let body: Vec<_> = [instance.clone()].into_iter().chain(matched).collect();
                probe.add(
                    &format!("{ANSWER}(__Number,{position},{},{})", literal.negations, term(literal)),
                    &body,
                );
            }
            for (element, is_in_head) in outline
                .head
                .iter()
                .map(|element| (element, true))
                .chain(outline.body_elements.iter().map(|element| (element, false)))
            {
                // In a body, an atom before the condition may be what binds the variables.
                let subject = element.subject.iter().filter(|subject| !is_in_head && subject.is_atom());
                let binders = element
                    .condition
                    .iter()
                    .chain(subject)
                    .filter(|literal| literal.negations == 0)
                    .map(premise);
                let body: Vec<_> = [instance.clone()].into_iter().chain(binders).collect();
                let counted = element.subject.iter().filter(|_| !is_in_head || outline.has_bound);
                for (literal, role) in counted
                    .map(|literal| (literal, -2))
                    .chain(element.condition.iter().map(|literal| (literal, -1)))
                {
                    is_nameable(literal)
                        .then(|| probe.add(&format!("{ANSWER}(__Number,{role},0,{})", term(literal)), &body));
                }
            }
        }
        let (answers, rules_from_head) = (probe.run(self, budget)?, self.program.rules.rules_from_head());
        // A marked rule whose body is now empty is no fact that gringo knew, and must not come to need itself.
        let is_given = |rules: &[u32]| rules.iter().any(|&rule| self.origins[rule as usize] == Origin::Fact);
        let is_fact: Vec<_> = rules_from_head.iter().map(is_given).collect();
        let mut known: Vec<Known> = instances.iter().map(|_| Known::default()).collect();
        let mut literals: BTreeMap<(usize, &str), Lit> = BTreeMap::new();
        for answer in &answers {
            let [number, position, negations, name] = &answer.arguments[..] else { continue };
            let (number, atom) = (number.parse::<usize>().unwrap_or_default(), self.find(name));
            let fact = atom.filter(|atom| is_fact.get(atom.index()) == Some(&true));
            let is_derivable = atom.is_some_and(|atom| {
                atom.index() < rules_from_head.len() && !rules_from_head[atom.index()].is_empty()
            });
            match (position.as_str(), negations.as_str(), fact) {
                (role @ ("-1" | "-2"), _, _) => {
                    known[number].context.extend(fact);
                    known[number].counted.extend(fact.filter(|_| role == "-2"));
                }
                (_, "0", Some(fact)) => _ = literals.entry((number, position)).or_insert(fact.positive()),
                (_, "1", _) if !is_derivable => {
                    _ = literals.entry((number, position)).or_insert_with(|| self.atom(name).negative())
                }
                _ => {}
            }
        }
        literals.into_iter().for_each(|((number, _), lit)| known[number].literals.push(lit));
        Ok(known)
    }

    /// Puts the known literals back into these rules, and gives what is known of each.
    pub fn restore(&mut self, indices: &[usize], budget: &Budget) -> Result<BTreeMap<usize, Known>> {
        let instance_of = |&index: &usize| {
            if let Origin::Instance(instance) = self.origins[index] { Some((index, instance)) } else { None }
        };
        let (indices, instances): (Vec<_>, Vec<_>) = indices.iter().filter_map(instance_of).unzip();
        let known: BTreeMap<_, _> = indices.into_iter().zip(self.known_parts(&instances, budget)?).collect();
        let mut rules = self.program.rules.emptied();
        for (index, rule) in self.program.rules.iter().enumerate() {
            match known.get(&index).filter(|_| rule.sum.is_none()) {
                Some(known) => rules.push(Rule { body: &[rule.body, &known.literals].concat(), ..rule }),
                None => rules.push(rule),
            }
        }
        self.program.rules = rules;
        Ok(known)
    }
}
