//! Tries to give every thing its places, as a maximum flow. If that fails, the minimum cut is the reason.
//!
//! ```text
//! source ── what it needs ──▶ thing ── what its options there give ──▶ place ── its room ──▶ sink
//! ```
//!
//! An option that no capacity limits leads straight to the sink.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::algo::dinics;
use petgraph::graph::{DiGraph, NodeIndex};

use super::capacity::{Capacities, Ticket};
use super::forced::Law;
use super::overload::{Overload, Place, Thing};
use crate::program::Atom;

/// No sum of supplies may overflow.
const MAX_SUPPLY: i64 = 1 << 40;

/// An option of a thing, charged to a capacity.
#[derive(Clone, Copy)]
pub(super) struct Booking {
    pub thing: usize,
    pub atom: Atom,
    /// What it gives towards the thing's need.
    pub gain: i64,
    pub ticket: Ticket,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Measure {
    /// A place takes as many options as it could of its lightest ones.
    Number,
    Weight,
}

pub(super) struct Plan<'a> {
    pub things: Vec<&'a Thing>,
    /// Each has the bookings of one capacity, in the order of their things.
    pub places: Vec<Vec<Booking>>,
    pub capacities: &'a Capacities,
}

/// An edge from a thing to a place.
struct Link {
    thing: usize,
    place: usize,
    flow: u64,
    is_full: bool,
}

