//! Fixes against brute force: applied to the text, each must make the programs agree.

use std::time::Duration;

use crate::base::Budget;
use crate::diagnose::fix::tests::{applied, shown_sets};
use crate::equiv::{EquivOptions, equiv};
use crate::ground::input::Input;
use crate::testing::{Generator, for_each_seed, load, text_of};

#[test]
fn every_fix_of_a_difference_gives_the_same_answer_sets() {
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
