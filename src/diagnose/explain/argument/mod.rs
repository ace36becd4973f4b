//! A proof as a reader gets it: a few numbered points, each of which folds similar steps into one.
//!
//! Facts, missing atoms and the user's expectations get no points of their own. The point that uses one names it.

mod claims;
mod counts;
mod evidence;
mod fold;
mod points;
mod suspects;
mod tally;
mod unproved;

use serde::Serialize;

pub(super) use evidence::{Evidence, quote_of};
pub(super) use points::outline;
pub(super) use tally::open as open_aggregate;
pub(super) use unproved::unproved;

use crate::base::Location;
use crate::syntax::Relation;

#[derive(Clone, Debug, Default)]
pub(crate) struct Argument {
    /// The last one is the contradiction.
    pub points: Vec<Point>,
    /// Rules that the quoted ones depend on, and that never apply for what looks like a slip in a predicate.
    pub suspects: Vec<Quote>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Point {
    /// `2`, or `2.1` within another point.
    pub label: String,
    #[serde(flatten)]
    pub claim: Claim,
    pub conclusions: Vec<Literal>,
    pub premises: Vec<Premise>,
    pub sources: Vec<Quote>,
    pub facts: Vec<Fact>,
    pub absent: Vec<Absence>,
    pub constants: Vec<ConstantUse>,
    pub notes: Vec<Note>,
    /// The body of a violated statement, where no premise is from another point.
    #[serde(skip)]
    pub culprits: Vec<Literal>,
    #[serde(skip)]
    pub points: Vec<Point>,
}

#[derive(Clone, Debug, Default, Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum Claim {
    /// Rules give their heads. `in_turn` says that some of the conclusions rest on others.
    Derived {
        in_turn: bool,
        tally: Option<Tally>,
    },
    /// Anything else would violate the statement.
    Forced {
        in_turn: bool,
        tally: Option<Tally>,
    },
    Violated {
        what: Violated,
        tally: Option<Tally>,
    },
    /// No rule is left for the conclusions' atoms, or for one that is `required`.
    Underivable {
        required: Option<String>,
        tally: Option<Tally>,
    },
    /// These atoms hold, and no rule for them does without the conclusions.
    OnlyWay {
        atoms: Vec<String>,
        in_turn: bool,
        tally: Option<Tally>,
    },
    /// `cycle` is a loop among the atoms, of which each is derived from the next.
    Unfounded {
        atoms: Vec<String>,
        cycle: Vec<String>,
        required: Option<String>,
    },
    /// Each atom holds just if its literal does.
    OddLoop {
        atoms: Vec<String>,
        literals: Vec<Literal>,
        /// By atom: where its rule on the loop is.
        locations: Vec<Option<Location>>,
    },
    EdgeCycle {
        nodes: Vec<String>,
    },
    /// The inner points refute the first literal. The others have a proof of the same shape.
    Case {
        supposed: Vec<Literal>,
    },
    /// One of the options holds, and each gives the conclusions.
    Alternatives {
        options: Vec<String>,
    },
    /// The inner points, which go through the same statements again and again.
    #[default]
    Chain,
    /// With `is_weighted`, the amounts are no numbers of atoms.
    Demands {
        groups: Vec<Group>,
        /// One for each group, such as `guest(1)`, if they have such.
        things: Vec<String>,
        is_weighted: bool,
    },
    Capacities {
        groups: Vec<Group>,
        is_weighted: bool,
    },
    Overload(Overload),
    /// There is no argument, and the sources are those that the solver needs.
    #[serde(rename = "search")]
    Unproved {
        is_long: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Violated {
    Constraint,
    Rule,
    ClassicalNegation,
    Expectation,
}

/// Atoms of which at least, or at most, so much holds.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Group {
    pub atoms: Vec<String>,
    pub amount: i64,
    /// For a demand: the least room that one unit of its amount takes.
    pub size: i64,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Overload {
    pub needed: i64,
    pub room: i64,
    /// What the options outside the capacities can give.
    pub elsewhere: i64,
}

/// What an aggregate has to come to, and what it does.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub(crate) struct Tally {
    pub function: Measure,
    /// With `is_excluded`, they must not all be met.
    pub needed: Vec<Guard>,
    pub is_excluded: bool,
    pub least: Option<String>,
    pub most: Option<String>,
    /// An atom for each element, for those that give `least`, and for those that are left for `most`.
    pub elements: Vec<String>,
    pub counted: Vec<String>,
    pub left: Vec<String>,
    /// Whether the other folded steps have other numbers or elements, and the conclusion that it is told for.
    pub is_example: bool,
    pub conclusion: Option<Literal>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Measure {
    Count,
    Sum,
    Minimum,
    Maximum,
    /// A count of literals, as in `{ a; b }`.
    Braces,
}

/// A relation, and the term on its right.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Guard(pub Relation, pub String);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Literal {
    pub atom: String,
    pub holds: bool,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Premise {
    pub literal: Literal,
    /// The label of the point that has it. Nothing if the user expects it.
    pub step: Option<String>,
}

/// A statement, with the instances that a point uses.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Quote {
    #[serde(flatten)]
    pub location: Location,
    pub text: String,
    pub variables: Vec<String>,
    pub instances: Vec<Vec<String>>,
    /// The comparisons of the first instance, with their values.
    pub comparisons: Vec<String>,
    /// If it is quoted for what it fails to give.
    pub lack: Option<Lack>,
    #[serde(skip)]
    pub statement: Option<usize>,
}

#[derive(Clone, Debug, Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum Lack {
    Atoms {
        atoms: Vec<Absence>,
    },
    /// Only a later step has the atom.
    Later {
        atom: String,
    },
    Comparison {
        comparison: String,
    },
    /// It needs a fact not to hold.
    Blocked {
        fact: String,
    },
    /// It declares an external, which is false.
    External,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Fact {
    pub atom: String,
    /// Nothing if no statement was found for it.
    #[serde(flatten)]
    pub location: Option<Location>,
    #[serde(skip)]
    pub statement: Option<usize>,
}

/// An atom that cannot hold. It may have variables.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub(crate) struct Absence {
    pub atom: String,
    pub predicate: String,
    pub cause: Absent,
    /// A predicate or an atom that may have been meant.
    pub similar: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Absent {
    /// No statement has its predicate in its head.
    Undefined,
    /// Only facts have, and it is not among them.
    NotGiven,
    NotDerived,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub(crate) struct ConstantUse {
    pub name: String,
    pub value: String,
    /// The `#const` statement. Nothing for `-c`.
    #[serde(flatten)]
    pub location: Option<Location>,
    pub text: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum Note {
    /// The variable also occurs outside the aggregate, which therefore has at most one element.
    Global { variable: String },
    /// Each element has a variable of its own by this name.
    Local { variable: String, atoms: Vec<String> },
    /// These atoms give one tuple, and would count apart with the longer one.
    SameTuple { atoms: Vec<String>, tuple: String, longer: String },
    /// A pool in a comparison has made several rules, and this comparison is one of them.
    Pool { written: String, comparison: String },
    /// Two variables of a constraint have the same value, so that two of its literals are one.
    SameValue { variables: [String; 2], atom: String },
    /// Places are limited by a sum, and their room is told as a number of atoms.
    Sizes { least: i64, bound: String },
    /// A needed atom cannot be derived, and one that may have been meant can.
    Similar { atom: String, similar: String },
}

impl std::fmt::Display for Literal {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}{}", if self.holds { "" } else { "not " }, self.atom)
    }
}

impl Quote {
    pub fn new(location: Location, text: String) -> Self {
        let (variables, instances, comparisons) = Default::default();
        Self { location, text, variables, instances, comparisons, lack: None, statement: None }
    }
}

impl Argument {
    /// Its points, with all the points within them.
    pub fn all(&self) -> impl Iterator<Item = &Point> {
        self.points.iter().flat_map(Point::all)
    }

