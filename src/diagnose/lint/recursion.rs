//! Loops among predicates: those that nothing starts, and those through one `not`.

use std::collections::{BTreeMap, BTreeSet};

use super::finding::{Finding, Flaw};
use super::survey::{Entry, Survey};
use crate::base::graph::components;
use crate::syntax::{Literal, NodeKind, Pattern, Predicate, Subterm, heads, positive_body};

/// A rule as far as its predicates go.
struct Sketch<'s, 'a> {
    entry: &'s Entry<'a>,
    head: Pattern<'s, 'a>,
    /// The atoms without `not` in the body and in the head's condition.
    needs: Vec<Predicate<'a>>,
}

/// `may_get_facts` says that an instance is still to come, which can start any loop.
pub(super) fn check(survey: &Survey<'_>, may_get_facts: bool, findings: &mut Vec<Finding>) {
    let sketches = sketches(survey);
    findings.extend(without_base(survey, &sketches).into_iter().map(|it| it.hint_unless(!may_get_facts)));
    findings.extend(odd_loops(survey));
}

fn sketches<'s, 'a>(survey: &'s Survey<'a>) -> Vec<Sketch<'s, 'a>> {
    let mut sketches = Vec::new();
    for entry in &survey.entries {
        for element in entry.tree.head_elements() {
            let conditions =
                element.conditions().iter().filter(|it| it.negations == 0).filter_map(Pattern::single);
            let needs: Vec<_> = positive_body(&entry.tree).chain(conditions).map(|it| it.predicate).collect();
            for head in element.derived().into_iter().flat_map(Pattern::of) {
                sketches.push(Sketch { entry, head, needs: needs.clone() });
            }
        }
    }
    sketches
}

/// The predicates that could have an atom if every undefined one had.
fn derivable<'a>(survey: &Survey<'a>, sketches: &[Sketch<'_, 'a>]) -> BTreeSet<Predicate<'a>> {
    let mut waiting: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (index, sketch) in sketches.iter().enumerate() {
        for need in &sketch.needs {
            waiting.entry(*need).or_default().push(index);
        }
    }
    let mut missing: Vec<_> = sketches.iter().map(|sketch| sketch.needs.len()).collect();
    let given =
        survey.predicates.iter().filter(|(_, usage)| usage.definitions.is_empty() || usage.is_declared);
    let mut todo: Vec<_> = given.map(|(&predicate, _)| predicate).collect();
    todo.extend(sketches.iter().filter(|sketch| sketch.needs.is_empty()).map(|sketch| sketch.head.predicate));

    let mut derivable = BTreeSet::new();
    while let Some(predicate) = todo.pop() {
        derivable.insert(predicate);
        for index in waiting.remove(&predicate).unwrap_or_default() {
            missing[index] -= 1;
            if missing[index] == 0 {
                todo.push(sketches[index].head.predicate);
            }
        }
    }
    derivable
}

/// One finding for each loop that only waits for itself.
fn without_base<'a>(survey: &Survey<'a>, sketches: &[Sketch<'_, 'a>]) -> Vec<Finding> {
    let derivable = derivable(survey, sketches);
    let stuck: Vec<_> =
        sketches.iter().filter(|sketch| !derivable.contains(&sketch.head.predicate)).collect();
    let waits =
        stuck.iter().flat_map(|sketch| sketch.needs.iter().map(|&need| [sketch.head.predicate, need]));
    let waits: Vec<_> = waits.filter(|[_, need]| !derivable.contains(need)).collect();
    let component = components(waits.iter().copied());

    let crossing = waits.iter().filter(|[head, need]| component[head] != component[need]);
    let mut is_done: BTreeSet<_> = crossing.map(|[head, _]| component[head]).collect();
    let mut members: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (predicate, &number) in &component {
        members.entry(number).or_default().push(predicate.to_string());
    }

    let mut findings = Vec::new();
    for sketch in stuck {
        let number = component[&sketch.head.predicate];
        if is_done.insert(number) {
            let flaw = Flaw::NoBaseCase { predicates: members[&number].clone() };
            // `edge(Y,X) :- edge(X,Y).` only completes an input.
            let is_closure = sketch.needs.iter().all(|need| *need == sketch.head.predicate)
                && sketch.head.arguments.len() > 1;
            findings.push(flaw.warning_at(sketch.entry.site(sketch.head.span)).hint_unless(!is_closure));
        }
    }
    findings
}

