//! Counts the independent components of a problem, the easy ones first.

use num_bigint::BigUint;

use super::formula::Formula;
use super::listing::{Allowance, list};
use super::order::source_order;
use super::race::race;
use super::search::Search;
use super::simplify::simplify;
use super::{Method, Progress, Tally, Wishes};
use crate::budget::Budget;
use crate::error::Result;
use crate::solve::{Engine, Piece, Problem, pieces};

/// What a component may take before orders are computed and threads started for it.
const QUICK_STEPS: u64 = 20_000;
const QUICK_SIZE: usize = 2000;
const QUICK_LISTING: Allowance = Allowance { answer_sets: 1000, conflicts: 1000 };

/// Each component with its tally, or nothing if one of them has no answer set.
pub(super) fn count_components(
    problem: &Problem,
    wishes: &Wishes,
    budget: &Budget,
    progress: &Progress,
) -> Result<Option<Vec<(Piece, Tally)>>> {
    let mut is_projected = vec![false; problem.rules.atom_count()];
    problem.projection.iter().flatten().for_each(|atom| is_projected[atom.index()] = true);
    let mut seeds = fastrand::Rng::with_seed(wishes.seed);
    let (mut counted, mut hard) = (Vec::<(Piece, Tally)>::new(), Vec::new());
    let mut previous: Option<(Problem, Method)> = None;
    for mut piece in pieces(problem, usize::MAX) {
        budget.check()?;
        let projected = piece.rules.atoms().filter(|atom| is_projected[piece.atoms[atom.index()].index()]);
        let projection = problem.projection.as_ref().map(|_| projected.collect());
        let part =
            Problem::plain(std::mem::take(&mut piece.rules), std::mem::take(&mut piece.edges), projection);
        let wishes = Wishes { seed: seeds.u64(..), ..*wishes };
        // A grounder repeats a component many times over, and equal ones are neighbours here.
        let repeated = previous
            .as_ref()
            .zip(counted.last())
            .filter(|((before, _), _)| wishes.samples == 0 && is_same(before, &part));
        let outcome = match repeated {
            Some(((_, method), (_, tally))) => Ok((tally.clone(), *method)),
            None => attempt(&part, &wishes, budget)?,
        };
        match outcome {
            Ok((tally, _)) if tally.count == BigUint::ZERO => return Ok(None),
            Ok((tally, method)) => {
                progress.credit(method);
                counted.push((piece, tally));
                previous = Some((part, method));
            }
            Err(formula) => hard.push((piece, part, formula, wishes)),
        }
    }
    // One component without an answer set must not wait behind another that takes for ever to count.
    let are_known_consistent = hard.len() > 1;
    for (_, part, ..) in hard.iter().filter(|_| are_known_consistent) {
        if !Engine::new(&part.rules, &part.edges, budget)?.solve(&[])? {
            return Ok(None);
        }
    }
    let mut finished = super::number::product(
        &counted.iter().filter(|_| !hard.is_empty()).map(|entry| entry.1.count.clone()).collect::<Vec<_>>(),
    );
    for (piece, part, formula, wishes) in hard {
        progress.start_component(finished.clone(), are_known_consistent);
        let (tally, method) = race(&part, formula.as_deref(), &wishes, budget, progress)?;
        if tally.count == BigUint::ZERO {
            return Ok(None);
        }
        progress.credit(method);
        finished *= &tally.count;
        counted.push((piece, tally));
    }
    Ok(Some(counted))
}

fn is_same(a: &Problem, b: &Problem) -> bool {
    a.edges.is_empty()
        && b.edges.is_empty()
        && a.projection == b.projection
        && a.rules.atom_count() == b.rules.atom_count()
        && a.rules.iter().eq(b.rules.iter())
}

/// A tally, or else the formula to search on, if there is one.
type Attempt = std::result::Result<(Tally, Method), Option<Box<Formula>>>;

fn attempt(problem: &Problem, wishes: &Wishes, budget: &Budget) -> Result<Attempt> {
    let Some(formula) = Formula::new(&problem.rules, &problem.edges, problem.projection.as_deref()) else {
        let listed =
            list(problem, wishes, Some(QUICK_LISTING), budget, |_| std::ops::ControlFlow::Continue(()))?;
        return Ok(listed.map(|tally| (tally, Method::Enumeration)).ok_or(None));
    };
    let Some(formula) = simplify(formula) else { return Ok(Ok((Tally::default(), Method::Search))) };
    let search = (formula.forbidden.size() <= QUICK_SIZE)
        .then(|| Search::new(&formula, &source_order(&formula), wishes.needs_record()));
    let tally = search
        .flatten()
        .and_then(|mut search| search.run(QUICK_STEPS).then(|| search.tally(wishes, budget)))
        .transpose()?;
    Ok(tally.map(|tally| (tally, Method::Search)).ok_or(Some(Box::new(formula))))
}
