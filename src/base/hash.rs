//! A hash that can stand for its value, and be added to others.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

/// The result is scrambled, because sums of a linear hash such as Fx would cancel out.
pub(crate) fn hash(value: impl Hash) -> u64 {
    fastrand::Rng::with_seed(FxBuildHasher.hash_one(value)).u64(..)
}
