//! Writes out an instance once its global variables have values: its literals, and the elements of its aggregates.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::expression::{Bindings, values};
use super::join::{GivenUp, Join, Reach};
use super::schema::{AggregateSchema, ElementSchema, Goal, HeadSchema, Pattern, Schema};
use super::value::Value;
use super::{Match, Miss};
use crate::ground::provenance::opened::{Aggregate, Condition, Derivable, Form, Head, Opened, Source, Tuple};
use crate::syntax::Function;

/// A tuple, and the conditions under which it counts.
type Element = (Vec<Value>, Vec<Condition>);

/// Elements that need an atom which cannot hold are kept while they are this few, and this quick to find.
const MAX_HOPELESS: usize = 8;
const HOPELESS_STEPS: usize = 2000;
const MAX_VALUES: usize = 5000;

impl Join<'_, '_> {
    /// Nothing if an operation in it is undefined, so that gringo has dropped it.
    pub(super) fn open(&self, schema: &Rc<Schema>, bindings: Bindings) -> Result<Option<Opened>, GivenUp> {
        let exact = Join { reach: Reach::Possible, ..*self };
        let mut misses = Vec::new();
        let body = exact.conditions(&schema.body, &bindings, &mut misses)?;
        let Some(head) = exact.head(&bindings, &mut misses)? else { return Ok(None) };

        let mut aggregates = Vec::new();
        for aggregate in schema.aggregates.iter().chain(&schema.bound) {
            let guards =
                aggregate.guards.iter().map(|(relation, term)| Some((*relation, term.value(&bindings)?)));
            let Some(guards) = guards.collect() else { return Ok(None) };
            aggregates.push(Aggregate { guards, ..exact.aggregate(aggregate, &bindings)? });
        }

        let bound = schema.bound.as_ref().and_then(|_| aggregates.pop()).map(Box::new);
        let source = Source::Statement(Match { schema: Rc::clone(schema), bindings });
        Ok(Some(Opened { source, head, body, aggregates, bound, misses }))
    }

    fn head(&self, bindings: &Bindings, misses: &mut Vec<Miss>) -> Result<Option<Head>, GivenUp> {
        let (is_choice, elements) = match &self.schema.head {
            HeadSchema::Atoms { is_choice, elements } => (*is_choice, elements),
            HeadSchema::External(_) => return Ok(None),
            HeadSchema::Cost(terms) => return Ok(values(terms, bindings).map(Head::Cost)),
            HeadSchema::Edge([from, to]) => {
                return Ok(from
                    .value(bindings)
                    .zip(to.value(bindings))
                    .map(|(from, to)| Head::Edge([from, to])));
            }
        };

        let mut options = Vec::new();
        for (pattern, goals) in elements {
            let outcome = self.run(goals, &[], bindings)?;
            if outcome.found.is_empty() && !is_choice {
                misses.extend(self.miss_of(goals, bindings));
            }
            for local in outcome.found {
                let atom = self.matcher.domain.atom(&pattern.ground(&local).ok_or(GivenUp)?);
                options
                    .push(Derivable { atom, conditions: self.conditions(goals, &local, &mut Vec::new())? });
            }
        }
        Ok(Some(Head::Atoms { is_choice, options }))
    }

    /// The atoms among these goals. `not p(_)` gives a literal for each such atom, and a miss if there is none.
    fn conditions(
        &self,
        goals: &[Goal],
        bindings: &Bindings,
        misses: &mut Vec<Miss>,
    ) -> Result<Vec<Condition>, GivenUp> {
        let domain = &self.matcher.domain;
        let mut conditions = Vec::new();
        for goal in goals {
            let Goal::Atom { pattern, negations } = goal else { continue };
            let names = match pattern.ground(bindings) {
                Some(name) => vec![name],
                None if *negations == 1 => {
                    self.matches(pattern, bindings)?.iter().filter_map(|each| pattern.ground(each)).collect()
                }
                None => return Err(GivenUp),
            };
            if names.is_empty() {
                misses.push(self.lacking(pattern, bindings));
            }

            for atom in names.iter().map(|name| domain.atom(name)) {
                match (domain.comes_after(atom, self.step(bindings)), negations) {
                    (true, 1) => {}
                    (true, _) => return Err(GivenUp),
                    _ => conditions.push(Condition::new(atom, *negations)),
                }
            }
        }
        Ok(conditions)
    }

    /// Without its guards.
    fn aggregate(&self, schema: &AggregateSchema, bindings: &Bindings) -> Result<Aggregate, GivenUp> {
        let mut aggregate = Aggregate::new(schema.function, schema.form, schema.negations);
        aggregate.scope_note = schema.scope_note.clone();
        let mut tuple_from_terms = FxHashMap::default();
        for element in &schema.elements {
            let found = self.element_bindings(element, bindings)?;
            if found.is_empty() && schema.form != Form::Conditional {
                aggregate.misses.extend(self.miss_of(&element.goals, bindings));
            }

            let mut first_from_tuple = FxHashMap::default();
            for local in &found {
                let Some((terms, conditions)) = self.element(element, schema.form, local)? else { continue };
                let index = *tuple_from_terms.entry(terms.clone()).or_insert(aggregate.tuples.len());
                if index == aggregate.tuples.len() {
                    aggregate.tuples.push(Tuple { terms, elements: Vec::new() });
                }
                aggregate.tuples[index].elements.push(conditions);

                let first = *first_from_tuple.entry(index).or_insert(local);
                if schema.form == Form::Tuples && aggregate.longer_tuple.is_none() {
                    aggregate.longer_tuple = self.longer_tuple(element, first, local);
                }
            }
        }
        Ok(aggregate)
    }

