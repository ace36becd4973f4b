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

/// What the first engine gets to itself, so that easy programs always give the same answer sets.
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

/// An engine, and for clasp the preset of its search parameters.
type Entrant = (EngineChoice, &'static str);

const CLASP: Entrant = (EngineChoice::Clasp, "auto");
const KERNEL: Entrant = (EngineChoice::Kernel, "");

/// Further threads run clasp with these presets.
const PRESETS: [&str; 5] = ["trendy", "jumpy", "crafty", "handy", "frumpy"];

fn entrants(task: &Task, threads: usize) -> Vec<Entrant> {
    let first: &[Entrant] = match task.options.engine {
        _ if task.is_optimizing || task.options.consequences.is_some() => return vec![CLASP],
        EngineChoice::Kernel => return vec![KERNEL],
        EngineChoice::Clasp => &[CLASP],
        EngineChoice::Auto => &[CLASP, KERNEL],
    };
    let further = PRESETS.iter().filter(|_| task.wants_few()).map(|&preset| (EngineChoice::Clasp, preset));
    first.iter().copied().chain(further).take(threads).collect()
}

impl Task {
    fn wants_few(&self) -> bool {
        (1..=FEW).contains(&self.limit)
    }
}

impl Race {
    pub fn start(task: &Arc<Task>, budget: &Budget) -> Result<Self> {
        let entrants = entrants(task, budget.threads());
        let mut race = Self { queue: Arc::new(Queue::new(entrants.len())), runners: Vec::new() };
        for (number, (engine, preset)) in entrants.into_iter().enumerate() {
            let own = budget.share();
            let runner = Runner {
                task: Arc::clone(task),
                queue: Arc::clone(&race.queue),
                budget: own.clone(),
                number,
                preset,
            };
            let thread =
                std::thread::Builder::new().stack_size(clasp::STACK_BYTES).spawn(move || runner.run(engine));
            race.runners.push((
                engine,
                own,
                thread.map_err(|error| Error::budget(format!("cannot start a thread: {error}")))?,
            ));
        }
        Ok(race)
    }

    pub fn winner(&self) -> Option<EngineChoice> {
        self.queue.owner().map(|number| self.runners[number].0)
    }

    /// Stops the engines that have lost.
    pub fn stop_losers(&self) {
        let Some(winner) = self.queue.owner() else { return };
        self.runners
            .iter()
            .enumerate()
            .filter(|runner| runner.0 != winner)
            .for_each(|(_, runner)| runner.1.interrupt());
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
    number: usize,
    preset: &'static str,
}

impl Runner {
    fn run(self, engine: EngineChoice) {
        let work = || {
            for _ in 0..if self.number > 0 { HEAD_START.as_millis() } else { 0 } {
                self.budget.check()?;
                std::thread::sleep(Duration::from_millis(1));
            }
            if engine == EngineChoice::Clasp { self.clasp() } else { self.kernel() }
        };
        let ending = catch_unwind(AssertUnwindSafe(work))
            .unwrap_or_else(|_| Err(Error::internal("an engine panicked")));
        self.queue.finish(self.number, ending);
    }

    fn kernel(&self) -> Result<bool> {
        let task = &*self.task;
        // A long enumeration is clasp's strength, so in that race this engine only tries to refute.
        let only_refutes = self.number > 0 && !task.wants_few();
        let mut count = 0;
        let is_exhausted = enumerate(&task.problem, &self.budget, |values| {
            count += 1;
            if only_refutes {
                return ControlFlow::Break(());
            }
            let len = if count <= task.verified { values.len() } else { task.problem.visible };
            self.queue.push(self.number, &values[..len], false, &self.budget)?;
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
            self.queue.push(self.number, &values, is_proven_optimal, &self.budget)
        })?;
        self.conclude(is_exhausted)
    }

    /// A search that stopped early may have done so because the budget was spent.
    fn conclude(&self, is_exhausted: bool) -> Result<bool> {
        if is_exhausted { Ok(true) } else { self.budget.check().map(|()| false) }
    }

    fn clasp_options(&self) -> Vec<String> {
        let Task { problem, options, limit, is_optimizing, .. } = &*self.task;
        let mut words = vec![format!("--models={limit}"), format!("--configuration={}", self.preset)];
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

        words
    }
}
