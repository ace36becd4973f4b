//! Parses theory atoms and `#theory` definitions.
//!
//! Both have tokens of their own. The parser is always one token ahead, so it switches the lexer's mode as
//! it takes the token before the first that the new mode applies to.

use super::{Expected, Parsed, Parser};
use crate::syntax::lexer::Mode;
use crate::syntax::term::NodeKind;
use crate::syntax::token::{Keyword, Kind, Operator, Token};
use crate::syntax::tree::{Directive, TheoryAtom, TheoryElement, TheoryTerms};

/// A bracket of a theory term that is still open.
struct Bracket {
    open: Token,
    is_tuple: bool,
    commas: usize,
}

impl Bracket {
    /// It may be empty, and a tuple of one term ends in a comma.
    fn may_close_after(&self, last: Token) -> bool {
        last == self.open || last.kind == Kind::Comma && self.is_tuple && self.commas == 1
    }
}

fn is_operator(kind: Kind) -> bool {
    kind == Kind::TheoryOperator || kind == Kind::Not
}

fn closer(open: Kind) -> Option<Kind> {
    match open {
        Kind::OpenParen => Some(Kind::CloseParen),
        Kind::OpenBrace => Some(Kind::CloseBrace),
        Kind::OpenBracket => Some(Kind::CloseBracket),
        _ => None,
    }
}