    fn element_bindings(
        &self,
        element: &ElementSchema,
        bindings: &Bindings,
    ) -> Result<Vec<Bindings>, GivenUp> {
        let possible = self.run(&element.goals, &[], bindings)?.found;
        let is_derived = |goal: &Goal| matches!(goal, Goal::Atom { pattern, negations: 0 } if self.matcher.has_rules(pattern));
        if !element.goals.iter().any(is_derived) {
            return Ok(possible);
        }

        let wider = Join { reach: Reach::Hopeless, steps_left: &Cell::new(HOPELESS_STEPS), ..*self };
        let all = wider.run(&element.goals, &[], bindings).map(|outcome| outcome.found).ok();
        Ok(all.filter(|all| all.len() <= possible.len() + MAX_HOPELESS).unwrap_or(possible))
    }

    /// Its tuple and its conditions, of which the subject is the first. Nothing if it cannot count.
    fn element(
        &self,
        element: &ElementSchema,
        form: Form,
        bindings: &Bindings,
    ) -> Result<Option<Element>, GivenUp> {
        let mut conditions = self.conditions(&element.goals, bindings, &mut Vec::new())?;
        let mut terms = values(&element.tuple, bindings);
        match &element.subject {
            Some(Goal::Atom { pattern, negations }) => {
                let name = pattern.ground(bindings).ok_or(GivenUp)?;
                let mut subject = Condition::new(self.matcher.domain.atom(&name), *negations);
                if self.matcher.domain.comes_after(subject.lit.atom(), self.step(bindings)) {
                    return Err(GivenUp);
                }
                if form != Form::Tuples {
                    terms = Some(vec![Value::read(&name), Value::Number((*negations).into())]);
                }
                if form == Form::Conditional {
                    subject.lit = !subject.lit;
                }
                conditions.retain(|condition| *condition != subject);
                conditions.insert(0, subject);
            }
            Some(Goal::Test(test)) if test.holds(bindings) != Some(false) => return Ok(None),
            Some(Goal::Test(test)) => {
                terms = Some(vec![Value::read(&test.spelled(bindings, &self.schema.names))])
            }
            _ => {}
        }
        Ok(terms.map(|terms| (terms, conditions)))
    }

    /// The element's tuple with the variables added in which two of its instances differ.
    fn longer_tuple(&self, element: &ElementSchema, first: &Bindings, second: &Bindings) -> Option<String> {
        let differing = (0..first.len()).filter(|&slot| first[slot] != second[slot]);
        let names: Vec<_> =
            differing.map(|slot| &*self.schema.names[slot]).filter(|&name| name != "_").collect();
        (!names.is_empty() && !element.tuple.is_empty())
            .then(|| format!("{},{}", element.written, names.join(",")))
    }

    /// Each value that the aggregate may have, by what gringo has settled.
    pub(super) fn possible_values(
        &self,
        schema: &AggregateSchema,
        bindings: &Bindings,
    ) -> Result<BTreeSet<Value>, GivenUp> {
        let aggregate = Join { reach: Reach::Possible, ..*self }.aggregate(schema, bindings)?;
        let mut values = BTreeSet::from([aggregate.neutral()]);
        for tuple in &aggregate.tuples {
            let holds = tuple.value(&|condition: Condition| {
                condition.given(self.matcher.domain.settled(condition.lit.atom()))
            });
            let Some(weight) = aggregate.weight(tuple).filter(|_| holds != Some(false)) else { continue };
            let with = |value: &Value| match (schema.function, value.number().zip(weight.number())) {
                (Function::Min, _) => value.min(&weight).clone(),
                (Function::Max, _) => value.max(&weight).clone(),
                (_, numbers) => Value::Number(numbers.map_or(0, |(sum, weight)| sum + weight)),
            };

            let mut next: BTreeSet<_> = values.iter().map(with).collect();
            if holds.is_none() {
                next.append(&mut values);
            }
            values = next;
            self.spend(values.len())?;
            if values.len() > MAX_VALUES {
                return Err(GivenUp);
            }
        }
        Ok(values)
    }
}

impl Schema {
    pub(super) fn derives(&self, pattern: &Pattern) -> bool {
        self.head_patterns()
            .any(|(own, _)| own.name == pattern.name && own.arguments.len() == pattern.arguments.len())
    }

    /// Each atom of the head, with its condition.
    pub(super) fn head_patterns(&self) -> impl Iterator<Item = (&Pattern, &[Goal])> {
        let (elements, external) = match &self.head {
            HeadSchema::Atoms { elements, .. } => (&elements[..], None),
            HeadSchema::External(pattern) => (&[][..], Some((pattern, &[][..]))),
            _ => (&[][..], None),
        };
        elements.iter().map(|(pattern, goals)| (pattern, &goals[..])).chain(external)
    }
}
