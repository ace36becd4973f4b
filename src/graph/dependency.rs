//! The dependency graph, and the Extended Dependency Graph.

use rustc_hash::FxHashSet;

use super::model::{Colour, Edge, Graph, Node, Parity};
use crate::cycles::Links;
use crate::error::Location;
use crate::format::text::rule_text;
use crate::program::{Atom, Lists, Rules};

/// Rules with the names and places to show for them.
pub(super) struct Subject<'a> {
    pub rules: &'a Rules,
    pub name: &'a dyn Fn(Atom) -> String,
    pub location: &'a dyn Fn(usize) -> Option<Location>,
}

/// By atom: odd if its component has an odd cycle, and even if it has only even ones through negation.
fn parities(rules: &Rules) -> Vec<Option<Parity>> {
    let links = Links::new(rules, |_, _, _| true);
    let mut parities = vec![None; links.components.len()];
    let component = |atom: Atom| links.components.of(atom.index());
    links
        .from_head
        .iter()
        .flatten()
        .filter(|link| link.literal.is_negative())
        .for_each(|link| parities[component(link.head)] = Some(Parity::Even));
    links.odd_cycles().iter().for_each(|cycle| parities[component(cycle.0[0].head)] = Some(Parity::Odd));
    rules.atoms().map(|atom| parities[component(atom)]).collect()
}

impl Subject<'_> {
    /// A node for each visible atom, and one for all the constraints on each line. A dependency through
    /// other atoms is drawn directly, and is negative if any step of it is.
    pub fn dependency_graph(&self, is_visible: impl Fn(Atom) -> bool, max_edges: usize) -> Graph {
        let (rules, mut graph) = (self.rules, Graph::default());
        let (parities, occurs, rules_from_head) =
            (parities(rules), rules.occurring(), rules.rules_from_head());
        let mut node_from_atom = vec![0; rules.atom_count()];
        for atom in rules.atoms().filter(|&atom| occurs[atom.index()] && is_visible(atom)) {
            node_from_atom[atom.index()] = graph.nodes.len();
            let (label, location) = (
                (self.name)(atom),
                rules_from_head[atom.index()].iter().find_map(|&index| (self.location)(index as usize)),
            );
            graph.nodes.push(Node {
                atoms: vec![label.clone()],
                label,
                parity: parities[atom.index()],
                location,
                ..Node::default()
            });
        }
        let (mut seen, mut node_from_place) = (FxHashSet::default(), rustc_hash::FxHashMap::default());
        for (index, rule) in rules.iter().enumerate() {
            let constraint = rule.is_constraint().then(|| {
                *node_from_place.entry((self.location)(index)).or_insert_with_key(|location| {
                    let label = location
                        .as_ref()
                        .map_or("constraint".into(), |at| format!("constraint, line {}", at.line));
                    graph.nodes.push(Node { label, location: location.clone(), ..Node::default() });
                    graph.nodes.len() - 1
                })
            });
            let heads =
                rule.head.iter().filter(|&&atom| is_visible(atom)).map(|atom| node_from_atom[atom.index()]);
            for to in heads.chain(constraint) {
                let mut todo: Vec<_> = rule.body.iter().rev().copied().collect();
                while let Some(lit) = todo.pop() {
                    if seen.len() >= max_edges {
                        graph.omitted_edges += 1;
                    } else if !seen.insert((lit, to)) {
                        continue;
                    } else if is_visible(lit.atom()) {
                        graph.edges.push(Edge {
                            from: node_from_atom[lit.atom().index()],
                            to,
                            negative: lit.is_negative(),
                            ..Edge::default()
                        });
                    } else {
                        let bodies = rules_from_head[lit.atom().index()]
                            .iter()
                            .flat_map(|&index| rules.get(index as usize).body);
                        todo.extend(
                            bodies.map(
                                |&inner| if lit.is_negative() { inner.atom().negative() } else { inner },
                            ),
                        );
                    }
                }
            }
        }
        graph
    }

    /// A node for each rule, and one for each atom that heads none. With an answer set of a kernel, the
    /// rules that apply in it are green.
    pub fn edg(&self, answer_set: Option<&[bool]>, max_edges: usize) -> Graph {
        let (rules, mut graph) = (self.rules, Graph::default());
        let (parities, occurs, rules_from_head) =
            (parities(rules), rules.occurring(), rules.rules_from_head());
        for (index, rule) in rules.iter().enumerate() {
            graph.nodes.push(Node {
                label: rule_text(rule, self.name),
                atoms: rule.head.iter().map(|&atom| (self.name)(atom)).collect(),
                parity: rule.head.iter().find_map(|atom| parities[atom.index()]),
                colour: answer_set
                    .map(|values| if rule.body_holds(values) { Colour::Green } else { Colour::Red }),
                location: (self.location)(index),
                ..Node::default()
            });
        }
        let undefined: Vec<_> = rules
            .atoms()
            .filter(|atom| occurs[atom.index()] && rules_from_head[atom.index()].is_empty())
            .collect();
        graph.nodes.extend(undefined.iter().map(|&atom| Node {
            label: (self.name)(atom),
            atoms: vec![(self.name)(atom)],
            ..Node::default()
        }));
        let nodes_from_atom = Lists::build(rules.atom_count(), |lists| {
            rules_from_head.iter().enumerate().for_each(|(atom, defining)| {
                defining.iter().for_each(|&index| lists.add(atom, index as usize))
            });
            undefined.iter().zip(rules.len()..).for_each(|(atom, node)| lists.add(atom.index(), node));
        });
        for (to, lit) in
            rules.iter().enumerate().flat_map(|(to, rule)| rule.body.iter().map(move |lit| (to, lit)))
        {
            let sources = &nodes_from_atom[lit.atom().index()];
            let room = sources.len().min(max_edges - graph.edges.len());
            graph.edges.extend(sources[..room].iter().map(|&from| Edge {
                from,
                to,
                negative: lit.is_negative(),
                ..Edge::default()
            }));
            graph.omitted_edges += sources.len() - room;
        }
        graph
    }
}
