//! Gives each case of a Prolog body its own rule, before anything else is translated.
//!
//! ```text
//! a(X) :- b(X), (c ; \+ (d ; e)).      a(X) :- b(X), c.
//!                                      a(X) :- b(X), \+ d, \+ e.
//!
//! 0.3::a(X) :- b(X) ; c(X).            0.3::a(X) :- some_case_1(X).
//!                                      some_case_1(X) :- b(X).
//!                                      some_case_1(X) :- c(X).
//! ```
//!
//! A probabilistic rule stays one rule, as it is one choice however many of its cases hold.

use std::collections::BTreeSet;

use super::dialect::{self, Dialect, Traits};
use super::group::{inside, parts, without_negations};
use super::lexer::{Lexer, Word, neck, span_of};
use super::refusal;
use crate::syntax::{Edits, Kind, Mistake, Span};

const MOST_CASES: usize = 1000;

/// It bounds the depth of the recursion.
const DEEPEST: usize = 100;

#[derive(Clone)]
struct Goal<'a> {
    text: String,
    /// Those that it gives a value or tests. What stands under a negation tells no instances apart.
    variables: Vec<&'a str>,
}

/// Goals that must all hold.
type Case<'a> = Vec<Goal<'a>>;

/// By file. Takes the name and the text of each, and a mistake comes with the index of its file.
pub(crate) fn split_cases<'a>(files: &[(&str, &'a str)]) -> Result<Vec<Edits<'a>>, (usize, Mistake)> {
    let mut stem = "some_case_".to_owned();
    while files.iter().any(|(_, text)| text.contains(&stem)) {
        stem.push('_');
    }
    let mut fresh_names = (1..).map(|number| format!("{stem}{number}"));

    let mut all_edits = Vec::new();
    for (index, &(name, text)) in files.iter().enumerate() {
        let mut edits = Edits::new(text);
        let has_rules = text.contains(":-") || text.contains("<-");
        if has_rules && dialect::survey(name, text, &mut Traits::default()) == Dialect::Prolog {
            let mut lexer = Lexer::new(name, text);
            while let Some(words) = lexer.next_statement() {
                split(&words, &mut fresh_names, &mut edits).map_err(|mistake| (index, mistake))?;
            }
        }
        all_edits.push(edits);
    }
    Ok(all_edits)
}

fn split(
    words: &[Word<'_>],
    fresh_names: &mut impl Iterator<Item = String>,
    edits: &mut Edits<'_>,
) -> Result<(), Mistake> {
    let Some((at, len)) = neck(words) else { return Ok(()) };
    let (head, body) = (&words[..at], &words[at + len..]);
    // These are refused where they stand.
    let is_foreign = |word: &Word<'_>| matches!(word.text, "->" | "!" | "[" | ":") || word.depth > DEEPEST;
    if head.is_empty() || !needs_splitting(body) || body.iter().any(is_foreign) {
        return Ok(());
    }

    let cases = cases_of(body, span_of(body))?;
    let bodies: Vec<_> = cases.iter().map(joined).collect();
    let rules = if cases.len() > 1 && head.iter().any(|word| word.text == "::") {
        let name = fresh_names.next().expect("there is no last number");
        let either = with_variables(name, &cases, span_of(body))?;
        format!("{either}. {either} :- {}", bodies.join(&format!(". {either} :- ")))
    } else {
        bodies.join(&format!(". {} :- ", on_one_line(head)))
    };
    edits.replace_in_lines(span_of(body), rules);
    Ok(())
}

/// A negated group of plain goals can stay.
fn needs_splitting(body: &[Word<'_>]) -> bool {
    let is_group = |goal: &[Word<'_>]| inside(goal).is_some_and(|inner| parts(inner, ",").count() > 1);
    let has_group = |goal: &[Word<'_>]| {
        is_group(goal) || inside(without_negations(goal)).is_some_and(|inner| parts(inner, ",").any(is_group))
    };
    body.iter().any(|word| word.is(Kind::Semicolon)) || parts(body, ",").any(has_group)
}

/// The atom for "one of the cases holds". They must all have the same variables.
fn with_variables(name: String, cases: &[Case<'_>], body: Span) -> Result<String, Mistake> {
    let variables_of = |case: &Case<'_>| -> BTreeSet<String> {
        case.iter().flat_map(|goal| &goal.variables).map(|&variable| variable.to_owned()).collect()
    };
    let variables = variables_of(&cases[0]);
    if cases.iter().any(|case| variables_of(case) != variables) {
        let cause =
            "the cases of this probabilistic rule differ in their variables, which tell its instances apart";
        return Err(refusal(
            cause,
            body,
            "give the cases a predicate of their own, with the variables that matter",
        ));
    }
    if variables.contains("_") {
        let cause = "in a probabilistic rule with cases, `_` needs a name, as it tells instances apart";
        return Err(refusal(cause, body, "write a variable in its place"));
    }
    Ok(if variables.is_empty() { name } else { format!("{name}({})", Vec::from_iter(variables).join(",")) })
}

/// A mistake is laid to the whole `body`.
fn cases_of<'a>(words: &[Word<'a>], body: Span) -> Result<Vec<Case<'a>>, Mistake> {
    let mut all = Vec::new();
    for alternative in parts(words, ";") {
        let mut cases = vec![Case::new()];
        for goal in parts(alternative, ",") {
            let endings = cases_of_goal(goal, body)?;
            if all.len() + cases.len() * endings.len() > MOST_CASES {
                let cause = format!("this body has more than {MOST_CASES} cases");
                return Err(refusal(cause, body, "give each group with a `;` a predicate of its own"));
            }
            let continued =
                |case: &Case<'a>| Vec::from_iter(endings.iter().map(|end| [&case[..], end].concat()));
            cases = cases.iter().flat_map(continued).collect();
        }
        all.extend(cases);
    }
    Ok(all)
}

fn cases_of_goal<'a>(goal: &[Word<'a>], body: Span) -> Result<Vec<Case<'a>>, Mistake> {
    let Some((first, rest)) = goal.split_first() else {
        return Err(refusal("a goal is missing beside a `,` or a `;`", body, ""));
    };
    if let Some(inner) = inside(goal) {
        return cases_of(inner, body);
    }
    if let Some(inner) = inside(rest).filter(|_| first.is_negation()) {
        let denial =
            |case: &Case<'_>| Goal { text: format!("\\+ ({})", joined(case)), variables: Vec::new() };
        return Ok(vec![cases_of(inner, body)?.iter().map(denial).collect()]);
    }

    let variables = goal.iter().filter(|word| word.is_variable() && !first.is_negation());
    Ok(vec![vec![Goal { text: on_one_line(goal), variables: variables.map(|word| word.text).collect() }]])
}

fn joined(case: &Case<'_>) -> String {
    case.iter().map(|goal| goal.text.as_str()).collect::<Vec<_>>().join(", ")
}

/// Without the comments between the words.
fn on_one_line(words: &[Word<'_>]) -> String {
    let mut text = String::new();
    for (at, word) in words.iter().enumerate() {
        if at > 0 && words[at - 1].span.end() < word.span.start() {
            text.push(' ');
        }
        text.push_str(word.text);
    }
    text
}
