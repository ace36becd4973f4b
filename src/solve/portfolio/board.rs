//! What the members that work on one problem know together: the best answer set and a lower bound.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::lineup::Strategy;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::program::Objective;
use crate::solve::Problem;
use crate::solve::exchange::Exchange;

pub(super) struct Answer {
    pub values: Vec<bool>,
    pub costs: Vec<i64>,
    /// Whether it is known that there is no other answer set.
    pub is_only: bool,
}

#[derive(Clone)]
pub(super) struct Score {
    pub best: Option<Arc<Answer>>,
    /// No answer set is lexicographically cheaper.
    pub lower: Vec<i64>,
    /// Whether the best answer set is optimal or, without one, there is none.
    pub is_settled: bool,
    /// Who settled it, or else found the best answer set.
    pub author: Option<Strategy>,
}

/// What an answer set has brought. A gain on a later level is lost with the next one on the open level.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Gain {
    None,
    OnLaterLevel,
    OnOpenLevel,
}

pub(super) enum News {
    Score(Score),
    /// A member has ended.
    Exit(Strategy, Result<()>),
}

pub(super) struct Board {
    pub problem: Arc<Problem>,
    /// If the user has bounded the costs of this problem: only lower ones than these are wanted.
    pub ceiling: Option<Vec<i64>>,
    pub exchange: Arc<Exchange>,
    /// It is interrupted once the problem is settled.
    pub budget: Budget,
    score: Mutex<Score>,
    changes: AtomicU64,
    /// News go out under this number.
    number: usize,
    news: Sender<(usize, News)>,
}

impl Score {
    pub fn blank(problem: &Problem) -> Self {
        let lower = problem.objectives.iter().map(Objective::least_cost).collect();
        Self { best: None, lower, is_settled: false, author: None }
    }

    /// The first on which the best answer set is above the lower bound.
    pub fn open_level(&self) -> usize {
        let is_open = |(cost, lower): (&i64, &i64)| cost != lower;
        self.best.as_ref().and_then(|best| best.costs.iter().zip(&self.lower).position(is_open)).unwrap_or(0)
    }
}

impl Board {
    pub fn new(
        problem: Arc<Problem>,
        ceiling: Option<Vec<i64>>,
        number: usize,
        news: Sender<(usize, News)>,
        budget: &Budget,
    ) -> Self {
        Self {
            score: Mutex::new(Score::blank(&problem)),
            exchange: Exchange::new(problem.rules.atom_count()),
            problem,
            ceiling,
            budget: budget.share(),
            changes: AtomicU64::new(0),
            number,
            news,
        }
    }

    fn lock(&self) -> MutexGuard<'_, Score> {
        self.score.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn best(&self) -> Option<Arc<Answer>> {
        self.lock().best.clone()
    }

    pub fn score(&self) -> Score {
        self.lock().clone()
    }

    /// How often the best answer set or the open level has changed.
    pub fn changes(&self) -> u64 {
        self.changes.load(Ordering::Acquire)
    }

    /// Takes an answer set if it is the best so far.
    pub fn offer(&self, values: &[bool], is_only: bool, author: Strategy) -> Gain {
        let costs: Vec<_> = self.problem.objectives.iter().map(|level| level.cost(values)).collect();
        let mut score = self.lock();
        if score.is_settled || score.best.as_ref().is_some_and(|best| best.costs <= costs) {
            return Gain::None;
        }
        let level = score.open_level();
        let is_tied = score.best.as_ref().is_some_and(|best| best.costs[level] == costs[level]);

        score.best = Some(Arc::new(Answer { values: values.to_vec(), costs, is_only }));
        score.author = Some(author);
        score.is_settled = is_only;
        self.changes.fetch_add(1, Ordering::Release);
        self.publish(&mut score, author);
        if is_tied { Gain::OnLaterLevel } else { Gain::OnOpenLevel }
    }

    /// Takes a bound that holds unless the best answer set is optimal, and says whether it is the highest.
    pub fn raise_lower(&self, lower: &[i64], author: Strategy) -> bool {
        let mut score = self.lock();
        if score.is_settled || lower <= &score.lower[..] {
            return false;
        }

        let level = score.open_level();
        score.lower = lower.to_vec();
        if score.open_level() != level {
            self.changes.fetch_add(1, Ordering::Release);
        }
        self.publish(&mut score, author);
        true
    }

    /// For when there is no answer set, or no better one.
    pub fn settle(&self, author: Strategy) {
        let mut score = self.lock();
        if !score.is_settled {
            score.is_settled = true;
            self.publish(&mut score, author);
        }
    }

    fn publish(&self, score: &mut Score, author: Strategy) {
        if let Some(best) = &score.best
            && (score.is_settled || best.costs <= score.lower)
        {
            score.lower.clone_from(&best.costs);
            score.is_settled = true;
        }
        if score.is_settled {
            score.author = Some(author);
        }

        // The result must arrive before the members that it stops say so.
        self.tell(News::Score(score.clone()));
        if score.is_settled {
            self.budget.interrupt();
        }
    }

    pub fn tell(&self, news: News) {
        // Nobody listens once the search is over.
        drop(self.news.send((self.number, news)));
    }
}
