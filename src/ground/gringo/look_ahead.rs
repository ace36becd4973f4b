//! This module finds the literals that would see later steps if all steps were grounded at once.
//!
//! If every step defines just atoms `on(...,t)`, then `on(...,t-1)` cannot, and nor can `on(...,0)` in the base
//! part. `on(...,T)` and `on(...,t+1)` can. So can any literal of a predicate whose atoms do not say their step.

use std::collections::BTreeMap;

use super::steps::QUERY;
use crate::source::ProgramPart;
use crate::syntax::{Element, Literal, NodeKind, Operator, Pattern, Predicate, Subterm, Tree};

/// For each predicate that the steps define, and each of its arguments: the least `c` if that is `t+c` in all
/// their heads.
pub(super) struct Timing<'a> {
    offsets_from_predicate: BTreeMap<Predicate<'a>, Vec<Option<i64>>>,
}

/// An atom with a pool has none.
pub(super) fn arguments<'t, 'a>(literal: &'t Literal<'a>) -> impl Iterator<Item = Subterm<'t, 'a>> {
    Pattern::single(literal).into_iter().flat_map(|atom| atom.arguments)
}

/// The `c` of `t`, `t+c` or `t-c`.
pub(super) fn offset(term: Subterm<'_, '_>, parameter: &str) -> Option<i64> {
    let is_parameter = |term: Subterm<'_, '_>| term.kind() == NodeKind::Constant && term.token() == parameter;
    match (term.kind(), &term.children()[..]) {
        (NodeKind::Binary(Operator::Plus), &[left, right]) if is_parameter(left) => right.number(),
        (NodeKind::Binary(Operator::Minus), &[left, right]) if is_parameter(left) => {
            right.number().map(|c| -c)
        }
        _ => is_parameter(term).then_some(0),
    }
}

impl<'a> Timing<'a> {
    pub fn new() -> Self {
        Self { offsets_from_predicate: BTreeMap::from([(QUERY, vec![Some(0)])]) }
    }

    /// Takes a statement of a step.
    pub fn see(&mut self, statement: &Tree<'a>, parameter: &str) {
        for head in statement.head_elements().iter().filter_map(Element::derived) {
            let own: Vec<_> = arguments(head).map(|argument| offset(argument, parameter)).collect();
            for predicate in head.predicates() {
                let offsets = self.offsets_from_predicate.entry(predicate).or_insert_with(|| own.clone());
                for (position, least) in offsets.iter_mut().enumerate() {
                    *least = least.zip(own.get(position).copied().flatten()).map(|(a, b)| a.min(b));
                }
            }
        }
    }

    pub fn is_of_the_steps(&self, predicate: Predicate<'a>) -> bool {
        self.offsets_from_predicate.contains_key(&predicate)
    }

    pub fn looking_ahead<'t>(&self, statement: &'t Tree<'a>, part: &ProgramPart) -> Vec<&'t Literal<'a>> {
        let parameter = part.parameters.first();
        // Only the last step has its query, and nothing is later than that.
        let is_query = |literal: &Literal<'_>| {
            literal.negations == 0
                && parameter.is_some_and(|name| literal.written() == format!("query({name})"))
        };
        if statement.body_literals().any(is_query) {
            return Vec::new();
        }

        let mut reads: Vec<_> = statement.premises().collect();
        let subjects = statement.head_elements().iter().filter_map(|element| element.subject.as_ref());
        reads.extend(subjects.filter(|subject| subject.negations > 0));
        reads.extend(statement.cost_conditions());
        reads.retain(|literal| {
            literal.predicates().into_iter().any(|name| self.may_be_later(literal, name, parameter))
        });
        reads
    }

    fn may_be_later(
        &self,
        literal: &Literal<'_>,
        predicate: Predicate<'a>,
        parameter: Option<&String>,
    ) -> bool {
        let Some(offsets) = self.offsets_from_predicate.get(&predicate) else { return false };
        let is_known_by_now = |(argument, least): (Subterm<'_, '_>, &Option<i64>)| {
            // A number stands for the same atom at step 0 as at any other.
            let own = argument.number().or_else(|| offset(argument, parameter?));
            own.zip(*least).is_some_and(|(own, least)| own <= least)
        };
        !arguments(literal).zip(offsets).any(is_known_by_now)
    }
}
