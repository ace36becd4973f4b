//! Statements that no answer set can satisfy.

use super::{Check, Entry, Finding, Instances, Survey, crossed_bounds};
use crate::syntax::{Anatomy, Directive, StatementKind};

pub(crate) const CHECK: Check =
    Check::new("always-violated", "`2 { a; b } 1.`; with grounding, a constraint that no choice can meet")
        .hint_if("the constraint states the goal of an instance that has no rules");

/// A head such as `2 { a; b } 1`, and `#edge (X,X)`.
pub(crate) fn in_text(entry: &Entry<'_>, anatomy: &Anatomy<'_, '_>) -> Option<Finding> {
    if let Some((span, message)) = crossed_bounds(anatomy, true) {
        let reason = "wherever the body holds, there is no answer set";
        return Some(CHECK.warning(entry.at(span), message, reason));
    }
    let Some(Directive::Edge(pairs)) = entry.tree.directive() else { return None };
    let [from, to] = pairs.iter().find(|[from, to]| from.root().text() == to.root().text())?;
    let reason = "that is a cycle, so its body must never hold";
    Some(CHECK.warning(entry.at(from.span().to(to.span())), "this edge leads from a node to itself", reason))
}

pub(crate) fn by_facts(survey: &Survey<'_>, instances: &Instances<'_, '_>) -> Vec<Finding> {
    let has_rules = survey.model.rules().any(|statement| statement.kind == StatementKind::Rule);
    let finding = |Entry { statement, tree, .. }: &Entry<'_>| {
        // An instance may state its goal, for the rules of an encoding to reach.
        let is_goal =
            !has_rules && tree.body_literals().filter(|it| it.negations == 1).count() == tree.body.len();
        let message = "this constraint is violated whatever is chosen";
        let finding = CHECK.warning(statement.place, message, "the program has no answer set");
        finding.advise("`aspkern explain` shows why").hint_unless(!is_goal)
    };
    instances.violated.iter().copied().map(finding).collect()
}
