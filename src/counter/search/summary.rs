//! What the loop rules decided so far say about the loop atoms that still matter.
//!
//! Each such atom has a slot. It is *open* while it is true and not yet derived. The summary is a set of
//! Horn rules among the open atoms, kept transitively closed where a rule needs a single atom, so that
//! equivalent pasts usually give equal summaries. An atom that leaves is resolved out, and the branch fails
//! if nothing could derive it.
//!
//! # Example
//!
//! ```text
//! { x; y }.     p :- q.     q :- r, x.     r :- p.     r :- y.
//! ```
//!
//! Let the search pass `p`, `q`, `x`, `r` and `y` in that order, on the branch where all are true. A rule
//! whose body is true is absorbed at its last variable, and an atom is released once no later rule derives or
//! needs it. Below, `p < q r` says that `p` is open, and that each of `q` and `r` would derive it alone.
//!
//! ```text
//! at p   enter p               p <
//! at q   enter q               p <        q <
//!        absorb p :- q         p < q      q <
//! at r   enter r               p < q      q <        r <
//!        absorb q :- r, x      p < q r    q < r      r <
//!        absorb r :- p         p < q r    q < p r    r < p q
//!        release p                        q < r      r < q
//!        release q                                   r <
//! at y   absorb r :- y         nothing is open
//!        release r             so the branch is an answer set
//! ```
//!
//! All that the key at `y` keeps of the past is that `r` has still to be derived. If `y` is false, `r` is
//! released while it is open and nothing derives it: the three atoms only support each other, and the branch
//! fails. If `x` is false, it fails in the same way when `q` is released.
//!
//! A rule that needs several open atoms, such as `s :- p, q`, is kept whole as a *joint* rule. If `p` leaves
//! while `p < r`, it becomes `s :- r, q`.

use super::cache::Key;

/// The set bits, lowest first.
#[inline]
pub(super) fn each(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        if bits == 0 {
            return None;
        }
        let lowest = bits.trailing_zeros() as usize;
        bits &= bits - 1;
        Some(lowest)
    })
}

/// A rule among open atoms: the slot of its head, and the set of those that it needs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Horn {
    head: usize,
    needs: u64,
}

pub(super) struct Summary {
    open: u64,
    /// By open slot: the other open atoms that each derive it alone.
    derived_by: [u64; 64],
    /// Rules that need several atoms. None of them subsumes another.
    joint: Vec<Horn>,
    pending: Vec<Horn>,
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
        while let Some(Horn { head, needs }) = self.pending.pop() {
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
            for slot in each(self.dependents(head)) {
                self.derived_by[slot] |= sources & !(1 << slot);
            }
            let derived_by = &self.derived_by;
            self.joint.retain(|rule| rule.needs & derived_by[rule.head] == 0);
        } else if !self.joint.iter().any(|rule| rule.head == head && rule.needs & !needs == 0) {
            self.joint.retain(|rule| rule.head != head || needs & !rule.needs != 0);
            self.joint.push(Horn { head, needs });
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
        let is_derivable =
            if self.joint.is_empty() { self.derived_by[slot] != 0 } else { self.resolve_joint(slot) };
        if !is_derivable {
            return false;
        }

        // The rows are transitively closed, so they lose nothing with this atom.
        let bit = 1 << slot;
        self.open &= !bit;
        for other in each(self.open) {
            self.derived_by[other] &= !bit;
        }
        self.settle();
        true
    }

    /// Replaces the joint rules that mention `slot` by their resolvents, which are left pending. Says whether
    /// there is any way to derive it.
    #[inline]
    fn resolve_joint(&mut self, slot: usize) -> bool {
        let bit = 1 << slot;
        let own: Vec<_> =
            self.joint.extract_if(.., |rule| rule.head == slot).map(|rule| rule.needs).collect();
        if own.is_empty() && self.derived_by[slot] == 0 {
            return false;
        }

        for head in each(self.dependents(slot) & !bit) {
            self.pending.extend(own.iter().map(|&needs| Horn { head, needs }));
        }
        for Horn { head, needs } in self.joint.extract_if(.., |rule| rule.needs & bit != 0) {
            let ways = each(self.derived_by[slot]).map(|source| 1 << source).chain(own.iter().copied());
            self.pending.extend(ways.map(|way| Horn { head, needs: needs & !bit | way }));
        }
        true
    }

    /// Among `slots`, only `heads` can still be derived by a further rule, so derivation can only start
    /// there. Says whether every open atom can be reached from one.
    #[inline]
    pub fn focus(&mut self, slots: u64, heads: u64) -> bool {
        if !self.joint.is_empty() {
            return true;
        }
        for slot in each(self.open & slots) {
            self.derived_by[slot] &= heads;
            if (self.derived_by[slot] | 1 << slot) & heads == 0 {
                return false;
            }
        }
        true
    }

    /// Drops the atoms of a subtree that has been dealt with.
    #[inline]
    pub fn forget(&mut self, slots: u64) {
        self.open &= !slots;
        self.joint.retain(|rule| slots >> rule.head & 1 == 0);
    }

    /// Appends the part for `slots` to a key, such that no part is a prefix of another.
    #[inline]
    pub fn encode(&mut self, slots: u64, key: &mut Key) {
        let width = u64::BITS - slots.leading_zeros();
        key.push(self.open & slots, width);
        for slot in each(self.open & slots) {
            key.push(self.derived_by[slot], width);
        }

        self.joint.sort_unstable();
        for &Horn { head, needs } in self.joint.iter().filter(|rule| slots >> rule.head & 1 == 1) {
            key.push((head as u64) << 1 | 1, 7);
            key.push(needs, width);
        }
        key.push(0, 1);
    }

    #[inline]
    pub fn save(&self, stack: &mut Vec<u64>) {
        stack.push(self.open);
        stack.extend(each(self.open).map(|slot| self.derived_by[slot]));
        stack.extend(self.joint.iter().flat_map(|rule| [rule.head as u64, rule.needs]));
    }

    /// `saved` is exactly what `save` appended.
    #[inline]
    pub fn restore(&mut self, saved: &[u64]) {
        self.open = saved[0];
        let (rows, joint) = saved[1..].split_at(self.open.count_ones() as usize);
        for (slot, &row) in each(self.open).zip(rows) {
            self.derived_by[slot] = row;
        }

        self.joint.clear();
        self.joint
            .extend(joint.chunks_exact(2).map(|words| Horn { head: words[0] as usize, needs: words[1] }));
        self.pending.clear();
    }
}
