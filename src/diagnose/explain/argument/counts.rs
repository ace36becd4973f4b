//! Tells a count in three points: what is needed, what there is room for, and that the one exceeds the other.

use std::collections::BTreeSet;

use super::points::Writer;
use super::{Claim, Evidence, Group, Note, Overload, Point};
use crate::diagnose::explain::proof::{Count, Grounds, Unit};
use crate::syntax::Predicate;

impl Writer<'_, '_, '_> {
    pub(super) fn add_count(&self, count: &Count, prefix: &str, points: &mut Vec<Point>) {
        let Count { overload, demands, capacities } = count;
        let things = overload.things.iter().map(|thing| Group {
            atoms: self.labels(thing.options.iter().map(|&(atom, _)| atom)),
            amount: thing.need,
            size: thing.size,
        });
        let places = overload.places.iter().map(|place| Group {
            atoms: self.labels(place.seats.iter().flat_map(|(atoms, _)| atoms.clone())),
            amount: place.room,
            size: 1,
        });
        let (needed, room, elsewhere) = (overload.needed(), overload.room(), overload.elsewhere());
        let is_weighted = overload.things.iter().flat_map(|thing| &thing.options).any(|&(_, gain)| gain > 1)
            || overload.places.iter().flat_map(|place| &place.seats).any(|&(_, load)| load > 1);

        let mut own = [
            self.side(
                Claim::Demands { groups: things.collect(), things: self.things(demands), is_weighted },
                demands,
            ),
            self.side(Claim::Capacities { groups: places.collect(), is_weighted }, capacities),
            Point::new(Claim::Overload(Overload { needed, room, elsewhere })),
        ];
        own[1].notes.extend(self.sizes(capacities).filter(|_| !is_weighted));
        for point in own {
            points.push(Point { label: format!("{prefix}{}", points.len() + 1), ..point });
        }
    }

    /// If each capacity is a sum with the same one bound, in which no weight is 1 or less.
    fn sizes(&self, capacities: &[Grounds]) -> Option<Note> {
        let instances =
            capacities.iter().flat_map(|grounds| &grounds.units).filter_map(|unit| unit.instance(self.brief));
        let sums: Vec<_> = instances.flat_map(|it| it.aggregates.iter().chain(it.bound.as_deref())).collect();
        let weights = sums.iter().flat_map(|sum| sum.tuples.iter().map(|tuple| sum.weight(tuple)?.number()));
        let least = weights.min()?.filter(|&least| least > 1)?;

        let bounds: BTreeSet<_> =
            sums.iter().flat_map(|sum| &sum.guards).map(|(_, bound)| bound.to_string()).collect();
        let is_uniform = bounds.len() == 1 && sums.len() == capacities.len();
        bounds.into_iter().next().filter(|_| is_uniform).map(|bound| Note::Sizes { least, bound })
    }

    fn side(&self, claim: Claim, all: &[Grounds]) -> Point {
        let is_demand = matches!(claim, Claim::Demands { .. });
        let mut evidence = self.evidence(claim);
        self.add_premises(all.iter().flat_map(|grounds| &grounds.premises).copied(), &mut evidence);
        for &unit in all.iter().flat_map(|grounds| &grounds.units) {
            self.quote_unit(unit, &mut evidence);
            if is_demand {
                self.add_range(unit, &mut evidence);
            }
        }
        evidence.point
    }

    /// The facts that give a bound the options it has, and no more.
    fn add_range(&self, unit: Unit, evidence: &mut Evidence<'_, '_, '_>) {
        let Unit::Instance(index) = unit else { return };
        let conditions = self.brief.instances[index].bound.iter().flat_map(|bound| bound.conditions());
        for atom in conditions.map(|condition| condition.lit.atom()) {
            if self.brief.settled(atom) == Some(true) {
                evidence.fact(atom, None);
            }
        }
    }

    /// For each demand an atom that it alone rests on, all of one predicate.
    fn things(&self, demands: &[Grounds]) -> Vec<String> {
        let own = |grounds: &Grounds| {
            self.labels(grounds.premises.iter().filter(|lit| lit.is_positive()).map(|lit| lit.atom()))
        };
        let all: Vec<_> = demands.iter().map(own).collect();
        let of_predicate = |example: &String| {
            let sibling = |atoms: &Vec<String>| {
                atoms.iter().find(|atom| Predicate::of(atom) == Predicate::of(example)).cloned()
            };
            let things: Vec<_> = all.iter().map(sibling).collect::<Option<_>>()?;
            (things.iter().collect::<BTreeSet<_>>().len() == things.len()).then_some(things)
        };
        all[0].iter().find_map(of_predicate).filter(|things| things.len() > 1).unwrap_or_default()
    }
}
