//! Whether two programs have the same answer sets, decided by search and never by listing them all.

mod added_rules;
mod counterexample;
mod evaluator;
mod inclusion;
mod induction;
mod side;
mod specification;
mod strong;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::time::Duration;

use serde::Serialize;

pub(crate) use specification::Specification;

use crate::budget::Budget;
use crate::error::{Error, Result, unless_stopped};
use crate::explain::Explanation;
use crate::explain::fixes::{Fix, FixSearch};
use crate::format::text::Signature;
use crate::program::Program;
use crate::provenance::Predicates;
use inclusion::{Inclusion, Outcome, Reduced};
use side::{Observable, Side, Vocabulary, shown_predicates, sides};

const FIRST_SLICE: Duration = Duration::from_millis(100);
/// How long a counterexample's instance, or its added rules, are worked on to make them smaller.
const SHRINKING: Duration = Duration::from_secs(2);

/// What two programs must agree on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Notion {
    /// Their answer sets, on the shown atoms.
    #[default]
    AnswerSets,
    /// The same, for every truth value of the `#external` atoms.
    Inputs,
    /// Their answer sets inside any larger program. Only for variable-free text.
    Strong,
}

/// The settings of [`equiv`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct EquivOptions {
    /// What the programs must agree on.
    pub notion: Notion,
    /// Predicates, as `name/arity`, to compare on in place of the shown atoms.
    pub on: Vec<String>,
    /// Whether the second program may keep only some of the first one's answer sets, as after symmetry breaking.
    /// It must still have one whenever the first has.
    pub subset: bool,
}

/// Whether two programs are equivalent, with a verified counterexample if not. Costs are not compared.
///
/// It displays as the report that `aspkern equiv` prints, and serializes as that command's JSON.
#[derive(Clone, Debug, Serialize)]
pub struct Equivalence {
    pub(crate) equivalent: bool,
    pub(crate) notion: Notion,
    /// The first file of each side.
    pub(crate) programs: [String; 2],
    pub(crate) on: Vec<String>,
    /// Predicates that just the first, and just the second, side shows, and those that both do.
    pub(crate) shown_by_one: [Vec<String>; 2],
    pub(crate) shown_by_both: Vec<String>,
    pub(crate) inputs: usize,
    /// Whether there are `#minimize` statements, which play no part.
    pub(crate) costs_ignored: bool,
    pub(crate) subset: bool,
    /// The instances that the programs are compared with one at a time.
    pub(crate) each: Vec<String>,
    pub(crate) counterexample: Option<Counterexample>,
    pub(crate) fixes: Vec<Fix>,
    /// Nothing unless fixes have been looked for.
    pub(crate) fix_search: Option<FixSearch>,
    #[serde(skip)]
    pub(crate) options: EquivOptions,
    /// The index of the instance that has the counterexample.
    #[serde(skip)]
    pub(crate) failed_pair: usize,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Counterexample {
    /// `first` or `second`: the side that has the answer set.
    pub side: &'static str,
    pub answer_set: Vec<String>,
    /// The one of several instances that it is for.
    pub file: Option<String>,
    /// The externals that are true.
    pub instance: Option<Vec<String>>,
    /// The rules to add to both sides.
    pub context: Option<Vec<String>>,
    /// What the answer set shows that the other side hides.
    pub never_shown: Vec<String>,
    pub explanation: Option<Explanation>,
}

impl Equivalence {
    /// Whether the programs are equivalent.
    pub fn is_equivalent(&self) -> bool {
        self.equivalent
    }

    /// Up to three fixes to the second program, once [`find_fixes`](Self::find_fixes) has looked for them.
    pub fn fixes(&self) -> &[Fix] {
        &self.fixes
    }

