//! Which arguments Prolog may be asked for, as opposed to being given. A test such as `X \= Y` at the start of a
//! body means to Prolog what it means to gringo only if every caller gives the values.

use rustc_hash::FxHashSet;

use super::bindings::Bindings;
use super::group::{negated_group, parts};
use super::lexer::{Lexer, Word, neck};
use crate::syntax::Kind;

/// A predicate's name and arity, and the position of an argument.
type Place<'a> = (&'a str, usize, usize);

#[derive(Default)]
pub(super) struct Modes<'a> {
    open: FxHashSet<Place<'a>>,
}

impl<'a> Modes<'a> {
    /// Takes a lexer for each file.
    pub fn new(lexers: impl Iterator<Item = Lexer<'a>>) -> Self {
        let mut statements = Vec::new();
        for mut lexer in lexers {
            let all = std::iter::from_fn(|| lexer.next_statement());
            statements.extend(all.filter(|words| words.iter().any(Word::is_variable)));
        }

        let mut modes = Self::default();
        loop {
            let known = modes.open.len();
            for words in &statements {
                modes.follow_calls(words);
            }
            if modes.open.len() == known {
                return modes;
            }
        }
    }

    /// Whether every caller gives this variable of a head its value.
    pub fn is_given(&self, variable: &str, head: &[Word<'a>]) -> bool {
        let is_given_by = |atom: &[Word<'a>]| {
            let mut places = arguments(atom);
            places.retain(|(_, argument)| argument.iter().any(|word| word.text == variable));
            places.iter().any(|(place, _)| !self.open.contains(place))
        };
        let atoms = head.split(|word| word.is(Kind::Semicolon) && word.depth == 0);
        atoms.filter_map(|part| part.rsplit(|word| word.text == "::").next()).all(is_given_by)
    }

    fn follow_calls(&mut self, words: &[Word<'a>]) {
        let (at, len) = neck(words).unwrap_or((words.len(), 0));
        let (mut head, body) = (&words[..at], &words[at + len..]);
        let mut goals: Vec<_> = parts(body, ",").collect();
        // A query is called with what its body has found.
        if head.first().is_some_and(|first| matches!(first.text, "query" | "evidence")) {
            goals.extend(arguments(head).first().map(|&(_, atom)| atom));
            head = &[];
        }

        let mut bindings = Bindings::new(head, |variable| self.is_given(variable, head));
        for goal in goals {
            match negated_group(goal) {
                Some(group) => {
                    let mut inside = bindings.clone();
                    for member in parts(group, ",") {
                        self.follow_call(member, &mut inside);
                    }
                }
                None => self.follow_call(goal, &mut bindings),
            }
        }
    }

    fn follow_call<'w>(&mut self, goal: &'w [Word<'a>], bindings: &mut Bindings<'w, 'a>) {
        let open = arguments(goal).into_iter().filter(|(_, argument)| !bindings.is_ground(argument));
        self.open.extend(open.map(|(place, _)| place));
        bindings.pass(goal);
    }
}

/// Of the first atom among the words.
fn arguments<'w, 'a>(words: &'w [Word<'a>]) -> Vec<(Place<'a>, &'w [Word<'a>])> {
    let start = words.iter().position(|word| !word.is_negation() && !word.is(Kind::OpenParen));
    let Some([name, open, rest @ ..]) = start.map(|start| &words[start..]) else { return Vec::new() };
    let inner = &rest[..rest.iter().take_while(|word| word.depth > open.depth).count()];

    let all: Vec<_> = inner.split(|word| word.text == "," && word.depth == open.depth + 1).collect();
    let arity = all.len();
    all.into_iter().enumerate().map(|(at, argument)| ((name.text, arity, at), argument)).collect()
}
