//! Stores sets of the summary's slots in a fixed number of words. Nearly every search needs just one word.

use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, Not};

use super::cache::Key;

const BITS: usize = u64::BITS as usize;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Slots<const WORDS: usize>([u64; WORDS]);

impl<const WORDS: usize> Slots<WORDS> {
    pub const NONE: Self = Self([0; WORDS]);
    pub const CAPACITY: usize = WORDS * BITS;

    #[inline]
    pub fn only(slot: usize) -> Self {
        Self::only_if(slot, true)
    }

    /// Without a branch, since the condition is hard to predict.
    #[inline]
    pub fn only_if(slot: usize, is_in: bool) -> Self {
        let mut words = [0; WORDS];
        words[slot / BITS % WORDS] = u64::from(is_in) << (slot % BITS);
        Self(words)
    }

    #[inline]
    pub fn has(self, slot: usize) -> bool {
        self.0[slot / BITS % WORDS] >> (slot % BITS) & 1 == 1
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self == Self::NONE
    }

    #[inline]
    pub fn meets(self, other: Self) -> bool {
        !(self & other).is_empty()
    }

    #[inline]
    pub fn is_within(self, other: Self) -> bool {
        !self.meets(!other)
    }

    /// Its member, if it has exactly one.
    #[inline]
    pub fn single(self) -> Option<usize> {
        let mut members = self.each();
        members.next().filter(|_| members.next().is_none())
    }

    /// Lowest first.
    #[inline]
    pub fn each(self) -> impl Iterator<Item = usize> {
        let (mut words, mut at) = (self.0, 0);
        std::iter::from_fn(move || {
            while words[at] == 0 {
                if at + 1 == WORDS {
                    return None;
                }
                at += 1;
            }
            let lowest = words[at].trailing_zeros() as usize;
            words[at] &= words[at] - 1;
            Some(at * BITS + lowest)
        })
    }

    /// One more than its highest member.
    #[inline]
    pub fn width(self) -> usize {
        let last = self.0.iter().rposition(|&word| word != 0);
        last.map_or(0, |at| (at + 1) * BITS - self.0[at].leading_zeros() as usize)
    }

    /// It must be no wider than `width`.
    #[inline]
    pub fn write(self, width: usize, key: &mut Key) {
        for (at, &word) in self.0.iter().enumerate().take(width.div_ceil(BITS)) {
            key.push(word, (width - at * BITS).min(BITS) as u32);
        }
    }
}

impl<const WORDS: usize> BitAnd for Slots<WORDS> {
    type Output = Self;

    #[inline]
    fn bitand(self, other: Self) -> Self {
        Self(std::array::from_fn(|at| self.0[at] & other.0[at]))
    }
}

impl<const WORDS: usize> BitOr for Slots<WORDS> {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(std::array::from_fn(|at| self.0[at] | other.0[at]))
    }
}

impl<const WORDS: usize> Not for Slots<WORDS> {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0.map(u64::not))
    }
}

impl<const WORDS: usize> BitAndAssign for Slots<WORDS> {
    #[inline]
    fn bitand_assign(&mut self, other: Self) {
        *self = *self & other;
    }
}

impl<const WORDS: usize> BitOrAssign for Slots<WORDS> {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

impl<const WORDS: usize> FromIterator<usize> for Slots<WORDS> {
    fn from_iter<I: IntoIterator<Item = usize>>(slots: I) -> Self {
        slots.into_iter().fold(Self::NONE, |all, slot| all | Self::only(slot))
    }
}
