//! One way in which a statement derives an atom, as literals to join one at a time.
//!
//! The head is matched with a wanted atom first. Comparisons and given facts follow, since those say which
//! instances were meant, and negative literals come last. For
//!
//! ```text
//! fly(X) :- not heavy(X), bird(X), X != emu.
//! ```
//!
//! the steps are `X != emu`, `bird(X)` and `not heavy(X)`. A probe then tells how many steps each instance
//! gets through.

use std::collections::BTreeSet;

use super::probe::{ANSWER, Probe, premise, term};
use super::{Statement, tuple};
use crate::program::ProgramPart;
use crate::syntax::{self, Core, Literal, NodeKind, Operator, Relation, Subterm};

pub(super) struct Route<'a> {
    pub statement: usize,
    pub part: &'a ProgramPart,
    pub variables: Vec<&'a str>,
    pub head: Literal<'a>,
    pub steps: Vec<Literal<'a>>,
    /// The variables that have values after the head, and after each step.
    pub bound: Vec<Vec<&'a str>>,
    /// Whether the steps are all there is to a rule that forces its head.
    pub is_whole: bool,
}

/// The variables that matching gives a value: plain arguments, `X+1`, and the left side of an equation.
fn binds<'a>(literal: &Literal<'a>) -> Vec<&'a str> {
    let is_pool =
        |part: Subterm<'_, '_>| part.has_several_values() && !matches!(part.kind(), NodeKind::Binary(_));
    if literal.negations > 0 || literal.subterms().any(is_pool) {
        return Vec::new();
    }

    match &literal.core {
        Core::Atom(atom) => atom.root().unsigned_atom().map(matched_variables).unwrap_or_default(),
        Core::Comparison(left, guards) => {
            let name = left.root().token();
            let is_assigned = left.root().kind() == NodeKind::Variable
                && guards[0].relation == Some(Relation::Equal)
                && literal.variables().filter(|&other| other == name).count() == 1;
            if is_assigned { vec![name] } else { Vec::new() }
        }
        Core::Boolean(_) => Vec::new(),
    }
}

fn matched_variables<'a>(atom: Subterm<'_, 'a>) -> Vec<&'a str> {
    let mut variables = Vec::new();
    let mut todo = vec![atom];
    while let Some(part) = todo.pop() {
        match part.kind() {
            NodeKind::Variable => variables.push(part.token()),
            NodeKind::Function | NodeKind::Tuple | NodeKind::Group { .. } => {
                todo.extend(part.children_backwards())
            }
            NodeKind::Binary(Operator::Plus | Operator::Minus) => {
                if let [left, right] = part.children()[..]
                    && (left.kind(), right.kind()) == (NodeKind::Variable, NodeKind::Number)
                {
                    variables.push(left.token());
                }
            }
            _ => {}
        }
    }
    variables
}

fn is_ready(literal: &Literal<'_>, bound: &[&str]) -> bool {
    let binds = binds(literal);
    literal.variables().all(|variable| bound.contains(&variable) || binds.contains(&variable))
}

/// All that must hold for gringo to keep the rule for this element of its head.
fn requirements<'a>(tree: &syntax::Statement<'a>, element: usize) -> Vec<Literal<'a>> {
    let elements = tree.head_elements();
    let mut literals: Vec<_> = tree.body_literals().chain(elements[element].conditions()).cloned().collect();

    // gringo drops a disjunction when another of its atoms is a fact.
    for (position, rival) in elements.iter().enumerate() {
        if position != element && !tree.is_choice() && rival.conditions().is_empty() {
            literals.extend(rival.derived().map(|atom| Literal { negations: 1, ..atom.clone() }));
        }
    }
    literals
}

impl<'a> Route<'a> {
    /// `derived` are the predicates that rules define, as opposed to facts.
    pub fn new(
        index: usize,
        statement: &Statement<'a>,
        tree: &syntax::Statement<'a>,
        element: usize,
        derived: &BTreeSet<String>,
    ) -> Option<Self> {
        let head = tree.head_elements()[element].derived().filter(|head| is_ready(head, &[]))?.clone();
        let rank = |literal: &Literal<'_>| {
            let is_derived = literal.predicates().iter().any(|predicate| derived.contains(predicate));
            (literal.is_atom(), literal.negations, is_derived)
        };

        let mut left = requirements(tree, element);
        let mut steps = Vec::new();
        let mut bound = vec![binds(&head).into_iter().chain(statement.parameters()).collect::<Vec<_>>()];
        loop {
            let known = &bound[steps.len()];
            let ready = (0..left.len()).filter(|&at| is_ready(&left[at], known));
            let Some(next) = ready.min_by_key(|&at| rank(&left[at])) else { break };

            let step = left.remove(next);
            bound.push([&known[..], &binds(&step)].concat());
            steps.push(step);
        }

        let is_whole = left.is_empty()
            && !tree.has_aggregate()
            && tree.theory_atoms().next().is_none()
            && tree.plain_head().is_some();
        let variables = statement.variables(tree);
        Some(Self { statement: index, part: statement.part, variables, head, steps, bound, is_whole })
    }

    /// The steps that are ground atoms after `depth` of them, with their positions.
    pub fn ground_steps(&self, depth: usize) -> impl Iterator<Item = (usize, &Literal<'a>)> {
        let is_ground = move |step: &Literal<'_>| {
            !step.has_anonymous() && step.variables().all(|variable| self.bound[depth].contains(&variable))
        };
        let steps = self.steps.iter().enumerate();
        steps.filter(move |(_, step)| step.is_atom() && step.negations < 2 && is_ground(step))
    }

    /// The answers have this route's number, a depth, the wanted atom, the values, and the ground steps.
    pub fn ask(&self, number: usize, probe: &mut Probe) {
        probe.enter(self.part);
        probe.reads(&self.steps);
        let state =
            |depth: usize| format!("{ANSWER}_state({number},{depth},__Wanted,{})", tuple(&self.bound[depth]));
        let wanted = |atom: &str| format!("{ANSWER}_wanted({atom})");
        let head = term(&self.head);
        probe.add(&state(0), &[wanted(&head), format!("__Wanted = {head}"), wanted("__Wanted")]);

        for depth in 0..=self.steps.len() {
            let (values, atoms) =
                (tuple(&self.bound[depth]), tuple(self.ground_steps(depth).map(|(_, step)| term(step))));
            probe.add(&format!("{ANSWER}({number},{depth},__Wanted,{values},{atoms})"), &[state(depth)]);
            if let Some(step) = self.steps.get(depth) {
                probe.add(&state(depth + 1), &[state(depth), premise(step)]);
            }
        }
    }
}
