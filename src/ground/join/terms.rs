//! Turns the terms and literals of a tree into expressions and goals. A pool gives several alternatives.

use std::rc::Rc;

use super::expression::{Expression, Slots, Unary};
use super::goal::{Goal, Pattern, Test};
use crate::source::Constants;
use crate::source::symbol::{Name, SharedSymbols};
use crate::syntax::{
    Core, Literal, NodeKind, Operator, Relation, Subterm, Term, canonical_term, number_value,
};

/// Beyond this depth of a term with variables, or this many alternatives, a statement is not matched.
const MAX_DEPTH: usize = 100;
const MAX_ALTERNATIVES: usize = 100_000;

/// Each way to take one alternative from every part.
pub(crate) fn combinations<T: Clone>(parts: Vec<Vec<T>>) -> Option<Vec<Vec<T>>> {
    let mut all = vec![Vec::new()];
    for alternatives in parts {
        (all.len() * alternatives.len() <= MAX_ALTERNATIVES).then_some(())?;
        all = match &alternatives[..] {
            [only] => all.into_iter().map(|start| extended(start, only)).collect(),
            _ => all
                .iter()
                .flat_map(|start| alternatives.iter().map(|next| extended(start.clone(), next)))
                .collect(),
        };
    }
    Some(all)
}

fn extended<T: Clone>(mut start: Vec<T>, next: &T) -> Vec<T> {
    start.push(next.clone());
    start
}

/// A goal, with those that give the slots of its intervals, calls and arithmetic their values.
#[derive(Clone)]
pub(crate) struct Supported {
    pub goal: Goal,
    pub helpers: Vec<Goal>,
    /// Whether one of the helpers can have several values.
    pub has_range: bool,
}

pub(crate) struct Terms<'c> {
    constants: &'c Constants<'c>,
    pub slots: Slots,
    pub used_constants: Vec<Rc<str>>,
    parameters: Vec<Rc<str>>,
}

