//! Sums and costs whose tuples coincide. Tuples form a set, so equal ones count once.

use std::collections::BTreeSet;

use super::finding::{Finding, Flaw};
use super::survey::{Entry, Survey};
use crate::base::place::Place;
use crate::syntax::{
    Aggregate, Core, Cost, Directive, Function, Guard, Head, Literal, NodeKind, Pattern, Position, Predicate,
    Relation, StatementKind, Subterm, Term, Tree, positive_body,
};

/// Longer bodies were written by a program.
const MAX_PAIRED: usize = 40;

/// A tuple that leaves out variables of its condition.
pub(super) struct Suspect<'s, 'a> {
    pub entry: &'s Entry<'a>,
    /// The weight comes first.
    pub terms: Vec<&'s Term<'a>>,
    pub conditions: Vec<&'s Literal<'a>>,
    /// The variables that have one value in the whole sum.
    pub globals: BTreeSet<&'a str>,
    /// Whether a constraint seems to keep the weights of different atoms apart.
    pub seems_distinct: bool,
}

pub(super) fn suspects<'s, 'a>(survey: &'s Survey<'a>) -> Vec<Suspect<'s, 'a>> {
    let (keys, singles, checked) = (keys(survey), singles(survey), checked_places(survey));
    let mut suspects = Vec::new();
    for entry in &survey.entries {
        let of_cost = |cost: &'s Cost<'a>, conditions: Vec<_>| {
            let terms = [&cost.weight].into_iter().chain(&cost.priority).chain(&cost.tuple).collect();
            Suspect { entry, terms, conditions, globals: BTreeSet::new(), seems_distinct: false }
        };
        match entry.tree.directive() {
            Some(Directive::Weak(cost)) => suspects.push(of_cost(cost, entry.tree.body_literals().collect())),
            Some(Directive::Optimize { elements, .. }) => {
                suspects.extend(
                    elements.iter().map(|(cost, conditions)| of_cost(cost, conditions.iter().collect())),
                );
            }
            _ => {}
        }
        suspects.extend(in_aggregates(entry));
    }

    suspects.retain(|it| !it.varying(&singles).is_empty() && !it.has_term_at(&keys));
    let pairs: Vec<_> = survey.entries.iter().filter_map(|it| ForbiddenPair::new(survey, &it.tree)).collect();
    for suspect in &mut suspects {
        suspect.seems_distinct = suspect.has_term_at(&checked)
            || suspect.only_looks_up(&singles)
            || pairs.iter().any(|it| it.covers(suspect));
    }
    suspects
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
fn keys<'a>(survey: &Survey<'a>) -> BTreeSet<Position<'a>> {
    let key = |entry: &Entry<'a>| {
        let atom = at_most_one(entry)?;
        let [variable] = entry.tree.global_variables()[..] else { return None };
        atom.positions().find(|(_, term)| term.text() == variable).map(|(place, _)| place)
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

/// The places whose values a constraint checks as if they were to be distinct: `:- n(N), 2 { x(C,N) }.`
/// or, where there are as many values as atoms, `:- n(N), not x(_,N).`
fn checked_places<'a>(survey: &Survey<'a>) -> BTreeSet<Position<'a>> {
    let mut places = BTreeSet::new();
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
            let is_open = |term: &Subterm<'_, 'a>| {
                matches!(term.kind(), NodeKind::Variable | NodeKind::Anonymous) && !is_global(term)
            };
            if atom.arguments.iter().any(is_open) {
                places.extend(atom.positions().filter(|(_, term)| is_global(term)).map(|(place, _)| place));
            }
        }
    }
    places
}

/// A constraint against any two atoms that share a value, as `:- x(C,N), x(D,N), C < D.` is. One that asks more of
/// the two, such as `clash(C,D)`, leaves the others free to share it.
struct ForbiddenPair<'a> {
    shared: BTreeSet<Position<'a>>,
    /// What else it asks of each atom, apart from the domains that all of them have.
    scope: Vec<Predicate<'a>>,
}

