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
use super::slots::Slots;

/// A rule among open atoms: the slot of its head, and the set of those that it needs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Horn<const WORDS: usize> {
    pub head: usize,
    pub needs: Slots<WORDS>,
}

pub(super) struct Summary<const WORDS: usize> {
    open: Slots<WORDS>,
    /// By open slot: the other open atoms that each derive it alone.
    derived_by: Vec<Slots<WORDS>>,
    /// Rules that need several atoms. None of them subsumes another.
    joint: Vec<Horn<WORDS>>,
    pending: Vec<Horn<WORDS>>,
    /// Earlier states, one after the other: the open slots, their rows, and the head and the needs of each
    /// joint rule.
    saved: Vec<Slots<WORDS>>,
}

impl<const WORDS: usize> Summary<WORDS> {
    pub fn new() -> Self {
        Self {
            open: Slots::NONE,
            derived_by: vec![Slots::NONE; Slots::<WORDS>::CAPACITY],
            joint: Vec::new(),
            pending: Vec::new(),
            saved: Vec::new(),
        }
    }

    #[inline]
    pub fn is_open(&self, slot: usize) -> bool {
        self.open.has(slot)
    }

    #[inline]
    pub fn is_any_open(&self, slots: Slots<WORDS>) -> bool {
        self.open.meets(slots)
    }

    /// A true atom comes in.
    #[inline]
    pub fn enter(&mut self, slot: usize) {
        self.open |= Slots::only(slot);
        self.derived_by[slot] = Slots::NONE;
    }

    /// Takes in a rule whose body is true.
    #[inline]
    pub fn absorb(&mut self, rule: Horn<WORDS>) {
        self.add(rule);
        self.settle();
    }

    #[inline]
    fn settle(&mut self) {
        while let Some(rule) = self.pending.pop() {
            self.add(rule);
        }
    }

    /// The open atoms that `slot` derives alone, with itself.
    #[inline]
    fn dependents(&self, slot: usize) -> Slots<WORDS> {
        let mut all = Slots::only(slot);
        for other in self.open.each() {
            all |= Slots::only_if(other, self.derived_by[other].has(slot));
        }
        all
    }

    #[inline]
    fn add(&mut self, Horn { head, needs }: Horn<WORDS>) {
        let needs = needs & self.open;
        if !self.is_open(head) || needs.meets(self.derived_by[head] | Slots::only(head)) {
            return;
        }

        if needs.is_empty() {
            self.open &= !self.dependents(head);
            // An atom that is derived alone by a derived one is derived too, so no row mentions them.
            self.pending.append(&mut self.joint);
        } else if let Some(need) = needs.single() {
            let sources = needs | self.derived_by[need];
            for slot in self.dependents(head).each() {
                self.derived_by[slot] |= sources & !Slots::only(slot);
            }
            let derived_by = &self.derived_by;
            self.joint.retain(|rule| !rule.needs.meets(derived_by[rule.head]));
        } else if !self.joint.iter().any(|rule| rule.head == head && rule.needs.is_within(needs)) {
            self.joint.retain(|rule| rule.head != head || !needs.is_within(rule.needs));
            self.joint.push(Horn { head, needs });
        }
    }

    /// Resolves out the atoms that no further rule mentions, and says whether each could be derived.
    #[inline]
    pub fn release(&mut self, slots: Slots<WORDS>) -> bool {
        for slot in (slots & self.open).each() {
            if self.is_open(slot) && !self.resolve(slot) {
                return false;
            }
        }
        true
    }

    #[inline]
    fn resolve(&mut self, slot: usize) -> bool {
        let is_derivable =
            if self.joint.is_empty() { !self.derived_by[slot].is_empty() } else { self.resolve_joint(slot) };
        if !is_derivable {
            return false;
        }

        // The rows are transitively closed, so they lose nothing with this atom.
        let others = !Slots::only(slot);
        self.open &= others;
        for other in self.open.each() {
            self.derived_by[other] &= others;
        }
        self.settle();
        true
    }

    /// Replaces the joint rules that mention `slot` by their resolvents, which are left pending. Says whether
    /// there is any way to derive it.
    #[inline]
    fn resolve_joint(&mut self, slot: usize) -> bool {
        let others = !Slots::only(slot);
        let own: Vec<_> =
            self.joint.extract_if(.., |rule| rule.head == slot).map(|rule| rule.needs).collect();
        if own.is_empty() && self.derived_by[slot].is_empty() {
            return false;
        }

        for head in (self.dependents(slot) & others).each() {
            self.pending.extend(own.iter().map(|&needs| Horn { head, needs }));
        }
        for Horn { head, needs } in self.joint.extract_if(.., |rule| rule.needs.has(slot)) {
            let ways = self.derived_by[slot].each().map(Slots::only).chain(own.iter().copied());
            self.pending.extend(ways.map(|way| Horn { head, needs: needs & others | way }));
        }
        true
    }

    /// Among `slots`, only `heads` can still be derived by a further rule, so derivation can only start
    /// there. Says whether every open atom can be reached from one.
    #[inline]
    pub fn focus(&mut self, slots: Slots<WORDS>, heads: Slots<WORDS>) -> bool {
        if !self.joint.is_empty() {
            return true;
        }
        for slot in (self.open & slots).each() {
            self.derived_by[slot] &= heads;
            if self.derived_by[slot].is_empty() && !heads.has(slot) {
                return false;
            }
        }
        true
    }

    /// Drops the atoms of a subtree that has been dealt with.
    #[inline]
    pub fn forget(&mut self, slots: Slots<WORDS>) {
        self.open &= !slots;
        self.joint.retain(|rule| !slots.has(rule.head));
    }

    /// Appends the part for `slots` to a key, such that no part is a prefix of another.
    #[inline]
    pub fn encode(&mut self, slots: Slots<WORDS>, key: &mut Key) {
        let width = slots.width();
        (self.open & slots).write(width, key);
        for slot in (self.open & slots).each() {
            self.derived_by[slot].write(width, key);
        }

        self.joint.sort_unstable();
        for &Horn { head, needs } in self.joint.iter().filter(|rule| slots.has(rule.head)) {
            key.push((head as u64) << 1 | 1, Slots::<WORDS>::CAPACITY.ilog2() + 1);
            needs.write(width, key);
        }
        key.push(0, 1);
    }

    /// Gives the position of the saved state.
    #[inline]
    pub fn save(&mut self) -> usize {
        let start = self.saved.len();
        self.saved.push(self.open);
        self.saved.extend(self.open.each().map(|slot| self.derived_by[slot]));
        self.saved.extend(self.joint.iter().flat_map(|rule| [Slots::only(rule.head), rule.needs]));
        start
    }

    /// Goes back to the last saved state, which has this position.
    #[inline]
    pub fn restore(&mut self, start: usize) {
        self.open = self.saved[start];
        let mut next = start + 1;
        for slot in self.open.each() {
            self.derived_by[slot] = self.saved[next];
            next += 1;
        }

        self.joint.clear();
        for pair in self.saved[next..].chunks_exact(2) {
            self.joint.push(Horn { head: pair[0].width() - 1, needs: pair[1] });
        }
        self.pending.clear();
    }

    /// Drops the last saved state, which has this position.
    #[inline]
    pub fn discard(&mut self, start: usize) {
        self.saved.truncate(start);
    }
}
