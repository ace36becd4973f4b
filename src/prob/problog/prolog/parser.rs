//! Reads ProbLog's clauses as terms. It takes more than can be grounded here, so that a syntax error is told
//! from what only ProbLog can run.

use super::beyond;
pub(super) use super::token::Form;
use super::token::{Class, Lexer, Token};
use crate::prob::problog::refusal;
use crate::syntax::prolog::operators::{ARGUMENT, infix, prefix};
use crate::syntax::{Mistake, Predicate, Span};

/// It bounds the depth of all recursion over terms.
const DEEPEST: usize = 200;

const CLAUSE: u16 = 1200;

#[derive(Clone, Debug)]
pub(super) struct Term<'a> {
    pub form: Form,
    /// The token, or the functor.
    pub text: &'a str,
    pub arguments: Vec<Term<'a>>,
    pub span: Span,
    /// Whether it stands in parentheses, which its span includes.
    pub is_grouped: bool,
}

impl<'a> Term<'a> {
    /// The arguments, if it is this operator.
    pub fn operands(&self, operator: &str) -> Option<&[Term<'a>]> {
        (self.form == Form::Operator && self.text == operator).then_some(&self.arguments)
    }

    /// The members of a chain of this operator, or else the term alone.
    pub fn chain(&self, operator: &str) -> &[Term<'a>] {
        self.operands(operator).unwrap_or(std::slice::from_ref(self))
    }

    /// What stands after `\+` or `not`.
    pub fn negated(&self) -> Option<&Term<'a>> {
        match (self.form, self.text, &self.arguments[..]) {
            (Form::Operator | Form::Name, "\\+" | "not", [inner]) => Some(inner),
            _ => None,
        }
    }

    /// The term and all that is in it, from left to right.
    pub fn parts(&self) -> impl Iterator<Item = &Term<'a>> {
        let mut todo = vec![self];
        std::iter::from_fn(move || {
            let next = todo.pop()?;
            todo.extend(next.arguments.iter().rev());
            Some(next)
        })
    }

    /// The functor without quotes.
    pub fn name(&self) -> &'a str {
        self.text.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')).unwrap_or(self.text)
    }

    pub fn predicate(&self) -> Predicate<'a> {
        Predicate::new(self.name(), self.arguments.len())
    }
}

pub(super) struct Statement<'a> {
    pub term: Term<'a>,
    /// With the full stop.
    pub span: Span,
}

/// Also gives the comments that gringo would read in another way.
pub(super) fn parse(text: &str) -> Result<(Vec<Statement<'_>>, Vec<Span>), Mistake> {
    let mut lexer = Lexer::new(text);
    let next = lexer.next_token()?;
    let mut parser = Parser { text, lexer, next, last: next.span };
    let mut statements = Vec::new();
    while parser.next.class != Class::End {
        let term = parser.term(CLAUSE, 0)?;
        if parser.next.class != Class::Stop {
            return Err(parser.unfinished(None));
        }
        let span = term.span.to(parser.advance()?.span);
        statements.push(Statement { term, span });
    }
    Ok((statements, parser.lexer.foreign_comments))
}

struct Parser<'a> {
    text: &'a str,
    lexer: Lexer<'a>,
    next: Token<'a>,
    /// Of the token before the next.
    last: Span,
}

fn syntax_error(cause: &str, span: Span) -> Mistake {
    refusal(format!("syntax error: {cause}"), span, "")
}

