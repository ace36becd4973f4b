//! Fixes against brute force: applied to the text, each must do what it says.

use std::collections::BTreeSet;
use std::time::Duration;

use super::work::nearest;
use crate::base::budget::Budget;
use crate::diagnose::explain::explain;
use crate::diagnose::explain::fixes::Fix;
use crate::equiv::{EquivOptions, equiv};
use crate::ground::input::Input;
use crate::program::Program;
use crate::testing::{
    Generator, for_each_seed, load, searched_answer_sets_with_edges, shown, text_of, text_with_variables,
};

fn applied(fix: &Fix, text: &str) -> String {
    let mut text = text.to_owned();
    for edit in fix.edits().iter().rev() {
        text.replace_range(edit.start..edit.end, &edit.text);
    }
    text
}

fn answer_sets(program: &Program) -> Vec<Vec<bool>> {
    searched_answer_sets_with_edges(&program.rules, &program.edges)
}

fn brief() -> Budget {
    Budget::default().with_threads(1).with_time_limit(Duration::from_millis(400))
}

#[test]
fn every_fix_gives_an_answer_set_and_as_many_as_it_says() {
    let checked = std::sync::atomic::AtomicUsize::new(0);
    for_each_seed(120, |rng| {
        let ground = Generator { constraints: 0.3, ..Generator::ANY };
        let text = if rng.bool() { text_with_variables(rng) } else { text_of(&ground.rules(rng)) };
        let program = load(&text);
        let mut explanation = explain(&program, &[], &Budget::default()).unwrap();
        explanation.find_fixes(&program, &brief()).unwrap();

        for fix in explanation.fixes() {
            let count = answer_sets(&load(&applied(fix, &text))).len();
            assert!(count > 0 && fix.answer_sets.is_none_or(|said| said == count), "{fix} in\n{text}");
            checked.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
        }
    });
    assert!(checked.into_inner() > 0);
}

#[test]
fn every_fix_of_a_difference_gives_the_same_answer_sets() {
    let shown_sets = |program: &Program| -> BTreeSet<_> {
        answer_sets(program).iter().map(|it| BTreeSet::from_iter(shown(program, it))).collect()
    };
    for_each_seed(40, |rng| {
        let right = text_of(&Generator { choices: 0.4, constraints: 0.05, ..Generator::ANY }.rules(rng));
        let mut lines: Vec<_> = right.lines().collect();
        let left_out = rng.usize(..lines.len());
        lines[left_out] = if rng.bool() { "a0 :- a1." } else { ":- a2, not a0." };
        let wrong = lines.join("\n");

        let first = load(&right);
        let second = Input::new().text("wrong.lp", wrong.as_str()).load(&Budget::default()).unwrap();
        let mut result = equiv(&first, &second, &EquivOptions::default(), &Budget::default()).unwrap();
        result
            .find_fixes(&first, &second, &Budget::default().with_time_limit(Duration::from_secs(60)))
            .unwrap();

        assert_eq!(result.fixes().is_empty(), result.is_equivalent(), "{right}\n\n{wrong}");
        for fix in result.fixes() {
            assert_eq!(shown_sets(&load(&applied(fix, &wrong))), shown_sets(&first), "{fix} in\n{wrong}");
        }
    });
}

#[test]
fn the_nearest_value_that_works_is_found_in_both_directions() {
    for start in 0..40 {
        for edge in 0..60 {
            let upward = nearest(start, true, |value| (value >= edge).then_some(value));
            assert_eq!(upward, Some(edge.max(start + 1)));
            let downward = nearest(start, false, |value| (value <= edge).then_some(value));
            assert_eq!(downward, (start > 0).then(|| edge.min(start - 1)));
        }
    }
    assert_eq!(nearest(5, true, |_| None::<i64>), None);
}
