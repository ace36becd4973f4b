//! Literals that a user names on the command line, such as `p(1)` or `not p(1)`.
//!
//! With variables, `p(_)` says that some such atom holds, and `not p(_)` that none does.

use crate::error::{Error, Result};
use crate::format::text::Signature;
use crate::program::{Condition, Lit, Program, Rules};
use crate::provenance::matcher::AtomPattern;
use crate::syntax::canonical_term;

pub(crate) struct Query {
    /// The atom or shown term, in gringo's spelling.
    pub name: String,
    pub is_positive: bool,
    pattern: Option<AtomPattern>,
}

impl Query {
    pub fn parse(text: &str) -> Result<Self> {
        let trimmed = text.trim().trim_end_matches('.');
        let negated = trimmed.strip_prefix("not").filter(|rest| rest.starts_with(char::is_whitespace));
        let atom = negated.unwrap_or(trimmed).trim();
        let pattern = AtomPattern::parse(atom);
        let name = canonical_term(atom).or_else(|| pattern.as_ref().map(|_| atom.to_owned()));
        let name = name.ok_or_else(|| {
            Error::usage(format!("`{text}` is not a literal such as `p(1)`, `not p(1)` or `p(_)`"))
        })?;
        Ok(Self { name, is_positive: negated.is_none(), pattern })
    }

    /// Reads the literals, and refuses those that the program cannot tell the truth of.
    pub fn parse_all<S: AsRef<str>>(texts: &[S], program: &Program) -> Result<Vec<Self>> {
        let queries = texts.iter().map(|text| Self::parse(text.as_ref())).collect::<Result<Vec<_>>>()?;
        for query in &queries {
            program.require_names_of(&Signature::of(&query.name).to_string())?;
        }
        Ok(queries)
    }

    pub fn is_ground(&self) -> bool {
        self.pattern.is_none()
    }

    fn matches(&self, text: &str) -> bool {
        self.pattern.as_ref().map_or_else(|| text == self.name, |pattern| pattern.matches(text))
    }

    /// The atom holds just if one of these does. A shown term counts if no atom is like it.
    pub fn conditions(&self, program: &Program) -> Vec<Condition> {
        let atoms = program.named_atoms().filter(|(_, name)| self.matches(name));
        let conditions: Vec<_> = atoms.map(|(atom, _)| Some(atom.positive())).collect();
        if !conditions.is_empty() {
            return conditions;
        }
        program
            .shows
            .iter()
            .filter(|show| self.matches(&program.texts[show.text]))
            .map(|show| show.condition)
            .collect()
    }

    /// The literal in `rules`, which extend the program's. An unknown atom is false.
    pub fn literal(&self, program: &Program, rules: &mut Rules) -> Lit {
        let holds = any_of(&self.conditions(program), rules);
        holds.with_value(self.is_positive)
    }
}

/// A literal that holds exactly when one of the conditions does.
pub(crate) fn any_of(conditions: &[Condition], rules: &mut Rules) -> Lit {
    if let [Some(only)] = conditions {
        return *only;
    }
    let atom = rules.fresh();
    for &condition in conditions {
        rules.add_normal(atom, condition);
    }
    atom.positive()
}

impl std::fmt::Display for Query {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}{}", if self.is_positive { "" } else { "not " }, self.name)
    }
}
