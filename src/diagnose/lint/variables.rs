//! Variables that occur once, and those whose scope is not what it seems.

use std::collections::{BTreeMap, BTreeSet};

use super::finding::{Finding, Flaw};
use super::survey::{Entry, Survey};
use crate::source::spelling::{may_be_deliberate, typo_distance};
use crate::syntax::{
    Aggregate, BodyPart, Element, Literal, NodeKind, Occurrence, Pattern, Relation, Scope, Span,
    StatementKind, heads,
};

pub(super) fn check(survey: &Survey<'_>, findings: &mut Vec<Finding>) {
    for entry in survey.entries.iter().filter(|entry| entry.tree.kind() != StatementKind::Fact) {
        let (occurrences, mut names) = (entry.tree.occurrences(), BTreeSet::new());
        let firsts = singletons(entry, &occurrences).into_iter().filter(|own| names.insert(own.name));
        findings.extend(firsts.map(|own| singleton(entry, &own, &occurrences)));
        findings.extend(global_by_surprise(entry, &occurrences));
        findings.extend(swallowed_literal(entry, &occurrences));
    }
}

/// Those that start with `_` say that this is meant. In `{ on(D,P) } > 1`, `P` is what is counted.
fn singletons<'a>(entry: &Entry<'a>, occurrences: &[Occurrence<'a>]) -> Vec<Occurrence<'a>> {
    let key = |occurrence: &Occurrence<'a>| match occurrence.scope {
        Scope::Global => (occurrence.name, None),
        Scope::Local(element) => (occurrence.name, Some(element)),
    };
    let mut counts = BTreeMap::new();
    for occurrence in occurrences {
        *counts.entry(key(occurrence)).or_insert(0) += 1;
    }
    let counted = entry.tree.body.iter().flat_map(|part| match part {
        BodyPart::Aggregate { aggregate, .. } => &aggregate.elements[..],
        _ => &[],
    });
    let counted: Vec<_> =
        counted.filter_map(|element| Some(element.subject.as_ref()?.span.range())).collect();
    let is_meant = |it: &Occurrence<'a>| {
        let is_counted = counted.iter().any(|atom| atom.contains(&it.span.start()));
        let is_lone_twin = |other: &&Occurrence<'a>| other.name == it.name && counts[&key(other)] == 1;
        it.name.starts_with('_') || is_counted && occurrences.iter().filter(is_lone_twin).count() == 1
    };
    occurrences.iter().filter(|it| !is_meant(it) && counts[&key(it)] == 1).copied().collect()
}

fn singleton(entry: &Entry<'_>, own: &Occurrence<'_>, all: &[Occurrence<'_>]) -> Finding {
    let variable = own.name.to_owned();
    let site = entry.site(own.span);
    let is_in_another_element = |other: &&Occurrence<'_>| other.name == own.name && other.scope != own.scope;
    if let Some(twin) = all.iter().find(is_in_another_element) {
        // Elements of one aggregate that have conditions often repeat a pattern.
        let is_elsewhere = braces_around(entry, own.span) != braces_around(entry, twin.span);
        let is_likely =
            is_elsewhere || entry.tree.body_elements().all(|element| element.conditions().is_empty());
        return Flaw::LocalVariable { variable }.warning_at(site).beside(twin.span).hint_unless(is_likely);
    }

    let is_meant = |other: &&Occurrence<'_>| {
        typo_distance(own.name, other.name).is_some() && !may_be_deliberate(own.name, other.name)
    };
    let similar = all.iter().find(is_meant).map(|other| other.name.to_owned());
    let is_guard = |aggregate: &Aggregate<'_>| {
        aggregate.left.iter().chain(&aggregate.right).any(|it| it.term.span() == own.span)
    };
    // Many write a name where `_` would do. But nobody computes an aggregate in order to ignore its value.
    let is_likely =
        similar.is_some() || entry.tree.aggregates().any(is_guard) || repeats_a_variable(entry, own);
    Flaw::Singleton { variable, similar }.warning_at(site).hint_unless(is_likely)
}

/// The number of the head or the part of the body in which a variable stands.
fn braces_around(entry: &Entry<'_>, span: Span) -> Option<usize> {
    let holds = |element: &Element<'_>| {
        let mut parts =
            element.tuple.iter().map(|term| term.span()).chain(element.literals().map(|it| it.span));
        parts.any(|part| part.range().contains(&span.start()))
    };
    entry.tree.body.iter().position(|part| match part {
        BodyPart::Conditional(element) => holds(element),
        BodyPart::Aggregate { aggregate, .. } => aggregate.elements.iter().any(holds),
        _ => false,
    })
}

