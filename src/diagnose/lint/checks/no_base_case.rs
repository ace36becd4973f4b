//! Recursions that nothing starts, as each of their rules needs an atom of the same loop.

use std::collections::{BTreeMap, BTreeSet};

use super::{Check, Finding, Place, Programs, Survey};
use crate::base::graph::components;
use crate::base::words::listed;
use crate::source::shared_body;
use crate::syntax::{Pattern, Predicate};

pub(crate) const CHECK: Check = Check::new("no-base-case", "`reach(Y) :- reach(X), edge(X,Y).` alone")
    .hint_if(
        "an instance may still supply the base case, or the rule only completes a relation, as \
         `edge(Y,X) :- edge(X,Y).` does",
    )
    .holds_for(Programs::ProbLog);

/// A rule as far as its predicates go.
struct Sketch<'a> {
    head: Predicate<'a>,
    place: Place,
    /// The atoms without `not` in the body and in the head's condition.
    needs: Vec<Predicate<'a>>,
}

fn sketches<'a>(survey: &Survey<'a>) -> Vec<Sketch<'a>> {
    let mut sketches = Vec::new();
    for entry in &survey.entries {
        let body = shared_body(&entry.tree, entry.tree.head_elements().len());
        for element in entry.tree.head_elements() {
            let premises = body.iter().copied().chain(element.conditions());
            let needs: Vec<_> = premises.filter_map(Pattern::positive).map(|it| it.predicate).collect();
            let Some(atom) = element.derived() else { continue };
            let sketch = |head| Sketch { head, place: entry.at(atom.span), needs: needs.clone() };
            sketches.extend(atom.predicates().into_iter().map(sketch));
        }
    }
    sketches
}

/// The predicates that could have an atom if every undefined one had.
fn derivable<'a>(survey: &Survey<'a>, sketches: &[Sketch<'a>]) -> BTreeSet<Predicate<'a>> {
    let mut waiting: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (index, sketch) in sketches.iter().enumerate() {
        for need in &sketch.needs {
            waiting.entry(*need).or_default().push(index);
        }
    }
    let mut missing: Vec<_> = sketches.iter().map(|sketch| sketch.needs.len()).collect();
    let given =
        survey.model.usages().iter().filter(|usage| usage.definitions.is_empty() || usage.is_declared);
    let mut todo: Vec<_> = given.map(|usage| usage.predicate).collect();
    todo.extend(sketches.iter().filter(|sketch| sketch.needs.is_empty()).map(|sketch| sketch.head));

    let mut derivable = BTreeSet::new();
    while let Some(predicate) = todo.pop() {
        derivable.insert(predicate);
        for index in waiting.remove(&predicate).unwrap_or_default() {
            missing[index] -= 1;
            if missing[index] == 0 {
                todo.push(sketches[index].head);
            }
        }
    }
    derivable
}

/// One finding for each loop that only waits for itself. `may_get_facts` says that an instance is still to come,
/// which can start any loop.
pub(crate) fn check(survey: &Survey<'_>, may_get_facts: bool) -> Vec<Finding> {
    let sketches = sketches(survey);
    let derivable = derivable(survey, &sketches);
    let stuck: Vec<_> = sketches.iter().filter(|sketch| !derivable.contains(&sketch.head)).collect();
    let waits = stuck.iter().flat_map(|sketch| sketch.needs.iter().map(|&need| [sketch.head, need]));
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
        let number = component[&sketch.head];
        if is_done.insert(number) {
            let message = format!("the recursion through {} has no base case", listed(&members[&number], 4));
            let reason = "each of its rules needs an atom of the loop, so none of them ever holds";
            let finding =
                CHECK.warning(sketch.place, message, reason).advise("add a fact or a rule that starts it");
            // `edge(Y,X) :- edge(X,Y).` only completes an input.
            let is_closure = sketch.head.arity > 1 && sketch.needs.iter().all(|need| *need == sketch.head);
            findings.push(finding.hint_unless(!is_closure && !may_get_facts));
        }
    }
    findings
}
