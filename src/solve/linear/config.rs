//! The tuned numbers of branch and cut. The tolerances of floating point stay with the code that needs them.

use crate::base::configuration::configuration;

configuration! {
    pub(crate) struct Config {
        /// How many rounds of adding rows a node may take, at the root and below it.
        rounds: [u32; 2] = [2000, 50],
        /// How many of these rounds may add cuts without a clear gain.
        idle_rounds: [u32; 2] = [3, 1],
        /// A gain is clear if it closes this part of the gap.
        clear_gain: f64 = 0.01,
        /// Both branches are tried out on this many of the most promising variables, until each has had this many
        /// trials (reliability branching: Achterberg, Koch and Martin 2005).
        candidates: usize = 8,
        trials: u32 = 2,
        /// A dive makes a variable true from this value on, since that mostly decides more than the opposite.
        true_from: f64 = 0.3,

        /// This many violated rows enter the simplex method at once, or a quarter as many as are in it.
        batch: usize = 100,
        /// A row leaves the simplex method when this many solutions in a row have not rested on it.
        longest_idle: u32 = 8,
        /// The most steps of the simplex method for one solution.
        most_steps: usize = 20_000,
        /// The cuts that are kept for later may have this many terms in all.
        most_cut_terms: usize = 200_000,

        /// How many pairs one round of clique cuts may look up.
        clique_effort: usize = 2_000_000,
        /// Gomory's cuts are long and slow to find, so just one in this many nodes looks for them.
        nodes_per_rounding: u64 = 8,
        /// A Gomory cut is tried for this many variables, and this many cuts are kept.
        roundings_tried: usize = 100,
        roundings_kept: usize = 20,
        /// A Gomory cut must be this far from the point.
        least_rounding_distance: f64 = 0.02,
        /// A heavier Gomory cut mostly comes from multipliers that the rounding has spoilt, and spoils the next cuts.
        heaviest_rounding: i64 = 64,
    }
}
