//! Names the statement that has made a ground program too large.
//!
//! gringo does not say where a rule comes from. But it emits rules as it goes, so the observer keeps some from
//! even intervals, and their predicates are matched with the statements.

use std::collections::{BTreeMap, BTreeSet};

use crate::diagnostic::{Diagnostic, Mark, Severity};
use crate::error::{Error, ErrorKind};
use crate::program::{Grounding, Source, Sources};
use crate::syntax::{self, Directive, Literal, Statement, StatementKind};

const TAG: &str = "sampled rule: ";
/// In the place of a head: there is none, or it is an atom of gringo's own.
const CONSTRAINT: &str = ":-";
const NAMELESS: &str = "_";

/// What the grounder's process says of one rule. A head without a name is `Some(None)`.
pub(super) fn message<'p>(head: Option<Option<&str>>, body: impl Iterator<Item = &'p str>) -> String {
    let head = head.map_or(CONSTRAINT, |name| name.unwrap_or(NAMELESS));
    let mut body = Vec::from_iter(body);
    body.sort_unstable();
    format!("{TAG}{head} {}", body.join(" "))
}

/// The predicates of a ground rule.
struct Shape<'m> {
    head: &'m str,
    body: Vec<&'m str>,
}

impl<'m> Shape<'m> {
    /// The shape that most samples have, if that is a good part of them.
    fn commonest(messages: &'m [String]) -> Option<Self> {
        let mut counts = BTreeMap::new();
        for sample in messages.iter().filter_map(|message| message.strip_prefix(TAG)) {
            *counts.entry(sample).or_insert(0) += 1;
        }
        let is_telling = |sample: &&str| sample.contains('/');
        let sample = counts.keys().copied().filter(is_telling).max_by_key(|sample| counts[sample])?;
        (4 * counts[sample] >= counts.values().sum()).then_some(())?;
        let mut words = sample.split_whitespace();
        Some(Self { head: words.next()?, body: words.collect() })
    }

    /// How likely a statement is to be the source, if it can be: a recursive one is, or one with more variables.
    fn fit(&self, statement: &Statement<'_>) -> Option<(bool, usize)> {
        let defined = statement.defined_predicates();
        let is_cost = match statement.directive() {
            Some(Directive::Optimize { elements, .. }) => !elements.is_empty(),
            Some(Directive::Weak(_)) => true,
            _ => false,
        };
        let literals = statement.premises().chain(statement.cost_conditions());
        let read: Vec<_> = literals.flat_map(Literal::predicates).collect();
        let has = |list: &[String], predicate: &str| list.iter().any(|own| own == predicate);
        let has_head = match self.head {
            CONSTRAINT => statement.kind() == StatementKind::Constraint || statement.has_bound(),
            NAMELESS => statement.has_aggregate() || statement.has_bound() || is_cost,
            predicate => has(&defined, predicate),
        };
        let count = |predicate: &str| self.body.iter().filter(|own| **own == predicate).count();
        let has_body = self.body.iter().all(|&it| match statement.has_aggregate() || statement.is_choice() {
            true => has(&read, it) || has(&defined, it),
            false => read.iter().filter(|own| *own == it).count() >= count(it),
        });
        let has_interval = statement.text().contains("..");
        let is_single = statement.kind() == StatementKind::Fact && !has_interval;

        (has_head && has_body && !is_single).then(|| {
            let variables: BTreeSet<_> = statement.occurrences().iter().map(|it| it.name).collect();
            (has(&read, self.head), variables.len() + usize::from(has_interval))
        })
    }
}

pub(super) fn too_large(messages: &[String], sources: &Sources, settings: &Grounding) -> Error {
    let Some(shape) = Shape::commonest(messages) else { return super::too_large(settings) };
    let mut suspects: Vec<(_, &Source, Statement<'_>)> = Vec::new();
    for source in sources.files() {
        suspects
            .extend(syntax::statements(&source.text).filter_map(|it| Some((shape.fit(&it)?, source, it))));
    }
    suspects.sort_by_key(|(fit, ..)| std::cmp::Reverse(*fit));
    let Some(((_, source, statement), others)) = suspects.split_first() else {
        return super::too_large(settings);
    };

    let has_terms = ![CONSTRAINT, NAMELESS].contains(&shape.head) && statement.kind() == StatementKind::Rule;
    let growing = match shape.head {
        CONSTRAINT | NAMELESS => {
            format!("instances over {}", Vec::from_iter(BTreeSet::from_iter(shape.body)).join(", "))
        }
        predicate => predicate.to_owned(),
    };
    let cause =
        format!("grounding passed the limit of {} statements, growing with {growing}", settings.limit);
    let places: Vec<_> =
        others.iter().take(3).map(|(_, source, it)| format!("{}:{}", source.name, it.line)).collect();
    let label = match places.is_empty() {
        true => "they come from here".to_owned(),
        false => format!("most likely from here, or else from {}", places.join(", ")),
    };

    let mut diagnostic = Diagnostic::new(Severity::Error, cause);
    diagnostic.advice = Some(match has_terms {
        true => "if a recursion builds ever larger terms, bound it; otherwise use smaller ranges, or raise --ground-limit".into(),
        false => {
            "use fewer variables in one statement, or smaller ranges; otherwise raise --ground-limit".into()
        }
    });
    let mark = Mark { bytes: statement.span.range(), label, is_primary: true };
    Error::diagnosed(vec![diagnostic.marking(&source.name, &source.text, vec![mark])])
        .with_kind(ErrorKind::Budget)
}
