//! Is there a cycle that takes a given step and also passes a given atom?
//!
//! That asks for two disjoint paths, which is NP-complete in a directed graph (Fortune, Hopcroft and
//! Wyllie 1980). So cheap proofs come first, and then an exact search that may run out of effort.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Blocks, Steps};
use crate::budget::Budget;
use crate::program::{Atom, Lists};

/// The search ran out of effort or time.
pub(super) struct Undecided;

pub(super) struct Search<'a> {
    steps: &'a Steps,
    blocks: Blocks,
    /// Both only within components.
    successors: Lists<Atom>,
    predecessors: Lists<Atom>,
    effort: u64,
    budget: &'a Budget,
}

impl<'a> Search<'a> {
    /// `effort` is the number of steps that all searches together may look at.
    pub fn new(steps: &'a Steps, effort: u64, budget: &'a Budget) -> Self {
        let edges = || {
            let all = steps
                .successors
                .iter()
                .zip(0..)
                .flat_map(|(to, from)| to.iter().map(move |&to| (Atom(from), Atom(to))));
            all.filter(|&(from, to)| steps.are_linked(from, to))
        };
        let successors = Lists::build(steps.successors.len(), |pairs| {
            edges().for_each(|(from, to)| pairs.add(from.index(), to))
        });
        let predecessors = Lists::build(steps.successors.len(), |pairs| {
            edges().for_each(|(from, to)| pairs.add(to.index(), from))
        });
        Self { steps, blocks: Blocks::new(steps), successors, predecessors, effort, budget }
    }

    /// A cycle that starts `head, next` and holds `via`.
    pub fn cycle(&mut self, head: Atom, next: Atom, via: Atom) -> Result<Option<Vec<Atom>>, Undecided> {
        if via == next {
            return Ok(Some(self.steps.cycle_through(head, next)));
        }
        let only_from_head = self.predecessors[via.index()].iter().all(|&before| before == head);
        if only_from_head
            || !self.blocks.may_share_cycle(head, next, via)
            || self.is_forced_past(head, next, via)?
        {
            return Ok(None);
        }
        // The path so far, each atom with how many of its successors have been tried.
        let mut path = vec![(next, 0)];
        let mut used: FxHashSet<Atom> = [head, next].into_iter().collect();
        while let Some(&(atom, tried)) = path.last() {
            if tried == 0 {
                let there = self.shortest(atom, via, &used)?;
                let back = if there.is_some() { self.shortest(via, head, &used)? } else { None };
                let (Some(there), Some(_)) = (there, back) else {
                    used.remove(&path.pop().unwrap_or_default().0);
                    continue;
                };
                used.extend(&there);
                let back = self.shortest(via, head, &used);
                there.iter().for_each(|atom| _ = used.remove(atom));
                if let Some(mut back) = back? {
                    back.pop();
                    return Ok(Some(
                        [vec![head], path.iter().map(|entry| entry.0).collect(), there, back].concat(),
                    ));
                }
            }
            let top = path.len() - 1;
            path[top].1 += 1;
            match self.successors[atom.index()].get(tried) {
                Some(&following) if following != via && used.insert(following) => path.push((following, 0)),
                Some(_) => {}
                None => _ = used.remove(&path.pop().unwrap_or_default().0),
            }
        }
        Ok(None)
    }

    /// Whether the only way on from `next` meets the only way into `head` before it meets `via`.
    fn is_forced_past(&mut self, head: Atom, next: Atom, via: Atom) -> Result<bool, Undecided> {
        let mut chain = |start: Atom, forward: bool| {
            let mut seen: FxHashSet<Atom> = FxHashSet::default();
            let mut atom = start;
            while seen.insert(atom) && atom != via && (!forward || atom != head) {
                self.spend(1)?;
                let &[only] = &(if forward { &self.successors } else { &self.predecessors })[atom.index()]
                else {
                    break;
                };
                atom = only;
                if !forward && atom == next {
                    seen.insert(atom);
                    break;
                }
            }
            Ok(seen)
        };
        let (onward, inward) = (chain(next, true)?, chain(head, false)?);
        Ok(!onward.contains(&via) && !inward.contains(&via) && !onward.is_disjoint(&inward))
    }

    /// The atoms after `from` on a shortest path to `to` that passes none of `avoided` on the way.
    fn shortest(
        &mut self,
        from: Atom,
        to: Atom,
        avoided: &FxHashSet<Atom>,
    ) -> Result<Option<Vec<Atom>>, Undecided> {
        self.budget.check().map_err(|_| Undecided)?;
        let mut parent: FxHashMap<Atom, Atom> = FxHashMap::default();
        let mut queue = VecDeque::from([from]);
        while let Some(atom) = queue.pop_front() {
            self.spend(1 + self.successors[atom.index()].len())?;
            for &following in &self.successors[atom.index()] {
                if following == to {
                    let mut path: Vec<_> =
                        std::iter::successors(Some(atom), |atom| parent.get(atom).copied()).collect();
                    path.pop();
                    path.reverse();
                    path.push(to);
                    return Ok(Some(path));
                }
                if following != from && !avoided.contains(&following) && !parent.contains_key(&following) {
                    parent.insert(following, atom);
                    queue.push_back(following);
                }
            }
        }
        Ok(None)
    }

    fn spend(&mut self, steps: usize) -> Result<(), Undecided> {
        self.effort = self.effort.checked_sub(steps as u64).ok_or(Undecided)?;
        Ok(())
    }
}
