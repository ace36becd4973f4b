//! One ground rule, as a view into a list of them.

use super::{Atom, Lit};

/// The weights and lower bound of a weight body. `weights[i]` belongs to the body's i-th literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Sum<'a> {
    pub bound: i64,
    pub weights: &'a [i64],
}

/// A view of one rule. Without `choice`, the head is a disjunction, and an empty one is a constraint.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Rule<'a> {
    pub choice: bool,
    pub head: &'a [Atom],
    pub body: &'a [Lit],
    pub sum: Option<Sum<'a>>,
}

impl<'a> Rule<'a> {
    #[inline]
    pub fn is_constraint(&self) -> bool {
        !self.choice && self.head.is_empty()
    }

    #[inline]
    pub fn is_disjunction(&self) -> bool {
        !self.choice && self.head.len() > 1
    }

    /// The atom that this rule forces when its body holds.
    #[inline]
    pub fn forced_head(&self) -> Option<Atom> {
        (!self.choice && self.head.len() == 1).then(|| self.head[0])
    }

    /// One head atom and a plain body.
    #[inline]
    pub fn is_normal(&self) -> bool {
        self.forced_head().is_some() && self.sum.is_none()
    }

    /// Whether its body is a sum that says that two of its literals hold. As a constraint, it allows one.
    pub fn is_at_most_one(&self) -> bool {
        self.sum.is_some_and(|sum| sum.bound == 2 && sum.weights.iter().all(|&weight| weight == 1))
    }

    /// The weight that the body's true literals must reach. A plain body needs all of them.
    #[inline]
    pub fn bound(&self) -> i64 {
        self.sum.map_or(self.body.len() as i64, |sum| sum.bound)
    }

    /// How much weight the body can lose and still hold.
    #[inline]
    pub fn slack(&self) -> i64 {
        self.sum.map_or(0, |sum| sum.weights.iter().sum::<i64>() - sum.bound)
    }

    #[inline]
    pub fn weighted_body(&self) -> impl Iterator<Item = (Lit, i64)> + use<'a> {
        let sum = self.sum;
        self.body.iter().enumerate().map(move |(i, &lit)| (lit, sum.map_or(1, |sum| sum.weights[i])))
    }

    /// The weight of a literal of the body.
    #[inline]
    pub fn weight_of(&self, lit: Lit) -> i64 {
        self.sum.map_or(1, |sum| self.body.binary_search(&lit).map_or(0, |i| sum.weights[i]))
    }

    #[inline]
    pub fn positive_body(&self) -> impl Iterator<Item = Atom> + use<'a> {
        self.body.iter().filter(|lit| lit.is_positive()).map(|lit| lit.atom())
    }

    #[inline]
    pub fn atoms(&self) -> impl Iterator<Item = Atom> + use<'a> {
        self.head.iter().copied().chain(self.body.iter().map(|lit| lit.atom()))
    }

    /// Whether a plain body holds an atom with both signs.
    #[inline]
    pub fn is_contradictory(&self) -> bool {
        self.sum.is_none() && self.body.windows(2).any(|pair| pair[0].atom() == pair[1].atom())
    }

    /// Whether the body cannot hold without this literal.
    pub fn needs(&self, lit: Lit) -> bool {
        self.body.binary_search(&lit).is_ok() && self.weight_of(lit) > self.slack()
    }

    /// Whether, by its shape, the rule could be what makes a head atom true.
    pub fn can_support(&self, atom: Atom) -> bool {
        !self.is_contradictory() && !self.needs(atom.positive()) && !self.needs(atom.negative())
    }

    /// Whether clasp keeps the rule for this head atom, whatever the other rules are.
    pub fn can_cancel_external(&self, atom: Atom) -> bool {
        let is_tautology = !self.choice && self.head.iter().any(|head| self.needs(head.positive()));
        self.can_support(atom) && self.slack() >= 0 && !is_tautology
    }

    /// A hash of the atoms and signs.
    #[inline]
    pub(super) fn fingerprint(&self) -> u32 {
        let items = self.head.iter().map(|atom| atom.index()).chain(self.body.iter().map(|lit| lit.index()));
        let mix =
            |hash: u64, item: usize| (hash.rotate_left(29) ^ item as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (items.fold(self.head.len() as u64, mix) >> 32) as u32
    }

    pub fn body_holds(&self, value_from_atom: &[bool]) -> bool {
        match self.sum {
            None => self.body.iter().all(|lit| lit.holds(value_from_atom)),
            Some(sum) => {
                let held = self.weighted_body().filter(|(lit, _)| lit.holds(value_from_atom));
                held.map(|(_, weight)| weight).sum::<i64>() >= sum.bound
            }
        }
    }
}
