//! Searches once, and then answers under any evidence and probabilities by evaluating the records.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::chances::Chances;
use super::circuit::Circuit;
use super::credal::{self, requiring};
use super::dyadic::Dyadic;
use super::encode::{Request, encode};
use super::number::Probability;
use super::result::{Interval, Probabilities};
use super::targets::{Target, Targets};
use super::{ProbabilisticProgram, ProbabilityOptions, impossible};
use crate::base::{Budget, Error, Location, Result};
use crate::count::{Arithmetic, Real, Value};
use crate::prob::problog;
use crate::program::{Atom, Lit};
use crate::solve::counting::Detail;

/// One instance of a probabilistic statement.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ChoiceInfo {
    /// Where the statement starts.
    pub location: Location,
    /// Each head with its probability. One that is also a fact has no name.
    pub heads: Vec<(Option<String>, Probability)>,
}

/// What [`Compiled::probabilities`] is to take in place of what was compiled.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Scenario {
    /// Literals such as `p(1)` or `not p(1)`. They replace all other evidence.
    pub evidence: Option<Vec<String>>,
    /// Positions in [`Compiled::choices`], each with a probability for every head.
    pub probabilities: Vec<(usize, Vec<f64>)>,
}

/// The searches for some queries, kept so that they can be evaluated again.
pub struct Compiled {
    program: Arc<ProbabilisticProgram>,
    targets: Targets,
    /// By atom: whether evidence may speak of it.
    is_observable: Vec<bool>,
    /// By what they forbid beside the violation.
    circuits: FxHashMap<Vec<Vec<Lit>>, Circuit>,
}

impl Compiled {
    /// Evidence may later speak of the atoms of `observable`, such as `p(1)` or `p(_)`, and of the queries and
    /// the evidence. Without that list it may speak of any, which can take a far larger search. Either way, it
    /// can only speak of atoms that have one value in each world.
    ///
    /// # Errors
    ///
    /// [`Usage`](crate::ErrorKind::Usage) for what is no literal, and the budget's errors.
    pub fn new(
        program: Arc<ProbabilisticProgram>,
        options: &ProbabilityOptions,
        observable: Option<&[String]>,
        budget: &Budget,
    ) -> Result<Self> {
        let (model, structure) = (&program.model, &program.structure);
        let targets = program.targets(options)?;
        let asked = targets.queries.iter().chain(&targets.evidence).map(|target| target.lit.atom());
        let mut atoms: Vec<Atom> = match observable {
            Some(texts) => program.given(texts, true)?.iter().map(|it| it.lit.atom()).collect(),
            None if program.asked_of_problog.is_some() => Vec::new(),
            None => {
                program.faults.check(|_| true)?;
                let named = model.program.named_atoms().map(|(atom, _)| atom);
                named.filter(|&it| model.pick(it).is_none() && !program.odd_loops.lie_below(it)).collect()
            }
        };
        atoms.extend(asked.chain([model.never]));

        let is_observable = model.rules.mask(atoms.into_iter().filter(|&atom| structure.is_determined(atom)));
        let observed = model.rules.atoms().filter(|atom| is_observable[atom.index()]);
        let watched: Vec<_> = observed.flat_map(|atom| [atom.positive(), atom.negative()]).collect();

        let undetermined =
            targets.queries.iter().map(|query| query.lit).filter(|lit| !structure.is_determined(lit.atom()));
        let mut circuits = FxHashMap::default();
        for key in undetermined.flat_map(|lit| [requiring(&[lit]), requiring(&[!lit])]).chain([Vec::new()]) {
            let forbidden = [key.clone(), requiring(&[model.violation.negative()])].concat();
            let encoding =
                encode(model, structure, Request { forbidden: &forbidden, watched: &watched, is_open: true });
            circuits.insert(key, Circuit::new(encoding, Detail::Record, budget)?);
        }
        Ok(Self { program, targets, is_observable, circuits })
    }

