//! The counts of subproblems, by node and exact key. No count ever rests on a hash alone.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use num_bigint::BigUint;
use rustc_hash::FxBuildHasher;

use crate::counter::number::Number;

/// A string of bits under construction, at the end of a stack of words.
#[derive(Default)]
pub(super) struct Key {
    pub words: Vec<u64>,
    partial: u64,
    used: u32,
}

impl Key {
    /// `value` must fit into `bits`, which may be up to 64.
    #[inline]
    pub fn push(&mut self, value: u64, bits: u32) {
        self.partial |= value << self.used;
        self.used += bits;
        if self.used >= u64::BITS {
            self.words.push(self.partial);
            self.used -= u64::BITS;
            self.partial = if self.used == 0 { 0 } else { value >> (bits - self.used) };
        }
    }

    #[inline]
    pub fn close(&mut self) {
        if self.used > 0 {
            self.words.push(self.partial);
        }
        self.partial = 0;
        self.used = 0;
    }
}

/// A value's two words hold a number below 2^127, or this and an index into `big`.
const BIG: u64 = 1 << 63;
const BYTES_PER_SLOT: usize = 14;

/// A node whose first so many look-ups nearly all missed is no longer cached.
const TRIAL_LOOKUPS: u64 = 1 << 16;
const MIN_HIT_SHARE: u64 = 64;

/// Counts of more words than this are long. On a chain, each node has a few whose length grows with the
/// chain's, and which are needed just once more, so keeping them all would take quadratic memory.
const LONG_WORDS: u64 = 16;
/// What the long counts may take together. It doubles whenever one that was dropped is missed.
const FIRST_LONG_ALLOWANCE: usize = 16 << 20;

struct Entry {
    /// Where it starts in its table's `words`.
    start: u32,
    hash: u32,
}

/// No key of a node is a prefix of another, so lengths need not be stored.
#[derive(Default)]
struct Table {
    entries: HashTable<Entry>,
    /// Each key after its value.
    words: Vec<u64>,
    big: Vec<BigUint>,
    bytes: usize,
    lookups: u64,
    hits: u64,
    last_use: u64,
    /// The part of `bytes` that long counts take.
    long_bytes: usize,
    /// The allowance under which it was emptied of them, or 0.
    dropped_under: usize,
}

pub(super) struct Cache {
    tables: Vec<Table>,
    bytes: usize,
    clock: u64,
    nodes_with_long_counts: Vec<usize>,
    long_bytes: usize,
    long_allowance: usize,
}

#[inline]
pub(super) fn hash(key: &[u64]) -> u32 {
    let folded = key.iter().fold(0, |hash: u64, &word| FxBuildHasher.hash_one((hash ^ word, word >> 32)));
    (folded.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32
}

#[inline]
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Cache {
    pub fn new(nodes: usize) -> Self {
        Self {
            tables: (0..nodes).map(|_| Table::default()).collect(),
            bytes: 0,
            clock: 0,
            nodes_with_long_counts: Vec::new(),
            long_bytes: 0,
            long_allowance: FIRST_LONG_ALLOWANCE,
        }
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    #[inline]
    pub fn is_worthwhile(&self, node: usize) -> bool {
        let table = &self.tables[node];
        table.lookups < TRIAL_LOOKUPS || table.hits * MIN_HIT_SHARE >= table.lookups
    }

    #[inline]
    pub fn get(&mut self, node: usize, key: &[u64], hash: u32) -> Option<Number> {
        let table = &mut self.tables[node];
        self.clock += 1;
        table.lookups += 1;
        table.last_use = self.clock;
        if table.dropped_under == self.long_allowance {
            self.long_allowance = self.long_allowance.saturating_mul(2);
        }

        let is_it = |entry: &Entry| {
            entry.hash == hash && table.words[entry.start as usize + 2..].iter().zip(key).all(|(a, b)| a == b)
        };
        let start = table.entries.find(spread(hash), is_it)?.start as usize;
        table.hits += 1;
        Some(match (table.words[start], table.words[start + 1]) {
            (BIG, index) => Number::Big(table.big[index as usize].clone()),
            (high, low) => Number::Small(u128::from(high) << 64 | u128::from(low)),
        })
    }

    #[inline]
    pub fn insert(&mut self, node: usize, key: &[u64], hash: u32, value: &Number) {
        let table = &mut self.tables[node];
        let Ok(start) = u32::try_from(table.words.len()) else { return };

        let mut bytes = 8 * (key.len() + 2) + BYTES_PER_SLOT;
        match value {
            Number::Small(small) if small >> 127 == 0 => {
                table.words.extend([(small >> 64) as u64, *small as u64])
            }
            _ => {
                table.words.extend([BIG, table.big.len() as u64]);
                table.big.push(value.to_big());
                bytes += 48 + table.big[table.big.len() - 1].bits() as usize / 8;
            }
        }
        table.words.extend_from_slice(key);
        table.entries.insert_unique(spread(hash), Entry { start, hash }, |entry| spread(entry.hash));

        table.bytes += bytes;
        self.bytes += bytes;
        if value.words() > LONG_WORDS {
            self.admit_long_count(node, bytes);
        }
    }

    #[cold]
    fn admit_long_count(&mut self, node: usize, bytes: usize) {
        let table = &mut self.tables[node];
        if table.long_bytes == 0 {
            self.nodes_with_long_counts.push(node);
        }
        // The look-up that led to this count may lie far back.
        self.clock += 1;
        table.last_use = self.clock;
        table.long_bytes += bytes;
        self.long_bytes += bytes;
        if self.long_bytes <= self.long_allowance {
            return;
        }

        let mut nodes = std::mem::take(&mut self.nodes_with_long_counts);
        nodes.sort_unstable_by_key(|&node| std::cmp::Reverse(self.tables[node].last_use));
        while self.long_bytes > self.long_allowance / 2
            && let Some(oldest) = nodes.pop()
        {
            self.empty(oldest);
            self.tables[oldest].dropped_under = self.long_allowance;
        }
        self.nodes_with_long_counts = nodes;
    }

    fn empty(&mut self, node: usize) {
        let Table { lookups, hits, bytes, long_bytes, .. } = self.tables[node];
        self.tables[node] = Table { lookups, hits, ..Table::default() };
        self.bytes -= bytes;
        self.long_bytes -= long_bytes;
    }

    /// Empties whole tables: first those given up on, then those unused for longest.
    pub fn shrink_to(&mut self, bytes: usize) {
        let mut nodes: Vec<_> = (0..self.tables.len()).filter(|&node| self.tables[node].bytes > 0).collect();
        nodes.sort_by_key(|&node| (self.is_worthwhile(node), self.tables[node].last_use));
        for node in nodes {
            if self.bytes > bytes {
                self.empty(node);
            }
        }
        self.nodes_with_long_counts.retain(|&node| self.tables[node].long_bytes > 0);
    }
}
