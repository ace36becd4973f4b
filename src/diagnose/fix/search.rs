//! Tries edits in the order of their costs, until no further one could be among the best.

use rustc_hash::FxHashSet;

use super::activity::activity;
use super::census::{Census, Name};
use super::draft::{Candidate, Draft};
use super::edits::numbers::{Site, sites};
use super::outcome::fix_from;
use super::ranking::{Ranking, Working};
use super::several;
use super::slip::Slip;
use super::suspects::{Cited, Survey, Suspect, cited_by};
use super::trial::{Answers, LEVELS, Loader, Trial, Verdict};
use super::work::{BATCH, Progress, in_parallel, nearest};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::diagnose::explain::Explanation;
use crate::diagnose::explain::fixes::{Fix, FixSearch};
use crate::program::Grounding;
use crate::syntax::{Predicate, StatementKind, canonical_term};

/// Working out an edit's cost takes time too. Dearer edits of statements that do not look odd wait for that until
/// the search has come this far.
const FIRST_WAVE: f64 = 2.9;
/// How much later an undecided edit is tried again.
const POSTPONEMENT: f64 = 2.0;
/// So many constraints are first tried without, as no edit of one helps if dropping it does not.
const MAX_SCREENED: usize = 12;
const MAX_EQUALS: usize = 20;

enum Task {
    Try {
        candidate: Candidate,
        level: u32,
    },
    /// Looks for the nearest value of a number that works.
    Stretch {
        site: Site,
        is_upward: bool,
        distance: f64,
    },
    SecondWave,
}

struct Job {
    turn: f64,
    task: Task,
}

pub(super) struct Search<'a> {
    pub survey: &'a Survey<'a>,
    pub trial: &'a Trial<'a>,
    /// Edits that are made in any case.
    pub base: Option<&'a Candidate>,
    pub ranking: Ranking,
    queue: Vec<Job>,
}

pub(super) fn run(
    draft: &Draft<'_>,
    explanation: &Explanation,
    budget: &Budget,
    progress: &Progress,
) -> Result<(Vec<Fix>, FixSearch)> {
    let trial = Trial { draft, loader: Loader::new(draft.program, budget)?, explanation, progress };
    let survey = Survey::new(draft, Census::new(draft, budget)?.reading(&expected_predicates(explanation)));
    let settings = settings(&trial, &budget.fraction(0.4))?;

    let cited = cited_by(explanation, draft);
    let generators = generators(&trial, &cited, &budget.fraction(0.1))?;
    let removals = several::removals(explanation, draft, budget)?;
    let mut search = Search::new(&survey, &trial, None);
    let own_budget = budget.fraction(if removals.is_some() { 0.4 } else { 1.0 });
    let mut complete = search.run(&cited, &wanted_atoms(explanation), &own_budget)?;
    if let Some(removals) = removals.filter(|_| search.ranking.all.is_empty()) {
        complete &= several::mend_each(&mut search, removals, budget)?;
    }

    let (best, equals) = search.ranking.best(|working| !working.switched_off(draft, &generators).is_empty());
    let present = |working: &Working| {
        let switches_off = working.switched_off(draft, &generators).into_iter();
        Fix {
            switches_off: switches_off.map(|entry| draft.entries[entry].location()).collect(),
            answer_sets: working.answers.count.filter(|_| !explanation.has_expectations()),
            ..fix_from(&working.candidate, draft)
        }
    };
    let equals = equals.into_iter().take(MAX_EQUALS).map(present).collect();
    Ok((
        best.into_iter().map(present).collect(),
        FixSearch { complete, equals, settings, ..FixSearch::default() },
    ))
}

/// The choice rules that apply as the program stands, constraints aside.
fn generators(trial: &Trial<'_>, cited: &Cited, budget: &Budget) -> Result<Vec<usize>> {
    let draft = trial.draft;
    let is_generator = |entry: &usize| {
        let tree = draft.entries[*entry].tree();
        tree.is_choice() && tree.head_elements().len() == 1
    };
    let unchanged = Candidate { splices: Vec::new(), deeds: Vec::new(), slip: Slip::Number, cost: 0.0 };
    Ok(match activity(draft, &trial.loader, &unchanged, budget)? {
        Some(before) => (0..draft.entries.len())
            .filter(|it| draft.entries[*it].kind == StatementKind::Rule && !before.idle.contains(it))
            .filter(is_generator)
            .collect(),
        None => cited.keys().copied().filter(is_generator).collect(),
    })
}

