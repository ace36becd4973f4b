//! Chooses the engines for a task, and runs each on a thread of its own, with the counting test beside them.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Duration;

use super::EngineChoice;
use super::queue::Queue;
use super::runner::Runner;
use super::task::Task;
use crate::base::budget::{Budget, spawn};
use crate::base::error::{Error, Result};
use crate::solve::refute::refutation;

/// How long a race that is over waits for its threads. An engine that is still loading or preprocessing
/// cannot be interrupted, and is left to end by itself.
const WIND_UP: Duration = Duration::from_millis(30);

/// What the first engine gets to itself, so that easy programs always give the same answer sets.
pub(super) const HEAD_START: Duration = Duration::from_millis(50);

/// Further threads run clasp with these presets.
const PRESETS: [&str; 5] = ["trendy", "jumpy", "crafty", "handy", "frumpy"];

pub(super) struct Race {
    pub queue: Arc<Queue>,
    /// By number.
    starters: Vec<Starter>,
}

struct Starter {
    /// `Auto` stands for the counting test.
    engine: EngineChoice,
    budget: Budget,
}

/// An engine, and for clasp the preset of its search parameters.
type Entrant = (EngineChoice, &'static str);

const CLASP: Entrant = (EngineChoice::Clasp, "auto");
const KERNEL: Entrant = (EngineChoice::Kernel, "");

fn entrants(task: &Task, threads: usize) -> Vec<Entrant> {
    let first: &[Entrant] = match task.options.engine {
        _ if task.is_optimizing || task.options.consequences.is_some() => return vec![CLASP],
        _ if task.suits_portfolio() || !task.options.search.is_empty() => return vec![CLASP],
        EngineChoice::Kernel => return vec![KERNEL],
        EngineChoice::Clasp => &[CLASP],
        EngineChoice::Auto => &[CLASP, KERNEL],
    };
    let further = PRESETS.iter().filter(|_| task.wants_few()).map(|&preset| (EngineChoice::Clasp, preset));
    first.iter().copied().chain(further).take(threads).collect()
}

pub(super) fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(Error::internal("an engine panicked")))
}

pub(super) fn hold_back(budget: &Budget) -> Result<()> {
    for _ in 0..HEAD_START.as_millis() {
        budget.check()?;
        std::thread::sleep(Duration::from_millis(1));
    }
    Ok(())
}

impl Race {
    pub fn start(task: &Arc<Task>, budget: &Budget) -> Result<Self> {
        let entrants = entrants(task, budget.threads());
        let mut race = Self { queue: Arc::new(Queue::new(entrants.len())), starters: Vec::new() };
        for (number, (engine, preset)) in entrants.into_iter().enumerate() {
            let budget = budget.share();
            race.starters.push(Starter { engine, budget: budget.clone() });

            let runner =
                Runner { task: Arc::clone(task), queue: Arc::clone(&race.queue), budget, number, preset };
            spawn(move || runner.run(engine))?;
        }
        if task.options.engine == EngineChoice::Auto
            && task.options.search.is_empty()
            && !task.suits_portfolio()
        {
            race.start_counting(Arc::clone(task), budget.share())?;
        }
        Ok(race)
    }

    fn start_counting(&mut self, task: Arc<Task>, budget: Budget) -> Result<()> {
        let (queue, number) = (Arc::clone(&self.queue), self.starters.len());
        self.starters.push(Starter { engine: EngineChoice::Auto, budget: budget.clone() });
        spawn(move || {
            if let Ok(Some(_)) = hold_back(&budget).and_then(|()| refutation(&task.problem.rules, &budget)) {
                queue.refute(number);
            }
        })
    }

    pub fn winner(&self) -> Option<EngineChoice> {
        self.queue.credited().or_else(|| self.queue.owner().map(|number| self.starters[number].engine))
    }

    /// The thread that has answered. The counting test and the members of a portfolio have none of their own.
    pub fn winning_thread(&self) -> usize {
        self.queue.owner().filter(|&number| self.starters[number].engine != EngineChoice::Auto).unwrap_or(0)
    }

    /// Stops all engines, and waits this long at most for them to end.
    pub fn stop(&self, patience: Duration) {
        for starter in &self.starters {
            starter.budget.interrupt();
        }
        self.queue.wait_for_all(patience);
    }

    /// Stops the engines that have lost.
    pub fn stop_losers(&self) {
        let Some(winner) = self.queue.owner() else { return };
        for (number, starter) in self.starters.iter().enumerate() {
            if number != winner {
                starter.budget.interrupt();
            }
        }
    }
}

impl Drop for Race {
    fn drop(&mut self) {
        self.stop(WIND_UP);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::SolveOptions;

    #[test]
    fn every_engine_leaves_a_hopeless_search_when_time_is_up() {
        // The switch hides the holes from the counting test.
        let pigeons = crate::testing::load(
            "{ in(P,1..19) } = 1 :- P = 1..20. { s }.
            :- in(P,H), in(Q,H), P < Q, s. :- in(P,H), in(Q,H), P < Q, not s.",
        );
        let (task, _) = Task::new(&pigeons, &SolveOptions::default(), &Budget::default()).unwrap();
        let budget = Budget::default().with_threads(3).with_time_limit(Duration::from_millis(200));
        let race = Race::start(&Arc::new(task), &budget).unwrap();
        assert!(race.queue.wait_for_all(Duration::from_secs(60)));
    }
}
