//! Matches single statements with the atoms that gringo has found, to show an instance as the user wrote it.
//!
//! gringo's ground rules have lost what an explanation is about: the facts in their bodies, the elements and
//! bounds of their aggregates, and every instance that cannot apply. This brings those back, on demand and for
//! a few instances at a time. It never decides which atoms there are, so it is no grounder, and no verdict
//! rests on it. The tests hold its instances against gringo's answer sets.
//!
//! Whatever it cannot match gives nothing, and the caller falls back on gringo's rules.

mod calls;
mod compile;
mod constraints;
mod domain;
mod expression;
mod join;
mod miss;
mod open;
mod schema;
mod terms;
#[cfg(test)]
mod tests;
mod value;

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use domain::Domain;
pub(crate) use miss::{Lack, Miss, Wanted};
pub(crate) use terms::AtomPattern;
pub(crate) use value::Value;

use super::opened::Opened;
use crate::base::budget::Budget;
use crate::program::{Atom, Program};
use crate::source::{Constant, Constants, Statement};
use crate::syntax::{Predicate, StatementKind, canonical_term, name_of};
use calls::Calls;
use expression::Bindings;
use join::{GivenUp, Join, Reach};
use schema::{Goal, HeadSchema, Pattern, Schema};

/// Those of one statement, which has one for each member of its pools.
type Schemas = Rc<[Rc<Schema>]>;

/// The most steps for the instances of one question, and for a join that only adds detail.
const LONG_JOIN: usize = 3_000_000;
const SHORT_JOIN: usize = 20_000;
/// How deeply calls may depend on the values of other calls.
const MAX_CALL_ROUNDS: usize = 8;

pub(crate) struct Matcher<'p> {
    pub program: &'p Program,
    pub statements: Rc<[&'p Statement<'p>]>,
    pub domain: Domain<'p>,
    constants: Constants<'p>,
    calls: Calls,
    last_step: Option<u32>,
    /// The predicates that a rule or an `#external` has in its head, and all that are defined in any way.
    derived: FxHashSet<String>,
    defined: OnceCell<BTreeSet<String>>,
    statements_from_name: FxHashMap<String, Vec<usize>>,
    schemas_from_statement: RefCell<FxHashMap<usize, Option<Schemas>>>,
    rules_from_name: RefCell<FxHashMap<String, Rc<NamedRules>>>,
}

/// The statements with one predicate name in their heads.
#[derive(Default)]
struct NamedRules {
    /// The facts that are written out, which need no schema.
    statement_from_fact: FxHashMap<Atom, usize>,
    schemas: Vec<Rc<Schema>>,
    /// Those that cannot be matched.
    opaque: Vec<usize>,
}

/// A statement with a value for each global variable.
#[derive(Clone, Debug)]
pub(crate) struct Match {
    schema: Rc<Schema>,
    bindings: Bindings,
}

/// All that the statements have for one atom.
#[derive(Default)]
pub(crate) struct Definition {
    pub instances: Vec<Opened>,
    /// For the statements that have none, although their heads match.
    pub misses: Vec<Miss>,
    /// The statements that may have more.
    pub unmatched: Vec<usize>,
}

impl<'p> Matcher<'p> {
    pub fn new(program: &'p Program, statements: Rc<[&'p Statement<'p>]>) -> Self {
        let mut derived = FxHashSet::default();
        let mut statements_from_name: FxHashMap<String, Vec<usize>> = FxHashMap::default();
        let mut add = |name: &str, index: usize| match statements_from_name.get_mut(name) {
            Some(list) if list.last() == Some(&index) => {}
            Some(list) => list.push(index),
            None => _ = statements_from_name.insert(name.to_owned(), vec![index]),
        };
        for (index, statement) in statements.iter().enumerate().filter(|_| program.grounding.is_some()) {
            let name = name_of(statement.text);
            if statement.kind == StatementKind::Fact && name.chars().all(|c| c.is_alphanumeric() || c == '_')
            {
                add(name, index);
                continue;
            }
            for predicate in statement.tree().defined_predicates() {
                add(&predicate.signed_name(), index);
                derived.extend((statement.kind != StatementKind::Fact).then(|| predicate.to_string()));
            }
        }

        Self {
            program,
            statements,
            domain: Domain::new(program),
            constants: program.constants(),
            calls: Calls::default(),
            last_step: program.grounding.as_ref().and_then(|grounding| grounding.steps),
            derived,
            defined: OnceCell::new(),
            statements_from_name,
            schemas_from_statement: RefCell::default(),
            rules_from_name: RefCell::default(),
        }
    }

