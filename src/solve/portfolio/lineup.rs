//! Who takes part in a portfolio, and with what share of the time.

use std::time::Duration;

use crate::base::budget::Share;
use crate::solve::{EngineChoice, Problem};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Solver {
    /// With these flags.
    Clasp(&'static str),
    Kernel,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Strategy {
    /// Looks for any answer set.
    Decision(Solver),
    /// The same with clasp, which now keeps to the values that atoms last had, and now starts afresh.
    Alternation(&'static str),
    /// Tries to refute the problem by counting.
    Counting,
    /// Asks clasp, with these flags, for ever cheaper answer sets.
    Descent(&'static str),
    /// Asks clasp, with these flags, for an answer set within the user's bound, until there is one.
    Bounded(&'static str),
    /// Raises the lower bound by refuting sets of wishes.
    Cores(Solver),
    /// Asks clasp, with these flags, for a cheaper answer set that is near the best one.
    Neighbourhoods(&'static str),
    /// Has the counter go through all answer sets at once, if it has a narrow order.
    Tabulation,
    /// Branch and cut, with bounds from the linear relaxation.
    Branching,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Member {
    pub strategy: Strategy,
    pub share: Share,
    /// It waits until the others have had this long, unless a thread is free.
    pub handicap: Duration,
}

/// For tests: members in place of the usual ones.
#[derive(Clone, Debug)]
pub(crate) struct Lineup {
    pub members: Vec<Member>,
    pub head_start: Duration,
}

/// clasp's default for answer sets.
const TWEETY: &str = "--configuration=tweety";
/// With the values of atoms remembered across every backjump, and not just the long ones.
const SAVING: &str = "--configuration=tweety --save-progress=1";
/// Restarts that follow the quality of the clauses, after variable elimination.
const TRENDY: &str = "--configuration=trendy";
const TRENDY_UNPROCESSED: &str = "--configuration=trendy --sat-prepro=no --save-progress=1";

/// Beyond this size, clasp's variable elimination takes seconds, and cannot be paused.
const LARGEST_PREPROCESSED: usize = 300_000;

/// Further threads run clasp with these presets.
const FURTHER: [&str; 4] =
    ["--configuration=jumpy", "--configuration=crafty", "--configuration=handy", "--configuration=frumpy"];

impl Strategy {
    /// Whether it can settle every problem, given the time.
    pub fn is_complete(self) -> bool {
        !matches!(self, Self::Counting | Self::Tabulation | Self::Branching | Self::Bounded(_))
    }

    /// `Auto` stands for aspkern's own searches.
    pub fn engine(self) -> EngineChoice {
        match self {
            Self::Counting | Self::Tabulation | Self::Branching => EngineChoice::Auto,
            Self::Decision(Solver::Kernel) | Self::Cores(Solver::Kernel) => EngineChoice::Kernel,
            _ => EngineChoice::Clasp,
        }
    }
}

/// The leader comes first.
pub(super) fn members(problem: &Problem, engine: EngineChoice, threads: usize) -> Vec<Member> {
    let has_costs = problem.objectives.iter().any(|level| !level.terms.is_empty());
    let size = problem.rules.size();
    let mut members = if has_costs { optimizers(size) } else { deciders(size) };
    members.retain(|member| engine == EngineChoice::Auto || member.strategy.engine() == engine);

    if engine != EngineChoice::Kernel {
        let spare = threads.saturating_sub(members.iter().filter(|it| it.strategy.is_complete()).count());
        for flags in FURTHER.into_iter().take(spare) {
            let strategy = if has_costs {
                Strategy::Neighbourhoods(flags)
            } else {
                Strategy::Decision(Solver::Clasp(flags))
            };
            members.push(Member::new(strategy, Share::fixed(1.0)));
        }
    }
    if engine == EngineChoice::Auto {
        members.push(Member::new(Strategy::Counting, Share { most: 0.5, least: 0.1 }));
    }
    members
}

/// The member that a bound on the costs adds. The others search as if there were none, since a bound that is hard
/// to meet would leave them without an answer set to improve.
pub(super) fn bounded(engine: EngineChoice) -> Option<Member> {
    (engine != EngineChoice::Kernel).then(|| Member::new(Strategy::Bounded(TWEETY), Share::fixed(1.5)))
}

/// For one of several independent parts. Those often consist of many tiny components, which the counter settles
/// in one pass, while a solver refutes their combinations. So it has the first round to itself.
pub(super) fn with_counter_first(mut members: Vec<Member>, problem: &Problem) -> Vec<Member> {
    let is_counter = |member: &Member| member.strategy == Strategy::Tabulation;
    if members.iter().any(is_counter) {
        let lead = round(problem.rules.size());
        for member in &mut members {
            member.handicap = if is_counter(member) { Duration::ZERO } else { member.handicap.max(lead) };
        }
    }
    members
}

/// A few times as long as a solver takes to load a program of this size. A large and easy one is solved
/// meanwhile, and then it is loaded just once for each thread.
fn round(size: usize) -> Duration {
    Duration::from_millis(100) + Duration::from_micros(size as u64)
}

impl Member {
    pub fn new(strategy: Strategy, share: Share) -> Self {
        Self { strategy, share, handicap: Duration::ZERO }
    }

    fn after(self, rounds: u32, size: usize) -> Self {
        Self { handicap: round(size) * rounds, ..self }
    }
}

fn deciders(size: usize) -> Vec<Member> {
    vec![
        Member::new(Strategy::Decision(Solver::Clasp(SAVING)), Share::fixed(1.0)),
        Member::new(Strategy::Alternation(TRENDY_UNPROCESSED), Share::fixed(0.7)).after(1, size),
        Member::new(Strategy::Decision(Solver::Kernel), Share::fixed(0.7)).after(2, size),
    ]
}

fn optimizers(size: usize) -> Vec<Member> {
    let trendy = if size <= LARGEST_PREPROCESSED { TRENDY } else { TRENDY_UNPROCESSED };
    vec![
        Member::new(Strategy::Descent(TWEETY), Share { most: 2.0, least: 0.9 }),
        Member::new(Strategy::Cores(Solver::Clasp(trendy)), Share { most: 2.0, least: 0.9 }),
        Member::new(Strategy::Neighbourhoods(TWEETY), Share { most: 1.5, least: 0.15 }).after(1, size),
        Member::new(Strategy::Branching, Share { most: 1.2, least: 0.02 }).after(1, size),
        Member::new(Strategy::Tabulation, Share { most: 1.0, least: 0.2 }).after(2, size),
        Member::new(Strategy::Cores(Solver::Kernel), Share { most: 0.4, least: 0.1 }).after(4, size),
    ]
}
