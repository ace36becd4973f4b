//! Exact probabilities for ProbLog-style programs, under the credal semantics.
//!
//! Each instance of a probabilistic statement is an independent *choice*, and a *world* fixes all of them. The
//! text becomes a ground `model` by way of `source` and `rewrite`. Each question about its worlds is then
//! `encode`d as a weighted count, which the counter does.

mod chances;
mod circuit;
mod compiled;
mod credal;
mod dyadic;
mod encode;
mod exclusive;
mod failing;
mod impossible;
mod infer;
mod model;
mod number;
mod result;
mod rewrite;
mod source;
mod structure;
mod tables;
mod targets;
#[cfg(test)]
mod tests;
mod worlds;

use std::sync::Arc;

pub use compiled::{ChoiceInfo, Compiled, Scenario};
pub use number::Probability;
pub use result::{Chosen, Interval, Probabilities, QueryResult, World};

use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, Severity};
use crate::error::{Location, Result};
use crate::input::Input;
use crate::program::Program;
use chances::Chances;
use encode::{Encoding, Request};
use model::Model;
use rewrite::Heads;
use source::Text;
use structure::Structure;
use targets::{Names, Target, Targets};
use worlds::Worlds;

/// What is asked beside the program's own `query/1` and `evidence/1,2`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ProbabilityOptions {
    /// Literals such as `p(1)` or `not p(1)`. One such as `p(_)` stands for each atom that matches.
    pub queries: Vec<String>,
    /// Literals that are known to hold.
    pub evidence: Vec<String>,
}

/// A ground program with probabilistic facts, rules and annotated disjunctions.
///
/// ```
/// use aspkern::{Budget, Input, ProbabilisticProgram, ProbabilityOptions};
///
/// let input = Input::new().text("coins.pl", "0.5::heads(1..2). some :- heads(_). query(some).");
/// let program = ProbabilisticProgram::load(&input, &Budget::default())?;
/// let found = program.probabilities(&ProbabilityOptions::default(), &Budget::default())?;
/// assert_eq!(found.queries[0].probability.lower.to_f64(), 0.75);
/// # Ok::<(), aspkern::Error>(())
/// ```
#[derive(Debug)]
pub struct ProbabilisticProgram {
    text: Text,
    model: Model,
    structure: Structure,
    stated: Targets,
    /// By choice.
    chances: Vec<Arc<Chances>>,
    /// By probabilistic statement.
    locations: Vec<Location>,
}

impl ProbabilisticProgram {
    /// Reads and grounds everything.
    ///
    /// # Errors
    ///
    /// Those of [`Input::load`], and [`Refused`](crate::ErrorKind::Refused) for Prolog that gringo cannot ground
    /// and for probabilities outside 0 to 1.
    pub fn load(input: &Input, budget: &Budget) -> Result<Self> {
        let (text, paths) = Text::read(input)?;
        let grounded = text.ground(Heads::Picks, budget)?;
        let choices = model::choices(&grounded, &text)?;
        let chances = choices.iter().map(|choice| Arc::clone(&choice.chances)).collect();
        let locations = grounded.templates.into_iter().map(|template| template.location).collect();

        let mut program = grounded.program;
        program.files_read.extend(paths);
        if !program.objectives.is_empty() {
            let message = "#minimize is ignored; all answer sets count, not just the optimal ones";
            program.warnings.push(Diagnostic::new(Severity::Note, message));
        }

        let model = Model::new(program, choices);
        budget.check()?;
        let stated = Names::new(&model).stated()?;
        Ok(Self { text, structure: Structure::new(&model), model, stated, chances, locations })
    }

    /// What there is to say about input that was accepted, such as predicates that nothing defines.
    pub fn warnings(&self) -> &[String] {
        self.model.program.warnings()
    }

    /// The probability of each query, given the evidence. If the budget runs out, the result has sound bounds,
    /// and says so.
    ///
    /// # Errors
    ///
    /// [`Refused`](crate::ErrorKind::Refused), with the reason, if no world has an answer set with the
    /// evidence, and [`Usage`](crate::ErrorKind::Usage) for an option that is no literal.
    pub fn probabilities(&self, options: &ProbabilityOptions, budget: &Budget) -> Result<Probabilities> {
        infer::infer(self, &self.targets(options)?, budget)
    }

    /// A heaviest one of the worlds that have an answer set with the evidence.
    ///
    /// # Errors
    ///
    /// Those of [`probabilities`](Self::probabilities), and the budget's.
    pub fn most_probable_world(&self, options: &ProbabilityOptions, budget: &Budget) -> Result<World> {
        Worlds::new(self, &self.targets(options)?, budget)?.most_probable()
    }

    /// Independent draws from the worlds that have an answer set with the evidence. The same seed gives the
    /// same ones.
    ///
    /// # Errors
    ///
    /// Those of [`probabilities`](Self::probabilities), and the budget's.
    pub fn sample(
        &self,
        options: &ProbabilityOptions,
        count: usize,
        seed: u64,
        budget: &Budget,
    ) -> Result<Vec<World>> {
        self.worlds(options, budget)?.samples(seed)?.take(count).collect()
    }

    /// Those that agree with the evidence.
    pub(crate) fn worlds<'a>(
        &'a self,
        options: &ProbabilityOptions,
        budget: &'a Budget,
    ) -> Result<Worlds<'a>> {
        Worlds::new(self, &self.targets(options)?, budget)
    }

    /// For its warnings and its files.
    pub(crate) fn ground_program(&self) -> &Program {
        &self.model.program
    }

    pub(crate) fn choice_count(&self) -> usize {
        self.chances.len()
    }

    /// The bounds that hold before any search, and the atoms asked about that no world can have.
    pub(crate) fn outlook(&self, options: &ProbabilityOptions) -> Result<(Probabilities, Vec<String>)> {
        let targets = self.targets(options)?;
        let given =
            Names::new(&self.model).all_given(&[&options.queries[..], &options.evidence].concat(), true)?;
        let missing = given.iter().filter(|target| target.lit.atom() == self.model.never);
        Ok((
            infer::unknown(&targets),
            missing.map(|target| crate::syntax::problog::restored(&target.name)).collect(),
        ))
    }

    fn targets(&self, options: &ProbabilityOptions) -> Result<Targets> {
        self.stated.with(&options.queries, &options.evidence, &self.model)
    }

    fn encode(&self, request: Request<'_>) -> Encoding {
        encode::encode(&self.model, &self.structure, request)
    }

    /// Whether some world may have no answer set.
    fn can_fail(&self) -> bool {
        self.structure.has_hazards()
            || !self.structure.rules_from_head[self.model.violation.index()].is_empty()
    }

    /// The first line that states evidence and names this atom, or else its predicate.
    fn place_of_evidence(&self, target: &Target) -> Option<Location> {
        self.stated.evidence.iter().find(|stated| stated.text == target.text)?;
        let atom = crate::syntax::problog::restored(&target.name).replace(' ', "");
        let predicate = format!("{}(", atom.split('(').next()?);
        let find = |wanted: &str| {
            self.text.sources.files().iter().find_map(|source| {
                let code = |line: &str| line.split('%').next().unwrap_or_default().replace([' ', '\t'], "");
                let states = |line: &str| {
                    code(line).split_once("evidence(").is_some_and(|(_, rest)| rest.contains(wanted))
                };
                let line = source.text.lines().position(states)? as u32 + 1;
                Some(Location { file: source.name.clone(), line })
            })
        };
        find(&format!("{atom})")).or_else(|| find(&format!("{atom},"))).or_else(|| find(&predicate))
    }
}
