//! Parses rules: heads, bodies, literals and aggregates.

use super::{Expected, Parsed, Parser};
use crate::syntax::term::Term;
use crate::syntax::token::{Keyword, Kind, Operator, Relation};
use crate::syntax::tree::{Aggregate, BodyPart, Core, Disjuncts, Element, Guard, Head, Literal};

const AMPERSAND: Kind = Kind::Operator(Operator::And);

/// A literal and an aggregate can both start with a term and a relation.
enum Start<'a> {
    Literal(Literal<'a>),
    /// The parser stands at the aggregate's function or brace.
    Aggregate(Option<Guard<'a>>),
}

impl<'a> Parser<'a> {
    #[inline]
    pub(super) fn rule(&mut self) -> Parsed<Head<'a>> {
        let head = self.head()?;
        if self.at(Kind::If) {
            self.neck_and_body()?;
        } else {
            self.finish(Expected::Neck)?;
        }
        Ok(head)
    }

    #[inline]
    fn head(&mut self) -> Parsed<Head<'a>> {
        match self.token.kind {
            Kind::If => return Ok(Head::Empty),
            AMPERSAND => return Ok(Head::Theory(self.theory_atom()?)),
            kind if !kind.starts_literal() && !kind.starts_aggregate() => {
                return Err(self.fault(Expected::Statement));
            }
            _ => {}
        }

        let negations = self.negations();
        match self.literal_or_aggregate(negations, negations == 0)? {
            Start::Aggregate(left) => Ok(Head::Aggregate(self.aggregate(left, true)?)),
            Start::Literal(first) => self.disjunction(first),
        }
    }

    #[inline]
    fn disjunction(&mut self, mut subject: Literal<'a>) -> Parsed<Head<'a>> {
        let mut elements = Vec::new();
        loop {
            let condition = self.optional_condition()?;
            // After a colon, commas belong to the condition.
            let goes_on = self.take(Kind::Semicolon)
                || self.take(Kind::Bar)
                || condition.is_none() && self.take(Kind::Comma);
            let element = Element { tuple: Vec::new(), subject: Some(subject), condition };
            if !goes_on && elements.is_empty() {
                return Ok(Head::Disjunction(Disjuncts::One(element)));
            }
            elements.push(element);
            if !goes_on {
                return Ok(Head::Disjunction(Disjuncts::Several(elements)));
            }
            subject = self.literal()?;
        }
    }

    /// Takes the current token as the neck, and then the body, which may be empty, and the full stop.
    pub(super) fn neck_and_body(&mut self) -> Parsed<()> {
        self.neck = Some(self.advance().span);
        let mut goes_on = !self.at(Kind::Stop);
        while goes_on {
            let part = self.body_part()?;
            goes_on = self.take(Kind::Semicolon)
                || !matches!(part, BodyPart::Conditional(_)) && self.take(Kind::Comma);
            self.body.push(part);
        }
        self.finish(Expected::Separator)
    }

    #[inline]
    fn body_part(&mut self) -> Parsed<BodyPart<'a>> {
        let negations = self.negations();
        if self.at(AMPERSAND) {
            return Ok(BodyPart::Theory { negations, atom: self.theory_atom()? });
        }

        Ok(match self.literal_or_aggregate(negations, true)? {
            Start::Aggregate(left) => {
                BodyPart::Aggregate { negations, aggregate: self.aggregate(left, false)? }
            }
            Start::Literal(literal) => match self.optional_condition()? {
                None => BodyPart::Literal(literal),
                condition => BodyPart::Conditional(Box::new(Element {
                    tuple: Vec::new(),
                    subject: Some(literal),
                    condition,
                })),
            },
        })
    }

    #[inline]
    fn negations(&mut self) -> u8 {
        let mut count = 0;
        while count < 2 && self.take(Kind::Not) {
            count += 1;
        }
        count
    }

    fn literal(&mut self) -> Parsed<Literal<'a>> {
        let negations = self.negations();
        match self.literal_or_aggregate(negations, false)? {
            Start::Literal(literal) => Ok(literal),
            Start::Aggregate(_) => Err(self.fault(Expected::Literal)),
        }
    }

    #[inline]
    fn literal_or_aggregate(&mut self, negations: u8, may_be_aggregate: bool) -> Parsed<Start<'a>> {
        let at_aggregate = |this: &Self| may_be_aggregate && this.token.kind.starts_aggregate();
        let first = self.token.span;
        let core = match self.token.kind {
            _ if at_aggregate(self) => return Ok(Start::Aggregate(None)),
            Kind::Keyword(value @ (Keyword::True | Keyword::False)) => {
                self.advance();
                Core::Boolean(value == Keyword::True)
            }
            kind if !kind.starts_term() => return Err(self.fault(Expected::Literal)),
            _ => {
                let term = self.term()?;
                let relation = self.relation();
                if at_aggregate(self) {
                    return Ok(Start::Aggregate(Some(Guard { relation, term })));
                }
                self.atom_or_comparison(term, relation)?
            }
        };
        Ok(Start::Literal(Literal { negations, core, span: first.to(self.last_span()) }))
    }

    #[inline]
    fn atom_or_comparison(&mut self, first: Term<'a>, mut relation: Option<Relation>) -> Parsed<Core<'a>> {
        if relation.is_none() {
            let is_atom = first.root().unsigned_atom().is_some();
            return if is_atom {
                Ok(Core::Atom(first))
            } else {
                Err(self.fault(Expected::Relation(first.span())))
            };
        }

        let mut guards = Vec::new();
        while relation.is_some() {
            guards.push(Guard { relation, term: self.term()? });
            relation = self.relation();
        }
        Ok(Core::Comparison(first, guards))
    }

    #[inline]
    fn relation(&mut self) -> Option<Relation> {
        let Kind::Relation(relation) = self.token.kind else { return None };
        self.advance();
        Some(relation)
    }

    /// A colon, and any number of literals.
    #[inline]
    pub(super) fn optional_condition(&mut self) -> Parsed<Option<Vec<Literal<'a>>>> {
        if !self.take(Kind::Colon) {
            return Ok(None);
        }
        if !self.token.kind.starts_literal() {
            return Ok(Some(Vec::new()));
        }
        self.separated(Kind::Comma, Self::literal).map(Some)
    }

    fn aggregate(&mut self, left: Option<Guard<'a>>, is_head: bool) -> Parsed<Box<Aggregate<'a>>> {
        let function = match self.token.kind {
            Kind::Keyword(Keyword::Function(function)) => {
                self.advance();
                Some(function)
            }
            _ => None,
        };
        let elements = self.braced(|this| this.element(function.is_some(), is_head))?;

        let relation = self.relation();
        let has_right = relation.is_some() || self.token.kind.starts_term();
        let right = if has_right { Some(Guard { relation, term: self.term()? }) } else { None };
        Ok(Box::new(Aggregate { left, function, elements, right }))
    }

    /// Under a function, an element starts with a tuple, and has a subject only in a head.
    fn element(&mut self, has_function: bool, is_head: bool) -> Parsed<Element<'a>> {
        let mut element = Element::default();
        if has_function && !self.at(Kind::Colon) {
            element.tuple = self.separated(Kind::Comma, Self::term)?;
        }
        if has_function && is_head {
            self.expect(Kind::Colon, Expected::Other("`:` and the atom to choose"))?;
        }
        if !has_function || is_head {
            element.subject = Some(self.literal()?);
        }
        element.condition = self.optional_condition()?;
        Ok(element)
    }
}
