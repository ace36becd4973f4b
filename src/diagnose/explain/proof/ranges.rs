//! Decides where a proof stops asking why an atom cannot be derived.
//!
//! Under `at(T+1) :- at(T).` each missing atom lacks the one before it, down to any negative time. That tells
//! nothing once the numbers have left those of the atoms that can hold.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::Step;
use crate::diagnose::explain::formula::Formula;
use crate::syntax::{Predicate, arguments_of, name_of};

#[derive(Default)]
pub(super) struct Ranges {
    /// By predicate that has been asked about: the numbers at each argument, once they are needed.
    by_predicate: FxHashMap<String, Option<Vec<RangeInclusive<i64>>>>,
}

impl Ranges {
    /// Whether a step that rules an atom out goes round a recursion, and further from the atoms that can hold.
    pub fn is_left_by(&mut self, step: &Step, formula: &Formula<'_>) -> bool {
        let own = formula.label(step.conclusions[0].atom());
        self.by_predicate.entry(Predicate::of(&own).to_string()).or_default();

        step.premises.iter().filter(|lit| lit.is_negative()).any(|lit| {
            let premise = formula.label(lit.atom());
            let Some(far) = self.distances(&premise, formula) else { return false };
            let near = self.distances(&own, formula).unwrap_or_default();
            match Predicate::of(&premise) == Predicate::of(&own) {
                true => far.iter().zip(&near).any(|(far, near)| far > near),
                false => far.iter().max() > near.iter().max(),
            }
        })
    }

    /// By argument: how far it lies outside its range. Nothing for a predicate that comes up for the first time.
    fn distances(&mut self, atom: &str, formula: &Formula<'_>) -> Option<Vec<i64>> {
        let predicate = Predicate::of(atom);
        let ranges = self.by_predicate.get_mut(&predicate.to_string())?;
        let ranges = ranges.get_or_insert_with(|| ranges_of(predicate, formula));
        let distance = |(argument, range): (&str, &RangeInclusive<i64>)| {
            argument.parse().map_or(0, |value: i64| (value - value.clamp(*range.start(), *range.end())).abs())
        };
        Some(arguments_of(atom).into_iter().zip(ranges.iter()).map(distance).collect())
    }
}

/// Where no atom has a number, any that is not negative will do.
fn ranges_of(predicate: Predicate<'_>, formula: &Formula<'_>) -> Vec<RangeInclusive<i64>> {
    let mut numbers = vec![Vec::new(); predicate.arity];
    for (atom, name) in formula.matcher.program.named_atoms() {
        if name_of(name).ends_with(predicate.name)
            && Predicate::of(name) == predicate
            && formula.settled(atom) != Some(false)
        {
            for (own, argument) in numbers.iter_mut().zip(arguments_of(name)) {
                own.extend(argument.parse::<i64>());
            }
        }
    }
    let range =
        |own: &Vec<i64>| *own.iter().min().unwrap_or(&0)..=*own.iter().max().unwrap_or(&i32::MAX.into());
    numbers.iter().map(range).collect()
}
