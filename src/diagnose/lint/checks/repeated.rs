//! What is written twice: a statement, a literal, a member of a pool, or the end of an interval.

use std::collections::BTreeMap;

use super::{Check, Entry, Finding, Survey};
use crate::diagnose::lint::oddities::{Echo, Echoed, Pointless};
use crate::syntax::{Pattern, StatementKind, heads, squeezed};

pub(crate) const CHECK: Check =
    Check::new("repeated", "a literal, a member of a pool or a fact that is written twice; `row(3..3).`")
        .hint_if(
            "the finding is about a rule, a row of a long table or a period such as `leave(gus,6..6)`, \
             or the file has more than four such findings",
        );

const REASON: &str = "the second adds nothing, so it may have been meant to differ";
/// A predicate with more facts than this is a table of data, where a row often comes twice.
const MAX_TYPED_FACTS: usize = 10;

pub(crate) fn statements<'a>(survey: &Survey<'a>) -> Vec<Finding> {
    let mut first_lines = BTreeMap::new();
    let repeat = |Entry { statement, tree, .. }: &Entry<'a>| {
        matches!(statement.kind, StatementKind::Rule | StatementKind::Constraint | StatementKind::Fact)
            .then_some(())?;
        let key = (statement.place.file, statement.part, squeezed(statement.text));
        let &mut (first, line) = first_lines.entry(key).or_insert((statement.id, tree.line));
        (first != statement.id).then(|| {
            // A rule is copied by accident, and a fact is copied in order to be changed.
            let is_few = heads(tree).all(|it| survey.facts(it.predicate).count <= MAX_TYPED_FACTS);
            let finding =
                CHECK.warning(statement.place, format!("this statement repeats line {line}"), REASON);
            finding.hint_unless(statement.kind == StatementKind::Fact && is_few)
        })
    };
    survey.entries.iter().filter_map(repeat).collect()
}

pub(crate) fn literal(entry: &Entry<'_>, echo: Echo<'_, '_>) -> Option<Finding> {
    let finding = || CHECK.warning(entry.at(echo.literal.span), "the body has this literal twice", REASON);
    (echo.of == Echoed::Same).then(|| finding().beside(echo.earlier.span))
}

pub(crate) fn pool(survey: &Survey<'_>, entry: &Entry<'_>, pool: Pointless<'_, '_>) -> Option<Finding> {
    // `row(1..8).` is the one statement for a predicate with one argument.
    let is_domain = |head: Pattern<'_, '_>| {
        head.predicate.arity == 1 && survey.usage(head.predicate).definitions.len() == 1
    };
    match pool {
        Pointless::EmptyInterval(_) => None,
        // A period of one day is normal data, and a template with a size of one gives `1..1`.
        Pointless::Point(interval) => {
            let is_whole_domain =
                entry.statement.kind == StatementKind::Fact && heads(&entry.tree).all(is_domain);
            let finding =
                CHECK.warning(entry.at(interval.span()), "this interval ends where it starts", REASON);
            Some(finding.hint_unless(is_whole_domain && !["0..0", "1..1"].contains(&interval.text())))
        }
        Pointless::Member(member, earlier) => {
            let finding = CHECK.warning(entry.at(member.span()), "the pool has this member twice", REASON);
            Some(finding.beside(earlier.span()))
        }
    }
}
