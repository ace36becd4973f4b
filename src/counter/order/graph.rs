//! The graph that orders are computed on: variables are adjacent if a short constraint holds both, and a
//! long constraint is a vertex of its own, since all that it remembers is a number.

use crate::counter::formula::Formula;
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
            for variable in rule.atoms() {
                leader[variable.index()] = Some(rule.body[0].atom());
            }
        }
    }
    formula.forbidden.atoms().map(|variable| leader[variable.index()].unwrap_or(variable)).collect()
}

/// For each variable, the size of its group.
pub(super) fn group_sizes(formula: &Formula) -> Vec<u32> {
    let leaders = group_leaders(formula);
    let mut sizes = vec![0; leaders.len()];
    for leader in &leaders {
        sizes[leader.index()] += 1;
    }
    leaders.iter().map(|leader| sizes[leader.index()]).collect()
}

impl Graph {
    /// The graph as it is, and with each group as one vertex if there are groups.
    pub fn variants(formula: &Formula) -> Vec<Self> {
        let leaders = group_leaders(formula);
        let alone: Vec<_> = formula.forbidden.atoms().collect();

        let mut graphs = Vec::new();
        if leaders != alone {
            graphs.push(Self::new(formula, &leaders));
        }
        graphs.push(Self::new(formula, &alone));
        graphs
    }

    fn new(formula: &Formula, leaders: &[Atom]) -> Self {
        let mut count = 0;
        let mut vertex_from_variable = vec![0; leaders.len()];
        for (variable, leader) in leaders.iter().enumerate() {
            if leader.index() == variable {
                vertex_from_variable[variable] = count;
                count += 1;
            } else {
                vertex_from_variable[variable] = vertex_from_variable[leader.index()];
            }
        }

        let Scopes { mut edges, long } = Scopes::new(formula, &vertex_from_variable);
        for scope in long {
            edges.extend(scope.into_iter().map(|vertex| (vertex, count)));
            count += 1;
        }
        edges.sort_unstable();
        edges.dedup();

        let neighbours = Lists::build(count as usize, |lists| {
            for &(a, b) in &edges {
                lists.add(a as usize, b);
                lists.add(b as usize, a);
            }
        });
        let members = Lists::build(count as usize, |lists| {
            for variable in formula.forbidden.atoms() {
                lists.add(vertex_from_variable[variable.index()] as usize, variable);
            }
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

/// The vertices that rules hold together: as edges for the short rules, and as a list for each long one.
struct Scopes {
    edges: Vec<(u32, u32)>,
    long: Vec<Vec<u32>>,
}

impl Scopes {
    fn new(formula: &Formula, vertex_from_variable: &[u32]) -> Self {
        let mut edges = Vec::new();
        let mut long = Vec::new();
        let mut scope = Vec::new();
        for rule in formula.forbidden.iter().chain(formula.loop_rules.iter()) {
            scope.clear();
            scope.extend(rule.atoms().map(|variable| vertex_from_variable[variable.index()]));
            scope.sort_unstable();
            scope.dedup();
            if scope.len() > MAX_CLIQUE {
                long.push(scope.clone());
            } else {
                for (position, &later) in scope.iter().enumerate() {
                    edges.extend(scope[..position].iter().map(|&earlier| (earlier, later)));
                }
            }
        }

        // A lower and an upper bound on one sum remember the same number.
        long.sort_unstable();
        long.dedup();
        Self { edges, long }
    }
}
