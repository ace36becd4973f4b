//! Tries edits in the order of their costs, until no further one could be among the best.

use rustc_hash::FxHashSet;

use super::activity::activity;
use super::candidate::{Candidate, NewTexts};
use super::config::LIMITS;
use super::edits::numbers::{Numeral, numerals};
use super::edits::statements::Slice;
use super::ranking::{Plausible, Ranking};
use super::several;
use super::slip::Slip;
use super::space::SearchSpace;
use super::suspects::{Cited, Suspect, predicate_of};
use super::trial::{Loader, Trial, Verdict};
use super::work::{Progress, in_parallel, nearest};
use crate::base::{Budget, Result};
use crate::diagnose::explain::Explanation;
use crate::diagnose::explain::fixes::{Fix, FixSearch};
use crate::program::{Grounding, Program};
use crate::source::{Role, Sources, StatementId};
use crate::syntax::{StatementKind, canonical_term};

enum Task {
    /// Tries a candidate with the limits of a level.
    Try(Candidate, u32),
    /// Looks for the nearest value of a number that works.
    Bisect { numeral: Numeral, is_upward: bool, distance: f64 },
    /// Prices the edits that the first wave has left out.
    SecondWave,
}

pub(super) struct BestFirst<'a> {
    pub space: &'a SearchSpace<'a>,
    pub trial: &'a Trial<'a>,
    /// Edits that are made in any case.
    base: Option<&'a Candidate>,
    pub ranking: Ranking,
    /// Each task has the cost at which its turn comes.
    queue: Vec<(f64, Task)>,
}

pub(super) fn run(
    program: &Program,
    explanation: &Explanation,
    budget: &Budget,
    progress: &Progress,
) -> Result<(Vec<Fix>, FixSearch)> {
    let trial = Trial { loader: Loader::new(program, budget)?, explanation, progress };
    let expected: Vec<_> = explanation.expectations().map(predicate_of).collect();
    let space = SearchSpace::new(program, &expected, budget)?;
    let settings = settings(&program.sources, &trial, &budget.fraction(0.4));

    let cited = space.cited_by(explanation);
    let generators = generators(&space, &trial.loader, &cited, &budget.fraction(0.1))?;
    let missed = explanation.argument().into_iter().flat_map(|argument| argument.missing_atoms());
    let wanted: Vec<_> = explanation.expectations().chain(missed).collect();
    let removals = several::removals(explanation, &space, budget)?;
    let mut search = BestFirst::new(&space, &trial, None);
    let own_budget = budget.fraction(if removals.is_some() { 0.4 } else { 1.0 });
    let mut complete = search.run(&cited, &wanted, &own_budget)?;
    if let Some(removals) = removals.filter(|_| search.ranking.all.is_empty()) {
        complete &= several::mend_each(&mut search, removals, budget)?;
    }

    let switched_off = |fix: &Plausible| fix.switched_off(space.model, &generators);
    let present = |fix: &Plausible| Fix {
        switches_off: switched_off(fix).into_iter().map(|id| space.model[id].location()).collect(),
        answer_sets: fix.answers.count.filter(|_| !explanation.has_expectations()),
        ..fix.candidate.to_fix(space.model)
    };
    let (best, equals) = search.ranking.best(|fix| !switched_off(fix).is_empty());
    let [best, equals] = [best, equals].map(|fixes| fixes.into_iter().map(present).collect());
    Ok((best, FixSearch { complete, equals, settings, ..FixSearch::default() }))
}

/// The guesses that apply as the program stands, constraints aside. One with several elements is left out, since an
/// idle element does not switch it off.
fn generators(
    space: &SearchSpace<'_>,
    loader: &Loader,
    cited: &Cited,
    budget: &Budget,
) -> Result<Vec<StatementId>> {
    let before = activity(space, loader, &NewTexts::new(), budget)?;
    let applies = |id: &_| before.as_ref().map_or(cited.contains_key(id), |before| !before.idle.contains(id));
    let guesses = space.statements.iter().filter(|it| space.model.role(it) == Role::Guess);
    Ok(guesses.filter(|it| it.tree().head_elements().len() == 1).map(|it| it.id).filter(applies).collect())
}

