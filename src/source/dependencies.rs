//! What depends on what, and the role that this gives each statement.
//!
//! A predicate depends on the statements that define it, and a statement on the predicates that it reads. The roles
//! are those of the generate, define and test method.

use super::{Model, PredicateId, Statement, StatementId};
use crate::base::{Components, Lists};
use crate::syntax::{Directive, Head, Literal, StatementKind, Tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Fact,
    /// A choice, a disjunction, an `#external`, or a rule on a loop through `not`, as in `in :- not out.` beside
    /// `out :- not in.`
    Guess,
    /// A rule whose head follows once its body is known.
    Definition,
    /// A constraint, an `#edge`, or a constraint that is written as `f :- not f, B.`
    Check,
    /// A weak constraint, `#minimize` or `#maximize`.
    Cost,
    /// Any other directive, or a statement that cannot be parsed.
    Other,
}

/// A graph whose vertices are the predicates and, after them, the statements.
#[derive(Debug)]
pub(crate) struct Dependencies {
    predicates: usize,
    successors: Lists<u32>,
    components: Components,
}

impl Dependencies {
    pub(super) fn new(model: &Model<'_>) -> Self {
        let predicates = model.usages().len();
        let successors = Lists::build(predicates + model.statements().len(), |edges| {
            for usage in model.usages() {
                for definition in &usage.definitions {
                    edges.add(usage.id.index(), predicates as u32 + definition.statement.0);
                }
                for read in &usage.reads {
                    edges.add(predicates + read.statement.index(), usage.id.0);
                }
            }
        });
        Self { predicates, components: Components::new(&successors), successors }
    }

    /// The predicates that a statement reads.
    pub fn reads(&self, statement: StatementId) -> impl Iterator<Item = PredicateId> {
        self.successors[self.predicates + statement.index()].iter().map(|&id| PredicateId(id))
    }

    /// Predicates that depend on each other have the same number, and none depends on one with a higher number.
    pub fn component(&self, predicate: PredicateId) -> usize {
        self.components.of(predicate.index())
    }

    /// Whether a statement depends on a predicate, and that predicate on the statement.
    pub fn is_on_a_loop_with(&self, statement: StatementId, predicate: PredicateId) -> bool {
        self.components.of(self.predicates + statement.index()) == self.component(predicate)
    }
}

impl Model<'_> {
    pub fn role(&self, statement: &Statement<'_>) -> Role {
        match statement.kind {
            StatementKind::Fact => Role::Fact,
            StatementKind::Constraint | StatementKind::Edge => Role::Check,
            StatementKind::External => Role::Guess,
            StatementKind::Rule => self.role_of_rule(statement.id, &statement.tree()),
            StatementKind::Other | StatementKind::Opaque => match statement.tree().directive() {
                Some(Directive::Weak(_) | Directive::Optimize { .. }) => Role::Cost,
                _ => Role::Other,
            },
        }
    }

    fn role_of_rule(&self, id: StatementId, tree: &Tree<'_>) -> Role {
        let Some(head) = tree.plain_head() else {
            return if matches!(tree.head, Head::Theory(_)) { Role::Definition } else { Role::Guess };
        };
        if tree.body_literals().any(|it| it.negations == 1 && it.written() == head.written()) {
            return Role::Check;
        }
        let negated = tree.premises().filter(|literal| literal.negations > 0).flat_map(Literal::predicates);
        let mut usages = negated.filter_map(|predicate| self.usage(predicate));
        let is_guess = usages.any(|usage| self.dependencies().is_on_a_loop_with(id, usage.id));
        if is_guess { Role::Guess } else { Role::Definition }
    }
}
