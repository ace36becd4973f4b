//! What looks odd in a program, before any check decides whether it deserves a word.
//!
//! The checks start from these oddities and add their excuses. `fix` counts them as they are, for each of thousands of
//! edited statements, so nothing here needs more than one tree or a few counts.

use std::collections::{BTreeMap, BTreeSet};

use crate::syntax::{
    Anatomy, Core, Kind, Literal, NodeKind, Occurrence, Operator, Relation, Subterm, Tree, squeezed,
};

/// How often a program mentions a predicate or a name.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    pub defines: i32,
    /// Definitions that need the predicate itself, for a caller that counts those apart.
    pub recurs: i32,
    pub reads: i32,
}

impl Tally {
    pub fn total(self) -> i32 {
        self.defines + self.recurs + self.reads
    }

    pub fn is_undefined(self) -> bool {
        self.defines == 0 && self.total() > 0
    }

    pub fn is_unused(self) -> bool {
        self.defines > 0 && self.reads == 0
    }

    pub fn occurs_once(self) -> bool {
        self.total() == 1
    }
}

/// Counts the signs of a mistake of which a right statement may well have one, such as a singleton variable.
pub(crate) fn quirks(anatomy: &Anatomy<'_, '_>) -> usize {
    let is_named = |term: &&Subterm<'_, '_>| matches!(term.kind(), NodeKind::Variable | NodeKind::Constant);
    let repeats_argument = |group: &Vec<_>| has_repeat(group.iter().filter(is_named).map(|it| it.text()));
    let literals = || anatomy.literals.iter().map(|it| it.literal);

    singletons(&anatomy.tree.occurrences()).len()
        + anatomy.applications().iter().filter(|it| it.groups.iter().any(repeats_argument)).count()
        + literals().filter(|it| it.negations > 0 && !it.is_atom()).count()
        + literals().filter(|it| it.negations > 1).count()
        + anatomy.tree.premises().filter(|it| equates_variables(it)).count()
}

/// Counts what nobody writes on purpose, such as a body that needs its own head.
pub(crate) fn absurdities(anatomy: &Anatomy<'_, '_>) -> usize {
    let echoes = echoes(anatomy.tree);
    let comparisons = anatomy.tree.premises().filter(|literal| !literal.is_atom());

    usize::from(echoes.iter().any(|it| !matches!(it.of, Echoed::Head | Echoed::Complement)))
        + usize::from(echoes.iter().any(|it| it.of == Echoed::Head))
        + comparisons.filter(|literal| has_repeat(literal.terms().map(Subterm::text))).count()
        + pointless_pools(anatomy).count()
        + anatomy.aggregates.iter().filter(|it| it.aggregate.crossed_bounds().is_some()).count()
}

/// The variables that occur once in their scope. A name that starts with `_` says that this is meant.
pub(crate) fn singletons<'a>(occurrences: &[Occurrence<'a>]) -> Vec<Occurrence<'a>> {
    let mut counts = rustc_hash::FxHashMap::default();
    for it in occurrences {
        *counts.entry((it.name, it.scope)).or_insert(0) += 1;
    }
    let is_single = |it: &&Occurrence<'a>| !it.name.starts_with('_') && counts[&(it.name, it.scope)] == 1;
    occurrences.iter().filter(is_single).copied().collect()
}

pub(super) fn has_repeat<T: Ord>(items: impl IntoIterator<Item = T>) -> bool {
    let mut seen = BTreeSet::new();
    items.into_iter().any(|item| !seen.insert(item))
}

/// As `X = Y` does, with or without `not`.
pub(super) fn equates_variables(literal: &Literal<'_>) -> bool {
    matches!(&literal.core, Core::Comparison(_, guards) if guards.iter().all(|it| it.relation == Some(Relation::Equal)))
        && literal.terms().all(|term| term.kind() == NodeKind::Variable)
}

