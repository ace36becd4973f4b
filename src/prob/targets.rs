//! Finds the atoms of the queries and the evidence, both those that the program states and those from the options.

use rustc_hash::{FxHashMap, FxHashSet};

use super::model::Model;
use super::rewrite::{atom_of, defined_by};
use super::source::Text;
use crate::base::{Error, Result};
use crate::ground::join::AtomPattern;
use crate::prob::problog::{self, Language, USE_PROBLOG, negated, restored};
use crate::program::{Atom, Lit};
use crate::syntax::{self, NodeKind, Predicate, Subterm, Tree, natural_order, parse_term};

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
    language: Language,
    atom_from_name: FxHashMap<&'m str, Atom>,
}

impl<'m> Names<'m> {
    pub fn new(model: &'m Model, language: Language) -> Self {
        Self {
            model,
            language,
            atom_from_name: model.program.named_atoms().map(|(atom, name)| (name, atom)).collect(),
        }
    }

    /// For a ground term in gringo's spelling. Nothing if it is no literal.
    fn target(&self, term: Subterm<'_, '_>) -> Option<Target> {
        let atom = negated(term).unwrap_or(term);
        let is_builtin =
            self.language != Language::Clingo && problog::is_reserved(Predicate::of(atom.text()));
        if atom.unsigned_atom().is_none() || is_builtin || problog::is_value(atom) {
            return None;
        }
        let found = self.atom_from_name.get(atom.text()).copied().unwrap_or(self.model.never);
        let lit = found.with_value(negated(term).is_none());
        Some(Target { text: restored(term.text()), name: atom.text().to_owned(), lit })
    }

    /// Those of `query/1` and `evidence/1,2`.
    pub fn stated(&self, text: &Text) -> Result<Targets> {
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
            let refuse = |cause, advice| refusal(text, name, cause, advice);

            let (literal, value) = match arguments.as_deref() {
                // That is how an incremental program knows its last step.
                Some(&[step]) if is_query && is_unrolled && step.kind() == NodeKind::Number => continue,
                Some(&[literal]) => (literal, "true"),
                Some(&[literal, value]) if !is_query => (literal, value.text()),
                _ => continue,
            };
            let target = self
                .target(literal)
                .ok_or_else(|| refuse("an atom or a negated one is expected, and no built-in", None))?;
            match value {
                _ if is_query => targets.queries.push(target),
                _ if !facts.contains(&atom) => {
                    let advice = (self.language != Language::Clingo)
                        .then(|| format!("give it a body of facts. Otherwise, {USE_PROBLOG}, and it is then observed in all worlds"));
                    return Err(refuse("what is observed must not depend on a choice", advice));
                }
                "true" => targets.evidence.push(target),
                "false" => targets.evidence.push(target.negated()),
                "none" => {}
                _ => return Err(refuse("the value must be true or false", None)),
            }
        }

        Ok(targets.sorted())
    }

    /// For a literal such as `p(1)` or `not p(1)`. With variables, it stands for each atom that matches.
    pub fn given(&self, text: &str, may_have_variables: bool) -> Result<Vec<Target>> {
        let example =
            if may_have_variables { "`p(1)`, `not p(1)` or `p(_)`" } else { "`p(1)` or `not p(1)`" };
        let malformed = || Error::usage(format!("`{text}` is not a literal such as {example}"));
        let translated = problog::literal(text, self.language).ok_or_else(malformed)?;
        let whole = parse_term(&translated).ok_or_else(malformed)?;
        let argument = whole.root();

        let target = |text: &str| self.target(parse_term(text)?.root());
        if let Some(ground) = syntax::canonical_term(argument.text()) {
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
}

/// For a ground query or observation. It marks the first statement whose head matches, or else has the predicate.
fn refusal(text: &Text, atom: &str, cause: &str, advice: Option<String>) -> Error {
    let cause = format!("in {}, {cause}", restored(atom));
    let (translated, _) = text.translation();
    let matches = |statement: &Tree<'_>| {
        statement.plain_head().and_then(atom_of).is_some_and(|head| match AtomPattern::parse(head.text()) {
            Some(pattern) => pattern.matches(atom),
            None => AtomPattern::evaluated(head.text()).is_some_and(|ground| ground == atom),
        })
    };

    let defines = |tree: &Tree<'_>| defined_by(tree).contains(&Predicate::of(atom));
    let definitions = translated.model().statements().iter().filter(|statement| defines(&statement.tree()));
    let Some(first) = definitions.min_by_key(|statement| !matches(&statement.tree())) else {
        return Error::refused(cause);
    };
    Error::diagnosed(vec![text.diagnostic(cause, translated.original(first.place)).advising(advice)])
}

impl Target {
    pub fn negated(self) -> Self {
        let atom = restored(&self.name);
        let text = if self.lit.is_positive() { format!("not {atom}") } else { atom };
        Self { text, lit: !self.lit, ..self }
    }
}

impl Targets {
    /// By name, and an atom before its negation.
    pub fn sorted(mut self) -> Self {
        for list in [&mut self.queries, &mut self.evidence] {
            let mut keyed: Vec<_> = list.drain(..).map(|target| (restored(&target.name), target)).collect();
            keyed.sort_by(|(first, a), (second, b)| {
                natural_order(first, second).then(b.lit.is_positive().cmp(&a.lit.is_positive()))
            });
            list.extend(keyed.into_iter().map(|(_, target)| target));
        }
        self
    }

    /// With some more, and each query once.
    pub fn with(&self, queries: Vec<Target>, evidence: Vec<Target>) -> Self {
        let mut all = self.clone();
        all.queries.extend(queries);
        all.evidence.extend(evidence);
        let mut seen = FxHashSet::default();
        all.queries.retain(|query| seen.insert(query.text.clone()));
        all
    }

    pub fn all(&self) -> impl Iterator<Item = &Target> {
        self.queries.iter().chain(&self.evidence)
    }

    /// For a literal over the atom of one of these, as ProbLog spells it.
    pub fn find(&self, literal: &str) -> Result<Target> {
        let squeezed = |text: &str| text.replace(' ', "");
        let negated = ["not ", "\\+"].iter().find_map(|sign| literal.trim().strip_prefix(sign));
        let atom = squeezed(negated.unwrap_or(literal));
        let known = self.all().find(|target| squeezed(&target.name) == atom).ok_or_else(|| {
            Error::usage(format!(
                "ProbLog has only grounded the queries and the evidence, and `{literal}` is not among them"
            ))
        })?;
        let lit = known.lit.atom().with_value(negated.is_none());
        Ok(Target { text: literal.to_owned(), name: known.name.clone(), lit })
    }
}
