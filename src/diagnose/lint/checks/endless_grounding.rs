//! Recursions that build ever larger terms.
//!
//! A proof that grounding never ends needs the facts that start the recursion. An encoding may not have those yet,
//! so this check also follows each variable from the body to the head, and looks for a loop in which it grows.

use super::{Check, Entry, Finding, Place, Survey, comparison};
use crate::base::graph::components;
use crate::ground::endless;
use crate::program::Grounding;
use crate::syntax::{Core, Literal, NodeKind, Operator, Pattern, Position, Relation, Subterm, heads};

pub(crate) const CHECK: Check =
    Check::new("endless-grounding", "`p(X+1) :- p(X).`, also through several rules")
        .hint_if("the recursion follows a relation, which may be acyclic");

/// What a rule does to a value. Changes of different kinds can undo each other.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Change {
    None,
    Add,
    Subtract,
    Wrap,
}

/// A variable that takes any value from an argument of the body to one of the head.
struct Flow<'s, 'a> {
    entry: &'s Entry<'a>,
    positions: [Position<'a>; 2],
    variable: Subterm<'s, 'a>,
    term: Subterm<'s, 'a>,
    change: Change,
    /// Whether the rule takes the atom whatever its other arguments are. Steps along a relation end with that
    /// relation, unless it has a cycle.
    is_certain: bool,
}

/// `may_get_facts` says that an instance is still to come, whose facts may stop a recursion. Says whether
/// there is a proof.
pub(crate) fn check(
    survey: &Survey<'_>,
    grounding: &Grounding,
    may_get_facts: bool,
    findings: &mut Vec<Finding>,
) -> bool {
    let flows: Vec<_> = survey.entries.iter().filter(|entry| !entry.is_long).flat_map(flows).collect();
    let mut found = Vec::new();
    for change in [Change::Add, Change::Subtract, Change::Wrap] {
        let is_link = |flow: &&Flow<'_, '_>| flow.is_certain && [Change::None, change].contains(&flow.change);
        let component = components(flows.iter().filter(is_link).map(|flow| flow.positions));
        found.extend(flows.iter().filter(|flow| {
            let [from, to] = &flow.positions;
            flow.change == change && (from == to || flow.is_certain && component[from] == component[to])
        }));
    }
    found.sort_by_key(|flow| (flow.entry.statement.place, !flow.is_certain));
    found.dedup_by_key(|flow| flow.entry.statement.place);

    // A bound that nothing sets has a check of its own.
    let proof = (!may_get_facts).then(|| endless::prove(survey.sources, grounding)).flatten();
    let proof = proof.filter(|recursion| recursion.unset_bound.is_none());
    let is_proved = proof.is_some();
    if let Some(recursion) = proof {
        let (file, span) = recursion.term;
        let statement = survey.model.statement_at(Place { file, span }).map(|it| it.id);
        found.retain(|flow| Some(flow.entry.statement.id) != statement);
        findings.push(finding(Place { file, span }, &recursion.predicate, &recursion.variable));
    }
    for Flow { entry, positions: [_, (predicate, _)], variable, term, is_certain, .. } in found {
        let finding = finding(entry.at(term.span()), &predicate.to_string(), variable.text());
        findings.push(finding.beside(variable.span()).hint_unless(*is_certain));
    }
    is_proved
}

fn finding(place: Place, predicate: &str, variable: &str) -> Finding {
    let message = format!("nothing bounds {variable}, so {predicate} can grow for ever");
    let finding =
        CHECK.warning(place, message, "each atom gives a new one, and gringo goes on until no rule does");
    finding.advise(format!("restrict {variable} by a comparison or a domain atom"))
}

/// A grounding that ends refutes such a warning. It leaves a hint standing, as that is about other data.
pub(crate) fn is_warning(finding: &Finding) -> bool {
    finding.is(&CHECK) && !finding.is_hint()
}

fn flows<'s, 'a>(entry: &'s Entry<'a>) -> Vec<Flow<'s, 'a>> {
    let (tree, mut flows) = (&entry.tree, Vec::new());
    let Some(head) = heads(tree).next().filter(|_| tree.head_elements().len() == 1 && !tree.has_aggregate())
    else {
        return flows;
    };
    let literals: Vec<_> = tree.body_literals().chain(tree.head_elements()[0].conditions()).collect();

    for atom in literals.iter().copied().filter_map(Pattern::positive) {
        for (from, old) in atom.variables() {
            for (to, new) in head.positions() {
                // `M = N+1` gives the head's variable its term.
                let equation = literals.iter().find_map(|it| Some((it.span, assigned(it, new.text())?)));
                let term = equation.map_or(new, |(_, term)| term);
                let Some(change) = change(term, old.text()) else { continue };

                let restricts = |literal: &&Literal<'_>| {
                    // `not last(T)` is a bound, and `not moved(D,T)` is an exception.
                    let is_exception =
                        literal.negations == 1 && literal.is_atom() && literal.variables().count() > 1;
                    let is_own =
                        literal.span == atom.span || equation.is_some_and(|(span, _)| span == literal.span);
                    !is_own
                        && !is_exception
                        && !is_lower_bound(literal, old.text(), term)
                        && literal.variables().any(|name| name == old.text() || name == new.text())
                };
                let takes_any = |(position, other): (Position<'a>, Subterm<'_, 'a>)| {
                    let mentions =
                        literals.iter().flat_map(|it| it.variables()).filter(|it| *it == other.text());
                    let is_open = other.is_open() && mentions.count() < 2;
                    let is_kept =
                        head.positions().any(|(own, term)| own == position && term.text() == other.text());
                    position == from || is_kept || is_open && atom.predicate != head.predicate
                };
                if !literals.iter().any(restricts) {
                    let is_certain = atom.positions().all(takes_any);
                    let positions = [from, to];
                    flows.push(Flow { entry, positions, variable: old, term, change, is_certain });
                }
            }
        }
    }
    flows
}

/// Nothing for a term that does something else with the variable, or does not have it.
fn change(term: Subterm<'_, '_>, variable: &str) -> Option<Change> {
    let is_it = |part: Subterm<'_, '_>| part.text() == variable;
    match term.kind() {
        NodeKind::Variable => is_it(term).then_some(Change::None),
        NodeKind::Function => term.descendants().any(is_it).then_some(Change::Wrap),
        NodeKind::Binary(Operator::Plus) => term.children_backwards().any(is_it).then_some(Change::Add),
        NodeKind::Binary(Operator::Minus) => is_it(term.children()[0]).then_some(Change::Subtract),
        _ => None,
    }
}

/// `X > 7` does not stop an `X` that the term makes larger.
fn is_lower_bound(literal: &Literal<'_>, variable: &str, term: Subterm<'_, '_>) -> bool {
    let is_above = matches!(comparison(literal), Some((left, Relation::Greater | Relation::AtLeast, _)) if left.text() == variable);
    is_above && literal.negations == 0 && term.kind() == NodeKind::Binary(Operator::Plus)
}

/// The term that an equation gives a variable.
fn assigned<'t, 'a>(literal: &'t Literal<'a>, variable: &str) -> Option<Subterm<'t, 'a>> {
    let Core::Comparison(left, guards) = &literal.core else { return None };
    let right =
        guards.first().filter(|guard| guard.relation == Some(Relation::Equal) && literal.negations == 0)?;
    let sides = [[left.root(), right.term.root()], [right.term.root(), left.root()]];
    sides
        .into_iter()
        .find(|[own, _]| own.kind() == NodeKind::Variable && own.text() == variable)
        .map(|[_, it]| it)
}
