//! Carries learnt clauses between the solvers that work on one problem.
//!
//! A clause names atoms of the problem by their signed numbers, and a 0 ends it. Without costs, it
//! holds in every answer set. With costs, it holds in every optimal one, unless one of those is known already.
//!
//! Most learnt clauses also name bodies. Solvers that have the same variables for those can *join* each other,
//! and then use higher numbers too. The other solvers never see such a clause.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use crate::base::Lock;

/// Beyond this many numbers, the oldest clauses are dropped, even if a solver has not read them.
const CAPACITY: usize = 1 << 20;

#[derive(Default)]
pub(super) struct Exchange {
    /// Those of the problem. A solver may have further ones of its own.
    atom_count: usize,
    log: Lock<Log>,
    ports: AtomicUsize,
    /// Of the variables of the first solver that has joined.
    fingerprint: OnceLock<u64>,
}

#[derive(Default)]
struct Log {
    parcels: VecDeque<Parcel>,
    /// How many parcels came before these.
    dropped: usize,
    numbers: usize,
}

struct Parcel {
    sender: usize,
    clauses: Box<[i32]>,
}

/// One solver's access. A clone sends under the same name.
#[derive(Clone)]
pub(super) struct Port {
    exchange: Arc<Exchange>,
    name: usize,
    parcels_read: usize,
    has_joined: bool,
}

impl Exchange {
    pub fn new(atom_count: usize) -> Arc<Self> {
        Arc::new(Self { atom_count, ..Self::default() })
    }

    pub fn port(self: &Arc<Self>) -> Port {
        Port {
            exchange: Arc::clone(self),
            name: self.ports.fetch_add(1, Ordering::Relaxed),
            parcels_read: 0,
            has_joined: false,
        }
    }
}

impl Port {
    pub fn atom_count(&self) -> usize {
        self.exchange.atom_count
    }

    /// Says whether a solver with these variables may use them all.
    pub fn join(&mut self, fingerprint: u64) -> bool {
        self.has_joined = *self.exchange.fingerprint.get_or_init(|| fingerprint) == fingerprint;
        self.has_joined
    }

    pub fn send(&self, clauses: &[i32]) {
        if clauses.is_empty() {
            return;
        }
        let mut log = self.exchange.log.lock();
        while log.numbers > CAPACITY
            && let Some(oldest) = log.parcels.pop_front()
        {
            log.numbers -= oldest.clauses.len();
            log.dropped += 1;
        }

        log.numbers += clauses.len();
        log.parcels.push_back(Parcel { sender: self.name, clauses: clauses.into() });
    }

    /// What the others have sent since the last call.
    pub fn receive(&mut self) -> Vec<i32> {
        let log = self.exchange.log.lock();
        let unread = log.parcels.range(self.parcels_read.saturating_sub(log.dropped)..);
        self.parcels_read = log.dropped + log.parcels.len();

        let foreign = unread.filter(|parcel| parcel.sender != self.name);
        let clauses = foreign.flat_map(|parcel| parcel.clauses.split_inclusive(|&number| number == 0));
        let is_atom = |number: &i32| number.unsigned_abs() as usize <= self.exchange.atom_count;
        clauses.filter(|clause| self.has_joined || clause.iter().all(is_atom)).flatten().copied().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_port_gets_the_clauses_of_the_others_once() {
        let exchange = Exchange::new(3);
        let (mut first, mut second) = (exchange.port(), exchange.port());
        first.send(&[1, -2, 0]);
        second.send(&[3, 0]);

        assert_eq!((first.receive(), second.receive()), (vec![3, 0], vec![1, -2, 0]));
        assert_eq!(first.receive(), [0; 0]);
        assert_eq!(exchange.port().receive(), [1, -2, 0, 3, 0]);
    }

    #[test]
    fn further_variables_only_reach_solvers_that_have_the_same() {
        let exchange = Exchange::new(3);
        let [mut sender, mut twin, mut stranger] = [(); 3].map(|()| exchange.port());
        assert_eq!([sender.join(7), twin.join(7), stranger.join(8)], [true, true, false]);

        sender.send(&[1, -4, 0, 2, 3, 0]);
        assert_eq!((twin.receive(), stranger.receive()), (vec![1, -4, 0, 2, 3, 0], vec![2, 3, 0]));
    }

    #[test]
    fn a_slow_reader_loses_the_oldest_clauses_whole() {
        let exchange = Exchange::new(3);
        let (sender, mut reader) = (exchange.port(), exchange.port());
        sender.send(&[1, 0].repeat(CAPACITY));
        sender.send(&[2, 3, 0]);
        assert_eq!(reader.receive(), [2, 3, 0]);
    }
}
