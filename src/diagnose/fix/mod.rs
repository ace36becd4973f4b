//! Finds the edits to a program's source that give it an answer set, or that make it equivalent to another.
//!
//! Many small edits are tried, the likeliest first, and each is grounded and solved. For
//!
//! ```text
//! seen(Y) :- lge(1,Y).
//! seen(Y) :- leg(X,Y), seen(X).
//! :- town(Y), not seen(Y).
//! ```
//!
//! 1. `suspects` picks the statements: those of the conflict, and those that they depend on.
//! 2. `edits` proposes `leg` for `lge`, `town(Y)` with `not`, the fact `seen(1)`, and some hundred more.
//! 3. Each has a cost before it is tried: the price of its `slip`, its distance from the conflict, and what
//!    `census` says of the program's looks. `leg` is cheapest, as it leaves no predicate undefined.
//! 4. `trial` grounds and solves. Whatever switches the constraint off works too, so `activity` finds the
//!    statements that an edit has left idle, and `ranking` adds that to the cost.
//!
//! For `equiv` the other program is the specification, and `matching` and `transplant` take the place of step 4.

mod activity;
mod census;
mod correction;
mod draft;
mod edits;
mod matching;
mod outcome;
mod ranking;
mod search;
mod several;
mod slip;
mod suspects;
#[cfg(test)]
mod tests;
mod transplant;
mod trial;
mod vocabulary;
mod work;

use std::time::Duration;

pub(crate) use work::Progress;

use crate::base::budget::Budget;
use crate::base::error::{Result, unless_stopped};
use crate::diagnose::explain::Explanation;
use crate::diagnose::explain::fixes::FixSearch;
use crate::equiv::Equivalence;
use crate::program::{Grounder, Program};
use draft::Draft;

/// Without a time limit, the whole command is to end within about this time.
const PATIENCE: Duration = Duration::from_secs(8);
const AT_LEAST: Duration = Duration::from_secs(1);

/// `spent` is how long the caller has waited so far, and `effort` how long one search for an answer set took.
fn allowance(budget: &Budget, spent: Duration, effort: Duration) -> Budget {
    if budget.has_time_limit() {
        return budget.fraction(0.9);
    }
    let for_hard_programs = (5 * effort).saturating_sub(PATIENCE - AT_LEAST);
    budget.clone().with_time_limit(PATIENCE.saturating_sub(spent).max(for_hard_programs).max(AT_LEAST))
}

/// A Python user's own clingo can only be reached from the thread that was called.
fn on_own_thread_if_hosted(budget: Budget, programs: &[&Program]) -> Budget {
    let mut groundings = programs.iter().filter_map(|program| program.grounding.as_ref());
    if groundings.any(|it| matches!(it.grounder, Grounder::Host(_))) {
        budget.with_threads(1)
    } else {
        budget
    }
}

impl Explanation {
    /// Looks for edits to the source of `program`, which this explains, that give it an answer set. They are
    /// then in [`fixes`](Self::fixes), in the report and in the JSON.
    ///
    /// The search ends with the budget, or after some seconds if that has no time limit.
    ///
    /// ```
    /// use aspkern::{Budget, Input, explain};
    ///
    /// let budget = Budget::default();
    /// let program = Input::new().text("tea.lp", "likes(al). happy :- lkies(al). :- not happy.").load(&budget)?;
    /// let mut explanation = explain(&program, &[], &budget)?;
    /// explanation.find_fixes(&program, &budget)?;
    /// assert_eq!(explanation.fixes()[0].edits()[0].text, "likes");
    /// # Ok::<(), aspkern::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Internal`](crate::ErrorKind::Internal) if an answer set fails verification. A spent budget is no error.
    pub fn find_fixes(&mut self, program: &Program, budget: &Budget) -> Result<()> {
        self.find_fixes_after(Duration::ZERO, program, budget, &Progress::default())
    }

    pub(crate) fn find_fixes_after(
        &mut self,
        spent: Duration,
        program: &Program,
        budget: &Budget,
        progress: &Progress,
    ) -> Result<()> {
        let is_wanted = self.inconsistency().is_some_and(|it| it.untraced_because.is_none());
        if is_wanted && !program.is_from_text && !program.has_free_theory {
            self.correction_sets = correction::correction_sets(program, self, budget)?;
        }
        let Some(draft) = is_wanted.then(|| Draft::new(program)).flatten() else { return Ok(()) };

        let own = on_own_thread_if_hosted(allowance(budget, spent, self.effort), &[program]);
        let found = unless_stopped(search::run(&draft, self, &own, progress))?;
        let (fixes, search) = found.unwrap_or_default();
        self.fixes = fixes;
        self.fix_search =
            Some(FixSearch { tried: progress.tried(), is_interrupted: budget.is_interrupted(), ..search });
        Ok(())
    }
}

impl Equivalence {
    /// Looks for edits to the source of `second` that make it equivalent to `first`, which are the programs that
    /// were compared. They are then in [`fixes`](Self::fixes), in the report and in the JSON.
    ///
    /// The search ends with the budget, or after some seconds if that has no time limit.
    ///
    /// # Errors
    ///
    /// [`Internal`](crate::ErrorKind::Internal) if an answer set fails verification. A spent budget is no error.
    pub fn find_fixes(&mut self, first: &Program, second: &Program, budget: &Budget) -> Result<()> {
        self.find_fixes_after(Duration::ZERO, &[[first, second]], budget, &Progress::default())
    }

    /// A fix has to hold for each pair. Their second programs start with the same files.
    pub(crate) fn find_fixes_after(
        &mut self,
        spent: Duration,
        pairs: &[[&Program; 2]],
        budget: &Budget,
        progress: &Progress,
    ) -> Result<()> {
        let draft = pairs.first().filter(|_| !self.equivalent).and_then(|[_, second]| Draft::new(second));
        let Some(draft) = draft else { return Ok(()) };

        let own = on_own_thread_if_hosted(allowance(budget, spent, Duration::ZERO), pairs.as_flattened());
        let found = unless_stopped(matching::run(&draft, pairs, self, &own, progress))?;
        let (fixes, search) = found.unwrap_or_default();
        self.fixes = fixes;
        self.fix_search =
            Some(FixSearch { tried: progress.tried(), is_interrupted: budget.is_interrupted(), ..search });
        Ok(())
    }
}
