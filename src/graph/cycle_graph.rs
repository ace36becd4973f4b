//! The Cycle Graph of a 3-kernel: a node for each cycle, and an edge for each handle.

use std::collections::VecDeque;

use super::model::{Edge, Graph, Node, Parity};
use crate::cycles::{Cycle, Links, handles};
use crate::normal::NormalForm;
use crate::program::{Atom, Lists, Rules};

/// How many of a cycle's atoms its label shows.
const LABEL_ATOMS: usize = 4;

/// Lists up to `cap` cycles, shortest first, among those near `focus` if that is not empty.
pub(super) fn cycle_graph(form: &NormalForm<'_>, focus: &[Atom], cap: usize, max_edges: usize) -> Graph {
    let rules = form.core();
    let starts = if focus.is_empty() { form.core_atoms().to_vec() } else { nearest(rules, focus, cap) };
    let links = Links::of_normal_rules(rules, false);
    let (mut cycles, mut is_complete) = links.list(focus.iter().copied(), cap, |_| true);
    if is_complete {
        let (more, are_all) = links.list(starts.iter().copied(), cap - cycles.len(), |cycle| {
            !cycle.atoms().any(|atom| focus.contains(&atom))
        });
        cycles.extend(more);
        is_complete = are_all && starts.len() == form.core_atoms().len();
    }
    let node = |cycle: &Cycle| {
        let atoms: Vec<_> = cycle.atoms().map(|atom| form.name(atom).to_owned()).collect();
        let more =
            if atoms.len() > LABEL_ATOMS { format!(", ... ({} atoms)", atoms.len()) } else { String::new() };
        let (word, parity) = if cycle.is_odd() { ("odd", Parity::Odd) } else { ("even", Parity::Even) };
        Node {
            label: format!("{word}: {}{more}", atoms[..atoms.len().min(LABEL_ATOMS)].join(", ")),
            atoms,
            parity: Some(parity),
            ..Node::default()
        }
    };
    let mut graph =
        Graph { nodes: cycles.iter().map(node).collect(), cycles_complete: is_complete, ..Graph::default() };
    let cycles_from_atom = Lists::build(rules.atom_count(), |lists| {
        cycles
            .iter()
            .enumerate()
            .for_each(|(id, cycle)| cycle.atoms().for_each(|atom| lists.add(atom.index(), id)))
    });
    let rules_from_head = rules.rules_from_head();
    for (to, cycle) in cycles.iter().enumerate() {
        for handle in handles(cycle, rules, &rules_from_head) {
            // In a 3-kernel every handle is a single literal.
            let (lit, atom) = (handle.literals[0], form.name(handle.atom));
            let literal = format!("{}{}", if lit.is_negative() { "not " } else { "" }, form.name(lit.atom()));
            let edge = |&from: &usize| Edge {
                from,
                to,
                negative: lit.is_negative(),
                handle: Some(handle.kind),
                literal: Some(literal.clone()),
                atom: Some(atom.to_owned()),
            };
            let sources = &cycles_from_atom[lit.atom().index()];
            let room = sources.len().min(max_edges - graph.edges.len());
            graph.edges.extend(sources[..room].iter().map(edge));
            graph.omitted_edges += sources.len() - room;
        }
    }
    graph
}

/// About `most` atoms, breadth first from `focus` through the rules that they share.
fn nearest(rules: &Rules, focus: &[Atom], most: usize) -> Vec<Atom> {
    let rules_from_atom = Lists::build(rules.atom_count(), |lists| {
        rules
            .iter()
            .enumerate()
            .for_each(|(index, rule)| rule.atoms().for_each(|atom| lists.add(atom.index(), index)))
    });
    let (mut is_seen, mut queue, mut found) =
        (vec![false; rules.atom_count()], VecDeque::from(focus.to_vec()), Vec::new());
    while let Some(atom) = queue.pop_front().filter(|_| found.len() < most) {
        if !std::mem::replace(&mut is_seen[atom.index()], true) {
            found.push(atom);
            queue.extend(
                rules_from_atom[atom.index()].iter().take(most).flat_map(|&index| rules.get(index).atoms()),
            );
        }
    }
    found
}