fn expected_predicates(explanation: &Explanation) -> Vec<Name> {
    let atoms = explanation.expectations().map(|literal| Predicate::of(literal.trim_start_matches("not ")));
    atoms.map(|predicate| (predicate.signed_name(), predicate.arity)).collect()
}

/// The atoms that the user expects, and those that the argument misses.
fn wanted_atoms(explanation: &Explanation) -> Vec<&str> {
    let missed = explanation.argument().into_iter().flat_map(|argument| argument.missing_atoms());
    explanation.expectations().chain(missed).collect()
}

/// Other values for `--steps` and `-c` that give an answer set.
fn settings(trial: &Trial<'_>, budget: &Budget) -> Result<Vec<String>> {
    let own = trial.loader.grounding(1);
    let works = |grounding: Grounding| {
        let verdict = trial.with(trial.draft.program.sources.clone(), grounding, 1, budget);
        matches!(verdict, Ok(Verdict::Works(_)))
    };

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
    Ok(found)
}

impl<'a> Search<'a> {
    pub fn new(survey: &'a Survey<'a>, trial: &'a Trial<'a>, base: Option<&'a Candidate>) -> Self {
        Self { survey, trial, base, ranking: Ranking::default(), queue: Vec::new() }
    }

    /// Says whether it ended before the budget did.
    pub fn run(&mut self, cited: &Cited, wanted: &[&str], budget: &Budget) -> Result<bool> {
        // What is found last must still be assessed.
        let trying = budget.fraction(0.9);
        let mut suspects = self.survey.suspects(cited, wanted, budget)?;
        self.screen(&mut suspects, &trying)?;
        self.plan(&suspects, wanted, &trying);

        while trying.check().is_ok() {
            let batch = self.next_batch();
            if batch.is_empty() {
                return Ok(budget.check().is_ok());
            }
            let outcomes = in_parallel(&batch, budget, |job| self.perform(&job.task, &trying));
            for (job, outcome) in batch.into_iter().zip(outcomes) {
                self.take(job, outcome?, &suspects, &trying);
            }
            self.assess(budget)?;
        }
        Ok(false)
    }

    fn screen(&mut self, suspects: &mut Vec<Suspect>, budget: &Budget) -> Result<()> {
        let draft = self.survey.draft;
        let is_constraint =
            |suspect: &&Suspect| draft.entries[suspect.entry].kind == StatementKind::Constraint;
        let constraints: Vec<_> =
            suspects.iter().filter(is_constraint).take(MAX_SCREENED).map(|it| it.entry).collect();
        let budget = budget.fraction(0.25);
        let verdicts = in_parallel(&constraints, &budget, |&entry| {
            self.attempt(&draft.removal(Slip::DropRule, entry), 0, &budget)
        });

        for (entry, verdict) in constraints.into_iter().zip(verdicts) {
            match verdict? {
                Verdict::Fails => suspects.retain(|suspect| suspect.entry != entry),
                Verdict::Works(found) => self.ranking.add(
                    self.survey
                        .priced(found.candidate)
                        .unwrap_or_else(|| draft.removal(Slip::DropRule, entry)),
                    found.answers,
                ),
                Verdict::Undecided => {}
            }
        }
        Ok(())
    }

    fn plan(&mut self, suspects: &[Suspect], wanted: &[&str], budget: &Budget) {
        let Survey { draft, vocabulary, .. } = self.survey;
        self.enqueue(self.survey.edits(suspects, |edit, is_odd| is_odd || edit.cost <= FIRST_WAVE, budget));
        self.queue.push(Job { turn: FIRST_WAVE - 1.0, task: Task::SecondWave });

        let uses = self.survey.uses(suspects);
        // To state what is expected as a fact mends nothing.
        let expected: FxHashSet<_> = self.trial.explanation.expectations().collect();
        let is_given = |atom: &&&str| canonical_term(atom).is_some() && !expected.contains(**atom);
        let facts = wanted.iter().filter(is_given).filter_map(|atom| uses.fact(atom, draft));
        let statements = uses.edits(draft, vocabulary).into_iter().chain(facts.take(BATCH));
        self.enqueue(statements.filter_map(|candidate| self.survey.priced(candidate)).collect());

        for &Suspect { entry, distance, .. } in suspects.iter().filter(|suspect| !suspect.is_only_odd) {
            for site in
                sites(draft, entry, vocabulary).into_iter().filter(|it| it.is_parameter || distance == 0.0)
            {
                for is_upward in [true, false] {
                    let slip = if site.is_parameter && is_upward { Slip::Number } else { Slip::Rewrite };
                    let task = Task::Stretch { site, is_upward, distance };
                    self.queue.push(Job { turn: distance + slip.price(), task });
                }
            }
        }
    }

