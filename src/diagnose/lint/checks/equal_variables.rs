//! An equation `X = Y` that makes two atoms one, or two arguments of one atom equal.
//!
//! In `colour(A,C), colour(B,D), C = D` the equation is just a way to join, and gets no finding.

use super::{Check, Entry, Finding, MAX_PAIRED, comparison};
use crate::diagnose::lint::oddities::equates_variables;
use crate::syntax::{Literal, squeezed};

pub(crate) const CHECK: Check = Check::new("equal-variables", "`col(X), col(Y), X = Y`");

pub(crate) fn check(entry: &Entry<'_>) -> Option<Finding> {
    let atoms: Vec<_> =
        entry.tree.premises().filter(|literal| literal.is_atom() && literal.negations == 0).collect();
    entry.tree.premises().filter(|_| atoms.len() <= MAX_PAIRED && !entry.is_long).find_map(|literal| {
        let (left, _, right) =
            comparison(literal).filter(|_| literal.negations == 0 && equates_variables(literal))?;
        let [first, second] = [left.text(), right.text()];
        let merged = |atom: &Literal<'_>| {
            squeezed(&atom.spelled(|name, _| (name == second).then(|| first.to_owned())))
        };
        let has = |atom: &Literal<'_>, name: &str| atom.variables().any(|own| own == name);
        let is_copy = |atom: &&Literal<'_>| {
            atoms.iter().filter(|other| other.span != atom.span).any(|other| merged(other) == merged(atom))
        };
        // With a further atom for each of the two, the equation is a join.
        let is_only_in_copies =
            |name| atoms.iter().copied().filter(|atom| has(atom, name)).all(|atom| is_copy(&atom));
        let is_in_choice = entry.tree.has_bound()
            && entry.tree.is_choice()
            && atoms.iter().any(|atom| has(atom, first) && has(atom, second));
        let is_defining = entry.tree.plain_head().is_some_and(|head| has(head, first) && has(head, second));
        let is_merging = atoms.iter().any(|atom| has(atom, second) && is_copy(atom))
            && (is_only_in_copies(first) || is_only_in_copies(second));
        (is_in_choice || is_merging && !is_defining).then(|| {
            let reason = "one variable would do for that, and two mostly stand for different things";
            let message = format!("this makes {first} and {second} the same");
            let finding = CHECK.warning(entry.at(literal.span), message, reason);
            finding.advise(format!("did you mean {first} != {second}?"))
        })
    })
}
