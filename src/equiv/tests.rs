//! All three notions against brute force, on pairs that are equivalent by construction and on mutated ones.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::*;
use crate::normal::{Kernel, Part};
use crate::program::{Atom, Rule, Rules};
use crate::testing::{
    Generator, answer_sets, for_each_seed, interpretations, load, program_of, satisfies, text_of,
};

const GUESSING: Generator = Generator { choices: 0.35, constraints: 0.04, ..Generator::ANY };

/// The same rules in another order, and half of the time with one rule or literal dropped or changed.
fn variant(rules: &Rules, rng: &mut Rng) -> Rules {
    let mut order: Vec<_> = rules.iter().collect();
    rng.shuffle(&mut order);
    let mut changed = rules.emptied();
    for &rule in &order[1..] {
        changed.push(rule);
    }
    match (rng.u8(..6), order[0]) {
        (0, _) => {}
        (1, rule) => changed.push(Rule { choice: !rule.choice, ..rule }),
        (2, rule @ Rule { sum: None, .. }) => {
            changed.add(rule.choice, rule.head.iter().copied(), rule.body.iter().map(|&lit| !lit))
        }
        (_, rule) => changed.push(rule),
    }
    changed
}

fn shown_sets(rules: &Rules, is_shown: impl Fn(usize) -> bool) -> BTreeSet<Vec<usize>> {
    answer_sets(rules)
        .iter()
        .map(|values| (0..values.len()).filter(|&atom| values[atom] && is_shown(atom)).collect())
        .collect()
}

fn verdict(first: &Program, second: &Program, notion: Notion) -> Equivalence {
    equiv(first, second, &EquivOptions { notion, ..EquivOptions::default() }, &Budget::default()).unwrap()
}

#[test]
fn equivalence_on_shown_atoms_matches_brute_force_with_and_without_sampling() {
    for_each_seed(1000, |rng| {
        let a = GUESSING.rules(rng);
        let b = variant(&a, rng);
        let hidden = rng.u8(..) & rng.u8(..);
        let is_shown = |atom: usize| hidden >> atom & 1 == 0;
        let [sets_a, sets_b] = [&a, &b].map(|rules| shown_sets(rules, is_shown));
        let [a, b] = [&a, &b].map(|rules| program_of(rules, |atom| is_shown(atom.index())));
        assert_eq!(verdict(&a, &b, Notion::AnswerSets).equivalent, sets_a == sets_b);

        // Sampling alone decides programs this small, so the strategies are tried without it.
        let (sides, _) = sides([&a, &b], Vocabulary::Shown, false).unwrap();
        let budget = Budget::default();
        let [a, b] = sides.each_ref().map(|side| Reduced::new(side, &[], &Budget::default()).unwrap());
        let outcome = Inclusion::new(&a, &b, &budget).unwrap().advance(Duration::MAX).unwrap();
        assert_eq!(matches!(outcome, Some(Outcome::Included)), sets_a.is_subset(&sets_b));
    });
}

#[test]
fn a_subset_has_only_answer_sets_of_the_first_and_one_whenever_that_has() {
    for_each_seed(400, |rng| {
        let a = GUESSING.rules(rng).filtered(|rule| rule.head.iter().all(|atom| atom.0 >= 1));
        if a.is_empty() {
            return;
        }
        let mut b = variant(&a, rng);
        if rng.bool() {
            b.add_constraint([Atom(rng.u32(..a.atom_count() as u32)).with_value(rng.bool())]);
        }
        let is_subset_with = |has_input: bool| {
            let [a, b] = [&a, &b].map(|rules| {
                let mut rules = rules.clone();
                if has_input {
                    rules.add_normal(Atom(0), []);
                }
                shown_sets(&rules, |_| true)
            });
            b.is_subset(&a) && b.is_empty() == a.is_empty()
        };

        let [first, second] =
            [&a, &b].map(|rules| Program { externals: vec![Atom(0)], ..program_of(rules, |_| true) });
        let verdict = |notion| {
            let options = EquivOptions { notion, subset: true, ..EquivOptions::default() };
            equiv(&first, &second, &options, &Budget::default()).unwrap().equivalent
        };
        assert_eq!(verdict(Notion::AnswerSets), is_subset_with(false));
        assert_eq!(verdict(Notion::Inputs), is_subset_with(false) && is_subset_with(true));
    });
}

#[test]
fn a_program_is_equivalent_to_its_standalone_kernel() {
    for_each_seed(100, |rng| {
        let program = program_of(&GUESSING.rules(rng), |_| rng.bool());
        let Ok(kernel) = Kernel::new(&program, &Budget::default()) else { return };
        let mut text = Vec::new();
        kernel.write(Part::Standalone(crate::Format::Lp), &mut text).unwrap();
        assert!(verdict(&program, &load(str::from_utf8(&text).unwrap()), Notion::AnswerSets).equivalent);
    });
}

#[test]
fn equivalence_over_inputs_matches_brute_force() {
    for_each_seed(400, |rng| {
        let a = GUESSING.rules(rng).filtered(|rule| rule.head.iter().all(|atom| atom.0 >= 2));
        if a.is_empty() {
            return;
        }
        let b = variant(&a, rng);
        let hidden = rng.u8(..) & rng.u8(..);
        let is_shown = |atom: usize| hidden >> atom & 1 == 0;
        let differ_on = |instance: &[bool]| {
            let [a, b] = [&a, &b].map(|rules| {
                let mut rules = rules.clone();
                for atom in (0..2).filter(|&atom| instance[atom as usize]) {
                    rules.add_normal(Atom(atom), []);
                }
                shown_sets(&rules, is_shown)
            });
            a != b
        };

        let programs = [&a, &b].map(|rules| Program {
            externals: vec![Atom(0), Atom(1)],
            ..program_of(rules, |atom| is_shown(atom.index()))
        });
        let result = verdict(&programs[0], &programs[1], Notion::Inputs);
        assert_eq!(result.equivalent, !interpretations(2).any(|instance| differ_on(&instance)));
        if let Some(facts) = result.counterexample.and_then(|found| found.instance) {
            assert!(differ_on(&["a0", "a1"].map(|name| facts.iter().any(|fact| fact == name))));
        }
    });
}

#[test]
fn strong_equivalence_matches_the_models_of_here_and_there() {
    for_each_seed(200, |rng| {
        let a = Generator { atoms: 4, sums: if rng.bool() { 0.0 } else { 0.2 }, ..GUESSING }
            .rules(rng)
            .filtered(|_| rng.bool());
        if a.is_empty() {
            return;
        }
        let b = variant(&a, rng);

        let worlds = || {
            interpretations(a.atom_count())
                .flat_map(|there| interpretations(there.len()).map(move |here| (here, there.clone())))
        };
        let agree = worlds().filter(|(here, there)| here.iter().zip(there).all(|(h, t)| h <= t)).all(
            |(here, there)| {
                let is_model = |rules: &Rules| {
                    rules.iter().all(|rule| satisfies(rule, &here, &there) && satisfies(rule, &there, &there))
                };
                is_model(&a) == is_model(&b)
            },
        );

        // An interval sends the text through gringo, which finds its facts.
        let [a, b] = [&a, &b].map(text_of);
        for facts in ["", "f(1..2)."] {
            assert_eq!(
                verdict(&load(&format!("{a}{facts}")), &load(&format!("{b}{facts}")), Notion::Strong)
                    .equivalent,
                agree
            );
        }
    });
}
