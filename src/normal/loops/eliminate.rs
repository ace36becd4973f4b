//! Takes atoms off a loop by unfolding their supports into every support that needs them: vertex
//! elimination (Rankooh and Janhunen 2022), carried over to rules with several atoms of the loop.
//!
//! An eliminated atom keeps its own rules, but nothing on the loop depends on it any more. Supports that
//! need the same atoms share one atom for their condition, so a sparse loop stays small.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use smallvec::SmallVec;

use super::{Needs, Support, System, levels};
use crate::program::{Atom, Condition, Lists, Lit, Rules};
use rustc_hash::FxHashMap;

/// A loop within its program.
pub(super) struct Start<'a> {
    pub rules: &'a Rules,
    pub rules_from_head: &'a Lists<u32>,
    /// Sorted.
    pub atoms: &'a [Atom],
}

struct Entry {
    head: u32,
    support: Support,
    /// Whether the condition is an atom of this entry's own, which may get further rules.
    is_open: bool,
    is_live: bool,
}

#[derive(Default)]
struct Vertex {
    /// Entries with this head, and entries that need it. Both lists also hold dead ones.
    supports: SmallVec<[u32; 4]>,
    users: SmallVec<[u32; 4]>,
    live_supports: u32,
    live_users: u32,
    is_eliminated: bool,
}

/// An atom with up to this many supports is searched without the index.
const SCANNED: usize = 8;

pub(super) struct Elimination<'a> {
    atoms: &'a [Atom],
    written: Rules,
    first_fresh: usize,
    entries: Vec<Entry>,
    /// Holds the entries that stand beyond [`SCANNED`] in their head's list.
    entry_from_key: FxHashMap<(u32, Needs), u32>,
    vertices: Vec<Vertex>,
    /// Cheapest first. An item is stale if its cost has changed since.
    queue: BinaryHeap<Reverse<(i64, u32)>>,
    remaining: levels::Measure,
    /// Pairs that were dropped for needing their own head, which take time but no room.
    wasted: usize,
}

impl<'a> Elimination<'a> {
    pub fn new(start: &Start<'a>, atom_count: usize) -> Self {
        let atoms = start.atoms;
        let mut this = Self {
            atoms,
            written: Rules::new(atom_count),
            first_fresh: atom_count,
            entries: Vec::new(),
            entry_from_key: FxHashMap::default(),
            vertices: atoms.iter().map(|_| Vertex::default()).collect(),
            queue: BinaryHeap::new(),
            remaining: levels::Measure { atoms: atoms.len(), ..Default::default() },
            wasted: 0,
        };
        let mut outer = Vec::new();
        for (head, atom) in atoms.iter().enumerate() {
            for &index in &start.rules_from_head[atom.index()] {
                let mut needs = Needs::new();
                outer.clear();
                for &lit in start.rules.get(index as usize).body {
                    match lit.is_positive().then(|| atoms.binary_search(&lit.atom())) {
                        Some(Ok(position)) => needs.push(position as u32),
                        _ => outer.push(lit),
                    }
                }
                this.add(head as u32, needs, &outer);
            }
        }
        this.queue = (0..atoms.len() as u32).map(|vertex| Reverse((this.cost(vertex), vertex))).collect();
        this
    }

    pub fn steps(&self) -> usize {
        self.atoms.len() - self.remaining.atoms
    }

    /// Eliminates until that cannot pay any more, and tells after how many steps the total was smallest.
    pub fn best_number_of_steps(&mut self) -> usize {
        let mut best = (self.spent() + self.remaining.size(), 0);
        while let Some(vertex) = self.cheapest() {
            let Vertex { live_supports, live_users, .. } = self.vertices[vertex as usize];
            let pairs = live_supports as usize * live_users as usize;
            if self.spent() + self.wasted + pairs + self.remaining.needs > best.0 {
                break;
            }
            self.step();
            best = best.min((self.spent() + self.remaining.size(), self.steps()));
        }
        best.1
    }

    /// The size in a kernel of what has been written, complements included.
    fn spent(&self) -> usize {
        self.written.size() + 2 * (self.written.atom_count() - self.first_fresh)
    }

    /// By how many the supports grow if this vertex goes.
    fn cost(&self, vertex: u32) -> i64 {
        let vertex = &self.vertices[vertex as usize];
        (i64::from(vertex.live_supports) - 1) * (i64::from(vertex.live_users) - 1)
    }

    fn cheapest(&mut self) -> Option<u32> {
        loop {
            let Reverse((cost, vertex)) = *self.queue.peek()?;
            if !self.vertices[vertex as usize].is_eliminated && cost == self.cost(vertex) {
                return Some(vertex);
            }
            self.queue.pop();
        }
    }