impl<'c> Terms<'c> {
    pub fn new<'a>(
        constants: &'c Constants<'c>,
        parameters: impl IntoIterator<Item = &'a str>,
        symbols: &SharedSymbols,
    ) -> Self {
        let parameters = parameters.into_iter().map(Rc::from).collect();
        let slots = Slots { names: Vec::new(), symbols: Rc::clone(symbols) };
        Self { constants, slots, used_constants: Vec::new(), parameters }
    }

    /// Each `_` gets one of its own.
    pub fn slot(&mut self, name: &str) -> usize {
        self.slots.names.iter().position(|known| &**known == name && name != "_").unwrap_or_else(|| {
            self.slots.names.push(name.into());
            self.slots.names.len() - 1
        })
    }

    pub fn term(&mut self, term: &Term<'_>) -> Option<Vec<Expression>> {
        self.subterm(term.root(), 0)
    }

    pub fn tuple<'t, 'a: 't>(
        &mut self,
        terms: impl IntoIterator<Item = &'t Term<'a>>,
    ) -> Option<Vec<Vec<Expression>>> {
        combinations(terms.into_iter().map(|term| self.term(term)).collect::<Option<_>>()?)
    }

    fn name(&self, text: &str) -> Name {
        self.slots.symbols.borrow_mut().name(text)
    }

    /// The only alternative of a term in gringo's spelling.
    fn ground(&self, text: &str) -> Vec<Expression> {
        vec![Expression::Value(self.slots.symbols.borrow_mut().read(text))]
    }

    fn subterm(&mut self, term: Subterm<'_, '_>, depth: usize) -> Option<Vec<Expression>> {
        if depth == MAX_DEPTH {
            return Some(self.ground(&canonical_term(term.text())?));
        }

        let token = term.token();
        Some(match term.kind() {
            NodeKind::Number => vec![Expression::of_number((number_value(token)? as i32).into())],
            NodeKind::String => self.ground(token),
            NodeKind::Extreme => self.ground(&token[..4]),
            NodeKind::Variable | NodeKind::Anonymous => vec![Expression::Slot(self.slot(token))],
            NodeKind::Constant => self.constant(token.into(), depth)?,
            kind @ (NodeKind::Function | NodeKind::Call) => {
                let apply = if kind == NodeKind::Call { Expression::Call } else { Expression::Function };
                let name = self.name(token);
                self.argument_lists(term, depth)?.into_iter().map(|list| apply(name, list)).collect()
            }
            NodeKind::Tuple => self.parenthesized(term, depth)?,
            NodeKind::Absolute => self.unary(Unary::Absolute, term, depth)?,
            NodeKind::Minus => self.unary(Unary::Minus, term, depth)?,
            NodeKind::Complement => self.unary(Unary::Complement, term, depth)?,
            NodeKind::Binary(operator) => {
                let pairs = combinations(self.children(term, depth)?)?.into_iter();
                pairs
                    .map(|pair| Some(Expression::Binary(operator, pair.try_into().ok()?)))
                    .collect::<Option<_>>()?
            }
            NodeKind::Group { .. } => return None,
        })
    }

    fn unary(&mut self, operator: Unary, term: Subterm<'_, '_>, depth: usize) -> Option<Vec<Expression>> {
        let operands = self.children(term, depth)?.into_iter().flatten();
        Some(operands.map(|operand| Expression::Unary(operator, Box::new(operand))).collect())
    }

    fn children(&mut self, term: Subterm<'_, '_>, depth: usize) -> Option<Vec<Vec<Expression>>> {
        term.children().into_iter().map(|child| self.subterm(child, depth + 1)).collect()
    }

    fn argument_lists(&mut self, term: Subterm<'_, '_>, depth: usize) -> Option<Vec<Vec<Expression>>> {
        let mut lists = Vec::new();
        for group in term.children() {
            lists.extend(combinations(self.children(group, depth)?)?);
        }
        Some(if lists.is_empty() { vec![Vec::new()] } else { lists })
    }

    fn parenthesized(&mut self, term: Subterm<'_, '_>, depth: usize) -> Option<Vec<Expression>> {
        let mut alternatives = Vec::new();
        for group in term.children() {
            for list in combinations(self.children(group, depth)?)? {
                if list.len() == 1 && group.kind() == (NodeKind::Group { has_trailing_comma: false }) {
                    alternatives.extend(list);
                } else {
                    alternatives.push(Expression::Function(Name::default(), list));
                }
            }
        }
        Some(alternatives)
    }

    fn constant(&mut self, name: Rc<str>, depth: usize) -> Option<Vec<Expression>> {
        if self.parameters.contains(&name) {
            return Some(vec![Expression::Slot(self.slot(&name))]);
        }
        let Some(definition) = self.constants.get(&name) else {
            return Some(self.ground(&name));
        };
        if !self.used_constants.contains(&name) {
            self.used_constants.push(name);
        }
        self.subterm(definition.term()?.root(), depth + 1)
    }

    /// Gives each interval and call a slot, and in a pattern each operation too.
    pub fn lift(&mut self, expression: &mut Expression, is_pattern: bool, helpers: &mut Vec<Goal>) {
        let is_structure = matches!(expression, Expression::Function(..));
        for child in expression.children_mut() {
            self.lift(child, is_pattern && is_structure, helpers);
        }

        let slot = self.slots.names.len();
        helpers.push(match &*expression {
            Expression::Binary(Operator::Interval, ends) => Goal::Range(slot, (**ends).clone()),
            Expression::Call(name, arguments) => {
                Goal::Call(slot, Pattern { name: *name, arguments: arguments.clone() })
            }
            Expression::Binary(..) | Expression::Unary(..) if is_pattern => {
                Goal::Test(Test::equation(Expression::Slot(slot), expression.clone()))
            }
            _ => return,
        });
        *expression = Expression::Slot(self.slot("_"));
    }

    /// The literal with so many more `not`s before it.
    pub fn literal(&mut self, literal: &Literal<'_>, nots: u8) -> Option<Vec<Supported>> {
        let negations = if literal.negations + nots == 3 { 1 } else { literal.negations + nots };
        let is_negated = negations == 1;
        let goals = match &literal.core {
            Core::Atom(atom) => {
                let unsigned = atom.root().unsigned_atom()?;
                let sign = if atom.root().kind() == NodeKind::Minus { "-" } else { "" };
                let name = self.name(&format!("{sign}{}", unsigned.token()));
                let goal = |arguments| Goal::Atom { pattern: Pattern { name, arguments }, negations };
                self.argument_lists(unsigned, 0)?.into_iter().map(goal).collect()
            }
            Core::Comparison(first, guards) => {
                let relations: Vec<_> = guards.iter().map(|guard| guard.relation).collect::<Option<_>>()?;
                let (relations, is_negated) = match relations[..] {
                    [only] if is_negated => (vec![only.opposite()], false),
                    _ => (relations, is_negated),
                };
                let chains = self.tuple([first].into_iter().chain(guards.iter().map(|guard| &guard.term)))?;
                let written = || "not ".repeat(literal.negations.into()) + &literal.written();
                let pooled = (chains.len() > 1).then(|| written().into());
                let test = |terms| Test {
                    terms,
                    relations: relations.clone(),
                    is_negated,
                    is_written: true,
                    pooled: pooled.clone(),
                };
                chains.into_iter().map(test).map(Goal::Test).collect()
            }
            Core::Boolean(value) => {
                let zero = || Expression::of_number(0);
                let relation = if *value == is_negated { Relation::Unequal } else { Relation::Equal };
                vec![Goal::Test(Test { relations: vec![relation], ..Test::equation(zero(), zero()) })]
            }
        };
        Some(goals.into_iter().map(|goal| self.supported(goal)).collect())
    }

    fn supported(&mut self, mut goal: Goal) -> Supported {
        let (terms, is_pattern) = match &mut goal {
            Goal::Atom { pattern, .. } => (&mut pattern.arguments[..], true),
            Goal::Test(test) => (&mut test.terms[..], false),
            _ => (&mut [][..], false),
        };
        let mut helpers = Vec::new();
        for term in terms {
            self.lift(term, is_pattern, &mut helpers);
        }
        let has_range = helpers.iter().any(|helper| !matches!(helper, Goal::Test(_)));
        Supported { goal, helpers, has_range }
    }

    /// Each alternative of a conjunction.
    pub fn conjunction<'l, 'a: 'l>(
        &mut self,
        literals: impl IntoIterator<Item = &'l Literal<'a>>,
    ) -> Option<Vec<Vec<Goal>>> {
        let parts = literals.into_iter().map(|literal| self.literal(literal, 0)).collect::<Option<_>>()?;
        Some(
            combinations(parts)?
                .into_iter()
                .map(|all| all.into_iter().flat_map(Supported::goals).collect())
                .collect(),
        )
    }
}

impl Supported {
    /// A chain that must hold comes apart, so that each link can bind a variable.
    pub fn goals(self) -> Vec<Goal> {
        let mut goals = self.helpers;
        match self.goal {
            Goal::Test(chain) if !chain.is_negated => {
                let link = |(pair, &relation): (&[Expression], _)| Test {
                    terms: pair.to_vec(),
                    relations: vec![relation],
                    ..chain.clone()
                };
                goals.extend(chain.terms.windows(2).zip(&chain.relations).map(link).map(Goal::Test));
            }
            goal => goals.push(goal),
        }
        goals
    }
}
