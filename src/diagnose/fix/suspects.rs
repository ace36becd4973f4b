//! Which statements are edited, and what each edit costs before it is tried.
//!
//! A conflict stays unless one of its own statements changes, or one that they depend on. Any other statement
//! matters only if it was meant to be among those, and then it looks odd: nothing reads its head.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::census::{Census, Looks, Sketch};
use super::draft::{Candidate, Draft};
use super::edits::statements::Uses;
use super::edits::within;
use super::vocabulary::Vocabulary;
use super::work::in_parallel;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::diagnose::explain::Explanation;
use crate::syntax::{self, Directive, Kind, StatementKind, squeezed};

/// What it costs that a statement is not in the conflict itself.
pub(super) const DISTANCE: f64 = 1.0;
/// What it costs that a rule works for nearly all of the data: so many times the facts that the conflict has.
const WELL_TRIED: f64 = 3.0;
const MUCH_DATA: usize = 100;
/// No more facts, and no more other statements, than this are edited.
const MOST: usize = 400;

/// By entry: the atoms that are cited of it.
pub(super) type Cited = BTreeMap<usize, Vec<String>>;

pub(super) struct Suspect {
    pub entry: usize,
    pub distance: f64,
    /// Whether only those of its edits are tried that make the program less odd.
    pub is_only_odd: bool,
    /// Whether it is a rule that works for nearly all of the data.
    pub is_well_tried: bool,
    pub atoms: Vec<String>,
}

/// What is known of a program before any edit is tried.
pub(super) struct Survey<'a> {
    pub draft: &'a Draft<'a>,
    pub census: Census,
    pub vocabulary: Vocabulary,
    /// Whether cost statements are edited too.
    pub heeds_costs: bool,
}

pub(super) fn cited_by(explanation: &Explanation, draft: &Draft<'_>) -> Cited {
    let mut atoms_from_statement: FxHashMap<_, Vec<String>> = FxHashMap::default();
    for citation in explanation.rules() {
        let key = (citation.location.line, citation.text.as_str());
        atoms_from_statement.entry(key).or_default().extend(citation.atoms.iter().cloned());
    }
    let similar: FxHashSet<_> =
        explanation.argument().into_iter().flat_map(|it| it.similar_atoms()).collect();
    let files = draft.program.sources.files();
    let cited = draft.entries.iter().enumerate().filter_map(|(index, entry)| {
        let line = entry.line - files[entry.place.file].first_line + 1;
        let near_miss = || similar.get(entry.text.strip_suffix('.')?).map(|&atom| vec![atom.to_owned()]);
        Some((index, atoms_from_statement.get(&(line, entry.text)).cloned().or_else(near_miss)?))
    });
    cited.collect()
}

impl<'a> Survey<'a> {
    pub fn new(draft: &'a Draft<'a>, census: Census) -> Self {
        Self { vocabulary: Vocabulary::new(draft, &census), draft, census, heeds_costs: false }
    }

    /// By predicate or constant: the entries that define it. Signs are left out, as `p` and `-p` affect each other.
    fn definitions(&self, budget: &Budget) -> Result<FxHashMap<String, Vec<usize>>> {
        let mut definitions: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (index, entry) in self.draft.entries.iter().enumerate() {
            budget.check_at(index)?;
            let tree = entry.tree();
            let names = match tree.directive() {
                Some(Directive::Const { name, .. }) => vec![(*name).to_owned()],
                _ => tree.defined_predicates().iter().map(|predicate| predicate.name.to_owned()).collect(),
            };
            for name in names {
                definitions.entry(name).or_default().push(index);
            }
        }
        Ok(definitions)
    }

