//! Finds cycles in the signed dependency graph. Unlike the paper's cycles, these may also pass through positive
//! literals. Such a cycle is odd if it has an odd number of negative literals.

use rustc_hash::FxHashMap;

use crate::base::graph::{Components, Lists, shortest_path};
use crate::program::{Atom, Lit, Rule, Rules};

/// A rule with one literal of its body.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Link {
    pub head: Atom,
    pub rule: u32,
    pub literal: Lit,
}

/// Each link's literal is on the next link's head, and the last one's on the first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Cycle(pub Vec<Link>);

impl Cycle {
    pub fn is_odd(&self) -> bool {
        self.0.iter().filter(|link| link.literal.is_negative()).count() % 2 == 1
    }

    pub fn atoms(&self) -> impl Iterator<Item = Atom> {
        self.0.iter().map(|link| link.head)
    }
}

/// The links that lie on cycles, by head.
pub(crate) struct Links {
    pub from_head: Lists<Link>,
    pub components: Components,
}

impl Links {
    /// Only the literals that `follow` accepts, given the rule with its index.
    pub fn new(rules: &Rules, follow: impl Fn(usize, Rule<'_>, Lit) -> bool) -> Self {
        let each = |visit: &mut dyn FnMut(Link)| {
            for (index, rule) in rules.iter().enumerate() {
                for &literal in
                    rule.body.iter().filter(|&&lit| !rule.head.is_empty() && follow(index, rule, lit))
                {
                    for &head in rule.head {
                        visit(Link { head, rule: index as u32, literal });
                    }
                }
            }
        };

        let count = rules.atom_count();
        let components = Components::new(&Lists::build(count, |lists| {
            each(&mut |link| lists.add(link.head.index(), link.literal.atom().0))
        }));
        let from_head = Lists::build(count, |lists| {
            each(&mut |link| {
                if components.of(link.head.index()) == components.of(link.literal.atom().index()) {
                    lists.add(link.head.index(), link);
                }
            });
        });
        Self { from_head, components }
    }

    /// One odd cycle in each component that has any, in linear time.
    pub fn odd_cycles(&self) -> Vec<Cycle> {
        let mut is_searched = vec![false; self.components.len()];
        let roots = (0..self.from_head.len()).filter(|&atom| {
            !self.from_head[atom].is_empty()
                && !std::mem::replace(&mut is_searched[self.components.of(atom)], true)
        });
        let walks = roots.filter_map(|root| self.walk(Atom(root as u32), Atom(root as u32), true));
        walks.map(|walk| first_odd_cycle(&walk)).collect()
    }

    /// A shortest way of one or more links, with an odd number of negations or with any.
    pub fn walk(&self, root: Atom, end: Atom, must_be_odd: bool) -> Option<Vec<Link>> {
        shortest_path((root, false), (end, must_be_odd), |(atom, is_odd)| {
            let stays_odd = move |link: &Link| must_be_odd && is_odd != link.literal.is_negative();
            self.from_head[atom.index()]
                .iter()
                .map(move |link| (*link, (link.literal.atom(), stays_odd(link))))
        })
    }
}

/// A shortest odd closed walk meets an atom twice only with different parities, so the first cycle in it
/// is odd.
fn first_odd_cycle(walk: &[Link]) -> Cycle {
    let mut position_from_atom = FxHashMap::default();
    for (position, link) in walk.iter().enumerate() {
        position_from_atom.insert(link.head, position);
        if let Some(&start) = position_from_atom.get(&link.literal.atom()) {
            return Cycle(walk[start..=position].to_vec());
        }
    }
    Cycle(walk.to_vec())
}