/// As in `edge(X,X)`, which beside a singleton in another atom suggests that one of the two should be that.
fn repeats_a_variable(entry: &Entry<'_>, singleton: &Occurrence<'_>) -> bool {
    let literals = entry.tree.read_literals();
    heads(&entry.tree).chain(literals.iter().copied().flat_map(Pattern::of)).any(|atom| {
        let mut seen = BTreeSet::new();
        !atom.span.range().contains(&singleton.span.start())
            && atom
                .arguments
                .iter()
                .any(|term| term.kind() == NodeKind::Variable && !seen.insert(term.token()))
    })
}

fn occurrences_in<'o, 'a>(all: &'o [Occurrence<'a>], span: Span) -> impl Iterator<Item = &'o Occurrence<'a>> {
    let first = all.partition_point(|it| it.span.start() < span.start());
    all[first..].iter().take_while(move |it| it.span.start() < span.end())
}

/// An aggregate whose only element has a condition and no variable of its own counts at most one thing.
fn global_by_surprise<'a>(entry: &Entry<'a>, all: &[Occurrence<'_>]) -> Vec<Finding> {
    let surprise = |aggregate: &Aggregate<'a>| {
        let [element] = &aggregate.elements[..] else { return None };
        let counted =
            element.tuple.iter().map(|term| term.span()).chain(element.subject.iter().map(|it| it.span));
        let counted: Vec<_> = counted.flat_map(|span| occurrences_in(all, span)).collect();
        let conditions: Vec<_> =
            element.conditions().iter().flat_map(|it| occurrences_in(all, it.span)).collect();
        let has_pool = element.literals().flat_map(Literal::subterms).any(|term| term.has_several_values());
        let is_bounded = aggregate.left.is_some() || aggregate.right.is_some();
        if !is_bounded || has_pool || counted.iter().any(|it| it.scope != Scope::Global) {
            return None;
        }

        // `1 { colour(N,C) } 1 :- node(N), hue(C).` has no choice left.
        let has_only_domains =
            entry.tree.body.len() > 1 && entry.tree.body_literals().all(|it| it.variables().count() == 1);
        let is_forced = entry.tree.is_choice()
            && has_only_domains
            && element.tuple.is_empty()
            && element.conditions().is_empty()
            && entry.tree.aggregates().next().is_some_and(|head| std::ptr::eq(head, aggregate))
            && (aggregate.left.as_ref().is_some_and(|it| it.term.root().number() != Some(0))
                || aggregate.right.as_ref().is_some_and(|it| it.relation == Some(Relation::Equal)));
        let own = counted.iter().rfind(|own| is_forced || conditions.iter().any(|it| it.name == own.name))?;
        let outside = entry.tree.body_literals().flat_map(|it| occurrences_in(all, it.span));
        let related = outside.filter(|it| it.name == own.name).map(|it| it.span).next();
        let finding = Flaw::GlobalVariable { variable: own.name.to_owned() }.warning_at(entry.site(own.span));
        Some(Finding { related, ..finding })
    };
    entry.tree.aggregates().filter_map(surprise).collect()
}

/// In `a(X) : b(X), c(Y)` the comma goes on with the condition. An atom there that has nothing to do with the
/// rest was meant for the body.
fn swallowed_literal(entry: &Entry<'_>, all: &[Occurrence<'_>]) -> Option<Finding> {
    entry.tree.body.iter().find_map(|part| {
        let BodyPart::Conditional(element) = part else { return None };
        let (last, earlier) = element.conditions().split_last().filter(|(_, earlier)| !earlier.is_empty())?;
        let locals = |literal: &Literal<'_>| -> BTreeSet<_> {
            let own = occurrences_in(all, literal.span);
            own.filter(|it| it.scope != Scope::Global && it.name != "_").map(|it| it.name).collect()
        };

        let others: BTreeSet<_> = element.subject.iter().chain(earlier).flat_map(locals).collect();
        let is_apart = last.is_atom() && !others.is_empty() && locals(last).is_disjoint(&others);
        is_apart.then(|| Flaw::SwallowedLiteral { literal: last.written() }.warning_at(entry.site(last.span)))
    })
}
