//! Finds one answer set, or an optimal one, with several strategies that help each other.
//!
//! The members share a board with the best answer set and the lower bound, trade short learnt clauses, and
//! take turns on the threads that there are. The leader starts alone, so that easy programs always give the
//! same answer sets. A problem that outlasts that and falls into independent parts gets a board for each.
//!
//! A board also takes answer sets beyond the user's bound on the costs. They are improved, but never reported.

mod board;
mod branching;
mod cores;
mod demands;
mod descent;
mod lineup;
mod neighbourhoods;
mod searcher;
mod tabulation;
#[cfg(test)]
mod tests;
mod trader;
mod worker;

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

pub(super) use branching::each_optimum;
pub(crate) use lineup::Lineup;

use super::bound::ceiling;
use super::pieces::independent_parts;
use super::queue::{Bounds, Queue};
use super::race::{HEAD_START, guarded};
use super::task::Task;
use super::{EngineChoice, Problem};
use crate::base::budget::{Budget, Turns, spawn};
use crate::base::error::{Error, Result};
use crate::program::{Atom, Lit, Objective};
use board::{Board, News, Score};
use lineup::{Member, Strategy};
use worker::Worker;

/// Each part gets a solver for every member. Beyond this many, components share a part.
const MOST_PARTS: usize = 8;

const POLL: Duration = Duration::from_millis(10);

pub(super) enum Conclusion {
    NoAnswer,
    /// The last answer set that was reported has the least costs, if there are any.
    Optimum(Optimum),
    /// As many answer sets have been reported as were asked for.
    Enough,
}

pub(super) struct Optimum {
    pub costs: Vec<i64>,
    /// How the part that took longest was settled.
    pub proof: Proof,
    /// Of each independent part, if there are several.
    pub shares: Vec<PartialCosts>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Proof {
    /// By a bound on the costs, or in none of the other ways.
    Bound,
    Cores,
    Branching,
}

/// The objectives of a part over the atoms of the whole problem, and their optimum.
pub(super) struct PartialCosts {
    pub objectives: Vec<Objective>,
    pub least: Vec<i64>,
}

/// The whole problem or an independent part of it, as the coordinator knows it.
struct Part {
    board: Arc<Board>,
    /// By atom here: the atom in the whole problem.
    atoms: Vec<Atom>,
    score: Score,
    /// The members at work that can settle it alone.
    able: usize,
}

impl Part {
    fn partial_costs(&self) -> PartialCosts {
        let in_whole = |&(lit, weight): &(Lit, i32)| (lit.on(self.atoms[lit.atom().index()]), weight);
        let level = |own: &Objective| Objective { terms: own.terms.iter().map(in_whole).collect(), ..*own };
        let objectives = self.board.problem.objectives.iter().map(level).collect();
        PartialCosts { objectives, least: self.score.lower.clone() }
    }
}

struct Coordinator<'a> {
    task: &'a Task,
    queue: &'a Arc<Queue>,
    budget: &'a Budget,
    turns: Arc<Turns>,
    sender: Sender<(usize, News)>,
    news: Receiver<(usize, News)>,
    parts: Vec<Part>,
    /// From the user's bound: only lower costs than these may be reported.
    ceiling: Option<Vec<i64>>,
    /// How many more answer sets may be reported.
    allowance: Option<u64>,
    /// Those of the last one that was.
    reported_costs: Option<Vec<i64>>,
    author: Option<Strategy>,
}

/// Reports ever better answer sets to the queue, at most `limit` of them unless that is 0.
pub(super) fn search(task: &Task, limit: u64, queue: &Arc<Queue>, budget: &Budget) -> Result<Conclusion> {
    let (sender, news) = channel();
    let bound = Some(&task.options.opt_bound).filter(|bound| task.is_optimizing && !bound.is_empty());
    let mut coordinator = Coordinator {
        task,
        queue,
        budget,
        turns: Turns::new(budget.threads()),
        sender,
        news,
        parts: Vec::new(),
        ceiling: bound.map(|bound| ceiling(bound, &task.problem.objectives)),
        allowance: (limit > 0).then_some(limit),
        reported_costs: None,
        author: None,
    };
    coordinator.run()
}

