//! Finds the rule instances that gringo dropped because they cannot fire, and how far each one got.
//!
//! A rule's head is matched with a wanted atom, and its literals are then joined one at a time: comparisons
//! and given facts first, since those say which instances were meant, and negative literals last.

use std::collections::{BTreeMap, BTreeSet};

use super::probe::{ANSWER, Answer, Probe, premise, term};
use super::{Instance, Origin, Traced, tuple};
use crate::budget::Budget;
use crate::error::Result;
use crate::format::text::{Kind, Literal, Outline, Signature, StatementKind};
use crate::program::{Atom, Lit};

/// The most dropped instances that are put back for one atom and one rule.
const MAX_INSTANCES: usize = 6;

/// An instance that failed at something other than a ground atom.
#[derive(Clone, Debug)]
pub(crate) struct NearMiss {
    pub atom: Atom,
    pub instance: Instance,
    /// With the known values filled in. Nothing if an aggregate or a conditional literal failed.
    pub literal: Option<String>,
    /// The literal's predicate, if it is an atom.
    pub predicate: Option<String>,
    /// How many literals held.
    pub depth: usize,
}

/// One way in which a statement derives an atom.
struct Route<'a> {
    statement: usize,
    variables: Vec<&'a str>,
    head: Literal<'a>,
    steps: Vec<Literal<'a>>,
    /// The variables that have values after the head, and after each step.
    bound: Vec<Vec<&'a str>>,
    /// Whether the steps are all there is to a rule that forces its head.
    is_whole: bool,
}

/// The variables that matching gives a value: plain arguments, `X+1`, and a side of an equation.
fn binds<'a>(literal: &Literal<'a>) -> Vec<&'a str> {
    let text = |at: usize| literal.tokens.get(at).map_or("", |token| token.text);
    let is_offset = |at: usize| {
        matches!(text(at), "+" | "-")
            && literal.tokens.get(at + 1).is_some_and(|token| token.kind == Kind::Number)
    };
    let is_bound = |at: usize| match literal.is_atom() {
        true => {
            at > 0
                && matches!(text(at - 1), "(" | ",")
                && matches!(text(at + if is_offset(at + 1) { 3 } else { 1 }), ")" | ",")
        }
        false => {
            at == 0 && text(1) == "=" && literal.variables().filter(|&other| other == text(0)).count() == 1
        }
    };
    let can_bind = literal.negations == 0 && literal.tokens.iter().all(|token| token.text != ";");
    (0..literal.tokens.len())
        .filter(|&at| can_bind && literal.tokens[at].kind == Kind::Variable && is_bound(at))
        .map(text)
        .collect()
}

fn is_ready(literal: &Literal<'_>, bound: &[&str]) -> bool {
    let binds = binds(literal);
    literal.variables().all(|variable| bound.contains(&variable) || binds.contains(&variable))
}

impl<'a> Route<'a> {
    fn new(
        statement: usize,
        outline: &Outline<'a>,
        element: usize,
        derived: &BTreeSet<String>,
    ) -> Option<Self> {
        let head = outline.head[element].derived().filter(|head| is_ready(head, &[]))?.clone();
        let mut left: Vec<_> = outline.body.iter().chain(&outline.head[element].condition).cloned().collect();
        // gringo drops a disjunction when another of its atoms is a fact.
        let others =
            outline.head.iter().enumerate().filter(|&(other, rival)| {
                other != element && !outline.is_choice && rival.condition.is_empty()
            });
        left.extend(
            others.filter_map(|(_, rival)| Some(Literal { negations: 1, ..rival.derived()?.clone() })),
        );
        let (mut steps, mut bound) = (Vec::new(), vec![binds(&head)]);
        loop {
            let known = &bound[steps.len()];
            let rank = |literal: &Literal<'_>| {
                (
                    literal.is_atom(),
                    literal.negations,
                    literal.predicates().iter().any(|p| derived.contains(p)),
                )
            };
            let Some(next) =
                (0..left.len()).filter(|&at| is_ready(&left[at], known)).min_by_key(|&at| rank(&left[at]))
            else {
                break;
            };
            let step = left.remove(next);
            bound.push([&known[..], &binds(&step)].concat());
            steps.push(step);
        }
        let is_whole = left.is_empty() && outline.body_elements.is_empty() && outline.plain_head().is_some();
        Some(Self { statement, variables: outline.variables.clone(), head, steps, bound, is_whole })
    }

    /// The steps that are ground atoms after `depth` of them.
    fn ground_steps(&self, depth: usize) -> impl Iterator<Item = (usize, &Literal<'a>)> {
        let is_ground = move |step: &Literal<'_>| {
            !step.has_anonymous() && step.variables().all(|variable| self.bound[depth].contains(&variable))
        };
        self.steps
            .iter()
            .enumerate()
            .filter(move |(_, step)| step.is_atom() && step.negations < 2 && is_ground(step))
    }

    fn ask(&self, number: usize, probe: &mut Probe) {
        probe.reads(&self.steps);
        let state =
            |depth: usize| format!("{ANSWER}_state({number},{depth},__Wanted,{})", tuple(&self.bound[depth]));
        let wanted = |atom: &str| format!("{ANSWER}_wanted({atom})");
        probe.add(
            &state(0),
            &[wanted(&term(&self.head)), format!("__Wanted = {}", term(&self.head)), wanted("__Wanted")],
        );
        for depth in 0..=self.steps.len() {
            let atoms = tuple(self.ground_steps(depth).map(|(_, step)| term(step)));
            probe.add(
                &format!("{ANSWER}({number},{depth},__Wanted,{},{atoms})", tuple(&self.bound[depth])),
                &[state(depth)],
            );
            self.steps
                .get(depth)
                .into_iter()
                .for_each(|step| probe.add(&state(depth + 1), &[state(depth), premise(step)]));
        }
    }
}

