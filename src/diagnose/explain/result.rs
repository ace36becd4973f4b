//! An explanation as data. Its fields are the JSON output, and `report` puts it into words.

use std::time::Duration;

use serde::Serialize;

use super::argument::Argument;
use super::costs::Costs;
use super::fixes::{Fix, FixSearch};
use super::why::Node;
use crate::base::error::Location;
use crate::kernel::cycles::HandleKind;

/// Why a program has no answer set, or what there is to say of one that it has.
///
/// It displays as the report that `aspkern explain` prints, and serializes as that command's JSON.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Explanation {
    pub(crate) consistent: bool,
    pub(crate) expected: Vec<String>,
    /// The plain literals among them, with the values of constants in place.
    #[serde(skip)]
    pub(crate) expected_literals: Vec<String>,
    /// The whole answer set that is expected, and the atoms whose derivation is asked for.
    pub(crate) expected_set: Option<Vec<String>>,
    pub(crate) why: Vec<String>,
    pub(crate) argument: Option<Argument>,
    pub(crate) derivation: Vec<Node>,
    pub(crate) costs: Option<Costs>,
    /// False unless the conflict has been shown to be minimal.
    pub(crate) minimal: bool,
    /// Whether the program has theory atoms. The conflict then holds whatever their values are.
    pub(crate) theory_is_free: bool,
    /// The horizon of an incremental program.
    pub(crate) steps: Option<u32>,
    pub(crate) causes: Vec<Cause>,
    pub(crate) rules: Vec<Citation>,
    pub(crate) odd_cycles: Vec<OddCycle>,
    pub(crate) odd_cycles_complete: bool,
    pub(crate) unfounded_sets: Vec<Vec<String>>,
    /// For each unfounded set, the rules that could have founded it from outside.
    pub(crate) external_supports: Vec<Vec<HandleReport>>,
    pub(crate) underivable: Vec<Underivable>,
    /// The atoms `a` for which both `a` and `-a` would have to hold.
    pub(crate) contradictions: Vec<String>,
    pub(crate) repairs: Vec<Repair>,
    pub(crate) fixes: Vec<Fix>,
    /// Nothing unless fixes have been looked for.
    pub(crate) fix_search: Option<FixSearch>,
    pub(crate) answer_set: Option<Vec<String>>,
    /// How long it took to find that there is no answer set.
    #[serde(skip)]
    pub(crate) effort: Duration,
    /// Whether the work was stopped from outside.
    #[serde(skip)]
    pub(crate) is_interrupted: bool,
    /// Why a grounder's output is cited in place of the source.
    #[serde(skip)]
    pub(crate) untraced_because: Option<String>,
    /// The conflict as a variable-free program.
    #[serde(skip)]
    pub(crate) core: String,
    /// The named atoms that the conflict mentions.
    #[serde(skip)]
    pub(crate) atoms: Vec<String>,
}

impl Explanation {
    /// Whether there is an answer set, which also meets the expectations if any were given.
    pub fn is_consistent(&self) -> bool {
        self.consistent
    }

    pub(crate) fn has_expectations(&self) -> bool {
        !self.expected.is_empty() || self.expected_set.is_some()
    }

    /// The literals that are expected, and the atoms of the answer set that is.
    pub(crate) fn expectations(&self) -> impl Iterator<Item = &str> {
        self.expected_literals.iter().chain(self.expected_set.iter().flatten()).map(String::as_str)
    }

    /// Up to three fixes, the best first, once [`find_fixes`](Self::find_fixes) has looked for them.
    pub fn fixes(&self) -> &[Fix] {
        &self.fixes
    }

    /// The conflict as a variable-free program without an answer set, with a choice for each free atom.
    pub fn core(&self) -> Option<&str> {
        (!self.consistent).then_some(&self.core)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Cause {
    OddLoop,
    UnfoundedSet,
    Underivable,
    ClassicalNegation,
    EdgeCycle,
    Bound,
    Constraints,
    /// None of the above: rules with heads leave no answer set between them.
    Rules,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Role {
    Constraint,
    Bound,
    Edge,
    /// Part of the definition of an atom in the conflict.
    Definition,
    /// A rule that would have derived a needed atom.
    NearMiss,
    Fact,
    /// A rule that derives a cited fact.
    Derivation,
    /// A fact that such a rule uses, or that gave an aggregate its elements.
    SupportingFact,
}

/// A statement of the source, with all its ground instances that matter folded together.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Citation {
    #[serde(flatten)]
    pub location: Location,
    pub text: String,
    pub role: Role,
    pub variables: Vec<String>,
    /// Values for the variables, with `_` where any will do.
    pub instances: Vec<Vec<String>>,
    /// For a statement that gives facts: those that matter.
    pub atoms: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct OddCycle {
    pub atoms: Vec<String>,
    /// For each atom, its literal on the next one.
    pub literals: Vec<String>,
    pub locations: Vec<Location>,
    pub handles: Vec<HandleReport>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct HandleReport {
    pub kind: HandleKind,
    pub atom: String,
    pub literals: Vec<String>,
    pub location: Option<Location>,
    pub active: bool,
    /// Why it has its value.
    pub reasons: Vec<Reason>,
}

/// Why an atom has its value.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Reason {
    pub atom: String,
    pub value: bool,
    pub kind: ReasonKind,
    pub locations: Vec<Location>,
}

/// The more telling come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ReasonKind {
    Fact,
    NoRule,
    /// By the statements at the locations, or by an expectation if there are none.
    Forced,
    /// It depends on the very loop that it would have to help.
    OnLoop,
    /// It could be otherwise on its own, but then another part of the conflict fails.
    Entangled,
    /// It has this value in the answer set that is shown.
    Chosen,
}

/// A needed atom that nothing derives.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Underivable {
    pub atom: String,
    /// The rule that came closest, then that for the atom which it lacked, and so on.
    pub attempts: Vec<Attempt>,
    /// What the last attempt lacked, if no rule's head matches it.
    pub undefined: Option<String>,
    /// A name or arity that may have been meant.
    pub similar: Option<String>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Attempt {
    pub atom: String,
    pub location: Option<Location>,
    /// Nothing if it was an aggregate or a conditional literal that failed, or if the rule came too early.
    pub failed: Option<String>,
    /// Whether it needs an atom that only a later step derives.
    pub is_too_early: bool,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Repair {
    pub drop: Vec<Removal>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub(crate) struct Removal {
    #[serde(flatten)]
    pub location: Location,
    pub text: String,
    /// If only this one of the statement's facts has to go.
    pub atom: Option<String>,
}
