//! The tokens of ProbLog's language.

use super::beyond;
use crate::prob::problog::refusal;
use crate::syntax::prolog::lexer::decimal_len;
use crate::syntax::{Mistake, Span};
use Class::Leaf;

/// The longer ones come first.
const SIGNS: [&str; 47] = [
    "\\=@=", "@=<", "@>=", "=:=", "=\\=", "\\==", "=..", "=@=", "*->", "-->", ":-", "<-", "::", "\\+", "\\=",
    "==", "=<", ">=", "=>", "@<", "@>", "->", "//", "**", "<<", ">>", "><", "/\\", "\\/", "~=", "+", "-",
    "*", "/", "^", "\\", "<", ">", "=", ":", ";", ",", "|", "&", "~", "#", "?-",
];

const ON_CLINGO: &str =
    "for clingo's language, give the file a name that ends in .lp, or say `--dialect clingo`";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    Variable,
    Whole,
    Decimal,
    String,
    /// An atom, or a compound term in functional notation.
    Name,
    /// With one argument it is a prefix. `,` and `;` have all the members of their chain.
    Operator,
    List,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    /// A variable, a number, a string, or a name that may be quoted.
    Leaf(Form),
    /// One of `SIGNS`.
    Sign,
    Bracket,
    Stop,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub class: Class,
    pub text: &'a str,
    pub span: Span,
}

pub(super) struct Lexer<'a> {
    text: &'a str,
    position: usize,
    /// The comments so far that gringo would read in another way.
    pub foreign_comments: Vec<Span>,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        let position = if text.starts_with("#!") { text.find('\n').unwrap_or(text.len()) } else { 0 };
        Self { text, position, foreign_comments: Vec::new() }
    }

    pub fn next_token(&mut self) -> Result<Token<'a>, Mistake> {
        self.skip_blanks_and_comments()?;
        let rest = &self.text[self.position..];
        let run = |from: usize, fits: fn(char) -> bool| {
            rest[from..].find(|it| !fits(it)).map_or(rest.len(), |len| from + len)
        };
        let word = || run(0, |it| it.is_alphanumeric() || it == '_');

        let (class, len) = match rest.as_bytes() {
            [] => (Class::End, 0),
            [b'.'] | [b'.', ..=b' ' | b'%' | b'/', ..] => (Class::Stop, 1),
            [b'0', b'x', digit, ..] if digit.is_ascii_hexdigit() => {
                (Leaf(Form::Whole), run(2, |it| it.is_ascii_hexdigit()))
            }
            [b'.', b'.', ..] => {
                return Err(self.clingos("an interval with `..`", 2, "write `between(Low,High,X)`"));
            }
            [b'!', b'=', ..] => return Err(self.clingos("`!=`", 2, "write `\\=`")),
            [b'<', b'=', ..] => return Err(self.clingos("`<=`", 2, "write `=<`")),
            [b'{', ..] => {
                return Err(self.clingos("a choice or an aggregate", 1, "give the atom a probability"));
            }
            [b':', b'~', ..] => return Err(self.clingos("a weak constraint", 2, "delete it")),
            [b'#', b'a'..=b'z', ..] => {
                let len = run(1, char::is_alphanumeric);
                return Err(self.clingos(&format!("`{}`", &rest[..len]), len, "do without it"));
            }
            bytes if let Some(len) = decimal_len(bytes, true) => (Leaf(Form::Decimal), len),
            [b'0'..=b'9', ..] => (Leaf(Form::Whole), run(0, |it| it.is_ascii_digit())),
            [b'\'', ..] => (Leaf(Form::Name), self.quoted_len(rest, '\'')?),
            [b'"', ..] => (Leaf(Form::String), self.quoted_len(rest, '"')?),
            [b'(' | b')' | b'[' | b']', ..] => (Class::Bracket, 1),
            _ if rest.starts_with(char::is_lowercase) => (Leaf(Form::Name), word()),
            _ if rest.starts_with(|it: char| it.is_uppercase() || it == '_') && word() > 0 => {
                (Leaf(Form::Variable), word())
            }
            _ if let Some(sign) = SIGNS.iter().find(|&sign| rest.starts_with(sign)) => {
                (Class::Sign, sign.len())
            }
            [b'!' | b'?', ..] => (Leaf(Form::Name), 1),
            [b'.', b'(', ..] => {
                return Err(beyond("lists are Prolog's, and gringo cannot ground them", self.ahead(1), ""));
            }
            [b'.', ..] => {
                return Err(refusal("in ProbLog, a blank must follow a full stop", self.ahead(1), ""));
            }
            _ => {
                let len = rest.ceil_char_boundary(1);
                return Err(refusal(
                    format!("`{}` is no part of ProbLog's language", &rest[..len]),
                    self.ahead(len),
                    "",
                ));
            }
        };
        let span = self.ahead(len);
        self.position += len;
        Ok(Token { class, text: span.of(self.text), span })
    }

    fn ahead(&self, len: usize) -> Span {
        Span::new(self.position, self.position + len)
    }

    fn clingos(&self, what: &str, len: usize, advice: &str) -> Mistake {
        let cause = format!("{what} is clingo's, and this file is read as ProbLog");
        refusal(cause, self.ahead(len), &format!("{advice}; {ON_CLINGO}"))
    }

    fn quoted_len(&self, rest: &str, quote: char) -> Result<usize, Mistake> {
        let closing = rest.match_indices(quote).skip(1).find(|&(at, _)| !rest[..at].ends_with('\\'));
        closing.map(|(at, _)| at + 1).ok_or_else(|| refusal("this quote is never closed", self.ahead(1), ""))
    }

    fn skip_blanks_and_comments(&mut self) -> Result<(), Mistake> {
        loop {
            let rest = self.text[self.position..].trim_start_matches([' ', '\t', '\r', '\n']);
            self.position = self.text.len() - rest.len();
            let (len, is_foreign) = match rest.as_bytes() {
                [b'/', b'*', ..] => {
                    let unclosed = || refusal("this comment is never closed", self.ahead(2), "");
                    (rest[2..].find("*/").ok_or_else(unclosed)? + 4, true)
                }
                [b'%', more @ ..] => (rest.find('\n').unwrap_or(rest.len()), more.starts_with(b"*")),
                [..b' ', ..] => (1, true),
                _ => return Ok(()),
            };
            if is_foreign {
                self.foreign_comments.push(self.ahead(len));
            }
            self.position += len;
        }
    }
}
