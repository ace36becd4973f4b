//! Replaces integrity constraints by odd cycles, whose handles are the bodies of the constraints.

use crate::kernel::config::CONFIG;
use crate::program::{Atom, Rules};

/// `:- B.` becomes `f :- not f, B.` Many constraints instead derive one atom `v`, which the paper's
/// `ok :- not ok. ok :- not v.` forbids. Bodies must be plain.
pub(super) fn expand_constraints(rules: &Rules) -> Option<Rules> {
    let count = rules.iter().filter(|rule| rule.is_constraint()).count();
    if count == 0 {
        return None;
    }

    let mut rewritten = rules.emptied_with_room();
    let violated: Option<Atom> =
        if count > CONFIG.max_separate_constraints { Some(rewritten.fresh()) } else { None };
    for rule in rules.iter() {
        if !rule.is_constraint() {
            rewritten.push(rule);
        } else if let Some(violated) = violated {
            rewritten.add_normal(violated, rule.body.iter().copied());
        } else {
            let own = rewritten.fresh();
            rewritten.add_normal(own, rule.body.iter().copied().chain([own.negative()]));
        }
    }

    if let Some(violated) = violated {
        let ok = rewritten.fresh();
        rewritten.add_normal(ok, [ok.negative()]);
        rewritten.add_normal(ok, [violated.negative()]);
    }
    Some(rewritten)
}
