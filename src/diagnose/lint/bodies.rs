//! Bodies that cannot hold, that say something twice, or that lack a guard.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

use super::finding::{Finding, Flaw, Obstacle, Repeat};
use super::oddities::{Echo, Echoed, Pointless, echoes, pointless_pools};
use super::survey::{Entry, Survey};
use crate::syntax::{
    Anatomy, Core, Directive, Guard, Literal, NodeKind, Pattern, Relation, StatementKind, Subterm, heads,
    squeezed,
};

/// Longer bodies are not searched for a missing guard, which compares all pairs.
const MAX_PAIRED: usize = 40;
/// A predicate with more facts than this is a table of data, where a row often comes twice.
const MAX_TYPED_FACTS: usize = 10;

pub(super) fn check(survey: &Survey<'_>, findings: &mut Vec<Finding>) {
    let mut first_lines = BTreeMap::new();
    for entry in survey.entries.iter().filter(|entry| entry.tree.kind() != StatementKind::Opaque) {
        let anatomy = Anatomy::new(&entry.tree);
        findings.extend(twice_in_body(entry).or_else(|| missing_guard(entry)));
        findings.extend(false_comparison(entry));
        findings.extend(equal_variables(entry));
        findings.extend(edge_to_itself(entry));
        findings.extend(pools(survey, entry, &anatomy));
        findings.extend(crossed_bounds(entry, &anatomy));
        findings.extend(entry.tree.body_literals().filter_map(|literal| negated_pool(entry, literal)));

        let kind = entry.tree.kind();
        if matches!(kind, StatementKind::Rule | StatementKind::Constraint | StatementKind::Fact) {
            let key = (entry.file, entry.part, squeezed(entry.tree.text()));
            // A rule is copied by accident, and a fact is copied in order to be changed.
            if let Some(&first_line) = first_lines.get(&key) {
                let finding =
                    Flaw::Repeated(Repeat::Statement { first_line }).warning_at(entry.site(entry.tree.span));
                let is_few =
                    heads(&entry.tree).all(|it| survey.predicates[&it.predicate].facts <= MAX_TYPED_FACTS);
                findings.push(finding.hint_unless(kind == StatementKind::Fact && is_few));
            }
            first_lines.entry(key).or_insert(entry.tree.line);
        }
    }
}

/// Whether each occurrence of this text has the same value, which it has not with `_` or a pool.
fn is_one_value(literal: &Literal<'_>) -> bool {
    !literal
        .subterms()
        .any(|it| matches!(it.kind(), NodeKind::Anonymous | NodeKind::Call) || it.has_several_values())
}

fn twice_in_body(entry: &Entry<'_>) -> Option<Finding> {
    echoes(&entry.tree).into_iter().filter(|it| is_one_value(it.literal)).find_map(
        |Echo { literal, earlier, of }| {
            let text = squeezed(&literal.written());
            let flaw = match of {
                Echoed::Head | Echoed::Complement if entry.tree.plain_head().is_none() => return None,
                Echoed::Head => Flaw::SelfSupport { atom: text },
                Echoed::Complement => {
                    Flaw::SelfContradiction { head: squeezed(&earlier.written()), literal: text }
                }
                Echoed::Body if earlier.negations == literal.negations => Flaw::Repeated(Repeat::Literal),
                Echoed::Body if earlier.negations % 2 == literal.negations % 2 => return None,
                Echoed::Body => Flaw::NeverApplies(Obstacle::Contradiction { atom: text }),
            };
            Some(flaw.warning_at(entry.site(literal.span)).beside(earlier.span))
        },
    )
}

/// The truth of a comparison whose two sides are the same text, once `spell` has given it.
fn trivial_truth<'a>(literal: &Literal<'a>, spell: impl Fn(&'a str) -> &'a str) -> Option<bool> {
    let Core::Comparison(left, guards) = &literal.core else { return None };
    let [Guard { relation: Some(relation), term: right }] = &guards[..] else { return None };
    let is_same = spell(left.root().text()) == spell(right.root().text()) && is_one_value(literal);
    is_same.then(|| relation.admits(Ordering::Equal) == literal.negations.is_multiple_of(2))
}

fn false_comparison(entry: &Entry<'_>) -> Option<Finding> {
    let literal = entry.tree.premises().find(|literal| trivial_truth(literal, |text| text) == Some(false))?;
    Some(Flaw::NeverApplies(Obstacle::FalseComparison).warning_at(entry.site(literal.span)))
}

