//! Finds the steps that rest on a whole loop: odd loops, unfounded sets, and cycles of `#edge`.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::propagate::Prover;
use super::{Axiom, Link, NoProof, Reason, Step};
use crate::base::graph::{Components, Lists, shortest_path};
use crate::diagnose::explain::formula::Formula;
use crate::ground::provenance::View;
use crate::ground::provenance::opened::Condition;
use crate::program::{Atom, Lit};
use crate::source::symbol::Value;

/// Where in a formula there can be loops at all.
pub(super) struct Shapes<'a> {
    /// The defined atoms that depend on each other through positive literals, and those on any loop.
    positive_loops: Vec<Vec<Atom>>,
    on_loops: Vec<Atom>,
    /// The instances of `#edge`, each with the nodes that it leaves and enters.
    edges: BTreeMap<usize, &'a [Value; 2]>,
}

/// The groups of these atoms that reach each other, those that reach no other group first.
pub(super) fn cyclic_groups<T: Copy + Eq + std::hash::Hash>(
    items: &[T],
    successors: impl Fn(T) -> Vec<T>,
) -> Vec<Vec<T>> {
    let (groups, components) = groups(items, successors);
    groups
        .into_iter()
        .zip(components.cyclic)
        .filter_map(|(group, is_cyclic)| is_cyclic.then_some(group))
        .collect()
}

/// Every strongly connected group, each after those that it reaches.
pub(crate) fn groups<T: Copy + Eq + std::hash::Hash>(
    items: &[T],
    successors: impl Fn(T) -> Vec<T>,
) -> (Vec<Vec<T>>, Components) {
    let index_from_item: FxHashMap<_, _> = items.iter().copied().zip(0u32..).collect();
    let lists: Vec<_> = items.iter().map(|&item| successors(item)).collect();
    let edges =
        || lists.iter().enumerate().flat_map(|(index, list)| list.iter().map(move |next| (index, next)));
    let known = || edges().filter_map(|(index, next)| Some((index, *index_from_item.get(next)?)));
    let components = Components::new(&Lists::from_pairs(items.len(), known));

    let mut groups = vec![Vec::new(); components.len()];
    for (index, &item) in items.iter().enumerate() {
        groups[components.of(index)].push(item);
    }
    (groups, components)
}

/// A view in which the atoms of a set have not been derived yet.
pub(crate) fn before_any_of(set: &impl Fn(Atom) -> bool, view: &impl View) -> impl View {
    move |condition: Condition| match set(condition.lit.atom()) && !condition.is_assumed {
        true => condition.given(Some(false)),
        false => view(condition),
    }
}

impl<'a> Shapes<'a> {
    pub fn new(formula: &'a Formula<'_>, atoms: &[Atom]) -> Self {
        let defined: Vec<_> =
            atoms.iter().copied().filter(|atom| formula.definitions.contains_key(atom)).collect();
        let read = |atom: Atom, with_assumed: bool| {
            let conditions = formula.rules_of(atom).flat_map(|(_, rule)| rule.body_conditions(atom));
            conditions
                .filter(|condition| with_assumed || !condition.is_assumed)
                .map(|it| it.lit.atom())
                .collect()
        };
        let instances = formula.instances.iter().enumerate();
        Self {
            positive_loops: cyclic_groups(&defined, |atom| read(atom, false)),
            on_loops: cyclic_groups(&defined, |atom| read(atom, true)).concat(),
            edges: instances.filter_map(|(index, instance)| Some((index, instance.edge()?))).collect(),
        }
    }
}

