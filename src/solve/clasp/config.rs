//! The tuned numbers of the clasp engine. The portfolio chooses the presets that clasp searches with.

use std::time::Duration;

use crate::base::configuration::configuration;
use crate::solve::propagator::minimality;

pub(super) const CONFIG: Config = Config::DEFAULT;

configuration! {
    pub(super) struct Config {
        /// How often a thread looks at the budget on behalf of a clasp that libclingo drives.
        budget_poll: Duration = Duration::from_millis(5),
        /// A backjump over this many decision levels is long, as in clasp's default for `--save-progress`.
        long_backjump: u32 = 160,
        sharing: Sharing = Sharing::DEFAULT,
        minimality: minimality::Config = minimality::Config::DEFAULT,
    }
}

configuration! {
    /// How a session shares learnt clauses. `bridge.cpp` declares the same fields.
    #[repr(C)]
    pub(super) struct Sharing {
        /// A session exchanges clauses, and looks at the budget, once in this many decisions and conflicts.
        poll_interval: u32 = 64,
        /// A shared clause has at most this many literals.
        max_length: u32 = 16,
        /// A shared clause spans at most this many decision levels, which is its literal block distance.
        max_lbd: u32 = 4,
    }
}
