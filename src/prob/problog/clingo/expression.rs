//! Reads Prolog's arithmetic, and writes it as a term that gringo leaves alone.

use crate::prob::problog::refusal;
use crate::syntax::prolog::arithmetic::{arity_of, known_functions};
use crate::syntax::prolog::lexer::{Class, Word, span_of};
use crate::syntax::prolog::names::{decimal, operation, quoted_term};
use crate::syntax::{Kind, Mistake};

/// It bounds the depth of the recursion, here and in the evaluation.
const MOST_WORDS: usize = 1000;

const POWER: u8 = 3;

/// The higher, the tighter it binds.
fn precedence(sign: &str) -> Option<u8> {
    match sign {
        "+" | "-" | "/\\" | "\\/" => Some(1),
        "*" | "/" | "//" | "mod" | "div" | "<<" | ">>" | "\\" => Some(2),
        "**" | "^" => Some(POWER),
        _ => None,
    }
}

/// There must be words.
pub(super) fn symbolic(words: &[Word<'_>]) -> Result<String, Mistake> {
    if words.len() > MOST_WORDS {
        return Err(refusal("this expression is too long", span_of(words), "compute it in several steps"));
    }

    let mut parser = Parser { words, next: 0 };
    let term = parser.operations(0)?;
    if parser.next < words.len() { Err(parser.stuck()) } else { Ok(term) }
}

struct Parser<'w, 'a> {
    words: &'w [Word<'a>],
    next: usize,
}

impl Parser<'_, '_> {
    fn stuck(&self) -> Mistake {
        let word = self.words[self.next.min(self.words.len() - 1)];
        let advice =
            "it may have numbers, variables, + - * / // mod **, and functions such as abs, min and exp";
        refusal(format!("this arithmetic cannot be read at `{}`", word.text), word.span, advice)
    }

    fn takes(&mut self, text: &str) -> bool {
        let is_there = self.words.get(self.next).is_some_and(|word| word.text == text);
        self.next += usize::from(is_there);
        is_there
    }

    fn operations(&mut self, loosest: u8) -> Result<String, Mistake> {
        let mut left = self.operand()?;
        while let Some(sign) = self.words.get(self.next).map(|word| word.text)
            && let Some(own) = precedence(sign).filter(|&own| own >= loosest)
        {
            self.next += 1;
            let right = self.operations(if own == POWER { own } else { own + 1 })?;
            left = operation(sign, &[left, right]);
        }
        Ok(left)
    }

    fn operand(&mut self) -> Result<String, Mistake> {
        let Some(&word) = self.words.get(self.next) else { return Err(self.stuck()) };
        self.next += 1;
        match word.class {
            Class::Decimal => Ok(decimal(word.text)),
            // gringo would wrap a large number round.
            Class::Clingo(Kind::Number) if word.text.len() > 9 && word.text.parse::<i32>().is_err() => {
                Ok(decimal(word.text))
            }
            Class::Clingo(Kind::Number | Kind::String) => Ok(word.text.to_owned()),
            Class::Quoted => Ok(quoted_term(word.text)),
            Class::Clingo(Kind::Name) if self.takes("(") => self.application(word),
            Class::Clingo(Kind::Name | Kind::Variable | Kind::Anonymous) => Ok(word.text.to_owned()),
            Class::Clingo(Kind::OpenParen) => {
                let inner = self.operations(0)?;
                if self.takes(")") { Ok(inner) } else { Err(self.stuck()) }
            }
            _ if word.text == "-" => Ok(operation("-", &[self.operations(POWER)?])),
            _ if word.text == "+" => self.operand(),
            _ => {
                self.next -= 1;
                Err(self.stuck())
            }
        }
    }

    fn application(&mut self, name: Word<'_>) -> Result<String, Mistake> {
        if arity_of(name.text).is_none() {
            let cause = format!("`{}` is no arithmetic function here", name.text);
            return Err(refusal(cause, name.span, &known_functions()));
        }

        let mut arguments = vec![self.operations(0)?];
        while self.takes(",") {
            arguments.push(self.operations(0)?);
        }
        let fits = arity_of(name.text) == Some(arguments.len());
        if fits && self.takes(")") { Ok(operation(name.text, &arguments)) } else { Err(self.stuck()) }
    }
}