impl Prover<'_> {
    pub(super) fn step_on_loop(&mut self) -> Result<Option<Step>, NoProof> {
        let size: usize = self.shapes.on_loops.iter().map(|&atom| self.size_of(Axiom::Support(atom))).sum();
        self.spend(3 * size + 4 * self.shapes.edges.len())?;
        let unfounded = || self.shapes.positive_loops.iter().find_map(|atoms| self.unfounded(atoms));
        Ok(self.edge_cycle().or_else(|| self.odd_loop()).or_else(unfounded))
    }

    fn unfounded(&self, atoms: &[Atom]) -> Option<Step> {
        let mut todo: Vec<_> =
            atoms.iter().copied().filter(|atom| self.values[atom.index()] != Some(false)).collect();
        let mut set: FxHashSet<_> = todo.iter().copied().collect();
        while let Some(atom) = todo.pop() {
            let is_in_set = |atom: Atom| set.contains(&atom);
            let view = self.view();
            if is_in_set(atom)
                && self
                    .formula
                    .rules_of(atom)
                    .any(|(_, rule)| !rule.is_blocked(atom, &is_in_set, &before_any_of(&is_in_set, &view)))
            {
                set.remove(&atom);
                let readers = self.axioms_from_atom[&atom].iter();
                todo.extend(readers.filter_map(|axiom| axiom.supported()));
            }
        }

        // A part of it that leans on no other part is unfounded by itself.
        let (is_in_set, view) = (|atom: Atom| set.contains(&atom), self.view());
        let obstacles = |atom: Atom| self.obstacles(atom, &is_in_set, &before_any_of(&is_in_set, &view));
        let is_pretended = |lit: &Lit| lit.is_negative() && is_in_set(lit.atom());
        let members: Vec<_> = atoms.iter().copied().filter(|&atom| is_in_set(atom)).collect();
        let leaned_on =
            |atom: Atom| obstacles(atom).into_iter().filter(is_pretended).map(Lit::atom).collect();
        let core = groups(&members, leaned_on).0.into_iter().next()?;

        let mut premises: Vec<_> =
            core.iter().flat_map(|&atom| obstacles(atom)).filter(|lit| !is_pretended(lit)).collect();
        let needed = self
            .trail
            .iter()
            .map(|&(lit, _)| lit)
            .find(|lit| lit.is_positive() && core.contains(&lit.atom()));
        premises.splice(0..0, needed);
        let conclusions: Vec<_> =
            core.iter().map(|atom| atom.negative()).filter(|_| needed.is_none()).collect();
        Some(Step::new(conclusions, premises, Reason::Unfounded(core)))
    }

    /// For an open atom that has one rule left, in which one literal is open.
    fn link(&self, atom: Atom) -> Option<Link> {
        let (mut live, view) = (self.live_rules(atom), self.view());
        let (None, Some((instance, rule)), None) = (self.values[atom.index()], live.next(), live.next())
        else {
            return None;
        };
        let is_plain = rule.is_forcing() && matches!(rule.options(), [only] if only.conditions.is_empty());
        (is_plain && rule.aggregates.iter().all(|aggregate| aggregate.value(&view) == Some(true)))
            .then_some(())?;

        let mut open =
            rule.body.iter().filter(|&&condition| view(condition).is_none()).map(|condition| condition.lit);
        let literal = open.next()?;
        open.all(|other| other == literal).then_some(Link { atom, instance, literal })
    }

    fn odd_loop(&self) -> Option<Step> {
        let mut links: FxHashMap<_, _> =
            self.shapes.on_loops.iter().filter_map(|&atom| Some((atom, self.link(atom)?))).collect();
        let cycle = self.shapes.on_loops.iter().find_map(|&start| {
            let mut path: Vec<Link> = Vec::new();
            while let Some(link) = links.remove(&path.last().map_or(start, |last| last.literal.atom())) {
                path.push(link);
            }
            let end = path.last()?.literal.atom();
            let cycle = path.split_off(path.iter().position(|link| link.atom == end)?);
            (cycle.iter().filter(|link| link.literal.is_negative()).count() % 2 == 1).then_some(cycle)
        })?;

        let mut premises = Vec::new();
        for link in &cycle {
            let own = self.formula.instances[link.instance].body_premises(&self.view());
            premises.extend(own.into_iter().filter(|&lit| lit != link.literal));
            premises.extend(self.obstacles(link.atom, &|other| other == link.atom, &self.view()));
        }
        Some(Step::new([], premises, Reason::OddLoop(cycle)))
    }

    fn edge_cycle(&self) -> Option<Step> {
        let (instances, view) = (&self.formula.instances, self.view());
        let mut edges_from_node: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        let edges = &self.shapes.edges;
        let is_present = |&index: &usize| instances[index].body_value(&view) == Some(true);
        let present: Vec<_> = edges.keys().copied().filter(is_present).collect();
        for &index in &present {
            edges_from_node.entry(&edges[&index][0]).or_default().push(index);
        }
        let next = |index: usize| edges_from_node.get(&edges[&index][1]).cloned().unwrap_or_default();
        let first = *cyclic_groups(&present, next).first()?.first()?;

        let cycle =
            shortest_path(first, first, |edge| next(edge).into_iter().map(move |other| (edge, other)))?;

        let premises = cycle.iter().flat_map(|&index| instances[index].body_premises(&view)).collect();
        Some(Step::new([], premises, Reason::Cycle(cycle)))
    }
}
