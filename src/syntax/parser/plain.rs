//! A quick way through the statements that files of a million lines consist of, which builds no tree.
//!
//! A plain rule is a fact, a normal rule or a constraint without comments, whose atoms are written just as
//! gringo prints them, with names, strings and small natural numbers as arguments. All else is left to the
//! parser proper, and a test holds the two together.

use super::Parser;
use crate::syntax::Span;
use crate::syntax::lexer::Lexer;

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct PlainRule<'a> {
    pub span: Span,
    pub line: u32,
    pub head: Option<&'a str>,
    /// Each atom, and whether it is positive.
    pub body: Vec<(&'a str, bool)>,
}

impl<'a> Parser<'a> {
    /// Takes the next statement if it is a plain rule, and says whether it was.
    #[inline]
    pub fn take_plain_rule(&mut self, rule: &mut PlainRule<'a>) -> bool {
        let start = self.token.span.start();
        let mut cursor = Cursor { text: self.source, position: start };
        if cursor.rule(rule).is_none() {
            return false;
        }

        self.count_lines_to(start);
        (rule.span, rule.line) = (Span::new(start, cursor.position), self.line);
        self.lexer = Lexer::new(self.source, cursor.position);
        self.token = self.lexer.next_token();
        true
    }
}

struct Cursor<'a> {
    text: &'a str,
    position: usize,
}

impl<'a> Cursor<'a> {
    #[inline]
    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.position..]
    }

    #[inline]
    fn take(&mut self, word: &str) -> bool {
        let is_there = self.rest().starts_with(word.as_bytes());
        if is_there {
            self.position += word.len();
        }
        is_there
    }

    #[inline]
    fn take_while(&mut self, belongs: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = self.rest();
        let len = rest.iter().position(|&byte| !belongs(byte)).unwrap_or(rest.len());
        self.position += len;
        &rest[..len]
    }

    #[inline]
    fn skip_spaces(&mut self) {
        self.take_while(|byte| byte == b' ');
    }

    #[inline]
    fn rule(&mut self, rule: &mut PlainRule<'a>) -> Option<()> {
        rule.body.clear();
        rule.head = if self.rest().starts_with(b":-") { None } else { Some(self.atom()?) };
        self.skip_spaces();

        let mut goes_on = self.take(":-");
        while goes_on {
            self.skip_spaces();
            let is_positive = !self.take("not ");
            rule.body.push((self.atom()?, is_positive));
            goes_on = self.take(",");
        }
        (self.take(".") && !self.take(".")).then_some(())
    }

    #[inline]
    fn atom(&mut self) -> Option<&'a str> {
        let start = self.position;
        self.take("-");
        self.name()?;

        let mut depth = usize::from(self.take("("));
        while depth > 0 {
            let is_name = self.argument()?;
            if is_name && self.take("(") {
                depth += 1;
                continue;
            }
            while depth > 0 && self.take(")") {
                depth -= 1;
            }
            if depth > 0 && !self.take(",") {
                return None;
            }
        }
        Some(&self.text[start..self.position])
    }

    /// Says whether it is a name.
    #[inline]
    fn argument(&mut self) -> Option<bool> {
        if self.take("\"") {
            self.take_while(|byte| !matches!(byte, b'"' | b'\\' | b'\n'));
            return self.take("\"").then_some(false);
        }
        match self.take_while(|byte| byte.is_ascii_digit()) {
            [] => self.name().map(|()| true),
            [b'0', _, ..] => None,
            digits => (digits.len() < 10).then_some(false),
        }
    }

    #[inline]
    fn name(&mut self) -> Option<()> {
        let name = self.take_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        (name.first()?.is_ascii_lowercase() && name != b"not").then_some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::{Core, Literal, statements};

    #[test]
    fn a_plain_rule_is_what_the_parser_finds() {
        const ATOMS: [&str; 8] =
            ["a", "-b_1", "p(0,q(12),c)", "s(\"x, y\")", "p(01)", "not", "p(1)(2)", "nota"];
        const SIGNS: [&str; 12] = [" :- ", ", ", ".", ".\n", " ", "not ", "(", ")", "-", "'", "..", "1"];
        let mut taken = 0;
        for seed in 0..20_000 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut text = String::new();
            for _ in 0..rng.usize(1..4) {
                text += ATOMS[rng.usize(..ATOMS.len())];
                for _ in 0..rng.usize(1..3) {
                    text += SIGNS[rng.usize(..SIGNS.len()).min(rng.usize(..SIGNS.len()))];
                }
            }

            let (mut parser, mut rule) = (statements(&text), PlainRule::default());
            if !parser.take_plain_rule(&mut rule) {
                continue;
            }
            taken += 1;
            let tree = statements(&text).next().unwrap();
            let name = |literal: &Literal<'_>| match &literal.core {
                Core::Atom(atom) => atom.canonical().unwrap().into_owned(),
                _ => panic!("{text}"),
            };
            let body: Vec<_> =
                tree.body_literals().map(|literal| (name(literal), literal.negations == 0)).collect();
            assert_eq!(tree.span, rule.span);
            assert_eq!(tree.plain_head().map(name).as_deref(), rule.head, "{text}");
            assert!(body.iter().map(|(atom, sign)| (atom.as_str(), *sign)).eq(rule.body), "{text}");
            assert_eq!(parser.next().map(|next| next.span), statements(&text).nth(1).map(|next| next.span));
        }
        assert!(taken > 1000);
    }
}