    fn enqueue(&mut self, candidates: Vec<Candidate>) {
        for candidate in candidates {
            // A longer horizon is often hard to solve, and well worth it.
            let level = u32::from(candidate.slip == Slip::Parameter);
            self.queue.push(Job { turn: candidate.cost, task: Task::Try { candidate, level } });
        }
    }

    fn next_batch(&mut self) -> Vec<Job> {
        let horizon = self.ranking.horizon();
        self.queue.sort_by(|a, b| a.turn.total_cmp(&b.turn));
        let due = self.queue.iter().take(BATCH).take_while(|job| job.turn <= horizon).count();
        self.queue.drain(..due).collect()
    }

    pub fn attempt(&self, candidate: &Candidate, level: u32, budget: &Budget) -> Result<Verdict<Found>> {
        let Some(whole) = self.with_base(candidate) else { return Ok(Verdict::Fails) };
        Ok(match self.trial.of(&whole, level, budget)? {
            Verdict::Works(answers) => Verdict::Works(Found { candidate: candidate.clone(), answers }),
            Verdict::Fails => Verdict::Fails,
            Verdict::Undecided => Verdict::Undecided,
        })
    }

    fn with_base(&self, candidate: &Candidate) -> Option<Candidate> {
        Candidate::all_of(self.base.into_iter().chain([candidate]))
    }

    fn perform(&self, task: &Task, budget: &Budget) -> Result<Verdict<Found>> {
        match *task {
            Task::Try { ref candidate, level } => self.attempt(candidate, level, budget),
            Task::Stretch { site, is_upward, distance } => {
                let is_own = |working: &Working| site.is_changed_by(&working.candidate);
                if self.ranking.all.iter().any(is_own) {
                    return Ok(Verdict::Fails);
                }
                let attempt = |value| {
                    let mut candidate = site.set_to(value, self.survey.draft);
                    candidate.cost +=
                        distance + self.survey.looks(&candidate).map_or(0.0, |it| it.oddness.max(0.0));
                    match self.attempt(&candidate, u32::from(site.is_parameter && is_upward), budget) {
                        Ok(Verdict::Fails | Verdict::Undecided) => None,
                        outcome => Some(outcome),
                    }
                };
                nearest(site.value, is_upward, attempt).unwrap_or(Ok(Verdict::Fails))
            }
            Task::SecondWave => Ok(Verdict::Undecided),
        }
    }

    fn take(&mut self, job: Job, verdict: Verdict<Found>, suspects: &[Suspect], budget: &Budget) {
        match (verdict, job.task) {
            (Verdict::Works(found), _) => self.ranking.add(found.candidate, found.answers),
            (Verdict::Undecided, Task::Try { candidate, level }) if level + 1 < LEVELS => {
                self.queue.push(Job {
                    turn: job.turn + POSTPONEMENT,
                    task: Task::Try { candidate, level: level + 1 },
                });
            }
            (_, Task::SecondWave) => {
                self.enqueue(self.survey.edits(
                    suspects,
                    |edit, is_odd| !is_odd && edit.cost > FIRST_WAVE,
                    budget,
                ));
            }
            _ => {}
        }
    }

    pub fn assess(&mut self, budget: &Budget) -> Result<()> {
        const AT_ONCE: usize = 6;
        loop {
            let mut indices = self.ranking.to_assess();
            indices.truncate(AT_ONCE);
            if indices.is_empty() || budget.check().is_err() {
                return Ok(());
            }

            let assess = |&index: &usize| match self.with_base(&self.ranking.all[index].candidate) {
                Some(whole) => activity(self.survey.draft, &self.trial.loader, &whole, budget),
                None => Ok(None),
            };
            for (found, index) in in_parallel(&indices, budget, assess).into_iter().zip(indices) {
                self.ranking.all[index].activity = found?;
                self.ranking.all[index].is_assessed = true;
            }
        }
    }
}

pub(super) struct Found {
    pub candidate: Candidate,
    pub answers: Answers,
}
