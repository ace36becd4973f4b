//! What is odd about a statement, whatever the rest of the program is.

use std::collections::BTreeSet;

use crate::syntax::{
    Anatomy, Application, Core, Kind, Literal, NodeKind, Operator, Relation, Subterm, squeezed,
};

/// The variables that occur once. Those that start with `_` say that this is meant.
pub(super) fn singletons<'a>(anatomy: &Anatomy<'_, 'a>) -> Vec<&'a str> {
    let occurrences = anatomy.tree.occurrences();
    let mut names = Vec::new();
    for own in occurrences.iter().filter(|own| !own.name.starts_with('_')) {
        if occurrences.iter().filter(|other| other.name == own.name && other.scope == own.scope).count() == 1
        {
            names.push(own.name);
        }
    }
    names
}

/// Signs of a slip, of which a right statement may well have one.
pub(super) fn quirks(anatomy: &Anatomy<'_, '_>) -> usize {
    let repeats_argument = |application: &&Application<'_, '_>| {
        let is_named =
            |term: &&Subterm<'_, '_>| matches!(term.kind(), NodeKind::Variable | NodeKind::Constant);
        application.groups.iter().any(|group| has_repeat(group.iter().filter(is_named).map(|it| it.text())))
    };
    let negates_comparison =
        anatomy.literals.iter().filter(|it| it.literal.negations > 0 && !it.literal.is_atom());
    let negates_twice = anatomy.literals.iter().filter(|it| it.literal.negations > 1);
    let is_equation = |literal: &&Literal<'_>| match &literal.core {
        Core::Comparison(_, guards) => {
            guards.iter().all(|guard| guard.relation == Some(Relation::Equal))
                && literal.terms().all(|term| term.kind() == NodeKind::Variable)
        }
        _ => false,
    };

    singletons(anatomy).len()
        + anatomy.applications().iter().filter(repeats_argument).count()
        + negates_comparison.count()
        + negates_twice.count()
        + anatomy.tree.premises().filter(is_equation).count()
}

/// What nobody writes on purpose.
pub(super) fn absurdities(anatomy: &Anatomy<'_, '_>) -> usize {
    let tree = anatomy.tree;
    let body: Vec<_> =
        tree.body_literals().map(|it| (squeezed(anatomy.text(it.span)), it.negations)).collect();
    let repeats_literal = has_repeat(body.iter().map(|(text, _)| text));
    let mut heads = anatomy.literals.iter().filter(|it| it.is_head).map(|it| squeezed(anatomy.text(it.span)));
    let supports_itself = heads.any(|head| body.contains(&(head, 0)));

    let comparisons = tree.premises().filter(|literal| !literal.is_atom());
    let compares_same = comparisons.filter(|literal| has_repeat(literal.terms().map(Subterm::text)));
    let atoms = anatomy.atoms().map(|(_, atom)| atom.term);
    let pools = atoms.chain(anatomy.terms()).filter(|term| term.has_several_values());

    usize::from(repeats_literal)
        + usize::from(supports_itself)
        + compares_same.count()
        + pools.filter(|&pool| is_pointless(pool)).count()
        + anatomy.aggregates.iter().filter(|it| it.aggregate.crossed_bounds().is_some()).count()
}

fn has_repeat<T: Ord>(items: impl IntoIterator<Item = T>) -> bool {
    let mut seen = BTreeSet::new();
    items.into_iter().any(|item| !seen.insert(item))
}

/// A pool with one member twice, or an interval with one number at most.
fn is_pointless(pool: Subterm<'_, '_>) -> bool {
    let members = pool.children();
    if pool.kind() == NodeKind::Binary(Operator::Interval) {
        return members[0].number().zip(members[1].number()).is_some_and(|(low, high)| low >= high);
    }
    has_repeat(members.into_iter().map(|member| squeezed(member.text())))
}

/// False only if gringo would reject the statement for a variable that nothing gives a value.
pub(super) fn may_be_safe(anatomy: &Anatomy<'_, '_>) -> bool {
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