impl Plan<'_> {
    pub fn overload(&self, measure: Measure) -> Option<Overload> {
        let sizes = self.sizes(measure);
        let (links, is_short) = self.flow(&sizes, measure);
        let (mut things, places) = self.cut(is_short.iter().position(|&is_short| is_short)?, &links);

        // Whatever else is left out and has nowhere else to go belongs to the same story.
        let outside = links.iter().filter(|link| !places.contains(&link.place));
        let has_way_out: BTreeSet<_> = outside.map(|link| link.thing).collect();
        let is_stuck = |link: &&Link| is_short[link.thing] && !has_way_out.contains(&link.thing);
        things.extend(links.iter().filter(is_stuck).map(|link| link.thing));

        let overload = Overload {
            things: things.iter().map(|&at| Thing { size: sizes[at], ..self.things[at].clone() }).collect(),
            places: places.iter().map(|&place| self.place(place, &things, measure)).collect(),
        };
        overload.is_proof().then_some(overload)
    }

    fn load(&self, booking: &Booking, measure: Measure) -> i64 {
        if measure == Measure::Number { 1 } else { self.capacities.seat(booking.ticket).weight }
    }

    fn room(&self, bookings: &[Booking], measure: Measure) -> i64 {
        let mut room = self.capacities.all[bookings[0].ticket.capacity as usize].room;
        if measure == Measure::Weight {
            return room;
        }

        let seats: BTreeSet<_> = bookings
            .iter()
            .map(|booking| (self.load(booking, Measure::Weight), booking.ticket.seat))
            .collect();
        let fits = |&(weight, _): &(i64, u32)| {
            room -= weight;
            room >= 0
        };
        seats.into_iter().take_while(fits).count() as i64
    }

    /// By thing: the least room that one unit of its need takes. With 0, the thing plays no part.
    fn sizes(&self, measure: Measure) -> Vec<i64> {
        let mut sizes = vec![None; self.things.len()];
        for booking in self.places.iter().flatten() {
            let size = self.load(booking, measure) / booking.gain;
            sizes[booking.thing] = Some(sizes[booking.thing].map_or(size, |other| size.min(other)));
        }
        let usable = |(size, thing): (Option<i64>, &&Thing)| {
            size.filter(|size| size.saturating_mul(thing.need) < MAX_SUPPLY).unwrap_or(0)
        };
        sizes.into_iter().zip(&self.things).map(usable).collect()
    }

    /// The links of a maximum flow, and by thing whether it falls short.
    fn flow(&self, sizes: &[i64], measure: Measure) -> (Vec<Link>, Vec<bool>) {
        let mut network = DiGraph::<(), u64>::new();
        let (source, sink) = (network.add_node(()), network.add_node(()));
        let nodes: Vec<NodeIndex> = self.things.iter().map(|_| network.add_node(())).collect();
        let mut supplies: Vec<i64> = (self.things.iter())
            .map(|thing| thing.need - thing.options.iter().map(|&(_, gain)| gain).sum::<i64>())
            .collect();

        let mut links = Vec::new();
        for (place, bookings) in self.places.iter().enumerate() {
            let node = network.add_node(());
            network.add_edge(node, sink, self.room(bookings, measure) as u64);
            for own in bookings.chunk_by(|a, b| a.thing == b.thing) {
                let (thing, gain) = (own[0].thing, own.iter().map(|booking| booking.gain).sum::<i64>());
                supplies[thing] += gain;
                // A link that could carry all of the need must never be the one that is cut.
                let width = if gain >= self.things[thing].need { MAX_SUPPLY } else { gain * sizes[thing] };
                links.push((thing, place, network.add_edge(nodes[thing], node, width as u64)));
            }
        }
        let feeds: Vec<_> = (0..nodes.len())
            .map(|thing| {
                network.add_edge(source, nodes[thing], (supplies[thing].max(0) * sizes[thing]) as u64)
            })
            .collect();

        let (_, flows) = dinics(&network, source, sink);
        let links = links.into_iter().map(|(thing, place, edge)| {
            let flow = flows[edge.index()];
            Link { thing, place, flow, is_full: flow == network[edge] }
        });
        (links.collect(), feeds.into_iter().map(|edge| flows[edge.index()] < network[edge]).collect())
    }

    /// The places that a thing could still turn to, the things that fill them, and so on.
    fn cut(&self, start: usize, links: &[Link]) -> (BTreeSet<usize>, BTreeSet<usize>) {
        let mut open_places = vec![Vec::new(); self.things.len()];
        let mut occupants = vec![Vec::new(); self.places.len()];
        for link in links {
            open_places[link.thing].extend((!link.is_full).then_some(link.place));
            occupants[link.place].extend((link.flow > 0).then_some(link.thing));
        }

        let (mut things, mut places) = (BTreeSet::from([start]), BTreeSet::new());
        let mut todo = vec![start];
        while let Some(thing) = todo.pop() {
            for &place in open_places[thing].iter().filter(|&&place| places.insert(place)) {
                todo.extend(occupants[place].iter().filter(|&&other| things.insert(other)));
            }
        }
        (things, places)
    }

    fn place(&self, index: usize, things: &BTreeSet<usize>, measure: Measure) -> Place {
        let bookings: Vec<_> =
            self.places[index].iter().copied().filter(|booking| things.contains(&booking.thing)).collect();
        let mut laws: Vec<Law> =
            Vec::from_iter(self.capacities.all[bookings[0].ticket.capacity as usize].law);
        let is_clique = laws.is_empty();

        let mut seats: BTreeMap<u32, (Vec<Atom>, i64)> = BTreeMap::new();
        let mut counted = BTreeSet::new();
        for booking in &bookings {
            let holder = &self.capacities.seat(booking.ticket).holders[booking.ticket.holder as usize];
            laws.extend(&holder.detour);
            counted.insert((booking.ticket.seat, holder.counted));
            let (atoms, _) =
                seats.entry(booking.ticket.seat).or_insert((Vec::new(), self.load(booking, measure)));
            atoms.push(booking.atom);
        }
        for &(seat, atom) in counted.iter().filter(|_| is_clique) {
            let rivals = counted.iter().take_while(|&&(other, _)| other < seat);
            laws.extend(rivals.filter_map(|&(_, rival)| self.capacities.rivalries.law(atom, rival)));
        }
        Place { seats: seats.into_values().collect(), room: self.room(&self.places[index], measure), laws }
    }
}
