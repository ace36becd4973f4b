//! Traces facts back to the statements that state or derive them.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::probe::{ANSWER, Probe, premise, term};
use super::{Instance, Traced, tuple};
use crate::budget::Budget;
use crate::format::text::{Element, Kind, Lexer, Literal, Outline, Signature, StatementKind, canonical_term};
use crate::program::{Atom, Text};

#[derive(Clone, Debug)]
pub(crate) struct Derivation {
    pub instance: Instance,
    /// The facts in the body. Following these never leads in a circle.
    pub premises: Vec<Atom>,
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
        let super::Statement { kind, text, .. } = traced.statements[statement];
        let written =
            (kind == StatementKind::Fact).then(|| canonical_term(text.trim_end_matches('.'))).flatten();
        match written.and_then(|name| traced.find(&name)) {
            Some(atom) => {
                _ = found.entry(atom).or_insert(Derivation {
                    instance: Instance { statement, values: Text::default() },
                    premises: Vec::new(),
                })
            }
            None if matches!(kind, StatementKind::Fact | StatementKind::Rule) => rules.push(statement),
            None => {}
        }
    }
    let has_aggregate = |&statement: &usize| !traced.statements[statement].outline().body_elements.is_empty();
    let with_aggregates: FxHashSet<_> = rules.iter().copied().filter(has_aggregate).collect();
    let missing =
        facts.iter().filter(|atom| !found.contains_key(atom)).filter_map(|&atom| traced.program.name(atom));
    let probe = probe_for(traced, rules, missing.map(|name| Signature::of(name).to_string()).collect());
    let mut steps: Vec<(Atom, Derivation)> = Vec::new();
    for answer in probe.run(traced, budget).unwrap_or_default().into_iter().filter(|answer| answer.is_certain)
    {
        let [statement, values, head, premises] = &answer.arguments[..] else { continue };
        let premises = Signature::arguments_of(premises)
            .into_iter()
            .filter(|&name| name != "0")
            .map(|name| traced.find(name));
        if let (Some(premises), Some(head), Ok(statement)) =
            (premises.collect::<Option<BTreeSet<_>>>(), traced.find(head), statement.parse())
        {
            let instance = Instance { statement, values: traced.program.texts.add(values) };
            steps.push((head, Derivation { instance, premises: premises.into_iter().collect() }));
        }
    }
    // Breadth first from the written facts, so that each fact gets a shallow derivation.
    let mut waiting: FxHashMap<Atom, Vec<usize>> = FxHashMap::default();
    let mut lacking = vec![0; steps.len()];
    for (index, (_, step)) in steps.iter().enumerate() {
        for &premise in step.premises.iter().filter(|premise| !found.contains_key(premise)) {
            waiting.entry(premise).or_default().push(index);
            lacking[index] += 1;
        }
    }
    // A rule with an aggregate may rest on its own head unseen, so it is the last resort.
    let queue_of = |index: usize| usize::from(with_aggregates.contains(&steps[index].1.instance.statement));
    let mut ready = [VecDeque::new(), VecDeque::new()];
    (0..steps.len())
        .filter(|&index| lacking[index] == 0)
        .for_each(|index| ready[queue_of(index)].push_back(index));
    while let Some((head, step)) = ready.iter_mut().find_map(VecDeque::pop_front).map(|index| &steps[index]) {
        found.entry(*head).or_insert_with(|| step.clone());
        for index in waiting.remove(head).unwrap_or_default() {
            lacking[index] -= 1;
            ready[queue_of(index)].extend((lacking[index] == 0).then_some(index));
        }
    }
    found
}

fn unconditional_heads<'o, 'a>(outline: &'o Outline<'a>) -> Option<Vec<&'o Literal<'a>>> {
    let is_forced = |element: &&Element<'a>| !outline.is_choice && element.condition.is_empty();
    outline.head.iter().map(|element| Some(element).filter(is_forced)?.derived()).collect()
}

/// Asks for all instances of the rules that these predicates depend on.
fn probe_for(traced: &Traced<'_>, rules: Vec<usize>, mut predicates: FxHashSet<String>) -> Probe {
    let mut probe = Probe::default();
    let mut left: Vec<_> = rules
        .into_iter()
        .filter(|_| !predicates.is_empty())
        .map(|index| (index, traced.statements[index].outline()))
        .collect();
    loop {
        let is_wanted = |(_, outline): &mut (usize, Outline<'_>)| {
            outline.defined_predicates().iter().any(|p| predicates.contains(p))
        };
        let wanted: Vec<_> = left.extract_if(.., is_wanted).collect();
        if wanted.is_empty() {
            return probe;
        }
        for (statement, outline) in wanted {
            let heads = unconditional_heads(&outline).unwrap_or_default();
            let Some((head, alternatives)) = heads.split_first() else { continue };
            // A disjunction makes a fact where its atoms coincide.
            let coincide = alternatives.iter().map(|other| format!("{} = {}", term(head), term(other)));
            predicates.extend(outline.premises().flat_map(|literal| literal.predicates()));
            probe.reads(outline.premises());
            let positive =
                || outline.body.iter().filter(|literal| literal.negations == 0 && literal.is_atom());
            let written =
                outline.neck.as_ref().map(|neck| &traced.statements[statement].text[neck.end..outline.stop]);
            // The atoms come again only to give their `_` a name.
            let named = positive().filter(|literal| literal.has_anonymous()).map(premise);
            let body = written
                .filter(|body| Lexer::new(body).any(|token| token.kind != Kind::Unknown))
                .map(str::to_owned);
            let answer = format!(
                "{ANSWER}({statement},{},{},{})",
                tuple(&outline.variables),
                term(head),
                tuple(positive().map(term))
            );
            probe.add(&answer, &named.chain(coincide).chain(body).collect::<Vec<_>>());
        }
    }
}