impl<'a> ForbiddenPair<'a> {
    fn new(survey: &Survey<'a>, tree: &Tree<'a>) -> Option<Self> {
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
            let is_shared = |((_, position), term): &(Position<'a>, Subterm<'_, 'a>)| {
                term.kind() == NodeKind::Variable && term.text() == second.arguments[*position].text()
            };
            let shared: BTreeSet<_> = first.positions().filter(is_shared).map(|(place, _)| place).collect();

            let has = |atom: &Pattern<'_, 'a>, name: &str| atom.arguments.iter().any(|it| it.text() == name);
            let others = atoms.iter().filter(|atom| pair.iter().all(|it| it.span != atom.span));
            let relates = |atom: &Pattern<'_, 'a>| {
                pair.iter().all(|own| guard.variables().any(|name| has(own, name) && has(atom, name)))
            };
            if shared.is_empty() || others.clone().any(relates) {
                return None;
            }
            let scope = others.map(|it| it.predicate).filter(|&it| !is_domain(survey, it, first.predicate));
            Some(Self { shared, scope: scope.collect() })
        })
    }

    fn covers(&self, suspect: &Suspect<'_, 'a>) -> bool {
        suspect.has_term_at(&self.shared)
            && self.scope.iter().all(|&predicate| suspect.atoms().any(|it| it.predicate == predicate))
    }
}

/// Whether it is `<`, `>` or `!=` between a term over the first atom's arguments and the same over the second's.
fn tells_apart(literal: &Literal<'_>, [first, second]: [&Pattern<'_, '_>; 2]) -> bool {
    let Core::Comparison(left, guards) = &literal.core else { return false };
    let [Guard { relation: Some(relation), term: right }] = &guards[..] else { return false };
    let is_strict = matches!(relation, Relation::Less | Relation::Greater | Relation::Unequal);
    let corresponds = |(own, other): (Subterm<'_, '_>, Subterm<'_, '_>)| match own.kind() {
        NodeKind::Variable => {
            let mut arguments = first.arguments.iter().zip(&second.arguments);
            arguments.any(|(a, b)| a.text() == own.text() && b.text() == other.text())
        }
        kind => kind == other.kind(),
    };
    let [left, right] = [left.root(), right.root()];
    is_strict != (literal.negations == 1)
        && first.span != second.span
        && left.descendants().count() == right.descendants().count()
        && left.descendants().zip(right.descendants()).all(corresponds)
}

/// Whether a rule for `of` ranges over it.
fn is_domain<'a>(survey: &Survey<'a>, domain: Predicate<'a>, of: Predicate<'a>) -> bool {
    let rules = survey.predicates.get(&of).into_iter().flat_map(|usage| &usage.definitions);
    let premises = rules.flat_map(|&(entry, _)| survey.entries[entry].tree.premises());
    premises.filter(|it| it.negations == 0).filter_map(Pattern::single).any(|it| it.predicate == domain)
}

fn in_aggregates<'s, 'a>(entry: &'s Entry<'a>) -> Vec<Suspect<'s, 'a>> {
    let mut suspects = Vec::new();
    for aggregate in entry.tree.aggregates() {
        let is_checked = match (aggregate.function, &aggregate.elements[..]) {
            (Some(Function::Sum | Function::SumPlus), _) => true,
            // Counting the different values of one variable is what `#count` is for.
            (Some(Function::Count), [only]) => {
                only.tuple.iter().all(|term| variables(term).next().is_none())
                    && !only_asks_for_one(aggregate)
            }
            _ => false,
        };
        let globals = BTreeSet::from_iter(entry.tree.global_variables());
        suspects.extend(aggregate.elements.iter().filter(|_| is_checked).map(|element| Suspect {
            entry,
            terms: element.tuple.iter().collect(),
            conditions: element.literals().collect(),
            globals: globals.clone(),
            seems_distinct: false,
        }));
    }
    suspects
}

/// Whether its bounds treat all counts from one upwards alike, as `= 0` and `>= 1` do.
fn only_asks_for_one(aggregate: &Aggregate<'_>) -> bool {
    let is_indifferent = |guard: &Guard<'_>, is_left: bool| {
        let relation = guard.relation.unwrap_or(Relation::AtMost);
        let relation = if is_left { relation.mirrored() } else { relation };
        match guard.term.root().number() {
            Some(0) => true,
            Some(1) => matches!(relation, Relation::AtLeast | Relation::Less),
            _ => false,
        }
    };
    aggregate.left.iter().all(|it| is_indifferent(it, true))
        && aggregate.right.iter().all(|it| is_indifferent(it, false))
}

