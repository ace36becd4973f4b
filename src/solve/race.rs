//! Chooses the engines for a task, and runs each on a thread of its own.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

use super::queue::Queue;
use super::{Consequences, EngineChoice, OptMode, Problem, SolveOptions, clasp, enumerate};
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::program::Atom;

/// Up to this many answer sets, enumerating is still a matter of search, which either engine may win.
const FEW: u64 = 16;

/// What clasp gets to itself, so that easy programs always give the same answer sets.
const HEAD_START: Duration = Duration::from_millis(50);

/// What the engines are asked to do.
pub(super) struct Task {
    pub problem: Problem,
    pub options: SolveOptions,
    /// The most answer sets to report, with 0 for all.
    pub limit: u64,
    /// How many of the first answer sets are reported whole, so that they can be verified.
    pub verified: u64,
    pub is_optimizing: bool,
}

pub(super) struct Race {
    pub queue: Arc<Queue>,
    runners: Vec<(EngineChoice, Budget, JoinHandle<()>)>,
}

impl Race {
    pub fn start(task: &Arc<Task>, budget: &Budget) -> Result<Self> {
        let needs_clasp = task.is_optimizing || task.options.consequences.is_some();
        let engines: &[_] = match task.options.engine {
            _ if needs_clasp => &[EngineChoice::Clasp],
            EngineChoice::Auto if budget.threads() > 1 => &[EngineChoice::Clasp, EngineChoice::Kernel],
            EngineChoice::Auto | EngineChoice::Clasp => &[EngineChoice::Clasp],
            EngineChoice::Kernel => &[EngineChoice::Kernel],
        };
        let mut race = Self { queue: Arc::new(Queue::new(engines.len())), runners: Vec::new() };
        for &engine in engines {
            let own = budget.share().with_threads(budget.threads() + 1 - engines.len());
            let runner = Runner {
                task: Arc::clone(task),
                queue: Arc::clone(&race.queue),
                budget: own.clone(),
                is_racing: engines.len() > 1,
            };
            let thread = std::thread::Builder::new().stack_size(64 << 20).spawn(move || runner.run(engine));
            race.runners.push((
                engine,
                own,
                thread.map_err(|error| Error::budget(format!("cannot start a thread: {error}")))?,
            ));
        }
        Ok(race)
    }

    /// Stops the engines that have lost.
    pub fn stop_losers(&self) {
        let Some(winner) = self.queue.owner() else { return };
        self.runners.iter().filter(|runner| runner.0 != winner).for_each(|runner| runner.1.interrupt());
    }
}

impl Drop for Race {
    fn drop(&mut self) {
        self.runners.iter().for_each(|runner| runner.1.interrupt());
        self.runners.drain(..).for_each(|runner| _ = runner.2.join());
    }
}

struct Runner {
    task: Arc<Task>,
    queue: Arc<Queue>,
    budget: Budget,
    is_racing: bool,
}

impl Runner {
    fn run(self, engine: EngineChoice) {
        let work = || if engine == EngineChoice::Clasp { self.clasp() } else { self.kernel() };
        let ending = catch_unwind(AssertUnwindSafe(work))
            .unwrap_or_else(|_| Err(Error::internal("an engine panicked")));
        self.queue.finish(engine, ending);
    }

    fn kernel(&self) -> Result<bool> {
        let task = &*self.task;
        for _ in 0..if self.is_racing { HEAD_START.as_millis() } else { 0 } {
            self.budget.check()?;
            std::thread::sleep(Duration::from_millis(1));
        }
        // A long enumeration is clasp's strength, so in that race this engine only tries to refute.
        let only_refutes = self.is_racing && !(1..=FEW).contains(&task.limit);
        let mut count = 0;
        let is_exhausted = enumerate(&task.problem, &self.budget, |values| {
            count += 1;
            if only_refutes {
                return ControlFlow::Break(());
            }
            let len = if count <= task.verified { values.len() } else { task.problem.visible };
            self.queue.push(EngineChoice::Kernel, &values[..len], false, &self.budget)?;
            if count == task.limit { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })?;
        self.conclude(is_exhausted && !(only_refutes && count > 0))
    }

    fn clasp(&self) -> Result<bool> {
        let task = &*self.task;
        let (mut count, mut values) = (0, Vec::new());
        let is_exhausted = clasp::solve(&task.problem, &self.clasp_options(), &self.budget, &mut |model| {
            count += 1;
            let is_proven_optimal = task.is_optimizing && model.is_proven_optimal();
            let is_improving =
                task.is_optimizing && task.options.opt_mode != OptMode::Enum && !is_proven_optimal;
            let is_whole = (count <= task.verified || is_improving) && task.options.consequences.is_none();
            let len = if is_whole { task.problem.rules.atom_count() } else { task.problem.visible };
            values.clear();
            values.extend((0..len as u32).map(|atom| model.holds(Atom(atom))));
            self.queue.push(EngineChoice::Clasp, &values, is_proven_optimal, &self.budget)
        })?;
        self.conclude(is_exhausted)
    }

    /// A search that stopped early may have done so because the budget was spent.
    fn conclude(&self, is_exhausted: bool) -> Result<bool> {
        if is_exhausted { Ok(true) } else { self.budget.check().map(|()| false) }
    }

    fn clasp_options(&self) -> Vec<String> {
        let Task { problem, options, limit, is_optimizing, .. } = &*self.task;
        let mut words = vec![format!("--models={limit}")];
        if *is_optimizing {
            let mode = match options.opt_mode {
                OptMode::OptN => "optN",
                OptMode::Enum => "enum",
                OptMode::Opt | OptMode::Ignore => "opt",
            };
            words.push(
                options
                    .opt_bound
                    .iter()
                    .fold(format!("--opt-mode={mode}"), |word, cost| format!("{word},{cost}")),
            );
        }
        match options.consequences {
            Some(Consequences::Brave) => words.push("--enum-mode=brave".into()),
            Some(Consequences::Cautious) => words.push("--enum-mode=cautious".into()),
            None if problem.projection.is_some() => words.push("--project=project".into()),
            None => {}
        }
        // Threads contend for each answer set, which slows a plain enumeration and shuffles its order.
        let is_enumerating = !(1..=FEW).contains(limit) && !is_optimizing && options.consequences.is_none();
        if self.budget.threads() > 1 && !is_enumerating {
            words.push(format!("--parallel-mode={}", self.budget.threads().min(64)));
        }
        words.extend(std::env::var("XCLASP").unwrap_or_default().split_whitespace().map(String::from));
        words
    }
}
