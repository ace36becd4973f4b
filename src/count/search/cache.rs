//! The counts of subproblems, by node and exact key. No count ever rests on a hash alone.

use std::hash::BuildHasher;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicIsize, AtomicUsize};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::base::Lock;
use crate::count::{Config, Value};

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

/// What is known of a subproblem.
pub(super) enum Known<V> {
    Value(V),
    /// Its number in the record.
    Node(u32),
}

/// An entry's first two words hold a packed value, or one of these and an index.
const BIG: u64 = 1 << 63;
const NODE: u64 = BIG + 1;
const BYTES_PER_SLOT: usize = 14;

struct Entry {
    /// Where it starts in its table's `words`.
    start: u32,
    hash: u32,
}

/// No key of a node is a prefix of another, so lengths need not be stored.
struct Table<V> {
    entries: HashTable<Entry>,
    /// Each key after its value.
    words: Vec<u64>,
    big: Vec<V>,
    bytes: usize,
    lookups: u64,
    hits: u64,
    last_use: u64,
    /// The part of `bytes` that long counts take.
    long_bytes: usize,
    /// The allowance under which it was emptied of them, or 0.
    dropped_under: usize,
}

impl<V> Table<V> {
    fn new(lookups: u64, hits: u64) -> Self {
        let (entries, words, big) = (HashTable::new(), Vec::new(), Vec::new());
        Self { entries, words, big, bytes: 0, lookups, hits, last_use: 0, long_bytes: 0, dropped_under: 0 }
    }
}

/// One search's handle on tables that another may share.
pub(super) struct Cache<V> {
    shared: Arc<Shared<V>>,
    /// What it has added since it last said so.
    new_bytes: usize,
    clock: u64,
}

struct Shared<V> {
    tables: Vec<Lock<Table<V>>>,
    /// By node. It is read far more often than the table is needed.
    is_given_up: Vec<AtomicBool>,
    /// It may lag behind for a moment, and so fall below zero.
    bytes: AtomicIsize,
    /// It is locked before any table.
    long: Lock<LongCounts>,
    long_allowance: AtomicUsize,
    config: Config,
}

#[derive(Default)]
struct LongCounts {
    nodes: Vec<usize>,
    bytes: usize,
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

impl<V: Value> Cache<V> {
    pub fn new(nodes: usize, config: &Config) -> Self {
        let shared = Shared {
            tables: (0..nodes).map(|_| Lock::new(Table::new(0, 0))).collect(),
            is_given_up: (0..nodes).map(|_| AtomicBool::new(false)).collect(),
            bytes: AtomicIsize::new(0),
            long: Lock::default(),
            long_allowance: AtomicUsize::new(config.long_allowance),
            config: config.clone(),
        };
        Self { shared: Arc::new(shared), new_bytes: 0, clock: 0 }
    }

    /// Another handle on the same tables.
    pub fn share(&self) -> Self {
        Self { shared: Arc::clone(&self.shared), new_bytes: 0, clock: self.clock }
    }

    pub fn bytes(&mut self) -> usize {
        let new = std::mem::take(&mut self.new_bytes) as isize;
        (self.shared.bytes.fetch_add(new, Relaxed) + new).max(0) as usize
    }

    #[inline]
    pub fn is_worthwhile(&self, node: usize) -> bool {
        !self.shared.is_given_up[node].load(Relaxed)
    }

    #[inline]
    pub fn get(&mut self, node: usize, key: &[u64], hash: u32) -> Option<Known<V>> {
        let table = &mut *self.shared.tables[node].lock();
        self.clock += 1;
        table.lookups += 1;
        table.last_use = self.clock;
        if table.dropped_under == self.shared.long_allowance.load(Relaxed) {
            self.shared.long_allowance.store(table.dropped_under.saturating_mul(2), Relaxed);
        }

        let is_it = |entry: &Entry| {
            entry.hash == hash && table.words[entry.start as usize + 2..].iter().zip(key).all(|(a, b)| a == b)
        };
        let Some(start) = table.entries.find(spread(hash), is_it).map(|entry| entry.start as usize) else {
            let config = &self.shared.config;
            if table.lookups >= config.trial_lookups && table.hits * config.lookups_per_hit < table.lookups {
                self.shared.is_given_up[node].store(true, Relaxed);
            }
            return None;
        };

        table.hits += 1;
        Some(match (table.words[start], table.words[start + 1]) {
            (BIG, index) => Known::Value(table.big[index as usize].clone()),
            (NODE, number) => Known::Node(number as u32),
            (first, second) => Known::Value(V::unpacked([first, second])),
        })
    }

    /// Two searches may both put in a key, with the same value.
    #[inline]
    pub fn insert(&mut self, node: usize, key: &[u64], hash: u32, known: &Known<V>) {
        let mut table = self.shared.tables[node].lock();
        let Ok(start) = u32::try_from(table.words.len()) else { return };

        let mut bytes = 8 * (key.len() + 2) + BYTES_PER_SLOT;
        let mut allocated = 0;
        let head = match known {
            Known::Node(number) => [NODE, u64::from(*number)],
            Known::Value(value) => value.packed().unwrap_or_else(|| {
                allocated = value.words();
                bytes += 48 + 8 * allocated as usize;
                table.big.push(value.clone());
                [BIG, table.big.len() as u64 - 1]
            }),
        };
        table.words.extend(head);
        table.words.extend_from_slice(key);
        table.entries.insert_unique(spread(hash), Entry { start, hash }, |entry| spread(entry.hash));

        table.bytes += bytes;
        drop(table);
        self.new_bytes += bytes;
        if allocated > self.shared.config.long_words {
            // The look-up that led to this count may lie far back.
            self.clock += 1;
            self.shared.admit_long_count(node, bytes, self.clock);
        }
    }

    /// Empties whole tables: first those given up on, then those unused for longest.
    pub fn shrink_to(&mut self, bytes: usize) {
        let mut nodes: Vec<_> = (0..self.shared.tables.len()).collect();
        nodes
            .sort_by_cached_key(|&node| (self.is_worthwhile(node), self.shared.tables[node].lock().last_use));

        let shared = Arc::clone(&self.shared);
        let mut long = shared.long.lock();
        for node in nodes {
            if self.bytes() > bytes {
                shared.empty(node, &mut long);
            }
        }
        long.nodes.retain(|&node| shared.tables[node].lock().long_bytes > 0);
    }
}

impl<V> Shared<V> {
    #[cold]
    fn admit_long_count(&self, node: usize, bytes: usize, time: u64) {
        let mut long = self.long.lock();
        let mut table = self.tables[node].lock();
        if table.long_bytes == 0 {
            long.nodes.push(node);
        }
        table.last_use = time;
        table.long_bytes += bytes;
        drop(table);

        long.bytes += bytes;
        let allowance = self.long_allowance.load(Relaxed);
        if long.bytes <= allowance {
            return;
        }
        long.nodes.sort_by_cached_key(|&node| std::cmp::Reverse(self.tables[node].lock().last_use));
        while long.bytes > allowance / 2
            && let Some(oldest) = long.nodes.pop()
        {
            self.empty(oldest, &mut long);
            self.tables[oldest].lock().dropped_under = allowance;
        }
    }

    fn empty(&self, node: usize, long: &mut LongCounts) {
        let mut table = self.tables[node].lock();
        self.bytes.fetch_sub(table.bytes as isize, Relaxed);
        long.bytes -= table.long_bytes;
        *table = Table::new(table.lookups, table.hits);
    }
}
