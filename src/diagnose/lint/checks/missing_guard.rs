//! Two atoms of a body that nothing keeps apart.
//!
//! In `:- sits(P,D), sits(Q,D).` nothing keeps `Q` from being `P`, and then the second atom adds nothing. That
//! is so if putting one atom's variables for the other's turns the body into a part of itself.

use std::collections::{BTreeMap, BTreeSet};

use super::{Check, Entry, Finding, MAX_PAIRED, trivial_truth};
use crate::syntax::{Literal, NodeKind, Pattern, StatementKind, squeezed};

pub(crate) const CHECK: Check = Check::new("missing-guard", "`:- sits(P,D), sits(Q,D).`");

pub(crate) fn check(entry: &Entry<'_>) -> Option<Finding> {
    let tree = &entry.tree;
    let body: Vec<_> = tree.body_literals().collect();
    if body.len() > MAX_PAIRED || !matches!(tree.kind(), StatementKind::Rule | StatementKind::Constraint) {
        return None;
    }
    let texts: BTreeSet<_> = body.iter().map(|it| (it.negations, squeezed(&it.written()))).collect();
    let is_in_body = |start: usize| body.iter().any(|literal| literal.span.range().contains(&start));
    let occurrences = tree.occurrences().into_iter();
    let fixed: BTreeSet<_> =
        occurrences.filter(|it| !is_in_body(it.span.start())).map(|it| it.name).collect();

    let atoms: Vec<_> = body.iter().copied().filter_map(Pattern::positive).collect();
    for (index, first) in atoms.iter().enumerate() {
        for second in atoms[index + 1..].iter().filter(|second| second.predicate == first.predicate) {
            let Some(renaming) = renaming(second, first) else { continue };
            let renamed = |literal: &Literal<'_>| {
                literal.spelled(|name, _| renaming.get(name).map(|&to| to.to_owned()))
            };
            let stays = |literal: &&Literal<'_>| {
                texts.contains(&(literal.negations, squeezed(&renamed(literal))))
                    || trivial_truth(literal, |name| renaming.get(name).copied().unwrap_or(name))
                        == Some(true)
            };
            if let Some((&from, &to)) = renaming.first_key_value()
                && renaming.keys().all(|name| !fixed.contains(name))
                && body.iter().all(stays)
            {
                let reason = match tree.kind() {
                    StatementKind::Rule => "one atom matches both, so the rule applies without a second one",
                    _ => "one atom matches both, so the constraint forbids a single one and not just a pair",
                };
                let message = format!("nothing keeps {to} and {from} apart");
                let finding = CHECK.warning(entry.at(second.span), message, reason);
                let advice = format!("add `{to} != {from}` or `{to} < {from}`");
                return Some(finding.advise(advice).beside(first.span));
            }
        }
    }
    None
}

/// Other names for variables that turn one atom into the other.
fn renaming<'a>(from: &Pattern<'_, 'a>, to: &Pattern<'_, 'a>) -> Option<BTreeMap<&'a str, &'a str>> {
    let mut renaming = BTreeMap::new();
    for (own, theirs) in from.arguments.iter().zip(&to.arguments) {
        let are_variables = own.kind() == NodeKind::Variable && theirs.kind() == NodeKind::Variable;
        if !are_variables && own.text() != theirs.text() {
            return None;
        }
        if are_variables && *renaming.entry(own.text()).or_insert(theirs.text()) != theirs.text() {
            return None;
        }
    }
    renaming.retain(|from, to| from != to);
    Some(renaming).filter(|renaming| renaming.values().all(|to| !renaming.contains_key(to)))
}
