//! Sums and costs whose tuples coincide. Tuples form a set, so equal ones count once.

use std::collections::BTreeSet;

use super::finding::{Finding, Flaw};
use super::survey::{Entry, Survey};
use crate::syntax::{
    Cost, Directive, Function, Head, Literal, NodeKind, Pattern, Place, Predicate, Relation, Scope, Span,
    Subterm, Term,
};

pub(super) fn check(survey: &Survey<'_>, findings: &mut Vec<Finding>) {
    let (keys, singles) = (keys(survey), singles(survey));
    for entry in &survey.entries {
        match entry.tree.directive() {
            Some(Directive::Weak(cost)) => {
                let body: Vec<_> = entry.tree.body_literals().collect();
                if !has_single(body.iter().copied(), &singles) {
                    findings.extend(of_cost(entry, cost, &body));
                }
            }
            Some(Directive::Optimize { elements, .. }) => {
                for (cost, conditions) in elements.iter().filter(|(_, it)| !has_single(it, &singles)) {
                    findings.extend(of_cost(entry, cost, &conditions.iter().collect::<Vec<_>>()));
                }
            }
            _ => {}
        }
        findings.extend(in_aggregates(entry, &keys, &singles));
    }
}

fn of_cost(entry: &Entry<'_>, cost: &Cost<'_>, conditions: &[&Literal<'_>]) -> Option<Finding> {
    let terms: Vec<_> = [&cost.weight].into_iter().chain(&cost.priority).chain(&cost.tuple).collect();
    collapse(entry, &terms, conditions, &BTreeSet::new())
}

/// The atom of a choice that allows at most one.
fn at_most_one<'t, 'a>(entry: &'t Entry<'a>) -> Option<Pattern<'t, 'a>> {
    let Head::Aggregate(choice) = &entry.tree.head else { return None };
    let upper = choice
        .right
        .as_ref()
        .filter(|it| matches!(it.relation, None | Some(Relation::AtMost | Relation::Equal)))?;
    let ([element], Some(1)) = (&choice.elements[..], upper.term.root().number()) else { return None };
    Pattern::single(element.derived()?)
}

/// The places whose value no two atoms of an answer set share, as after `{ x(R,C,N) : cell(R,C) } = 1 :- n(N).`
fn keys<'a>(survey: &Survey<'a>) -> BTreeSet<Place<'a>> {
    let key = |entry: &Entry<'a>| {
        let atom = at_most_one(entry)?;
        let [variable] = entry.tree.global_variables()[..] else { return None };
        atom.places().find(|(_, term)| term.text() == variable).map(|(place, _)| place)
    };
    survey.entries.iter().filter_map(key).collect()
}

/// The predicates of which an answer set has at most one atom.
fn singles<'a>(survey: &Survey<'a>) -> BTreeSet<Predicate<'a>> {
    let single = |entry: &Entry<'a>| {
        Some(at_most_one(entry).filter(|_| entry.tree.global_variables().is_empty())?.predicate)
    };
    survey.entries.iter().filter_map(single).collect()
}

fn has_single<'t, 'a: 't>(
    conditions: impl IntoIterator<Item = &'t Literal<'a>>,
    singles: &BTreeSet<Predicate<'a>>,
) -> bool {
    conditions.into_iter().filter_map(Pattern::single).any(|atom| singles.contains(&atom.predicate))
}

fn in_aggregates<'a>(
    entry: &Entry<'a>,
    keys: &BTreeSet<Place<'a>>,
    singles: &BTreeSet<Predicate<'a>>,
) -> Vec<Finding> {
    let mut findings = Vec::new();
    for aggregate in entry.tree.aggregates() {
        let occurrences = entry.tree.occurrences().into_iter();
        let globals = occurrences.filter(|it| it.scope == Scope::Global).map(|it| it.name).collect();

        for element in &aggregate.elements {
            let terms: Vec<_> = element.tuple.iter().collect();
            let is_checked = match aggregate.function {
                Some(Function::Sum | Function::SumPlus) => true,
                // Counting the different values of one variable is what `#count` is for.
                Some(Function::Count) => {
                    aggregate.elements.len() == 1 && terms.iter().all(|term| variables(term).next().is_none())
                }
                _ => false,
            };
            let is_key = |(place, term): (Place<'a>, Subterm<'_, 'a>)| {
                keys.contains(&place) && terms.iter().any(|own| own.root().text() == term.text())
            };
            let has_key =
                element.conditions().iter().filter_map(Pattern::single).any(|atom| atom.places().any(is_key));
            if is_checked && !has_key && !has_single(element.conditions(), singles) {
                findings.extend(collapse(
                    entry,
                    &terms,
                    &element.conditions().iter().collect::<Vec<_>>(),
                    &globals,
                ));
            }
        }
    }
    findings
}

fn variables<'a>(term: &Term<'a>) -> impl Iterator<Item = &'a str> {
    term.root().descendants().filter(|it| it.kind() == NodeKind::Variable).map(|it| it.token())
}

/// Finds a tuple that is its weight and nothing more, although the condition ranges over other things. If the
/// tuple has some further variable, that may well determine the rest.
fn collapse(
    entry: &Entry<'_>,
    terms: &[&Term<'_>],
    conditions: &[&Literal<'_>],
    globals: &BTreeSet<&str>,
) -> Option<Finding> {
    let (weight, rest) = terms.split_first()?;
    let in_weight: BTreeSet<_> = variables(weight).collect();
    let is_known = |name: &str| in_weight.contains(name) || name != "_" && globals.contains(name);
    if !rest.iter().flat_map(|term| variables(term)).all(is_known) {
        return None;
    }

    let mut missing = Vec::new();
    let atoms = conditions.iter().filter(|literal| literal.is_atom() && literal.negations == 0);
    for term in atoms.flat_map(|atom| atom.subterms()) {
        let is_open =
            matches!(term.kind(), NodeKind::Variable | NodeKind::Anonymous) && !is_known(term.token());
        if is_open && !missing.iter().any(|name| name == term.token()) {
            missing.push(term.token().to_owned());
        }
    }

    let span = terms.iter().map(|term| term.span()).reduce(Span::to)?;
    let tuple = span.of(entry.tree.source).to_owned();
    (!missing.is_empty()).then(|| Flaw::CollapsingTuples { missing, tuple }.warning_at(entry.site(span)))
}
