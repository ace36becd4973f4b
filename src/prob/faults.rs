//! Finds the errors at which ProbLog would stop: a built-in that goes wrong, as in `X is 1/0`, a predicate without
//! clauses, or an odd loop through negation. Such an error only counts if a query or some evidence depends on it.

use super::model::Model;
use super::source::{Grounded, Text};
use super::structure::Structure;
use crate::base::{Diagnostic, Error, Place, Severity};
use crate::prob::problog::{
    FAULT, Fault, Language, UNDEFINED, USE_PROBLOG, advice_without_dialect, restored,
};
use crate::program::Atom;
use crate::syntax::{name_of, unquote};

/// The first error at each place of a fault, with the number of that place.
#[derive(Debug, Default)]
pub(super) struct Faults(Vec<(usize, Diagnostic)>);

impl Faults {
    pub fn new(grounded: &Grounded, text: &Text) -> Self {
        let atoms = grounded.program.named_atoms().filter_map(|(_, name)| {
            let (number, cause) =
                name.strip_prefix(FAULT)?.strip_prefix('(')?.strip_suffix(')')?.split_once(',')?;
            Some((number.parse::<usize>().ok()?, cause))
        });
        let mut found: Vec<_> = atoms.collect();
        found.sort_unstable();
        found.dedup_by_key(|&mut (number, _)| number);

        let worded = |(number, cause): (usize, &str)| {
            let Fault { place, is_neutral, .. } = grounded.translation.faults[number];
            let diagnostic = text.diagnostic(unquote(cause), place);
            let advice = match diagnostic.message.starts_with(UNDEFINED) {
                true => "ProbLog takes this for an error; with `:- unknown(fail).` such a goal is false"
                    .to_owned(),
                false => format!(
                    "rule this value out with an earlier goal. If no query needs this instance, or ProbLog can compute it, {USE_PROBLOG}"
                ),
            };
            let advice = if is_neutral { advice_without_dialect(Some(&advice)) } else { advice };
            (number, diagnostic.advising(advice))
        };
        Self(found.into_iter().map(worded).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Refuses the first that is at one of these places.
    pub fn check(&self, is_reached: impl Fn(usize) -> bool) -> Result<(), Error> {
        let first = self.0.iter().find(|&&(number, _)| is_reached(number));
        first.map_or(Ok(()), |(_, diagnostic)| Err(Error::diagnosed(vec![diagnostic.clone()])))
    }
}

/// The atoms that depend on an odd loop. In ProbLog's language, such a loop never rules out a world.
#[derive(Debug, Default)]
pub(super) struct OddLoops {
    /// By atom: the position of such a loop in `places`.
    below: Vec<Option<u32>>,
    /// For each loop, one of its atoms and perhaps a clause with a negation.
    places: Vec<(String, Option<Place>)>,
}

impl OddLoops {
    /// Takes the rules of those atoms out of the model.
    pub fn remove(model: &mut Model, structure: &Structure, negating: &[(String, Place)]) -> Self {
        let readers = model.rules.rules_from_literal(|_| true);
        let mut loops = Self { below: vec![None; model.rules.atom_count()], places: Vec::new() };
        for &hazard in &structure.hazards {
            let (mut todo, mut members) = (vec![hazard], Vec::new());
            while let Some(atom) = todo.pop() {
                if loops.below[atom.index()].is_none() {
                    loops.below[atom.index()] = Some(loops.places.len() as u32);
                    let rules = [atom.positive(), atom.negative()].map(|lit| &readers[lit.index()]).concat();
                    todo.extend(rules.iter().flat_map(|&index| model.rules.get(index as usize).head));
                    let is_on_loop = structure.strata[atom.index()] == structure.strata[hazard.index()];
                    members.extend(model.program.name(atom).filter(|_| is_on_loop).map(restored));
                }
            }
            let with_clause = members.iter().find_map(|name| {
                let &(_, place) = negating.iter().find(|(head, _)| head == name_of(name))?;
                Some((name.clone(), Some(place)))
            });
            loops.places.push(
                with_clause.unwrap_or_else(|| (members.pop().unwrap_or_else(|| "an atom".into()), None)),
            );
        }
        model.rules = model.rules.filtered(|rule| !rule.head.iter().any(|&head| loops.lie_below(head)));
        loops
    }

    pub fn lie_below(&self, atom: Atom) -> bool {
        self.below.get(atom.index()).is_some_and(Option::is_some)
    }

    /// Refuses an atom that depends on a loop.
    pub fn check(&self, atom: Atom, language: Language, text: &Text) -> Result<(), Error> {
        let Some(&Some(number)) = self.below.get(atom.index()) else { return Ok(()) };
        let (name, place) = &self.places[number as usize];
        let cause = format!("{name} depends on itself through negation, on an odd loop");
        let mut diagnostic = match *place {
            Some(place) => text.diagnostic(cause, place),
            None => Diagnostic::new(Severity::Error, cause),
        };
        diagnostic.advice = Some(match language {
            Language::Neutral => advice_without_dialect(None),
            _ => "ProbLog gives that no meaning. With `--dialect clingo`, the worlds without an answer set are left out, but the whole file gets clingo's meaning. So first write two rules for each `;` in a body, which is \"and\" to clingo, and compute with `is`".into(),
        });
        Err(Error::diagnosed(vec![diagnostic]))
    }
}
