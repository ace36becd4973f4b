//! Finds the rule instances that gringo dropped because they cannot fire, and how far each one got.

use std::collections::{BTreeMap, BTreeSet};

use super::probe::{ANSWER, Answer, Probe, as_atom, as_term};
use super::route::Route;
use super::{Instance, Origin, Traced, tuple};
use crate::budget::Budget;
use crate::error::Result;
use crate::format::text::Signature;
use crate::program::{Atom, Lit};
use crate::syntax::{Literal, StatementKind};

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

#[derive(Default)]
pub(crate) struct Dropped {
    /// The atoms that the rules which have been put back fail on.
    pub culprits: Vec<Atom>,
    /// The instances that make no ground rule.
    pub misses: Vec<NearMiss>,
}

/// An instance that has got through some steps of a route.
struct Partial<'r, 'a> {
    route: &'r Route<'a>,
    depth: usize,
    /// Of the variables that are bound by then.
    values: Vec<&'r str>,
    ground_steps: Vec<GroundStep<'r>>,
}

#[derive(Clone, Copy)]
struct GroundStep<'r> {
    position: usize,
    is_positive: bool,
    atom: &'r str,
}

impl<'r, 'a> Partial<'r, 'a> {
    fn new(route: &'r Route<'a>, depth: usize, values: &'r str, atoms: &'r str) -> Self {
        let steps = route.ground_steps(depth).zip(Signature::arguments_of(atoms));
        let ground_steps = steps.map(|((position, step), atom)| GroundStep {
            position,
            is_positive: step.negations == 0,
            atom: as_atom(atom),
        });
        Self { route, depth, values: Signature::arguments_of(values), ground_steps: ground_steps.collect() }
    }

    /// The step that comes next, if that is a ground atom.
    fn next_step(&self) -> Option<GroundStep<'r>> {
        self.ground_steps.iter().copied().find(|step| step.position == self.depth)
    }

    fn value(&self, variable: &str) -> Option<&'r str> {
        self.route.bound[self.depth].iter().position(|&bound| bound == variable).map(|at| self.values[at])
    }

    fn near_miss(&self, atom: Atom, instance: Instance) -> NearMiss {
        let step = self.route.steps.get(self.depth);
        let filled = |step: &Literal<'_>| {
            "not ".repeat(step.negations.into())
                + &step.spelled(|variable, _| self.value(variable).map(str::to_owned))
        };
        let predicate = step.filter(|step| step.negations == 0).and_then(|step| step.predicates().pop());
        NearMiss { atom, instance, literal: step.map(filled), predicate, depth: self.depth }
    }

    /// Whether the ground steps are the rule's whole body.
    fn is_whole(&self) -> bool {
        let steps = &self.route.steps;
        self.route.is_whole
            && steps[self.depth..].iter().all(Literal::is_atom)
            && self.ground_steps.len() == steps.iter().filter(|step| step.is_atom()).count()
    }
}

/// By wanted atom and number of the route.
fn partials<'r, 'a>(
    answers: &'r [Answer],
    routes: &'r [Route<'a>],
) -> BTreeMap<(&'r str, usize), Vec<Partial<'r, 'a>>> {
    let mut partials: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for answer in answers {
        if let [number, depth, name, values, atoms] = &answer.arguments[..]
            && let (Ok(number), Ok(depth)) = (number.parse::<usize>(), depth.parse())
        {
            let partial = Partial::new(&routes[number], depth, values, atoms);
            partials.entry((as_atom(name), number)).or_default().push(partial);
        }
    }
    partials
}

impl<'p> Traced<'p> {
    /// Adds the dropped rules for these atoms: those that a fact blocks and, for an atom without any rule,
    /// those that got furthest.
    pub fn add_dropped_rules(&mut self, wanted: &[Atom], budget: &Budget) -> Result<Dropped> {
        let names: Vec<_> = wanted.iter().filter_map(|&atom| self.program.name(atom)).collect();
        let routes = self.routes_to(&names);
        if routes.is_empty() {
            return Ok(Dropped::default());
        }

        let mut probe = Probe::default();
        for name in names {
            probe.add(&format!("{ANSWER}_wanted({})", as_term(name)), &[]);
        }
        for (number, route) in routes.iter().enumerate() {
            route.ask(number, &mut probe);
        }
        let answers = probe.run(self, budget)?;

        let (is_fact, rules_from_head) = (self.facts(), self.program.rules.rules_from_head());
        let mut dropped = Dropped::default();
        for ((name, _), partials) in partials(&answers, &routes) {
            let atom = self.atom(name);
            let has_no_rule = rules_from_head[atom.index()].is_empty();
            let deepest = partials.iter().map(|partial| partial.depth).max().filter(|_| has_no_rule);

            let mut added = 0;
            for partial in partials {
                let negated = partial
                    .next_step()
                    .filter(|step| !step.is_positive)
                    .and_then(|step| self.find(step.atom));
                let is_blocked = negated.is_some_and(|fact| is_fact.get(fact.index()) == Some(&true));
                if (is_blocked || Some(partial.depth) == deepest) && added < MAX_INSTANCES {
                    self.put_back(atom, &partial, &mut dropped);
                    added += 1;
                }
            }
        }
        Ok(dropped)
    }

    fn routes_to(&self, names: &[&str]) -> Vec<Route<'p>> {
        let wanted: BTreeSet<_> = names.iter().map(|name| Signature::of(name).to_string()).collect();
        let rules =
            self.statements.iter().enumerate().filter(|(_, statement)| statement.kind == StatementKind::Rule);
        let trees: Vec<_> = rules.map(|(index, statement)| (index, statement.tree())).collect();
        let derived: BTreeSet<_> = trees.iter().flat_map(|(_, tree)| tree.defined_predicates()).collect();

        let mut routes = Vec::new();
        for (index, tree) in &trees {
            routes.extend(
                (0..tree.head_elements().len()).filter_map(|element| {
                    Route::new(*index, &self.statements[*index], tree, element, &derived)
                }),
            );
        }
        routes.retain(|route| route.head.predicates().iter().any(|predicate| wanted.contains(predicate)));
        routes
    }

    fn put_back(&mut self, atom: Atom, partial: &Partial<'_, '_>, dropped: &mut Dropped) {
        let values = partial.route.variables.iter().map(|variable| partial.value(variable).unwrap_or("_"));
        let instance =
            Instance { statement: partial.route.statement, values: self.program.texts.add(&tuple(values)) };
        let Some(culprit) = partial.next_step() else {
            return dropped.misses.push(partial.near_miss(atom, instance));
        };

        let body: Vec<Lit> = partial
            .ground_steps
            .iter()
            .map(|step| self.atom(step.atom).with_value(step.is_positive))
            .collect();
        // With part of the body unknown, the rule is only known to allow its head.
        self.program.rules.add(!partial.is_whole(), [atom], body);
        self.attribute_new_rules(Origin::Instance(instance));
        dropped.culprits.push(self.atom(culprit.atom));
    }
}
