//! Checks that each demand and each capacity of a count follows from the axioms that it cites.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::meaning::Assignment;
use crate::diagnose::explain::formula::Formula;
use crate::diagnose::explain::proof::{Axiom, Count, Justification};
use crate::ground::provenance::opened::{Aggregate, Condition, Tuple};
use crate::program::{Atom, Lit};
use crate::solve::refute::{Place, Thing};
use crate::syntax::Function;

pub(crate) fn is_sound_count(count: &Count, formula: &Formula<'_>) -> bool {
    let Count { overload, demands, capacities } = count;
    (demands.len(), capacities.len()) == (overload.things.len(), overload.places.len())
        && overload.is_proof()
        && overload
            .things
            .iter()
            .zip(demands)
            .all(|(thing, justification)| Side::new(justification, formula).demands(thing))
        && overload
            .places
            .iter()
            .zip(capacities)
            .all(|(place, justification)| Side::new(justification, formula).limits(place))
}

/// By option of a demand: how much it gives.
type Gains = FxHashMap<Atom, i64>;
type Cover = Option<BTreeSet<Atom>>;

fn union(covers: impl Iterator<Item = Cover>) -> Cover {
    Some(covers.collect::<Option<Vec<_>>>()?.into_iter().flatten().collect())
}

fn weight_of(tuple: &Tuple, sum: &Aggregate) -> i64 {
    sum.weight(tuple).and_then(|weight| weight.number()).unwrap_or(0)
}

struct Side<'b> {
    assignment: Assignment<'b>,
    axioms: &'b BTreeSet<Axiom>,
    axioms_from_atom: FxHashMap<Atom, Vec<Axiom>>,
}

impl<'b> Side<'b> {
    fn new(justification: &'b Justification, formula: &'b Formula<'b>) -> Self {
        let mut side = Self {
            assignment: Assignment::new(formula, &justification.premises),
            axioms: &justification.axioms,
            axioms_from_atom: FxHashMap::default(),
        };
        for &axiom in side.axioms {
            for atom in side.atoms(axiom) {
                side.axioms_from_atom.entry(atom).or_default().push(axiom);
            }
        }
        side
    }

    /// Those that the premises leave open.
    fn atoms(&self, axiom: Axiom) -> Vec<Atom> {
        let formula = self.assignment.formula;
        let all = axiom.instances(formula).into_iter().flat_map(|index| formula.instances[index].atoms());
        let mut atoms: Vec<_> = all.filter(|&atom| self.assignment.value(atom).is_none()).collect();
        atoms.sort_unstable();
        atoms.dedup();
        atoms
    }

