//! What the loop rules decided so far say about the loop atoms that still matter.
//!
//! Each such atom has a slot. It is *open* while it is true and not yet derived. The summary is a set of
//! Horn rules among the open atoms, kept transitively closed where a rule needs a single atom, so that
//! equivalent pasts usually give equal summaries. An atom that leaves is resolved out, and the branch fails
//! if nothing could derive it.

use super::cache::Key;

/// The set bits, lowest first.
#[inline]
pub(super) fn each(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(lowest)
    })
}

pub(super) struct Summary {
    open: u64,
    /// By open slot: the other open atoms that each derive it alone.
    derived_by: [u64; 64],
    /// Rules that need several atoms, as head and needs. None of them subsumes another.
    joint: Vec<(usize, u64)>,
    pending: Vec<(usize, u64)>,
}

impl Summary {
    pub fn new() -> Self {
        Self { open: 0, derived_by: [0; 64], joint: Vec::new(), pending: Vec::new() }
    }

    #[inline]
    pub fn is_open(&self, slot: usize) -> bool {
        self.open >> slot & 1 == 1
    }

    /// A true atom comes in.
    #[inline]
    pub fn enter(&mut self, slot: usize) {
        self.open |= 1 << slot;
        self.derived_by[slot] = 0;
    }

    /// Takes in a rule whose body is true.
    #[inline]
    pub fn absorb(&mut self, head: usize, needs: u64) {
        self.add(head, needs);
        self.settle();
    }

    #[inline]
    fn settle(&mut self) {
        while let Some((head, needs)) = self.pending.pop() {
            self.add(head, needs);
        }
    }

    /// The open atoms that `slot` derives alone, with itself.
    #[inline]
    fn dependents(&self, slot: usize) -> u64 {
        each(self.open).fold(1 << slot, |all, other| all | (self.derived_by[other] >> slot & 1) << other)
    }

    #[inline]
    fn add(&mut self, head: usize, needs: u64) {
        let needs = needs & self.open;
        if !self.is_open(head) || needs & (self.derived_by[head] | 1 << head) != 0 {
            return;
        }
        if needs == 0 {
            self.open &= !self.dependents(head);
            // An atom that is derived alone by a derived one is derived too, so no row mentions them.
            self.pending.append(&mut self.joint);
        } else if needs.is_power_of_two() {
            let sources = needs | self.derived_by[needs.trailing_zeros() as usize];
            each(self.dependents(head)).for_each(|slot| self.derived_by[slot] |= sources & !(1 << slot));
            let derived_by = &self.derived_by;
            self.joint.retain(|&(head, needs)| needs & derived_by[head] == 0);
        } else if !self.joint.iter().any(|rule| rule.0 == head && rule.1 & !needs == 0) {
            self.joint.retain(|rule| rule.0 != head || needs & !rule.1 != 0);
            self.joint.push((head, needs));
        }
    }

    /// Resolves out the atoms that no further rule mentions, and says whether each could be derived.
    #[inline]
    pub fn release(&mut self, slots: u64) -> bool {
        for slot in each(slots) {
            if self.is_open(slot) && !self.resolve(slot) {
                return false;
            }
        }
        true
    }

    #[inline]
    fn resolve(&mut self, slot: usize) -> bool {
        let bit = 1 << slot;
        if !self.joint.is_empty() {
            let own: Vec<_> = self.joint.extract_if(.., |rule| rule.0 == slot).map(|rule| rule.1).collect();
            if own.is_empty() && self.derived_by[slot] == 0 {
                return false;
            }
            for user in each(self.dependents(slot) & !bit) {
                self.pending.extend(own.iter().map(|&needs| (user, needs)));
            }
            for (user, needs) in self.joint.extract_if(.., |rule| rule.1 & bit != 0) {
                let ways = each(self.derived_by[slot]).map(|source| 1 << source).chain(own.iter().copied());
                self.pending.extend(ways.map(|way| (user, needs & !bit | way)));
            }
        } else if self.derived_by[slot] == 0 {
            return false;
        }
        self.open &= !bit;
        each(self.open).for_each(|other| self.derived_by[other] &= !bit);
        self.settle();
        true
    }

    /// Among `slots`, only `heads` can still be derived by a further rule, so derivation can only start
    /// there. Says whether every open atom can be reached from one.
    #[inline]
    pub fn focus(&mut self, slots: u64, heads: u64) -> bool {
        !self.joint.is_empty()
            || each(self.open & slots).all(|slot| {
                self.derived_by[slot] &= heads;
                (self.derived_by[slot] | 1 << slot) & heads != 0
            })
    }

    /// Drops the atoms of a subtree that has been dealt with.
    #[inline]
    pub fn forget(&mut self, slots: u64) {
        self.open &= !slots;
        self.joint.retain(|rule| slots >> rule.0 & 1 == 0);
    }

    /// Appends the part for `slots` to a key, such that no part is a prefix of another.
    #[inline]
    pub fn encode(&mut self, slots: u64, key: &mut Key) {
        let width = u64::BITS - slots.leading_zeros();
        key.push(self.open & slots, width);
        each(self.open & slots).for_each(|slot| key.push(self.derived_by[slot], width));
        self.joint.sort_unstable();
        for &(head, needs) in self.joint.iter().filter(|rule| slots >> rule.0 & 1 == 1) {
            key.push((head as u64) << 1 | 1, 7);
            key.push(needs, width);
        }
        key.push(0, 1);
    }

    #[inline]
    pub fn save(&self, stack: &mut Vec<u64>) {
        stack.push(self.open);
        stack.extend(each(self.open).map(|slot| self.derived_by[slot]));
        stack.extend(self.joint.iter().flat_map(|&(head, needs)| [head as u64, needs]));
    }

    /// `saved` is exactly what `save` appended.
    #[inline]
    pub fn restore(&mut self, saved: &[u64]) {
        self.open = saved[0];
        let (rows, joint) = saved[1..].split_at(self.open.count_ones() as usize);
        each(self.open).zip(rows).for_each(|(slot, &row)| self.derived_by[slot] = row);
        self.joint.clear();
        self.joint.extend(joint.chunks_exact(2).map(|rule| (rule[0] as usize, rule[1])));
        self.pending.clear();
    }
}
