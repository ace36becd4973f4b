//! Which statements give the most ground rules.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::error::Location;
use crate::format::text::Signature;
use crate::provenance::{Origin, Statement, Traced};
use crate::syntax::StatementKind;

const MAX_STATEMENTS: usize = 20;

#[derive(Serialize)]
pub(crate) struct Profile {
    /// The ground rules and facts that were traced to a statement. They are counted in a second grounding, in which
    /// gringo simplifies a little less.
    pub rules: usize,
    /// The largest first.
    pub statements: Vec<Share>,
}

#[derive(Serialize)]
pub(crate) struct Share {
    #[serde(flatten)]
    pub location: Location,
    pub text: String,
    /// gringo does not tell which statement a fact is from. So facts are counted by predicate, and the statement
    /// is the first rule for it, or else its first fact.
    pub facts_of: Option<String>,
    pub rules: usize,
    /// From 0 to 1.
    pub share: f64,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Producer<'t> {
    Statement(usize),
    Facts(Signature<'t>),
}

impl Profile {
    pub(super) fn new(traced: &Traced<'_>) -> Self {
        let program = &traced.program;
        let mut counts = FxHashMap::default();
        for (index, owner) in owners(traced).into_iter().enumerate() {
            let fact = || {
                let atom = *program
                    .rules
                    .get(index)
                    .head
                    .first()
                    .filter(|_| traced.origins[index] == Origin::Fact)?;
                Some(Producer::Facts(Signature::of(program.name(atom)?)))
            };
            if let Some(producer) = owner.map(Producer::Statement).or_else(fact) {
                *counts.entry(producer).or_insert(0) += 1;
            }
        }
        let mut counts = Vec::from_iter(counts);
        counts.sort_unstable_by_key(|&(producer, rules)| (Reverse(rules), producer));

        let total = counts.iter().map(|(_, rules)| rules).sum();
        let share = |(producer, rules): (Producer<'_>, usize)| {
            let (statement, facts_of) = match producer {
                Producer::Statement(index) => (&traced.statements[index], None),
                Producer::Facts(predicate) => (definition(traced, predicate)?, Some(predicate.to_string())),
            };
            let location = statement.location(&traced.source.sources);
            Some(Share {
                location,
                text: statement.text.to_owned(),
                facts_of,
                rules,
                share: rules as f64 / total as f64,
            })
        };
        Self { rules: total, statements: counts.into_iter().take(MAX_STATEMENTS).filter_map(share).collect() }
    }
}

/// By rule: its statement. The rules that gringo makes for an aggregate go to the first statement that uses them.
fn owners(traced: &Traced<'_>) -> Vec<Option<usize>> {
    let rules = &traced.program.rules;
    let own = |origin: &Origin| match origin {
        Origin::Instance(instance) => Some(instance.statement),
        _ => None,
    };
    let mut owners: Vec<_> = traced.origins.iter().map(own).collect();

    let rules_from_head = rules.rules_from_head();
    let mut is_seen = vec![false; rules.atom_count()];
    let mut todo: Vec<_> = (0..rules.len()).rev().filter(|&index| owners[index].is_some()).collect();
    while let Some(user) = todo.pop() {
        for atom in rules.get(user).body.iter().map(|lit| lit.atom()) {
            if traced.program.name(atom).is_some() || std::mem::replace(&mut is_seen[atom.index()], true) {
                continue;
            }
            for index in rules_from_head[atom.index()].iter().map(|&index| index as usize) {
                if owners[index].is_none() {
                    owners[index] = owners[user];
                    todo.push(index);
                }
            }
        }
    }
    owners
}

fn definition<'t, 'p>(traced: &'t Traced<'p>, predicate: Signature<'_>) -> Option<&'t Statement<'p>> {
    let wanted = predicate.to_string();
    let first = |kind| {
        let candidates =
            traced.statements.iter().filter(|it| it.kind == kind && it.text.contains(predicate.name));
        candidates.into_iter().find(|statement| {
            let tree = statement.tree();
            !tree.is_choice() && tree.defined_predicates().contains(&wanted)
        })
    };
    first(StatementKind::Rule).or_else(|| first(StatementKind::Fact))
}