    /// All instances of the probabilistic statements, in the order of those.
    pub fn choices(&self) -> Vec<ChoiceInfo> {
        let model = &self.program.model;
        let info = |choice: &super::model::Choice| {
            let heads = choice.heads.iter().zip(&choice.chances.real);
            ChoiceInfo {
                location: self.program.locations[choice.template].clone(),
                heads: heads
                    .map(|(head, &chance)| (head.map(|atom| model.name(atom)), Probability(chance)))
                    .collect(),
            }
        };
        model.choices.iter().map(info).collect()
    }

    /// It takes time linear in the size of the records. The result has no example of a world without an answer set.
    ///
    /// # Errors
    ///
    /// [`Usage`](crate::ErrorKind::Usage) for evidence that is not observable, for probabilities that are none,
    /// and for heads that summed to 1 and no longer do. [`Refused`](crate::ErrorKind::Refused) for impossible evidence.
    pub fn probabilities(&self, scenario: &Scenario, budget: &Budget) -> Result<Probabilities> {
        let chances = self.chances(scenario)?;
        let evidence = self.evidence(scenario)?;
        let mut observed: Vec<_> = evidence.iter().map(|target| target.lit).collect();
        observed.sort_unstable();

        let whole = &self.circuits[&Vec::new()];
        let values = whole.real(&chances, &observed, budget)?;
        let (admitted, marginals) = (values.total(), whole.marginals(&values));
        if admitted.is_zero() && scenario.probabilities.is_empty() {
            return Err(impossible::refusal(&self.program, &evidence, budget));
        } else if admitted.is_zero() {
            return Err(Error::refused(
                "with these probabilities, no world has an answer set with the evidence",
            ));
        }

        let consistent = match self.program.can_fail() {
            true => whole.exact_total(&chances, &[], budget)?,
            false => Dyadic::ONE,
        };
        let mut result = Probabilities::unknown(&self.targets);
        result.evidence =
            (!evidence.is_empty()).then(|| Interval::point(admitted.over(&consistent.to_real())));
        result.inconsistent = Some(Probability(Dyadic::ONE.minus(consistent).to_real()));

        let mut oracle =
            |forbidden: &[Vec<Lit>]| self.circuits[forbidden].exact_total(&chances, &observed, budget);
        for (query, target) in result.queries.iter_mut().zip(&self.targets.queries) {
            query.probability = match marginals.get(&target.lit) {
                Some(weight) => Interval::point(Real::over(*weight, &admitted)),
                None => Interval::between(credal::bounds(target.lit, &[], &mut oracle)?),
            };
        }
        Ok(result)
    }

    fn evidence(&self, scenario: &Scenario) -> Result<Vec<Target>> {
        let evidence = match &scenario.evidence {
            Some(texts) => self.program.given(texts, false)?,
            None => self.targets.evidence.clone(),
        };
        let Some(hidden) = evidence.iter().find(|target| !self.is_observable[target.lit.atom().index()])
        else {
            return Ok(evidence);
        };

        let cause = match self.program.structure.is_determined(hidden.lit.atom()) {
            true => "it was not compiled as observable",
            false => "the answer sets of one world may differ in it",
        };
        Err(Error::usage(format!(
            "evidence on {} needs a new search, as {cause}",
            problog::restored(&hidden.name)
        )))
    }

    fn chances(&self, scenario: &Scenario) -> Result<Vec<Arc<Chances>>> {
        let mut all = self.program.chances.clone();
        for (choice, values) in &scenario.probabilities {
            let old = self.program.model.choices.get(*choice);
            let old = old.ok_or_else(|| Error::usage(format!("there is no choice {choice}")))?;
            let refuse = |cause: String| Error::usage(cause).at(self.program.locations[old.template].clone());
            if values.len() != old.heads.len() {
                return Err(refuse(format!("this choice needs {} probabilities", old.heads.len())));
            }

            let new = Chances::of_doubles(values, true).map_err(refuse)?;
            if old.chances.is_exhaustive() && !new.is_exhaustive() {
                return Err(refuse(
                    "these heads summed to 1 when they were compiled, so they still must".into(),
                ));
            }
            all[*choice] = Arc::new(new);
        }
        Ok(all)
    }
}
