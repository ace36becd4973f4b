//! Exact probabilities for ProbLog-style programs, under the credal semantics.
//!
//! Each instance of a probabilistic statement is an independent *choice*, and a *world* fixes all of them.
//! `problog` translates the text to clingo's language, `rewrite` turns each probability into a choice rule, and gringo
//! grounds the result to a `model`. `encode` then states each question about the worlds as a weighted model count.

mod chances;
mod circuit;
mod compiled;
mod credal;
mod dyadic;
mod encode;
mod exclusive;
mod faults;
mod formula;
mod impossible;
mod inconsistent;
mod infer;
pub(crate) mod lint;
mod marginals;
mod misspelt;
mod model;
mod number;
mod part;
pub(crate) mod problog;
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

pub use crate::prob::problog::Dialect;
pub use compiled::{ChoiceInfo, Compiled, Scenario};
pub use number::Probability;
pub use result::{Chosen, Interval, Probabilities, QueryResult, World};
pub(crate) use worlds::Worlds;

use crate::base::{Budget, Diagnostic, Error, Location, Place, Result, Severity};
use crate::ground::input::Input;
use crate::program::{Lit, Program};
use chances::Chances;
use encode::{Encoding, Request};
use faults::{Faults, OddLoops};
use model::Model;
use problog::{Language, restored};
use rewrite::Heads;
use source::Text;
use structure::Structure;
use targets::{Names, Target, Targets};

/// What is asked beside the program's own `query/1` and `evidence/1,2`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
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
/// let input = Input::new().text("coins.lp", "0.5::heads(1..2). some :- heads(_). query(some).");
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
    language: Language,
    faults: Faults,
    odd_loops: OddLoops,
    /// If ProbLog has grounded it: what it was asked beside the program. That is then part of `stated`.
    asked_of_problog: Option<ProbabilityOptions>,
}

impl ProbabilisticProgram {
    /// Reads and grounds everything.
    ///
    /// # Errors
    ///
    /// Those of [`Input::load`], and [`Refused`](crate::ErrorKind::Refused) for Prolog that gringo cannot ground
    /// and for probabilities outside 0 to 1.
    pub fn load(input: &Input, budget: &Budget) -> Result<Self> {
        Self::load_with(input, None, &ProbabilityOptions::default(), budget)
    }

    /// The same, with the language of all files given. Without one, a name that ends in `.pl`, `.problog` or `.lp`
    /// tells that of a file, and else signs of one language alone do.
    ///
    /// If the input's [grounder](Input::grounder) is `problog`, ProbLog grounds the files, and runs any Python code
    /// that they load. It only grounds what the program and `options` ask, so later calls must have the same options.
    ///
    /// # Errors
    ///
    /// Those of [`load`](Self::load), also for a file whose language is unclear.
    pub fn load_with(
        input: &Input,
        dialect: Option<Dialect>,
        options: &ProbabilityOptions,
        budget: &Budget,
    ) -> Result<Self> {
        if formula::is_wanted(input) {
            return formula::load(input, dialect, options, budget);
        }
        let (text, paths) = Text::read(input, dialect)?;
        let grounded = text.ground(Heads::Picks, budget)?;
        let (language, faults) = (grounded.translation.language, Faults::new(&grounded, &text));
        faults.check(|number| grounded.translation.faults[number].is_reached)?;
        let choices = model::choices(&grounded, &text)?;
        let locations = grounded.templates.into_iter().map(|template| template.location).collect();

        let mut program = grounded.program;
        program.files_read.extend(paths);
        if !program.objectives.is_empty() {
            let message = "#minimize is ignored; all answer sets count, not just the optimal ones";
            program.warnings.push(Diagnostic::new(Severity::Note, message));
        }

        let model = Model::new(program, choices);
        budget.check()?;
        let stated = Names::new(&model, language).stated(&text)?;
        Self { faults, ..Self::new(text, model, stated, locations, language) }
            .without_odd_loops(&grounded.translation.negating)
    }

    fn new(text: Text, model: Model, stated: Targets, locations: Vec<Location>, language: Language) -> Self {
        Self {
            structure: Structure::new(&model),
            chances: model.choices.iter().map(|choice| Arc::clone(&choice.chances)).collect(),
            faults: Faults::default(),
            odd_loops: OddLoops::default(),
            asked_of_problog: None,
            text,
            model,
            stated,
            locations,
            language,
        }
    }

    /// ProbLog ignores an odd loop that is not asked about, where clingo's language leaves worlds out.
    fn without_odd_loops(mut self, negating: &[(String, Place)]) -> Result<Self> {
        let Some(&first) = self.structure.hazards.first().filter(|_| self.language != Language::Clingo)
        else {
            return Ok(self);
        };
        self.odd_loops = OddLoops::remove(&mut self.model, &self.structure, negating);
        self.structure = Structure::new(&self.model);

        let asked = self.stated.all().map(|target| target.lit.atom());
        for atom in asked.chain((self.language == Language::Neutral).then_some(first)) {
            self.odd_loops.check(atom, self.language, &self.text)?;
        }
        Ok(self)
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
        Worlds::new(self, options, budget)?.most_probable()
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
        Worlds::new(self, options, budget)?.samples(seed)?.take(count).collect()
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
        let given = match self.asked_of_problog {
            Some(_) => Vec::new(),
            None => self.given(&[&options.queries[..], &options.evidence].concat(), true)?,
        };
        let missing = given.iter().filter(|target| target.lit.atom() == self.model.never);
        Ok((Probabilities::unknown(&targets), missing.map(|target| restored(&target.name)).collect()))
    }

    fn targets(&self, options: &ProbabilityOptions) -> Result<Targets> {
        match &self.asked_of_problog {
            Some(asked) if asked == options => Ok(self.stated.with(Vec::new(), Vec::new())),
            Some(_) => {
                Err(Error::usage("ProbLog only grounds what is asked, so give these options to `load_with`"))
            }
            None => Ok(self
                .stated
                .with(self.given(&options.queries, true)?, self.given(&options.evidence, false)?)),
        }
    }

    /// For literals beside the program. It refuses those that lead to where ProbLog would stop.
    fn given(&self, literals: &[String], may_have_variables: bool) -> Result<Vec<Target>> {
        if literals.is_empty() || self.asked_of_problog.is_some() {
            return literals.iter().map(|literal| self.stated.find(literal)).collect();
        }
        let names = Names::new(&self.model, self.language);
        let targets = literals.iter().map(|literal| names.given(literal, may_have_variables));
        let targets = targets.collect::<Result<Vec<_>>>()?.concat();
        if self.language != Language::Clingo && (may_have_variables || !self.faults.is_empty()) {
            let places = self.text.faults_when_asked(literals, self.language)?;
            self.faults.check(|number| places[number].is_reached)?;
        }
        for target in &targets {
            self.odd_loops.check(target.lit.atom(), self.language, &self.text)?;
        }
        Ok(targets)
    }

    /// For the worlds that have an answer set in which none of these conjunctions holds.
    fn encode(&self, forbidden: &[Vec<Lit>]) -> Encoding {
        encode::encode(&self.model, &self.structure, Request { forbidden, ..Request::default() })
    }

    /// Whether some world may have no answer set.
    fn can_fail(&self) -> bool {
        self.structure.has_hazards || !self.structure.rules_from_head[self.model.violation.index()].is_empty()
    }

    /// The first line that states evidence and names this atom, or else its predicate.
    fn place_of_evidence(&self, target: &Target) -> Option<Location> {
        self.stated.evidence.iter().find(|stated| stated.text == target.text)?;
        let atom = restored(&target.name).replace(' ', "");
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
