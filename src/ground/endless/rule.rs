//! Rules in a form that is quick to evaluate: one head atom, numbered variables, and no constants of `#const`.
//!
//! As in gringo, an interval or a pool becomes a further variable, with a condition that gives it each value.

use rustc_hash::FxHashMap;

use crate::syntax::{
    Aggregate, Core, Directive, Element, Head, Literal, NodeKind, Operator, Pattern, Predicate, Relation,
    Span, Subterm, Term, Tree,
};

/// A rule with more variables, more conditions or deeper terms than this is left out.
const MAX_VARIABLES: usize = u64::BITS as usize;
const MAX_CONDITIONS: usize = 32;
const MAX_DEPTH: usize = 40;
/// Constants that are defined by each other can stand for a huge term.
const MAX_NODES: usize = 10_000;

/// What the names of `#const` and `-c` stand for, or nothing where that is not clear.
pub(super) type Constants<'a> = FxHashMap<&'a str, Option<Term<'a>>>;

#[derive(Clone)]
pub(super) enum Expression<'a> {
    Number(i32),
    String(&'a str),
    Variable(usize),
    /// `_`, or a term that may have any value.
    Anything,
    Function(&'a str, Vec<Expression<'a>>),
    Operation(Operator, Box<[Expression<'a>; 2]>),
}

pub(super) enum Condition<'a> {
    /// gringo has derived this atom. It is written as a function, without the sign of its predicate.
    Derived(Predicate<'a>, Expression<'a>),
    /// No atom of this shape is a fact, so that `not` before it does not make gringo drop the instance.
    NoFact(Predicate<'a>, Expression<'a>),
    Comparison(Expression<'a>, Relation, Expression<'a>),
    Interval(Expression<'a>, [Expression<'a>; 2]),
    Pool(Expression<'a>, Vec<Expression<'a>>),
}

/// Where its conditions hold, gringo is sure to derive the head.
pub(super) struct Rule<'a> {
    /// The file and the bytes of its statement.
    pub place: (usize, Span),
    pub predicate: Predicate<'a>,
    pub head: Expression<'a>,
    pub conditions: Vec<Condition<'a>>,
    /// By number. Those for intervals and pools have no name.
    pub variables: Vec<&'a str>,
}

/// Builds one rule.
pub(super) struct Translator<'c, 'a> {
    constants: &'c Constants<'a>,
    conditions: Vec<Condition<'a>>,
    variables: Vec<&'a str>,
    nodes: usize,
}

impl<'c, 'a> Translator<'c, 'a> {
    pub fn new(constants: &'c Constants<'a>) -> Self {
        Self { constants, conditions: Vec::new(), variables: Vec::new(), nodes: 0 }
    }

