//! Lists cycles, shortest first. A program can have exponentially many cycles, so every listing has a cap.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Cycle, Link, Links, is_plain, is_self_loop};
use crate::base::Lists;
use crate::kernel::config::CONFIG;
use crate::program::{Atom, Rules};

impl Links {
    /// The links of cycles in the paper's sense, or also those through positive literals.
    pub fn of_normal_rules(rules: &Rules, with_positive: bool) -> Self {
        Self::new(rules, |_, rule, lit| match is_self_loop(rule) {
            true => lit.atom() == rule.head[0],
            false => is_plain(rule) && (with_positive || lit.is_negative()),
        })
    }

    /// Up to `cap` of the `wanted` cycles through any of `starts`, and whether those are all.
    pub fn list(
        &self,
        starts: impl Iterator<Item = Atom>,
        cap: usize,
        wanted: impl Fn(&Cycle) -> bool,
    ) -> (Vec<Cycle>, bool) {
        let starts: Vec<_> = starts.filter(|atom| !self.from_head[atom.index()].is_empty()).collect();
        let mut lister = Lister::new(self, &starts);

        // Each cycle is found from the first of its atoms among the starts, at the turn for its length.
        let mut turns: BinaryHeap<_> = (0..starts.len()).map(|position| Reverse((1, position))).collect();
        let mut found = Vec::new();
        while let Some(Reverse((length, position))) = turns.pop() {
            let mut keep = |cycle: Cycle| {
                if wanted(&cycle) {
                    found.push(cycle);
                }
                if found.len() <= cap { Some(()) } else { None }
            };
            let Some(next_length) = lister.search(starts[position], length, &mut keep) else {
                found.truncate(cap);
                return (found, false);
            };
            if let Some(length) = next_length {
                turns.push(Reverse((length, position)));
            }
        }
        (found, true)
    }
}

/// Its methods give `None` when effort or room runs out.
struct Lister<'a> {
    links: &'a Links,
    into: Lists<Atom>,
    rank: Vec<usize>,
    effort: u64,
}

impl<'a> Lister<'a> {
    fn new(links: &'a Links, starts: &[Atom]) -> Self {
        let mut rank = vec![usize::MAX; links.from_head.len()];
        for (position, atom) in starts.iter().enumerate() {
            rank[atom.index()] = position;
        }

        let arcs = || links.from_head.iter().flatten().map(|link| (link.literal.atom().index(), link.head));
        let into = Lists::from_pairs(rank.len(), arcs);
        Self { links, into, rank, effort: CONFIG.listing_effort }
    }

    fn spend(&mut self, links: usize) -> Option<()> {
        self.effort = self.effort.checked_sub(links as u64)?;
        Some(())
    }

    /// How far atoms are from `start`, up to `depth`, and whether there are no others that lead to it.
    fn distances(&mut self, start: Atom, depth: usize) -> Option<(FxHashMap<Atom, usize>, bool)> {
        let mut distances = FxHashMap::from_iter([(start, 0)]);
        let mut layer = vec![start];
        for distance in 1..=depth {
            self.spend(layer.iter().map(|atom| self.into[atom.index()].len()).sum())?;
            for atom in std::mem::take(&mut layer) {
                for &before in &self.into[atom.index()] {
                    if self.rank[before.index()] > self.rank[start.index()]
                        && let Entry::Vacant(entry) = distances.entry(before)
                    {
                        entry.insert(distance);
                        layer.push(before);
                    }
                }
            }
            if layer.is_empty() {
                break;
            }
        }
        Some((distances, layer.is_empty()))
    }

    /// Finds the cycles of exactly this length, and gives the next length that may have some.
    fn search(
        &mut self,
        start: Atom,
        length: usize,
        keep: &mut impl FnMut(Cycle) -> Option<()>,
    ) -> Option<Option<usize>> {
        let (distances, are_all) = self.distances(start, 2 * length)?;
        let beyond = (!are_all).then_some(2 * length + 1);

        let mut next_length = None;
        let mut path: Vec<Link> = Vec::new();
        let mut tried = vec![0];
        let mut on_path = FxHashSet::default();
        while let Some(position) = tried.last_mut() {
            let atom = path.last().map_or(start, |link| link.literal.atom());
            let Some(&link) = self.links.from_head[atom.index()].get(*position) else {
                tried.pop();
                path.pop();
                on_path.remove(&atom);
                continue;
            };
            *position += 1;
            self.spend(1)?;

            let target = link.literal.atom();
            if on_path.contains(&target) || self.rank[target.index()] < self.rank[start.index()] {
                continue;
            }
            let Some(rest) = distances.get(&target).copied().or(beyond) else { continue };
            let least = path.len() + 1 + rest;
            if least > length {
                next_length = Some(next_length.map_or(least, |other: usize| other.min(least)));
            } else if target != start {
                path.push(link);
                tried.push(0);
                on_path.insert(target);
            } else if least == length {
                keep(Cycle([&path[..], &[link]].concat()))?;
            }
        }
        Some(next_length)
    }
}
