//! Traces facts back to the statements that state or derive them.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::probe::{ANSWER, Answer, Probe, as_atom, premise, term};
use super::{Instance, Traced, tuple};
use crate::budget::Budget;
use crate::format::text::Signature;
use crate::program::{Atom, Text};
use crate::syntax::{self, Literal, StatementKind, canonical_term};

#[derive(Clone, Debug)]
pub(crate) struct Derivation {
    pub instance: Instance,
    /// The facts in the body. Following these never leads in a circle.
    pub premises: Vec<Atom>,
}

/// One of the ways to derive a fact.
struct Step {
    head: Atom,
    derivation: Derivation,
}

/// A derivation for these facts and all that they rest on, and for others too. If time runs out, only the
/// facts that are written out in the source have one.
pub(crate) fn derivations(
    traced: &mut Traced<'_>,
    facts: &[Atom],
    budget: &Budget,
) -> FxHashMap<Atom, Derivation> {
    let mut found = FxHashMap::default();
    let mut rules = Vec::new();
    for statement in 0..traced.statements.len() {
        let super::Statement { kind, text, part, .. } = traced.statements[statement];
        let written = if kind == StatementKind::Fact && part.parameters.is_empty() {
            canonical_term(text.trim_end_matches('.'))
        } else {
            None
        };
        if let Some(atom) = written.and_then(|name| traced.find(&name)) {
            let instance = Instance { statement, values: Text::default() };
            found.entry(atom).or_insert(Derivation { instance, premises: Vec::new() });
        } else if matches!(kind, StatementKind::Fact | StatementKind::Rule) {
            rules.push(statement);
        }
    }

    let with_aggregates =
        rules.iter().copied().filter(|&rule| traced.statements[rule].tree().has_aggregate()).collect();
    let missing =
        facts.iter().filter(|atom| !found.contains_key(atom)).filter_map(|&atom| traced.program.name(atom));
    let probe = probe_for(traced, rules, missing.map(|name| Signature::of(name).to_string()).collect());
    let answers = probe.run(traced, budget).unwrap_or_default();
    let steps: Vec<_> = answers.iter().filter_map(|answer| read_step(answer, traced)).collect();

    choose_shallow_steps(&steps, &with_aggregates, &mut found);
    found
}

fn read_step(answer: &Answer, traced: &mut Traced<'_>) -> Option<Step> {
    let ([statement, values, head, premises], true) = (&answer.arguments[..], answer.is_certain) else {
        return None;
    };
    let names = Signature::arguments_of(premises).into_iter().filter(|&name| name != "0");
    let premises: BTreeSet<_> = names.map(|name| traced.find(as_atom(name))).collect::<Option<_>>()?;
    let (head, statement) = (traced.find(as_atom(head))?, statement.parse().ok()?);

    let instance = Instance { statement, values: traced.program.texts.add(values) };
    Some(Step { head, derivation: Derivation { instance, premises: premises.into_iter().collect() } })
}

/// Goes breadth first from the facts that are `found` already. A rule with an aggregate may rest on its
/// own head unseen, so it is the last resort.
fn choose_shallow_steps(
    steps: &[Step],
    with_aggregates: &FxHashSet<usize>,
    found: &mut FxHashMap<Atom, Derivation>,
) {
    let queue_of =
        |index: usize| usize::from(with_aggregates.contains(&steps[index].derivation.instance.statement));
    let mut ready = [VecDeque::new(), VecDeque::new()];
    let mut waiting: FxHashMap<Atom, Vec<usize>> = FxHashMap::default();
    let mut lacking = vec![0; steps.len()];
    for (index, step) in steps.iter().enumerate() {
        for &premise in step.derivation.premises.iter().filter(|premise| !found.contains_key(premise)) {
            waiting.entry(premise).or_default().push(index);
            lacking[index] += 1;
        }
        if lacking[index] == 0 {
            ready[queue_of(index)].push_back(index);
        }
    }

    while let Some(step) = ready.iter_mut().find_map(VecDeque::pop_front).map(|index| &steps[index]) {
        found.entry(step.head).or_insert_with(|| step.derivation.clone());
        for index in waiting.remove(&step.head).unwrap_or_default() {
            lacking[index] -= 1;
            if lacking[index] == 0 {
                ready[queue_of(index)].push_back(index);
            }
        }
    }
}

/// Asks for all instances of the rules that these predicates depend on.
fn probe_for(traced: &Traced<'_>, rules: Vec<usize>, mut predicates: FxHashSet<String>) -> Probe {
    let mut probe = Probe::default();
    if predicates.is_empty() {
        return probe;
    }

    let mut left: Vec<_> = rules.into_iter().map(|index| (index, traced.statements[index].tree())).collect();
    loop {
        let is_wanted = |(_, tree): &mut (usize, syntax::Statement<'_>)| {
            tree.defined_predicates().iter().any(|predicate| predicates.contains(predicate))
        };
        let wanted: Vec<_> = left.extract_if(.., is_wanted).collect();
        if wanted.is_empty() {
            return probe;
        }
        for (statement, tree) in wanted {
            if let Some(heads) = unconditional_heads(&tree).filter(|_| tree.theory_atoms().next().is_none()) {
                predicates.extend(tree.premises().flat_map(Literal::predicates));
                let variables = traced.statements[statement].variables(&tree);
                probe.enter(traced.statements[statement].part);
                ask_for_instances(statement, &variables, &tree, &heads, &mut probe);
            }
        }
    }
}

fn unconditional_heads<'t, 'a>(tree: &'t syntax::Statement<'a>) -> Option<Vec<&'t Literal<'a>>> {
    let heads = tree.head_elements().iter();
    heads
        .map(|element| element.derived().filter(|_| !tree.is_choice() && element.conditions().is_empty()))
        .collect()
}

fn ask_for_instances(
    statement: usize,
    variables: &[&str],
    tree: &syntax::Statement<'_>,
    heads: &[&Literal<'_>],
    probe: &mut Probe,
) {
    let Some((head, alternatives)) = heads.split_first() else { return };
    let positive = || tree.body_literals().filter(|literal| literal.negations == 0 && literal.is_atom());
    probe.reads(tree.premises());

    // The atoms come twice only to give their `_` a name.
    let mut body: Vec<_> = positive().filter(|literal| literal.has_anonymous()).map(premise).collect();
    // A disjunction makes a fact where its atoms coincide.
    body.extend(alternatives.iter().map(|other| format!("{} = {}", term(head), term(other))));
    body.extend(tree.body.iter().map(ToString::to_string));

    let (values, premises) = (tuple(variables), tuple(positive().map(term)));
    probe.add(&format!("{ANSWER}({statement},{values},{},{premises})", term(head)), &body);
}
