//! Looks for a set that stays unfounded when rules with false bodies are switched on too. The loop formulas of such a
//! set leave those rules out, and so refute many more candidates.
//!
//! The rules whose bodies became false last are switched on first. The clauses then mention only early decisions, and
//! the search jumps far back. clasp's own check gains the same by testing partial assignments as it backtracks.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::{Assignment, Minimality, Unfounded};
use crate::base::Result;

#[derive(Default)]
pub(super) struct Widening {
    pause: u32,
    waited: u32,
}

impl Minimality {
    /// The `assumptions` are those of the candidate, under which `found` was.
    pub(super) fn widened(
        &mut self,
        mut found: Unfounded,
        assumptions: &[i32],
        candidate: &Assignment,
    ) -> Result<Unfounded> {
        if self.widening.waited < self.widening.pause {
            self.widening.waited += 1;
            return Ok(found);
        }

        // Each step takes back twice as many of the levels that the latest set's clauses would speak of.
        let idle = self.idle_switches(assumptions, candidate);
        let mut stride = 1;
        loop {
            let levels = self.external_support_levels(&found.in_set, candidate);
            let Some(&first_undone) = levels.get(stride - 1).or(levels.last()) else { break };
            let undone = idle.iter().take_while(|&&(_, level)| level >= first_undone);
            let mut switched: Vec<_> = undone.map(|&(switch, _)| switch).collect();
            if switched.len() <= found.switched.len() {
                break;
            }

            let wider = assumptions.iter().chain(&switched).copied();
            if self.sat.solve_within(wider, Some(self.config.widening_conflicts))? == Some(true) {
                switched.sort_unstable();
                found = Unfounded { in_set: self.dropped_atoms(), switched };
                stride *= 2;
            } else if stride > 1 {
                stride = 1;
            } else {
                break;
            }
        }

        let longer = (2 * self.widening.pause + 1).min(self.config.max_widening_pause);
        self.widening = Widening { pause: if found.switched.is_empty() { longer } else { 0 }, waited: 0 };
        Ok(found)
    }

    /// Each switch that is off, and the latest decision level on which one of its bodies became false. The latest
    /// come first.
    fn idle_switches(&self, assumptions: &[i32], candidate: &Assignment) -> Vec<(i32, u32)> {
        let active = &assumptions[self.variables.len()..];
        let mut level_from_switch = FxHashMap::<i32, u32>::default();
        for part in self.parts.iter().filter(|part| active.binary_search(&part.switch).is_err()) {
            if part.needs.iter().all(|&need| candidate.is_true(self.variables[need])) {
                let level = level_from_switch.entry(part.switch).or_default();
                *level = candidate.level(part.body).max(*level);
            }
        }

        let mut idle = Vec::from_iter(level_from_switch);
        idle.sort_unstable_by_key(|&(switch, level)| (Reverse(level), switch));
        idle
    }

    /// Where the false bodies that could support the set from outside became false, the latest first. Those
    /// that are false for good play no part.
    fn external_support_levels(&self, in_set: &[bool], candidate: &Assignment) -> Vec<u32> {
        let mut levels = Vec::new();
        for part in &self.parts {
            let is_outside =
                part.needs.iter().all(|&need| !in_set[need] && candidate.is_true(self.variables[need]));
            if is_outside && part.heads.iter().all(|&head| in_set[head]) && !candidate.is_true(part.body) {
                levels.push(candidate.level(part.body));
            }
        }

        levels.retain(|&level| level > 0);
        levels.sort_unstable_by_key(|&level| Reverse(level));
        levels.dedup();
        levels
    }
}
