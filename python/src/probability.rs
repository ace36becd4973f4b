//! Probabilistic programs and their compiled forms.

use std::sync::Arc;

use aspkern::{
    Dialect, Interval, ProbabilisticProgram, Probabilities, Probability, ProbabilityOptions, Scenario, World,
};
use pyo3::prelude::*;

use crate::work::{Limits, run};

/// Reaches Python as its value, its logarithm and its text.
#[derive(IntoPyObject)]
struct Number(f64, f64, String);

impl From<Probability> for Number {
    fn from(probability: Probability) -> Self {
        Self(probability.to_f64(), probability.log10(), probability.to_string())
    }
}

#[derive(IntoPyObject)]
struct Bounds {
    lower: Number,
    upper: Number,
    exact: bool,
}

impl From<Interval> for Bounds {
    fn from(interval: Interval) -> Self {
        Self { lower: interval.lower.into(), upper: interval.upper.into(), exact: interval.exact }
    }
}

#[derive(IntoPyObject)]
pub struct Weighed {
    text: String,
    queries: Vec<(String, Bounds)>,
    evidence: Option<Bounds>,
    inconsistent: Option<Number>,
    stopped_by: Option<String>,
}

impl From<Probabilities> for Weighed {
    fn from(found: Probabilities) -> Self {
        Self {
            text: found.to_string(),
            queries: found.queries.into_iter().map(|query| (query.atom, query.probability.into())).collect(),
            evidence: found.evidence.map(Into::into),
            inconsistent: found.inconsistent.map(Into::into),
            stopped_by: found.stopped_by.map(|error| error.message().to_owned()),
        }
    }
}

#[derive(IntoPyObject)]
pub struct Told {
    atoms: Vec<String>,
    probability: Number,
    given_evidence: Number,
}

impl From<World> for Told {
    fn from(world: World) -> Self {
        Self {
            atoms: world.atoms,
            probability: world.probability.into(),
            given_evidence: world.given_evidence.into(),
        }
    }
}

#[derive(IntoPyObject)]
pub struct Listed {
    file: String,
    line: u32,
    heads: Vec<Option<String>>,
    probabilities: Vec<f64>,
}

/// From `Question` in `_settings.py`.
#[derive(FromPyObject)]
pub struct Question {
    queries: Vec<String>,
    evidence: Vec<String>,
}

impl Question {
    fn options(self) -> ProbabilityOptions {
        let mut options = ProbabilityOptions::default();
        options.queries = self.queries;
        options.evidence = self.evidence;
        options
    }
}

/// From `InputSettings` in `_settings.py`, which has checked the name.
pub fn dialect(settings: &Bound<'_, PyAny>) -> PyResult<Option<Dialect>> {
    let name = settings.getattr("dialect")?.extract::<Option<String>>()?;
    Ok(name.map(|name| if name == "problog" { Dialect::ProbLog } else { Dialect::Clingo }))
}

#[pyclass(frozen)]
pub struct Probabilistic(Arc<ProbabilisticProgram>);

#[pymethods]
impl Probabilistic {
    #[new]
    fn new(
        py: Python<'_>,
        settings: &Bound<'_, PyAny>,
        question: Question,
        limits: Limits,
    ) -> PyResult<Self> {
        let (input, dialect) = (crate::input(settings)?, dialect(settings)?);
        let program = run(py, limits, move |budget| {
            ProbabilisticProgram::load_with(&input, dialect, &question.options(), budget)
        });
        program.map(|it| Self(Arc::new(it)))
    }

    #[staticmethod]
    fn from_problog(py: Python<'_>, formula: Vec<u8>, limits: Limits) -> PyResult<Self> {
        run(py, limits, move |_| ProbabilisticProgram::from_problog(&formula)).map(|it| Self(Arc::new(it)))
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().to_vec()
    }

    fn probabilities(&self, py: Python<'_>, question: Question, limits: Limits) -> PyResult<Weighed> {
        let program = Arc::clone(&self.0);
        run(py, limits, move |budget| program.probabilities(&question.options(), budget).map(Into::into))
    }

    fn most_probable_world(&self, py: Python<'_>, question: Question, limits: Limits) -> PyResult<Told> {
        let program = Arc::clone(&self.0);
        run(py, limits, move |budget| {
            program.most_probable_world(&question.options(), budget).map(Into::into)
        })
    }

    fn sample(
        &self,
        py: Python<'_>,
        question: Question,
        count: usize,
        seed: u64,
        limits: Limits,
    ) -> PyResult<Vec<Told>> {
        let program = Arc::clone(&self.0);
        let worlds = run(py, limits, move |budget| program.sample(&question.options(), count, seed, budget))?;
        Ok(worlds.into_iter().map(Into::into).collect())
    }

    fn compile(
        &self,
        py: Python<'_>,
        question: Question,
        observable: Option<Vec<String>>,
        limits: Limits,
    ) -> PyResult<Compiled> {
        let program = Arc::clone(&self.0);
        run(py, limits, move |budget| {
            let compiled =
                aspkern::Compiled::new(program, &question.options(), observable.as_deref(), budget)?;
            Ok(Compiled(Arc::new(compiled)))
        })
    }
}

#[pyclass(frozen)]
pub struct Compiled(Arc<aspkern::Compiled>);

#[pymethods]
impl Compiled {
    fn choices(&self) -> Vec<Listed> {
        let listed = |choice: aspkern::ChoiceInfo| {
            let (heads, probabilities) =
                choice.heads.into_iter().map(|(head, chance)| (head, chance.to_f64())).unzip();
            Listed { file: choice.location.file, line: choice.location.line, heads, probabilities }
        };
        self.0.choices().into_iter().map(listed).collect()
    }

    fn probabilities(
        &self,
        py: Python<'_>,
        evidence: Option<Vec<String>>,
        changes: Vec<(usize, Vec<f64>)>,
        limits: Limits,
    ) -> PyResult<Weighed> {
        let mut scenario = Scenario::default();
        scenario.evidence = evidence;
        scenario.probabilities = changes;

        let compiled = Arc::clone(&self.0);
        run(py, limits, move |budget| compiled.probabilities(&scenario, budget).map(Into::into))
    }
}