impl<'a> Parser<'a> {
    pub(super) fn theory_atom(&mut self) -> Parsed<Box<TheoryAtom<'a>>> {
        let start = self.advance().span;
        let unnamed = self.fault(Expected::Other("the name of a theory atom"));
        let name = self.term()?;
        if !matches!(name.root().kind(), NodeKind::Constant | NodeKind::Function) {
            return Err(unnamed);
        }
        let (mut elements, mut guard) = (None, None);
        if self.at(Kind::OpenBrace) {
            self.lexer.mode = Mode::Theory;
            elements = Some(self.braced(Self::theory_element)?);
            guard = is_operator(self.token.kind).then(|| self.theory_terms(false)).transpose()?;
            self.lexer.mode = Mode::Normal;
        }
        Ok(Box::new(TheoryAtom { span: start.to(self.last_span()), name, elements, guard }))
    }

    fn theory_element(&mut self) -> Parsed<TheoryElement<'a>> {
        let terms = if self.at(Kind::Colon) { self.no_tokens() } else { self.theory_terms(true)? };
        self.lexer.mode = Mode::Normal;
        let condition = self.optional_condition()?;
        self.lexer.mode = Mode::Theory;
        Ok(TheoryElement { terms, condition })
    }

    fn no_tokens(&self) -> TheoryTerms<'a> {
        TheoryTerms { source: self.source, tokens: Vec::new() }
    }

    /// Operands with operators before and between them. In a list, commas may stand between such terms.
    fn theory_terms(&mut self, is_list: bool) -> Parsed<TheoryTerms<'a>> {
        let mut terms = self.no_tokens();
        let mut brackets: Vec<Bracket> = Vec::new();
        let mut has_operand = false;
        loop {
            let kind = self.token.kind;
            let innermost = brackets.last_mut();
            let is_closing = innermost.as_ref().is_some_and(|bracket| {
                let may_lack_term = self.previous.is_some_and(|last| bracket.may_close_after(last));
                closer(bracket.open.kind) == Some(kind) && (has_operand || may_lack_term)
            });
            let is_application = has_operand && kind == Kind::OpenParen && self.follows(Kind::Name);

            if is_closing {
                brackets.pop();
                has_operand = true;
            } else if is_operator(kind) {
                has_operand = false;
            } else if is_application || !has_operand && closer(kind).is_some() {
                brackets.push(Bracket {
                    open: self.token,
                    is_tuple: kind == Kind::OpenParen && !is_application,
                    commas: 0,
                });
                has_operand = false;
            } else if !has_operand {
                self.check_theory_leaf()?;
                has_operand = true;
            } else if kind == Kind::Comma && (is_list || innermost.is_some()) {
                if let Some(bracket) = innermost {
                    bracket.commas += 1;
                }
                has_operand = false;
            } else {
                return match innermost {
                    Some(bracket) => Err(self.fault(Expected::Closing(bracket.open.span))),
                    None => Ok(terms),
                };
            }
            terms.tokens.push(self.advance());
        }
    }

    fn check_theory_leaf(&self) -> Parsed<()> {
        match self.token.kind {
            Kind::Name | Kind::Number | Kind::String | Kind::Variable => Ok(()),
            Kind::Keyword(Keyword::Infimum | Keyword::Supremum) => Ok(()),
            _ => Err(self.fault(Expected::Term)),
        }
    }

    /// After `#theory`, up to the full stop.
    pub(super) fn theory_definition(&mut self) -> Parsed<Directive<'a>> {
        let name = self.expect_text(Kind::Name, "the theory's name")?;
        self.lexer.mode = Mode::Definition;
        let open = self.expect(Kind::OpenBrace, Expected::Other("`{`"))?;

        // gringo also takes a `;` before the first definition.
        let mut definitions = Vec::new();
        if self.take(Kind::Semicolon) || !self.at(Kind::CloseBrace) {
            definitions = self.separated(Kind::Semicolon, Self::definition)?;
        }
        self.lexer.mode = Mode::Normal;
        self.expect(Kind::CloseBrace, Expected::Closing(open))?;
        Ok(Directive::Theory { name, definitions })
    }

    fn definition(&mut self) -> Parsed<&'a str> {
        let first = self.token.span;
        if self.take(Kind::Operator(Operator::And)) {
            self.atom_definition()?;
        } else {
            self.expect_text(Kind::Name, "the name of a kind of term, or `&`")?;
            self.operators(Kind::Semicolon, Self::operator_definition)?;
        }
        Ok(first.to(self.last_span()).of(self.source))
    }

    /// `name/arity : term, { operators }, term, place`, in which the operators and their term are optional.
    fn atom_definition(&mut self) -> Parsed<()> {
        const TERM: &str = "the name of a kind of term";
        self.expect_text(Kind::Name, "the name of a theory atom")?;
        self.expect_text(Kind::Operator(Operator::Divide), "`/`")?;
        self.expect_text(Kind::Number, "the number of arguments")?;
        self.expect_text(Kind::Colon, "`:`")?;
        self.expect_text(Kind::Name, TERM)?;
        self.expect_text(Kind::Comma, "`,`")?;

        if self.at(Kind::OpenBrace) {
            self.operators(Kind::Comma, |_| Ok(()))?;
            self.expect_text(Kind::Comma, "`,`")?;
            self.expect_text(Kind::Name, TERM)?;
            self.expect_text(Kind::Comma, "`,`")?;
        }
        self.one_of(&["head", "body", "any", "directive"], "`head`, `body`, `any` or `directive`").map(drop)
    }

    /// Operators in braces, each with what `rest` takes after it.
    fn operators(&mut self, separator: Kind, rest: fn(&mut Self) -> Parsed<()>) -> Parsed<()> {
        self.lexer.mode = Mode::Theory;
        let open = self.expect(Kind::OpenBrace, Expected::Other("`{`"))?;

        let mut goes_on = !self.at(Kind::CloseBrace);
        while goes_on {
            if !is_operator(self.token.kind) {
                return Err(self.fault(Expected::Other("an operator")));
            }
            self.advance_into(Mode::Definition);
            rest(self)?;
            self.lexer.mode = Mode::Theory;
            goes_on = self.take(separator);
        }
        self.lexer.mode = Mode::Definition;
        self.expect(Kind::CloseBrace, Expected::Closing(open)).map(drop)
    }

    /// `: priority, unary` or `: priority, binary, side`.
    fn operator_definition(&mut self) -> Parsed<()> {
        self.expect_text(Kind::Colon, "`:`")?;
        self.expect_text(Kind::Number, "the operator's priority")?;
        self.expect_text(Kind::Comma, "`,`")?;
        if self.one_of(&["unary", "binary"], "`unary` or `binary`")? == "binary" {
            self.expect_text(Kind::Comma, "`,`")?;
            self.one_of(&["left", "right"], "`left` or `right`")?;
        }
        Ok(())
    }
}