    /// Eliminates the cheapest atom, if one is left.
    pub fn step(&mut self) -> Option<()> {
        let vertex = self.cheapest()?;
        self.queue.pop();
        let Vertex { supports, users, .. } = &mut self.vertices[vertex as usize];
        let lists = [std::mem::take(supports), std::mem::take(users)];
        let mut touched: SmallVec<[(u32, i64); 8]> = SmallVec::new();
        for entry in
            lists.iter().flatten().map(|&id| &self.entries[id as usize]).filter(|entry| entry.is_live)
        {
            touched.extend(
                entry.support.needs.iter().chain([&entry.head]).map(|&other| (other, self.cost(other))),
            );
        }
        let [supports, users]: [SmallVec<[_; 4]>; 2] =
            lists.map(|ids| ids.into_iter().filter_map(|id| self.remove(id)).collect());
        for (_, support) in &supports {
            let needs = support.needs.iter().map(|&need| self.atoms[need as usize].positive());
            self.written.add_normal(self.atoms[vertex as usize], needs.chain(support.condition));
            for (head, user) in &users {
                let mut needs: Needs = user
                    .needs
                    .iter()
                    .filter(|&&need| need != vertex)
                    .chain(&support.needs)
                    .copied()
                    .collect();
                needs.sort_unstable();
                needs.dedup();
                let both: SmallVec<[Lit; 2]> = user.condition.into_iter().chain(support.condition).collect();
                self.add(*head, needs, &both);
            }
        }
        self.vertices[vertex as usize].is_eliminated = true;
        self.remaining.atoms -= 1;
        touched.sort_unstable();
        touched.dedup();
        for (other, old_cost) in touched {
            if other != vertex && self.cost(other) != old_cost {
                self.queue.push(Reverse((self.cost(other), other)));
            }
        }
        Some(())
    }

    fn remove(&mut self, id: u32) -> Option<(u32, Support)> {
        let entry = Some(&mut self.entries[id as usize]).filter(|entry| entry.is_live)?;
        entry.is_live = false;
        let (head, needs) = (entry.head, std::mem::take(&mut entry.support.needs));
        self.vertices[head as usize].live_supports -= 1;
        needs.iter().for_each(|&need| self.vertices[need as usize].live_users -= 1);
        self.remaining.supports -= 1;
        self.remaining.needs -= needs.len();
        Some((head, Support { needs, condition: entry.support.condition }))
    }

    /// Dead entries need an eliminated atom, or have one as their head, so no key ever finds them.
    fn find(&self, head: u32, needs: &Needs) -> Option<u32> {
        let own = &self.vertices[head as usize].supports;
        let is_it = |&&id: &&u32| {
            self.entries[id as usize].is_live && self.entries[id as usize].support.needs == *needs
        };
        let indexed = || self.entry_from_key.get(&(head, needs.clone())).filter(is_it);
        own.iter().take(SCANNED).find(is_it).or_else(|| (own.len() > SCANNED).then(indexed)?).copied()
    }

    fn add(&mut self, head: u32, needs: Needs, condition: &[Lit]) {
        if needs.contains(&head) {
            self.wasted += 1;
            return;
        }
        if let Some(id) = self.find(head, &needs) {
            let entry = &mut self.entries[id as usize];
            let Some(old) = entry.support.condition else { return };
            let own = if entry.is_open { old.atom() } else { self.written.define([old]) };
            self.written.add_normal(own, condition.iter().copied());
            (entry.support.condition, entry.is_open) = (Some(own.positive()), true);
            return;
        }
        let is_open = condition.len() > 1;
        let condition: Condition = if is_open {
            Some(self.written.define(condition.iter().copied()).positive())
        } else {
            condition.first().copied()
        };
        let id = self.entries.len() as u32;
        for &need in &needs {
            self.vertices[need as usize].users.push(id);
            self.vertices[need as usize].live_users += 1;
        }
        let vertex = &mut self.vertices[head as usize];
        vertex.supports.push(id);
        vertex.live_supports += 1;
        if vertex.supports.len() > SCANNED {
            self.entry_from_key.insert((head, needs.clone()), id);
        }
        self.remaining.supports += 1;
        self.remaining.needs += needs.len();
        self.entries.push(Entry { head, support: Support { needs, condition }, is_open, is_live: true });
    }

    /// Hands over what has been written, and gives what is left of the loop.
    pub fn finish(self, rules: &mut Rules) -> System {
        rules.append(&self.written);
        let mut system = System { atoms: Vec::new(), supports: Vec::new() };
        let mut position = vec![0; self.atoms.len()];
        for vertex in (0..self.atoms.len()).filter(|&vertex| !self.vertices[vertex].is_eliminated) {
            position[vertex] = system.atoms.len() as u32;
            system.atoms.push(self.atoms[vertex]);
            system.supports.push(Vec::new());
        }
        for Entry { head, mut support, .. } in self.entries.into_iter().filter(|entry| entry.is_live) {
            support.needs.iter_mut().for_each(|need| *need = position[*need as usize]);
            system.supports[position[head as usize] as usize].push(support);
        }
        system
    }
}
