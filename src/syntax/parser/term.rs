//! Parses a term by operator precedence, with stacks in place of recursion.
//!
//! Operands go to the list of nodes at once. An operator waits on its stack until one that binds less
//! tightly follows, or its bracket closes, and then becomes the node above the last operands.

use smallvec::SmallVec;

use super::{Expected, Parsed, Parser};
use crate::syntax::term::{Node, NodeKind, Nodes, Term};
use crate::syntax::token::{Keyword, Kind, Operator, Span};

#[derive(Clone, Copy)]
struct Waiting {
    kind: NodeKind,
    token: Span,
}

/// A bracket that is still open.
#[derive(Clone, Copy)]
struct Bracket {
    kind: NodeKind,
    /// The first token of its term, its name, and the bracket itself.
    first: Span,
    name: Span,
    open: Span,
    /// The bracket or the `;` that its current group follows.
    before_group: Span,
    /// Where its nodes, those of its current group, and its waiting operators start.
    nodes_start: usize,
    group_start: usize,
    operators_start: usize,
}

#[derive(Default)]
struct Builder {
    nodes: Nodes,
    operators: SmallVec<[Waiting; 4]>,
    brackets: SmallVec<[Bracket; 2]>,
    /// Whether an operand has just ended.
    has_operand: bool,
}

impl Builder {
    /// Adds the node above all those from `start` on.
    #[inline]
    fn close(&mut self, kind: NodeKind, start: usize, span: Span, token: Span) {
        self.nodes.push(Node { kind, span, token, size: (self.nodes.len() - start + 1) as u32 });
    }

    #[inline]
    fn leaf(&mut self, kind: NodeKind, span: Span, token: Span) {
        self.close(kind, self.nodes.len(), span, token);
        self.has_operand = true;
    }

    #[inline]
    fn open(&mut self, kind: NodeKind, first: Span, name: Span, open: Span) {
        let (start, operators_start) = (self.nodes.len(), self.operators.len());
        self.brackets.push(Bracket {
            kind,
            first,
            name,
            open,
            before_group: open,
            nodes_start: start,
            group_start: start,
            operators_start,
        });
    }

    /// Applies the waiting operators of the innermost bracket, down to those of this precedence.
    #[inline]
    fn apply_operators(&mut self, least_precedence: u8) {
        let floor = self.brackets.last().map_or(0, |bracket| bracket.operators_start);
        while let Some(&Waiting { kind, token }) = self.operators[floor..].last() {
            let right = self.nodes[self.nodes.len() - 1];
            let right_start = self.nodes.len() - right.size as usize;
            match kind {
                NodeKind::Binary(operator) if operator.precedence() < least_precedence => return,
                NodeKind::Binary(_) => {
                    let left = self.nodes[right_start - 1];
                    self.close(kind, right_start - left.size as usize, left.span.to(right.span), token);
                }
                _ => self.close(kind, right_start, token.to(right.span), token),
            }
            self.operators.pop();
        }
    }

    fn innermost(&self) -> Option<NodeKind> {
        self.brackets.last().map(|bracket| bracket.kind)
    }
}