    /// The rule for one atom of an element of the head, if all that it depends on is understood.
    pub fn rule(
        mut self,
        file: usize,
        tree: &Tree<'a>,
        element: &Element<'a>,
        head: &Pattern<'_, 'a>,
    ) -> Option<Rule<'a>> {
        (tree.body_literals().count() == tree.body.len()).then_some(())?;
        for literal in tree.body_literals().chain(element.conditions()) {
            self.literal(literal)?;
        }
        match &tree.head {
            Head::Disjunction(elements) => self.disjunction(elements, element)?,
            Head::Aggregate(aggregate) => self.choice(tree, aggregate, head)?,
            _ => matches!(tree.directive(), Some(Directive::External { value: None, .. })).then_some(())?,
        }
        let (predicate, head) = (head.predicate, self.atom(head)?);
        let Self { conditions, variables, .. } = self;
        let is_small = conditions.len() <= MAX_CONDITIONS && variables.len() <= MAX_VARIABLES;
        is_small.then_some(Rule { place: (file, tree.span), predicate, head, conditions, variables })
    }

    /// gringo is free to drop a disjunction of which another atom is a fact.
    fn disjunction(&mut self, elements: &[Element<'a>], own: &Element<'a>) -> Option<()> {
        let is_plain = |element: &Element<'_>| {
            let is_single =
                |atom: &Literal<'_>| elements.len() == 1 || !atom.subterms().any(Subterm::has_several_values);
            element.condition.is_none() && element.derived().is_some_and(is_single)
        };
        (elements.len() <= MAX_CONDITIONS && elements.iter().all(is_plain)).then_some(())?;
        for other in elements.iter().filter(|&other| !std::ptr::eq(other, own)) {
            self.require(&Pattern::single(other.derived()?)?, false)?;
        }
        Some(())
    }

    /// gringo derives nothing from a choice whose bounds cannot be met. Choosing just this atom meets them if they
    /// allow one atom, and no other is a fact.
    fn choice(&mut self, tree: &Tree<'a>, choice: &Aggregate<'a>, head: &Pattern<'_, 'a>) -> Option<()> {
        choice.function.is_none().then_some(())?;
        for (guard, is_left) in [(&choice.left, true), (&choice.right, false)] {
            let Some(guard) = guard else { continue };
            let relation = guard.relation.unwrap_or(Relation::AtMost);
            let relation = if is_left { relation.mirrored() } else { relation };
            let bound = self.term(guard.term.root(), 0)?;
            self.conditions.push(Condition::Comparison(Expression::Number(1), relation, bound));
        }
        if choice.left.is_none() && choice.right.is_none() {
            return Some(());
        }

        let (globals, is_alone) = (tree.global_variables(), choice.elements.len() == 1);
        (choice.elements.len() <= MAX_CONDITIONS).then_some(())?;
        for element in &choice.elements {
            let atom = Pattern::single(element.derived()?)?;
            let is_global = |term: Subterm<'_, '_>| {
                let is_local =
                    |it: Subterm<'_, '_>| it.kind() == NodeKind::Variable && !globals.contains(&it.token());
                !term.descendants().any(|part| is_local(part) || part.has_several_values())
            };
            let is_own = is_alone || atom.span == head.span;
            let mut argument = |&term| {
                if is_own && is_global(term) { self.term(term, 0) } else { Some(Expression::Anything) }
            };
            let arguments = atom.arguments.iter().map(&mut argument).collect::<Option<_>>()?;
            self.conditions.push(Condition::NoFact(
                atom.predicate,
                Expression::Function(atom.predicate.name, arguments),
            ));
        }
        Some(())
    }

    fn literal(&mut self, literal: &Literal<'a>) -> Option<()> {
        let is_positive = literal.negations == 0;
        match (&literal.core, literal.negations) {
            (Core::Atom(_), 0 | 1) => self.require(&Pattern::single(literal)?, is_positive),
            (Core::Comparison(first, guards), 0 | 1) if is_positive || guards.len() == 1 => {
                let mut left = self.term(first.root(), 0)?;
                for guard in guards {
                    let right = self.term(guard.term.root(), 0)?;
                    let relation = if is_positive { guard.relation? } else { guard.relation?.opposite() };
                    self.conditions.push(Condition::Comparison(left, relation, right.clone()));
                    left = right;
                }
                Some(())
            }
            _ => None,
        }
    }

    fn require(&mut self, atom: &Pattern<'_, 'a>, is_positive: bool) -> Option<()> {
        let condition = if is_positive { Condition::Derived } else { Condition::NoFact };
        let expression = self.atom(atom)?;
        self.conditions.push(condition(atom.predicate, expression));
        Some(())
    }

    fn atom(&mut self, atom: &Pattern<'_, 'a>) -> Option<Expression<'a>> {
        Some(Expression::Function(atom.predicate.name, self.terms(&atom.arguments, 0)?))
    }

    /// An atom that covers all the instances of this one.
    pub fn outline(mut self, atom: &Pattern<'_, 'a>) -> Expression<'a> {
        let arguments = atom.arguments.iter().map(|&term| self.term(term, 0).unwrap_or(Expression::Anything));
        Expression::Function(atom.predicate.name, arguments.collect())
    }

    fn terms(&mut self, terms: &[Subterm<'_, 'a>], depth: usize) -> Option<Vec<Expression<'a>>> {
        terms.iter().map(|&term| self.term(term, depth + 1)).collect()
    }

    pub fn term(&mut self, term: Subterm<'_, 'a>, depth: usize) -> Option<Expression<'a>> {
        self.nodes += 1;
        (depth < MAX_DEPTH && self.nodes < MAX_NODES).then_some(())?;
        Some(match term.kind() {
            NodeKind::Number => Expression::Number(term.number()?.try_into().ok()?),
            NodeKind::String => Expression::String(term.token()),
            NodeKind::Anonymous => Expression::Anything,
            NodeKind::Variable => {
                let known = self.variables.iter().position(|name| *name == term.token());
                Expression::Variable(known.unwrap_or_else(|| self.new_variable(term.token())))
            }
            NodeKind::Constant => match self.constants.get(term.token()) {
                Some(value) => self.term(value.as_ref()?.root(), depth + 1)?,
                None => Expression::Function(term.token(), Vec::new()),
            },
            NodeKind::Function | NodeKind::Tuple => {
                let members = term.children().into_iter().map(|group| self.member(term, group, depth));
                let mut members = members.collect::<Option<Vec<_>>>()?;
                if members.len() == 1 {
                    members.pop()?
                } else {
                    self.ranging(|own| Condition::Pool(own, members))
                }
            }
            NodeKind::Minus => {
                let operand = self.term(term.only_child()?, depth + 1)?;
                Expression::Operation(Operator::Minus, Box::new([Expression::Number(0), operand]))
            }
            NodeKind::Binary(operator) => {
                let operands = self.terms(&term.children(), depth)?.try_into().ok()?;
                match operator {
                    Operator::Interval => self.ranging(|own| Condition::Interval(own, operands)),
                    _ => Expression::Operation(operator, Box::new(operands)),
                }
            }
            _ => return None,
        })
    }

    /// One member of the pool of a function or a tuple.
    fn member(
        &mut self,
        term: Subterm<'_, 'a>,
        group: Subterm<'_, 'a>,
        depth: usize,
    ) -> Option<Expression<'a>> {
        let mut arguments = self.terms(&group.children(), depth)?;
        match (term.kind(), group.kind(), arguments.len()) {
            (NodeKind::Tuple, NodeKind::Group { has_trailing_comma: false }, 1) => arguments.pop(),
            (NodeKind::Tuple, ..) => Some(Expression::Function("", arguments)),
            (.., 0) => None,
            _ => Some(Expression::Function(term.token(), arguments)),
        }
    }

    fn new_variable(&mut self, name: &'a str) -> usize {
        self.variables.push(name);
        self.variables.len() - 1
    }

    fn ranging(&mut self, condition: impl FnOnce(Expression<'a>) -> Condition<'a>) -> Expression<'a> {
        let variable = Expression::Variable(self.new_variable(""));
        self.conditions.push(condition(variable.clone()));
        variable
    }
}
