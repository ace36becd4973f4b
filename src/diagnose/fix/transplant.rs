//! A fix from the statements of the program that is the specification.
//!
//! To drop every statement that the first program lacks, and add every one that only it has, is sure to work. From
//! there, as much is taken back as can be: own statements are restored, the first program's are left out, and a
//! small edit takes the place of a dropped statement and an added one. Between two versions of one program, what
//! remains is the change that broke it.

use std::collections::{BTreeMap, BTreeSet};

use super::census::Name;
use super::draft::{Candidate, Draft, Splice};
use super::edits::statements::domain_rules;
use super::matching::{Examiner, is_in};
use super::slip::Slip;
use super::suspects::Survey;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::diagnose::explain::fixes::Deed;
use crate::ground::provenance::editable_statements;
use crate::program::Program;
use crate::source::Statement;
use crate::syntax::{Edits, Predicate, examine, squeezed};

/// Programs that differ in more statements than this have too little in common.
const MAX_PARTS: usize = 200;
/// So many edits are tried in the place of one dropped statement.
const MAX_EDITS: usize = 72;

/// One step towards the first program.
#[derive(Clone)]
enum Part {
    Drop(usize),
    Add { before: usize, text: String },
    Edit(Candidate),
}

struct Descent<'a> {
    examiner: &'a Examiner<'a>,
    survey: &'a Survey<'a>,
    parts: Vec<Part>,
    budget: &'a Budget,
}

pub(super) fn run(
    examiner: &Examiner<'_>,
    survey: &Survey<'_>,
    own: &[usize],
    pairs: &[[&Program; 2]],
    singles: &[Candidate],
    budget: &Budget,
) -> Result<Vec<Candidate>> {
    let draft = survey.draft;
    for names in [same_predicates(pairs), BTreeMap::new()] {
        let parts = all_parts(draft, own, pairs[0][0], &names);
        let mut descent = Descent { examiner, survey, parts, budget };
        if descent.parts.len() > MAX_PARTS || !descent.take_first([descent.parts.clone()].into())? {
            continue;
        }

        descent.take_back()?;
        descent.merge_domain_rules()?;
        while descent.edit_instead(singles)? {
            descent.take_back()?;
        }
        let plain = descent.whole(&descent.parts);
        let paired = descent.whole(&paired(descent.parts.clone(), draft));
        return Ok(match paired {
            Some(paired) if examiner.passes(&paired, budget)? => vec![paired],
            _ => Vec::from_iter(plain),
        });
    }
    Ok(Vec::new())
}

/// By predicate of the first program: the name of one that has the same atoms in the second, on every instance.
fn same_predicates(pairs: &[[&Program; 2]]) -> BTreeMap<Name, String> {
    let extensions = |side: usize| {
        let mut extensions: BTreeMap<Name, BTreeSet<(usize, &str)>> = BTreeMap::new();
        for (case, pair) in pairs.iter().enumerate() {
            for (_, atom) in pair[side].named_atoms() {
                let (name, arity) = (crate::syntax::name_of(atom), Predicate::of(atom).arity);
                extensions.entry((name.to_owned(), arity)).or_default().insert((case, &atom[name.len()..]));
            }
        }
        extensions
    };

    let (theirs, mut own) = (extensions(0), extensions(1));
    let only_theirs: Vec<_> = theirs.iter().filter(|(name, _)| !own.contains_key(*name)).collect();
    own.retain(|name, _| !theirs.contains_key(name) && !name.0.starts_with('-'));
    let mut names = BTreeMap::new();
    for (predicate, atoms) in
        only_theirs.into_iter().filter(|(name, _)| name.1 > 0 && !name.0.starts_with('-'))
    {
        if let Some(same) = own.iter().find(|(_, own)| *own == atoms).map(|(name, _)| name.clone()) {
            own.remove(&same);
            names.insert(predicate.clone(), same.0);
        }
    }
    names
}

fn renamed(statement: &str, names: &BTreeMap<Name, String>) -> String {
    examine(statement, |anatomy| {
        let mut edits = Edits::new(statement);
        for (_, atom) in anatomy.atoms() {
            if let Some(name) = names.get(&(atom.name.clone(), atom.arity())) {
                edits.replace(atom.name_span(), name);
            }
        }
        edits.apply().into_owned()
    })
}

fn all_parts(draft: &Draft<'_>, own: &[usize], first: &Program, names: &BTreeMap<Name, String>) -> Vec<Part> {
    let key = |statement: &Statement<'_>, text: &str| (statement.part.clone(), squeezed(text));
    let entry_from_key: BTreeMap<_, _> =
        own.iter().map(|&at| (key(&draft.entries[at], draft.entries[at].text), at)).collect();
    let is_shared: Vec<_> = first.sources.files().iter().map(|file| is_in(draft.program, file)).collect();

    let (mut added, mut seen) = (Vec::new(), BTreeSet::new());
    // What is added goes where it stands in the first program: after the last statement that both have.
    let mut last_common = None;
    for theirs in editable_statements(first).into_iter().filter(|statement| !is_shared[statement.place.file])
    {
        let text = renamed(theirs.text, names);
        let key = key(&theirs, &text);
        if let Some(&entry) = entry_from_key.get(&key) {
            last_common = Some(entry);
        } else if !seen.contains(&key) {
            let in_part = || own.iter().copied().filter(|&at| draft.entries[at].part == theirs.part);
            let before = in_part().find(|&at| Some(at) > last_common).or_else(|| in_part().next_back());
            added.extend(before.map(|before| Part::Add { before, text }));
        }
        seen.insert(key);
    }

    let dropped = own.iter().filter(|&&at| !seen.contains(&key(&draft.entries[at], draft.entries[at].text)));
    dropped.map(|&entry| Part::Drop(entry)).chain(added).collect()
}

