//! Conflicts against brute force, and explanations against the input cut down to what they cite.

use super::conflict::{Cutter, Member};
use super::*;
use crate::program::{Atom, Rule, Rules};
use crate::testing::{
    Generator, answer_sets_with_edges, for_each_seed, load, program_answer_sets, random_program,
    searched_answer_sets, text_of,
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
        let cutter = Cutter::new(&program);
        let mut members = cutter.everything();
        cutter.minimize(&mut members, &Budget::default()).unwrap();
        assert!(is_conflict(&program, &members));
        for position in 0..members.len() {
            assert!(!is_conflict(&program, &[&members[..position], &members[position + 1..]].concat()));
        }
    });
}

#[test]
fn what_is_cited_has_no_answer_set_and_what_is_repaired_has_one() {
    for_each_seed(250, |rng| {
        let mut text = text_of(&Generator { sums: 0.1, ..CONSTRAINED }.rules(rng));
        text.push_str(["a0.\n", "a1 :- 1 < 2.\n", "a0.\n-a0 :- a1, 1 < 2.\n"][rng.usize(..3)]);
        let is_consistent = |text: &str| !searched_answer_sets(&load(text).rules).is_empty();
        let explanation = explain(&load(&text), &[], &Budget::default()).unwrap();
        assert_eq!(explanation.consistent, is_consistent(&text));
        if explanation.consistent {
            return assert!(explanation.odd_cycles.iter().all(|cycle| !cycle.handles.is_empty()));
        }
        let lines = |keep: &dyn Fn(u32) -> bool| {
            text.lines()
                .zip(1..)
                .filter(|&(_, number)| keep(number))
                .map(|(line, _)| line)
                .collect::<Vec<_>>()
                .join("\n")
        };
        assert!(explanation.minimal && !is_consistent(&explanation.core), "{explanation}");
        assert!(
            !is_consistent(&lines(&|line| explanation.rules.iter().any(|rule| rule.location.line == line))),
            "{explanation}"
        );
        for repair in &explanation.repairs {
            assert!(is_consistent(&lines(&|line| repair
                .drop
                .iter()
                .all(|removal| removal.location.line != line))));
        }
    });
}