    pub fn constant(&self, name: &str) -> Option<&Constant<'p>> {
        self.constants.get(name)
    }

    fn has_rules(&self, pattern: &Pattern) -> bool {
        self.derived.contains(&pattern.predicate())
    }

    fn compiled(&self, index: usize, statement: &Statement<'_>) -> Option<Rc<[Rc<Schema>]>> {
        let schemas = compile::schemas(index, statement, &self.constants, self.last_step)?;
        Some(schemas.into_iter().map(Rc::new).collect())
    }

    fn schemas(&self, index: usize) -> Option<Rc<[Rc<Schema>]>> {
        let mut known = self.schemas_from_statement.borrow_mut();
        known.entry(index).or_insert_with(|| self.compiled(index, &self.statements[index])).clone()
    }

    fn rules_named(&self, name: &str) -> Rc<NamedRules> {
        if let Some(known) = self.rules_from_name.borrow().get(name) {
            return Rc::clone(known);
        }

        let mut rules = NamedRules::default();
        for &index in self.statements_from_name.get(name).into_iter().flatten() {
            if let Some(fact) = self.written_fact(&self.statements[index]) {
                rules.statement_from_fact.entry(fact).or_insert(index);
            } else if let Some(schemas) = self.schemas(index) {
                rules.schemas.extend(schemas.iter().cloned());
            } else {
                rules.opaque.push(index);
            }
        }
        Rc::clone(self.rules_from_name.borrow_mut().entry(name.to_owned()).or_insert(Rc::new(rules)))
    }

    fn written_fact(&self, statement: &Statement<'_>) -> Option<Atom> {
        (statement.kind == StatementKind::Fact && statement.part.is_base()).then_some(())?;
        let text = statement.text.trim_end_matches('.');
        self.domain.find(text).or_else(|| self.domain.find(&canonical_term(text)?))
    }

    /// Repeats the work until the grounder has given the values of all its calls.
    fn with_calls<T>(&self, budget: &Budget, work: impl Fn() -> Option<T>) -> Option<T> {
        for _ in 0..MAX_CALL_ROUNDS {
            let result = work();
            if !self.calls.ask(self.program, budget).ok()? {
                return result;
            }
        }
        None
    }

    /// The instances of a statement whose variables have these values. Pools, intervals and `_` give several.
    pub fn instances(&self, statement: usize, values: &[&str], budget: &Budget) -> Option<Vec<Opened>> {
        let schemas = self.schemas(statement)?;
        self.with_calls(budget, || self.instances_of(&schemas, values).ok())
    }

    /// All instances of a statement that is none of [`Self::statements`], under a number of the caller's.
    pub fn all_instances(
        &self,
        number: usize,
        statement: &Statement<'_>,
        budget: &Budget,
    ) -> Option<Vec<Opened>> {
        let schemas = self.compiled(number, statement)?;
        self.with_calls(budget, || self.instances_of(&schemas, &[]).ok())
    }

    fn instances_of(&self, schemas: &[Rc<Schema>], values: &[&str]) -> Result<Vec<Opened>, GivenUp> {
        let steps_left = Cell::new(LONG_JOIN);
        let mut instances = Vec::new();
        for schema in schemas {
            let mut bindings = vec![None; schema.names.len()];
            for (&slot, value) in schema.variables.iter().zip(values) {
                bindings[slot] = Some(Value::read(value));
            }

            let join = Join { matcher: self, schema, reach: Reach::Possible, steps_left: &steps_left };
            let found = join.run(&schema.body, &schema.aggregates, &bindings)?.found;
            for bindings in self.without_repeats(schema, found) {
                instances.extend(join.open(schema, bindings)?);
            }
        }
        Ok(instances)
    }

    /// Of the instances that differ only in which fact a `_` has matched, one is enough.
    fn without_repeats(&self, schema: &Schema, mut found: Vec<Bindings>) -> Vec<Bindings> {
        if found.len() < 2 {
            return found;
        }
        let mut telling = schema.variables.clone();
        for goal in schema.body.iter().filter(|goal| !matches!(goal, Goal::Atom { .. })) {
            goal.add_slots(&mut telling);
        }

        let open_atom = |goal: &Goal, bindings: &Bindings| match goal {
            Goal::Atom { pattern, negations: 0 } => {
                let atom = self.domain.atom(&pattern.ground(bindings)?);
                (self.domain.settled(atom) != Some(true)).then_some(atom)
            }
            _ => None,
        };
        let is_plain =
            !matches!(schema.head, HeadSchema::Cost(_)) && schema.names.iter().any(|name| &**name == "_");
        let mut seen = FxHashSet::default();
        found.retain(|bindings| {
            let values: Vec<_> = telling.iter().map(|&slot| bindings[slot].clone()).collect();
            let atoms: Vec<_> = schema.body.iter().map(|goal| open_atom(goal, bindings)).collect();
            !is_plain || seen.insert((values, atoms))
        });
        found
    }

    /// The statement that states this fact in so many words.
    pub fn statement_of(&self, fact: Atom) -> Option<usize> {
        let rules = self.rules_named(name_of(self.program.name(fact)?));
        rules.statement_from_fact.get(&fact).copied()
    }

    /// Whether a rule or an `#external` has the atom's predicate in its head.
    pub fn is_derived(&self, name: &str) -> bool {
        self.derived.contains(&Predicate::of(name).to_string())
    }

    /// For an atom that cannot hold, that includes instances which need other such atoms.
    pub fn definition(&self, atom: Atom, budget: &Budget) -> Option<Definition> {
        let wanted = Wanted::ground(&self.domain.name(atom)?);
        let rules = self.rules_named(&wanted.name);
        self.with_calls(budget, || {
            let mut definition = Definition { unmatched: rules.opaque.clone(), ..Definition::default() };
            for schema in &rules.schemas {
                let wide = match self.domain.settled(atom) {
                    Some(false) => self.add_rules(atom, &wanted, schema, Reach::Hopeless, &mut definition),
                    _ => Err(GivenUp),
                };
                if wide
                    .or_else(|_| self.add_rules(atom, &wanted, schema, Reach::Possible, &mut definition))
                    .is_err()
                {
                    definition.unmatched.push(schema.statement);
                }
            }

            let mut seen: BTreeSet<_> = definition.instances.iter().filter_map(Opened::statement).collect();
            definition.misses.retain(|miss| seen.insert(miss.statement));
            Some(definition)
        })
    }

    /// Adds nothing if it fails.
    fn add_rules(
        &self,
        atom: Atom,
        wanted: &Wanted,
        schema: &Rc<Schema>,
        reach: Reach,
        definition: &mut Definition,
    ) -> Result<(), GivenUp> {
        let steps_left = Cell::new(if reach == Reach::Possible { LONG_JOIN } else { SHORT_JOIN });
        let join = Join { matcher: self, schema, reach, steps_left: &steps_left };
        let mut globals = Vec::new();
        for goal in &schema.body {
            goal.add_slots(&mut globals);
        }
        globals.extend(&schema.variables);

        let (mut found, mut misses, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
        for (head, conditions) in schema.head_patterns() {
            let Some(start) = wanted.matched(head, schema.names.len()) else { continue };
            let goals = schema.body.iter().chain(conditions);
            let outcome = join.run(goals.clone(), &schema.aggregates, &start)?;
            if outcome.found.is_empty() && self.domain.settled(atom) != Some(true) {
                misses.extend(join.miss_of(goals, &start));
            }
            for mut bindings in outcome.found {
                for slot in (0..bindings.len()).filter(|slot| !globals.contains(slot)) {
                    bindings[slot] = None;
                }
                if seen.insert(bindings.clone()) {
                    found.push(bindings);
                }
            }
        }

        if matches!(schema.head, HeadSchema::External(_)) {
            let declared = found.first().filter(|_| self.program.externals.contains(&atom));
            definition.misses.extend(declared.map(|bindings| join.miss(Lack::External, bindings)));
            return Ok(());
        }
        let mut instances = Vec::new();
        for bindings in self.without_repeats(schema, found) {
            instances.extend(join.open(schema, bindings)?.filter(|instance| instance.can_derive(atom)));
        }
        definition.instances.append(&mut instances);
        definition.misses.append(&mut misses);
        Ok(())
    }
}

