//! Queries and evidence: those of the program, and those that are given beside it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::model::Model;
use crate::error::{Error, Result};
use crate::format::text::natural_order;
use crate::program::{Atom, Lit};
use crate::provenance::matcher::AtomPattern;
use crate::syntax::problog::{self, negated, restored};
use crate::syntax::{NodeKind, Subterm, parse_term};

#[derive(Clone, Debug)]
pub(super) struct Target {
    /// As the user would write it.
    pub text: String,
    /// The atom in gringo's spelling.
    pub name: String,
    pub lit: Lit,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Targets {
    pub queries: Vec<Target>,
    pub evidence: Vec<Target>,
}

/// Looks up atoms by their names.
pub(super) struct Names<'m> {
    model: &'m Model,
    atom_from_name: FxHashMap<&'m str, Atom>,
}

impl<'m> Names<'m> {
    pub fn new(model: &'m Model) -> Self {
        Self { model, atom_from_name: model.program.named_atoms().map(|(atom, name)| (name, atom)).collect() }
    }

    /// For a ground term in gringo's spelling. Nothing if it is no literal.
    fn target(&self, term: Subterm<'_, '_>) -> Option<Target> {
        let atom = negated(term).unwrap_or(term);
        atom.unsigned_atom()?;
        let found = self.atom_from_name.get(atom.text()).copied().unwrap_or(self.model.never);
        let lit = found.with_value(negated(term).is_none());
        Some(Target { text: restored(term.text()), name: atom.text().to_owned(), lit })
    }

    /// Those of `query/1` and `evidence/1,2`.
    pub fn stated(&self) -> Result<Targets> {
        let facts: FxHashSet<_> = self
            .model
            .rules
            .iter()
            .filter(|rule| rule.bound() == 0)
            .filter_map(|rule| rule.forced_head())
            .collect();
        let is_unrolled = self.model.program.grounding.as_ref().is_some_and(|it| it.steps.is_some());
        let mut targets = Targets::default();
        for (atom, name) in self.model.program.named_atoms() {
            let is_query = name.starts_with("query(");
            let term = (is_query || name.starts_with("evidence(")).then(|| parse_term(name)).flatten();
            let arguments = term.as_ref().and_then(|term| term.root().only_child()).map(Subterm::children);
            let refuse = |cause: &str| Error::refused(format!("in {}, {cause}", restored(name)));

            let (literal, value) = match arguments.as_deref() {
                // That is how an incremental program knows its last step.
                Some(&[step]) if is_query && is_unrolled && step.kind() == NodeKind::Number => continue,
                Some(&[literal]) => (literal, "true"),
                Some(&[literal, value]) if !is_query => (literal, value.text()),
                _ => continue,
            };
            let target =
                self.target(literal).ok_or_else(|| refuse("an atom or a negated one is expected"))?;
            match value {
                _ if is_query => targets.queries.push(target),
                _ if !facts.contains(&atom) => {
                    return Err(refuse("what is observed must not depend on a choice"));
                }
                "true" => targets.evidence.push(target),
                "false" => targets.evidence.push(target.negated()),
                "none" => {}
                _ => return Err(refuse("the value must be true or false")),
            }
        }

        for list in [&mut targets.queries, &mut targets.evidence] {
            list.sort_by(|a, b| {
                let by_name = natural_order(&restored(&a.name), &restored(&b.name));
                by_name.then(b.lit.is_positive().cmp(&a.lit.is_positive()))
            });
        }
        Ok(targets)
    }

    /// For a literal such as `p(1)` or `not p(1)`. With variables, it stands for each atom that matches.
    pub fn given(&self, text: &str, may_have_variables: bool) -> Result<Vec<Target>> {
        let example =
            if may_have_variables { "`p(1)`, `not p(1)` or `p(_)`" } else { "`p(1)` or `not p(1)`" };
        let malformed = || Error::usage(format!("`{text}` is not a literal such as {example}"));
        let wrapped = format!("query({})", text.trim().trim_end_matches('.'));
        // Only as Prolog can an atom hold a fraction.
        let name = if text.contains('/') { "query.pl" } else { "query.lp" };
        let translation = problog::translate(&[(name, &wrapped)]).map_err(|_| malformed())?;
        let translated = translation.edits[0].apply();
        let whole = parse_term(&translated).ok_or_else(malformed)?;
        let argument = whole.root().only_child().and_then(Subterm::only_child).ok_or_else(malformed)?;

        let target = |text: &str| self.target(parse_term(text)?.root());
        if let Some(ground) = crate::syntax::canonical_term(argument.text()) {
            return Ok(vec![target(&ground).ok_or_else(malformed)?]);
        }
        let pattern = AtomPattern::parse(negated(argument).unwrap_or(argument).text());
        let pattern = pattern.ok_or_else(malformed)?;
        if !may_have_variables {
            return Err(Error::usage(format!("`{text}` has a variable, and only a query may have one")));
        }

        let mut names: Vec<_> = self.atom_from_name.keys().filter(|name| pattern.matches(name)).collect();
        names.sort_by(|a, b| natural_order(a, b));
        let with_sign = |name: &&str| match negated(argument) {
            Some(_) => target(&format!("{}({name})", argument.token())),
            None => target(name),
        };
        Ok(names.into_iter().filter_map(with_sign).collect())
    }

    pub fn all_given(&self, texts: &[String], may_have_variables: bool) -> Result<Vec<Target>> {
        let lists = texts.iter().map(|text| self.given(text, may_have_variables));
        Ok(lists.collect::<Result<Vec<_>>>()?.concat())
    }
}

impl Target {
    fn negated(self) -> Self {
        let atom = restored(&self.name);
        let text = if self.lit.is_positive() { format!("not {atom}") } else { atom };
        Self { text, lit: !self.lit, ..self }
    }
}

impl Targets {
    /// With some more, and each query once.
    pub fn with(&self, queries: &[String], evidence: &[String], model: &Model) -> Result<Self> {
        let mut all = self.clone();
        if !queries.is_empty() || !evidence.is_empty() {
            let names = Names::new(model);
            all.queries.extend(names.all_given(queries, true)?);
            all.evidence.extend(names.all_given(evidence, false)?);
        }
        let mut seen = FxHashSet::default();
        all.queries.retain(|query| seen.insert(query.text.clone()));
        Ok(all)
    }
}
