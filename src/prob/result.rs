//! The results of the inference, as data. Their fields are the JSON output, and `report` puts them into words.

use serde::Serialize;

use super::number::Probability;
use super::targets::{Target, Targets};
use crate::base::{Error, Location, Result};
use crate::count::{Arithmetic, Real};

/// A probability, or two bounds on it.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Interval {
    /// From the worlds in which all answer sets hold it.
    pub lower: Probability,
    /// From those in which some answer set does.
    pub upper: Probability,
    /// False if the budget ran out. The bounds are then sound, and may be too wide.
    pub exact: bool,
}

impl Interval {
    pub(super) const UNKNOWN: Self =
        Self { lower: Probability(Real::ZERO), upper: Probability(Real::ONE), exact: false };

    pub(super) fn between([lower, upper]: [Real; 2]) -> Self {
        Self {
            lower: Probability(lower.min(Real::ONE)),
            upper: Probability(upper.min(Real::ONE)),
            exact: true,
        }
    }

    pub(super) fn point(value: Real) -> Self {
        Self::between([value; 2])
    }
}

/// The result for one query.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct QueryResult {
    /// The atom, or the negated atom.
    pub atom: String,
    /// Its probability, given the evidence.
    #[serde(flatten)]
    pub probability: Interval,
}

/// What a probabilistic statement has chosen.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Chosen {
    /// The head, or `not` and a head that was not chosen.
    pub literal: String,
    /// Where the statement starts.
    #[serde(flatten)]
    pub location: Location,
}

/// The probabilities of all queries. It displays as `aspkern prob` prints it, and serializes as its JSON.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Probabilities {
    /// Those of the program in the order of their names, and then the further ones.
    pub queries: Vec<QueryResult>,
    /// The probability of the evidence, if there is any.
    pub evidence: Option<Interval>,
    /// The weight of the worlds without an answer set, which are left out. Nothing if the budget ran out first.
    pub inconsistent: Option<Probability>,
    /// Choices with which there is no answer set, whatever the others are.
    pub inconsistent_example: Option<Vec<Chosen>>,
    /// Why some results are not exact.
    #[serde(skip)]
    pub stopped_by: Option<Error>,
}

impl Probabilities {
    /// What is known before any search.
    pub(super) fn unknown(targets: &Targets) -> Self {
        let query =
            |target: &Target| QueryResult { atom: target.text.clone(), probability: Interval::UNKNOWN };
        Self {
            queries: targets.queries.iter().map(query).collect(),
            evidence: (!targets.evidence.is_empty()).then_some(Interval::UNKNOWN),
            inconsistent: None,
            inconsistent_example: None,
            stopped_by: None,
        }
    }

    /// Gives nothing if the work was cut short, and keeps the first such cause.
    pub(super) fn unless_stopped<T>(&mut self, outcome: Result<T>) -> Result<Option<T>> {
        match outcome {
            Err(error) if error.is_stop() => {
                self.stopped_by.get_or_insert(error);
                Ok(None)
            }
            outcome => outcome.map(Some),
        }
    }
}

/// One outcome of every choice.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct World {
    /// Those heads of probabilistic statements and atoms of queries that are true in an answer set of it.
    pub atoms: Vec<String>,
    /// The others.
    pub false_atoms: Vec<String>,
    /// Its weight.
    pub probability: Probability,
    /// Its share among the worlds that have an answer set with the evidence.
    pub given_evidence: Probability,
}
