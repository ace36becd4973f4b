//! The tuned numbers of a comparison. None of them changes a verdict.

use std::time::Duration;

use crate::base::configuration::configuration;

pub(super) const CONFIG: Config = Config::DEFAULT;

configuration! {
    pub(crate) struct Config {
        /// The length of the first turn. Each round doubles it.
        first_slice: Duration = Duration::from_millis(100),
        /// From this length of a turn on, the next attempt starts although the earlier ones go on, unless one is exact.
        impatience: Duration = Duration::from_millis(800),
        /// From this size of the holder on, the solvers of `solve` look for a first candidate, for at most `probing`.
        /// They take weight bodies as they are, and get further in a hard program than an `Inclusion` does.
        large: usize = 20_000,
        probing: Duration = Duration::from_secs(20),
        /// How long optima are compared without finding one, if there is no time limit to take a share of.
        shortcut: Duration = Duration::from_secs(10),
        /// How long a counterexample is made smaller, and how long equivalent programs are searched for an answer set.
        polishing: Duration = Duration::from_secs(2),

        /// The work for each literal that pairs of atoms may take to spread, and how often all steps are repeated.
        pairing_effort: usize = 20,
        pairing_passes: usize = 3,
        /// How many rules away the wider context of an atom looks.
        context_depth: usize = 3,

        /// How many varied candidates are tried before any strategy. Their answers show which atoms agree.
        samples: u32 = 48,
        /// The search for a candidate returns after this many conflicts to look at the clock.
        candidate_conflicts: i32 = 3000,
        /// No strategy after the first may take the miter beyond about this size.
        miter_size: usize = 4_000_000,
        /// A new strategy rebuilds the whole miter, so it waits for one refined candidate per this many copies in it.
        rebuilt_copies: usize = 30,
        /// A step of an induction is given up after this many calls with this many conflicts each.
        induction_calls: u32 = 20,
        induction_conflicts: i32 = 1000,

        /// How long the first search for a least cost may take. Each that runs out gives the next four times as long.
        least_cost_time: Duration = Duration::from_millis(500),
        /// An engine tries this often, with this many conflicts, to show that no answer set is cheaper.
        descents: usize = 6,
        descent_conflicts: i32 = 1000,
        /// A difference of costs with no more terms than this is left to the miter without SAT sweeping.
        few_terms: usize = 8,
        /// Sweeping takes this many samples, gives each question this many conflicts, and ends after this many failures.
        sweep_samples: usize = 16,
        sweep_conflicts: i32 = 5000,
        sweep_failures: usize = 8,

        /// How many known differences an edited program is tested on before it is compared in full.
        witnesses: usize = 64,
        /// A fix has no more new or changed statements than this.
        fixed_statements: usize = 3,
        /// Once an edit works, those that cost this much more are not tried.
        fix_margin: f64 = 4.0,
        /// An edit that lowers the oddness by `cure` is a cure. So many are combined, and `bases` of those built upon.
        cure: f64 = 4.0,
        cures: usize = 96,
        bases: usize = 4,
        /// Programs that differ in more statements than this have too little in common for a transplant.
        transplants: usize = 200,
        /// How many edits are tried in the place of one transplanted statement.
        edits_for_transplant: usize = 72,
    }
}
