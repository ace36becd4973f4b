//! Fault localisation: picks the statements that are edited.
//!
//! A conflict stays unless one of its own statements changes, or a statement that they depend on. Any other statement
//! matters only if it was meant to be among those, and then it looks odd, for instance because nothing reads its head.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::config::{LIMITS, WEIGHTS};
use super::features::Features;
use super::space::SearchSpace;
use crate::base::{Budget, Result};
use crate::diagnose::explain::Explanation;
use crate::source::{Statement, StatementId};
use crate::syntax::{Predicate, StatementKind};

/// By statement: the atoms that are cited of it.
pub(crate) type Cited = BTreeMap<StatementId, Vec<String>>;

pub(crate) struct Suspect<'a> {
    pub statement: &'a Statement<'a>,
    /// What each edit of it costs more than one in the conflict.
    pub distance: f64,
    /// Whether only those of its edits are tried that make the program less odd.
    pub is_only_odd: bool,
    /// Whether it is a rule that works for nearly all of the data.
    pub is_well_tried: bool,
    pub atoms: Vec<String>,
}

impl<'a> Suspect<'a> {
    pub fn new(statement: &'a Statement<'a>, distance: f64, cited: &Cited) -> Self {
        let atoms = cited.get(&statement.id).cloned().unwrap_or_default();
        Self { statement, distance, is_only_odd: false, is_well_tried: false, atoms }
    }
}

impl<'a> SearchSpace<'a> {
    /// The statements that an explanation cites, and the facts that it finds similar to a missing atom.
    pub fn cited_by(&self, explanation: &Explanation) -> Cited {
        let mut cited: FxHashMap<_, Vec<String>> = FxHashMap::default();
        for citation in explanation.rules() {
            cited
                .entry((citation.location.line, &*citation.text))
                .or_default()
                .extend_from_slice(&citation.atoms);
        }
        let similar: FxHashSet<_> =
            explanation.argument().into_iter().flat_map(|it| it.similar_atoms()).collect();
        let with_atoms = |it: &&Statement<'_>| {
            let near_miss = || similar.get(it.text.strip_suffix('.')?).map(|&atom| vec![atom.to_owned()]);
            Some((it.id, cited.get(&(it.line_in_file(), it.text)).cloned().or_else(near_miss)?))
        };
        self.statements.iter().filter_map(with_atoms).collect()
    }

    /// The statements that the cited ones or the `wanted` atoms depend on, each with the number of definitions that
    /// its name has. Arities and signs are disregarded, as either may be the mistake.
    fn upstream(&self, cited: &Cited, wanted: &[&'a str]) -> FxHashMap<StatementId, usize> {
        let (model, constants) = (self.model, self.program.constants());
        let names_in = |id: StatementId| {
            let tree = model[id].tree();
            let reads = model.dependencies().reads(id).map(|read| model[read].predicate);
            let mut names: Vec<_> =
                tree.defined_predicates().into_iter().chain(reads).map(|it| it.name).collect();
            names.extend(tree.constants().iter().map(|span| span.of(tree.source)));
            names
        };

        let (mut upstream, mut seen) = (FxHashMap::default(), FxHashSet::default());
        let mut todo: Vec<_> = cited.keys().flat_map(|&id| names_in(id)).collect();
        todo.extend(wanted.iter().map(|atom| predicate_of(atom).name));
        while let Some(name) = todo.pop() {
            if seen.insert(name) {
                let rules = self.vocabulary.namesakes(name).flat_map(|it| model.definitions(it));
                let defining: Vec<_> = rules.chain(constants.get(name).and_then(|it| it.statement)).collect();
                upstream.extend(defining.iter().map(|it| (it.id, defining.len())));
                todo.extend(defining.iter().flat_map(|it| names_in(it.id)).filter(|it| !seen.contains(it)));
            }
        }
        upstream
    }

    /// The cited statements, those upstream, and those that look odd.
    pub(super) fn suspects(
        &self,
        cited: &Cited,
        wanted: &[&'a str],
        budget: &Budget,
    ) -> Result<Vec<Suspect<'a>>> {
        let upstream = self.upstream(cited, wanted);
        let facts = || self.statements.iter().filter(|it| it.kind == StatementKind::Fact);
        let cited_facts = facts().filter(|it| cited.contains_key(&it.id)).count();
        let has_much_data = facts().count() > LIMITS.much_data * cited_facts.max(10);

        let mut ranked = Vec::new();
        for (index, &statement) in self.statements.iter().enumerate() {
            budget.check_at(index)?;
            let (is_cited, siblings) = (cited.contains_key(&statement.id), upstream.get(&statement.id));
            let is_odd = !is_cited && self.counts.finds_odd(&Features::of([statement.tree()]));
            let is_only_odd = !is_cited && siblings.is_none();
            if is_only_odd && (!is_odd || statement.kind == StatementKind::Constraint) {
                continue;
            }
            let is_near = is_cited || !is_only_odd && statement.kind == StatementKind::Other;
            let is_well_tried =
                has_much_data && matches!(statement.kind, StatementKind::Rule | StatementKind::Constraint);
            let distance =
                WEIGHTS.distance * f64::from(!is_near) + WEIGHTS.well_tried * f64::from(is_well_tried);
            let suspect = Suspect { is_only_odd, is_well_tried, ..Suspect::new(statement, distance, cited) };
            ranked.push(((!is_near, !is_odd, siblings), suspect));
        }
        ranked.sort_by_key(|(rank, _)| *rank);

        let (facts, others): (Vec<_>, Vec<_>) =
            ranked.into_iter().map(|(_, it)| it).partition(|it| it.statement.kind == StatementKind::Fact);
        Ok([others, facts].into_iter().flat_map(|kind| kind.into_iter().take(LIMITS.suspects)).collect())
    }
}

/// The predicate of an atom that may have a `not` before it.
pub(super) fn predicate_of(literal: &str) -> Predicate<'_> {
    Predicate::of(literal.trim_start_matches("not "))
}