    /// The cited statements, those that they or the `wanted` atoms depend on, and those that look odd.
    pub fn suspects(&self, cited: &Cited, wanted: &[&str], budget: &Budget) -> Result<Vec<Suspect>> {
        let entries = &self.draft.entries;
        let definitions = self.definitions(budget)?;
        let names_in = |entry: usize| {
            let text = entries[entry].text;
            syntax::tokens(text)
                .filter(|token| token.kind == Kind::Name)
                .map(move |token| token.span.of(text))
        };

        // By entry: how many statements define the same predicate.
        let mut upstream: BTreeMap<usize, usize> = BTreeMap::new();
        let mut todo: Vec<_> = cited.keys().flat_map(|&entry| names_in(entry)).collect();
        todo.extend(wanted.iter().map(|atom| bare_name(atom)));
        let mut seen = FxHashSet::default();
        while let Some(name) = todo.pop() {
            let defining = definitions.get(name).filter(|_| seen.insert(name)).map_or(&[][..], Vec::as_slice);
            for &entry in defining {
                upstream.insert(entry, defining.len());
                todo.extend(names_in(entry));
            }
        }

        let is_fact = |entry: &usize| entries[*entry].kind == StatementKind::Fact;
        let facts = (0..entries.len()).filter(is_fact).count();
        let has_much_data = facts > MUCH_DATA * cited.keys().copied().filter(is_fact).count().max(10);

        let mut ranked = Vec::new();
        for (entry, statement) in entries.iter().enumerate() {
            budget.check_at(entry)?;
            let is_cited = cited.contains_key(&entry);
            let siblings = upstream.get(&entry).copied();
            let is_odd = !is_cited && self.census.finds_odd(&Sketch::of(statement.text));
            if is_cited || siblings.is_some() || is_odd && statement.kind != StatementKind::Constraint {
                let is_near = is_cited || siblings.is_some() && statement.kind == StatementKind::Other;
                let is_well_tried = has_much_data
                    && matches!(statement.kind, StatementKind::Rule | StatementKind::Constraint);
                let distance =
                    if is_near { 0.0 } else { DISTANCE } + if is_well_tried { WELL_TRIED } else { 0.0 };
                let atoms = cited.get(&entry).cloned().unwrap_or_default();
                let suspect = Suspect {
                    entry,
                    distance,
                    is_only_odd: !is_cited && siblings.is_none(),
                    is_well_tried,
                    atoms,
                };
                ranked.push(((!is_near, !is_odd, siblings), suspect));
            }
        }
        ranked.sort_by_key(|(rank, _)| *rank);

        let (facts, others): (Vec<_>, Vec<_>) = ranked
            .into_iter()
            .map(|(_, suspect)| suspect)
            .partition(|it| entries[it.entry].kind == StatementKind::Fact);
        Ok(others.into_iter().take(MOST).chain(facts.into_iter().take(MOST)).collect())
    }

    pub fn uses(&self, suspects: &[Suspect]) -> Uses {
        let entries: BTreeSet<_> = suspects.iter().map(|suspect| suspect.entry).collect();
        Uses::new(self.draft, &Vec::from_iter(entries))
    }

    /// The edits of these statements that `is_wanted` admits, with their costs.
    pub fn edits(
        &self,
        suspects: &[Suspect],
        is_wanted: impl Fn(&Candidate, bool) -> bool + Sync,
        budget: &Budget,
    ) -> Vec<Candidate> {
        let of_suspect = |suspect: &Suspect| {
            let old = Sketch::of(self.draft.entries[suspect.entry].text);
            let is_odd = self.census.finds_odd(&old);
            let mut seen = FxHashSet::from_iter([squeezed(self.draft.entries[suspect.entry].text)]);
            let mut edits =
                within(self.draft, suspect.entry, &self.vocabulary, &suspect.atoms, self.heeds_costs);
            edits.sort_by(|a, b| a.cost.total_cmp(&b.cost));

            let mut found = Vec::new();
            for mut edit in edits.into_iter().take_while(|_| budget.check().is_ok()) {
                edit.cost += suspect.distance;
                let text = self.draft.rewritten(&edit.splices).into_values().next().unwrap_or_default();
                if !seen.insert(squeezed(&text)) || !is_wanted(&edit, is_odd) {
                    continue;
                }
                let looks = self.census.change(&old, &Sketch::of(&text));
                let Some(looks) = looks.filter(|it| !suspect.is_only_odd || it.oddness < 0.0) else {
                    continue;
                };
                // An oddity points at its statement as well as the conflict does.
                if looks.oddness < 0.0 {
                    edit.cost -=
                        if suspect.is_well_tried { suspect.distance } else { suspect.distance.min(DISTANCE) };
                }
                found.push(with_looks(edit, looks));
            }
            found
        };
        in_parallel(suspects, budget, of_suspect).into_iter().flatten().collect()
    }

    pub fn looks(&self, candidate: &Candidate) -> Option<Looks> {
        let texts = self.draft.rewritten(&candidate.splices);
        let old: Vec<_> = texts.keys().map(|&entry| self.draft.entries[entry].text).collect();
        let new: Vec<_> = texts.into_values().collect();
        self.census.change(&Sketch::of(&old.join("\n")), &Sketch::of(&new.join("\n")))
    }

    /// Nothing if gringo would reject it.
    pub fn priced(&self, candidate: Candidate) -> Option<Candidate> {
        self.looks(&candidate).map(|looks| with_looks(candidate, looks))
    }
}

fn with_looks(mut candidate: Candidate, looks: Looks) -> Candidate {
    let change =
        if candidate.slip.deletes() { looks.oddness.max(looks.oddness / 2.0) } else { looks.total() };
    candidate.cost += change;
    candidate
}

/// Of an atom or a predicate.
fn bare_name(text: &str) -> &str {
    text.trim_start_matches("not ").trim_start_matches('-').split(['(', '/']).next().unwrap_or_default()
}
