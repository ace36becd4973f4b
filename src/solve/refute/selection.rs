//! Chooses which demands to hold against which capacities.
//!
//! The demands of one attempt must share no option, and each option is charged to one capacity. The best
//! choice is hard to find, so each capacity proposes the demands that compete for it: first alone, then with the
//! rivals at the capacities that they mostly fill, and then with all that compete with those in turn.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::capacity::{Capacities, Capacity, Seat, Ticket};
use super::effort::Effort;
use super::flow::{Booking, Measure, Plan};
use super::overload::{Overload, Thing};
use crate::base::Lists;
use crate::program::Atom;

pub(super) struct Selector<'a> {
    pub demands: &'a [Thing],
    pub capacities: &'a Capacities,
    effort: &'a Effort<'a>,
    demands_from_atom: Lists<u32>,
}

/// Demands that share no option.
#[derive(Default)]
struct Crowd {
    demands: Vec<u32>,
    options: FxHashSet<Atom>,
}

impl<'a> Selector<'a> {
    pub fn new(demands: &'a [Thing], capacities: &'a Capacities, effort: &'a Effort<'a>) -> Self {
        let atoms = || demands.iter().map(|demand| demand.options.iter().map(|(atom, _)| atom.index()));
        let demands_from_atom = Lists::inverted_index(capacities.tickets_from_atom.len(), atoms, |own| own);
        Self { demands, capacities, effort, demands_from_atom }
    }

    pub fn find_overload(&self) -> Option<Overload> {
        let mut seeds: Vec<_> = self.capacities.all.iter().collect();
        seeds.sort_by_key(|capacity| std::cmp::Reverse(capacity.seats.len()));

        let mut tried = FxHashSet::default();
        let mut has_grown = FxHashSet::default();
        for seed in seeds {
            for rank in 0..self.effort.config.max_rank {
                let mut crowd = Crowd::default();
                self.admit_rivals(seed, rank, &mut crowd);
                if !self.effort.spend(seed.seats.len()) {
                    return None;
                }
                let Some(&first) = crowd.demands.first() else { break };

                let is_new = !tried.contains(&BTreeSet::from_iter(crowd.demands.iter().copied()));
                if let Some(overload) = self.attempt_once(&crowd, &mut tried) {
                    return Some(overload);
                }
                if is_new && crowd.demands.len() > 1 {
                    self.grow(&mut crowd, |capacity, crowd| self.is_mostly_of(capacity, crowd));
                    if let Some(overload) = self.attempt_once(&crowd, &mut tried) {
                        return Some(overload);
                    }
                }
                if !has_grown.contains(&first) {
                    self.grow(&mut crowd, |_, _| true);
                    has_grown.extend(crowd.demands.iter().copied());
                    if let Some(overload) = self.attempt_once(&crowd, &mut tried) {
                        return Some(overload);
                    }
                }
            }
        }
        None
    }

    /// For each atom of a capacity, adds a demand that has it: the one of this rank, or a later one.
    fn admit_rivals(&self, capacity: &Capacity, rank: usize, crowd: &mut Crowd) {
        for holder in capacity.seats.iter().flat_map(|seat| &seat.holders) {
            if !self.effort.spend(1) || crowd.options.contains(&holder.atom) {
                continue;
            }
            let is_apart = |index: &&u32| {
                let mut options = self.demands[**index as usize].options.iter();
                options.all(|(atom, _)| self.effort.spend(1) && !crowd.options.contains(atom))
            };
            if let Some(&index) = self.demands_from_atom[holder.atom.index()].iter().skip(rank).find(is_apart)
            {
                crowd.demands.push(index);
                crowd.options.extend(self.demands[index as usize].options.iter().map(|&(atom, _)| atom));
            }
        }
    }

    fn is_mostly_of(&self, capacity: &Capacity, crowd: &Crowd) -> bool {
        let is_own = |seat: &&Seat| seat.holders.iter().any(|holder| crowd.options.contains(&holder.atom));
        self.effort.spend(capacity.seats.len())
            && 2 * capacity.seats.iter().filter(is_own).count() > capacity.seats.len()
    }

