//! A parser by recursive descent with one token of look-ahead, which follows gringo's grammar.
//!
//! Only terms nest without bound, and those are parsed with a stack of their own. At a fault the parser
//! records where it stood, skips to the end of the statement, and goes on. `advice` puts faults into words.

mod directive;
mod plain;
mod rule;
mod term;
mod theory;

pub(crate) use plain::PlainRule;

use super::lexer::{Lexer, Mode};
use super::term::Term;
use super::token::{Kind, Span, Token};
use super::tree::{BodyPart, Head, Tree};

/// Where the parser could not go on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fault {
    pub(super) found: Token,
    /// The token before it, unless that belongs to an earlier statement.
    pub(super) previous: Option<Token>,
    pub(super) expected: Expected,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Expected {
    Statement,
    Literal,
    Term,
    /// The head is complete, so `:-` or a full stop.
    Neck,
    /// A part of the body is complete, so a comma or a full stop.
    Separator,
    /// A directive is complete, so a full stop.
    Stop,
    /// A comparison, as the term with this span is no atom.
    Relation(Span),
    /// The partner of the bracket with this span.
    Closing(Span),
    /// A term for `#const`, where the span has a variable, a pool or an interval.
    SingleValue(Span),
    /// In words.
    Other(&'static str),
}

type Parsed<T> = Result<T, Box<Fault>>;

/// The statements of a text, parsed as they are asked for.
pub(crate) fn statements(source: &str) -> Parser<'_> {
    Parser::new(source, 0)
}

/// The statement that starts at a byte and on a line of a text.
pub(crate) fn statement_at(source: &str, start: usize, line: u32) -> Tree<'_> {
    Parser { line, ..Parser::new(source, start) }.next().expect("a statement has a token")
}

/// A text that is one term and has no comment.
pub(crate) fn parse_term(source: &str) -> Option<Term<'_>> {
    let mut parser = Parser::new(source, 0);
    let term = parser.term().ok()?;
    (parser.at(Kind::End) && parser.lexer.comments.is_empty()).then_some(term)
}

pub(crate) struct Parser<'a> {
    source: &'a str,
    lexer: Lexer<'a>,
    token: Token,
    previous: Option<Token>,
    /// The line of the byte at `counted`.
    line: u32,
    counted: usize,
    /// The parts of the current statement, beside its head.
    neck: Option<Span>,
    body: Vec<BodyPart<'a>>,
    stop: usize,
}

impl<'a> Iterator for Parser<'a> {
    type Item = Tree<'a>;

    fn next(&mut self) -> Option<Tree<'a>> {
        if self.at(Kind::End) {
            return None;
        }
        let first = self.token.span;
        self.count_lines_to(first.start());
        self.previous = None;

        let head = match self.token.kind {
            Kind::Keyword(keyword) if keyword.starts_directive() => self.directive(keyword),
            Kind::WeakIf => self.weak_constraint(),
            _ => self.rule(),
        };
        let head = head.unwrap_or_else(|fault| self.recover(fault));

        let span = first.to(self.last_span());
        Some(Tree {
            source: self.source,
            span,
            line: self.line,
            comments: self.comments_before(span.end()),
            head,
            neck: self.neck.take(),
            body: std::mem::take(&mut self.body),
            stop: self.stop,
        })
    }
}

impl<'a> Parser<'a> {
    /// Lines are counted from `start`.
    pub(super) fn new(source: &'a str, start: usize) -> Self {
        let mut lexer = Lexer::new(source, start);
        let token = lexer.next_token();
        Self {
            source,
            lexer,
            token,
            previous: None,
            line: 1,
            counted: start,
            neck: None,
            body: Vec::new(),
            stop: start,
        }
    }

    #[inline]
    fn count_lines_to(&mut self, offset: usize) {
        let passed = &self.source.as_bytes()[self.counted..offset];
        self.line += passed.iter().filter(|&&byte| byte == b'\n').count() as u32;
        self.counted = offset;
    }

