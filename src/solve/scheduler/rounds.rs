//! Shares the job's own thread among members that cannot be paused, and so must start afresh at each turn.
//!
//! The turns grow geometrically from round to round. The member that finishes first therefore loses only a constant
//! factor to the restarts and to the other members.

use std::time::Duration;

use crate::base::{Budget, Result};

/// The lengths of the turns, in a unit that the job chooses, such as seconds or steps.
pub(in crate::solve) struct Rounds {
    /// The turn of the first member in the first round.
    pub first: f64,
    /// How many times as long the turn of each other member is.
    pub others: f64,
    /// How many times as long each round is as the round before.
    pub growth: f64,
}

/// How a member's turn has ended.
pub(in crate::solve) enum Turn<T> {
    /// The job is done.
    Done(T),
    Unfinished,
    /// The member cannot finish, and gets no further turn.
    Retired,
}

impl Rounds {
    /// Calls `turn` with each member and the length of its turn. The last member that is left gets a turn without a
    /// limit. Gives nothing if that member does not finish either.
    pub fn run<M: Copy + PartialEq, T>(
        self,
        mut lineup: Vec<M>,
        mut turn: impl FnMut(M, Option<f64>) -> Result<Turn<T>>,
    ) -> Result<Option<T>> {
        let mut length = self.first;
        while !lineup.is_empty() {
            for member in lineup.clone() {
                let own = if member == lineup[0] { length } else { length * self.others };
                match turn(member, (lineup.len() > 1).then_some(own))? {
                    Turn::Done(result) => return Ok(Some(result)),
                    Turn::Unfinished if lineup.len() > 1 => {}
                    _ => lineup.retain(|&other| other != member),
                }
            }
            length *= self.growth;
        }
        Ok(None)
    }
}

/// Gives nothing if `work` takes more than this many seconds. It is still an error if `budget` itself is spent.
pub(in crate::solve) fn within<T>(
    seconds: f64,
    budget: &Budget,
    work: impl FnOnce(&Budget) -> Result<T>,
) -> Result<Option<T>> {
    let timed = budget.clone().with_time_limit(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
    match work(&timed) {
        Err(error) if error.is_stop() && timed.check().is_err() => budget.check().map(|()| None),
        outcome => outcome.map(Some),
    }
}
