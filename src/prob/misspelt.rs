//! Finds a misspelt `query` or `evidence`. It would be an ordinary fact, and silently change the question.

use rustc_hash::FxHashSet;

use super::rewrite::{atom_of, predicates, target};
use crate::base::Place;
use crate::base::spelling::typo_distance;
use crate::source::{Sources, Statement};
use crate::syntax::Predicate;

/// A place in the user's text, the predicate there, and the one that is meant. Both are written as `name/arity`.
type Misspelling = (Place, String, &'static str);

fn meant_by(predicate: Predicate<'_>) -> Option<&'static str> {
    let name = predicate.signed_name().to_lowercase();
    let is_near =
        |word: &str| name == word || typo_distance(&name, word).is_some_and(|it| it <= word.len() / 4);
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
    let statements = sources.model().statements();
    for tree in statements.iter().map(Statement::tree) {
        for predicate in tree.premises().filter_map(atom_of).chain(target(&tree)).flat_map(predicates) {
            suspects.remove(&predicate);
        }
    }

    let misspelling = |statement: &Statement<'a>| {
        let tree = statement.tree();
        let head = atom_of(tree.plain_head()?)?;
        let predicate = predicates(head).into_iter().find(|predicate| suspects.remove(predicate))?;
        let place = sources.original(statement.place.with(head.span()));
        Some((place, predicate.to_string(), meant_by(predicate)?))
    };
    statements.iter().filter_map(misspelling).collect()
}
