//! Builds the graph on which orders are computed. Two variables are adjacent if a short constraint holds both. A long
//! constraint is a vertex of its own, since the search only has to remember one number for it. For a factor, the
//! search has to remember all its variables.

use super::Shape;
use crate::base::Lists;
use crate::count::formula::Formula;
use crate::program::{Atom, Rule};

pub(super) struct Graph {
    pub neighbours: Lists<u32>,
    /// Empty for a constraint's vertex.
    pub members: Lists<Atom>,
}

/// For each variable, the first of a group of which at most one is true, and so acts as one variable with
/// many values. Groups are disjoint, and most have one member. Where they would overlap, as the rows and the
/// columns of a permutation do, the earlier ones win, or else the later ones.
pub(super) fn group_leaders(formula: &Formula, prefers_later: bool) -> Vec<Atom> {
    let mut leader: Vec<Option<Atom>> = vec![None; formula.variable_count()];
    let mut rules: Vec<_> = formula.forbidden.iter().filter(Rule::is_at_most_one).collect();
    if prefers_later {
        rules.reverse();
    }
    for rule in rules {
        if rule.atoms().all(|variable| leader[variable.index()].is_none()) {
            for variable in rule.atoms() {
                leader[variable.index()] = Some(rule.body[0].atom());
            }
        }
    }
    formula.forbidden.atoms().map(|variable| leader[variable.index()].unwrap_or(variable)).collect()
}

/// For each variable, the size of its group.
pub(super) fn group_sizes(leaders: &[Atom]) -> Vec<u32> {
    let mut sizes = vec![0; leaders.len()];
    for leader in leaders {
        sizes[leader.index()] += 1;
    }
    leaders.iter().map(|leader| sizes[leader.index()]).collect()
}

impl Graph {
    /// The graph as it is, and with each group as one vertex if there are groups.
    pub fn variants(shape: &Shape<'_>) -> Vec<Self> {
        let alone: Vec<_> = shape.formula.forbidden.atoms().collect();

        let mut graphs = Vec::new();
        if shape.leaders != alone {
            graphs.push(Self::new(shape, &shape.leaders));
        }
        graphs.push(Self::new(shape, &alone));
        graphs
    }

    pub fn new(shape: &Shape<'_>, leaders: &[Atom]) -> Self {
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

        let (mut edges, long) = scopes(shape, &vertex_from_variable);
        for scope in long {
            edges.extend(scope.into_iter().map(|vertex| (vertex, count)));
            count += 1;
        }
        edges.sort_unstable();
        edges.dedup();

        let both_ways = || edges.iter().flat_map(|&(a, b)| [(a as usize, b), (b as usize, a)]);
        let members =
            || vertex_from_variable.iter().map(|&it| it as usize).zip(shape.formula.forbidden.atoms());
        let count = count as usize;
        Self { neighbours: Lists::from_pairs(count, both_ways), members: Lists::from_pairs(count, members) }
    }

    pub fn len(&self) -> usize {
        self.neighbours.len()
    }

    pub fn edge_count(&self) -> usize {
        self.neighbours.iter().map(<[u32]>::len).sum::<usize>() / 2
    }

    /// Those with variables, each where the first of those stands.
    pub fn vertices_in(&self, variables: &[Atom]) -> Vec<u32> {
        let positions = super::positions(variables);
        let first =
            |vertex: &u32| self.members[*vertex as usize].iter().map(|it| positions[it.index()]).min();
        let mut vertices: Vec<_> = (0..self.len() as u32).filter(|vertex| first(vertex).is_some()).collect();
        vertices.sort_by_cached_key(first);
        vertices
    }

    pub fn variables_in(&self, vertices: &[u32]) -> Vec<Atom> {
        vertices.iter().flat_map(|&vertex| &self.members[vertex as usize]).copied().collect()
    }
}

/// The vertices that rules hold together: as edges for the short rules, and as a list for each long one.
fn scopes(shape: &Shape<'_>, vertex_from_variable: &[u32]) -> (Vec<(u32, u32)>, Vec<Vec<u32>>) {
    let mut edges = Vec::new();
    let mut long = Vec::new();
    let mut scope = Vec::new();
    let Formula { forbidden, loop_rules, config, .. } = shape.formula;
    let rules = forbidden.iter().chain(loop_rules.iter());
    let factors = shape.factor_scopes.iter().map(|rule| (rule, config.largest_factor_clique));
    for (rule, largest_clique) in rules.map(|rule| (rule, config.largest_clique)).chain(factors) {
        scope.clear();
        scope.extend(rule.atoms().map(|variable| vertex_from_variable[variable.index()]));
        scope.sort_unstable();
        scope.dedup();
        if scope.len() > largest_clique {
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
    (edges, long)
}
