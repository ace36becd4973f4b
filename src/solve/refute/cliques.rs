//! Turns constraints on pairs of atoms into groups of which at most one may hold.
//!
//! Cliques are grown greedily until each pair lies in one. A member may have stand-ins: under
//! `:- at(C,_,S), at(D,_,S), C != D`, the atoms `at(c,r1,1)` and `at(c,r2,1)` are no rivals of each other, but
//! each is a rival of all the other courses' atoms.

use super::effort::Effort;
use super::forced::Law;
use crate::base::Lists;
use crate::program::Atom;

/// The atoms that exclude each other.
pub(super) struct Rivalries {
    /// By atom, and sorted: each rival, with the number of the pair.
    rivals: Lists<(Atom, u32)>,
    laws: Vec<Law>,
}

impl Rivalries {
    pub fn new(atom_count: usize, pairs: &[(Atom, Atom, Law)]) -> Self {
        let unsorted = Lists::build(atom_count, |lists| {
            for (&(first, second, _), pair) in pairs.iter().zip(0u32..) {
                lists.add(first.index(), (second, pair));
                lists.add(second.index(), (first, pair));
            }
        });
        // Turning the lists around sorts them.
        let rivals = Lists::build(atom_count, |lists| {
            for (own, atom) in unsorted.iter().zip(0..) {
                for &(rival, pair) in own {
                    lists.add(rival.index(), (Atom(atom), pair));
                }
            }
        });
        Self { rivals, laws: pairs.iter().map(|&(.., law)| law).collect() }
    }

    /// Several rules may be about the same two atoms. This is the first of them.
    fn pair(&self, first: Atom, second: Atom) -> Option<usize> {
        let rivals = &self.rivals[first.index()];
        let found = rivals.get(rivals.partition_point(|&(rival, _)| rival < second));
        found.filter(|&&(rival, _)| rival == second).map(|&(_, pair)| pair as usize)
    }

    pub fn law(&self, first: Atom, second: Atom) -> Option<Law> {
        self.pair(first, second).map(|pair| self.laws[pair])
    }

    /// Each is a list of members, each with its stand-ins. Atoms of different members are rivals.
    pub fn cliques(&self, effort: &Effort<'_>) -> Vec<Vec<Vec<Atom>>> {
        let mut is_covered = vec![false; self.laws.len()];
        let mut cliques = Vec::new();
        for (rivals, first) in self.rivals.iter().zip((0..).map(Atom)) {
            for &(second, _) in rivals {
                if self.pair(first, second).is_none_or(|pair| is_covered[pair]) {
                    continue;
                }
                if !effort.spend(32) {
                    return cliques;
                }

                let clique = self.with_stand_ins(&self.grow(first, second, effort), effort);
                let atoms = clique.concat();
                effort.spend(atoms.len() * atoms.len() / 2);
                for (position, &one) in atoms.iter().enumerate() {
                    for pair in atoms[..position].iter().filter_map(|&other| self.pair(one, other)) {
                        is_covered[pair] = true;
                    }
                }
                cliques.push(clique);
            }
        }
        cliques
    }

    fn grow(&self, first: Atom, second: Atom, effort: &Effort<'_>) -> Vec<Atom> {
        let mut members = vec![first, second];
        for &(candidate, _) in &self.rivals[first.index()] {
            let agreeing =
                members[1..].iter().take_while(|&&member| self.pair(member, candidate).is_some()).count();
            effort.spend(agreeing + 1);
            if agreeing + 1 == members.len() {
                members.push(candidate);
            }
        }
        members
    }

    fn with_stand_ins(&self, members: &[Atom], effort: &Effort<'_>) -> Vec<Vec<Atom>> {
        let mut clique: Vec<_> = members.iter().map(|&member| vec![member]).collect();
        if members.len() < 3 {
            return clique;
        }

        // A stand-in is a rival of the first member, or else of the second.
        let candidates = members[..2].iter().flat_map(|member| &self.rivals[member.index()]);
        for &(candidate, _) in candidates.filter(|(candidate, _)| !members.contains(candidate)) {
            let is_rival = |&atom: &Atom| effort.spend(1) && self.pair(atom, candidate).is_some();
            let mut friendly = (0..clique.len()).filter(|&at| !clique[at].iter().all(is_rival));
            if let (Some(only), None) = (friendly.next(), friendly.next())
                && !clique[only].contains(&candidate)
            {
                clique[only].push(candidate);
            }
        }
        clique
    }
}
