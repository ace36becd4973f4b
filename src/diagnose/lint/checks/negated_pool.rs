//! Pools and intervals under `not` or beside `!=`.
//!
//! A pool in a body gives one rule for each member, so `not p(1;2)` says that *some* member is false.

use super::{Check, Entry, Finding, Programs, comparison};
use crate::syntax::{Literal, Relation, StatementKind};

pub(crate) const CHECK: Check =
    Check::new("negated-pool", "`not D = (tea;milk)`").holds_for(Programs::Probabilistic);

pub(crate) fn check(entry: &Entry<'_>, literal: &Literal<'_>) -> Option<Finding> {
    let place = entry.at(literal.subterms().find(|term| term.has_several_values())?.span());
    let is_negated = literal.negations % 2 == 1;
    if literal.is_atom() {
        // In a constraint, that is the way to ask for all the members.
        return (is_negated && entry.statement.kind != StatementKind::Constraint).then(|| {
            let reason = "each member of a pool or interval gives a rule of its own";
            let finding = CHECK.warning(place, "this holds as soon as one member is false", reason);
            finding.advise("to say that all are false, write `not p(X) : X = ...`")
        });
    }
    (comparison(literal)?.1 == if is_negated { Relation::Equal } else { Relation::Unequal }).then(|| {
        let reason = "each member of a pool or interval gives a rule of its own, and a value differs from at least one";
        let finding = CHECK.warning(place, "with two members or more, this holds for any value", reason);
        finding.advise("write one comparison for each member, or compare with the two ends")
    })
}
