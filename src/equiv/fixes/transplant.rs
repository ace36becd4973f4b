//! A fix from the statements of the program that is the specification.
//!
//! To drop every statement that the first program lacks, and add every one that only it has, is sure to work. From
//! there, as much is taken back as can be: own statements are restored, the first program's are left out, and a
//! small edit takes the place of a dropped statement and an added one. Between two versions of one program, what
//! remains is the change that broke it.

use std::collections::{BTreeMap, BTreeSet};

use super::{Oracle, own_statements};
use crate::base::{Budget, Result};
use crate::diagnose::explain::fixes::Action;
use crate::diagnose::fix::candidate::{Candidate, Splice};
use crate::diagnose::fix::edits::statements::domain_rules;
use crate::diagnose::fix::slip::Slip;
use crate::equiv::config::CONFIG;
use crate::program::Program;
use crate::source::Statement;
use crate::syntax::{Anatomy, Edits, Predicate, name_of, squeezed};

/// One step towards the first program.
#[derive(Clone)]
enum Part<'a> {
    Drop(&'a Statement<'a>),
    /// A statement of the first program, with its new text and the statement that it goes before.
    Add {
        theirs: &'a Statement<'a>,
        text: String,
        next: &'a Statement<'a>,
    },
    Edit(Candidate),
}

/// By predicate of the first program: the one that takes its place in the second.
type Renaming<'a> = BTreeMap<Predicate<'a>, Predicate<'a>>;

struct Descent<'a> {
    oracle: &'a Oracle<'a>,
    parts: Vec<Part<'a>>,
    budget: &'a Budget,
}

pub(super) fn run(
    oracle: &Oracle<'_>,
    own: &[&Statement<'_>],
    pairs: &[[&Program; 2]],
    singles: &[Candidate],
    budget: &Budget,
) -> Result<Option<Candidate>> {
    let theirs = own_statements(pairs[0][0], pairs[0][1]);
    for renaming in [same_predicates(pairs), Renaming::new()] {
        let mut descent = Descent { oracle, parts: all_parts(own, &theirs, &renaming), budget };
        if descent.parts.len() > CONFIG.transplants || !descent.take_first(vec![descent.parts.clone()])? {
            continue;
        }

        descent.take_back()?;
        descent.merge_domain_rules(&renaming)?;
        while descent.edit_instead(singles)? {
            descent.take_back()?;
        }
        descent.take_first(vec![paired(descent.parts.clone())])?;
        return Ok(whole(&descent.parts));
    }
    Ok(None)
}

/// Pairs the predicates that only one side has, if they have the same atoms on every instance.
fn same_predicates<'a>(pairs: &[[&'a Program; 2]]) -> Renaming<'a> {
    let [theirs, mut own] = [0, 1].map(|side| {
        let mut extensions = BTreeMap::<_, BTreeSet<_>>::new();
        for (case, pair) in pairs.iter().enumerate() {
            for (_, atom) in pair[side].named_atoms() {
                extensions
                    .entry(Predicate::of(atom))
                    .or_default()
                    .insert((case, &atom[name_of(atom).len()..]));
            }
        }
        extensions
    });

    let only_theirs: Vec<_> = theirs.iter().filter(|(it, _)| !own.contains_key(*it)).collect();
    own.retain(|it, _| !theirs.contains_key(it) && !it.is_negated);
    let mut renaming = Renaming::new();
    for (&predicate, atoms) in only_theirs.into_iter().filter(|(it, _)| it.arity > 0 && !it.is_negated) {
        if let Some((&same, _)) = own.iter().find(|(_, own)| *own == atoms) {
            own.remove(&same);
            renaming.insert(predicate, same);
        }
    }
    renaming
}

fn renamed<'a>(statement: &Statement<'a>, renaming: &Renaming<'a>) -> String {
    let mut edits = Edits::new(&statement.source.text);
    for (_, atom) in Anatomy::new(&statement.tree()).atoms() {
        if let Some(new) = renaming.get(&atom.predicate) {
            edits.replace(atom.name_span(), new.name);
        }
    }
    edits.apply_within(statement.place.span)
}

fn all_parts<'a>(
    own: &[&'a Statement<'a>],
    first: &[&'a Statement<'a>],
    renaming: &Renaming<'a>,
) -> Vec<Part<'a>> {
    let id_from_key: BTreeMap<_, _> = own.iter().map(|it| ((it.part, squeezed(it.text)), it.id)).collect();
    let (mut added, mut seen) = (Vec::new(), BTreeSet::new());
    // What is added goes where it stands in the first program: after the last statement that both have.
    let mut last_common = None;
    for &theirs in first {
        let text = renamed(theirs, renaming);
        let key = (theirs.part, squeezed(&text));
        if let Some(&id) = id_from_key.get(&key) {
            last_common = Some(id);
        } else if !seen.contains(&key) {
            let in_part = || own.iter().copied().filter(|it| it.part == theirs.part);
            let next = in_part().find(|it| Some(it.id) > last_common).or_else(|| in_part().next_back());
            added.extend(next.map(|next| Part::Add { theirs, text, next }));
        }
        seen.insert(key);
    }

    let dropped = own.iter().copied().filter(|it| !seen.contains(&(it.part, squeezed(it.text))));
    dropped.map(Part::Drop).chain(added).collect()
}

