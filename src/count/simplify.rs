//! Removes the variables that are fixed, or equivalent to others, before an order is chosen.

use super::equations;
use super::formula::{Formula, Meaning};
use super::propagate::Propagator;
use crate::base::{Components, Lists};
use crate::program::{Atom, Lit};

/// Gives nothing if the formula is found to have no solution.
pub(crate) fn simplify(mut formula: Formula) -> Option<Formula> {
    for round in 0..formula.config.simplification_rounds {
        let propagator = Propagator::new(&formula.forbidden)?;
        let known = |lit: Lit| propagator.known(lit);
        let (images, count) = images(&formula, known)?;
        if count == formula.variable_count() && round > 0 {
            break;
        }
        formula = formula.substituted(count, |variable| images[variable.index()], known);
    }

    let forbidden = formula.forbidden.deduplicated();
    Some(Formula { forbidden: equations::restated(&forbidden).unwrap_or(forbidden), ..formula })
}

/// What each variable becomes, and how many are left. Gives nothing if one is equivalent to its opposite.
fn images(formula: &Formula, known: impl Fn(Lit) -> Option<bool>) -> Option<(Vec<Meaning>, usize)> {
    let components = implication_components(formula, &known);
    let mut literal_from_component: Vec<Option<Lit>> = vec![None; components.len()];
    let mut count = 0;
    let mut fresh = || {
        count += 1;
        Atom(count - 1).positive()
    };

    let mut images = Vec::with_capacity(formula.variable_count());
    for variable in formula.forbidden.atoms() {
        let own = components.of(variable.positive().index());
        let opposite = components.of(variable.negative().index());
        if own == opposite {
            return None;
        }

        let is_on_loop = formula.loop_from_variable[variable.index()].is_some();
        images.push(match (known(variable.positive()), literal_from_component[own]) {
            // A true atom on a loop has still to be derived.
            (Some(true) | None, _) if is_on_loop => Meaning::Literal(fresh()),
            (Some(value), _) => Meaning::Constant(value),
            (None, Some(lit)) => Meaning::Literal(lit),
            (None, None) => {
                let lit = fresh();
                literal_from_component[own] = Some(lit);
                literal_from_component[opposite] = Some(!lit);
                Meaning::Literal(lit)
            }
        });
    }
    Some((images, count as usize))
}

/// Literals in one component of the implications between open variables are equivalent.
fn implication_components(formula: &Formula, known: impl Fn(Lit) -> Option<bool>) -> Components {
    Components::new(&Lists::build(2 * formula.variable_count(), |lists| {
        for rule in formula.forbidden.iter().filter(|rule| rule.sum.is_none()) {
            if let &[a, b] = rule.body
                && known(a).or(known(b)).is_none()
            {
                lists.add(a.index(), (!b).index() as u32);
                lists.add(b.index(), (!a).index() as u32);
            }
        }
    }))
}
