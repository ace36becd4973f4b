//! Whole statements that may be missing, names that may be wrong throughout, and members of pools.

use std::collections::BTreeMap;

use super::{Editor, with_separator};
use crate::diagnose::explain::fixes::Deed;
use crate::diagnose::fix::census::Name;
use crate::diagnose::fix::draft::{Candidate, Draft, Splice};
use crate::diagnose::fix::slip::Slip;
use crate::diagnose::fix::vocabulary::Vocabulary;
use crate::syntax::{Anatomy, NodeKind, Predicate, Span, Subterm, examine, squeezed};

/// How many values are tried for a base case, and for a `#const`.
const SEEDS: usize = 4;
/// What it costs to start a recursion with a copy of a whole predicate.
const WHOLESALE: f64 = 1.5;
const CONSTANTS: i64 = 10;
const MAX_ARITY: usize = 4;

/// The members of a fact's pool that give, or may give, one of these atoms.
pub(super) fn rows_with(anatomy: &Anatomy<'_, '_>, atoms: &[String]) -> Vec<Span> {
    const MOST: usize = 40;
    let Some((_, fact)) = anatomy.atoms().next() else { return Vec::new() };
    let gives_one = |row: &Subterm<'_, '_>| {
        let first =
            row.children().first().map_or(String::new(), |term| format!("{}({}", fact.name, term.text()));
        match row.descendants().any(Subterm::has_several_values) {
            true => atoms.iter().any(|atom| atom.starts_with(&first)),
            false => atoms.contains(&format!("{}({})", fact.name, squeezed(row.text()))),
        }
    };
    fact.term.children().into_iter().filter(gives_one).take(MOST).map(Subterm::span).collect()
}

impl Editor<'_, '_, '_> {
    pub(super) fn drop_members(&mut self) {
        let atoms = self.anatomy.atoms().map(|(_, atom)| atom.term);
        let is_pool =
            |term: &Subterm<'_, '_>| term.has_several_values() && !matches!(term.kind(), NodeKind::Binary(_));
        for pool in atoms.chain(self.anatomy.terms()).filter(is_pool).collect::<Vec<_>>() {
            let members: Vec<_> = pool.children().into_iter().map(Subterm::span).collect();
            for (index, &member) in members.iter().enumerate() {
                let deed = Deed::DropMember(self.anatomy.text(member).to_owned());
                self.push(Slip::DropFact, deed, [(with_separator(&members, index), String::new())]);
            }
        }
    }
}

/// Where the predicates and the names that are read as numbers occur.
#[derive(Default)]
pub(in crate::diagnose::fix) struct Uses {
    /// With the span of the name.
    predicates: BTreeMap<Name, Vec<(usize, Span)>>,
    numbers: BTreeMap<String, usize>,
}

impl Uses {
    pub fn new(draft: &Draft<'_>, entries: &[usize]) -> Self {
        let mut uses = Self::default();
        for &entry in entries {
            examine(draft.entries[entry].text, |anatomy| {
                for (_, atom) in anatomy.atoms() {
                    uses.predicates
                        .entry((atom.name.clone(), atom.arity()))
                        .or_default()
                        .push((entry, atom.name_span()));
                }
                for name in anatomy.names_as_numbers() {
                    uses.numbers.entry(name.text().to_owned()).or_insert(entry);
                }
            });
        }
        uses
    }

    /// A fact, before the first statement that has its predicate.
    pub fn fact(&self, atom: &str, draft: &Draft<'_>) -> Option<Candidate> {
        let signature = Predicate::of(atom);
        let &(entry, _) = self.predicates.get(&(signature.signed_name(), signature.arity))?.first()?;
        Some(draft.addition(Slip::AddStatement, entry, format!("{atom}.")))
    }

