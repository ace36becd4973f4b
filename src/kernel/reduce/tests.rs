//! The well-founded model against the alternating fixpoint, and each reduction against brute force.

use super::*;
use crate::program::Rule;
use crate::testing::{Generator, answer_sets, for_each_seed, satisfies};

/// The least model of the reduct by `assumed`. Choices count as rules only if `with_choices`.
fn gamma(rules: &Rules, assumed: &[bool], with_choices: bool) -> Vec<bool> {
    let mut derived = vec![false; rules.atom_count()];
    for _ in 0..=rules.atom_count() {
        for rule in rules.iter().filter(|rule| with_choices || !rule.choice) {
            if !satisfies(Rule { choice: false, head: &[], ..rule }, &derived, assumed) {
                for atom in rule.head {
                    derived[atom.index()] = true;
                }
            }
        }
    }
    derived
}

#[test]
fn the_well_founded_model_is_the_alternating_fixpoint() {
    for_each_seed(20_000, |rng| {
        let generator = Generator {
            atoms: rng.usize(3..16),
            negation: rng.f64() * 0.6,
            disjunctions: 0.0,
            choices: 0.1,
            ..Generator::ANY
        };
        let rules = if rng.bool() { generator } else { Generator { sums: 0.0, choices: 0.0, ..generator } }
            .rules(rng);

        let mut lower = vec![false; rules.atom_count()];
        let mut upper = Vec::new();
        for _ in 0..=rules.atom_count() {
            upper = gamma(&rules, &lower, true);
            lower = gamma(&rules, &upper, false);
        }

        let expected: Vec<_> = lower
            .iter()
            .zip(upper)
            .map(|(&low, up)| if low == up { low.into() } else { Truth::Undefined })
            .collect();
        assert_eq!(well_founded(&rules), expected);
    });
}

#[test]
fn core_and_expansion_give_back_the_answer_sets() {
    for_each_seed(6000, |rng| {
        let rules = Generator { constraints: rng.f64() * 0.3, ..Generator::ANY }.rules(rng);
        let kept: Vec<_> = rules.atoms().filter(|_| rng.u8(..6) == 0).collect();
        for reduction in [
            Reduction::new(&rules, kept.clone(), Trace::default(), &Budget::default()).unwrap(),
            Reduction::for_search(&rules, kept.clone(), &Budget::default()).unwrap(),
        ] {
            let mut expander = Expander::new(&reduction.expansion).unwrap();
            let mut expanded = answer_sets(&reduction.core);
            for values in &mut expanded {
                let before: Vec<_> = kept.iter().map(|atom| values[atom.index()]).collect();
                expander.expand(values);
                assert!(
                    kept.iter().map(|atom| values[atom.index()]).eq(before),
                    "a kept atom is decided by the core"
                );
            }
            expanded.sort();
            assert_eq!(expanded, answer_sets(&rules));
        }
    });
}

#[test]
fn a_spent_budget_stops_the_reduction() {
    let spent = Budget::default().with_time_limit(std::time::Duration::ZERO);
    assert!(
        Reduction::for_search(&crate::testing::load("{ a }.").rules, Vec::new(), &spent)
            .unwrap_err()
            .is_stop()
    );
}