    /// All that the axioms make of these literals, one at a time. Nothing if it breaks one.
    fn consequences(&self, literals: &[Lit], left_out: Option<Axiom>) -> Option<Assignment<'b>> {
        let mut assignment =
            literals.iter().fold(self.assignment.clone(), |assignment, &lit| assignment.with(lit));
        let readers = |atom: Atom| self.axioms_from_atom.get(&atom).into_iter().flatten().copied();
        let mut todo: BTreeSet<_> = literals.iter().flat_map(|lit| readers(lit.atom())).collect();
        while let Some(axiom) = todo.pop_first() {
            if Some(axiom) == left_out {
                continue;
            }
            if assignment.breaks(axiom) {
                return None;
            }
            for lit in self.atoms(axiom).into_iter().flat_map(|atom| [atom.positive(), atom.negative()]) {
                if assignment.breaks_with(&[!lit], axiom) {
                    assignment = assignment.with(lit);
                    // Among plain constraints, that an atom is false sets nothing further off.
                    todo.extend(
                        readers(lit.atom()).filter(|&reader| lit.is_positive() || !self.forbids_only(reader)),
                    );
                }
            }
        }
        Some(assignment)
    }

    fn forbids_only(&self, axiom: Axiom) -> bool {
        let Some(instance) = axiom.instance(self.assignment.formula) else { return false };
        let is_plain = instance.options().is_empty() && instance.aggregates.is_empty();
        is_plain && instance.body.iter().all(|condition| condition.lit.is_positive())
    }

    /// Each sum or count of the axioms, with its axiom, and with each sign. A sum that must not be too low is a
    /// negated sum that must not be too high.
    fn sums(&self) -> Vec<(Axiom, &'b Aggregate, i64)> {
        let formula = self.assignment.formula;
        let mut sums = Vec::new();
        for &axiom in self.axioms {
            for instance in axiom.instances(formula).into_iter().map(|index| &formula.instances[index]) {
                let all = instance
                    .all_aggregates()
                    .filter(|it| !matches!(it.function, Function::Min | Function::Max));
                sums.extend(all.flat_map(|it| [(axiom, it, 1), (axiom, it, -1)]));
            }
        }
        sums
    }

    /// Whether the axiom is broken if the sum, times `sign`, lies within these limits.
    fn breaks_within(&self, axiom: Axiom, sum: &'b Aggregate, sign: i64, [least, most]: [i64; 2]) -> bool {
        let limited = Some(if sign > 0 { (sum, least, most) } else { (sum, -most, -least) });
        least > most || Assignment { limited, ..self.assignment.clone() }.breaks(axiom)
    }

    /// The least and the most that the sum, times `sign`, can come to.
    fn ends(&self, sum: &Aggregate, sign: i64) -> [i64; 2] {
        let [least, most] = self.assignment.ends(sum).map(|end| end.number().unwrap_or(0));
        if sign > 0 { [least, most] } else { [-most, -least] }
    }

    fn demands(&self, thing: &Thing) -> bool {
        let none: Vec<_> = thing.options.iter().map(|(atom, _)| atom.negative()).collect();
        if thing.options.iter().any(|&(atom, _)| self.assignment.value(atom).is_some()) {
            return false;
        }
        if thing.options.iter().all(|&(_, gain)| gain >= thing.need) {
            return self.consequences(&none, None).is_none();
        }

        let gains: FxHashMap<_, _> = thing.options.iter().copied().collect();
        self.sums().into_iter().any(|(axiom, sum, sign)| {
            // Each tuple that raises the sum only with an option is charged to all the options that could do that.
            let ([least, mut most], mut charges) = (self.ends(sum, sign), FxHashMap::<Atom, i64>::default());
            for tuple in sum.tuples.iter().filter(|tuple| self.assignment.tuple(tuple, true).is_none()) {
                let weight = sign * weight_of(tuple, sum);
                let mut live =
                    tuple.elements.iter().filter(|it| self.assignment.conjunction(it, true).is_none());
                let cover = match weight > 0 {
                    true => union(live.map(|element| self.cover_of_success(element, &gains, 0))),
                    false => live.find_map(|element| self.cover_of_failure(element, &gains, 0)),
                };
                most -= cover.as_ref().map_or(0, |_| weight.abs());
                for atom in cover.into_iter().flatten() {
                    *charges.entry(atom).or_default() += weight.abs();
                }
            }
            charges.iter().all(|(atom, &charge)| gains[atom] >= charge.min(thing.need))
                && self.breaks_within(axiom, sum, sign, [least, most + thing.need - 1])
        })
    }

    /// Options of which one holds whenever all these conditions hold.
    fn cover_of_success(&self, conditions: &[Condition], options: &Gains, depth: usize) -> Cover {
        conditions.iter().find_map(|condition| self.cover(condition.lit, options, depth))
    }

    /// Options of which one holds whenever one of these conditions fails.
    fn cover_of_failure(&self, conditions: &[Condition], options: &Gains, depth: usize) -> Cover {
        let unproven =
            conditions.iter().filter(|&&it| self.assignment.conjunction(&[it], true) != Some(true));
        union(unproven.map(|condition| self.cover(!condition.lit, options, depth)))
    }

    /// Options of which one holds whenever the literal holds.
    fn cover(&self, lit: Lit, options: &Gains, depth: usize) -> Cover {
        let (formula, atom) = (self.assignment.formula, lit.atom());
        (depth < formula.config.max_cover_depth).then_some(())?;
        if lit.is_negative() {
            // A plain rule for the atom must have a body that fails.
            let mut rules = self.axioms_from_atom.get(&atom)?.iter().filter_map(|it| it.instance(formula));
            return rules.find_map(|rule| {
                let is_own =
                    matches!(rule.options(), [only] if only.atom == atom && only.conditions.is_empty());
                (is_own && rule.is_forcing() && rule.aggregates.is_empty()).then_some(())?;
                self.cover_of_failure(&rule.body, options, depth + 1)
            });
        }
        if options.contains_key(&atom) {
            return Some([atom].into());
        }
        (self.axioms.contains(&Axiom::Support(atom)) && formula.definitions.contains_key(&atom))
            .then_some(())?;
        let live = formula.rules_of(atom).filter(|&(index, _)| !self.assignment.blocks(index, atom));
        union(live.map(|(_, rule)| self.cover_of_success(&rule.body, options, depth + 1)))
    }

    fn limits(&self, place: &Place) -> bool {
        let atoms = place.seats.iter().flat_map(|(atoms, _)| atoms);
        atoms.clone().all(|&atom| self.assignment.value(atom).is_none())
            && (self.sums().into_iter().any(|(axiom, sum, sign)| self.overflows(place, axiom, sum, sign))
                || self.are_rivals(place))
    }

    /// Whether no two seats can be taken, and any one fits.
    fn are_rivals(&self, place: &Place) -> bool {
        let mut assignment = self.assignment.clone();
        let forbids_pair = |&axiom: &Axiom| match self.atoms(axiom)[..] {
            [first, second] => assignment
                .breaks_with(&[first.positive(), second.positive()], axiom)
                .then_some([first, second]),
            _ => None,
        };
        let pairs: FxHashSet<_> = self.axioms.iter().filter_map(forbids_pair).collect();

        place.seats.iter().enumerate().all(|(position, (atoms, load))| {
            let excludes_earlier = |atom: &Atom| {
                let mut earlier = place.seats[..position].iter().flat_map(|(atoms, _)| atoms);
                earlier.clone().all(|other| pairs.contains(&[*atom.min(other), *atom.max(other)]))
                    || self
                        .consequences(&[atom.positive()], None)
                        .is_none_or(|assignment| earlier.all(|&it| assignment.value(it) == Some(false)))
            };
            *load <= place.room && atoms.iter().all(excludes_earlier)
        }) || self.is_all_but_one(place)
    }

    /// Whether a plain constraint forbids all the seats together, and the room is for just one less.
    fn is_all_but_one(&self, place: &Place) -> bool {
        let single =
            |(atoms, load): &(Vec<Atom>, i64)| (atoms.len() == 1 && *load == 1).then(|| atoms[0].positive());
        let all: Option<Vec<_>> = place.seats.iter().map(single).collect();
        all.is_some_and(|all| place.room + 1 >= all.len() as i64 && self.consequences(&all, None).is_none())
    }

    /// Whether seats beyond the room would push this sum, times `sign`, too high.
    fn overflows(&self, place: &Place, axiom: Axiom, sum: &'b Aggregate, sign: i64) -> bool {
        let mut tuples_from_atom: FxHashMap<Atom, Vec<usize>> = FxHashMap::default();
        for (index, tuple) in
            sum.tuples.iter().enumerate().filter(|(_, it)| self.assignment.tuple(it, true).is_none())
        {
            for condition in
                tuple.elements.iter().flatten().filter(|it| self.assignment.value(it.lit.atom()).is_none())
            {
                tuples_from_atom.entry(condition.lit.atom()).or_default().push(index);
            }
        }

        // What each seat adds at least, by tuples that no other seat has.
        let mut claimed = FxHashSet::default();
        let mut additions = Vec::new();
        for (atoms, _) in &place.seats {
            let tuples_of = |atom: &Atom| {
                let assignment = self.consequences(&[atom.positive()], Some(axiom))?;
                let touched =
                    assignment.values.keys().filter_map(|atom| tuples_from_atom.get(atom)).flatten().copied();
                let is_added = |&index: &usize| {
                    let tuple = &sum.tuples[index];
                    !claimed.contains(&index)
                        && assignment.tuple(tuple, true) == Some(sign * weight_of(tuple, sum) > 0)
                };
                Some(touched.filter(is_added).collect::<BTreeSet<_>>())
            };
            let Some(own) = atoms.iter().map(tuples_of).collect::<Option<Vec<_>>>() else { return false };
            let weight = |&index: &usize| weight_of(&sum.tuples[index], sum).abs();
            additions
                .push(own.iter().map(|tuples| tuples.iter().map(weight).sum::<i64>()).min().unwrap_or(0));
            claimed.extend(own.into_iter().flatten());
        }

        let loads = || place.seats.iter().map(|&(_, load)| load);
        let by_weight =
            additions.iter().zip(loads()).all(|(&added, load)| added >= load).then_some(place.room + 1);
        additions.sort_unstable();
        let by_number =
            loads().all(|load| load == 1).then(|| additions.iter().take(place.room as usize + 1).sum());
        let [least, most] = self.ends(sum, sign);
        loads().sum::<i64>() <= place.room
            || by_weight
                .max(by_number)
                .is_some_and(|excess| self.breaks_within(axiom, sum, sign, [least + excess, most]))
    }
}
