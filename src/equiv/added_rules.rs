//! The counterexample to strong equivalence: few rules to add, and an answer set that just one side then has.

use super::side::{Observable, Vocabulary, sides};
use super::{Counterexample, SHRINKING, counterexample, strong};
use crate::budget::Budget;
use crate::error::{Result, unless_stopped};
use crate::program::Program;

pub(super) fn counterexample(programs: [&Program; 2], budget: &Budget) -> Result<Option<Counterexample>> {
    let written = [strong::as_written(programs[0], budget)?, strong::as_written(programs[1], budget)?];
    let Some(mut context) = strong::distinguishing_context([&written[0], &written[1]], budget)? else {
        return Ok(None);
    };
    for program in programs {
        context.refuse_constants_of(program)?;
    }
    drop_needless_rules(programs, &mut context, budget)?;

    let [a, b] = with_added_rules(programs, &context.rules, budget)?;
    let (sides, observables) = sides([&a, &b], Vocabulary::AllAtoms, false)?;
    let values = values_in(&context, &observables);
    let found = counterexample::counterexample(&sides, &observables, Vocabulary::AllAtoms, &values, budget)?;
    Ok(Some(Counterexample { context: Some(context.rules), ..found }))
}

/// While time allows, drops each rule without which just one side still has the context's answer set.
fn drop_needless_rules(
    programs: [&Program; 2],
    context: &mut strong::Context,
    budget: &Budget,
) -> Result<()> {
    let budget = budget.fraction(0.5).with_time_limit(SHRINKING);
    for index in (0..context.rules.len()).rev() {
        let fewer = [&context.rules[..index], &context.rules[index + 1..]].concat();
        let still_differ = || {
            let [a, b] = with_added_rules(programs, &fewer, &budget)?;
            let (sides, observables) = sides([&a, &b], Vocabulary::AllAtoms, false)?;
            let values = values_in(context, &observables);
            let is_whole = values.iter().filter(|&&holds| holds).count() == context.answer_set.len();
            let has = |side| counterexample::has(side, &values, &budget);
            Ok(is_whole && has(&sides[0])? != has(&sides[1])?)
        };
        match unless_stopped(still_differ())? {
            None => break,
            Some(false) => {}
            Some(true) => context.rules = fewer,
        }
    }
    Ok(())
}

fn with_added_rules(programs: [&Program; 2], rules: &[String], budget: &Budget) -> Result<[Program; 2]> {
    let extend = |program: &Program| {
        let mut sources = program.sources.clone();
        sources.add("<added rules>".into(), rules.join("\n"));
        crate::input::load_text(sources, program.grounding.as_ref(), budget)
    };
    Ok([extend(programs[0])?, extend(programs[1])?])
}

/// By observable: whether it is in the context's answer set.
fn values_in(context: &strong::Context, observables: &[Observable]) -> Vec<bool> {
    observables.iter().map(|observable| context.answer_set.contains(&observable.text)).collect()
}