/// Other values for `--steps` and `-c` that give an answer set.
fn settings(sources: &Sources, trial: &Trial<'_>, budget: &Budget) -> Vec<String> {
    let own = trial.loader.grounding(1);
    let works = |grounding| matches!(trial.run(sources.clone(), grounding, 1, budget), Ok(Verdict::Works(_)));

    let mut found = Vec::new();
    found.extend(own.steps.and_then(|steps| {
        let with = |steps| Grounding { steps: u32::try_from(steps).ok(), ..own.clone() };
        nearest(steps.into(), true, |steps| works(with(steps)).then(|| format!("--steps {steps}")))
    }));
    for (index, constant) in own.constants.iter().enumerate() {
        let Some((name, Ok(value))) = constant.split_once('=').map(|(name, value)| (name, value.parse()))
        else {
            continue;
        };
        let attempt = |value: i64| {
            let mut grounding = own.clone();
            grounding.constants[index] = format!("{name}={value}");
            works(grounding).then(|| format!("-c {name}={value}"))
        };
        found.extend(nearest(value, true, attempt).or_else(|| nearest(value, false, attempt)));
    }
    found
}

impl<'a> BestFirst<'a> {
    pub fn new(space: &'a SearchSpace<'a>, trial: &'a Trial<'a>, base: Option<&'a Candidate>) -> Self {
        Self { space, trial, base, ranking: Ranking::default(), queue: Vec::new() }
    }