impl<'a> Parser<'a> {
    #[inline]
    pub(super) fn term(&mut self) -> Parsed<Term<'a>> {
        let mut builder = Builder::default();
        loop {
            if !builder.has_operand && !self.ends_group_without_term(&builder) {
                self.operand(&mut builder)?;
            } else if let Kind::Operator(operator) = self.token.kind {
                // Only `**` groups to the right.
                builder.apply_operators(operator.precedence() + u8::from(operator == Operator::Power));
                builder
                    .operators
                    .push(Waiting { kind: NodeKind::Binary(operator), token: self.advance().span });
                builder.has_operand = false;
            } else {
                builder.apply_operators(0);
                let Some(&bracket) = builder.brackets.last() else {
                    return Ok(Term { source: self.source, nodes: builder.nodes });
                };
                self.separator_or_end(bracket, &mut builder)?;
            }
        }
    }

    /// A term that has the shape of an atom.
    pub(super) fn atom(&mut self) -> Parsed<Term<'a>> {
        let not_one = self.fault(Expected::Other("an atom"));
        let term = self.term()?;
        if term.root().unsigned_atom().is_some() { Ok(term) } else { Err(not_one) }
    }

    fn starts_group(&self) -> bool {
        self.follows(Kind::OpenParen) || self.follows(Kind::Semicolon)
    }

    /// A group may be empty, and that of a tuple may end in a comma.
    #[inline]
    fn ends_group_without_term(&self, builder: &Builder) -> bool {
        (self.at(Kind::CloseParen) || self.at(Kind::Semicolon))
            && match builder.innermost() {
                None | Some(NodeKind::Absolute) => false,
                Some(kind) => self.starts_group() || kind == NodeKind::Tuple && self.follows(Kind::Comma),
            }
    }

    /// Takes a leaf, a sign or an opening bracket.
    #[inline]
    fn operand(&mut self, builder: &mut Builder) -> Parsed<()> {
        let span = self.token.span;
        match self.token.kind {
            Kind::Name => return self.named(NodeKind::Constant, NodeKind::Function, span, builder),
            Kind::At => {
                self.advance();
                return self.named(NodeKind::Call, NodeKind::Call, span, builder);
            }
            Kind::Comma if builder.innermost() == Some(NodeKind::Tuple) && self.starts_group() => {
                // `(,)` is the empty tuple.
                self.advance();
                let is_alone = self.ends_group_without_term(builder);
                return if is_alone { Ok(()) } else { Err(self.fault(Expected::Other("`)`"))) };
            }
            Kind::Number => builder.leaf(NodeKind::Number, span, span),
            Kind::String => builder.leaf(NodeKind::String, span, span),
            Kind::Variable => builder.leaf(NodeKind::Variable, span, span),
            Kind::Anonymous => builder.leaf(NodeKind::Anonymous, span, span),
            Kind::Keyword(Keyword::Infimum | Keyword::Supremum) => {
                builder.leaf(NodeKind::Extreme, span, span)
            }
            Kind::Operator(Operator::Minus) => {
                builder.operators.push(Waiting { kind: NodeKind::Minus, token: span })
            }
            Kind::Complement => builder.operators.push(Waiting { kind: NodeKind::Complement, token: span }),
            Kind::OpenParen => builder.open(NodeKind::Tuple, span, span, span),
            Kind::Bar => builder.open(NodeKind::Absolute, span, span, span),
            _ => return Err(self.fault(Expected::Term)),
        }
        self.advance();
        Ok(())
    }

    /// Takes a name, which is a leaf unless a parenthesis follows.
    #[inline]
    fn named(&mut self, bare: NodeKind, applied: NodeKind, first: Span, builder: &mut Builder) -> Parsed<()> {
        let name = self.expect(Kind::Name, Expected::Other("the name of a function"))?;
        if self.at(Kind::OpenParen) {
            builder.open(applied, first, name, self.advance().span);
        } else {
            builder.leaf(bare, first.to(name), name);
        }
        Ok(())
    }

    /// Takes what follows a term inside a bracket.
    #[inline]
    fn separator_or_end(&mut self, bracket: Bracket, builder: &mut Builder) -> Parsed<()> {
        let has_groups = bracket.kind != NodeKind::Absolute;
        let is_closing = self.at(if has_groups { Kind::CloseParen } else { Kind::Bar });
        if !(is_closing || self.at(Kind::Semicolon) || has_groups && self.at(Kind::Comma)) {
            return Err(self.fault(Expected::Closing(bracket.open)));
        }

        if has_groups && !self.at(Kind::Comma) {
            let span = Span::new(bracket.before_group.end(), self.token.span.start());
            let kind = NodeKind::Group { has_trailing_comma: self.follows(Kind::Comma) };
            builder.close(kind, bracket.group_start, span, span);
            if let Some(innermost) = builder.brackets.last_mut() {
                innermost.group_start = builder.nodes.len();
                innermost.before_group = self.token.span;
            }
        }

        let last = self.advance().span;
        if is_closing {
            builder.brackets.pop();
            builder.close(bracket.kind, bracket.nodes_start, bracket.first.to(last), bracket.name);
        }
        builder.has_operand = is_closing;
        Ok(())
    }
}
