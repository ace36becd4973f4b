//! The words for each kind of finding.

use crate::diagnose::lint::finding::{Argument, Flaw, Obstacle, Repeat};
use crate::report::listed;

pub(super) struct Wording {
    pub message: String,
    /// One sentence on why it matters.
    pub reason: &'static str,
    pub suggestion: Option<String>,
}

impl Wording {
    fn new(message: impl Into<String>, reason: &'static str) -> Self {
        Self { message: message.into(), reason, suggestion: None }
    }

    fn advise(self, suggestion: impl Into<String>) -> Self {
        Self { suggestion: Some(suggestion.into()), ..self }
    }

    fn or_meant(self, similar: &Option<String>) -> Self {
        match similar {
            Some(name) => self.advise(format!("did you mean {name}?")),
            None => self,
        }
    }
}

pub(super) fn wording(flaw: &Flaw) -> Wording {
    match flaw {
        Flaw::Invalid { diagnostic, .. } => Wording {
            suggestion: diagnostic.advice.clone(),
            ..Wording::new(&diagnostic.message, diagnostic.reason.unwrap_or("clingo rejects the program"))
        },
        Flaw::UndefinedPredicate { predicate, similar } => {
            Wording::new(format!("nothing defines {predicate}"), "an atom that no fact or rule gives is always false")
                .advise(format!("did you mean {similar}?"))
        }
        Flaw::InputPredicates { predicates, has_instance } => inputs(predicates, *has_instance),
        Flaw::UnusedPredicate { predicate, similar, is_mutual } => {
            let wording = Wording::new(format!("nothing uses {predicate}"), "no rule reads it, and no `#show` names it");
            match similar.as_ref().filter(|_| *is_mutual) {
                Some(other) => wording.advise(format!("is it the same as {other}, which nothing defines?")),
                None => wording.or_meant(similar),
            }
        }
        Flaw::ShowUndefined { predicate, similar } => {
            Wording::new(format!("nothing defines {predicate}"), "this statement selects no atom, and hides the others")
                .or_meant(similar)
        }
        Flaw::UndefinedConstant { name, similar } => Wording::new(
            format!("{name} is used as a number, but nothing sets it"),
            "gringo drops what computes with a name, and takes a name to be larger than any number",
        )
        .advise(format!("add `#const {name} = ...`, or pass `-c {name}=...`"))
        .or_meant(similar),
        Flaw::MisspeltConstant { name, similar, is_mutual } => Wording::new(
            format!("{name} occurs only here, and is nearly {similar}"),
            "a misspelt name is another value, which matches nothing",
        )
        .advise(if *is_mutual { "are the two meant to be the same?".into() } else { format!("did you mean {similar}?") }),
        Flaw::Singleton { variable, similar } => Wording::new(
            format!("the variable {variable} occurs only once"),
            "it matches any value, and links this atom to nothing else",
        )
        .advise("if that is meant, write `_`")
        .or_meant(similar),
        Flaw::GlobalVariable { variable } => Wording::new(
            format!("{variable} is global, so these braces hold at most one element"),
            "a variable that also occurs outside the braces has one value in each instance of the statement",
        )
        .advise(format!("to range over all values of {variable}, use it only inside the braces")),
        Flaw::SwallowedLiteral { literal } => Wording::new(
            format!("{literal} is part of the condition before it"),
            "a condition goes on past commas, and where it is false the literal before the `:` asks for nothing",
        )
        .advise("to make it a literal of the body, end the condition with `;`"),
        Flaw::LocalVariable { variable } => Wording::new(
            format!("this {variable} is not the other {variable}"),
            "a variable that occurs only inside braces or conditions is local to each element",
        )
        .advise(format!("for one value in both, bind {variable} by an atom of the body; otherwise write `_`")),
        Flaw::NoBaseCase { predicates } => Wording::new(
            format!("the recursion through {} has no base case", listed(predicates, 4)),
            "each of its rules needs an atom of the loop, so none of them ever holds",
        )
        .advise("add a fact or a rule that starts it"),
        Flaw::SelfSupport { atom } => {
            Wording::new(format!("this rule needs {atom} to derive {atom}"), "it can never derive anything new")
                .advise("an argument may lack an offset, as in `T-1`, or be the wrong variable")
        }
        Flaw::OddLoop { predicates } => {
            let reason = "where ground atoms form a loop with an odd number of `not`s, it can rule out every answer set";
            match &predicates[..] {
                [own, other] => Wording::new(format!("{own} follows from {other}, which follows from its negation"), reason)
                    .advise("for a choice between the two, this atom needs a `not` too"),
                _ => Wording::new(format!("{} depends on its own negation", predicates.concat()), reason),
            }
        }
        Flaw::EndlessGrounding { predicate, variable } => Wording::new(
            format!("nothing bounds {variable}, so {predicate} can grow for ever"),
            "each atom gives a new one, and gringo goes on until no rule does",
        )
        .advise(format!("restrict {variable} by a comparison or a domain atom")),
        Flaw::NeverMeet { term, wanted, given, swapped } => {
            let source = given.as_ref().map_or(String::new(), |given| format!("{term} is {} here, but ", values(given)));
            let ending = if given.is_some() { String::new() } else { format!(", never {term}") };
            let Argument { predicate, position, .. } = wanted;
            let message = format!("{source}argument {} of {predicate} is {}{ending}", position + 1, values(wanted));
            Wording::new(message, "this atom can never be true here").or_meant(swapped)
        }
        Flaw::Swapped { usual } => Wording::new(
            "these variables stand the other way round everywhere else",
            "swapped arguments still ground, and quietly match other atoms",
        )
        .advise(format!("did you mean {usual}?")),
        Flaw::Doubled { variable, position, usual } => Wording::new(
            format!("{variable} stands twice here, and argument {} is {usual} elsewhere", position + 1),
            "this only gives or matches atoms whose two arguments are equal",
        )
        .advise(format!("did you mean {usual}?")),
        Flaw::EqualVariables { first, second } => Wording::new(
            format!("this makes {first} and {second} the same"),
            "one variable would do for that, and two mostly stand for different things",
        )
        .advise(format!("did you mean {first} != {second}?")),
        Flaw::SelfContradiction { head, literal } => Wording::new(
            format!("this rule derives {head} from {literal}"),
            "no answer set has both, so the rule can only act as a constraint",
        )
        .advise(format!("did you mean not {literal}?")),
        Flaw::EdgeToItself => {
            Wording::new("this edge leads from a node to itself", "that is a cycle, so its body must never hold")
        }
        Flaw::NeverApplies(obstacle) => never_applies(obstacle),
        Flaw::AlwaysViolated { bounds: Some((lower, upper)) } => Wording::new(
            format!("no number is at least {lower} and at most {upper}"),
            "wherever the body holds, there is no answer set",
        ),
        Flaw::AlwaysViolated { bounds: None } => {
            Wording::new("this constraint is violated whatever is chosen", "the program has no answer set")
                .advise("`aspkern explain` shows why")
        }
        Flaw::MissingGuard { first, second, is_constraint } => Wording::new(
            format!("nothing keeps {first} and {second} apart"),
            if *is_constraint {
                "one atom matches both, so the constraint forbids a single one and not just a pair"
            } else {
                "one atom matches both, so the rule applies without a second one"
            },
        )
        .advise(format!("add `{first} != {second}` or `{first} < {second}`")),
        Flaw::Repeated(repeat) => repeated(*repeat),
        Flaw::CollapsingTuples { missing, tuple } => {
            let names: Vec<_> = missing.iter().filter(|name| *name != "_").map(String::as_str).collect();
            let advice = match names.is_empty() {
                true => "give the `_` a name, and add it to the tuple".to_owned(),
                false => format!("to count each, write `{tuple},{}`", names.join(",")),
            };
            let message = format!("instances that differ only in {} give the same tuple", listed(missing, 4));
            Wording::new(message, "tuples form a set, so equal ones count once").advise(advice)
        }
        Flaw::NegatedPool { is_always_true: true } => Wording::new(
            "with two members or more, this holds for any value",
            "each member of a pool or interval gives a rule of its own, and a value differs from at least one",
        )
        .advise("write one comparison for each member, or compare with the two ends"),
        Flaw::NegatedPool { is_always_true: false } => Wording::new(
            "this holds as soon as one member is false",
            "each member of a pool or interval gives a rule of its own",
        )
        .advise("to say that all are false, write `not p(X) : X = ...`"),
        Flaw::UnknownCode { cause } => Wording::new(cause, "this comment silences nothing"),
        Flaw::UndefinedOperation { message } => {
            Wording::new(message, "gringo drops each instance in which a term has no value")
        }
    }
}

