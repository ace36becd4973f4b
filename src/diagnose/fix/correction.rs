//! Correction sets: a few facts or constraints whose removal gives an answer set.
//!
//! A correction set has a member in every conflict. So the search drops a statement of the first conflict, then one
//! of the conflict that is left, and so on. For aspif and smodels, which have no text to edit, these sets are the
//! only help. For text they tell `several` where the faults are.

use super::config::LIMITS;
use crate::base::{Budget, Result, unless_stopped};
use crate::diagnose::explain::result::{Citation, Role};
use crate::diagnose::explain::{Expectations, Explanation, explain_conflict};
use crate::ground::input::load_text;
use crate::ground::provenance::statements;
use crate::program::Program;
use crate::solve::any_answer_set;
use crate::source::Rewrite;
use crate::syntax::canonical_term;

/// Sets of one statement if there are any, and otherwise larger sets. Each has been confirmed by solving again.
pub(super) fn correction_sets(
    program: &Program,
    explanation: &Explanation,
    budget: &Budget,
) -> Result<Vec<Vec<Citation>>> {
    let budget = budget.clone().with_time_limit(LIMITS.least_time.max(explanation.effort));
    let expected = Expectations::new(&explanation.expected, explanation.expected_set.as_deref(), program)?;
    let (candidates, mut sets) = (candidates(explanation, program), Vec::<Vec<Citation>>::new());
    for size in [1, LIMITS.faults] {
        for (position, first) in candidates.iter().enumerate() {
            // One hard variant must not use up the time of all the others.
            let own = budget.fraction(1.0 / (candidates.len() - position).min(3) as f64);
            let found = unless_stopped(completed(program, first, size, &expected, &own))?.flatten();
            sets.extend(found.filter(|new| !sets.iter().any(|set| set.iter().all(|it| new.contains(it)))));
            if sets.len() == LIMITS.offered {
                break;
            }
        }
        if !sets.is_empty() {
            break;
        }
    }
    Ok(sets)
}

/// The cited constraints and single facts. The two kinds take turns, so that both get tried.
fn candidates(explanation: &Explanation, program: &Program) -> Vec<Citation> {
    let is_single =
        |text: &str| !program.is_from_text || canonical_term(text.trim_end_matches('.')).is_some();
    let cited = || explanation.rules().iter();
    let mut facts =
        cited().filter(|it| matches!(it.role, Role::Fact | Role::SupportingFact) && is_single(&it.text));
    let mut constraints = cited().filter(|it| it.role == Role::Constraint);
    let taking_turns = (0..LIMITS.dropped).flat_map(|_| [facts.next(), constraints.next()]).flatten();
    taking_turns.map(|it| Citation::new(it.location.clone(), it.text.clone(), it.role)).collect()
}

/// A correction set that starts with `first`, and has at most `size` members, of one kind if possible.
fn completed(
    program: &Program,
    first: &Citation,
    size: usize,
    expected: &Expectations,
    budget: &Budget,
) -> Result<Option<Vec<Citation>>> {
    let (rest, alone) = (without(program, first, budget)?, vec![first.clone()]);
    if size == 1 {
        return Ok(any_answer_set(&*expected.imposed_on(&rest, budget)?, budget)?.map(|_| alone));
    }
    let Some(conflict) = explain_conflict(&rest, expected, budget)? else { return Ok(Some(alone)) };
    let is_other_kind = |next: &Citation| (next.role == Role::Constraint) != (first.role == Role::Constraint);
    let Some(next) = candidates(&conflict, &rest).into_iter().min_by_key(is_other_kind) else {
        return Ok(None);
    };
    Ok(completed(&rest, &next, size - 1, expected, budget)?.map(|others| [alone, others].concat()))
}

/// The other statements and rules keep their lines.
fn without(program: &Program, dropped: &Citation, budget: &Budget) -> Result<Program> {
    if program.is_from_text {
        let blanks: String = dropped.text.chars().map(|it| if it == '\n' { it } else { ' ' }).collect();
        let all = statements(program).into_iter();
        let own = all.filter(|it| it.text == dropped.text && it.location() == dropped.location);
        let mut rewrite = Rewrite::new(&program.sources);
        own.for_each(|statement| rewrite.replace(statement.place, &blanks));
        return load_text(rewrite.apply(), program.grounding.as_ref(), budget);
    }

    let mut rules = program.rules.emptied();
    for (index, rule) in program.rules.iter().enumerate() {
        let is_dropped = program.rule_location(index).as_ref() == Some(&dropped.location);
        // An empty choice says nothing.
        if is_dropped { rules.add(true, [], []) } else { rules.push(rule) }
    }
    Ok(Program { rules, ..program.clone() })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnose::explain::explain;
    use crate::program::{Lit, Rule};
    use crate::testing::{Generator, for_each_seed, load, searched_answer_sets, text_of};

    fn aspif_line(rule: Rule<'_>) -> String {
        let number = |lit: &Lit| format!(" {}{}", if lit.is_negative() { "-" } else { "" }, lit.atom().0 + 1);
        let head: String = rule.head.iter().map(|atom| number(&atom.positive())).collect();
        let body: String = rule.body.iter().map(number).collect();
        format!("1 {} {}{head} 0 {}{body}\n", u8::from(rule.choice), rule.head.len(), rule.body.len())
    }

    #[test]
    fn the_lines_outside_a_correction_set_have_an_answer_set() {
        let sizes = std::cell::RefCell::new(Vec::new());
        for_each_seed(200, |rng| {
            let rules = Generator { constraints: 0.35, sums: 0.0, ..Generator::ANY }.rules(rng);
            let aspif = format!("asp 1 0 0\n{}0\n", rules.iter().map(aspif_line).collect::<String>());
            let text = if rng.bool() { aspif } else { text_of(&rules) };
            let (program, budget) = (load(&text), Budget::default());
            let explanation = explain(&program, &[], &budget).unwrap();

            for set in correction_sets(&program, &explanation, &budget).unwrap() {
                let kept =
                    text.lines().zip(1..).filter(|(_, line)| set.iter().all(|it| it.location.line != *line));
                let rest: String = kept.flat_map(|(line, _)| [line, "\n"]).collect();
                assert!(!searched_answer_sets(&load(&rest).rules).is_empty(), "{text}{set:?}");
                sizes.borrow_mut().push(set.len());
            }
        });
        let sizes = sizes.into_inner();
        assert!(sizes.len() >= 40 && sizes.contains(&LIMITS.faults), "{sizes:?}");
    }
}