    #[inline]
    fn comments_before(&mut self, end: usize) -> Vec<Span> {
        let comments = &mut self.lexer.comments;
        match comments.partition_point(|comment| comment.start() < end) {
            0 => Vec::new(),
            count => comments.drain(..count).collect(),
        }
    }

    /// Skips the rest of a statement that has a fault.
    fn recover(&mut self, fault: Box<Fault>) -> Head<'a> {
        self.neck = None;
        self.body.clear();
        self.lexer.mode = Mode::Normal;

        let lacks_only_its_stop =
            matches!(fault.expected, Expected::Neck | Expected::Separator | Expected::Stop)
                && self.starts_line();
        if !lacks_only_its_stop {
            self.skip_to_next_statement();
        }
        self.stop = self.last_span().end();
        Head::Opaque(fault)
    }

    fn skip_to_next_statement(&mut self) {
        // The rest of this line may be the inside of a string.
        let is_in_string = self.token.span.of(self.source) == "\"";
        loop {
            let starts_directive =
                matches!(self.token.kind, Kind::Keyword(keyword) if keyword.starts_directive());
            if self.at(Kind::End) || starts_directive && self.previous.is_some() && self.starts_line() {
                return;
            }

            let Token { kind: skipped, span } = self.advance();
            let is_decimal_point = self.at(Kind::Number) && self.token.span.start() == span.end();
            let is_end = skipped == Kind::Stop && !is_decimal_point
                || skipped == Kind::CloseBracket && self.starts_line();
            if is_end && !self.at(Kind::OpenBracket) && (!is_in_string || self.starts_line()) {
                return;
            }
        }
    }

    fn starts_line(&self) -> bool {
        self.source[self.last_span().end()..self.token.span.start()].contains('\n')
    }

    /// That of the last token that the statement has taken.
    #[inline]
    fn last_span(&self) -> Span {
        let start = self.token.span.start();
        self.previous.map_or(Span::new(start, start), |token| token.span)
    }

    #[inline]
    fn at(&self, kind: Kind) -> bool {
        self.token.kind == kind
    }

    #[inline]
    fn follows(&self, kind: Kind) -> bool {
        self.previous.is_some_and(|token| token.kind == kind)
    }

    /// Takes the current token, and reads the next in the lexer's present mode.
    #[inline]
    fn advance(&mut self) -> Token {
        let taken = std::mem::replace(&mut self.token, self.lexer.next_token());
        self.previous = Some(taken);
        taken
    }

    fn advance_into(&mut self, mode: Mode) -> Token {
        self.lexer.mode = mode;
        self.advance()
    }

    #[inline]
    fn take(&mut self, kind: Kind) -> bool {
        let is_there = self.at(kind);
        if is_there {
            self.advance();
        }
        is_there
    }

    #[cold]
    fn fault(&self, expected: Expected) -> Box<Fault> {
        Box::new(Fault { found: self.token, previous: self.previous, expected })
    }

    #[inline]
    fn expect(&mut self, kind: Kind, expected: Expected) -> Parsed<Span> {
        if self.at(kind) { Ok(self.advance().span) } else { Err(self.fault(expected)) }
    }

    /// `what` names the token for the user.
    fn expect_text(&mut self, kind: Kind, what: &'static str) -> Parsed<&'a str> {
        Ok(self.expect(kind, Expected::Other(what))?.of(self.source))
    }

    /// Takes the full stop.
    #[inline]
    fn finish(&mut self, expected: Expected) -> Parsed<()> {
        self.stop = self.last_span().end();
        self.expect(Kind::Stop, expected).map(drop)
    }

    /// One or more items.
    fn separated<T>(
        &mut self,
        separator: Kind,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.take(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// `{ item; item }`, perhaps without items.
    fn braced<T>(&mut self, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let open = self.expect(Kind::OpenBrace, Expected::Other("`{`"))?;
        let items =
            if self.at(Kind::CloseBrace) { Vec::new() } else { self.separated(Kind::Semicolon, item)? };
        self.expect(Kind::CloseBrace, Expected::Closing(open))?;
        Ok(items)
    }
}
