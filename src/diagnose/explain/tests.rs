//! Conflicts against brute force, and explanations against the input cut down to what they cite.

use std::collections::BTreeSet;

use super::argument::Literal;
use super::conflict::{Extractor, Member};
use super::result::OddCycle;
use super::*;
use crate::ground::provenance::Traced;
use crate::program::{Atom, Lit, Rule, Rules};
use crate::testing::{
    Generator, answer_sets_with_edges, for_each_seed, load, program_answer_sets, random_program,
    searched_answer_sets, searched_answer_sets_with_edges, text_of, text_with_variables,
};

const CONSTRAINED: Generator = Generator { constraints: 0.25, negation: 0.5, ..Generator::ANY };

/// By the definition: the members' rules, and a choice for every other atom.
fn is_conflict(program: &Program, members: &[Member]) -> bool {
    let is_defined = |atom: &Atom| members.contains(&Member::Definition(*atom));
    let belongs = |(index, rule): &(usize, Rule<'_>)| {
        members.contains(&Member::Constraint(*index)) || rule.head.iter().any(is_defined)
    };
    let mut rules: Rules = program.rules.emptied();
    for (_, rule) in program.rules.iter().enumerate().filter(belongs) {
        rules.push(rule);
    }
    rules.add(true, program.rules.atoms().filter(|atom| !is_defined(atom)), []);
    let edges: Vec<_> = (0..program.edges.len())
        .filter(|&index| members.contains(&Member::Edge(index)))
        .map(|index| program.edges[index])
        .collect();
    answer_sets_with_edges(&rules, &edges).is_empty()
}

#[test]
fn conflicts_are_minimal() {
    for_each_seed(2000, |rng| {
        let program = random_program(
            &if rng.bool() { CONSTRAINED } else { Generator { negation: 0.7, ..Generator::NORMAL } },
            rng,
        );
        if !program_answer_sets(&program).is_empty() {
            return;
        }
        // With few selectors, members share them at first.
        let config = Config { first_selectors: rng.usize(1..30), ..Config::DEFAULT };
        let traced = Traced::unplaced(&program);
        let extractor = Extractor::new(&traced, &config);
        let mut members = extractor.everything();
        extractor.minimize(&mut members, &Budget::default()).unwrap();
        assert!(is_conflict(&program, &members));
        for position in 0..members.len() {
            assert!(!is_conflict(&program, &[&members[..position], &members[position + 1..]].concat()));
        }
    });
}

#[test]
fn what_is_cited_has_no_answer_set() {
    for_each_seed(250, |rng| {
        let mut text = text_of(&Generator { sums: 0.1, ..CONSTRAINED }.rules(rng));
        text.push_str(["a0.\n", "a1 :- 1 < 2.\n", "a0.\n-a0 :- a1, 1 < 2.\n"][rng.usize(..3)]);
        let is_consistent = |text: &str| !searched_answer_sets(&load(text).rules).is_empty();
        let explanation = explain(&load(&text), &[], &Budget::default()).unwrap();
        assert_eq!(explanation.is_consistent(), is_consistent(&text));
        if let Some(witness) = explanation.witness() {
            return assert!(witness.odd_cycles.iter().all(|cycle| !cycle.handles.is_empty()));
        }
        let lines = |keep: &dyn Fn(u32) -> bool| {
            text.lines()
                .zip(1..)
                .filter(|&(_, number)| keep(number))
                .map(|(line, _)| line)
                .collect::<Vec<_>>()
                .join("\n")
        };
        assert!(
            explanation.inconsistency().unwrap().is_minimal && !is_consistent(explanation.core().unwrap()),
            "{explanation}"
        );
        assert!(
            !is_consistent(&lines(&|line| explanation.rules().iter().any(|rule| rule.location.line == line))),
            "{explanation}"
        );
    });
}

/// A normal program without constraints that has no answer set has an odd cycle, and so must its proof.
#[test]
fn the_odd_cycles_of_a_proof_are_odd_cycles_of_the_program() {
    for_each_seed(600, |rng| {
        let text = text_of(&Generator { negation: 0.7, ..Generator::NORMAL }.rules(rng));
        let program = load(&text);
        let explanation = explain(&program, &[], &Budget::default()).unwrap();
        let Some(findings) = explanation.inconsistency().and_then(|it| it.findings.as_ref()) else { return };
        assert!(!findings.odd_cycles.is_empty(), "{text}\n{explanation}");

        let has_link = |atom: &String, literal: &String| {
            program.rules.iter().any(|rule| {
                let spelled =
                    |lit: &Lit| Literal { atom: program.label(lit.atom()), holds: lit.is_positive() };
                program.label(rule.head[0]) == *atom
                    && rule.body.iter().any(|it| spelled(it).to_string() == *literal)
            })
        };
        for OddCycle { atoms, literals, .. } in &findings.odd_cycles {
            assert_eq!(literals.iter().filter(|it| it.starts_with("not ")).count() % 2, 1, "{text}");
            for ((atom, literal), next) in atoms.iter().zip(literals).zip(atoms.iter().cycle().skip(1)) {
                assert!(has_link(atom, literal) && literal.trim_start_matches("not ") == next, "{text}");
            }
        }
    });
}