fn without(parts: &[Part], indices: &[usize]) -> Vec<Part> {
    parts.iter().enumerate().filter(|(at, _)| !indices.contains(at)).map(|(_, part)| part.clone()).collect()
}

impl Descent<'_> {
    fn whole(&self, parts: &[Part]) -> Option<Candidate> {
        let draft = self.survey.draft;
        let candidate = |part: &Part| match part {
            Part::Drop(entry) => draft.removal(Slip::Transplant, *entry),
            Part::Add { before, text } => draft.addition(Slip::Transplant, *before, text.clone()),
            Part::Edit(edit) => edit.clone(),
        };
        Candidate::all_of(&parts.iter().map(candidate).collect::<Vec<_>>())
    }

    /// Goes on from the first of these that works, if one does.
    fn take_first(&mut self, options: Vec<Vec<Part>>) -> Result<bool> {
        let (mut options, candidates): (Vec<_>, Vec<_>) =
            options.into_iter().filter_map(|parts| self.whole(&parts).map(|whole| (parts, whole))).unzip();
        let Some(&index) = self.examiner.passing(&candidates, |_, _| false, self.budget)?.first() else {
            return Ok(false);
        };
        self.parts = options.swap_remove(index);
        Ok(true)
    }

    fn indices(&self, is_meant: impl Fn(&Part) -> bool) -> Vec<usize> {
        (0..self.parts.len()).filter(|&at| is_meant(&self.parts[at])).collect()
    }

    /// Each dropped statement with each added one, the most alike first.
    fn rivals(&self) -> Vec<[usize; 2]> {
        rivals(&self.parts, self.survey.draft)
    }

    /// Leaves out single parts, and a dropped statement together with an added one, while any can be.
    fn take_back(&mut self) -> Result<()> {
        loop {
            let mut at = 0;
            while at < self.parts.len() {
                at += usize::from(!self.take_first(vec![without(&self.parts, &[at])])?);
            }
            let rivals = self.rivals().into_iter().take(MAX_PARTS);
            if !self.take_first(rivals.map(|pair| without(&self.parts, &pair)).collect())? {
                return Ok(());
            }
        }
    }

    /// One rule can do the work of the two that take a domain from both arguments of a relation.
    fn merge_domain_rules(&mut self) -> Result<()> {
        let head_of = |part: &Part| match part {
            Part::Add { text, .. } => {
                examine(text, |anatomy| anatomy.tree.defined_predicates().pop().map(|it| it.to_string()))
            }
            _ => None,
        };
        for head in self.parts.iter().filter_map(head_of).collect::<BTreeSet<_>>() {
            let rules = self.indices(|part| head_of(part).as_ref() == Some(&head));
            let (Some(name), [first, _, ..]) = (head.strip_suffix("/1"), &rules[..]) else { continue };
            let Part::Add { before, .. } = self.parts[*first] else { continue };
            let merged = |text| [without(&self.parts, &rules), vec![Part::Add { before, text }]].concat();
            self.take_first(domain_rules(name, &self.survey.vocabulary).into_iter().map(merged).collect())?;
        }
        Ok(())
    }

    /// Puts an edit of a dropped statement in the place of dropping it and adding its rival.
    fn edit_instead(&mut self, singles: &[Candidate]) -> Result<bool> {
        let mut tried = BTreeSet::new();
        for pair in self.rivals() {
            let Part::Drop(entry) = self.parts[pair[0]] else { continue };
            if !tried.insert(entry) {
                continue;
            }
            let is_own = |edit: &&Candidate| {
                edit.touches(entry) && edit.slip != Slip::DropRule && edit.slip != Slip::DropFact
            };
            let instead =
                |edit: &Candidate| [without(&self.parts, &pair), vec![Part::Edit(edit.clone())]].concat();
            if self.take_first(singles.iter().filter(is_own).take(MAX_EDITS).map(instead).collect())? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

fn rivals(parts: &[Part], draft: &Draft<'_>) -> Vec<[usize; 2]> {
    let mut scored = Vec::new();
    for (first, dropped) in parts.iter().enumerate() {
        for (second, added) in parts.iter().enumerate() {
            let (Part::Drop(entry), Part::Add { text, before }) = (dropped, added) else { continue };
            let own = &draft.entries[*entry];
            if own.part == draft.entries[*before].part {
                let is_same_kind = examine(text, |anatomy| anatomy.tree.kind()) == own.kind;
                let likeness = f64::from(u8::from(is_same_kind)) + strsim::sorensen_dice(own.text, text);
                scored.push((likeness, [first, second]));
            }
        }
    }
    scored.sort_by(|(a, _), (b, _)| b.total_cmp(a));
    scored.into_iter().map(|(_, pair)| pair).collect()
}

/// Writes added statements in the places of dropped ones.
fn paired(mut parts: Vec<Part>, draft: &Draft<'_>) -> Vec<Part> {
    while let Some(&[first, second]) = rivals(&parts, draft).first() {
        let Part::Add { text, .. } = parts.remove(second) else { break };
        let first = first - usize::from(first > second);
        let Part::Drop(entry) = parts[first] else { break };
        let deed = Deed::Replace(draft.entries[entry].text.to_owned());
        let splice = Splice { entry, span: draft.whole(entry), text };
        parts[first] = Part::Edit(Candidate::new(Slip::Transplant, deed, vec![splice]));
    }
    parts
}