    /// Definitions for what is read and never defined, and other names for it.
    pub fn edits(&self, draft: &Draft<'_>, vocabulary: &Vocabulary) -> Vec<Candidate> {
        let mut found = Vec::new();
        for (name, &entry) in self.numbers.iter().filter(|(name, _)| !vocabulary.constants.contains(*name)) {
            let definition =
                |value| draft.addition(Slip::AddStatement, entry, format!("#const {name} = {value}."));
            found.extend((1..=CONSTANTS).map(definition));
        }

        for (predicate, uses) in &self.predicates {
            let tally = vocabulary.predicates[predicate];
            if tally.defines == 0 {
                for statement in definitions(predicate, vocabulary) {
                    // A recursion starts from one value or one step. With all values, it has nothing left to do.
                    let is_start = examine(&statement, |anatomy| {
                        anatomy
                            .terms()
                            .iter()
                            .any(|it| it.kind() != NodeKind::Variable && it.kind() != NodeKind::Anonymous)
                    });
                    let slip = if tally.recurs > 0 && is_start { Slip::BaseCase } else { Slip::AddStatement };
                    let mut candidate = draft.addition(slip, uses[0].0, statement);
                    candidate.cost += if tally.recurs > 0 && !is_start { WHOLESALE } else { 0.0 };
                    found.push(candidate);
                }
            }
            if uses.len() > 1 && (tally.defines == 0 || tally.reads == 0) {
                found.extend(self.renamings(predicate, vocabulary));
            }
        }
        found
    }

    fn renamings(&self, predicate: &Name, vocabulary: &Vocabulary) -> Vec<Candidate> {
        let similar = vocabulary.similar(predicate, true);
        let others = vocabulary.predicates.keys().filter(|it| it.1 == predicate.1 && *it != predicate);
        let renaming = |(name, _): &Name| {
            let slip = if similar.contains(&name.as_str()) { Slip::Variable } else { Slip::Rewrite };
            self.renaming(slip, predicate, name)
        };
        others.filter_map(renaming).collect()
    }

    /// Gives a predicate another name wherever it occurs.
    pub fn renaming(&self, slip: Slip, predicate: &Name, name: &str) -> Option<Candidate> {
        let uses = self
            .predicates
            .get(predicate)
            .filter(|_| !name.starts_with('-') && !predicate.0.starts_with('-'))?;
        let splices = uses.iter().map(|&(entry, span)| Splice { entry, span, text: name.to_owned() });
        Some(Candidate::new(
            slip,
            Deed::Rename { old: predicate.0.clone(), new: name.to_owned() },
            splices.collect(),
        ))
    }

    pub fn predicates(&self) -> impl Iterator<Item = &Name> {
        self.predicates.keys()
    }
}

fn atom(name: &str, arguments: &[&str]) -> String {
    if arguments.is_empty() { name.to_owned() } else { format!("{name}({})", arguments.join(",")) }
}

/// The base cases and domain rules that could define a predicate.
fn definitions(predicate: &Name, vocabulary: &Vocabulary) -> Vec<String> {
    const VARIABLES: [&str; MAX_ARITY] = ["X", "Y", "Z", "W"];
    let (name, arity) = (&predicate.0, predicate.1);
    if arity > MAX_ARITY {
        return Vec::new();
    }

    let mut found = Vec::new();
    let own = &VARIABLES[..arity];
    for (other, other_arity) in vocabulary.defined_predicates() {
        if *other_arity == arity && arity > 0 {
            found.push(format!("{} :- {}.", atom(name, own), atom(other, own)));
        } else if other_arity + 1 == arity && arity > 1 {
            // The state at the first step.
            let shared = &own[..arity - 1];
            for start in ["0", "1"] {
                found.push(format!(
                    "{} :- {}.",
                    atom(name, &[shared, &[start]].concat()),
                    atom(other, shared)
                ));
            }
        }
    }

    if arity == 0 {
        found.push(format!("{name}."));
    } else if arity == 1 {
        let values = vocabulary.values_at(&(predicate.clone(), 0));
        found.extend(values.into_iter().take(SEEDS).map(|value| format!("{name}({value}).")));
        found.extend(domain_rules(name, vocabulary));
    }
    found
}

/// Rules that give a predicate of one argument the values that another has at one or both of its arguments.
pub(in crate::diagnose::fix) fn domain_rules(name: &str, vocabulary: &Vocabulary) -> Vec<String> {
    let mut found = Vec::new();
    for (other, arity) in vocabulary.defined_predicates().filter(|it| (2..=MAX_ARITY).contains(&it.1)) {
        let mut arguments = vec!["_"; *arity];
        for position in 0..*arity {
            arguments[position] = "X";
            found.push(format!("{name}(X) :- {}.", atom(other, &arguments)));
            arguments[position] = "_";
        }
        arguments[..2].copy_from_slice(&["X", "Y"]);
        found.push(format!("{name}(X;Y) :- {}.", atom(other, &arguments)));
    }
    found
}
