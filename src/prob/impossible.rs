//! Says why no world has an answer set with the evidence.
//!
//! `explain` is given the program with a plain choice for each probabilistic statement, which has the answer
//! sets of all worlds. So a conflict that `explain` finds there holds in every world.

use std::time::Duration;

use rustc_hash::FxHashSet;

use super::ProbabilisticProgram;
use super::inconsistent::minimal_core;
use super::model::Choice;
use super::rewrite::Heads;
use super::targets::Target;
use crate::base::words::listed;
use crate::base::{Budget, Error, Result};
use crate::diagnose::explain::{ExplainOptions, explain_with};
use crate::prob::problog::restored;
use crate::program::{Atom, Rules};
use crate::solve::Engine;

const PATIENCE: Duration = Duration::from_secs(10);

/// Without evidence, no world has an answer set at all.
pub(super) fn refusal(program: &ProbabilisticProgram, evidence: &[Target], budget: &Budget) -> Error {
    let budget = budget.fraction(0.9).with_time_limit(PATIENCE);
    let culprits = culprits(program, evidence, &budget).unwrap_or_else(|_| evidence.to_vec());
    let texts: Vec<_> = culprits.iter().map(|target| target.text.as_str()).collect();
    let cause = match texts[..] {
        [] => "no world has an answer set".to_owned(),
        [only] => format!("the evidence is impossible: no world has {only}"),
        [ref others @ .., last] => {
            format!("the evidence is impossible: no world has {} and {last} together", listed(others, 10))
        }
    };

    let location = culprits.iter().find_map(|target| program.place_of_evidence(target));
    // An atom and its negation need no reason.
    let is_contradiction = matches!(&culprits[..], [one, other] if one.name == other.name);
    let has_reason = !is_contradiction && program.asked_of_problog.is_none();
    let reason = has_reason.then(|| reason(program, &culprits, &budget).ok().flatten()).flatten();
    Error::refused(reason.map_or(cause.clone(), |reason| format!("{cause}\n{}", reason.trim_end())))
        .at(location)
}

fn culprits(program: &ProbabilisticProgram, evidence: &[Target], budget: &Budget) -> Result<Vec<Target>> {
    let model = &program.model;
    let mut engine = model.engine(budget)?;
    let needed =
        minimal_core(&mut engine, model.violation.negative(), evidence.iter().map(|it| it.lit).collect())?;
    let mut needed: FxHashSet<_> = needed.into_iter().collect();
    Ok(evidence.iter().filter(|target| needed.remove(&target.lit)).cloned().collect())
}

/// Nothing if the conflict is lost in the plain choices.
fn reason(program: &ProbabilisticProgram, evidence: &[Target], budget: &Budget) -> Result<Option<String>> {
    let mut instances = vec![Vec::new(); program.locations.len()];
    for choice in &program.model.choices {
        instances[choice.template].push(choice);
    }
    let is_exclusive = exclusive_statements(program, &instances, budget)?;
    let head = |number: usize, atoms: &[&str]| plain_head(&instances[number], is_exclusive[number], atoms);
    let plain = program.text.ground(Heads::Other(&head), budget)?;

    let literal =
        |target: &Target| format!("{}{}", if target.lit.is_positive() { "" } else { "not " }, target.name);
    let expected = evidence.iter().map(literal).collect();
    let options = ExplainOptions { expected, ..ExplainOptions::default() };
    let explanation = explain_with(&plain.program, &options, budget)?;
    if explanation.is_consistent() {
        return Ok(None);
    }

    let note = "Here is why, with the rules in clingo's language and each probability read as a free choice.";
    Ok(Some(format!("{note}\n\n{}", restored(&explanation.to_string()))))
}

fn plain_head(instances: &[&Choice], is_exclusive: bool, atoms: &[&str]) -> String {
    let is_possible = |outcome: usize| instances.iter().any(|choice| choice.chances.is_possible(outcome));
    let possible: Vec<_> =
        (0..atoms.len()).filter(|&head| is_possible(head)).map(|head| atoms[head]).collect();
    let is_certain = !is_possible(atoms.len());
    match possible[..] {
        [] => "#true".into(),
        [only] if is_certain => only.into(),
        _ => {
            let (least, most) = (if is_certain { "1 " } else { "" }, is_exclusive && possible.len() > 1);
            format!("{least}{{ {} }}{}", possible.join("; "), if most { " 1" } else { "" })
        }
    }
}

/// By statement: whether no world has two heads of one instance. Other rules may derive them too.
fn exclusive_statements(
    program: &ProbabilisticProgram,
    instances: &[Vec<&Choice>],
    budget: &Budget,
) -> Result<Vec<bool>> {
    let mut rules = program.model.all_worlds();
    let clashes: Vec<_> = instances.iter().map(|own| clash(own, &mut rules)).collect();
    // Odd loops and constraints may be the very conflict, so they must not hide a clash.
    let structure = &program.structure;
    let is_determined = |atom: Atom| atom.index() >= structure.strata.len() || structure.is_determined(atom);
    let determined = rules.filtered(|rule| rule.head.iter().all(|&atom| is_determined(atom)));

    let mut engine = Engine::new(&determined, &[], budget)?;
    let mut verdicts = Vec::new();
    for (own, clash) in instances.iter().zip(clashes) {
        let is_judged =
            own.iter().flat_map(|choice| &choice.heads).all(|head| head.is_some_and(is_determined));
        verdicts.push(is_judged && !engine.solve(&[clash.positive()])?);
    }
    Ok(verdicts)
}

fn clash(instances: &[&Choice], rules: &mut Rules) -> Atom {
    let clash = rules.fresh();
    for choice in instances.iter().filter(|choice| choice.heads.len() > 1) {
        rules.add_sum(false, [clash], 2, choice.heads.iter().flatten().map(|head| (head.positive(), 1)));
    }
    clash
}
