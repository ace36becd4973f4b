//! What a check is, and what it finds.

use std::fmt::Display;

use crate::base::{Mark, Place, Severity, Span};

/// A kind of mistake. The table of docs/lint.md has a row for each one that a user can silence.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Check {
    /// Its stable name.
    pub code: &'static str,
    pub example: &'static str,
    /// When a finding is only a hint, if ever.
    pub hint_if: &'static str,
    pub holds_for: Programs,
}

/// The programs in which a check finds mistakes. Each kind includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Programs {
    Plain,
    /// In clingo's language, with probabilities.
    Probabilistic,
    ProbLog,
}

#[derive(Clone, Debug)]
pub(crate) struct Finding {
    pub check: &'static Check,
    pub severity: Severity,
    pub place: Place,
    /// Another part of the same statement that matters.
    pub related: Option<Span>,
    /// An error has the parser's or gringo's own marks, which are quoted instead of those two.
    pub marks: Vec<Mark>,
    pub message: String,
    /// One sentence on why it matters.
    pub reason: &'static str,
    pub suggestion: Option<String>,
}

impl Check {
    pub(super) const fn new(code: &'static str, example: &'static str) -> Self {
        Self { code, example, hint_if: "", holds_for: Programs::Plain }
    }

    pub(super) const fn hint_if(self, hint_if: &'static str) -> Self {
        Self { hint_if, ..self }
    }

    pub(super) const fn holds_for(self, holds_for: Programs) -> Self {
        Self { holds_for, ..self }
    }

    pub fn warning(&'static self, place: Place, message: impl Into<String>, reason: &'static str) -> Finding {
        let (related, marks, suggestion) = Default::default();
        let (severity, message) = (Severity::Warning, message.into());
        Finding { check: self, severity, place, related, marks, message, reason, suggestion }
    }
}

impl Finding {
    pub fn is(&self, check: &Check) -> bool {
        self.check.code == check.code
    }

    pub fn is_hint(&self) -> bool {
        self.severity == Severity::Hint
    }

    pub(super) fn hint_unless(self, is_likely_a_mistake: bool) -> Self {
        if is_likely_a_mistake { self } else { Self { severity: Severity::Hint, ..self } }
    }

    pub(super) fn beside(self, related: impl Into<Option<Span>>) -> Self {
        Self { related: related.into(), ..self }
    }

    pub(super) fn advise(self, suggestion: impl Into<String>) -> Self {
        Self { suggestion: Some(suggestion.into()), ..self }
    }

    /// A guess at what was meant takes the place of other advice.
    pub(super) fn or_meant(self, similar: Option<impl Display>) -> Self {
        Self { suggestion: similar.map(|it| format!("did you mean {it}?")).or(self.suggestion), ..self }
    }
}