/// A rule that negates its own predicate, and a pair such as `a(X) :- b(X).` and `b(X) :- not a(X).` Longer odd
/// loops among predicates are nearly always choices, or cut by a time step; `analyze` finds the ground ones.
fn odd_loops(survey: &Survey<'_>) -> Vec<Finding> {
    let is_timeless = |entry: &&Entry<'_>| {
        let literals = || entry.tree.body_literals().chain(entry.tree.plain_head());
        entry.tree.plain_head().is_some()
            && literals().all(Literal::is_atom)
            && !literals().flat_map(Literal::subterms).any(|term| matches!(term.kind(), NodeKind::Binary(_)))
    };
    let rules: Vec<_> = survey
        .entries
        .iter()
        .filter(is_timeless)
        .filter_map(|it| Some((it, heads(&it.tree).next()?)))
        .collect();

    let mut findings = Vec::new();
    let mut negations = BTreeSet::new();
    for (rule, head) in &rules {
        for atom in
            rule.tree.body_literals().filter(|literal| literal.negations == 1).filter_map(Pattern::single)
        {
            if atom.predicate != head.predicate {
                negations.insert(Link::new(head, &atom));
            } else if may_be_same(&atom, head) && !is_old_constraint(survey, rule, head) {
                let flaw = Flaw::OddLoop { predicates: vec![head.predicate.to_string()] };
                let finding = flaw.warning_at(rule.site(atom.span)).beside(head.span);
                findings.push(finding.hint_unless(!is_turned_round(&atom, head)));
            }
        }
    }
    for (rule, head) in &rules {
        for atom in positive_body(&rule.tree).filter(|atom| negations.contains(&Link::new(atom, head))) {
            let flaw =
                Flaw::OddLoop { predicates: vec![head.predicate.to_string(), atom.predicate.to_string()] };
            findings.push(flaw.warning_at(rule.site(atom.span)).beside(head.span));
        }
    }
    findings
}

/// Two atoms of a rule, with their variables numbered in order, so that other names give the same link.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Link<'a> {
    predicates: [Predicate<'a>; 2],
    arguments: Vec<Result<usize, &'a str>>,
}

impl<'a> Link<'a> {
    fn new(first: &Pattern<'_, 'a>, second: &Pattern<'_, 'a>) -> Self {
        let terms: Vec<_> = first.arguments.iter().chain(&second.arguments).collect();
        let argument = |term: &&Subterm<'_, 'a>| match term.kind() {
            NodeKind::Variable => {
                Ok(terms.iter().position(|it| it.text() == term.text()).unwrap_or_default())
            }
            _ => Err(term.text()),
        };
        Self {
            predicates: [first.predicate, second.predicate],
            arguments: terms.iter().map(argument).collect(),
        }
    }
}

/// Whether no two arguments are different constants.
fn may_be_same(first: &Pattern<'_, '_>, second: &Pattern<'_, '_>) -> bool {
    let is_open = |term: &Subterm<'_, '_>| matches!(term.kind(), NodeKind::Variable | NodeKind::Anonymous);
    first
        .arguments
        .iter()
        .zip(&second.arguments)
        .all(|(a, b)| is_open(a) || is_open(b) || a.token() == b.token())
}

/// `before(X,Y) :- pair(X,Y), not before(Y,X).` chooses one of two orders, by a loop with two `not`s.
fn is_turned_round(atom: &Pattern<'_, '_>, head: &Pattern<'_, '_>) -> bool {
    let pairs: Vec<_> =
        atom.arguments.iter().zip(&head.arguments).map(|(a, b)| (a.text(), b.text())).collect();
    pairs.iter().any(|(a, b)| a != b) && pairs.iter().all(|&(a, b)| pairs.contains(&(b, a)))
}

/// `f :- not f, B.` is the old way to write a constraint, if only such rules read `f`.
fn is_old_constraint(survey: &Survey<'_>, rule: &Entry<'_>, head: &Pattern<'_, '_>) -> bool {
    let usage = &survey.predicates[&head.predicate];
    let own = head.span.of(rule.tree.source);
    let negates_itself =
        rule.tree.body_literals().any(|it| it.negations == 1 && it.span.of(rule.tree.source) == own);
    negates_itself
        && head.arguments.is_empty()
        && usage.shows.is_empty()
        && usage.reads.len() <= usage.definitions.len()
}
