//! What the text says about values that an answer set has only once.
//!
//! After `{ x(R,C,N) : cell(R,C) } = 1 :- n(N).` no two atoms of `x` share their `N`, so a sum over `N` loses nothing.

use std::collections::{BTreeMap, BTreeSet};

use super::checks::comparison;
use super::survey::{Entry, MAX_PAIRED, Survey};
use crate::syntax::{
    Guard, Head, Literal, NodeKind, Pattern, Position, Predicate, Relation, StatementKind, Subterm, Tree,
    positive_body,
};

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

/// The positions whose value no two atoms of an answer set share, as after `{ x(R,C,N) : cell(R,C) } = 1 :- n(N).`
pub(super) fn keys<'a>(survey: &Survey<'a>) -> BTreeSet<Position<'a>> {
    let key = |entry: &Entry<'a>| {
        let atom = at_most_one(entry)?;
        let [variable] = entry.tree.global_variables()[..] else { return None };
        atom.positions().find(|(_, term)| term.text() == variable).map(|(position, _)| position)
    };
    survey.entries.iter().filter_map(key).collect()
}

/// The predicates of which an answer set has at most one atom.
pub(super) fn singles<'a>(survey: &Survey<'a>) -> BTreeSet<Predicate<'a>> {
    let single = |entry: &Entry<'a>| {
        Some(at_most_one(entry).filter(|_| entry.tree.global_variables().is_empty())?.predicate)
    };
    survey.entries.iter().filter_map(single).collect()
}

/// The positions whose values a constraint checks as if they were to be distinct: `:- n(N), 2 { x(C,N) }.`
/// or, where there are as many values as atoms, `:- n(N), not x(_,N).`
pub(super) fn checked_positions<'a>(survey: &Survey<'a>) -> BTreeSet<Position<'a>> {
    let mut positions = BTreeSet::new();
    let limits =
        |entry: &&Entry<'a>| entry.tree.kind() == StatementKind::Constraint || entry.tree.has_bound();
    for Entry { tree, .. } in
        survey.entries.iter().filter(limits).filter(|it| it.tree.body.len() <= MAX_PAIRED)
    {
        let globals = tree.global_variables();
        let is_global = |term: &Subterm<'_, 'a>| globals.contains(&term.text());
        let is_small = |guard: &Guard<'_>| matches!(guard.term.root().number(), Some(1 | 2));
        let counts = tree.aggregates().filter(|it| it.left.iter().chain(&it.right).any(is_small));
        let counted = counts.flat_map(|it| &it.elements).flat_map(|element| element.literals());
        let required = tree.body_literals().filter(|literal| literal.negations == 1);
        for atom in counted.chain(required).filter_map(Pattern::single) {
            let is_open = |term: &Subterm<'_, 'a>| term.is_open() && !is_global(term);
            if atom.arguments.iter().any(is_open) {
                let fixed = atom.positions().filter(|(_, term)| is_global(term));
                positions.extend(fixed.map(|(position, _)| position));
            }
        }
    }
    positions
}

/// By position: the constraints against any two atoms that share a value there, as `:- x(C,N), x(D,N), C < D.` is.
/// Each is given by what else it asks of each atom, apart from the domains that all of them have.
pub(super) fn forbidden_pairs<'a>(
    survey: &Survey<'a>,
) -> BTreeMap<Position<'a>, BTreeSet<Vec<Predicate<'a>>>> {
    let (mut scopes, mut domains) = (BTreeMap::<_, BTreeSet<_>>::new(), BTreeMap::new());
    for (shared, mut scope) in survey.entries.iter().filter_map(|entry| forbidden_pair(&entry.tree)) {
        let domains = domains.entry(shared[0].0).or_insert_with_key(|&own| domains_of(survey, own));
        scope.retain(|predicate| !domains.contains(predicate));
        for position in shared {
            scopes.entry(position).or_default().insert(scope.clone());
        }
    }
    scopes
}

/// The shared positions, and the predicates of the other atoms. A constraint that relates the two atoms further, as
/// by `clash(C,D)`, leaves other pairs free to share the value.
fn forbidden_pair<'a>(tree: &Tree<'a>) -> Option<(Vec<Position<'a>>, Vec<Predicate<'a>>)> {
    if tree.kind() != StatementKind::Constraint || tree.body.len() > MAX_PAIRED {
        return None;
    }
    let atoms: Vec<_> = positive_body(tree).collect();
    let guard =
        tree.body_literals().find(|it| !it.is_atom()).filter(|_| atoms.len() + 1 == tree.body.len())?;
    let mut pairs = atoms.iter().flat_map(|first| atoms.iter().map(move |second| [first, second]));
    pairs.find_map(|pair| {
        let [first, second] = pair;
        if first.predicate != second.predicate || !tells_apart(guard, pair) {
            return None;
        }
        let shared = first.variables().filter(|((_, at), term)| term.text() == second.arguments[*at].text());
        let shared: Vec<_> = shared.map(|(position, _)| position).collect();

        let has = |atom: &Pattern<'_, 'a>, name: &str| atom.arguments.iter().any(|it| it.text() == name);
        let others = atoms.iter().filter(|atom| pair.iter().all(|it| it.span != atom.span));
        let relates = |atom: &Pattern<'_, 'a>| {
            pair.iter().all(|own| guard.variables().any(|name| has(own, name) && has(atom, name)))
        };
        (!shared.is_empty() && !others.clone().any(relates))
            .then(|| (shared, others.map(|it| it.predicate).collect()))
    })
}

/// Whether it is `<`, `>` or `!=` between a term over the first atom's arguments and the same over the second's.
fn tells_apart(literal: &Literal<'_>, [first, second]: [&Pattern<'_, '_>; 2]) -> bool {
    let Some((left, relation, right)) = comparison(literal) else { return false };
    let is_strict = matches!(relation, Relation::Less | Relation::Greater | Relation::Unequal);
    let corresponds = |(own, other): (Subterm<'_, '_>, Subterm<'_, '_>)| match own.kind() {
        NodeKind::Variable => {
            let mut arguments = first.arguments.iter().zip(&second.arguments);
            arguments.any(|(a, b)| a.text() == own.text() && b.text() == other.text())
        }
        kind => kind == other.kind(),
    };
    is_strict != (literal.negations == 1)
        && first.span != second.span
        && left.descendants().count() == right.descendants().count()
        && left.descendants().zip(right.descendants()).all(corresponds)
}

/// The predicates that the rules for a predicate range over.
fn domains_of<'a>(survey: &Survey<'a>, predicate: Predicate<'a>) -> BTreeSet<Predicate<'a>> {
    let mut domains = BTreeSet::new();
    for rule in survey.model.definitions(predicate).filter(|it| it.kind != StatementKind::Fact) {
        let tree = rule.tree();
        let premises = tree.premises().filter_map(Pattern::positive);
        domains.extend(premises.map(|it| it.predicate));
    }
    domains
}
