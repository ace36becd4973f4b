//! Asks gringo about a program's atoms, by grounding a few extra rules over them.

use std::fmt::Write;

use rustc_hash::FxHashSet;

use super::Traced;
use crate::budget::Budget;
use crate::error::Result;
use crate::format::text::Signature;
use crate::ground::{self, Amendments, scripts};
use crate::program::{Atom, Grounder, Grounding, Program, ProgramPart};
use crate::syntax::Literal;

/// The predicate of the answers. Further ones start with it too.
pub(super) const ANSWER: &str = "__probe";

/// The most statements that a probe may yield beyond twice the program's own.
const MAX_STATEMENTS: u64 = 500_000;

#[derive(Default)]
pub(super) struct Probe {
    rules: String,
    /// The names of the predicates that the rules read.
    reads: FxHashSet<String>,
}

pub(super) struct Answer {
    /// Whether it follows from facts alone, and does not just possibly hold.
    pub is_certain: bool,
    pub arguments: Vec<String>,
}

/// A literal's atom or comparison, with a variable of its own for each `_` if it is positive.
fn spelled(literal: &Literal<'_>) -> String {
    literal.spelled(|variable, offset| {
        (variable == "_" && literal.negations == 0).then(|| format!("__Any{offset}"))
    })
}

/// The literal as it stands in a body.
pub(super) fn premise(literal: &Literal<'_>) -> String {
    "not ".repeat(literal.negations.into()) + &spelled(literal)
}

/// The literal's atom as it stands in an answer.
pub(super) fn term(literal: &Literal<'_>) -> String {
    as_term(&spelled(literal))
}

/// `#const p` would replace the atom `p` where it stands as a term, so that goes in a string.
pub(super) fn as_term(atom: &str) -> String {
    let is_bare =
        !atom.contains('(') || atom.replace(' ', "").ends_with("()") && atom.matches('(').count() == 1;
    if is_bare { format!("\"{}\"", atom.replace([' ', '(', ')'], "")) } else { atom.to_owned() }
}

/// Undoes [`as_term`].
pub(super) fn as_atom(term: &str) -> &str {
    term.trim_matches('"')
}

impl Probe {
    /// Puts the rules that follow into a part, so that its parameter has the values that it has there.
    pub fn enter(&mut self, part: &ProgramPart) {
        let _ = writeln!(self.rules, "{}", part.header());
    }

    pub fn add(&mut self, head: &str, body: &[String]) {
        let _ = writeln!(self.rules, "{head} :- {}.", body.join("; "));
    }

    pub fn reads<'l, 'a: 'l>(&mut self, literals: impl IntoIterator<Item = &'l Literal<'a>>) {
        let predicates = literals.into_iter().flat_map(Literal::predicates);
        self.reads.extend(predicates.filter_map(|predicate| Some(predicate.rsplit_once('/')?.0.to_owned())));
    }

    /// The atoms of [`ANSWER`]. The program's facts are given as facts and its other atoms as choices.
    pub fn run(self, traced: &Traced<'_>, budget: &Budget) -> Result<Vec<Answer>> {
        let (Some(grounding), false) = (&traced.source.grounding, self.rules.is_empty()) else {
            return Ok(Vec::new());
        };
        let program = traced.source;
        let mut appendix =
            ground::constant_definitions(&program.sources) + &self.rules + &ProgramPart::BASE.header();
        let mut settings =
            Grounding { limit: 2 * program.rules.size() as u64 + MAX_STATEMENTS, ..grounding.clone() };
        // Another grounder is slower to start, and only needed for its functions.
        if appendix.contains('@') || settings.constants.iter().any(|constant| constant.contains('@')) {
            for script in scripts::find(&program.sources).iter().filter(|_| !settings.skips_scripts) {
                appendix.extend([script.span.of(&script.source.text), "\n"]);
            }
        } else {
            settings.grounder = Grounder::Embedded;
        }

        appendix.extend([&self.atoms_read(program), "#show.\n"]);
        let amendments = Amendments { appendix, ..Amendments::default() };
        let result = ground::ground(&Default::default(), amendments, &settings, budget)?;

        let is_certain = super::facts_of(&result);
        let answers = result.named_atoms().filter(|(_, name)| Signature::name_of(name) == ANSWER);
        let answer = |(atom, name): (Atom, &str)| Answer {
            is_certain: is_certain[atom.index()],
            arguments: Signature::arguments_of(name).into_iter().map(str::to_owned).collect(),
        };
        Ok(answers.map(answer).collect())
    }

    fn atoms_read(&self, program: &Program) -> String {
        let is_fact = super::facts_of(program);
        let mut text = String::new();
        for (atom, name) in
            program.named_atoms().filter(|(_, name)| self.reads.contains(Signature::name_of(name)))
        {
            text.extend(if is_fact[atom.index()] { ["", name, ".\n"] } else { ["{", name, "}.\n"] });
        }
        text
    }
}