/// The parts without those at some indices, and with a `new` one.
fn replaced<'a>(parts: &[Part<'a>], indices: &[usize], new: Option<Part<'a>>) -> Vec<Part<'a>> {
    let kept = parts.iter().enumerate().filter(|(at, _)| !indices.contains(at));
    kept.map(|(_, part)| part.clone()).chain(new).collect()
}

fn whole(parts: &[Part<'_>]) -> Option<Candidate> {
    let candidate = |part: &Part<'_>| match part {
        Part::Drop(statement) => Candidate::removal(Slip::Transplant, statement),
        Part::Add { next, text, .. } => Candidate::addition(Slip::Transplant, next, text.clone()),
        Part::Edit(edit) => edit.clone(),
    };
    Candidate::all_of(&parts.iter().map(candidate).collect::<Vec<_>>())
}

impl<'a> Descent<'a> {
    /// Goes on from the first of these that works, if one does.
    fn take_first(&mut self, options: Vec<Vec<Part<'a>>>) -> Result<bool> {
        let (mut options, candidates): (Vec<_>, Vec<_>) =
            options.into_iter().filter_map(|parts| whole(&parts).map(|whole| (parts, whole))).unzip();
        let Some(&index) = self.oracle.passing(&candidates, |_, _| false, self.budget)?.first() else {
            return Ok(false);
        };
        self.parts = options.swap_remove(index);
        Ok(true)
    }

    /// Leaves out single parts, and a dropped statement together with an added one, while any can be.
    fn take_back(&mut self) -> Result<()> {
        loop {
            let mut at = 0;
            while at < self.parts.len() {
                at += usize::from(!self.take_first(vec![replaced(&self.parts, &[at], None)])?);
            }
            let rivals = rivals(&self.parts).into_iter().take(CONFIG.transplants);
            if !self.take_first(rivals.map(|pair| replaced(&self.parts, &pair, None)).collect())? {
                return Ok(());
            }
        }
    }

    /// One rule can do the work of the two that take a domain from both arguments of a relation.
    fn merge_domain_rules(&mut self, renaming: &Renaming<'a>) -> Result<()> {
        let head_of = |part: &Part<'a>| {
            let Part::Add { theirs, .. } = part else { return None };
            let head = theirs.tree().defined_predicates().pop().filter(|head| head.arity == 1)?;
            Some(renaming.get(&head).copied().unwrap_or(head))
        };
        for head in self.parts.iter().filter_map(head_of).collect::<BTreeSet<_>>() {
            let rules: Vec<_> =
                (0..self.parts.len()).filter(|&at| head_of(&self.parts[at]) == Some(head)).collect();
            let [first, _, ..] = rules[..] else { continue };
            let Part::Add { theirs, next, .. } = self.parts[first] else { continue };
            let merged = |text| replaced(&self.parts, &rules, Some(Part::Add { theirs, text, next }));
            self.take_first(
                domain_rules(head, &self.oracle.space.vocabulary).into_iter().map(merged).collect(),
            )?;
        }
        Ok(())
    }

    /// Puts an edit of a dropped statement in the place of dropping it and adding its rival.
    fn edit_instead(&mut self, singles: &[Candidate]) -> Result<bool> {
        let mut tried = BTreeSet::new();
        for pair in rivals(&self.parts).into_iter().filter(|&[dropped, _]| tried.insert(dropped)) {
            let Part::Drop(statement) = self.parts[pair[0]] else { continue };
            let edits = singles.iter().filter(|it| !matches!(it.slip, Slip::DropRule | Slip::DropFact));
            let own = edits.filter(|edit| edit.touches(statement.id)).take(CONFIG.edits_for_transplant);
            if self.take_first(
                own.map(|it| replaced(&self.parts, &pair, Some(Part::Edit(it.clone())))).collect(),
            )? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// The index of each dropped statement with that of each added one, the most alike first.
fn rivals(parts: &[Part<'_>]) -> Vec<[usize; 2]> {
    let mut scored = Vec::new();
    for (first, dropped) in parts.iter().enumerate() {
        for (second, added) in parts.iter().enumerate() {
            if let (Part::Drop(own), Part::Add { theirs, text, .. }) = (dropped, added)
                && own.part == theirs.part
            {
                scored.push((
                    f64::from(own.kind == theirs.kind) + strsim::sorensen_dice(own.text, text),
                    [first, second],
                ));
            }
        }
    }
    scored.sort_by(|(a, _), (b, _)| b.total_cmp(a));
    scored.into_iter().map(|(_, pair)| pair).collect()
}

/// Writes added statements in the places of dropped ones.
fn paired(mut parts: Vec<Part<'_>>) -> Vec<Part<'_>> {
    while let Some(&[first, second]) = rivals(&parts).first()
        && let (Part::Drop(own), Part::Add { text, .. }) = (&parts[first], &parts[second])
    {
        let (action, splice) = (Action::Replace(own.text.to_owned()), Splice::new(own, own.place.span, text));
        parts[first] = Part::Edit(Candidate::new(Slip::Transplant, action, vec![splice]));
        parts.remove(second);
    }
    parts
}