fn inputs(predicates: &[String], has_instance: bool) -> Wording {
    let list = listed(predicates, 8);
    match has_instance {
        true => Wording::new(format!("this instance has no facts for {list}"), "their atoms are all false"),
        false => Wording::new(
            format!("taken as input, as nothing defines them: {list}"),
            "without an instance, only the text is checked",
        ),
    }
}

fn values(argument: &Argument) -> String {
    let numbers = argument.has_numbers.then_some("a number");
    let all: Vec<_> = numbers.into_iter().chain(argument.examples.iter().map(String::as_str)).collect();
    match &all[..] {
        [others @ .., last] if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        _ => all.concat(),
    }
}

fn never_applies(obstacle: &Obstacle) -> Wording {
    const IDLE: &str = "the statement never applies";
    match obstacle {
        Obstacle::Contradiction { atom } => {
            Wording::new(format!("the body needs {atom} both true and false"), IDLE)
        }
        Obstacle::FalseComparison => Wording::new(
            "both sides are the same, so this comparison is false",
            "what depends on it never applies",
        )
        .advise("one side may be the wrong variable"),
        Obstacle::EmptyInterval => Wording::new("this interval is empty", "what has it has no instance")
            .advise("the smaller number comes first"),
        Obstacle::CrossedBounds { lower, upper } => Wording::new(
            format!("no number is at least {lower} and at most {upper}"),
            "this aggregate is always false",
        ),
        Obstacle::NoElement => Wording::new(
            "with these facts, this element has no instance",
            "its aggregate is empty, and has a bound",
        ),
        Obstacle::NoInstance { is_constraint: true } => {
            Wording::new("with these facts, this constraint never applies", "it rules nothing out")
        }
        Obstacle::NoInstance { is_constraint: false } => Wording::new(
            "with these facts, this rule never applies",
            "no values satisfy its body, so it derives nothing",
        ),
    }
}

fn repeated(repeat: Repeat) -> Wording {
    const IDLE: &str = "the second adds nothing, so it may have been meant to differ";
    match repeat {
        Repeat::Literal => Wording::new("the body has this literal twice", IDLE),
        Repeat::PoolMember => Wording::new("the pool has this member twice", IDLE),
        Repeat::IntervalEnd => Wording::new("this interval ends where it starts", IDLE),
        Repeat::Statement { first_line } => {
            Wording::new(format!("this statement repeats line {first_line}"), IDLE)
        }
    }
}
