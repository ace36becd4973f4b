//! The tuned numbers of the counter.

use crate::base::configuration::configuration;

configuration! {
    /// Work is measured in the steps of the cached search, so that a count on one thread always takes the same course.
    pub(crate) struct Config {
        /// A formula of at most `quick_size` gets this many steps in the program's own order, before other orders are
        /// computed and threads are started.
        quick_steps: u64 = 20_000,
        quick_size: usize = 2000,
        /// The answer sets, and the conflicts, that the same attempt may take on a component with a head cycle.
        quick_enumeration: u32 = 1000,

        /// The most threads that work on one component.
        most_threads: usize = 4,
        /// The length of one turn of a search.
        turn_steps: u64 = 1 << 18,
        /// How many times as many turns the leading order gets as all other orders together.
        leader_share: u64 = 4,
        /// How many turns the searches get before the first enumeration on the same thread.
        first_turns: u64 = 4,
        /// A search gets its twin after this many turns. Until then a second thread tries the other orders.
        turns_before_twin: u64 = 128,
        /// After this many turns of all searches together, further orders are sought.
        turns_before_late_orders: u64 = 192,
        /// After this many turns, the enumeration gives way if a search has seen twice as much.
        turns_before_comparison: u64 = 256,
        /// The enumeration starts again after this many times as many turns, since the search may yet get stuck.
        respite: u64 = 8,
        /// The searches are starved once they have dropped this many whole caches without doubling their bound.
        fruitless_caches: u64 = 4,
        /// The enumeration stops when there are known to be more answer sets than this.
        hopeless: u64 = 2_000_000_000,
        /// About how many steps take as long as clasp does for an answer set, for a conflict, and to load a literal.
        steps_per_answer_set: u64 = 100,
        steps_per_conflict: u64 = 1200,
        steps_per_loaded_literal: u64 = 100,
    }
}