impl Traced<'_> {
    /// Adds the dropped rules for these atoms: those that a fact blocks and, for an atom without any rule,
    /// those that got furthest. Gives the atoms that they fail on, and the misses that make no ground rule.
    pub fn add_dropped_rules(
        &mut self,
        wanted: &[Atom],
        budget: &Budget,
    ) -> Result<(Vec<Atom>, Vec<NearMiss>)> {
        let names: Vec<_> = wanted.iter().filter_map(|&atom| self.program.name(atom)).collect();
        let predicates: BTreeSet<_> = names.iter().map(|name| Signature::of(name).to_string()).collect();
        let rules =
            self.statements.iter().enumerate().filter(|(_, statement)| statement.kind == StatementKind::Rule);
        let outlines: Vec<_> = rules.map(|(index, statement)| (index, statement.outline())).collect();
        let derived: BTreeSet<_> =
            outlines.iter().flat_map(|(_, outline)| outline.defined_predicates()).collect();
        let all_routes = outlines.iter().flat_map(|(index, outline)| {
            (0..outline.head.len()).filter_map(|element| Route::new(*index, outline, element, &derived))
        });
        let routes: Vec<_> = all_routes
            .filter(|route| route.head.predicates().iter().any(|p| predicates.contains(p)))
            .collect();
        let mut probe = Probe::default();
        routes.iter().enumerate().for_each(|(number, route)| route.ask(number, &mut probe));
        names
            .iter()
            .filter(|_| !routes.is_empty())
            .for_each(|name| probe.add(&format!("{ANSWER}_wanted({name})"), &[]));
        let answers = probe.run(self, budget)?;

        let mut matches: BTreeMap<(&str, usize), Vec<(usize, &Answer)>> = BTreeMap::new();
        for answer in &answers {
            if let [number, depth, name, ..] = &answer.arguments[..]
                && let (Ok(number), Ok(depth)) = (number.parse(), depth.parse())
            {
                matches.entry((name, number)).or_default().push((depth, answer));
            }
        }
        let (is_fact, rules_from_head) = (self.facts(), self.program.rules.rules_from_head());
        let (mut culprits, mut misses) = (Vec::new(), Vec::new());
        for ((name, number), partial) in matches {
            let (route, atom) = (&routes[number], self.atom(name));
            let deepest = partial
                .iter()
                .map(|entry| entry.0)
                .max()
                .filter(|_| rules_from_head[atom.index()].is_empty());
            let start = culprits.len() + misses.len();
            for (depth, answer) in partial {
                let ground: Vec<_> =
                    route.ground_steps(depth).zip(Signature::arguments_of(&answer.arguments[4])).collect();
                let next = ground
                    .iter()
                    .find(|((position, _), _)| *position == depth)
                    .map(|&((_, step), name)| (step.negations, name));
                let is_blocked = next.is_some_and(|(negations, name)| {
                    negations == 1
                        && self.find(name).is_some_and(|fact| is_fact.get(fact.index()) == Some(&true))
                });
                if !is_blocked && Some(depth) != deepest
                    || culprits.len() + misses.len() >= start + MAX_INSTANCES
                {
                    continue;
                }
                let values = Signature::arguments_of(&answer.arguments[3]);
                let value = |variable: &str| {
                    route.bound[depth].iter().position(|&bound| bound == variable).map(|at| values[at])
                };
                let values = self
                    .program
                    .texts
                    .add(&tuple(route.variables.iter().map(|variable| value(variable).unwrap_or("_"))));
                let instance = Instance { statement: route.statement, values };
                let Some((_, culprit)) = next else {
                    let step = route.steps.get(depth);
                    let filled = |step: &Literal<'_>| {
                        "not ".repeat(step.negations)
                            + &step.spelled(|token| value(token.text).map(str::to_owned))
                    };
                    let predicate =
                        step.filter(|step| step.negations == 0).and_then(|step| step.predicates().pop());
                    misses.push(NearMiss { atom, instance, literal: step.map(filled), predicate, depth });
                    continue;
                };
                let body: Vec<Lit> = ground
                    .iter()
                    .map(|&((_, step), name)| self.atom(name).with_value(step.negations == 0))
                    .collect();
                // With part of the body unknown, the rule is only known to allow its head.
                let is_whole = route.is_whole
                    && route.steps[depth..].iter().all(Literal::is_atom)
                    && body.len() == route.steps.iter().filter(|step| step.is_atom()).count();
                self.program.rules.add(!is_whole, [atom], body);
                self.attribute_new_rules(Origin::Instance(instance));
                culprits.push(self.atom(culprit));
            }
        }
        Ok((culprits, misses))
    }
}