/// A literal of the body that says again what the statement has said before.
#[derive(Clone, Copy)]
pub(crate) struct Echo<'t, 'a> {
    pub literal: &'t Literal<'a>,
    pub earlier: &'t Literal<'a>,
    pub of: Echoed,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Echoed {
    Head,
    /// The classical negation of a head.
    Complement,
    /// Another literal of the body, with as many `not`s.
    Same,
    /// As in `a, not a`.
    Opposite,
    /// As in `a, not not a`.
    Twin,
}

/// In the order of the body.
pub(super) fn echoes<'t, 'a>(tree: &'t Tree<'a>) -> Vec<Echo<'t, 'a>> {
    let text = |literal: &Literal<'_>| squeezed(literal.span.of(tree.source));
    let heads = tree.head_elements().iter().filter(|_| !tree.body.is_empty()).filter_map(|it| it.derived());
    let heads: BTreeMap<_, _> = heads.map(|head| (text(head), head)).collect();

    let (mut echoes, mut seen) = (Vec::new(), BTreeMap::new());
    for literal in tree.body_literals() {
        let own = text(literal);
        let mut add =
            |earlier: Option<_>, of| echoes.extend(earlier.map(|earlier| Echo { literal, earlier, of }));
        if literal.negations == 0 {
            let complement = own.strip_prefix('-').map_or_else(|| format!("-{own}"), str::to_owned);
            add(heads.get(&own).copied(), Echoed::Head);
            add(heads.get(&complement).copied(), Echoed::Complement);
        }
        let earlier = seen.insert(own, literal);
        add(
            earlier,
            match earlier.map(|it| it.negations.abs_diff(literal.negations)) {
                Some(0) => Echoed::Same,
                Some(1) => Echoed::Opposite,
                _ => Echoed::Twin,
            },
        );
    }
    echoes
}

#[derive(Clone, Copy)]
pub(crate) enum Pointless<'t, 'a> {
    /// As in `3..1`.
    EmptyInterval(Subterm<'t, 'a>),
    /// As in `2..2`.
    Point(Subterm<'t, 'a>),
    /// A member of a pool, and an earlier one that is the same.
    Member(Subterm<'t, 'a>, Subterm<'t, 'a>),
}

pub(super) fn pointless_pools<'t, 'a>(anatomy: &Anatomy<'t, 'a>) -> impl Iterator<Item = Pointless<'t, 'a>> {
    let atoms = anatomy.atoms().map(|(_, atom)| atom.term);
    atoms.chain(anatomy.terms()).filter(|term| term.has_several_values()).filter_map(|pool| {
        let members = pool.children();
        if pool.kind() == NodeKind::Binary(Operator::Interval) {
            let (low, high) =
                members[0].number().zip(members[1].number()).filter(|(low, high)| low >= high)?;
            return Some(if low == high { Pointless::Point(pool) } else { Pointless::EmptyInterval(pool) });
        }
        let mut seen = BTreeMap::new();
        members.into_iter().find_map(|it| Some(Pointless::Member(it, seen.insert(squeezed(it.text()), it)?)))
    })
}

/// False only if gringo would reject the statement for a variable that nothing gives a value.
pub(crate) fn may_be_safe(anatomy: &Anatomy<'_, '_>) -> bool {
    let mut bound = BTreeSet::new();
    for placed in &anatomy.literals {
        let literal = placed.literal;
        if literal.has_anonymous() && (placed.is_head || !literal.is_atom()) {
            return false;
        }
        let binds = match &literal.core {
            Core::Atom(_) => !placed.is_head && literal.negations == 0,
            // Since clingo 5.6, bounds on both sides give a variable its values too.
            _ => true,
        };
        let is_test = matches!(&literal.core, Core::Comparison(_, guards)
            if literal.negations == 0 && guards.iter().all(|guard| guard.relation == Some(Relation::Unequal)));
        if binds && !is_test {
            bound.extend(literal.variables());
        }
    }
    bound.extend(anatomy.bounds().flat_map(Subterm::descendants).map(Subterm::token));

    let mut variables = anatomy.tokens.iter().filter(|token| token.kind == Kind::Variable);
    variables.all(|token| bound.contains(anatomy.text(token.span)))
}