/// `X = Y` where that makes two atoms one, or two arguments of one atom equal. In `colour(A,C), colour(B,D),
/// C = D` it is just a way to join.
fn equal_variables(entry: &Entry<'_>) -> Option<Finding> {
    let atoms: Vec<_> =
        entry.tree.premises().filter(|literal| literal.is_atom() && literal.negations == 0).collect();
    entry.tree.premises().filter(|_| atoms.len() <= MAX_PAIRED).find_map(|literal| {
        let Core::Comparison(left, guards) = &literal.core else { return None };
        let [Guard { relation: Some(Relation::Equal), term: right }] = &guards[..] else { return None };
        if literal.negations > 0 || literal.terms().any(|term| term.kind() != NodeKind::Variable) {
            return None;
        }

        let [first, second] = [left, right].map(|term| term.root().text());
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
        let has_bound = entry.tree.has_bound();
        let is_in_choice = has_bound
            && entry.tree.is_choice()
            && atoms.iter().any(|atom| has(atom, first) && has(atom, second));
        let is_defining = entry.tree.plain_head().is_some_and(|head| has(head, first) && has(head, second));
        let is_merging = atoms.iter().any(|atom| has(atom, second) && is_copy(atom))
            && (is_only_in_copies(first) || is_only_in_copies(second));
        let flaw = Flaw::EqualVariables { first: first.to_owned(), second: second.to_owned() };
        (is_in_choice || is_merging && !is_defining).then(|| flaw.warning_at(entry.site(literal.span)))
    })
}

fn edge_to_itself(entry: &Entry<'_>) -> Option<Finding> {
    let Some(Directive::Edge(pairs)) = entry.tree.directive() else { return None };
    let [from, to] = pairs.iter().find(|[from, to]| from.root().text() == to.root().text())?;
    Some(Flaw::EdgeToItself.warning_at(entry.site(from.span().to(to.span()))))
}

/// In `:- sits(P,D), sits(Q,D).` nothing keeps `Q` from being `P`, and then the second atom adds nothing. That
/// is so if putting one atom's variables for the other's turns the body into a part of itself.
fn missing_guard(entry: &Entry<'_>) -> Option<Finding> {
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

    let atoms: Vec<_> =
        body.iter().filter(|it| it.negations == 0).filter_map(|it| Pattern::single(it)).collect();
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
                let is_constraint = tree.kind() == StatementKind::Constraint;
                let flaw =
                    Flaw::MissingGuard { first: to.to_owned(), second: from.to_owned(), is_constraint };
                return Some(flaw.warning_at(entry.site(second.span)).beside(first.span));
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

fn pools<'a>(survey: &Survey<'a>, entry: &Entry<'a>, anatomy: &Anatomy<'_, '_>) -> Option<Finding> {
    Some(match pointless_pools(anatomy).next()? {
        Pointless::EmptyInterval(pool) => {
            Flaw::NeverApplies(Obstacle::EmptyInterval).warning_at(entry.site(pool.span()))
        }
        // A period of one day is normal data, and a template with a size of one gives `1..1`.
        Pointless::Point(pool) => {
            let is_likely = is_whole_domain(survey, entry) && !["0..0", "1..1"].contains(&pool.text());
            Flaw::Repeated(Repeat::IntervalEnd).warning_at(entry.site(pool.span())).hint_unless(is_likely)
        }
        Pointless::Member(member, earlier) => {
            Flaw::Repeated(Repeat::PoolMember).warning_at(entry.site(member.span())).beside(earlier.span())
        }
    })
}

/// Whether this is the one statement for a predicate with one argument, as `row(1..8).` is.
fn is_whole_domain<'a>(survey: &Survey<'a>, entry: &Entry<'a>) -> bool {
    let is_domain = |head: Pattern<'_, 'a>| {
        head.predicate.arity == 1 && survey.predicates[&head.predicate].definitions.len() == 1
    };
    entry.tree.kind() == StatementKind::Fact && heads(&entry.tree).all(is_domain)
}

fn crossed_bounds(entry: &Entry<'_>, anatomy: &Anatomy<'_, '_>) -> Option<Finding> {
    anatomy.aggregates.iter().find_map(|braced| {
        let (lower, upper) = braced.aggregate.crossed_bounds()?;
        let flaw = match braced.is_head {
            true => Flaw::AlwaysViolated { bounds: Some((lower, upper)) },
            false => Flaw::NeverApplies(Obstacle::CrossedBounds { lower, upper }),
        };
        Some(flaw.warning_at(entry.site(braced.bounded)))
    })
}

/// A pool in a body gives one rule for each member, so `not p(1;2)` says that *some* member is false.
fn negated_pool(entry: &Entry<'_>, literal: &Literal<'_>) -> Option<Finding> {
    let pool = literal.subterms().find(|term: &Subterm<'_, '_>| term.has_several_values())?;
    let is_negated = literal.negations % 2 == 1;
    let is_always_true = match &literal.core {
        Core::Comparison(_, guards) => {
            let unequal = Some(if is_negated { Relation::Equal } else { Relation::Unequal });
            matches!(&guards[..], [only] if only.relation == unequal).then_some(true)?
        }
        // In a constraint, that is the way to ask for all the members.
        _ => (is_negated && entry.tree.kind() != StatementKind::Constraint).then_some(false)?,
    };
    Some(Flaw::NegatedPool { is_always_true }.warning_at(entry.site(pool.span())))
}
