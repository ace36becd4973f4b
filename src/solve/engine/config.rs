//! The tuned numbers of the kernel engine.

use crate::base::configuration::configuration;
use crate::solve::propagator::{minimality, sums};

configuration! {
    /// The default is for the many small questions that commands such as `explain` and `equiv` ask.
    pub(in crate::solve) struct Config {
        /// CaDiCaL's options. Atoms are false unless something derives them, so that is the better first guess.
        options: &'static [(&'static str, i32)] = &[("phase", 0)],
        /// Which weight bodies are propagated as they are. With `None`, all of them become circuits.
        sums: Option<sums::Thresholds> = None,
        minimality: minimality::Config = minimality::Config::DEFAULT,
    }
}

impl Config {
    /// For a long search for answer sets. Most variables stand for bodies or for the gates of a sum, and
    /// CaDiCaL's defaults spend too long on those.
    pub const SEARCH: Self = Self {
        options: &[
            ("phase", 0),
            // Bumping the reasons of a learnt clause draws the decisions to the gates.
            ("bumpreason", 0),
            // Local search and the lucky phases cannot see loops, and break the definitions of gates.
            ("walk", 0),
            ("lucky", 0),
            // By default, simplifying takes more than half of the first seconds.
            ("inprobeint", 500),
            ("elimint", 10_000),
            // The stable mode restarts, and lets scores fade, about as fast as clasp does.
            ("reluctantint", 64),
            ("scorefactor", 920),
        ],
        sums: Some(sums::Thresholds::DEFAULT),
        ..Self::DEFAULT
    };
}
