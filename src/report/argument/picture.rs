//! Draws an argument as a graph, in which what is given leads to the steps, and each step to those that use it.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::facts::by_kind;
use super::layout::one_line;
use super::sentence::Wording;
use crate::base::diagnostic::Location;
use crate::diagnose::explain::argument::{Argument, Claim, Point};
use crate::diagnose::graph::model::{Edge, Graph, Node, Parity, Role};

const MAX_RING: usize = 9;
const SHORT: Wording = Wording::new(44);

#[derive(Default)]
struct Picture<'a> {
    nodes: Vec<Node>,
    /// From and to.
    edges: BTreeSet<(usize, usize)>,
    /// The edges of odd loops that go through `not`.
    negative: BTreeSet<(usize, usize)>,
    node_from_step: BTreeMap<&'a str, usize>,
    /// The nodes that are no steps, by their labels.
    node_from_label: BTreeMap<String, usize>,
}

impl Argument {
    /// Every node has a path to the contradiction, which is the last one.
    pub(crate) fn picture(&self) -> Graph {
        let mut picture = Picture::default();
        let steps: Vec<_> =
            self.points.iter().map(|point| picture.step(point, self.points.len() == 1)).collect();
        if let Some((&last, others)) = steps.split_last() {
            picture.nodes[last].role = Some(Role::Contradiction);
            picture.tie_loose_ends(others, last);
        }
        picture.lend_places();

        let edge = |&(from, to): &(usize, usize)| Edge {
            from,
            to,
            negative: picture.negative.contains(&(from, to)),
            ..Edge::default()
        };
        let edges = picture.edges.iter().map(edge).collect();
        Graph { nodes: picture.nodes, edges, ..Graph::default() }
    }
}

fn node(role: Role, label: String, atoms: Vec<String>, location: Option<Location>) -> Node {
    Node { label, atoms, location, role: Some(role), ..Node::default() }
}

impl<'a> Picture<'a> {
    fn add(&mut self, node: Node) -> usize {
        self.nodes.push(Node { id: self.nodes.len(), ..node });
        self.nodes.len() - 1
    }

    /// Steps that no premise names, such as the two sides of a count, are there for the one that ends them.
    fn tie_loose_ends(&mut self, steps: &[usize], end: usize) {
        for &step in steps {
            if self.edges.range((step, 0)..(step + 1, 0)).next().is_none() {
                self.edges.insert((step, end));
            }
        }
    }

    /// A step that quotes no statement, such as the end of a count, leads to the line of a step before it. Atoms that
    /// nothing gives lead to the line that misses them.
    fn lend_places(&mut self) {
        for &(from, to) in &self.edges {
            if self.nodes[to].location.is_none() && self.nodes[from].role == Some(Role::Step) {
                self.nodes[to].location = self.nodes[from].location.clone();
            }
        }
        for &(from, to) in &self.edges {
            if self.nodes[from].location.is_none() && self.nodes[from].role == Some(Role::Missing) {
                self.nodes[from].location = self.nodes[to].location.clone();
            }
        }
    }

    fn step(&mut self, point: &'a Point, is_alone: bool) -> usize {
        let is_case = matches!(point.claim, Claim::Case { .. });
        let inner = point.points.iter().filter(|_| is_case);
        let inner: Vec<_> = inner.map(|inner| self.step(inner, false)).collect();

        let mut sources = self.grounds(point);
        let earlier = point.premises.iter().filter_map(|it| self.node_from_step.get(it.step.as_deref()?));
        sources.extend(earlier);
        sources.extend(self.odd_loop(point).unwrap_or_default());

        let sentence = match &point.claim {
            Claim::Case { supposed } => {
                format!(
                    "{}, as supposing that {} fails.",
                    SHORT.demand(&point.conclusions),
                    SHORT.state(&supposed[..1])
                )
            }
            _ => Wording { is_alone, ..SHORT }.sentence(point),
        };
        let quote = point.sources.first();
        let atoms = point.conclusions.iter().map(|literal| literal.atom.clone()).collect();
        let location = quote.map(|quote| quote.location.clone());
        let step = node(Role::Step, format!("{}. {sentence}", point.label), atoms, location);
        let node = self.add(Node { quote: quote.map(|quote| one_line(&quote.text)), ..step });

        self.node_from_step.insert(&point.label, node);
        self.edges.extend(sources.into_iter().map(|source| (source, node)));
        self.tie_loose_ends(&inner, node);
        node
    }

    /// Draws a short odd loop as a ring, and gives the nodes of its atoms.
    fn odd_loop(&mut self, point: &Point) -> Option<Range<usize>> {
        let Claim::OddLoop { atoms, literals, locations } = &point.claim else { return None };
        let first = Some(self.nodes.len()).filter(|_| atoms.len() <= MAX_RING)?;
        for (atom, location) in atoms.iter().zip(locations) {
            let step = node(Role::Step, atom.clone(), vec![atom.clone()], location.clone());
            self.add(Node { parity: Some(Parity::Odd), ..step });
        }
        for (to, literal) in (first..).zip(literals) {
            let Some(from) = atoms.iter().position(|atom| *atom == literal.atom) else { continue };
            self.edges.insert((first + from, to));
            self.negative.extend((!literal.holds).then_some((first + from, to)));
        }
        Some(first..self.nodes.len())
    }

    /// The nodes of the facts, constants and missing atoms that a step uses.
    fn grounds(&mut self, point: &Point) -> Vec<usize> {
        let mut nodes = Vec::new();
        for facts in by_kind(&point.facts.iter().collect::<Vec<_>>()) {
            let atoms: Vec<_> = facts.iter().map(|fact| fact.atom.clone()).collect();
            nodes.push(node(Role::Given, SHORT.all(&atoms), atoms, facts[0].location.clone()));
        }
        for used in &point.constants {
            let label = format!("{} = {}", used.name, used.value);
            nodes.push(node(Role::Given, label, Vec::new(), used.location.clone()));
        }
        if !point.absent.is_empty() {
            let atoms: Vec<_> = point.absent.iter().map(|absence| absence.atom.clone()).collect();
            nodes.push(node(Role::Missing, format!("nothing gives {}", SHORT.any(&atoms)), atoms, None));
        }

        let shared = |node: Node| match self.node_from_label.get(&node.label) {
            Some(&known) => known,
            None => {
                self.node_from_label.insert(node.label.clone(), self.nodes.len());
                self.add(node)
            }
        };
        nodes.into_iter().map(shared).collect()
    }
}