impl Schema {
    fn values(&self, bindings: &Bindings) -> Vec<String> {
        self.variables
            .iter()
            .map(|&slot| bindings[slot].as_ref().map_or("_".into(), Value::to_string))
            .collect()
    }
}

impl Match {
    pub fn statement(&self) -> usize {
        self.schema.statement
    }

    /// By variable of the statement.
    pub fn values(&self) -> Vec<String> {
        self.schema.values(&self.bindings)
    }

    /// The names that a `#const` or `-c` has replaced in the statement.
    pub fn constants(&self) -> &[Rc<str>] {
        &self.schema.constants
    }

    /// The comparisons in the body with their values, each with the user's text if a pool has multiplied it.
    pub fn tests(&self) -> impl Iterator<Item = (String, Option<&str>)> {
        self.schema.body.iter().filter_map(|goal| match goal {
            Goal::Test(test) if test.is_written && (!test.is_equation() || test.pooled.is_some()) => {
                Some((test.spelled(&self.bindings, &self.schema.names), test.pooled.as_deref()))
            }
            _ => None,
        })
    }

    /// Two variables that have the same value, and stand in the same place of two atoms that are thereby one.
    pub fn coinciding_variables(&self) -> Option<[String; 2]> {
        let atoms = self.schema.body.iter().filter_map(|goal| match goal {
            Goal::Atom { pattern, negations: 0 } => Some((pattern, pattern.ground(&self.bindings)?)),
            _ => None,
        });
        let atoms: Vec<_> = atoms.collect();
        let twins = atoms.iter().enumerate().find_map(|(at, (second, name))| {
            atoms[..at].iter().find(|(_, other)| other == name).map(|(first, _)| (first, second))
        });

        let (first, second) = twins?;
        let unbound = vec![None; self.bindings.len()];
        let names = first
            .arguments
            .iter()
            .zip(&second.arguments)
            .map(|(a, b)| [a, b].map(|it| it.spelled(&unbound, &self.schema.names)));
        names.into_iter().find(|[a, b]| a != b && a != "_" && b != "_")
    }

    /// Equal for two matches just if they are the same instance.
    pub fn identity(&self) -> (usize, Vec<Option<Value>>) {
        (Rc::as_ptr(&self.schema).addr(), self.bindings.clone())
    }
}