fn variables<'a>(term: &Term<'a>) -> impl Iterator<Item = &'a str> {
    term.root().descendants().filter(|it| it.kind() == NodeKind::Variable).map(|it| it.token())
}

/// Each `_` is a variable of its own.
fn is_same_variable(first: Subterm<'_, '_>, second: Subterm<'_, '_>) -> bool {
    first.span() == second.span() || first.kind() == NodeKind::Variable && first.text() == second.text()
}

impl<'s, 'a> Suspect<'s, 'a> {
    fn atoms(&self) -> impl Iterator<Item = Pattern<'s, 'a>> {
        self.conditions.iter().filter_map(|literal| Pattern::single(literal))
    }

    /// The variables in the atoms of which an answer set has at most one.
    fn fixed(&self, singles: &BTreeSet<Predicate<'a>>) -> Vec<Subterm<'s, 'a>> {
        let is_single = |literal: &Literal<'a>| {
            literal.negations == 0
                && Pattern::single(literal).is_some_and(|it| singles.contains(&it.predicate))
        };
        let terms = self.conditions.iter().filter(|it| is_single(it)).flat_map(|it| it.subterms());
        terms.filter(|it| matches!(it.kind(), NodeKind::Variable | NodeKind::Anonymous)).collect()
    }

    /// The missing variables that can have several values in one answer set.
    fn varying(&self, singles: &BTreeSet<Predicate<'a>>) -> Vec<Subterm<'s, 'a>> {
        let (fixed, mut missing) = (self.fixed(singles), self.missing());
        missing.retain(|&term| !fixed.iter().any(|&it| is_same_variable(it, term)));
        missing
    }

    /// Whether all that varies seems to be further columns of the one chosen row, as in `pick(O), offer(O,C,_)`.
    fn only_looks_up(&self, singles: &BTreeSet<Predicate<'a>>) -> bool {
        let fixed = self.fixed(singles);
        let is_row = |atom: &Pattern<'s, 'a>| {
            atom.arguments.iter().any(|&term| fixed.iter().any(|&it| is_same_variable(it, term)))
        };
        let columns: Vec<_> = self.atoms().filter(is_row).flat_map(|atom| atom.arguments).collect();
        self.varying(singles).iter().all(|term| columns.iter().any(|it| it.span() == term.span()))
    }

    fn has_term_at(&self, places: &BTreeSet<Position<'a>>) -> bool {
        let is_own = |term: Subterm<'_, 'a>| self.terms.iter().any(|own| own.root().text() == term.text());
        self.atoms().any(|atom| atom.positions().any(|(place, term)| places.contains(&place) && is_own(term)))
    }

    /// The occurrences of the variables that the condition ranges over and the tuple lacks, if the tuple is its weight
    /// and nothing more. If it has some further variable, that may well determine the rest.
    pub fn missing(&self) -> Vec<Subterm<'s, 'a>> {
        let Some((weight, rest)) = self.terms.split_first() else { return Vec::new() };
        let in_weight: BTreeSet<_> = variables(weight).collect();
        let is_known = |name: &str| in_weight.contains(name) || name != "_" && self.globals.contains(name);
        if !rest.iter().flat_map(|term| variables(term)).all(is_known) {
            return Vec::new();
        }

        let atoms = self.conditions.iter().filter(|literal| literal.is_atom() && literal.negations == 0);
        let is_open = |term: &Subterm<'_, '_>| {
            matches!(term.kind(), NodeKind::Variable | NodeKind::Anonymous) && !is_known(term.token())
        };
        atoms.flat_map(|atom| atom.subterms()).filter(is_open).collect()
    }

    pub fn site(&self) -> Place {
        self.entry.site(self.terms[0].span().to(self.terms[self.terms.len() - 1].span()))
    }

    /// As far as the text tells.
    pub fn finding(&self) -> Finding {
        let (mut seen, site) = (BTreeSet::new(), self.site());
        let names = self.missing().into_iter().map(Subterm::token).filter(|name| seen.insert(*name));
        let tuple = site.span.of(self.entry.tree.source).to_owned();
        let flaw = Flaw::CollapsingTuples { missing: names.map(str::to_owned).collect(), tuple };
        flaw.warning_at(site).hint_unless(!self.seems_distinct)
    }
}
