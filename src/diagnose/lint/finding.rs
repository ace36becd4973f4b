//! What a check can find. It is data alone, and `report` has the words.

use crate::base::diagnostic::{Diagnostic, Severity};
use crate::base::place::Place;
use crate::syntax::Span;

/// The stable names of the checks that a user can silence.
pub(crate) const CODES: [&str; 26] = [
    "undefined-predicate",
    "input-predicates",
    "unused-predicate",
    "show-undefined",
    "undefined-constant",
    "misspelt-constant",
    "singleton-variable",
    "global-variable",
    "local-variable",
    "no-base-case",
    "self-support",
    "odd-loop",
    "endless-grounding",
    "arguments-never-meet",
    "unusual-arguments",
    "equal-variables",
    "self-contradiction",
    "never-applies",
    "always-violated",
    "missing-guard",
    "repeated",
    "collapsing-tuples",
    "negated-pool",
    "undefined-operation",
    "needs-problog",
    "unknown-code",
];

/// Some bytes of a file.
#[derive(Clone, Debug)]
pub(crate) struct Finding {
    pub flaw: Flaw,
    pub severity: Severity,
    pub site: Place,
    /// Another part of the same statement that matters.
    pub related: Option<Span>,
}

/// Why a body can never hold.
#[derive(Clone, Debug)]
pub(crate) enum Obstacle {
    /// It has an atom both with and without `not`.
    Contradiction {
        atom: String,
    },
    FalseComparison,
    EmptyInterval,
    CrossedBounds {
        lower: i64,
        upper: i64,
    },
    /// The grounder finds no instance of an element's condition.
    NoElement,
    /// The grounder finds no instance.
    NoInstance {
        is_constraint: bool,
    },
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Repeat {
    Literal,
    PoolMember,
    /// As in `2..2`.
    IntervalEnd,
    Statement {
        first_line: u32,
    },
}

/// An argument of a predicate, from 0, with some of its values.
#[derive(Clone, Debug)]
pub(crate) struct Argument {
    pub predicate: String,
    pub position: usize,
    pub has_numbers: bool,
    pub examples: Vec<String>,
}

/// Predicates are written as `name/arity`.
#[derive(Clone, Debug)]
pub(crate) enum Flaw {
    /// The parser's or gringo's reason to reject the program.
    Invalid {
        code: &'static str,
        diagnostic: Box<Diagnostic>,
    },
    UndefinedPredicate {
        predicate: String,
        similar: String,
    },
    InputPredicates {
        predicates: Vec<String>,
        has_instance: bool,
    },
    UnusedPredicate {
        predicate: String,
        similar: Option<String>,
        /// Whether the similar one is as likely to be the typo.
        is_mutual: bool,
    },
    ShowUndefined {
        predicate: String,
        similar: Option<String>,
    },
    UndefinedConstant {
        name: String,
        similar: Option<String>,
    },
    MisspeltConstant {
        name: String,
        similar: String,
        is_mutual: bool,
    },
    Singleton {
        variable: String,
        similar: Option<String>,
    },
    GlobalVariable {
        variable: String,
    },
    /// A literal after a conditional literal has become part of its condition.
    SwallowedLiteral {
        literal: String,
    },
    /// A variable has the same name in two elements, and is not the same.
    LocalVariable {
        variable: String,
    },
    NoBaseCase {
        predicates: Vec<String>,
    },
    SelfSupport {
        atom: String,
    },
    OddLoop {
        predicates: Vec<String>,
    },
    EndlessGrounding {
        predicate: String,
        variable: String,
    },
    /// A variable or a constant is never a value of the argument `wanted`.
    NeverMeet {
        term: String,
        wanted: Argument,
        given: Option<Argument>,
        swapped: Option<String>,
    },
    /// The atom as the rest of the program would write it.
    Swapped {
        usual: String,
    },
    Doubled {
        variable: String,
        position: usize,
        usual: String,
    },
    /// An equation that makes two atoms, or two arguments of one, the same.
    EqualVariables {
        first: String,
        second: String,
    },
    /// The body needs the classical negation of the head.
    SelfContradiction {
        head: String,
        literal: String,
    },
    /// An `#edge` from a node to itself.
    EdgeToItself,
    NeverApplies(Obstacle),
    /// A constraint, or the bounds of a head. Only the latter have numbers.
    AlwaysViolated {
        bounds: Option<(i64, i64)>,
    },
    MissingGuard {
        first: String,
        second: String,
        is_constraint: bool,
    },
    Repeated(Repeat),
    CollapsingTuples {
        missing: Vec<String>,
        tuple: String,
    },
    NegatedPool {
        is_always_true: bool,
    },
    /// In a comment that allows a check.
    UnknownCode {
        cause: String,
    },
    UndefinedOperation {
        message: String,
    },
}

impl Flaw {
    pub fn code(&self) -> &'static str {
        match self {
            Flaw::Invalid { code, .. } => code,
            Flaw::UndefinedPredicate { .. } => "undefined-predicate",
            Flaw::InputPredicates { .. } => "input-predicates",
            Flaw::UnusedPredicate { .. } => "unused-predicate",
            Flaw::ShowUndefined { .. } => "show-undefined",
            Flaw::UndefinedConstant { .. } => "undefined-constant",
            Flaw::MisspeltConstant { .. } => "misspelt-constant",
            Flaw::Singleton { .. } => "singleton-variable",
            Flaw::GlobalVariable { .. } => "global-variable",
            Flaw::SwallowedLiteral { .. } | Flaw::LocalVariable { .. } => "local-variable",
            Flaw::NoBaseCase { .. } => "no-base-case",
            Flaw::SelfSupport { .. } => "self-support",
            Flaw::OddLoop { .. } => "odd-loop",
            Flaw::EndlessGrounding { .. } => "endless-grounding",
            Flaw::NeverMeet { .. } => "arguments-never-meet",
            Flaw::Swapped { .. } | Flaw::Doubled { .. } => "unusual-arguments",
            Flaw::EqualVariables { .. } => "equal-variables",
            Flaw::SelfContradiction { .. } => "self-contradiction",
            Flaw::NeverApplies(_) => "never-applies",
            Flaw::AlwaysViolated { .. } | Flaw::EdgeToItself => "always-violated",
            Flaw::MissingGuard { .. } => "missing-guard",
            Flaw::Repeated(_) => "repeated",
            Flaw::CollapsingTuples { .. } => "collapsing-tuples",
            Flaw::NegatedPool { .. } => "negated-pool",
            Flaw::UnknownCode { .. } => "unknown-code",
            Flaw::UndefinedOperation { .. } => "undefined-operation",
        }
    }

    pub(super) fn warning_at(self, site: Place) -> Finding {
        Finding { flaw: self, severity: Severity::Warning, site, related: None }
    }

    pub(super) fn hint_at(self, site: Place) -> Finding {
        self.warning_at(site).hint_unless(false)
    }
}

impl Finding {
    pub(super) fn hint_unless(self, is_likely_a_mistake: bool) -> Self {
        if is_likely_a_mistake { self } else { Self { severity: Severity::Hint, ..self } }
    }

    pub(super) fn beside(self, related: Span) -> Self {
        Self { related: Some(related), ..self }
    }
}
