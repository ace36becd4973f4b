//! The tuned numbers of the jobs that decide, optimize and list.

use std::time::Duration;

use super::portfolio::Member;
use crate::base::configuration::configuration;

configuration! {
    /// The members' shares of the time stand beside their names, in `portfolio::lineup`.
    pub(crate) struct Config {
        /// How long the first member works alone, so that easy programs always give the same answer sets.
        head_start: Duration = Duration::from_millis(50),
        /// The members of a portfolio, in place of the usual line-up.
        members: Option<Vec<Member>> = None,
        /// Each independent part gets a solver for every member. Beyond this many parts, components share a part.
        most_parts: usize = 8,
        /// Beyond this size of a program, clasp's variable elimination takes seconds, and cannot be paused.
        largest_preprocessed: usize = 300_000,
        /// After this many conflicts, a search takes in the clauses and bounds of the others. The next stretch is twice
        /// as long.
        first_stretch: u32 = 2_000,
        /// The conflicts before the alternating search first changes its phase saving.
        first_alternation: u32 = 500,

        /// Up to this many answer sets, listing is still a matter of search, which either engine may win.
        few: u64 = 16,
        /// When few answer sets are wanted, further threads run clasp with these presets.
        listing_presets: &'static [&'static str] = &["trendy", "jumpy", "crafty", "handy", "frumpy"],
        /// Once clasp lists this many optimal answer sets in one turn, it goes on to the end.
        many_optima: u64 = 500,
        /// The first turn at listing optimal answer sets lasts this long, plus `proofs_in_first_turn` times as long as
        /// the proof of the optimum took.
        first_turn: Duration = Duration::from_millis(100),
        proofs_in_first_turn: u32 = 2,
        /// The methods that did not prove the optimum get this part of a turn.
        rival_turn: f64 = 0.5,
        /// Each round of turns is this many times as long as the round before.
        turn_growth: f64 = 3.0,
        /// For consequences, branch and cut has just one turn, which is this many times as long as a first turn.
        only_turn: f64 = 10.0,
    }
}
