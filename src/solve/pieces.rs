//! Cuts a problem into pieces that share no atom, whose answer sets combine freely.

use super::Problem;
use crate::program::{Atom, Edge, Lists, Partition, Rules, node_count};

pub(crate) struct Piece {
    pub rules: Rules,
    pub edges: Vec<Edge>,
    /// By atom here: the atom in the problem. Sorted.
    pub atoms: Vec<Atom>,
}

impl Piece {
    pub fn find(&self, atom: Atom) -> Option<Atom> {
        self.atoms.binary_search(&atom).ok().map(|index| Atom(index as u32))
    }
}

/// At most `most` pieces, smallest first. Beyond that, connected components share a piece.
pub(crate) fn pieces(problem: &Problem, most: usize) -> Vec<Piece> {
    let (rules, atom_count) = (&problem.rules, problem.rules.atom_count());
    // The keys are the atoms, the nodes, and one for rules without atoms.
    let keys = atom_count + node_count(&problem.edges) + 1;
    let rule_key = |index: usize| rules.get(index).atoms().next().map_or(keys - 1, Atom::index);
    let node_key = |node: u32| atom_count + node as usize;
    let mut components = Partition::new(keys);
    for (index, rule) in rules.iter().enumerate() {
        let first = rule_key(index);
        rule.atoms().for_each(|atom| components.join(first, atom.index()));
    }
    for edge in &problem.edges {
        components.join(node_key(edge.from), node_key(edge.to));
        edge.condition.into_iter().for_each(|lit| components.join(node_key(edge.from), lit.atom().index()));
    }
    for hint in &problem.heuristics {
        if let Some(condition) = hint.condition {
            components.join(hint.atom.index(), condition.atom().index());
        }
    }
    let root: Vec<_> = (0..keys).map(|key| components.find(key)).collect();
    let mut sizes = vec![0; keys];
    let members = (0..atom_count)
        .chain((0..rules.len()).map(rule_key))
        .chain(problem.edges.iter().map(|edge| node_key(edge.from)));
    members.for_each(|key| sizes[root[key]] += 1);
    let mut roots: Vec<_> = (0..keys).filter(|&key| sizes[key] > 0).collect();
    roots.sort_by_key(|&key| sizes[key]);
    // The largest get pieces of their own, and the crowd of small ones is dealt out over the rest.
    let count = roots.len().min(most);
    let (alone, mut piece_from_root) = (count / 2, vec![0; keys]);
    for (rank, &key) in roots.iter().enumerate() {
        piece_from_root[key] = (rank + count)
            .checked_sub(roots.len())
            .filter(|&piece| piece >= count - alone)
            .unwrap_or(rank % (count - alone));
    }
    let piece_of = |key: usize| piece_from_root[root[key]];
    let atoms =
        Lists::build(count, |pairs| rules.atoms().for_each(|atom| pairs.add(piece_of(atom.index()), atom)));
    let mut local = vec![Atom(0); atom_count];
    atoms.iter().for_each(|atoms| {
        atoms.iter().zip(0..).for_each(|(atom, number)| local[atom.index()] = Atom(number))
    });
    let mut pieces: Vec<_> = atoms
        .iter()
        .map(|atoms| Piece { rules: Rules::new(atoms.len()), edges: Vec::new(), atoms: atoms.to_vec() })
        .collect();
    for (index, rule) in rules.iter().enumerate() {
        pieces[piece_of(rule_key(index))].rules.push_renamed(rule, |atom| local[atom.index()]);
    }
    for edge in &problem.edges {
        let condition = edge.condition.map(|lit| lit.on(local[lit.atom().index()]));
        pieces[piece_of(node_key(edge.from))].edges.push(Edge { condition, ..*edge });
    }
    pieces
}
