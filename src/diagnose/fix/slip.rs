//! The kinds of edit, and how much each counts against a fix.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Slip {
    /// A name for one that is spelt almost alike.
    Typo,
    /// A number that sets the size of the problem, such as a `#const` or a horizon.
    Parameter,
    /// Another number, by one or two.
    Number,
    Relation,
    Negation,
    Swap,
    Variable,
    /// `T` for `T-1`, or the reverse.
    Offset,
    Arity,
    /// A further comparison between two variables that stand for like things.
    Guard,
    Braces,
    /// A further variable in the tuple of an aggregate.
    Tuple,
    /// Any other value in a fact.
    Value,
    /// A larger change within a statement: another value, predicate or operator, or a literal in another place.
    Rewrite,
    AddLiteral,
    /// Of a literal, a bound or an argument.
    Removal,
    /// A fact or a rule that starts a recursion.
    BaseCase,
    AddStatement,
    DropFact,
    /// A statement of the program that is the specification.
    Transplant,
    /// Of a rule or a constraint.
    DropRule,
}

impl Slip {
    /// One wrong token is the likeliest mistake, and a statement too many the least likely.
    pub fn price(self) -> f64 {
        match self {
            Self::Parameter => -0.5,
            Self::Negation => 0.5,
            Self::Number | Self::Relation | Self::Swap | Self::Offset | Self::Guard | Self::Tuple => 1.0,
            Self::Variable | Self::Value => 1.5,
            // These mostly come with a trace, and are likely only with that.
            Self::Typo | Self::Arity | Self::Braces | Self::BaseCase => 2.0,
            Self::Rewrite
            | Self::AddLiteral
            | Self::Removal
            | Self::AddStatement
            | Self::DropFact
            | Self::Transplant => 3.0,
            Self::DropRule => 6.0,
        }
    }

    /// Whether it makes an oddity go away just by deleting the text that has it.
    pub fn deletes(self) -> bool {
        matches!(self, Self::Removal | Self::DropFact | Self::DropRule)
    }
}
