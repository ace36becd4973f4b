//! Writes variable-free programs that gringo reads back with the same meaning.

use std::collections::BTreeMap;
use std::io::{BufWriter, Write};

use rustc_hash::FxHashMap;

use crate::base::{Error, Result};
use crate::program::format::Export;
use crate::program::{Atom, Condition, Lit, Program, Rule};
use crate::syntax::{Predicate, canonical_term};

/// One rule, with its closing full stop.
pub(crate) fn rule_text<N: AsRef<str>>(rule: Rule<'_>, name: impl Fn(Atom) -> N) -> String {
    let mut text = String::new();
    push_rule(&mut text, rule, name);
    text
}

fn push_rule<N: AsRef<str>>(text: &mut String, rule: Rule<'_>, name: impl Fn(Atom) -> N) {
    push_head(text, rule, &name);
    if rule.is_constraint() {
        text.push_str(":- ");
    } else if !rule.body.is_empty() || rule.sum.is_some() {
        text.push_str(" :- ");
    }
    push_body(text, rule, &name);
    text.push('.');
}

fn push_head<N: AsRef<str>>(text: &mut String, rule: Rule<'_>, name: impl Fn(Atom) -> N) {
    if rule.choice {
        text.push_str("{ ");
    }
    for (i, &atom) in rule.head.iter().enumerate() {
        if i > 0 {
            text.push_str("; ");
        }
        text.push_str(name(atom).as_ref());
    }
    if rule.choice {
        text.push_str(" }");
    }
}

fn push_body<N: AsRef<str>>(text: &mut String, rule: Rule<'_>, name: impl Fn(Atom) -> N) {
    if let Some(sum) = rule.sum {
        text.push_str(&format!("{} <= #sum {{ ", sum.bound));
    }
    let separator = if rule.sum.is_some() { "; " } else { ", " };
    for (i, (lit, weight)) in rule.weighted_body().enumerate() {
        if i > 0 {
            text.push_str(separator);
        }
        if rule.sum.is_some() {
            // The position keeps equal weights apart, which a set of tuples would merge.
            text.push_str(&format!("{weight},{i} : "));
        }
        if lit.is_negative() {
            text.push_str("not ");
        }
        text.push_str(name(lit.atom()).as_ref());
    }
    if rule.sum.is_some() {
        text.push_str(" }");
    }
}

pub(crate) fn write(export: &Export<'_>, out: &mut dyn Write) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, out);
    for &atom in export.inputs {
        writeln!(out, "#external {}.", export.name(atom))?;
    }

    let mut line = String::new();
    for rule in export.parts.iter().flat_map(|part| part.iter()) {
        line.clear();
        push_rule(&mut line, rule, |atom| export.name(atom));
        line.push('\n');
        out.write_all(line.as_bytes())?;
    }

    if let Some(program) = export.directives {
        let writer = Directives { export, program, numbers: export.numbers(1) };
        writer.objectives(&mut out)?;
        writer.search(&mut out)?;
        writer.shows(&mut out)?;
    }
    Ok(out.flush()?)
}

struct Directives<'a> {
    export: &'a Export<'a>,
    program: &'a Program,
    numbers: Vec<u32>,
}

impl Directives<'_> {
    fn is_written(&self, atom: Atom) -> bool {
        self.numbers[atom.index()] != 0
    }

    /// ` : literal`, the empty text for "always", or nothing for "never".
    fn condition(&self, condition: Condition) -> Option<String> {
        match condition {
            Some(lit) if self.is_written(lit.atom()) => Some(format!(
                " : {}{}",
                if lit.is_negative() { "not " } else { "" },
                self.export.name(lit.atom())
            )),
            Some(lit) if lit.is_positive() => None,
            _ => Some(String::new()),
        }
    }

    fn objectives(&self, out: &mut impl Write) -> Result<()> {
        for objective in &self.program.objectives {
            // A level must stay even if nothing can cost anything at it, or the others would move.
            writeln!(out, "#minimize {{ 0@{} }}.", objective.priority)?;
            for (i, &(lit, weight)) in objective.terms.iter().enumerate() {
                if let Some(condition) = self.condition(Some(lit)) {
                    writeln!(out, "#minimize {{ {weight}@{},{i}{condition} }}.", objective.priority)?;
                }
            }
        }
        Ok(())
    }

    /// `#project` and `#heuristic`.
    fn search(&self, out: &mut impl Write) -> Result<()> {
        for &atom in self.program.projection.iter().flatten().filter(|&&atom| self.is_written(atom)) {
            writeln!(out, "#project {}.", self.export.name(atom))?;
        }
        for hint in self.program.heuristics.iter().filter(|hint| self.is_written(hint.atom)) {
            if let Some(condition) = self.condition(hint.condition) {
                let (name, keyword) = (self.export.name(hint.atom), hint.modifier.keyword());
                writeln!(out, "#heuristic {name}{condition}. [{}@{}, {keyword}]", hint.bias, hint.priority)?;
            }
        }
        Ok(())
    }

    /// By atom: the show that prints just its name just when it holds.
    fn show_from_atom(&self) -> Vec<Option<usize>> {
        let export = self.export;
        let facts = export.parts.iter().flat_map(|part| part.facts());
        let fact_from_name: FxHashMap<_, _> = facts.map(|atom| (export.name(atom), atom)).collect();
        let mut show_from_atom = vec![None; self.numbers.len()];
        for (index, show) in self.program.shows.iter().enumerate() {
            let text = &self.program.texts[show.text];
            let atom = match show.condition {
                None => fact_from_name.get(text).copied(),
                Some(lit) => Some(lit).filter(|lit| lit.is_positive()).map(Lit::atom),
            };
            if let Some(atom) = atom.filter(|&atom| self.is_written(atom) && export.name(atom) == text) {
                show_from_atom[atom.index()] = Some(index);
            }
        }
        show_from_atom
    }

    /// A predicate is shown by its signature if that shows just what the source does; all else by terms.
    fn shows(&self, out: &mut impl Write) -> Result<()> {
        let show_from_atom = self.show_from_atom();
        let mut shows_from_signature: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for &atom in &self.export.atoms {
            let signature = Predicate::of(self.export.name(atom));
            shows_from_signature.entry(signature).or_default().push(show_from_atom[atom.index()]);
        }

        writeln!(out, "#show.")?;
        let mut covered = vec![false; self.program.shows.len()];
        for (signature, shows) in shows_from_signature.iter().filter(|(_, shows)| !shows.contains(&None)) {
            writeln!(out, "#show {signature}.")?;
            for &index in shows.iter().flatten() {
                covered[index] = true;
            }
        }

        for (show, _) in self.program.shows.iter().zip(covered).filter(|(_, covered)| !covered) {
            let text = &self.program.texts[show.text];
            let Some(condition) = self.condition(show.condition) else { continue };
            if canonical_term(text).as_deref() != Some(text) {
                return Err(Error::refused(format!(
                    "the shown text `{text}` is not a term, so no #show can print it; use --to aspif --standalone"
                )));
            }
            writeln!(out, "#show {text}{condition}.")?;
        }
        Ok(())
    }
}
