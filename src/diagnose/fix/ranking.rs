//! Orders the edits that work.
//!
//! Anything that switches a statement off works, and mostly admits many answer sets. So to the cost of an edit
//! come the statements that it leaves without a part to play, and the number of its answer sets.

use super::activity::Activity;
use super::draft::{Candidate, Draft};
use super::slip::Slip;
use super::trial::Answers;
use crate::syntax::StatementKind;

/// What it costs that a statement never applies, and that it makes no difference. Either costs `IDLE` more for a
/// statement that was edited.
const IDLE: f64 = 1.5;
const SPARE: f64 = 0.5;
/// What it costs that the answer sets double, and that gringo meets an undefined operation.
const BIT: f64 = 0.4;
const UNDEFINED: f64 = 3.0;
/// What it costs that choosing nothing is then a solution, so that the goal is gone.
const NO_GOAL: f64 = 3.0;

pub(super) const SHOWN: usize = 3;
/// A fix that is worse than the best by more than this is not offered.
const MARGIN: f64 = 7.0;
/// Fixes that are closer than this are equally good.
const TIE: f64 = 0.6;
/// An edit that has not been tried may do better than all before it, by so much at most.
const HOPE: f64 = 1.0;

#[derive(Clone, Debug)]
pub(super) struct Working {
    pub candidate: Candidate,
    pub answers: Answers,
    /// Whether its activity has been looked for, and what was found.
    pub is_assessed: bool,
    pub activity: Option<Activity>,
}

impl Working {
    /// Its score if no statement is idle.
    fn at_best(&self) -> f64 {
        let undefined = if self.answers.has_undefined_operation { UNDEFINED } else { 0.0 };
        let aimless = if self.answers.admits_doing_nothing { NO_GOAL } else { 0.0 };
        self.candidate.cost + BIT * self.answers.bits() + undefined + aimless
    }

    fn is_idle_itself(&self) -> bool {
        self.activity.iter().flat_map(|activity| &activity.idle).any(|&entry| self.candidate.touches(entry))
    }

    fn idleness(&self) -> Option<f64> {
        let activity = self.activity.as_ref()?;
        let is_own = activity.idle.iter().chain(&activity.spare).any(|&entry| self.candidate.touches(entry));
        Some(IDLE * (activity.idle.len() + usize::from(is_own)) as f64 + SPARE * activity.spare.len() as f64)
    }

    /// The entries of the rules and constraints that it drops or leaves idle by editing them, and of the
    /// `generators` that it leaves idle.
    pub fn switched_off(&self, draft: &Draft<'_>, generators: &[usize]) -> Vec<usize> {
        let texts = draft.rewritten(&self.candidate.splices);
        let is_dropped =
            |entry: &usize| texts[entry].is_empty() && draft.entries[*entry].kind != StatementKind::Fact;
        let idle = self.activity.iter().flat_map(|activity| &activity.idle);
        let idle = idle.filter(|entry| texts.contains_key(entry) || generators.contains(entry));

        let mut entries: Vec<_> =
            texts.keys().filter(|entry| is_dropped(entry)).chain(idle).copied().collect();
        entries.sort_unstable();
        entries.dedup();
        entries
    }

    /// Whether a user would see two ways to the same end in them.
    fn repeats(&self, other: &Self) -> bool {
        let is_same_number = [self, other].iter().any(|it| it.candidate.slip == Slip::Parameter)
            && matches!((&self.candidate.splices[..], &other.candidate.splices[..]),
                ([own], [theirs]) if own.entry == theirs.entry && own.span == theirs.span);
        is_same_number || self.answers.fingerprint == other.answers.fingerprint
    }
}

#[derive(Default)]
pub(super) struct Ranking {
    pub all: Vec<Working>,
}

impl Ranking {
    pub fn add(&mut self, candidate: Candidate, answers: Answers) {
        self.all.push(Working { candidate, answers, is_assessed: false, activity: None });
    }

    /// One whose activity is not known is taken to be a little worse than the best.
    fn scorer(&self) -> impl Fn(&Working) -> f64 + use<> {
        let unknown = self.all.iter().filter_map(Working::idleness).reduce(f64::min).unwrap_or(0.0) + IDLE;
        move |working| working.at_best() + working.idleness().unwrap_or(unknown)
    }

    /// The best first, each with its score, without those that repeat a better one.
    fn distinct(&self, is_wanted: impl Fn(&Working) -> bool) -> Vec<(&Working, f64)> {
        let score = self.scorer();
        let mut scored: Vec<_> =
            self.all.iter().filter(|it| is_wanted(it)).map(|it| (it, score(it))).collect();
        scored.sort_by(|(_, a), (_, b)| a.total_cmp(b));

        let mut distinct: Vec<(&Working, f64)> = Vec::new();
        for (working, score) in scored {
            if !distinct.iter().any(|(better, _)| better.repeats(working)) {
                distinct.push((working, score));
            }
        }
        distinct
    }

    /// The score that a fix must have to be offered.
    fn bar(&self) -> f64 {
        let distinct = self.distinct(|working| working.is_assessed && !working.is_idle_itself());
        let score_at = |rank: usize| distinct.get(rank).map_or(f64::INFINITY, |&(_, score)| score);
        let score = self.scorer();
        let least = self.all.iter().filter(|it| it.is_assessed).map(score).fold(f64::INFINITY, f64::min);
        (least + MARGIN).min(score_at(SHOWN - 1).max(score_at(0) + TIE))
    }

    /// The cost above which no edit is worth trying.
    pub fn horizon(&self) -> f64 {
        let score = self.scorer();
        let beyond_cost = self.all.iter().filter(|it| it.is_assessed).map(|it| score(it) - it.candidate.cost);
        self.bar() - beyond_cost.reduce(f64::min).map_or(0.0, |least| (least - HOPE).max(0.0))
    }

    /// The indices of those that may yet be offered and have not been assessed, the most promising first.
    pub fn to_assess(&self) -> Vec<usize> {
        const ALIKE: usize = 3;
        let (bar, score) = (self.bar(), self.scorer());
        let is_promising = |own: &Working| {
            let alike: Vec<_> = self.all.iter().filter(|it| it.is_assessed && it.repeats(own)).collect();
            alike.len() < ALIKE && own.at_best() <= alike.into_iter().map(&score).fold(bar, f64::min)
        };
        let mut indices: Vec<_> = (0..self.all.len())
            .filter(|&at| !self.all[at].is_assessed && is_promising(&self.all[at]))
            .collect();
        indices.sort_by(|&a, &b| self.all[a].at_best().total_cmp(&self.all[b].at_best()));
        indices
    }

    /// Those to offer, and the others that are as good as the first. One that `switches_off` a statement is
    /// only among them if no other comes near the best.
    pub fn best(&self, switches_off: impl Fn(&Working) -> bool) -> (Vec<&Working>, Vec<&Working>) {
        let mut scored = self.distinct(|_| true);
        let Some(&(_, least)) = scored.first() else { return Default::default() };
        scored.retain(|&(_, score)| score <= least + MARGIN);
        if scored.iter().any(|(working, _)| !switches_off(working)) {
            scored.retain(|(working, _)| !switches_off(working));
        }

        let best = scored[0].1;
        let others = scored.split_off(scored.len().min(SHOWN));
        let equals = others.into_iter().filter(|&(_, score)| score <= best + TIE);
        (
            scored.into_iter().map(|(working, _)| working).collect(),
            equals.map(|(working, _)| working).collect(),
        )
    }
}
