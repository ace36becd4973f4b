//! Builds the counterexample to strong equivalence: a few rules to add, and an answer set on which the sides then differ.

use std::collections::BTreeSet;

use super::config::CONFIG;
use super::counterexample::Comparison;
use super::shortfall::{Question, Shortfall};
use super::side::{Vocabulary, sides};
use super::{CostComparison, Counterexample, strong};
use crate::base::{Budget, Error, Result, unless_stopped};
use crate::program::Program;

/// The programs, and what makes them differ.
struct Distinction<'a> {
    programs: [&'a Program; 2],
    context: &'a strong::Context,
    costs: CostComparison,
}

pub(super) fn counterexample(
    programs: [&Program; 2],
    costs: CostComparison,
    budget: &Budget,
) -> Result<Option<Counterexample>> {
    let Some(context) = strong::difference(programs, costs, budget)? else { return Ok(None) };
    for program in programs {
        context.refuse_constants_of(program)?;
    }
    // A difference in the answer sets is shown as just that.
    let costs = if context.tuple.is_some() { costs } else { CostComparison::Ignore };
    let distinction = Distinction { programs, context: &context, costs };

    let mut rules = context.rules.clone();
    if let Some(tuple) = &context.tuple
        && !distinction.tells_apart(&rules, budget)?
    {
        rules.extend(distinction.rules_about(tuple));
    }
    distinction.drop_needless(&mut rules, budget)?;
    let found = distinction
        .examine(&rules, budget, |comparison, shortfall| comparison.counterexample(shortfall, budget))?;
    let found = found.ok_or_else(|| Error::internal("the added rules do not tell the programs apart"))?;
    Ok(Some(Counterexample { context: Some(rules), ..found }))
}

impl Distinction<'_> {
    /// Rules that charge the tuple, which is free on the side that pays it already. Between optima that shows if it
    /// is charged for a choice, and the answer set has no rivals.
    fn rules_about(&self, tuple: &str) -> Vec<String> {
        if self.costs == CostComparison::Same {
            return vec![format!(":~ . [{tuple}]")];
        }
        let names: BTreeSet<_> =
            self.programs.iter().flat_map(|program| program.named_atoms()).map(|(_, name)| name).collect();
        let is_used = |name: &str| {
            self.programs.iter().flat_map(|it| it.sources.files()).any(|file| file.text.contains(name))
        };
        let mut extra = "extra".to_owned();
        while is_used(&extra) {
            extra.push('\'');
        }
        let absent = names.iter().filter(|&&name| !self.context.answer_set.contains(name));
        absent
            .map(|name| format!(":- {name}."))
            .chain([format!("{{ {extra} }}."), format!(":~ {extra}. [{tuple}]")])
            .collect()
    }

    /// Hands over what keeps the programs from agreeing once these rules are added, if anything does.
    fn examine<T>(
        &self,
        rules: &[String],
        budget: &Budget,
        take: impl FnOnce(Comparison<'_, '_>, &Shortfall) -> Result<T>,
    ) -> Result<Option<T>> {
        let extend = |program: &Program| {
            let mut sources = program.sources.clone();
            sources.add("<added rules>".into(), rules.join("\n"));
            crate::ground::input::load_text(sources, program.grounding.as_ref(), budget)
        };
        let programs = [extend(self.programs[0])?, extend(self.programs[1])?];
        let (vocabulary, priorities) = (Vocabulary::AllAtoms, &self.costs.priorities(programs.each_ref()));
        let (sides, observables) = &sides(programs.each_ref(), vocabulary, false, priorities)?;

        let shortfall = if self.costs == CostComparison::Optima {
            Question { sides, observables, is_subset: false, costs: self.costs }.shortfall(budget)?
        } else {
            let values: Vec<_> =
                observables.iter().map(|it| self.context.answer_set.contains(&it.text)).collect();
            let is_whole = values.iter().filter(|&&holds| holds).count() == self.context.answer_set.len();
            let differ =
                is_whole && sides[0].least_cost(&values, budget)? != sides[1].least_cost(&values, budget)?;
            differ.then_some(Shortfall::Difference(values))
        };
        shortfall.map(|it| take(Comparison { sides, observables, vocabulary, priorities }, &it)).transpose()
    }

    fn tells_apart(&self, rules: &[String], budget: &Budget) -> Result<bool> {
        Ok(self.examine(rules, budget, |_, _| Ok(()))?.is_some())
    }

    /// While time allows, drops each rule without which the programs still differ.
    fn drop_needless(&self, rules: &mut Vec<String>, budget: &Budget) -> Result<()> {
        let budget = budget.fraction(0.5).with_time_limit(CONFIG.polishing);
        for index in (0..rules.len()).rev() {
            let fewer = [&rules[..index], &rules[index + 1..]].concat();
            match unless_stopped(self.tells_apart(&fewer, &budget))? {
                None => break,
                Some(false) => {}
                Some(true) => *rules = fewer,
            }
        }
        Ok(())
    }
}
