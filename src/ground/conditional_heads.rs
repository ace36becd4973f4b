//! Works around a fault of gringo 5.8, which loses rules in a recursion through a conditional head.
//!
//! When a recursive component starts, gringo marks a predicate's known atoms as old only if an ordinary
//! rule of the component defines it. If just a conditional head does, joins with those atoms are missed:
//! `a. x :- a. y :- x, a. a : z :- y.` loses `y`. So each such predicate gets a rule that never fires.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::pattern::Pattern;
use crate::format::text::{Lexer, Outline};

const NEVER: &str = "__aspkern_never";

/// The rules to ground along with these texts. Nearly always there are none.
pub(super) fn idle_rules<'a>(texts: impl IntoIterator<Item = &'a str>) -> String {
    let statements = texts.into_iter().flat_map(statements_with_conditional_heads);
    let predicates: BTreeSet<_> =
        statements.flat_map(|statement| Outline::new(statement).defined_predicates()).collect();

    let mut rules = String::new();
    for Pattern { atom, .. } in predicates.iter().filter_map(|predicate| Pattern::of(predicate)) {
        let _ = writeln!(rules, "{atom} :- {atom}, {NEVER}. #defined {NEVER}/0.");
    }
    rules
}

/// What has been seen of a statement's head.
#[derive(Default)]
struct Head {
    has_ended: bool,
    depth: i32,
    is_aggregate: bool,
    is_disjunction: bool,
    has_condition: bool,
    /// In a disjunction, gringo makes conditions of intervals, pools and calls.
    has_several_values: bool,
}

impl Head {
    fn read(&mut self, token: &str) {
        match token {
            _ if self.has_ended => {}
            ":-" | ":~" => self.has_ended = true,
            "(" => self.depth += 1,
            ")" => self.depth -= 1,
            "{" => self.is_aggregate = true,
            ":" => self.has_condition = true,
            ";" | "|" | "," if self.depth == 0 => self.is_disjunction = true,
            ";" | ".." | "@" => self.has_several_values = true,
            _ => {}
        }
    }

    fn is_conditional(&self) -> bool {
        !self.is_aggregate && (self.has_condition || self.is_disjunction && self.has_several_values)
    }
}

/// One pass over the tokens, as most of a large text is facts.
fn statements_with_conditional_heads(text: &str) -> Vec<&str> {
    let mut statements = Vec::new();
    let (mut start, mut head) = (0, Head::default());
    for token in Lexer::new(text) {
        if token.text != "." && token.text != "]" {
            head.read(token.text);
            continue;
        }
        let statement = &text[start..token.end()];
        if head.is_conditional()
            && Lexer::new(statement).next().is_some_and(|first| first.text != "#external")
        {
            statements.push(statement);
        }
        (start, head) = (token.end(), Head::default());
    }
    statements
}