    /// `wanted` are the atoms that the user expects or the argument misses. Says whether it ended before the budget.
    pub fn run(&mut self, cited: &Cited, wanted: &[&'a str], budget: &Budget) -> Result<bool> {
        // What is found last must still be assessed.
        let trying = budget.fraction(0.9);
        let mut suspects = self.space.suspects(cited, wanted, budget)?;
        self.screen(&mut suspects, &trying.fraction(0.25))?;
        self.plan(&suspects, wanted, &trying);

        while trying.check().is_ok() {
            let batch = self.next_batch();
            if batch.is_empty() {
                return Ok(budget.check().is_ok());
            }
            let outcomes = in_parallel(&batch, budget, |(_, task)| self.perform(task, &trying));
            for ((turn, task), outcome) in batch.into_iter().zip(outcomes) {
                match (outcome?, task) {
                    (Verdict::Works(fix), _) => self.ranking.all.push(fix),
                    (Verdict::Undecided, Task::Try(candidate, level)) if level + 1 < LIMITS.levels => {
                        self.queue.push((turn + LIMITS.postponement, Task::Try(candidate, level + 1)));
                    }
                    (_, Task::SecondWave) => self.enqueue_wave(&suspects, false, &trying),
                    _ => {}
                }
            }
            self.assess(budget)?;
        }
        Ok(false)
    }

    /// Clears each constraint whose removal gives no answer set.
    fn screen(&mut self, suspects: &mut Vec<Suspect<'a>>, budget: &Budget) -> Result<()> {
        let constraints =
            suspects.iter().map(|it| it.statement).filter(|it| it.kind == StatementKind::Constraint);
        let removals: Vec<_> =
            constraints.take(LIMITS.screened).map(|it| Candidate::removal(Slip::DropRule, it)).collect();
        for (verdict, removal) in
            in_parallel(&removals, budget, |it| self.attempt(it, 0, budget)).into_iter().zip(removals)
        {
            match verdict? {
                Verdict::Fails => suspects.retain(|suspect| !removal.touches(suspect.statement.id)),
                Verdict::Works(fix) => {
                    let candidate = self.space.priced(removal).unwrap_or(fix.candidate);
                    self.ranking.all.push(Plausible { candidate, ..fix });
                }
                Verdict::Undecided => {}
            }
        }
        Ok(())
    }

    fn plan(&mut self, suspects: &[Suspect<'a>], wanted: &[&str], budget: &Budget) {
        self.enqueue_wave(suspects, true, budget);
        self.queue.push((LIMITS.first_wave - 1.0, Task::SecondWave));

        let (space, slice) = (self.space, Slice::new(self.space, suspects));
        // To state what is expected as a fact mends nothing.
        let expected: FxHashSet<_> = self.trial.explanation.expectations().collect();
        let is_given = |atom: &&&str| canonical_term(atom).is_some() && !expected.contains(**atom);
        let facts = wanted.iter().filter(is_given).filter_map(|atom| slice.fact(atom)).take(LIMITS.batch);
        self.enqueue(slice.edits().into_iter().chain(facts).filter_map(|it| space.priced(it)));

        for &Suspect { statement, distance, .. } in suspects.iter().filter(|suspect| !suspect.is_only_odd) {
            let numerals = numerals(statement, &space.vocabulary).into_iter();
            for numeral in numerals.filter(|it| it.is_parameter || distance == 0.0) {
                for is_upward in [true, false] {
                    let slip = if numeral.is_parameter && is_upward { Slip::Number } else { Slip::Rewrite };
                    self.queue.push((distance + slip.price(), Task::Bisect { numeral, is_upward, distance }));
                }
            }
        }
    }

    fn enqueue_wave(&mut self, suspects: &[Suspect<'a>], is_first: bool, budget: &Budget) {
        let is_in_wave = |edit: &Candidate, is_odd| (is_odd || edit.cost <= LIMITS.first_wave) == is_first;
        self.enqueue(self.space.edits(suspects, is_in_wave, budget));
    }

    fn enqueue(&mut self, candidates: impl IntoIterator<Item = Candidate>) {
        for candidate in candidates {
            // A longer horizon is often hard to solve, and well worth it.
            let level = u32::from(candidate.slip == Slip::Parameter);
            self.queue.push((candidate.cost, Task::Try(candidate, level)));
        }
    }

    fn next_batch(&mut self) -> Vec<(f64, Task)> {
        let horizon = self.ranking.horizon();
        self.queue.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        let due = self.queue.iter().take(LIMITS.batch).take_while(|(turn, _)| *turn <= horizon).count();
        self.queue.drain(..due).collect()
    }

    pub fn attempt(&self, candidate: &Candidate, level: u32, budget: &Budget) -> Result<Verdict<Plausible>> {
        let Some(whole) = self.with_base(candidate) else { return Ok(Verdict::Fails) };
        let sources = whole.applied_to(&self.space.program.sources);
        Ok(match self.trial.run(sources, self.trial.loader.grounding(level), level, budget)? {
            Verdict::Works(answers) => Verdict::Works(Plausible {
                candidate: candidate.clone(),
                answers,
                is_assessed: false,
                activity: None,
            }),
            Verdict::Fails => Verdict::Fails,
            Verdict::Undecided => Verdict::Undecided,
        })
    }

    fn with_base(&self, candidate: &Candidate) -> Option<Candidate> {
        Candidate::all_of(self.base.into_iter().chain([candidate]))
    }

    fn perform(&self, task: &Task, budget: &Budget) -> Result<Verdict<Plausible>> {
        match *task {
            Task::Try(ref candidate, level) => self.attempt(candidate, level, budget),
            Task::Bisect { numeral, .. }
                if self.ranking.all.iter().any(|it| numeral.is_in(&it.candidate)) =>
            {
                Ok(Verdict::Fails)
            }
            Task::Bisect { numeral, is_upward, distance } => {
                let attempt = |value| {
                    let mut candidate = numeral.set_to(value, self.space.model);
                    let oddness = self.space.unnaturalness(&candidate).map_or(0.0, |it| it.oddness);
                    candidate.cost += distance + oddness.max(0.0);
                    let outcome =
                        self.attempt(&candidate, u32::from(numeral.is_parameter && is_upward), budget);
                    matches!(outcome, Ok(Verdict::Works(_)) | Err(_)).then_some(outcome)
                };
                nearest(numeral.value, is_upward, attempt).unwrap_or(Ok(Verdict::Fails))
            }
            Task::SecondWave => Ok(Verdict::Undecided),
        }
    }

    /// Finds the idle statements of each fix that may yet be offered.
    pub fn assess(&mut self, budget: &Budget) -> Result<()> {
        loop {
            let mut indices = self.ranking.to_assess();
            indices.truncate(LIMITS.probed_at_once);
            if indices.is_empty() || budget.check().is_err() {
                return Ok(());
            }

            let assess = |&index: &usize| {
                let Some(whole) = self.with_base(&self.ranking.all[index].candidate) else { return Ok(None) };
                activity(self.space, &self.trial.loader, &whole.new_texts(self.space.model), budget)
            };
            for (found, index) in in_parallel(&indices, budget, assess).into_iter().zip(indices) {
                self.ranking.all[index].activity = found?;
                self.ranking.all[index].is_assessed = true;
            }
        }
    }
}
