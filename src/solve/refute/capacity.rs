//! Sets of atoms of which only so many may hold: upper bounds, and cliques of pairwise constraints.

use super::cliques::Rivalries;
use super::effort::Effort;
use super::forced::{Forced, Law};
use super::inequality::Inequality;
use crate::base::Lists;
use crate::program::Atom;

/// In every answer set, the seats that are taken weigh at most `room`.
pub(super) struct Capacity {
    pub seats: Vec<Seat>,
    pub room: i64,
    /// Nothing for a clique, in which each pair of atoms has its own.
    pub law: Option<Law>,
}

/// It is taken if any of its holders is true.
pub(super) struct Seat {
    pub weight: i64,
    pub holders: Vec<Holder>,
}

/// An atom, and the rules by which it makes the counted atom true.
#[derive(Clone)]
pub(super) struct Holder {
    pub atom: Atom,
    pub counted: Atom,
    pub detour: Vec<Law>,
}

/// Where an atom stands in the list of capacities.
#[derive(Clone, Copy, Default)]
pub(super) struct Ticket {
    pub capacity: u32,
    pub seat: u32,
    pub holder: u32,
}

pub(super) struct Capacities {
    pub all: Vec<Capacity>,
    pub tickets_from_atom: Lists<Ticket>,
    pub rivalries: Rivalries,
}

impl Capacities {
    pub fn find(forced: &Forced<'_>, effort: &Effort<'_>) -> Self {
        let mut all = Vec::new();
        for sum in forced.inequalities(true).take_while(|sum| effort.spend(sum.terms.len())) {
            all.extend(upper_bound(&sum, forced, effort));
        }

        let mut pairs = Vec::new();
        let mut longer = Vec::new();
        for clause in forced.inequalities(false).take_while(|_| effort.spend(1)) {
            match clause.terms[..] {
                _ if clause.terms.iter().any(|(lit, _)| lit.is_positive()) => {}
                [(first, _), (second, _)] => pairs.push((first.atom(), second.atom(), clause.law)),
                _ => longer.push(clause),
            }
        }

        let rivalries = Rivalries::new(forced.rules.atom_count(), &pairs);
        for clique in rivalries.cliques(&effort.share(2)) {
            let seat = |atoms: Vec<Atom>| Seat { weight: 1, holders: holders(&atoms, forced, effort) };
            all.push(Capacity { seats: clique.into_iter().map(seat).collect(), room: 1, law: None });
        }
        let spare = effort.share(4);
        for clause in longer.iter().take_while(|clause| spare.spend(8 * clause.terms.len())) {
            all.extend(upper_bound(clause, forced, &spare));
        }

        Self { tickets_from_atom: tickets(&all, forced.rules.atom_count()), all, rivalries }
    }

    pub fn seat(&self, ticket: Ticket) -> &Seat {
        &self.all[ticket.capacity as usize].seats[ticket.seat as usize]
    }

    pub fn limits(&self, atom: Atom) -> bool {
        !self.tickets_from_atom[atom.index()].is_empty()
    }
}

/// What an inequality says of its negated atoms, even if all its positive literals hold.
fn upper_bound(inequality: &Inequality, forced: &Forced<'_>, effort: &Effort<'_>) -> Option<Capacity> {
    let room = inequality.terms.iter().map(|&(_, weight)| weight).sum::<i64>() - inequality.need;
    let counted = || inequality.terms.iter().filter(|(lit, _)| lit.is_negative());
    if counted().map(|&(_, weight)| weight).sum::<i64>() <= room {
        return None;
    }

    let seats =
        counted().map(|&(lit, weight)| Seat { weight, holders: holders(&[lit.atom()], forced, effort) });
    Some(Capacity { seats: seats.collect(), room, law: Some(inequality.law) })
}

/// The counted atoms, and those that are enough to derive one of them.
fn holders(counted: &[Atom], forced: &Forced<'_>, effort: &Effort<'_>) -> Vec<Holder> {
    let mut found: Vec<_> =
        counted.iter().map(|&atom| Holder { atom, counted: atom, detour: Vec::new() }).collect();
    let mut next = 0;
    while let Some(holder) =
        found.get(next).filter(|holder| holder.detour.len() < effort.config.max_detour).cloned()
    {
        next += 1;
        for index in forced.live_rules(holder.atom).take_while(|_| effort.spend(4)) {
            let Some(lacking) = forced.lacking(index) else { continue };
            if forced.rules.get(index as usize).forced_head().is_none() {
                continue;
            }
            for (lit, _) in
                forced.open_body(index).filter(|&(lit, weight)| lit.is_positive() && weight >= lacking)
            {
                let detour = [&holder.detour[..], &[Law::Rule(index)]].concat();
                found.push(Holder { atom: lit.atom(), counted: holder.counted, detour });
            }
        }
    }
    found
}

/// An atom has at most one ticket for each capacity.
fn tickets(capacities: &[Capacity], atom_count: usize) -> Lists<Ticket> {
    Lists::build(atom_count, |pairs| {
        let mut last_capacity = vec![u32::MAX; atom_count];
        for (own, capacity) in capacities.iter().zip(0..) {
            for (taken, seat) in own.seats.iter().zip(0..) {
                for (Holder { atom, .. }, holder) in taken.holders.iter().zip(0..) {
                    if std::mem::replace(&mut last_capacity[atom.index()], capacity) != capacity {
                        pairs.add(atom.index(), Ticket { capacity, seat, holder });
                    }
                }
            }
        }
    })
}
