//! Parses the statements that start with a `#` word, and weak constraints.

use super::{Expected, Parsed, Parser};
use crate::syntax::lexer::{Lexer, Mode};
use crate::syntax::term::{NodeKind, Subterm};
use crate::syntax::token::{Keyword, Kind, Operator, Relation};
use crate::syntax::tree::{Core, Cost, Directive, Element, Head, Literal};
use crate::syntax::{Predicate, number_value};

const MINUS: Kind = Kind::Operator(Operator::Minus);
const SLASH: Kind = Kind::Operator(Operator::Divide);

impl<'a> Parser<'a> {
    pub(super) fn weak_constraint(&mut self) -> Parsed<Head<'a>> {
        self.neck_and_body()?;
        let cost = self.bracketed("the cost in brackets, as in `[1@0, X]`", Self::cost)?;
        Ok(Head::Directive(Box::new(Directive::Weak(cost))))
    }

    pub(super) fn directive(&mut self, keyword: Keyword) -> Parsed<Head<'a>> {
        self.advance();
        let directive = match keyword {
            Keyword::Show => self.show()?,
            Keyword::Project if !self.is_at_signature() => self.project_atom()?,
            Keyword::External => self.external()?,
            Keyword::Edge => self.edge()?,
            Keyword::Heuristic => self.heuristic()?,
            Keyword::Const => self.constant()?,
            _ => {
                let directive = self.directive_without_body(keyword)?;
                self.finish(Expected::Stop)?;
                directive
            }
        };
        Ok(Head::Directive(Box::new(directive)))
    }

    fn directive_without_body(&mut self, keyword: Keyword) -> Parsed<Directive<'a>> {
        Ok(match keyword {
            Keyword::ShowSignature => Directive::ShowSignature(Some(self.signature()?)),
            Keyword::Defined => Directive::Defined(self.signature()?),
            Keyword::Project => Directive::ProjectSignature(self.signature()?),
            Keyword::Include => self.include()?,
            Keyword::Program => self.program()?,
            Keyword::Script => self.script()?,
            Keyword::Theory => self.theory_definition()?,
            _ => {
                let element =
                    |this: &mut Self| Ok((this.cost()?, this.optional_condition()?.unwrap_or_default()));
                Directive::Optimize {
                    is_maximize: keyword == Keyword::Maximize,
                    elements: self.braced(element)?,
                }
            }
        })
    }

    /// A colon and a body, or neither, and the full stop.
    fn optional_body(&mut self) -> Parsed<()> {
        if self.at(Kind::Colon) { self.neck_and_body() } else { self.finish(Expected::Stop) }
    }

    fn bracketed<T>(&mut self, what: &'static str, inside: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let open = self.expect(Kind::OpenBracket, Expected::Other(what))?;
        let content = inside(self)?;
        self.expect(Kind::CloseBracket, Expected::Closing(open))?;
        Ok(content)
    }

    fn weight_and_priority(&mut self) -> Parsed<Cost<'a>> {
        let weight = self.term()?;
        let priority = if self.take(Kind::At) { Some(self.term()?) } else { None };
        Ok(Cost { weight, priority, tuple: Vec::new() })
    }

    fn cost(&mut self) -> Parsed<Cost<'a>> {
        let mut cost = self.weight_and_priority()?;
        while self.take(Kind::Comma) {
            cost.tuple.push(self.term()?);
        }
        Ok(cost)
    }

    fn is_at_signature(&self) -> bool {
        let mut ahead = Lexer::new(self.source, self.token.span.end());
        let name = if self.at(MINUS) { ahead.next_token() } else { self.token };
        name.kind == Kind::Name && ahead.next_token().kind == SLASH
    }

    fn signature(&mut self) -> Parsed<Predicate<'a>> {
        const WHAT: &str = "a predicate, as in `p/2`";
        let is_negated = self.take(MINUS);
        let name = self.expect_text(Kind::Name, WHAT)?;
        self.expect_text(SLASH, WHAT)?;
        let arity = number_value(self.expect_text(Kind::Number, "the number of arguments")?);
        Ok(Predicate { is_negated, name, arity: arity.map_or(usize::MAX, |arity| arity as usize) })
    }

    fn show(&mut self) -> Parsed<Directive<'a>> {
        if self.at(Kind::Stop) {
            self.finish(Expected::Stop)?;
            return Ok(Directive::ShowSignature(None));
        }

        let term = self.term()?;
        // Unlike the other directives, this one takes no colon before an empty body.
        if self.at(Kind::Colon)
            && Lexer::new(self.source, self.token.span.end()).next_token().kind == Kind::Stop
        {
            self.advance();
            return Err(self.fault(Expected::Literal));
        }
        self.optional_body()?;
        Ok(Directive::ShowTerm(term))
    }

    fn project_atom(&mut self) -> Parsed<Directive<'a>> {
        let atom = self.atom()?;
        self.optional_body()?;
        Ok(Directive::ProjectAtom(atom))
    }

    fn external(&mut self) -> Parsed<Directive<'a>> {
        let atom = self.atom()?;
        let subject = Literal { negations: 0, span: atom.span(), core: Core::Atom(atom) };
        self.optional_body()?;

        let value = if self.at(Kind::OpenBracket) { Some(self.bracketed("`[`", Self::term)?) } else { None };
        Ok(Directive::External { declared: Element { subject: Some(subject), ..Element::default() }, value })
    }

    fn edge(&mut self) -> Parsed<Directive<'a>> {
        const WHAT: &str = "a pair of nodes, as in `(X,Y)`";
        let pair = |this: &mut Self| {
            let from = this.term()?;
            this.expect_text(Kind::Comma, WHAT)?;
            Ok([from, this.term()?])
        };
        let open = self.expect(Kind::OpenParen, Expected::Other(WHAT))?;
        let pairs = self.separated(Kind::Semicolon, pair)?;
        self.expect(Kind::CloseParen, Expected::Closing(open))?;

        self.optional_body()?;
        Ok(Directive::Edge(pairs))
    }

    fn heuristic(&mut self) -> Parsed<Directive<'a>> {
        let atom = self.atom()?;
        self.optional_body()?;

        let advice = self.bracketed("a value and a modifier in brackets, as in `[1, true]`", |this| {
            let mut advice = this.weight_and_priority()?;
            this.expect_text(Kind::Comma, "`,` and a modifier, such as `true` or `level`")?;
            advice.tuple.push(this.term()?);
            Ok(advice)
        })?;
        Ok(Directive::Heuristic { atom, advice })
    }

    fn constant(&mut self) -> Parsed<Directive<'a>> {
        let name = self.expect_text(Kind::Name, "the constant's name, which starts with a small letter")?;
        self.expect_text(Kind::Relation(Relation::Equal), "`=`")?;
        let value = self.term()?;
        let is_open = |part: &Subterm<'_, '_>| {
            part.has_several_values() || matches!(part.kind(), NodeKind::Variable | NodeKind::Anonymous)
        };
        if let Some(part) = value.root().descendants().find(is_open) {
            return Err(self.fault(Expected::SingleValue(part.span())));
        }
        self.finish(Expected::Stop)?;

        let mode = |this: &mut Self| this.one_of(&["default", "override"], "`default` or `override`");
        let mode = if self.at(Kind::OpenBracket) { Some(self.bracketed("`[`", mode)?) } else { None };
        Ok(Directive::Const { name, value, mode })
    }

    /// A name with one of these spellings.
    pub(super) fn one_of(&mut self, words: &[&str], what: &'static str) -> Parsed<&'a str> {
        if !words.contains(&self.token.span.of(self.source)) {
            return Err(self.fault(Expected::Other(what)));
        }
        self.expect_text(Kind::Name, what)
    }

    fn include(&mut self) -> Parsed<Directive<'a>> {
        if !self.take(Kind::Relation(Relation::Less)) {
            return Ok(Directive::IncludeFile(
                self.expect_text(Kind::String, "a file's name in double quotes")?,
            ));
        }
        let name = self.expect_text(Kind::Name, "a name, as in `<incmode>`")?;
        self.expect_text(Kind::Relation(Relation::Greater), "`>`")?;
        Ok(Directive::IncludeBuiltIn(name))
    }

    fn program(&mut self) -> Parsed<Directive<'a>> {
        let name = self.expect_text(Kind::Name, "the name of a program part")?;
        let mut parameters = Vec::new();
        if self.at(Kind::OpenParen) {
            let open = self.advance().span;
            if !self.at(Kind::CloseParen) {
                let parameter =
                    |this: &mut Self| this.expect_text(Kind::Name, "a name that starts with a small letter");
                parameters = self.separated(Kind::Comma, parameter)?;
            }
            self.expect(Kind::CloseParen, Expected::Closing(open))?;
        }
        Ok(Directive::Program { name, parameters })
    }

    fn script(&mut self) -> Parsed<Directive<'a>> {
        const WHAT: &str = "the language, as in `(python)`";
        let keyword = self.last_span();
        let open = self.expect(Kind::OpenParen, Expected::Other(WHAT))?;
        // No word is reserved here.
        let language = self.expect_text(if self.at(Kind::Not) { Kind::Not } else { Kind::Name }, WHAT)?;
        if !self.at(Kind::CloseParen) {
            return Err(self.fault(Expected::Closing(open)));
        }
        if self.lexer.comments.last().is_some_and(|comment| comment.start() > keyword.start()) {
            return Err(self.fault(Expected::Other("the language without a comment beside it")));
        }

        self.advance_into(Mode::Code);
        self.lexer.mode = Mode::Normal;
        Ok(Directive::Script { language, code: self.expect_text(Kind::Code, "`#end` after the script")? })
    }
}
