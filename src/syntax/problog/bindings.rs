//! Which variables have a value at some point of a body, as Prolog runs it from left to right.

use rustc_hash::FxHashSet;

use super::group::{inside, parts};
use super::lexer::Word;

#[derive(Clone)]
pub(super) struct Bindings<'w, 'a> {
    valued: FxHashSet<&'a str>,
    /// Such as `X = f(Y)`, while no side has a value.
    open_equations: Vec<&'w [Word<'a>]>,
}

impl<'w, 'a> Bindings<'w, 'a> {
    /// At the start of the body. `is_given` says whether the callers give a variable of the head its value.
    pub fn new(head: &[Word<'a>], is_given: impl Fn(&str) -> bool) -> Self {
        let valued = named_variables(head).filter(|variable| is_given(variable)).collect();
        Self { valued, open_equations: Vec::new() }
    }

    pub fn has_value(&self, variable: &str) -> bool {
        self.valued.contains(variable)
    }

    pub fn is_ground(&self, term: &[Word<'a>]) -> bool {
        term.iter().filter(|word| word.is_variable()).all(|word| self.has_value(word.text))
    }

    /// Whether an equation has tied it to variables that have no value yet.
    pub fn is_tied(&self, variable: &str) -> bool {
        self.open_equations.iter().copied().flat_map(named_variables).any(|tied| tied == variable)
    }

    /// Moves on to after the goal. An atom leaves values, since gringo only takes rules that give one to each
    /// variable.
    pub fn pass(&mut self, goal: &'w [Word<'a>]) {
        if is_negated(goal) {
            return;
        }
        let goal = inside(goal).unwrap_or(goal);
        if parts(goal, "=").count() > 1 {
            self.open_equations.push(goal);
        } else {
            self.valued.extend(named_variables(goal));
        }

        while let Some(at) = self.open_equations.iter().position(|equation| self.is_solved(equation)) {
            self.valued.extend(named_variables(self.open_equations.swap_remove(at)));
        }
    }

    fn is_solved(&self, equation: &[Word<'a>]) -> bool {
        parts(equation, "=").any(|side| self.is_ground(side))
    }
}

/// Such a goal leaves no variable with a value.
pub(super) fn is_negated(goal: &[Word<'_>]) -> bool {
    inside(goal).unwrap_or(goal).first().is_some_and(Word::is_negation)
}

pub(super) fn named_variables<'a>(words: &[Word<'a>]) -> impl Iterator<Item = &'a str> {
    words.iter().filter(|word| word.is_named_variable()).map(|word| word.text)
}