impl<'a> Parser<'a> {
    fn advance(&mut self) -> Result<Token<'a>, Mistake> {
        self.last = self.next.span;
        Ok(std::mem::replace(&mut self.next, self.lexer.next_token()?))
    }

    fn takes(&mut self, text: &str) -> Result<bool, Mistake> {
        let is_there = self.next.text == text;
        if is_there {
            self.advance()?;
        }
        Ok(is_there)
    }

    fn is_at_arguments(&self) -> bool {
        self.next.text == "(" && self.next.span.start() == self.last.end()
    }

    /// For a token that cannot continue the term before it. `open` is the innermost open bracket.
    fn unfinished(&self, open: Option<Span>) -> Mistake {
        let Token { class, text, span } = self.next;
        let is_on_new_line = self.text[self.last.end()..span.start()].contains('\n');
        match open {
            _ if infix(text).is_some() => {
                syntax_error(&format!("this `{text}` needs parentheses around it or its operands"), span)
            }
            Some(open) if matches!(class, Class::Stop | Class::End) => {
                syntax_error("this parenthesis is never closed", open)
            }
            _ if matches!(text, ")" | "]") => syntax_error(&format!("nothing opens this `{text}`"), span),
            None if is_on_new_line || class == Class::End => {
                syntax_error("a full stop is missing at the end of this statement", self.last)
            }
            _ => {
                syntax_error(&format!("a comma, an operator or a full stop is missing before `{text}`"), span)
            }
        }
    }

    fn term(&mut self, most: u16, mut depth: usize) -> Result<Term<'a>, Mistake> {
        let (mut left, mut priority) = self.operand(most, depth)?;
        while let Some([own, before, after]) = infix(self.next.text)
            && own <= most
            && priority <= before
        {
            let text = self.advance()?.text;
            depth += 1;
            let mut arguments = vec![left];
            if matches!(text, "," | ";") {
                arguments.push(self.term(before, depth)?);
                while self.takes(text)? {
                    arguments.push(self.term(before, depth)?);
                }
            } else {
                arguments.push(self.term(after, depth)?);
            }
            let span = arguments[0].span.to(self.last);
            (left, priority) = (Term { form: Form::Operator, text, arguments, span, is_grouped: false }, own);
        }
        Ok(left)
    }

    /// With its priority.
    fn operand(&mut self, most: u16, depth: usize) -> Result<(Term<'a>, u16), Mistake> {
        let Token { class, text, span } = self.next;
        if depth > DEEPEST {
            return Err(beyond("this term is nested too deeply", span, ""));
        }
        if matches!(class, Class::Stop | Class::End) || matches!(text, ")" | "]" | "," | ";" | "|") {
            let place = if class == Class::End { self.last } else { span };
            return Err(syntax_error("a goal or a term is missing here", place));
        }
        self.advance()?;

        let is_name = class == Class::Leaf(Form::Name)
            && (self.is_at_arguments() || matches!(self.next.text, ")" | "," | "."));
        let (form, arguments, priority) = match (class, prefix(text).filter(|_| !is_name)) {
            (_, Some([own, _])) if own > most => {
                return Err(syntax_error(&format!("this `{text}` and its operand need parentheses"), span));
            }
            (_, Some([own, after])) => (Form::Operator, vec![self.term(after, depth + 1)?], own),
            (Class::Bracket, _) if text == "(" => {
                let inner = self.term(CLAUSE, depth + 1)?;
                self.close(")", span)?;
                return Ok((Term { span: span.to(self.last), is_grouped: true, ..inner }, 0));
            }
            (Class::Bracket, _) if self.takes("]")? => (Form::List, Vec::new(), 0),
            (Class::Bracket, _) => (Form::List, self.members("]", span, depth)?, 0),
            (Class::Leaf(Form::Name) | Class::Sign, _) if self.is_at_arguments() => {
                let open = self.advance()?.span;
                (Form::Name, self.members(")", open, depth)?, 0)
            }
            (Class::Sign, _) if !matches!(self.next.text, ")" | ",") => {
                return Err(syntax_error(&format!("a term is missing before `{text}`"), span));
            }
            (Class::Leaf(form), _) => (form, Vec::new(), 0),
            _ => (Form::Name, Vec::new(), 0),
        };
        Ok((Term { form, text, arguments, span: span.to(self.last), is_grouped: false }, priority))
    }

    /// The arguments of a compound term, or the members and the tail of a list.
    fn members(&mut self, closing: &str, open: Span, depth: usize) -> Result<Vec<Term<'a>>, Mistake> {
        let mut members = vec![self.term(ARGUMENT, depth + 1)?];
        while self.takes(",")? || closing == "]" && self.takes("|")? {
            members.push(self.term(ARGUMENT, depth + 1)?);
        }
        if infix(self.next.text).is_some_and(|[own, ..]| own > ARGUMENT) {
            let cause = format!("`{}` cannot stand in an argument here", self.next.text);
            return Err(beyond(cause, self.next.span, "write one statement for each case"));
        }
        self.close(closing, open)?;
        Ok(members)
    }

    fn close(&mut self, closing: &str, open: Span) -> Result<(), Mistake> {
        if self.takes(closing)? { Ok(()) } else { Err(self.unfinished(Some(open))) }
    }
}
