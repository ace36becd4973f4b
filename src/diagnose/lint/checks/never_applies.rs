//! Bodies and elements that cannot hold, whatever the facts are or with the facts that are given.

use rustc_hash::FxHashSet;

use super::{Check, Entry, Finding, Instances, Survey, crossed_bounds, trivial_truth};
use crate::diagnose::lint::oddities::{Echo, Echoed, Pointless};
use crate::syntax::{Anatomy, Pattern, Predicate, StatementKind, heads, positive_body, squeezed};

pub(crate) const CHECK: Check = Check::new(
    "never-applies",
    "`p(X), not p(X)`; `3..1`; with grounding, a body that has no ground instance",
)
.hint_if("the data merely lacks that case");

/// A general encoding has several cases that one input leaves out. With more idle statements, none gets a warning.
const MAX_IDLE: usize = 2;

pub(crate) fn contradiction(entry: &Entry<'_>, echo: Echo<'_, '_>) -> Option<Finding> {
    let Echo { literal, earlier, of } = echo;
    (of == Echoed::Opposite).then(|| {
        let message = format!("the body needs {} both true and false", squeezed(&literal.written()));
        CHECK.warning(entry.at(literal.span), message, "the statement never applies").beside(earlier.span)
    })
}

pub(crate) fn empty_interval(entry: &Entry<'_>, pool: Pointless<'_, '_>) -> Option<Finding> {
    let Pointless::EmptyInterval(interval) = pool else { return None };
    let finding =
        CHECK.warning(entry.at(interval.span()), "this interval is empty", "what has it has no instance");
    Some(finding.advise("the smaller number comes first"))
}

/// A comparison such as `X < X`, and an aggregate of the body such as `2 { a; b } 1`.
pub(crate) fn in_text(entry: &Entry<'_>, anatomy: &Anatomy<'_, '_>) -> impl Iterator<Item = Finding> + use<> {
    let comparison =
        entry.tree.premises().find(|it| trivial_truth(it, |text| text) == Some(false)).map(|literal| {
            let message = "both sides are the same, so this comparison is false";
            let finding = CHECK.warning(entry.at(literal.span), message, "what depends on it never applies");
            finding.advise("one side may be the wrong variable")
        });
    let aggregate = crossed_bounds(anatomy, false)
        .map(|(span, message)| CHECK.warning(entry.at(span), message, "this aggregate is always false"));
    comparison.into_iter().chain(aggregate)
}

pub(crate) fn with_facts<'a>(survey: &Survey<'a>, instances: &Instances<'_, 'a>) -> Vec<Finding> {
    let inhabited: FxHashSet<_> =
        instances.program.named_atoms().map(|(_, name)| Predicate::of(name)).collect();
    let is_empty = |predicate: Predicate<'_>| !inhabited.contains(&predicate);
    let rules = survey.entries.iter().filter(|entry| entry.statement.kind == StatementKind::Rule);
    let needed: FxHashSet<_> =
        rules.flat_map(|entry| positive_body(&entry.tree)).map(|it| it.predicate).collect();

    // A statement that only lacks what an earlier one should have given is not at fault.
    let idle =
        instances.idle.iter().filter(|it| !positive_body(&it.tree).any(|atom| is_empty(atom.predicate)));
    let are_few = idle.clone().count() <= MAX_IDLE;
    let idle = idle.map(|Entry { statement, tree, .. }| {
        // A case that this data does not have is normal, and so is a constraint that checks the data.
        let starves_another =
            heads(tree).any(|head| is_empty(head.predicate) && needed.contains(&head.predicate));
        let has_switch = tree.constants().iter().any(|name| survey.constants.contains(name.of(tree.source)));
        let (noun, reason) = match statement.kind {
            StatementKind::Constraint => ("constraint", "it rules nothing out"),
            _ => ("rule", "no values satisfy its body, so it derives nothing"),
        };
        let finding =
            CHECK.warning(statement.place, format!("with these facts, this {noun} never applies"), reason);
        finding.hint_unless(are_few && starves_another && !survey.has_instance && !has_switch)
    });
    idle.chain(instances.applying.iter().filter_map(|entry| empty_choice(entry, is_empty))).collect()
}

/// A choice that has a bound and just one element, of whose predicate there is no atom.
fn empty_choice(entry: &Entry<'_>, is_empty: impl Fn(Predicate<'_>) -> bool) -> Option<Finding> {
    let [element] = entry.tree.head_elements() else { return None };
    let head = Pattern::single(element.derived()?).filter(|head| is_empty(head.predicate))?;
    let mut conditions = element.conditions().iter().filter_map(Pattern::positive);
    let is_at_fault =
        entry.tree.is_choice() && entry.tree.has_bound() && !conditions.any(|it| is_empty(it.predicate));
    let message = "with these facts, this element has no instance";
    is_at_fault
        .then(|| CHECK.warning(entry.at(head.span), message, "its aggregate is empty, and has a bound"))
}