impl Coordinator<'_> {
    fn run(&mut self) -> Result<Conclusion> {
        let problem = &self.task.problem;
        let members = self.members(problem);
        self.add_part(Arc::clone(problem), problem.rules.atoms().collect(), self.ceiling.clone());
        if let Some(conclusion) = self.report(true) {
            return Ok(conclusion);
        }
        self.start(0, &members[..1])?;

        let head_start = self.task.options.lineup.as_ref().map_or(HEAD_START, |lineup| lineup.head_start);
        let end = Instant::now() + head_start;
        // The others are still to come, in case the leader fails.
        self.parts[0].able += usize::from(members.len() > 1);
        while Instant::now() < end {
            if let Some(conclusion) = self.follow(end.saturating_duration_since(Instant::now()), true)? {
                return Ok(conclusion);
            }
        }

        match independent_parts(problem, MOST_PARTS) {
            Some(parts) => self.divide(parts)?,
            None => {
                self.parts[0].able -= usize::from(members.len() > 1);
                let bounded = self.ceiling.as_ref().and(lineup::bounded(self.task.options.engine));
                self.start(0, bounded.as_slice())?;
                self.start(0, &members[1..])?;
            }
        }
        loop {
            if let Some(conclusion) = self.follow(POLL, false)? {
                return Ok(conclusion);
            }
        }
    }

    fn members(&self, problem: &Problem) -> Vec<Member> {
        match &self.task.options.lineup {
            Some(lineup) => lineup.members.clone(),
            None => lineup::members(problem, self.task.options.engine, self.budget.threads()),
        }
    }

    fn add_part(&mut self, problem: Arc<Problem>, atoms: Vec<Atom>, ceiling: Option<Vec<i64>>) {
        let score = Score::blank(&problem);
        let board = Board::new(problem, ceiling, self.parts.len(), self.sender.clone(), self.budget);
        self.parts.push(Part { board: Arc::new(board), atoms, score, able: 0 });
    }

    /// Gives up the board of the whole problem for those of its parts, which keep its best answer set.
    fn divide(&mut self, parts: Vec<(Problem, Vec<Atom>)>) -> Result<()> {
        let whole = self.parts.remove(0).board;
        whole.budget.interrupt();
        (self.sender, self.news) = channel();

        let best = whole.best();
        for (number, (problem, atoms)) in parts.into_iter().enumerate() {
            let members = lineup::with_counter_first(self.members(&problem), &problem);
            self.add_part(Arc::new(problem), atoms, None);

            let part = &self.parts[number];
            if let Some(best) = &best {
                let values: Vec<_> = part.atoms.iter().map(|atom| best.values[atom.index()]).collect();
                part.board.offer(&values, false, members[0].strategy);
            }
            self.start(number, &members)?;
        }
        Ok(())
    }

    fn start(&mut self, number: usize, members: &[Member]) -> Result<()> {
        let part = &mut self.parts[number];
        for &Member { strategy, share, handicap } in members {
            part.able += usize::from(strategy.is_complete());
            let seat = self.turns.seat(share, handicap);
            let budget = part.board.budget.seated(Arc::clone(&seat));
            let worker = Worker { board: Arc::clone(&part.board), strategy, seat, budget };

            let enlisted = self.queue.enlist();
            spawn(move || {
                let ending = guarded(|| worker.run());
                worker.seat.leave();
                worker.board.tell(News::Exit(strategy, ending));
                drop(enlisted);
            })?;
        }
        Ok(())
    }

    /// Waits a while for news, and passes them on. With `is_each_step`, no answer set is left out.
    fn follow(&mut self, patience: Duration, is_each_step: bool) -> Result<Option<Conclusion>> {
        let Ok((number, news)) = self.news.recv_timeout(patience.min(POLL)) else {
            return self.budget.check().map(|()| None);
        };
        let part = &mut self.parts[number];
        match news {
            News::Score(score) => {
                self.author = score.author.or(self.author);
                part.score = score;
                Ok(self.report(is_each_step))
            }
            News::Exit(strategy, ending) => {
                // A member that fails only ends the search if it was the last one.
                part.able -= usize::from(strategy.is_complete());
                // The search within a bound is done as soon as any answer set meets that.
                let was_to_settle = !matches!(strategy, Strategy::Bounded(_));
                if part.able == 0 && was_to_settle && !part.score.is_settled {
                    ending?;
                    return Err(Error::internal("the search ended without a result"));
                }
                Ok(None)
            }
        }
    }

    fn report(&mut self, is_each_step: bool) -> Option<Conclusion> {
        let scores = || self.parts.iter().map(|part| &part.score);
        let engine = self.author.map_or(EngineChoice::Auto, Strategy::engine);
        let is_wanted = |costs: &Vec<i64>| self.ceiling.as_ref().is_none_or(|ceiling| costs < ceiling);
        let lower = sum(scores().map(|score| &score.lower));
        if !is_wanted(&lower) || scores().any(|score| score.is_settled && score.best.is_none()) {
            self.queue.credit(engine);
            return Some(Conclusion::NoAnswer);
        }

        let bests: Option<Vec<_>> = scores().map(|score| score.best.as_deref()).collect();
        let costs = bests.as_ref().map(|bests| sum(bests.iter().map(|best| &best.costs))).filter(is_wanted);
        self.queue.set_bounds(Bounds { lower, upper: costs.clone() });
        let (bests, costs) = bests.zip(costs)?;
        self.queue.credit(engine);

        if self.reported_costs.as_ref().is_none_or(|reported| costs < *reported) {
            let mut values = vec![false; self.task.problem.rules.atom_count()];
            for (part, best) in self.parts.iter().zip(&bests) {
                for (atom, &value) in part.atoms.iter().zip(&best.values) {
                    values[atom.index()] = value;
                }
            }
            self.queue.push_step(values, is_each_step || self.allowance.is_some());
            self.reported_costs = Some(costs.clone());
            self.allowance = self.allowance.map(|left| left - 1);
        }

        let is_only = bests.iter().all(|best| best.is_only);
        if self.allowance == Some(0) && !is_only {
            return Some(Conclusion::Enough);
        }
        if !scores().all(|score| score.is_settled) {
            return None;
        }

        let proof = match self.author {
            Some(Strategy::Cores(_)) => Proof::Cores,
            Some(Strategy::Branching) => Proof::Branching,
            _ => Proof::Bound,
        };
        let shares = self.parts.iter().filter(|_| self.parts.len() > 1).map(Part::partial_costs).collect();
        Some(Conclusion::Optimum(Optimum { costs, proof, shares }))
    }
}

impl Drop for Coordinator<'_> {
    fn drop(&mut self) {
        for part in &self.parts {
            part.board.budget.interrupt();
        }
    }
}

/// Level by level.
fn sum<'a>(costs: impl Iterator<Item = &'a Vec<i64>>) -> Vec<i64> {
    let add = |total: Vec<i64>, more: Vec<i64>| total.iter().zip(more).map(|(a, b)| a + b).collect();
    costs.cloned().reduce(add).unwrap_or_default()
}