fn all_answer_sets(program: &Program) -> Vec<Vec<bool>> {
    searched_answer_sets_with_edges(&program.rules, &program.edges)
}

fn names(program: &Program, values: &[bool]) -> BTreeSet<String> {
    program.shown(values).map(str::to_owned).collect()
}

fn asking(program: &Program, options: &ExplainOptions) -> Explanation {
    explain_with(program, options, &Budget::default()).unwrap()
}

#[test]
fn the_lines_that_an_argument_quotes_are_cited_and_fit_a_screen() {
    for_each_seed(300, |rng| {
        let program = load(&text_with_variables(rng));
        let explanation = asking(&program, &ExplainOptions::default());
        assert_eq!(explanation.is_consistent(), !all_answer_sets(&program).is_empty());
        let Some(argument) = explanation.argument() else { return assert!(explanation.is_consistent()) };

        let report = explanation.to_string();
        assert!(report.lines().count() <= 40 && report.lines().all(|line| line.len() <= 120), "{report}");
        assert!(all_answer_sets(&load(explanation.core().unwrap())).is_empty(), "{report}");
        for quote in argument.all().flat_map(|point| &point.sources) {
            assert!(explanation.rules().iter().any(|rule| rule.text == quote.text), "{report}");
        }
    });
}

#[test]
fn a_derivation_is_true_of_its_answer_set_and_has_no_circle() {
    for_each_seed(300, |rng| {
        let program = load(&text_with_variables(rng));
        let answer_sets: Vec<_> = all_answer_sets(&program).iter().map(|it| names(&program, it)).collect();
        let Some(atom) = rng.choice(answer_sets.iter().flatten().collect::<Vec<_>>()) else { return };
        let explanation = asking(&program, &ExplainOptions { why: vec![atom.clone()], ..Default::default() });
        let witness = explanation.witness().unwrap();
        let holding = BTreeSet::from_iter(witness.answer_set.clone());
        assert!(answer_sets.contains(&holding) && witness.derivation[0].atom == *atom, "{explanation}");

        let mut derived = BTreeSet::new();
        while let Some(node) = witness.derivation.iter().find(|node| {
            !derived.contains(&node.atom) && node.needs.iter().all(|need| derived.contains(need))
        }) {
            assert!(holding.contains(&node.atom) && node.kind != why::Way::Unexplained, "{explanation}");
            assert!(node.without.iter().all(|missing| !holding.contains(&missing.atom)), "{explanation}");
            derived.insert(&node.atom);
        }
        assert_eq!(derived.len(), witness.derivation.len(), "{explanation}");
    });
}

#[test]
fn a_whole_set_is_possible_just_if_it_is_an_answer_set() {
    for_each_seed(150, |rng| {
        let program = load(&text_with_variables(rng));
        let answer_sets: Vec<_> = all_answer_sets(&program).iter().map(|it| names(&program, it)).collect();
        let Some(mut set) = rng.choice(&answer_sets).cloned() else { return };
        set.extend(rng.choice([None, Some("p(1)"), Some("c(2)"), Some("r")]).flatten().map(str::to_owned));

        let options =
            ExplainOptions { expected_set: Some(Vec::from_iter(set.clone())), ..Default::default() };
        assert_eq!(asking(&program, &options).is_consistent(), answer_sets.contains(&set));
    });
}

#[test]
fn the_costs_of_an_expectation_are_the_least_and_the_statements_add_up() {
    const COSTS: &str =
        ":~ c(X). [X@1,X]\n#minimize { 2@1,X : not c(X), d(X); -1@0,X : p(X) }.\n:~ q(X). [1]";
    for_each_seed(150, |rng| {
        let program = load(&(text_with_variables(rng) + COSTS));
        let answer_sets = all_answer_sets(&program);
        let cost =
            |values: &Vec<bool>| program.objectives.iter().map(|it| it.cost(values)).collect::<Vec<_>>();
        let is_expected = |values: &&Vec<bool>| names(&program, values).iter().any(|it| it.starts_with("c("));

        let explanation = explain(&program, &["c(_)"], &Budget::default()).unwrap();
        let least = answer_sets.iter().filter(is_expected).map(cost).min();
        assert_eq!(explanation.is_consistent(), least.is_some());
        let Some(costs) = explanation.witness().and_then(|it| it.costs.as_ref()) else {
            return assert!(least.is_none() || program.objectives.is_empty());
        };

        assert_eq!(
            (Some(&costs.expected), Some(costs.best.clone())),
            (least.as_ref(), answer_sets.iter().map(cost).min())
        );
        let excess =
            costs.expected.iter().zip(&costs.best).map(|(own, best)| own - best).find(|&gap| gap != 0);
        assert_eq!(costs.differences.iter().map(costs::Difference::excess).sum::<i64>(), excess.unwrap_or(0));
        assert!(costs.differences.iter().all(|difference| difference.source.is_some()), "{explanation}");
    });
}
