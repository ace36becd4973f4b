//! The arithmetic that a search and its record can work in: counts, or weights.

/// A semiring without negative values, in which only a product with zero is zero.
pub(crate) trait Arithmetic: Clone {
    const ZERO: Self;
    const ONE: Self;

    fn is_zero(&self) -> bool;

    #[must_use]
    fn plus(self, other: Self) -> Self;

    #[must_use]
    fn times(self, other: Self) -> Self;

    #[inline]
    fn add(&mut self, other: Self) {
        *self = std::mem::replace(self, Self::ZERO).plus(other);
    }

    #[inline]
    fn multiply(&mut self, other: Self) {
        *self = std::mem::replace(self, Self::ZERO).times(other);
    }
}

/// What a search needs beyond that.
pub(crate) trait Value: Arithmetic + Send + Sync + 'static {
    fn exceeds(&self, other: &Self) -> bool;

    /// Divides by a factor.
    #[must_use]
    fn over(self, factor: &Self) -> Self;

    /// How many words it has allocated.
    fn words(&self) -> u64;

    /// For the cache, if it fits into two words with the top bit of the first one clear.
    fn packed(&self) -> Option<[u64; 2]>;

    fn unpacked(words: [u64; 2]) -> Self;
}
