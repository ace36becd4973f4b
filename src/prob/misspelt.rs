//! Finds a misspelt `query` or `evidence`. It would be an ordinary fact, and silently change the question.

use rustc_hash::FxHashSet;

use super::rewrite::{atom_of, predicates, target};
use crate::source::Sources;
use crate::syntax::{self, Predicate, Span};

pub(crate) struct Misspelling {
    pub file: usize,
    pub span: Span,
    /// Both as `name/arity`.
    pub predicate: String,
    pub meant: &'static str,
}

fn meant_by(predicate: Predicate<'_>) -> Option<&'static str> {
    let name = predicate.signed_name();
    let is_near =
        |word: &str| strsim::osa_distance(&name.to_lowercase(), word) <= 1 + usize::from(name.len() >= 8);
    let meant = match predicate.arity {
        0 => return None,
        _ if is_near("query") || name == "queries" => "query/1",
        1 if is_near("evidence") => "evidence/1",
        _ if is_near("evidence") => "evidence/2",
        _ => return None,
    };
    (meant != predicate.to_string()).then_some(meant)
}

/// The first head of each such predicate that nothing reads. `defined` are all predicates with a rule.
pub(super) fn misspellings<'a>(sources: &'a Sources, defined: &FxHashSet<Predicate<'a>>) -> Vec<Misspelling> {
    let mut suspects: FxHashSet<_> =
        defined.iter().copied().filter(|&predicate| meant_by(predicate).is_some()).collect();
    if suspects.is_empty() {
        return Vec::new();
    }
    let statements = || {
        let files = sources.files().iter().enumerate();
        files.flat_map(|(file, source)| {
            syntax::statements(&source.text).map(move |statement| (file, statement))
        })
    };
    for (_, statement) in statements() {
        for predicate in
            statement.premises().filter_map(atom_of).chain(target(&statement)).flat_map(predicates)
        {
            suspects.remove(&predicate);
        }
    }

    let misspelling = |(file, statement): (usize, syntax::Statement<'a>)| {
        let head = atom_of(statement.plain_head()?)?;
        let predicate = predicates(head).into_iter().find(|predicate| suspects.remove(predicate))?;
        Some(Misspelling {
            file,
            span: head.span(),
            meant: meant_by(predicate)?,
            predicate: predicate.to_string(),
        })
    };
    statements().filter_map(misspelling).collect()
}
