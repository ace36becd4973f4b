//! The graph that orders are computed on: variables are adjacent if a short constraint holds both, and a
//! long constraint is a vertex of its own, since all that it remembers is a number.

use crate::count::formula::Formula;
use crate::program::{Atom, Lists, Rule};

const MAX_CLIQUE: usize = 3;

pub(super) struct Graph {
    pub neighbours: Lists<u32>,
    /// Empty for a constraint's vertex.
    members: Lists<Atom>,
}

/// For each variable, the first of a group of which at most one is true, and so acts as one variable with
/// many values. Groups are disjoint, and most have one member.
fn group_leaders(formula: &Formula) -> Vec<Atom> {
    let mut leader: Vec<Option<Atom>> = vec![None; formula.variable_count()];
    let is_at_most_one = |rule: &Rule<'_>| {
        rule.sum.is_some_and(|sum| sum.bound == 2 && sum.weights.iter().all(|&weight| weight == 1))
    };
    for rule in formula.forbidden.iter().filter(is_at_most_one) {
        if rule.atoms().all(|variable| leader[variable.index()].is_none()) {
            rule.atoms().for_each(|variable| leader[variable.index()] = Some(rule.body[0].atom()));
        }
    }
    formula.forbidden.atoms().map(|variable| leader[variable.index()].unwrap_or(variable)).collect()
}

/// For each variable, the size of its group.
pub(super) fn group_sizes(formula: &Formula) -> Vec<u32> {
    let leaders = group_leaders(formula);
    let mut sizes = vec![0; leaders.len()];
    leaders.iter().for_each(|leader| sizes[leader.index()] += 1);
    leaders.iter().map(|leader| sizes[leader.index()]).collect()
}

impl Graph {
    /// The graph as it is, and with each group as one vertex if there are groups.
    pub fn variants(formula: &Formula) -> Vec<Self> {
        let (leaders, alone) = (group_leaders(formula), formula.forbidden.atoms().collect::<Vec<_>>());
        let grouped = (leaders != alone).then(|| Self::new(formula, &leaders));
        grouped.into_iter().chain([Self::new(formula, &alone)]).collect()
    }

    fn new(formula: &Formula, leaders: &[Atom]) -> Self {
        let mut count = 0;
        let mut vertex_from_variable = vec![0; leaders.len()];
        for (variable, leader) in leaders.iter().enumerate() {
            vertex_from_variable[variable] =
                if leader.index() == variable { count } else { vertex_from_variable[leader.index()] };
            count += u32::from(leader.index() == variable);
        }
        let (mut edges, mut long, mut scope) = (Vec::new(), Vec::new(), Vec::new());
        for rule in formula.forbidden.iter().chain(formula.loop_rules.iter()) {
            scope.clear();
            scope.extend(rule.atoms().map(|variable| vertex_from_variable[variable.index()]));
            scope.sort_unstable();
            scope.dedup();
            if scope.len() > MAX_CLIQUE {
                long.push(scope.clone());
            } else {
                edges.extend(
                    (0..scope.len())
                        .flat_map(|i| (0..i).map(move |j| (j, i)))
                        .map(|(j, i)| (scope[j], scope[i])),
                );
            }
        }
        // A lower and an upper bound on one sum remember the same number.
        long.sort_unstable();
        long.dedup();
        for scope in long {
            edges.extend(scope.into_iter().map(|vertex| (vertex, count)));
            count += 1;
        }
        edges.sort_unstable();
        edges.dedup();
        let neighbours = Lists::build(count as usize, |lists| {
            edges
                .iter()
                .flat_map(|&(a, b)| [(a, b), (b, a)])
                .for_each(|(from, to)| lists.add(from as usize, to));
        });
        let members = Lists::build(count as usize, |lists| {
            formula
                .forbidden
                .atoms()
                .for_each(|variable| lists.add(vertex_from_variable[variable.index()] as usize, variable));
        });
        Self { neighbours, members }
    }

    pub fn len(&self) -> usize {
        self.neighbours.len()
    }

    pub fn edge_count(&self) -> usize {
        self.neighbours.iter().map(<[u32]>::len).sum::<usize>() / 2
    }

    pub fn variables_in(&self, vertices: &[u32]) -> Vec<Atom> {
        vertices.iter().flat_map(|&vertex| &self.members[vertex as usize]).copied().collect()
    }
}