    pub fn is_unproved(&self) -> bool {
        self.points.iter().any(|point| matches!(point.claim, Claim::Unproved { .. }))
    }

    fn absences(&self) -> impl Iterator<Item = &Absence> {
        self.all().flat_map(|point| {
            let lacked = point.sources.iter().flat_map(|quote| match &quote.lack {
                Some(Lack::Atoms { atoms }) => &atoms[..],
                _ => &[],
            });
            point.absent.iter().chain(lacked)
        })
    }

    /// The atoms that it misses, and that only facts could give.
    pub fn missing_atoms(&self) -> impl Iterator<Item = &str> {
        self.absences().filter(|absence| absence.cause != Absent::NotDerived).map(|absence| &*absence.atom)
    }

    /// The atoms that may have been meant for those.
    pub fn similar_atoms(&self) -> impl Iterator<Item = &str> {
        self.absences().filter_map(|absence| absence.similar.as_deref())
    }

    /// The facts and missing atoms that it names.
    pub fn atoms(&self) -> impl Iterator<Item = &str> {
        self.all().flat_map(|point| {
            point.facts.iter().map(|fact| &*fact.atom).chain(point.absent.iter().map(|it| &*it.atom))
        })
    }
}

impl Point {
    /// Itself and all the points within it.
    pub fn all(&self) -> Vec<&Point> {
        [self].into_iter().chain(self.points.iter().flat_map(Point::all)).collect()
    }
}
