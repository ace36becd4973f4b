//! Defines the statements of a ground program other than its rules, such as `#show`, `#minimize` and `#edge`.

use super::{Atom, Lit, Text};

/// A literal that must hold, or nothing for "always". Longer conditions get an atom of their own.
pub(crate) type Condition = Option<Lit>;

pub(crate) fn condition_holds(condition: Condition, value_from_atom: &[bool]) -> bool {
    condition.is_none_or(|lit| lit.holds(value_from_atom))
}

/// Text that an answer set displays when the condition holds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Show {
    pub text: Text,
    pub condition: Condition,
}

/// One priority level of `#minimize`.
#[derive(Clone, Debug)]
pub(crate) struct Objective {
    pub priority: i32,
    pub terms: Vec<(Lit, i32)>,
}

impl Objective {
    pub fn cost(&self, value_from_atom: &[bool]) -> i64 {
        self.terms.iter().filter(|(lit, _)| lit.holds(value_from_atom)).map(|&(_, w)| i64::from(w)).sum()
    }

    /// The same level over other literals, without the terms that have none.
    pub fn renamed(&self, new_from_old: impl Fn(Lit) -> Option<Lit>) -> Self {
        let terms = self.terms.iter().filter_map(|&(lit, weight)| Some((new_from_old(lit)?, weight)));
        Self { priority: self.priority, terms: terms.collect() }
    }

    /// How far two costs can lie apart at most.
    pub fn range(&self) -> i64 {
        self.terms.iter().map(|&(_, weight)| i64::from(weight).abs()).sum()
    }

    /// With every negative weight and no positive one.
    pub fn least_cost(&self) -> i64 {
        self.terms.iter().map(|&(_, weight)| i64::from(weight.min(0))).sum()
    }

    /// With every positive weight and no negative one.
    pub fn greatest_cost(&self) -> i64 {
        self.least_cost() + self.range()
    }
}

/// An edge of the graph that `#edge` keeps acyclic. Nodes are numbered densely from 0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub from: u32,
    pub to: u32,
    pub condition: Condition,
}

pub(crate) fn node_count(edges: &[Edge]) -> usize {
    edges.iter().map(|edge| edge.from.max(edge.to) as usize + 1).max().unwrap_or(0)
}

/// What a `#heuristic` statement changes, in the order of aspif's codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Modifier {
    Level,
    Sign,
    Factor,
    Init,
    True,
    False,
}

impl Modifier {
    pub const ALL: [Self; 6] = [Self::Level, Self::Sign, Self::Factor, Self::Init, Self::True, Self::False];

    pub fn keyword(self) -> &'static str {
        ["level", "sign", "factor", "init", "true", "false"][self as usize]
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Heuristic {
    pub atom: Atom,
    pub modifier: Modifier,
    pub bias: i32,
    pub priority: u32,
    pub condition: Condition,
}

/// The value that `#external` gives an atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum External {
    Free,
    True,
    False,
    Released,
}