    /// The names and arities of the predicates that the first program is compared on.
    pub(crate) fn observed_predicates(&self) -> Vec<(String, usize)> {
        let predicates = self.on.iter().chain(&self.shown_by_both).chain(&self.shown_by_one[0]);
        predicates
            .filter_map(|text| Signature::parse(text))
            .map(|it| (it.name.to_owned(), it.arity))
            .collect()
    }
}

/// Compares two programs.
///
/// ```
/// use aspkern::{Budget, EquivOptions, Input, equiv};
///
/// let budget = Budget::default();
/// let choice = Input::new().text("old.lp", "{ p(1..80) }.").load(&budget)?;
/// let cycles = Input::new().text("new.lp", "p(X) :- not q(X), X = 1..80. q(X) :- not p(X), X = 1..80. #show p/1.").load(&budget)?;
/// assert!(equiv(&choice, &cycles, &EquivOptions::default(), &budget)?.is_equivalent());
/// # Ok::<(), aspkern::Error>(())
/// ```
///
/// # Errors
///
/// [`Refused`](crate::ErrorKind::Refused) for input on which the notion cannot be decided soundly, and the
/// budget's errors.
pub fn equiv(
    first: &Program,
    second: &Program,
    options: &EquivOptions,
    budget: &Budget,
) -> Result<Equivalence> {
    let programs = [first, second];
    let notion = options.notion;
    let parse = |text| {
        Signature::parse(text).ok_or_else(|| Error::usage(format!("`{text}` is not a predicate such as p/2")))
    };
    let predicates = options.on.iter().map(|text| parse(text)).collect::<Result<Vec<_>>>()?;

    let Comparison { counterexample, inputs } = match notion {
        Notion::Strong if options.subset => {
            return Err(Error::usage("strong equivalence has no form for subsets"));
        }
        Notion::Strong => compare_strongly(programs, &predicates, budget)?,
        _ => compare(programs, &predicates, options, budget)?,
    };

    let is_on_shown = notion != Notion::Strong && predicates.is_empty();
    let [a, b] =
        programs.map(|program| if is_on_shown { shown_predicates(program) } else { BTreeSet::new() });
    Ok(Equivalence {
        equivalent: counterexample.is_none(),
        notion,
        programs: programs.map(|program| {
            program.sources.files().first().map_or("the empty program".into(), |source| source.name.clone())
        }),
        on: options.on.clone(),
        shown_by_one: [(&a - &b).into_iter().collect(), (&b - &a).into_iter().collect()],
        shown_by_both: (&a & &b).into_iter().collect(),
        inputs,
        costs_ignored: programs.iter().any(|program| !program.objectives.is_empty()),
        subset: options.subset,
        each: Vec::new(),
        counterexample,
        fixes: Vec::new(),
        fix_search: None,
        options: options.clone(),
        failed_pair: 0,
    })
}

/// Compares pairs of programs up to the first that differs. Each has the instance of that name.
pub(crate) fn equiv_each(
    pairs: &[[&Program; 2]],
    names: Vec<String>,
    options: &EquivOptions,
    budget: &Budget,
) -> Result<Equivalence> {
    let compare = |[first, second]: [&Program; 2]| equiv(first, second, options, budget);
    let mut result = compare(pairs[0])?;
    for (index, &pair) in pairs.iter().enumerate().skip(1) {
        if result.equivalent {
            result = Equivalence { failed_pair: index, ..compare(pair)? };
        }
    }
    if let Some(counterexample) = &mut result.counterexample {
        counterexample.file = names.get(result.failed_pair).cloned();
    }
    Ok(Equivalence { each: names, ..result })
}

struct Comparison {
    counterexample: Option<Counterexample>,
    /// How many inputs it ranged over.
    inputs: usize,
}

/// Compares answer sets on these predicates, or on the shown atoms if there are none.
fn compare(
    programs: [&Program; 2],
    predicates: &[Signature<'_>],
    options: &EquivOptions,
    budget: &Budget,
) -> Result<Comparison> {
    let vocabulary = Vocabulary::of(predicates);
    let (sides, observables) = sides(programs, vocabulary, options.notion == Notion::Inputs)?;
    check_predicates(programs, predicates, &observables)?;
    let inputs = observables.iter().filter(|observable| observable.is_input).count();

    let counterexample = match shortfall(&sides, &observables, options.subset, budget)? {
        None => None,
        Some(Shortfall::Difference(values)) => {
            let directions = if options.subset { SECOND_IN_FIRST } else { BOTH };
            let values = with_fewer_inputs(&sides, &observables, directions, values, budget)?;
            Some(counterexample::counterexample(&sides, &observables, vocabulary, &values, budget)?)
        }
        Some(Shortfall::NoneLeft(inputs)) => {
            Some(counterexample::none_left(&sides, &observables, vocabulary, inputs, budget)?)
        }
    };
    Ok(Comparison { counterexample, inputs })
}

/// The sides whose answer sets the other one must have.
type Directions = &'static [usize];
const BOTH: Directions = &[0, 1];
const FIRST_IN_SECOND: Directions = &[0];
const SECOND_IN_FIRST: Directions = &[1];

enum Shortfall {
    /// Values of the observables that just one side has.
    Difference(Vec<bool>),
    /// Values of the inputs with which the first side has an answer set, and the second has none.
    NoneLeft(Vec<bool>),
}

fn shortfall(
    sides: &[Side<'_>; 2],
    observables: &[Observable],
    is_subset: bool,
    budget: &Budget,
) -> Result<Option<Shortfall>> {
    let values = difference(sides, if is_subset { SECOND_IN_FIRST } else { BOTH }, &[], budget)?;
    if values.is_some() || !is_subset {
        return Ok(values.map(Shortfall::Difference));
    }
    let on_inputs = sides.each_ref().map(|side| side.on_inputs(observables));
    Ok(difference(&on_inputs, FIRST_IN_SECOND, &[], budget)?.map(Shortfall::NoneLeft))
}

/// Fails if a predicate occurs in neither program, or if its atoms cannot be told by name.
fn check_predicates(
    programs: [&Program; 2],
    predicates: &[Signature<'_>],
    observables: &[Observable],
) -> Result<()> {
    for &predicate in predicates {
        let name = predicate.to_string();
        for program in programs {
            program.require_names_of(&name)?;
        }

        let is_observed = observables.iter().any(|observable| Signature::of(&observable.text) == predicate);
        if !is_observed && !programs.iter().any(|program| Predicates::new(program).names.contains(&name)) {
            return Err(Error::usage(format!("neither program has the predicate {predicate}")));
        }
    }
    Ok(())
}

/// Values of the observables that just one side has, with the `forbidden` ones false.
fn difference(
    sides: &[Side<'_>; 2],
    directions: Directions,
    forbidden: &[usize],
    budget: &Budget,
) -> Result<Option<Vec<bool>>> {
    let reduced = [Reduced::new(&sides[0], forbidden, budget)?, Reduced::new(&sides[1], forbidden, budget)?];
    let inclusion = |&side: &usize| Inclusion::new(&reduced[side], &reduced[1 - side], budget);
    let mut open = directions.iter().map(inclusion).collect::<Result<Vec<_>>>()?;

    // Either direction may be the easy one, so they take turns: first to sample, then for ever longer slices.
    let mut slice = None;
    while !open.is_empty() {
        for mut inclusion in std::mem::take(&mut open) {
            let outcome = match slice {
                None => inclusion.sample(5 * FIRST_SLICE)?,
                Some(slice) => inclusion.advance(slice)?,
            };
            match outcome {
                None => open.push(inclusion),
                Some(Outcome::Included) => {}
                Some(Outcome::Difference(values)) => return Ok(Some(values)),
            }
        }
        slice = Some(slice.map_or(FIRST_SLICE, |slice| slice * 2));
    }
    Ok(None)
}

/// Looks for a difference on part of the instance, dropping ever smaller runs of its facts.
fn with_fewer_inputs(
    sides: &[Side<'_>; 2],
    observables: &[Observable],
    directions: Directions,
    mut values: Vec<bool>,
    budget: &Budget,
) -> Result<Vec<bool>> {
    let inputs = || (0..observables.len()).filter(|&index| observables[index].is_input);
    let budget = budget.fraction(0.5).with_time_limit(SHRINKING);

    let mut run = inputs().filter(|&index| values[index]).count();
    while run > 0 {
        for dropped in inputs().filter(|&index| values[index]).collect::<Vec<_>>().chunks(run) {
            let forbidden: Vec<_> =
                inputs().filter(|index| !values[*index] || dropped.contains(index)).collect();
            match unless_stopped(difference(sides, directions, &forbidden, &budget))? {
                None => return Ok(values),
                Some(None) => {}
                Some(Some(smaller)) => values = smaller,
            }
        }
        run /= 2;
    }
    Ok(values)
}

fn compare_strongly(
    programs: [&Program; 2],
    predicates: &[Signature<'_>],
    budget: &Budget,
) -> Result<Comparison> {
    if !predicates.is_empty() {
        return Err(Error::usage(
            "strong equivalence is about all atoms, so it takes no predicates to compare on",
        ));
    }
    Ok(Comparison { counterexample: added_rules::counterexample(programs, budget)?, inputs: 0 })
}
