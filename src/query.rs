//! Literals that a user names on the command line, such as `p(1)` or `not p(1)`.

use crate::error::{Error, Result};
use crate::format::text::Signature;
use crate::program::{Condition, Lit, Program, Rules};
use crate::syntax::canonical_term;

pub(crate) struct Query {
    /// The atom or shown term, in gringo's spelling.
    pub name: String,
    pub is_positive: bool,
}

impl Query {
    pub fn parse(text: &str) -> Result<Self> {
        let trimmed = text.trim().trim_end_matches('.');
        let negated = trimmed.strip_prefix("not").filter(|rest| rest.starts_with(char::is_whitespace));
        let name = canonical_term(negated.unwrap_or(trimmed));
        let name = name.ok_or_else(|| {
            Error::usage(format!("`{text}` is not a ground literal such as `p(1)` or `not p(1)`"))
        })?;
        Ok(Self { name, is_positive: negated.is_none() })
    }

    /// Reads the literals, and refuses those that the program cannot tell the truth of.
    pub fn parse_all<S: AsRef<str>>(texts: &[S], program: &Program) -> Result<Vec<Self>> {
        let queries = texts.iter().map(|text| Self::parse(text.as_ref())).collect::<Result<Vec<_>>>()?;
        for query in &queries {
            program.require_names_of(&Signature::of(&query.name).to_string())?;
        }
        Ok(queries)
    }

    /// Whether the program has an atom of this name, or shows it.
    pub fn is_known(&self, program: &Program) -> bool {
        !self.conditions(program).is_empty()
    }

    fn conditions(&self, program: &Program) -> Vec<Condition> {
        match program.named_atoms().find(|&(_, name)| name == self.name) {
            Some((atom, _)) => vec![Some(atom.positive())],
            None => program
                .shows
                .iter()
                .filter(|show| program.texts[show.text] == self.name)
                .map(|show| show.condition)
                .collect(),
        }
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
