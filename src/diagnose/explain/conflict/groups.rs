//! Groups the members of a conflict by their statements and by their facts, so that whole groups can be dropped.

use std::collections::{BTreeMap, BTreeSet};

use super::mus::{Extractor, Member};
use crate::base::budget::Budget;
use crate::ground::provenance::{Origin, Traced};

/// By member: the statements of its rules. Without variables, statements are no coarser than members.
pub(super) fn statements_of(
    members: &[Member],
    traced: &Traced<'_>,
    extractor: &Extractor<'_>,
) -> Vec<BTreeSet<usize>> {
    let statement = |origin: Origin| match origin {
        Origin::Instance(instance) if traced.is_grounded() => Some(instance.statement),
        _ => None,
    };
    let own = |member: &Member| match *member {
        Member::Edge(index) => statement(traced.edge_origins[index]).into_iter().collect(),
        _ => extractor
            .rules_of(&[*member])
            .into_iter()
            .filter_map(|index| statement(traced.origins[index]))
            .collect(),
    };
    members.iter().map(own).collect()
}

/// By member: the facts in the bodies of its rules.
pub(super) fn facts_of(
    members: &[Member],
    traced: &Traced<'_>,
    extractor: &Extractor<'_>,
    budget: &Budget,
) -> Option<Vec<BTreeSet<usize>>> {
    let rules = extractor.rules_of(members);
    (traced.is_grounded() && rules.len() <= extractor.config.max_rules_with_facts).then_some(())?;

    let matcher = traced.matcher();
    let facts = |index: usize| {
        let atoms =
            traced.opened(index, budget).into_iter().flat_map(|opened| opened.body).map(|it| it.lit.atom());
        atoms
            .filter(|&atom| matcher.domain.settled(atom) == Some(true))
            .map(|atom| atom.index())
            .collect::<Vec<_>>()
    };
    let facts_from_rule: BTreeMap<_, _> = rules.into_iter().map(|index| (index, facts(index))).collect();
    let own = |member: &Member| {
        extractor.rules_of(&[*member]).iter().flat_map(|index| facts_from_rule[index].clone()).collect()
    };
    Some(members.iter().map(own).collect())
}
