//! Whether two programs have the same answer sets, decided by search and never by listing them all.

mod counterexample;
mod evaluator;
mod inclusion;
mod induction;
mod side;
mod strong;
#[cfg(test)]
mod tests;

use std::time::Duration;

use serde::Serialize;

use crate::budget::Budget;
use crate::error::{Error, Result, unless_stopped};
use crate::explain::Explanation;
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
    pub(crate) counterexample: Option<Counterexample>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Counterexample {
    /// `first` or `second`: the side that has the answer set.
    pub side: &'static str,
    pub answer_set: Vec<String>,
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
    let (programs, notion) = ([first, second], options.notion);
    let parse = |text| {
        Signature::parse(text).ok_or_else(|| Error::usage(format!("`{text}` is not a predicate such as p/2")))
    };
    let predicates = options.on.iter().map(|text| parse(text)).collect::<Result<Vec<_>>>()?;
    let vocabulary =
        if predicates.is_empty() { Vocabulary::Shown } else { Vocabulary::Predicates(&predicates) };
    let (counterexample, inputs) = if notion == Notion::Strong {
        if !predicates.is_empty() {
            return Err(Error::usage(
                "strong equivalence is about all atoms, so it takes no predicates to compare on",
            ));
        }
        (strong_counterexample(programs, budget)?, 0)
    } else {
        let (sides, observables) = sides(programs, vocabulary, notion == Notion::Inputs)?;
        if let Some(unknown) = predicates.iter().find(|&&predicate| {
            !observables.iter().any(|observable| Signature::of(&observable.text) == predicate)
        }) && !programs.iter().any(|program| Predicates::new(program).names.contains(&unknown.to_string()))
        {
            return Err(Error::usage(format!("neither program has the predicate {unknown}")));
        }
        let found = difference(&sides, &[], budget)?
            .map(|values| with_fewer_inputs(&sides, &observables, values, budget))
            .transpose()?;
        let counterexample = found
            .map(|values| counterexample::counterexample(&sides, &observables, vocabulary, &values, budget));
        (counterexample.transpose()?, observables.iter().filter(|observable| observable.is_input).count())
    };
    let [a, b] = programs.map(|program| {
        if notion != Notion::Strong && predicates.is_empty() {
            shown_predicates(program)
        } else {
            Default::default()
        }
    });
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
        counterexample,
    })
}

/// Values of the observables that just one side has, with the `forbidden` ones false.
fn difference(sides: &[Side<'_>; 2], forbidden: &[usize], budget: &Budget) -> Result<Option<Vec<bool>>> {
    let (a, b) = (Reduced::new(&sides[0], forbidden, budget)?, Reduced::new(&sides[1], forbidden, budget)?);
    let mut open = vec![Inclusion::new(&a, &b, budget)?, Inclusion::new(&b, &a, budget)?];
    let mut slice = None;
    while !open.is_empty() {
        for mut inclusion in std::mem::take(&mut open) {
            match if let Some(slice) = slice {
                inclusion.advance(slice)?
            } else {
                inclusion.sample(5 * FIRST_SLICE)?
            } {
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
            match unless_stopped(difference(sides, &forbidden, &budget))? {
                None => return Ok(values),
                Some(smaller) => values = smaller.unwrap_or(values),
            }
        }
        run /= 2;
    }
    Ok(values)
}

fn strong_counterexample(programs: [&Program; 2], budget: &Budget) -> Result<Option<Counterexample>> {
    let written = [strong::as_written(programs[0], budget)?, strong::as_written(programs[1], budget)?];
    let Some(strong::Context { mut rules, answer_set }) =
        strong::distinguishing_context([&written[0], &written[1]], budget)?
    else {
        return Ok(None);
    };
    let extended = |rules: &[String], budget: &Budget| -> Result<[Program; 2]> {
        let extend = |program: &Program| {
            let mut sources = program.sources.clone();
            sources.add("<added rules>".into(), rules.join("\n"));
            crate::input::load_text(sources, program.grounding.as_ref(), budget)
        };
        Ok([extend(programs[0])?, extend(programs[1])?])
    };
    let values = |observables: &[Observable]| {
        observables.iter().map(|observable| answer_set.contains(&observable.text)).collect::<Vec<_>>()
    };
    let shrinking = budget.fraction(0.5).with_time_limit(SHRINKING);
    for index in (0..rules.len()).rev() {
        let fewer = [&rules[..index], &rules[index + 1..]].concat();
        let still_differ = || {
            let [a, b] = extended(&fewer, &shrinking)?;
            let (sides, observables) = sides([&a, &b], Vocabulary::AllAtoms, false)?;
            let values = values(&observables);
            let is_whole = values.iter().filter(|&&holds| holds).count() == answer_set.len();
            Ok(is_whole
                && counterexample::has(&sides[0], &values, &shrinking)?
                    != counterexample::has(&sides[1], &values, &shrinking)?)
        };
        match unless_stopped(still_differ())? {
            None => break,
            Some(differ) => rules = if differ { fewer } else { rules },
        }
    }
    let [a, b] = extended(&rules, budget)?;
    let (sides, observables) = sides([&a, &b], Vocabulary::AllAtoms, false)?;
    let found = counterexample::counterexample(
        &sides,
        &observables,
        Vocabulary::AllAtoms,
        &values(&observables),
        budget,
    )?;
    Ok(Some(Counterexample { context: Some(rules), ..found }))
}