    fn grow(&self, crowd: &mut Crowd, is_open: impl Fn(&Capacity, &Crowd) -> bool) {
        let mut seen = FxHashSet::default();
        let mut next = 0;
        while let Some(&index) = crowd.demands.get(next).filter(|_| self.effort.spend(1)) {
            next += 1;
            for (atom, _) in &self.demands[index as usize].options {
                for ticket in &self.capacities.tickets_from_atom[atom.index()] {
                    let capacity = &self.capacities.all[ticket.capacity as usize];
                    if self.effort.spend(1) && seen.insert(ticket.capacity) && is_open(capacity, crowd) {
                        self.admit_rivals(capacity, 0, crowd);
                    }
                }
            }
        }
    }

    fn attempt_once(&self, crowd: &Crowd, tried: &mut FxHashSet<BTreeSet<u32>>) -> Option<Overload> {
        let demands = BTreeSet::from_iter(crowd.demands.iter().copied());
        if !tried.insert(demands.clone()) {
            return None;
        }
        let things: Vec<_> = demands.iter().map(|&index| &self.demands[index as usize]).collect();
        let plan = Plan { places: self.places(&things), things, capacities: self.capacities };
        let size: usize = plan.things.iter().map(|thing| thing.options.len()).sum();
        if plan.places.is_empty() || !self.effort.spend(16 * size) {
            return None;
        }

        let is_weighted =
            plan.places.iter().flatten().any(|booking| self.capacities.seat(booking.ticket).weight > 1);
        plan.overload(Measure::Number)
            .or_else(|| is_weighted.then(|| plan.overload(Measure::Weight)).flatten())
    }

    /// Charges each option to the most crowded capacity that has it.
    fn places(&self, things: &[&Thing]) -> Vec<Vec<Booking>> {
        let mut bookings_from_capacity: BTreeMap<u32, Vec<Booking>> = BTreeMap::new();
        for (thing, demand) in things.iter().enumerate() {
            for &(atom, gain) in &demand.options {
                let tickets = &self.capacities.tickets_from_atom[atom.index()];
                for &ticket in tickets.iter().take_while(|_| self.effort.spend(4)) {
                    let booking = Booking { thing, atom, gain, ticket };
                    bookings_from_capacity.entry(ticket.capacity).or_default().push(booking);
                }
            }
        }
        let mut candidates: Vec<_> =
            bookings_from_capacity.into_values().map(|all| (self.pressure(&all, things), all)).collect();
        candidates.sort_by(|(a, _), (b, _)| b.total_cmp(a));

        let mut charged = FxHashSet::default();
        let mut places = Vec::new();
        for (_, mut bookings) in candidates {
            // Two options on one seat count once, which is only harmless if their thing needs just one.
            let mut thing_from_seat = BTreeMap::new();
            bookings.retain(|&Booking { thing, atom, ticket: Ticket { seat, .. }, .. }| {
                let is_vacant = !thing_from_seat.contains_key(&seat);
                !charged.contains(&atom)
                    && *thing_from_seat.entry(seat).or_insert(thing) == thing
                    && (is_vacant || things[thing].need == 1)
            });
            if self.pressure(&bookings, things) > 1.0 {
                charged.extend(bookings.iter().map(|booking| booking.atom));
                places.push(bookings);
            }
        }
        places
    }

    /// What the things could ask of a capacity, as a multiple of what it has.
    fn pressure(&self, bookings: &[Booking], things: &[&Thing]) -> f64 {
        let Some(first) = bookings.first() else { return 0.0 };
        let mut load = 0.0;
        for own in bookings.chunk_by(|a, b| a.thing == b.thing) {
            let weights = || own.iter().map(|booking| self.capacities.seat(booking.ticket).weight as f64);
            load +=
                weights().sum::<f64>().min(things[own[0].thing].need as f64 * weights().fold(0.0, f64::max));
        }
        load / self.capacities.all[first.ticket.capacity as usize].room as f64
    }
}
