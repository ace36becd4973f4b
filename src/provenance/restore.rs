//! Puts back the literals that gringo took out of ground rules because it knew their values.
//!
//! A probe has one fact for each instance that is asked about, and for each literal of its statement a rule
//! that gives the literal's atom for those values.

use std::collections::{BTreeMap, BTreeSet};

use super::probe::{ANSWER, Answer, Probe, as_atom, premise, term};
use super::{Instance, Origin, Statement, Traced, tuple};
use crate::budget::Budget;
use crate::error::Result;
use crate::program::{Atom, Lit, Rule};
use crate::syntax::{Element, Literal};

/// In a probe's answer, these stand in place of a literal's position in the body.
const IN_CONDITION: &str = "-1";
const COUNTED: &str = "-2";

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

fn ask_about_statement(index: usize, statement: &Statement<'_>, probe: &mut Probe) {
    let tree = statement.tree();
    probe.enter(statement.part);
    probe.reads(tree.premises());
    let instance = format!("{ANSWER}_instance(__Number,{index},{})", tuple(statement.variables(&tree)));

    for (position, literal) in tree.body_literals().enumerate().filter(|(_, literal)| is_nameable(literal)) {
        let mut body = vec![instance.clone()];
        if literal.negations == 0 {
            body.push(premise(literal));
        }
        probe.add(&format!("{ANSWER}(__Number,{position},{},{})", literal.negations, term(literal)), &body);
    }

    for element in tree.head_elements() {
        let counted = element.subject.as_ref().filter(|_| tree.has_bound());
        ask_about_element(&instance, element, None, counted, probe);
    }
    for element in tree.body_elements() {
        // In a body, an atom before the condition may be what binds the variables.
        let subject = element.subject.as_ref();
        ask_about_element(&instance, element, subject.filter(|subject| subject.is_atom()), subject, probe);
    }
}

fn ask_about_element<'a>(
    instance: &str,
    element: &Element<'a>,
    binding_subject: Option<&Literal<'a>>,
    counted: Option<&Literal<'a>>,
    probe: &mut Probe,
) {
    let binders = element.conditions().iter().chain(binding_subject).filter(|literal| literal.negations == 0);
    let body: Vec<_> = [instance.to_owned()].into_iter().chain(binders.map(premise)).collect();

    let conditions = element.conditions().iter().map(|literal| (literal, IN_CONDITION));
    for (literal, role) in counted.map(|literal| (literal, COUNTED)).into_iter().chain(conditions) {
        if is_nameable(literal) {
            probe.add(&format!("{ANSWER}(__Number,{role},0,{})", term(literal)), &body);
        }
    }
}

impl Traced<'_> {
    /// For each instance, in order.
    pub fn known_parts(&mut self, instances: &[Instance], budget: &Budget) -> Result<Vec<Known>> {
        let mut probe = Probe::default();
        for (number, Instance { statement, values }) in instances.iter().enumerate() {
            probe.add(
                &format!("{ANSWER}_instance({number},{statement},{})", &self.program.texts[*values]),
                &[],
            );
        }
        for statement in instances.iter().map(|instance| instance.statement).collect::<BTreeSet<_>>() {
            ask_about_statement(statement, &self.statements[statement], &mut probe);
        }

        let answers = probe.run(self, budget)?;
        Ok(self.read_known_parts(&answers, instances.len()))
    }

    fn read_known_parts(&mut self, answers: &[Answer], instances: usize) -> Vec<Known> {
        let rules_from_head = self.program.rules.rules_from_head();
        // A marked rule whose body is now empty is no fact that gringo knew, and must not come to need itself.
        let is_given = |rules: &[u32]| rules.iter().any(|&rule| self.origins[rule as usize] == Origin::Fact);
        let is_fact: Vec<_> = rules_from_head.iter().map(is_given).collect();
        let has_rule =
            |atom: Atom| atom.index() < rules_from_head.len() && !rules_from_head[atom.index()].is_empty();

        let mut known: Vec<_> = (0..instances).map(|_| Known::default()).collect();
        let mut literals: BTreeMap<(usize, &str), Lit> = BTreeMap::new();
        for answer in answers {
            let [number, position, negations, name] = &answer.arguments[..] else { continue };
            let number: usize = number.parse().unwrap_or_default();
            let name = as_atom(name);
            let atom = self.find(name);
            let fact = atom.filter(|atom| is_fact.get(atom.index()) == Some(&true));

            match (position.as_str(), negations.as_str(), fact) {
                (IN_CONDITION, ..) => known[number].context.extend(fact),
                (COUNTED, ..) => {
                    known[number].context.extend(fact);
                    known[number].counted.extend(fact);
                }
                (_, "0", Some(fact)) => _ = literals.entry((number, position)).or_insert(fact.positive()),
                (_, "1", _) if !atom.is_some_and(has_rule) => {
                    literals.entry((number, position)).or_insert_with(|| self.atom(name).negative());
                }
                _ => {}
            }
        }

        for ((number, _), lit) in literals {
            known[number].literals.push(lit);
        }
        known
    }

    /// Puts the known literals back into these rules, and gives what is known of each.
    pub fn restore(&mut self, indices: &[usize], budget: &Budget) -> Result<BTreeMap<usize, Known>> {
        let instance_of = |&index: &usize| match self.origins[index] {
            Origin::Instance(instance) => Some((index, instance)),
            _ => None,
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
