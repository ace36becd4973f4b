//! What the user expects of an answer set, as constraints.

use std::borrow::Cow;
use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::conflict::Cutter;
use super::shortcut::Shortcut;
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::format::text::Signature;
use crate::program::{Condition, Lit, Program};
use crate::provenance::matcher::Wanted;
use crate::provenance::{Origin, Traced, facts_of};
use crate::query::Query;
use crate::refute::propagation;
use crate::syntax::canonical_term;

/// With fewer ground rules, grounding again with markers takes no time to speak of.
const LARGE: usize = 50_000;

#[derive(Default)]
pub(crate) struct Expectations {
    pub queries: Vec<Query>,
    /// A whole answer set: these hold, and nothing else is shown but facts.
    pub whole: Option<BTreeSet<String>>,
}

impl Expectations {
    pub fn new(literals: &[String], whole: Option<&[String]>, program: &Program) -> Result<Self> {
        let term = |text: &String| {
            let term = canonical_term(text)
                .ok_or_else(|| Error::usage(format!("`{text}` is not a ground atom or term")))?;
            program.require_names_of(&Signature::of(&term).to_string()).map(|()| term)
        };
        let whole = whole.map(|texts| texts.iter().map(term).collect()).transpose()?;
        Ok(Self { queries: Query::parse_all(literals, program)?, whole })
    }

    pub fn is_empty(&self) -> bool {
        self.queries.is_empty() && self.whole.is_none()
    }

    /// Each body must not hold.
    fn constraints(&self, program: &Program) -> Vec<Vec<Lit>> {
        let mut bodies = Vec::new();
        let mut add = |conditions: Vec<Condition>, is_positive: bool| match is_positive {
            true => bodies.extend(
                conditions.into_iter().map(|condition| Some(!condition?)).collect::<Option<Vec<_>>>(),
            ),
            false => bodies.extend(conditions.into_iter().map(Vec::from_iter)),
        };
        for query in &self.queries {
            add(query.conditions(program), query.is_positive);
        }

        let Some(whole) = &self.whole else { return bodies };
        let mut conditions_from_text: FxHashMap<&str, Vec<Condition>> = FxHashMap::default();
        let is_fact = facts_of(program);
        for show in &program.shows {
            let text = &program.texts[show.text];
            conditions_from_text.entry(text).or_default().push(show.condition);
            if !whole.contains(text) && show.condition.is_some_and(|lit| !is_fact[lit.atom().index()]) {
                add(vec![show.condition], false);
            }
        }
        for (atom, name) in program.named_atoms().filter(|(_, name)| whole.contains(*name)) {
            conditions_from_text.entry(name).or_default().push(Some(atom.positive()));
        }
        for text in whole {
            add(conditions_from_text.remove(text.as_str()).unwrap_or_default(), true);
        }
        bodies
    }

    pub fn imposed_on<'p>(&self, program: &'p Program) -> Cow<'p, Program> {
        let mut constrained = Cow::Borrowed(program);
        for body in self.constraints(program) {
            constrained.to_mut().rules.add_constraint(body);
        }
        constrained
    }

    pub fn traced<'p>(&self, program: &'p Program, budget: &Budget) -> Result<Traced<'p>> {
        if let Some(traced) = self.traced_in_part(program, budget)? {
            return Ok(traced);
        }
        Ok(self.added_to(Traced::new(program, budget)?))
    }

    /// For a large program that propagation refutes: only the rules that this uses have their origins.
    fn traced_in_part<'p>(&self, program: &'p Program, budget: &Budget) -> Result<Option<Traced<'p>>> {
        if program.grounding.is_none() || program.rules.len() < LARGE {
            return Ok(None);
        }
        let mut traced = self.added_to(Traced::unmarked(program));
        let Some(found) = propagation(&traced.program.rules, budget)? else { return Ok(None) };
        let rules = Cutter::new(&traced.program).rules_of(&Shortcut::new(found, &traced).used);
        Ok(traced.match_origins(&rules, budget).map(|()| traced))
    }

    fn added_to<'p>(&self, mut traced: Traced<'p>) -> Traced<'p> {
        let program = traced.source;
        // An atom that gringo dropped is given its name back, so that its rules can be looked for.
        let unknown =
            self.queries.iter().filter(|query| query.is_ground() && query.conditions(program).is_empty());
        let shown: BTreeSet<_> =
            self.whole.iter().flat_map(|_| &program.shows).map(|show| &program.texts[show.text]).collect();
        let unshown = self.whole.iter().flatten().filter(|name| !shown.contains(name.as_str()));
        for name in unknown.map(|query| &query.name).chain(unshown) {
            traced.atom(name);
        }

        for body in self.constraints(&traced.program) {
            traced.program.rules.add_constraint(body);
        }
        traced.attribute_new_rules(Origin::Expectation);
        traced
    }

    /// An atom with variables that is expected, and of which the program has no instance.
    pub fn unmatched_pattern(&self, program: &Program) -> Option<Wanted> {
        let is_unmatched =
            |query: &&Query| query.is_positive && !query.is_ground() && query.conditions(program).is_empty();
        self.queries.iter().find(is_unmatched).map(|query| Wanted::read(&query.name))
    }
}
